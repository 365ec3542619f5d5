/* Faulty cameras, for comparing what a built-in driver makes of each frame with what the real program does.
 */
#pragma once

#include "support/product.h"

#define FATE_FRAMES 6
#define FATE_BYTES  ((size_t)1280 * 720 * 2) /* of a UVC frame */

typedef struct {
    const char *name, *old_text,
        *new_text;     /* the latter two are of the firmware's stream.c, and may be null */
    const char *event; /* in frame 2; may be null */
} camera_fault_t;

extern const camera_fault_t uvc_faults[], vision_faults[]; /* each ends with one that has no name */

/* These write case.json. The camera is unplugged after its frames, which is what ends the real program. */
void write_uvc_fault(const camera_fault_t *fault);
void write_vision_fault(const camera_fault_t *fault);

/* Writes pictures.raw, whose frames are random but for a first byte that counts them. */
void write_pictures(size_t frame_bytes, unsigned count);

/* got/ has the real program's frames from its start on, and must hold the model's in a row, byte for byte.
 * Returns how many of the model's were intact. */
unsigned assert_same_fates(const char *name, const char *model_options);
