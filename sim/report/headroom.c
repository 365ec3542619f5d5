#include "report/headroom.h"

#include <math.h>

#include "report/diagnosis.h"

#define RECOVERY_MARGIN (50 * TIME_US)
#define THIN_STALL      (125 * TIME_US) /* one bus interval */
#define THIN_LOAD       0.9
#define POLLING_LOAD    0.995
#define THIN_RATE       0.05

/* A stall may find one buffer on its way and another just full, and a frame's last is not filled. */
headroom_t headroom_of(const tally_t *tally)
{
    const rig_t *rig = tally->rig;
    const sensor_mode_t *mode = tally_main_mode(tally);
    const usb_pipe_t *pipe = &rig->host.stream.pipe;
    if (!mode || mode->pattern_frame || !tally->counted || !rig->ring.capacity || !pipe->packet_size ||
        rig->sensor.config->waits || sensor_is_paced(&rig->sensor) ||
        rig->sensor.config->model == SENSOR_FIFO_MASTER)
        return (headroom_t){0};
    const ring_t *ring = &rig->ring;
    double link = usb_pipe_ceiling(&rig->link, pipe), rate = mode_line_rate(mode);
    double fill = ring->capacity / rate, spare = (double)ring->count - 1;
    double frame_ends = ceil(spare * ring->capacity / image_bytes(&mode->shape));
    double unused = (ring->capacity - image_bytes(&mode->shape) % ring->capacity) / rate;
    double seconds = spare * fill - frame_ends * MAX(unused - time_seconds(mode_blanking_time(mode)), 0) -
                     ring->capacity / link;
    return (headroom_t){true,
                        MAX(seconds_to_time(MAX(seconds, 0)) - ring->hand_back_time - RECOVERY_MARGIN, 0),
                        mode_blanking_time(mode), rate / link};
}

static void warn_of_the_rate(const tally_t *tally, const sensor_mode_t *mode)
{
    uint32_t interval = tally->rig->host.frame_interval;
    double sent = 1 / time_seconds(mode_frame_time(mode)), promised = interval ? 1e7 / interval : sent;
    if (fabs(sent / promised - 1) > THIN_RATE)
        sim_warn(&tally->rig->sim, 0, "The sensor sends %s, and the camera promises the host %s.",
                 show_frame_rate(sent).text, show_frame_rate(promised).text);
}

void headroom_warn(const tally_t *tally)
{
    sim_t *sim = &tally->rig->sim;
    headroom_t room = headroom_of(tally);
    unsigned count = tally->rig->ring.count;
    double cpu = tally_totals(tally).cpu_load;
    const uvc_decoder_t *decoder = &tally->rig->host.uvc.decoder;
    if (decoder->assembler && decoder->seen_frame != NO_FRAME && !decoder->seen_eof)
        sim_warn(sim, 0,
                 "No payload has the EOF bit, so uvcvideo holds each frame back until the next begins.");
    if (!room.is_known)
        return;
    if (count > 2 && 4 * tally->end.peak_buffers > 3 * count)
        sim_warn(sim, 0, "Thin margin: %u of the %u buffers were in use at once.", tally->end.peak_buffers,
                 count);
    if (room.stall < THIN_STALL)
        sim_warn(sim, 0,
                 "Thin margin: the buffers are not sure to cover a pause of one bus interval, 125 us.");
    if (room.link_load > THIN_LOAD)
        sim_warn(
            sim, 0,
            "Thin margin: during a frame the sensor needs %.0f %% of the link. Other controllers are slower.",
            100 * room.link_load);
    if (cpu > THIN_LOAD && cpu < POLLING_LOAD)
        sim_warn(sim, 0, "Thin margin: the CPU is %.0f %% busy, and its times are estimates.", 100 * cpu);
    if (room.blanking < AMPLE_BLANKING && sensor_model_has_sync(tally->rig->sensor.config->model))
        sim_warn(sim, 0, "Thin margin: the vertical blanking lasts %s, where 200 us is advised.",
                 show_time(room.blanking).text);
    warn_of_the_rate(tally, tally_main_mode(tally));
}
