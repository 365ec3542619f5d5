#include "crosslinku/video/video.h"

#include "crosslinku/bsp/crosslinku.h"

#define PFNC_YUV422_8 0x02100032
#define MOST_HEIGHT   8191

static uint32_t on_sensor_frame(void *owner, const sensor_mode_t *sensor_mode)
{
    video_t *video = owner;
    video_settings_t *settings = &video->front.next_settings;
    *settings = video->back.settings;
    video->shows_sensor = !settings->pattern;
    settings->capture &= video->shows_sensor && !settings->hold && video->back.books.configured;

    sensor_mode_t mode = *sensor_mode;
    mode.source = mode.shape;
    mode.shape =
        (image_shape_t){.width = mode.source.width, .height = mode.source.height, .format = settings->format};
    uint32_t picture = video->shows_sensor ? sensor_announce_frame(video->sensor, &mode) : 0;
    if (video->shows_sensor)
        recorder_begin_frame(&video->back.recorder, video->sensor->raster.frame, image_bytes(&mode.shape));
    framer_expect_frame(&video->front.framer, video->shows_sensor ? video->sensor->raster.frame : NO_FRAME,
                        image_line_bytes(&mode.shape));
    return picture;
}

/* CSI-2 has no FV and LV, but they are how people think of a frame's progress. */
static void show_packet(video_t *video, const imx219_packet_t *packet)
{
    raster_t *raster = &video->sensor->raster;
    raster_set_pins(raster, packet->kind != PACKET_FRAME_END, packet->kind == PACKET_LINE);
    if (packet->kind == PACKET_FRAME_START || packet->kind == PACKET_LINE)
        signal_set(&raster->line, packet->kind == PACKET_LINE ? packet->line : 0);
    if (packet->kind == PACKET_LINE)
        sched_arm(&video->sim->sched, &video->line_end,
                  clock_edge_time(packet->burst.clock, csi2_burst_end(&packet->burst)));
}

static void on_line_end(void *owner)
{
    const video_t *video = owner;
    raster_t *raster = &video->sensor->raster;
    if (video->shows_sensor)
        raster_set_pins(raster, raster->frame_valid, false);
}

static void on_packet(void *owner, const imx219_packet_t *packet)
{
    video_t *video = owner;
    if (video->shows_sensor)
        show_packet(video, packet);
    front_on_packet(&video->front, packet);
}

static void on_sensor_stop(void *owner)
{
    const video_t *video = owner;
    if (video->shows_sensor)
        raster_stop(&video->sensor->raster);
}

static void catch_up(void *back)
{
    domain_sync(&((back_t *)back)->domain);
}

static void look_ahead(void *back)
{
    domain_reconsider(&((back_t *)back)->domain);
}

static void apply_registers(video_t *video)
{
    video_settings_t settings = {.capture = video->control & U3V_CONTROL_CAPTURE,
                                 .pattern = video->control & U3V_CONTROL_PATTERN,
                                 .hold = video->control & U3V_CONTROL_HOLD,
                                 .width = video->width,
                                 .height = video->height,
                                 .pattern_period = video->pattern_period};
    bool is_valid = pixel_from_pfnc(video->pixel_format, &settings.format) && settings.width >= 4 &&
                    settings.width <= VIDEO_MAX_WIDTH && settings.width % 4 == 0 && settings.height >= 2 &&
                    settings.height <= MOST_HEIGHT && (!settings.pattern || pixel_is_yuv(settings.format));
    if (settings.capture && !is_valid) {
        sim_fail(video->sim, CAUSE_FIRMWARE_FAULT,
                 "Give a width of 4 to 4096 in steps of 4, a height of 2 to 8191, and one of the seven pixel "
                 "formats. The test pattern has YUV422_8 only.",
                 "The firmware set the video pipeline to capture %ux%u in the pixel format 0x%08X, which it "
                 "cannot do.",
                 settings.width, settings.height, video->pixel_format);
        return;
    }
    if (settings.capture && !settings.hold && (!video->back.settings.capture || video->back.settings.hold))
        ledger_note(&video->sim->ledger, (clue_t){.kind = CLUE_CAPTURE_STARTED});
    video->shows_sensor &= !settings.pattern;
    back_set_settings(&video->back, &settings);
}

void video_init(video_t *video, sim_t *sim, sensor_t *sensor, ring_t *ring)
{
    video->sim = sim;
    video->sensor = sensor;
    video->width = 1920;
    video->height = 1080;
    video->pixel_format = PFNC_YUV422_8;
    front_t *front = &video->front;
    back_t *back = &video->back;
    front_init(front, sim, &sensor->imx219, &video->queue);
    back_init(back, sim, sensor, ring, &video->queue);
    sched_timer_init(&sim->sched, &video->line_end, RANK_DEVICE, on_line_end, video);

    sensor->imx219.receiver = (imx219_receiver_t){on_sensor_frame, on_packet, on_sensor_stop, video};
    front->before_run = catch_up;
    front->after_run = look_ahead;
    front->owner = back;
    back->front_stage = &front->framer.stage;
    ledger_add(&sim->ledger, &front->framer.stage);
    ledger_add(&sim->ledger, &back->stage);
    ledger_add(&sim->ledger, &back->books.stage);
    apply_registers(video);
}

const block_kind_t *const video_blocks[] = {&csi2_decoder_kind,     &byte_to_pixel_kind, &debayer_kind,
                                            &colour_converter_kind, &packer_kind,        &test_pattern_kind,
                                            &dual_clock_fifo_kind,  &iebm_kind,          NULL};

void video_offer_blocks(video_t *video, rtl_t *rtl)
{
    front_t *front = &video->front;
    back_t *back = &video->back;
    block_t *in_front[] = {&front->decoder.block, &front->unpacker.block, &front->debayer.block,
                           &front->converter.block, &front->packer.block};
    block_t *in_back[] = {&back->pattern.block, &back->fifo.block, &back->iebm.block};
    for (size_t i = 0; i < COUNT_OF(in_front); i++)
        rtl_offer(rtl, in_front[i], &front->moment);
    for (size_t i = 0; i < COUNT_OF(in_back); i++)
        rtl_offer(rtl, in_back[i], &back->moment);
    back->recorder.is_on = rtl->config->judges_transport_only;
}

void video_free(video_t *video)
{
    back_free(&video->back);
    origins_free(&video->queue.origins);
}

bool video_read_register(const video_t *video, uint32_t address, uint32_t *value)
{
    const uint32_t registers[] = {video->control,
                                  video->width,
                                  video->height,
                                  video->pixel_format,
                                  video->pattern_period,
                                  video->back.status,
                                  video->back.frames_skipped};
    size_t index = (address - U3V_BASE) / 4;
    *value = index < COUNT_OF(registers) ? registers[index] : 0;
    return index < COUNT_OF(registers);
}

bool video_write_register(video_t *video, uint32_t address, uint32_t value)
{
    uint32_t *const settings[] = {&video->control, &video->width, &video->height, &video->pixel_format,
                                  &video->pattern_period};
    size_t index = (address - U3V_BASE) / 4;
    if (index < COUNT_OF(settings)) {
        *settings[index] = value;
        apply_registers(video);
    } else if (address == U3V_STATUS) {
        video->back.status &= ~value;
    }
    return address <= U3V_FRAMES_SKIPPED;
}
