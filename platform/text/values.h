/* Numbers, positions and times, as people write them. */
#ifndef ADX_VALUES_H
#define ADX_VALUES_H

#include <stdbool.h>
#include <stdint.h>

#define ADX_NO_TIME INT64_MIN

typedef enum { ADX_UNREADABLE, ADX_READ, ADX_AMBIGUOUS } adx_reading;

/* `mark` is the decimal mark, or 0 if unknown: then 1,234 is ambiguous. Takes thousands separators, a degree sign,
 * minutes and seconds, and a compass letter. NaN and infinity are read as such. */
adx_reading adx_parse_number(const char *text, char mark, double *number);
/* Two numbers in one text, in the order written. `*wkt` says whether it was a POINT, which has x first. */
bool adx_parse_pair(const char *text, double pair[2], bool *wkt);
/* Four plain numbers separated by commas. */
bool adx_parse_box(const char *text, double edges[4]);

typedef enum { ADX_ANY_ORDER, ADX_DAY_FIRST, ADX_MONTH_FIRST } adx_date_order;

/* A date, a time of day, both, or an epoch time in seconds, milliseconds, microseconds or nanoseconds. Without a zone
 * it is UTC. `*order` settles 01/02/2024; if it is ADX_ANY_ORDER and the date shows its own, it is set. An ambiguous
 * date is read day first. */
adx_reading adx_parse_time(const char *text, adx_date_order *order, int64_t *time_ms);
/* Likewise, and says whether it is a date or a clock's time that names no zone. */
adx_reading adx_parse_local_time(const char *text, adx_date_order *order, int64_t *time_ms, bool *is_local);
/* The number, if the text is one that could be a spreadsheet's count of days for a year from 2000 to 2099; or else 0.
 */
double adx_day_number(const char *text);
int64_t adx_day_number_ms(double days);
bool adx_epoch_time(double number, int64_t *time_ms);
/* ISO 8601, in UTC. */
const char *adx_format_time(int64_t time_ms, char text[32]);

#endif
