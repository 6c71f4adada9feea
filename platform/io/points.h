/* Small CSV files of numbers: a client's track, or a list of boxes. */
#ifndef ADX_POINTS_H
#define ADX_POINTS_H

#include "platform/text/log.h"

#include <stddef.h>

/* These have the values of airdex_space. */
typedef enum { ADX_POINTS_UNNAMED, ADX_POINTS_ON_GLOBE, ADX_POINTS_ON_PLANE } adx_points_space;

typedef struct {
    double *numbers;   /* row by row */
    int64_t *times_ms; /* One for each row, or NULL. */
    size_t rows;
    adx_points_space space; /* as the header row names it */
} adx_points;

/* Rows of x, y under a header that names them, or without one. Every row counts, so one bad row fails the file. With
 * `wants_times`, a column of times is read too, and they must not go back. */
bool adx_track_read(const char *path, bool wants_times, adx_points *track, adx_fault *fault);
/* Rows of W,S,E,N, with or without a header. */
bool adx_box_list_read(const char *path, size_t most, adx_points *boxes, adx_fault *fault);

#endif
