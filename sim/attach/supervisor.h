/* The process that runs a command against the server. It outlives a crash of the run, and sees to it that
 * nothing is left behind: no process that the command started, and no file. */
#pragma once

#include <sys/types.h>

#include "core/text.h"

typedef struct {
    char *folder; /* with the socket and the drop-in */
    int listener;
    int channel; /* a byte of 0 starts the command, and any other is a signal for it. The answer is the
                    command's exit status */
    pid_t process;
} supervisor_t;

bool supervisor_start(supervisor_t *supervisor, char *const *command, text_t *problem);

/* Returns the command's exit status as a shell gives it; 0 if it was never started. */
int supervisor_await(supervisor_t *supervisor);
