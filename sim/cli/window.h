/* The viewer's process, for the commands that open a window. */
#pragma once

#include <sys/types.h>

#include "view/remote.h"

typedef struct {
    view_settings_t settings;
    remote_t remote;
    pid_t process;
} window_t;

#define WINDOW_AS_USUAL                                                                                      \
    {                                                                                                        \
        .settings = {.speed = 1, .width = 1280, .height = 900 }                                              \
    }

/* These complain when they return false. */
bool window_take_screenshot(window_t *window, const char *path); /* at the end of the run */
bool window_open(window_t *window);

/* Returns whether the window did all that was asked of it. */
bool window_await(window_t *window);
