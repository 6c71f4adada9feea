/* Splits decoded text into rows of trimmed fields. */
#ifndef ADX_CSV_H
#define ADX_CSV_H

#include "platform/text/text.h"

enum { ADX_LINE_MAX = 1 << 20, ADX_COLUMNS_MAX = 1024 };

typedef struct {
    const char *at;         /* ends in NUL */
    size_t line, next_line; /* where the row began, from 1; lines passed */
    size_t width;           /* fields in the header; 0 until it is known */
    size_t count;           /* fields in the row, less empty ones beyond the header's */
    char *fields[ADX_COLUMNS_MAX];
    const char *flaw; /* why the row could not be split, or NULL */
    adx_buffer text;
    char delimiter;
} adx_csv;

/* Reads the next row that is not empty. A quoted field may hold line ends, but never lines that look like rows. */
bool adx_csv_next(adx_csv *csv);
/* Passes over titles to the first of the first 100 rows that `accept` takes for a header, with any usual delimiter.
 * If none does, the row at hand is the likeliest. */
bool adx_csv_find_header(adx_csv *csv, bool (*accept)(void *context, const adx_csv *csv), void *context);
/* The row's field, or "" beyond its end. */
const char *adx_csv_field(const adx_csv *csv, int column);

#endif
