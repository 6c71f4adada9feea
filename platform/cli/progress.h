/* Shows how far long work is and how long it has left, on a terminal only. */
#ifndef ADX_PROGRESS_H
#define ADX_PROGRESS_H

typedef struct {
    const char *what;
    double began_s, shown_s;
} adx_progress;

void adx_progress_show(adx_progress *progress, double share);
void adx_progress_end(adx_progress *progress);

#endif
