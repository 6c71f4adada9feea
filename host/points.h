/* Small CSV files of numbers: a client's track, or a list of boxes. */
#ifndef ADX_POINTS_H
#define ADX_POINTS_H

#include "airdex.h"
#include "host/message.h"

typedef struct {
    double *numbers; /* row by row */
    size_t rows;
    airdex_space space; /* by the header; AIRDEX_ANY_SPACE if there is none */
} adx_points;

/* Rows of x, y under a header that names them, or without one. Every row counts, so one bad row fails the file. */
bool adx_track_read(const char *path, adx_points *track, adx_fault *fault);
/* Rows of W,S,E,N, with or without a header. */
bool adx_box_list_read(const char *path, size_t most, adx_points *boxes, adx_fault *fault);

#endif
