/* One object's values by name. Through these, the column options mean the same in every format. */
#ifndef ADX_FIELDS_H
#define ADX_FIELDS_H

#include "broadcaster/feeds/feed.h"
#include "platform/text/csv.h"

/* It is large, so allocate it. A zeroed one is empty. */
typedef struct {
    size_t count;
    char *names[ADX_COLUMNS_MAX]; /* These and the pairs are set by adx_fields_close. */
    adx_pair pairs[ADX_COLUMNS_MAX];
    size_t name_starts[ADX_COLUMNS_MAX], value_starts[ADX_COLUMNS_MAX];
    adx_buffer name_texts, value_texts;
} adx_fields;

void adx_fields_clear(adx_fields *fields);
/* Copies the texts. Beyond ADX_COLUMNS_MAX fields, it adds none and returns false. */
bool adx_fields_add(adx_fields *fields, const char *name, const char *value, adx_pair_use use);
void adx_fields_close(adx_fields *fields);
/* The first value of that name among closed fields, or NULL. */
const char *adx_fields_value(const adx_fields *fields, const char *name);
/* Frees the texts. */
void adx_fields_free(adx_fields *fields);

/* Gives the report the pairs, and the id and the categories that the columns have. */
void adx_report_take_pairs(adx_report *report, adx_pair *pairs, size_t count, const adx_columns *columns);
/* Reads a time into the report, with regard to --time-unit. */
adx_reading adx_report_read_time(adx_report *report, const adx_feed *feed, const char *name, const char *text,
                                 adx_date_order *order);

/* Reports an object. The report has what the format itself knows, and the columns override that. `other_id` tells where
 * its own id is from. */
void adx_feed_take_fields(adx_feed *feed, adx_fields *fields, const adx_columns *columns, adx_report *report,
                          const char *other_id);
/* Likewise, where only the user's options choose columns. It closes the fields. */
void adx_feed_take_known_fields(adx_feed *feed, adx_fields *fields, adx_report *report, const char *other_id);

#endif
