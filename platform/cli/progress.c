#include "platform/cli/progress.h"

#include "platform/io/clock.h"

#include <stdio.h>
#include <unistd.h>

void adx_progress_show(adx_progress *progress, double share)
{
    double now_s = adx_seconds();
    progress->began_s = progress->began_s > 0 ? progress->began_s : now_s;
    if (now_s - progress->began_s < 1 || now_s - progress->shown_s < 0.25 || share <= 0 || !isatty(STDERR_FILENO))
        return;
    progress->shown_s = now_s;
    fprintf(stderr, "\r\033[K%s: %.0f%%, about %.0f s left", progress->what, 100 * share,
            (now_s - progress->began_s) * (1 - share) / share);
}

void adx_progress_end(adx_progress *progress)
{
    if (progress->shown_s > 0)
        fputs("\r\033[K", stderr);
    progress->shown_s = 0;
}
