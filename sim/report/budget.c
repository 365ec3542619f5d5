/* The bandwidth and buffer budget of each stage: arithmetic on what the firmware and the host have set up. */
#include "report/report.h"

#define ROW  "      %-9s"
#define MORE "               "

static void write_converted_source(const report_t *report, const sensor_mode_t *mode, FILE *out)
{
    const scenario_t *scenario = report->scenario;
    fprintf(out, ROW "%s, %ux%u as %s: up to %s\n", "Source",
            mode->pattern_frame ? "test pattern" : sensor_model_names[scenario->sensor.model],
            mode->shape.width, mode->shape.height, pixel_format_names[mode->shape.format],
            show_frame_rate(1 / time_seconds(mode_frame_time(mode))).text);
    fprintf(out, MORE "%s during a frame, %s on average\n", show_rate(mode_line_rate(mode)).text,
            show_rate(mode_mean_rate(mode)).text);
    if (mode->pattern_frame)
        return;
    sim_time_t line = mode_rows_time(mode, 1),
               needed = clocks_to_time(mode->shape.width, scenario->platform->max_pixel_clock_hz);
    fprintf(out, ROW "a line takes %s, and one comes every %s\n", "Pipeline", show_time(needed).text,
            show_time(line).text);
    if (needed > line)
        fprintf(out, MORE "WARNING: the sensor is too fast for the pipeline\n");
}

static void write_sensor(const report_t *report, const sensor_mode_t *mode, FILE *out)
{
    fprintf(out, ROW "%s, %ux%u %s, %u bits at %s: %s\n", "Sensor",
            sensor_model_names[report->scenario->sensor.model], mode->shape.width, mode->shape.height,
            pixel_format_names[mode->shape.format], 8 * mode->bus_bytes, show_frequency(mode->pclk_hz).text,
            show_frame_rate(1 / time_seconds(mode_frame_time(mode))).text);
    fprintf(out, MORE "%s within a line, %s during a frame, %s on average\n",
            show_rate((double)mode->pclk_hz * mode->bus_bytes).text, show_rate(mode_line_rate(mode)).text,
            show_rate(mode_mean_rate(mode)).text);
    fprintf(out, MORE "blanking: %u clocks a line, %s a frame\n",
            mode->line_clocks - mode_active_clocks(mode), show_time(mode_blanking_time(mode)).text);
    if (sensor_is_paced(&report->tally->rig->sensor))
        fprintf(out, MORE "these are its fastest: it sends a line when it is asked\n");
    else if (mode_blanking_time(mode) < AMPLE_BLANKING)
        fprintf(out, MORE "WARNING: the firmware may need up to %s between frames\n",
                show_time(AMPLE_BLANKING).text);
}

static void write_buffers(const ring_t *ring, const sensor_mode_t *mode, FILE *out)
{
    fprintf(out, ROW "%u of %s bytes, %s in all; memory is left for %u more\n", "Buffers", ring->count,
            show_count(ring->capacity).text, show_count(ring_bytes(ring)).text,
            ring->spare / ring->footprint);
    if (!mode)
        return;
    uint32_t size = image_bytes(&mode->shape);
    double fill = ring->capacity / mode_line_rate(mode);
    fprintf(out, MORE "a frame is %s full buffers and %s bytes; one fills in %s\n",
            show_count(size / ring->capacity).text, show_count(size % ring->capacity).text,
            show_time(seconds_to_time(fill)).text);
    if (mode->pattern_frame) /* it waits for them */
        return;
    fprintf(out, MORE "they bridge a host stall of about %s to %s in mid-frame\n",
            show_time(seconds_to_time(fill * (ring->count - 1))).text,
            show_time(seconds_to_time(fill * ring->count)).text);
}

static void write_link(const rig_t *rig, const sensor_mode_t *mode, FILE *out)
{
    const usb_pipe_t *pipe = &rig->host.stream.pipe;
    double ceiling = usb_pipe_ceiling(&rig->link, pipe);
    fprintf(out, ROW "%s, endpoint 0x%02X, %u-byte packets", "Link", usb_speed_title(rig->link.speed),
            pipe->endpoint, pipe->packet_size);
    if (rig->link.speed == USB_SPEED_SUPER)
        fprintf(out, " in bursts of %u", pipe->burst);
    fprintf(out, ": at most %s\n", show_rate(ceiling).text);
    if (!mode || mode->pattern_frame) /* a pattern waits for the link */
        return;
    fprintf(out, MORE "the sensor needs %.0f %% of that during a frame\n",
            100 * mode_line_rate(mode) / ceiling);
    if (mode_line_rate(mode) > ceiling)
        fprintf(out, MORE "WARNING: the buffers fill faster than the link can empty them%s\n",
                sensor_is_paced(&rig->sensor) ? ", unless the firmware paces the lines" : "");
}

static void write_host(const host_t *host, const sensor_mode_t *mode, FILE *out)
{
    const stream_plan_t *plan = &host->stream.plan;
    if (host->u3v)
        fprintf(out, ROW "u3v, reads of up to %s bytes, %s\n", "Host", show_count(plan->transfer_size).text,
                host->u3v->stream.is_async ? "posted up to 8 MiB ahead" : "one at a time");
    else
        fprintf(out, ROW "%s, %u transfers of %s bytes queued\n", "Host", host_driver_name(host->driver),
                plan->transfers, show_count(plan->transfer_size).text);
    if (!host->mode)
        return;
    fprintf(out, MORE "expects %ux%u %s, %s bytes a frame\n", host->mode->width, host->mode->height,
            host->mode->format_name, show_count(host->mode->frame_bytes).text);
    if (mode && !host->mode->compressed && host->mode->frame_bytes != image_bytes(&mode->shape))
        fprintf(out, MORE "WARNING: the sensor sends %s bytes a frame\n",
                show_count(image_bytes(&mode->shape)).text);
}

void report_write_budget(const report_t *report, FILE *out)
{
    const rig_t *rig = report->tally->rig;
    const sensor_mode_t *mode = tally_main_mode(report->tally);
    if (!mode && sensor_model_is_generic(report->scenario->sensor.model))
        mode = &report->scenario->sensor.mode;
    text_t title = {0};
    text_add_printable(&title, report->scenario->path);
    fprintf(out, "%s %s\n", report->result == RESULT_ERROR ? "ERROR" : "VALID", title.chars);
    text_free(&title);
    if (mode && report->scenario->platform->convert)
        write_converted_source(report, mode, out);
    else if (mode)
        write_sensor(report, mode, out);
    if (rig->ring.count)
        write_buffers(&rig->ring, mode, out);
    if (rig->host.stream.transfers) {
        write_link(rig, mode, out);
        write_host(&rig->host, mode, out);
    }
    report_write_findings(report, out);
    fputs("\n", out);
}
