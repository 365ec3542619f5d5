/* Which cause and explanation each kind of incident has, and what the explanations share. */
#include "report/explain.h"

#include <stdlib.h>

void tell_source(const subject_t *s, cpu_place_t place)
{
    char *source = s->finding->source;
    image_source_line(s->rig->cpu->image, place.address, source, sizeof s->finding->source);
    if (*source)
        text_add(s->message, " At that moment %s was at %s%s%s.", place.context, source,
                 place.call ? ", in " : "", place.call ? place.call : "");
}

void tell_place(const subject_t *s, cpu_place_t place)
{
    if (s->incident->stolen_time) {
        text_add(s->message, " An interrupt handler outside the firmware had held the CPU for %s.",
                 show_time(s->incident->stolen_time).text);
        text_add(s->advice, "Keep that handler short. ");
        return;
    }
    tell_source(s, place);
}

/* 0 if the scenario gives it none. */
static uint64_t define_value(const rig_t *rig, const char *name)
{
    const strings_t *defines = &rig->scenario->firmware.defines;
    for (size_t i = 0; i < defines->count; i++)
        if (starts_with(defines->items[i], name) && defines->items[i][strlen(name)] == '=')
            return strtoull(defines->items[i] + strlen(name) + 1, NULL, 0);
    return 0;
}

bool takes_define(const rig_t *rig, const char *name)
{
    return rig->scenario->firmware.is_builtin || define_value(rig, name);
}

bool has_own_timing(const subject_t *s)
{
    return s->rig->scenario->sensor.model == SENSOR_PARALLEL && !s->rig->scenario->sensor.mode_count;
}

const char *count_setting(const rig_t *rig)
{
    return takes_define(rig, rig->scenario->platform->words.buffer_count)
               ? rig->scenario->platform->words.buffer_count
               : rig->scenario->platform->words.buffer_setting;
}

static void unexplained(const subject_t *s)
{
    text_add(s->message, "None of camsim's rules explains this loss.");
    text_add(
        s->advice,
        "Compare the frames from --frames with the picture, and read the firmware's output from --uart.");
}

static const struct {
    cause_t cause;
    void (*explain)(const subject_t *subject);
} explanations[] = {
    [INCIDENT_HOST_PAUSE] = {CAUSE_HOST_BACKPRESSURE, explain_host_pause},
    [INCIDENT_HOST_SLOW] = {CAUSE_HOST_BACKPRESSURE, explain_host_slow},
    [INCIDENT_HOST_NOT_STARTED] = {CAUSE_HOST_BACKPRESSURE, explain_host_not_started},
    [INCIDENT_LINK_TOO_SLOW] = {CAUSE_LINK_BANDWIDTH, explain_link_too_slow},
    [INCIDENT_ENDPOINT_REFUSES] = {CAUSE_FIRMWARE_FAULT, explain_endpoint_refuses},
    [INCIDENT_CPU_LATE] = {CAUSE_FIRMWARE_LATENCY, explain_cpu_late},
    [INCIDENT_CPU_LATE_AT_FRAME_END] = {CAUSE_FIRMWARE_LATENCY, explain_late_at_frame_end},
    [INCIDENT_FRAME_BLANKING] = {CAUSE_SHORT_BLANKING, explain_frame_blanking},
    [INCIDENT_LINE_BLANKING] = {CAUSE_SHORT_BLANKING, explain_line_blanking},
    [INCIDENT_BUFFER_COUNT] = {CAUSE_COUNTER_MISMATCH, explain_buffer_count},
    [INCIDENT_BUFFER_SWITCH] = {CAUSE_SOCKET_SWITCH_GAP, explain_buffer_switch},
    [INCIDENT_UNALIGNED] = {CAUSE_UNALIGNED_WRAPUP, explain_unaligned},
    [INCIDENT_BUS_WIDTH] = {CAUSE_FRAME_SIZE_MISMATCH, explain_bus_width},
    [INCIDENT_FRAME_SIZE] = {CAUSE_FRAME_SIZE_MISMATCH, explain_frame_size},
    [INCIDENT_NO_FRAME_MARK] = {CAUSE_MISSING_EOF, explain_no_frame_mark},
    [INCIDENT_EARLY_FRAME_MARK] = {CAUSE_FIRMWARE_FAULT, explain_early_frame_mark},
    [INCIDENT_NOT_WRAPPED_UP] = {CAUSE_MISSING_EOF, explain_not_wrapped_up},
    [INCIDENT_OUT_OF_ORDER] = {CAUSE_FIRMWARE_FAULT, explain_out_of_order},
    [INCIDENT_HEADER_LENGTH] = {CAUSE_FIRMWARE_FAULT, explain_header_length},
    [INCIDENT_ERROR_BIT] = {CAUSE_FIRMWARE_FAULT, explain_error_bit},
    [INCIDENT_FRAME_BUFFER_SIZE] = {CAUSE_FRAME_SIZE_MISMATCH, explain_frame_buffer_size},
    [INCIDENT_MERGED_PAYLOAD] = {CAUSE_MISSING_ZLP, explain_merged_payload},
    [INCIDENT_NOT_CAPTURING] = {CAUSE_FIRMWARE_LATENCY, explain_not_capturing},
    [INCIDENT_FIRMWARE_DISCARDED] = {CAUSE_FIRMWARE_FAULT, explain_firmware_discarded},
    [INCIDENT_TRANSFER_FAILED] = {CAUSE_FIRMWARE_FAULT, explain_transfer_failed},
    [INCIDENT_BAD_HEADER] = {CAUSE_FIRMWARE_FAULT, explain_bad_header},
    [INCIDENT_SENSOR_STOPPED] = {CAUSE_NO_SENSOR_DATA, explain_sensor_stopped},
    [INCIDENT_PACKET_DAMAGED] = {CAUSE_CSI2_ERROR, explain_packet_damaged},
    [INCIDENT_PACKET_MISSING] = {CAUSE_CSI2_ERROR, explain_packet_missing},
    [INCIDENT_PIPELINE_OVERFLOW] = {CAUSE_PIPELINE_OVERFLOW, explain_pipeline_overflow},
    [INCIDENT_PIPELINE_SIZE] = {CAUSE_FRAME_SIZE_MISMATCH, explain_pipeline_size},
    [INCIDENT_VIDEO_BLOCK] = {CAUSE_PIPELINE_OVERFLOW, explain_video_block},
    [INCIDENT_RTL_PIXELS] = {CAUSE_RTL_MISMATCH, explain_rtl_pixels},
    [INCIDENT_STREAM_OUT_OF_STEP] = {CAUSE_FIRMWARE_FAULT, explain_stream_out_of_step},
    [INCIDENT_WRONG_LEADER] = {CAUSE_FRAME_SIZE_MISMATCH, explain_wrong_leader},
    [INCIDENT_HOST_STOPPED] = {CAUSE_HOST_BACKPRESSURE, explain_host_stopped},
    [INCIDENT_SUSPENDED] = {CAUSE_LINK_POWER, explain_suspended},
    [INCIDENT_LOW_POWER] = {CAUSE_LINK_POWER, explain_low_power},
    [INCIDENT_BYTE_ORDER] = {CAUSE_FIRMWARE_FAULT, explain_byte_order},
    [INCIDENT_BLANKING_STORED] = {CAUSE_FIRMWARE_FAULT, explain_blanking_stored},
    [INCIDENT_COMPETITION] = {CAUSE_LINK_BANDWIDTH, explain_competition},
    [INCIDENT_RETRIES] = {CAUSE_LINK_ERRORS, explain_retries},
    [INCIDENT_LINK_FAILED] = {CAUSE_LINK_ERRORS, explain_link_failed},
    [INCIDENT_APPLICATION] = {CAUSE_HOST_BACKPRESSURE, explain_application},
    [INCIDENT_ODD_SENSOR] = {CAUSE_FRAME_SIZE_MISMATCH, explain_odd_sensor},
    [INCIDENT_OLD_DATA] = {CAUSE_FIRMWARE_FAULT, explain_old_data},
    [INCIDENT_SMALL_PACKETS] = {CAUSE_FIRMWARE_FAULT, explain_small_packets},
    [INCIDENT_LOCKED_UP] = {CAUSE_FIRMWARE_FAULT, explain_locked_up},
    [INCIDENT_BRIDGE_CLOCK] = {CAUSE_FIRMWARE_FAULT, explain_bridge_clock},
    [INCIDENT_SAMPLING_CLOCK] = {CAUSE_FIRMWARE_FAULT, explain_sampling_clock},
    [INCIDENT_FLAGS] = {CAUSE_FLAG_MISMATCH, explain_flags_too_late},
    [INCIDENT_OUT_OF_WINDOW] = {CAUSE_FIRMWARE_FAULT, explain_out_of_window},
    [INCIDENT_LINES_NOT_ASKED_FOR] = {CAUSE_COUNTER_MISMATCH, explain_lines_not_asked_for},
    [INCIDENT_SENSOR_MUTED] = {CAUSE_NO_SENSOR_DATA, explain_sensor_muted},
    [INCIDENT_CAPTURE_STUCK] = {CAUSE_FIRMWARE_FAULT, explain_capture_stuck},
    [INCIDENT_UNEXPLAINED] = {CAUSE_UNEXPLAINED, unexplained},
};

void explain_incident(finding_t *finding, const diagnosis_t *diagnosis, const incident_t *incident)
{
    const rig_t *rig = diagnosis->rig;
    finding->cause = explanations[incident->kind].cause;
    explanations[incident->kind].explain(&(subject_t){finding, diagnosis, incident, rig, &rig->ring,
                                                      &incident->mode, &rig->scenario->platform->words,
                                                      &finding->message, &finding->advice});
}

bool explain_out_of_memory(finding_t *finding, const diagnosis_t *diagnosis)
{
    const platform_words_t *words = &diagnosis->rig->scenario->platform->words;
    const clue_t *memory = &diagnosis->clues[CLUE_OUT_OF_MEMORY],
                 *descriptors = &diagnosis->clues[CLUE_OUT_OF_DESCRIPTORS];
    if (diagnosis->clue_times[CLUE_OUT_OF_MEMORY])
        text_add(&finding->message,
                 "The firmware asked for %s bytes of memory when %s were free, and could not go on.",
                 show_count(memory->expected).text, show_count(memory->actual).text);
    else if (diagnosis->clue_times[CLUE_OUT_OF_DESCRIPTORS])
        text_add(&finding->message,
                 "The firmware asked for %s buffers, and the chip's %lu DMA descriptors do not suffice for "
                 "so many.",
                 show_count(descriptors->expected).text, descriptors->actual);
    else
        return false;
    finding->cause = CAUSE_OUT_OF_MEMORY;
    text_add(&finding->advice,
             "Use fewer or smaller buffers. Their number (%s) is for each %s, not for all together.",
             count_setting(diagnosis->rig), words->group);
    uint64_t asked = define_value(diagnosis->rig, words->buffer_count);
    uint64_t fit = diagnosis->clue_times[CLUE_OUT_OF_MEMORY] ? asked * memory->actual / memory->expected : 0;
    if (fit && fit < asked) {
        text_add(&finding->advice, " Of this size, %lu fit.", fit);
        strings_add(&finding->remedy, "firmware.defines.%s=%lu", words->buffer_count, fit);
    }
    return true;
}
