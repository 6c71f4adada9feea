/* Reads reports out of a feed, in whichever format its first bytes show, and hands them to the intake. */
#ifndef ADX_FEED_H
#define ADX_FEED_H

#include "broadcaster/intake/intake.h"

enum { ADX_FEED_MAX = 2000000000, ADX_REPLY_MAX = 256 << 20, ADX_MESSAGE_MAX = 64 << 20, ADX_NESTING_MAX = 64 };

typedef struct adx_csv_feed adx_csv_feed;

/* How a document that links to others gets them. */
typedef struct {
    bool (*fetch)(void *context, const char *place, adx_buffer *bytes, adx_fault *fault);
    void *context;
    const char *place; /* The document's own URL or path. */
} adx_links;

typedef struct {
    adx_batch batch;
    adx_links links; /* It is zeroed where there is no following them. */
    bool terse;      /* It has been read before, so do not name its bad rows again. */

    size_t line; /* Of the report at hand; 0 if the format has none. */
    size_t used, skipped, filtered;
    size_t lists;    /* That were not passed over. */
    size_t unplaced; /* Of those skipped, the ones that list an object without a fix. */
    bool failed, has_json, has_followed_links;
    adx_fault fault, first_skip;
    adx_csv_feed *csv; /* Once a header has been found. */
} adx_feed;

/* Reads a whole file, reply or message, and may change the bytes. False, with `fault`, if it fails or has reports but
 * none usable. */
bool adx_feed_read(adx_feed *feed, adx_buffer *bytes);

/* file.c: reads a file into a station, and begins its replay. Set the feed's station, source, links and `is_reload`. A
 * reload passes over a file that has not changed. */
bool adx_feed_load_file(adx_feed *feed, const char *path);
/* Likewise, as the station's main feed. */
bool adx_feed_load(adx_station *station, const char *path, bool terse, adx_fault *fault);

/* For a stream: whether it starts as a document does, and cannot be taken a piece at a time. */
bool adx_feed_is_document(const adx_buffer *start);
/* Reads the next line of CSV, or the next JSON text, which begins on the feed's `line`. */
void adx_feed_read_piece(adx_feed *feed, adx_buffer *piece);
void adx_feed_end(adx_feed *feed);

/* reports.c: for the formats, which stop once `failed` is set. */

/* See adx_batch_list. */
bool adx_feed_list(adx_feed *feed, adx_listing listing, int64_t header_ms);
void adx_feed_report(adx_feed *feed, const adx_report *report);
/* With an id, that object stays although its row cannot be read. */
void adx_feed_skip(adx_feed *feed, const char *id, const char *format, ...) ADX_PRINTF(3);
void adx_feed_fail(adx_feed *feed, const char *format, ...) ADX_PRINTF(2);
/* Says once what a source is read as. `other_id` tells where ids come from if no column has them, or is NULL. */
void adx_feed_say_columns(adx_feed *feed, char *const *names, const adx_columns *columns, const char *other_id);

static inline const adx_feed_options *adx_feed_options_of(const adx_feed *feed)
{
    return &feed->batch.source->options;
}

void adx_read_csv(adx_feed *feed, const char *text, bool whole);
void adx_csv_feed_free(adx_csv_feed *csv);
void adx_read_json(adx_feed *feed, const char *text, size_t size);
void adx_read_gtfs(adx_feed *feed, const uint8_t *bytes, size_t size);
void adx_read_xml(adx_feed *feed, const char *text, size_t size);

#endif
