/* Reads reports out of a feed, in whichever format its first bytes show. */
#ifndef ADX_FEED_H
#define ADX_FEED_H

#include "broadcaster/cycles/station.h"

enum { ADX_FEED_MAX = 2000000000, ADX_MESSAGE_MAX = 64 << 20, ADX_NESTING_MAX = 64 };

typedef struct adx_csv_feed adx_csv_feed;

typedef struct {
    adx_station *station;
    const char *name;
    const char *fallback_id; /* for a report without one; by default its number */
    bool polled;
    bool terse; /* it has been read before, so do not say again how */

    size_t line; /* of the report at hand; 0 if the format has none */
    size_t reports, used, skipped;
    size_t unplaced, filtered; /* Of those skipped, the ones without a fix; and those that --where left out. */
    int64_t snapshot_ms;       /* The time in the header of the latest snapshot, this one or an earlier; 0 if none. */
    bool snapshot;             /* all its reports hold at once, whatever their times */
    bool partial;              /* it does not list every object */
    bool is_cut;               /* Its last row was dropped for being cut short, so it is partial too. */
    bool numbered;             /* some report had no id */
    bool failed;
    adx_fault fault, first_skip;
    adx_csv_feed *csv; /* once a header has been found */
} adx_feed;

/* Reads a whole feed, and may change the bytes. False, with `fault`, if it fails or has reports but none usable. */
bool adx_feed_read(adx_feed *feed, adx_buffer *bytes);
/* Reads a file into a station, and begins its replay. */
bool adx_feed_load(adx_station *station, const char *path, bool terse, adx_fault *fault);

/* For a stream: whether it starts as a document does, and cannot be taken a line at a time. */
bool adx_feed_is_document(const adx_buffer *start);
/* Reads the next line of CSV or JSON. */
void adx_feed_read_line(adx_feed *feed, adx_buffer *line);
void adx_feed_end(adx_feed *feed);

/* For the formats, which stop once `failed` is set. */

void adx_feed_report(adx_feed *feed, adx_report *report);
/* Takes the time in a snapshot's header. False if an earlier snapshot was newer, so that this one must be ignored. */
bool adx_feed_date(adx_feed *feed, int64_t time_ms);
void adx_feed_skip(adx_feed *feed, const char *format, ...) ADX_PRINTF(2);
void adx_feed_fail(adx_feed *feed, const char *format, ...) ADX_PRINTF(2);
/* Says what a whole feed, or its first report, was read as. */
void adx_feed_say_columns(adx_feed *feed, char *const *names, const adx_columns *columns);

void adx_read_csv(adx_feed *feed, const char *text, bool whole);
void adx_csv_feed_free(adx_csv_feed *csv);
void adx_read_json(adx_feed *feed, const char *text, size_t size);
void adx_read_gtfs(adx_feed *feed, const uint8_t *bytes, size_t size);
void adx_read_sumo(adx_feed *feed, const char *text, size_t size);

#endif
