#include "cli/progress.h"

#include <stdio.h>
#include <unistd.h>

#define BAR_WIDTH     40
#define DRAW_INTERVAL 0.1
#define POLL_US       2000

progress_t progress_start(void)
{
    return (progress_t){.shown = isatty(STDERR_FILENO), .next_draw = wall_seconds() + DRAW_INTERVAL};
}

void progress_wait(progress_t *bar, double fraction)
{
    usleep(POLL_US);
    progress_draw(bar, fraction);
}

void progress_draw(progress_t *bar, double fraction)
{
    if (wall_seconds() < bar->next_draw)
        return;
    static const char full[] = "########################################";
    fprintf(stderr, "\r[%-*.*s] %3.0f %%", BAR_WIDTH, (int)(fraction * BAR_WIDTH), full, 100 * fraction);
    bar->on_screen = true;
    bar->next_draw = wall_seconds() + DRAW_INTERVAL;
}

void progress_clear(progress_t *bar)
{
    if (bar->on_screen)
        fprintf(stderr, "\r%*s\r", BAR_WIDTH + 8, "");
    bar->on_screen = false;
}
