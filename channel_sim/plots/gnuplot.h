/* Runs gnuplot, and writes text for its scripts. */
#ifndef ADX_GNUPLOT_H
#define ADX_GNUPLOT_H

#include "platform/text/log.h"

#include <stdio.h>

/* The settings that all plots share, to follow a script's choice of terminal. */
extern const char adx_gnuplot_style[];

bool adx_gnuplot_require(adx_fault *fault);
/* Runs a script in a folder. What it prints goes to `out`, or nowhere if that is NULL. */
bool adx_gnuplot_run(const char *folder, FILE *script, FILE *out);
/* Writes any text as a string that stays text. */
void adx_gnuplot_write_text(FILE *script, const char *text);

#endif
