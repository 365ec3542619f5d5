/* A progress bar on standard error, if that is a terminal. */
#pragma once

#include "core/util.h"

typedef struct {
    bool shown;
    bool on_screen;
    double next_draw;
} progress_t;

progress_t progress_start(void);

/* Sleeps for a moment, and redraws the bar when it is due. `fraction` is from 0 to 1. */
void progress_wait(progress_t *bar, double fraction);
void progress_draw(progress_t *bar, double fraction); /* the same without the sleep */
void progress_clear(progress_t *bar);
