/* Reads reports out of a feed, in whichever format its first bytes show, and hands them to the intake. */
#ifndef ADX_FEED_H
#define ADX_FEED_H

#include "broadcaster/host/host.h"

enum { ADX_FEED_MAX = 2000000000, ADX_REPLY_MAX = 256 << 20, ADX_MESSAGE_MAX = 64 << 20, ADX_NESTING_MAX = 64 };

/* How a document that links to others gets them. */
typedef struct {
    bool (*fetch)(void *context, const char *place, adx_buffer *bytes, adx_fault *fault);
    void *context;
    const char *place; /* The document's own URL or path. */
    /* These two may be NULL, and the caller frees what they give. The first makes a link on a page into a whole URL, or
     * gives NULL if that is on another host. The second gives the next page that the last reply's headers name, or
     * NULL. */
    char *(*resolve)(const char *page, const char *link);
    char *(*next_in_headers)(void *context);
    /* It may be NULL. It says that what was just fetched from a place stays true for so long. */
    void (*keep)(void *context, const char *place, const adx_buffer *bytes, double seconds);
} adx_links;

typedef struct {
    adx_host *host;
    adx_batch batch;
    adx_links links; /* It is zeroed where there is no following them. */
    bool terse;      /* It has been read before, so do not name its bad rows again. */

    size_t line; /* Of the report at hand; 0 if the format has none. */
    size_t used, skipped, filtered;
    size_t lists;    /* That were not passed over. */
    size_t unplaced; /* Of those skipped, the ones that list an object without a fix. */
    bool has_more;   /* The document at hand says that it is not the last page. */
    char *next_page; /* Its link to the next, if it has one. The feed frees it. */
    bool failed, has_followed_links;
    bool begin_is_chosen;                  /* The feed's owner will choose where its replay begins, and say so. */
    bool is_piecewise;                     /* It is a stream, and the bytes at hand are one piece of it. */
    const struct adx_reader *reader;       /* That of a stream, once a piece has shown its format. */
    const struct adx_reader *named_reader; /* If it is not NULL, the format is not guessed. */
    adx_fault fault, first_skip;
    void *reader_state; /* The reader's own, from one piece to the next. */
} adx_feed;

/* A feed of a source, whose reports come in this way. The caller may set its other first members. */
adx_feed adx_feed_of(adx_host *host, adx_source *source, adx_carrier carrier);

/* Reads a whole file, reply or message, and may change the bytes. False, with `fault`, if it fails or has reports but
 * none usable. */
bool adx_feed_read(adx_feed *feed, adx_buffer *bytes);

/* file.c: reads a file into a station, and begins its replay. A reload passes over a file that has not changed. */
bool adx_feed_load_file(adx_feed *feed, const char *path);
/* Likewise, as the main feed of a simulation. */
bool adx_feed_load(adx_host *host, const char *path, bool terse, adx_fault *fault);

/* For a stream: whether it starts as a document does, and cannot be taken a piece at a time. */
bool adx_feed_is_document(const adx_buffer *start);
/* Whether the stream's next piece, which begins with this byte, is a JSON text. Any other piece is a line. */
bool adx_feed_expects_json(const adx_feed *feed, char first);
/* Reads the next piece, which begins on the feed's `line`. */
void adx_feed_read_piece(adx_feed *feed, adx_buffer *piece);
void adx_feed_end(adx_feed *feed);

/* reports.c: for the formats, which stop once `failed` is set. */

/* See adx_batch_list. */
bool adx_feed_list(adx_feed *feed, adx_listing listing, int64_t header_ms);
void adx_feed_report(adx_feed *feed, const adx_report *report);
/* With an id, that object stays although its row cannot be read. */
void adx_feed_skip(adx_feed *feed, const char *id, const char *format, ...) ADX_PRINTF(3);
void adx_feed_fail(adx_feed *feed, const char *format, ...) ADX_PRINTF(2);
/* What is logged only once of a source. */
typedef enum {
    ADX_REMARK_COLUMNS,
    ADX_REMARK_LIST,
    ADX_REMARK_NO_POSITION,
    ADX_REMARK_BAD_TIME,
    ADX_REMARK_POINT,
    ADX_REMARK_DEGREES,
    ADX_REMARK_PAGES,
    ADX_REMARK_OWN_FIX,
} adx_remark;

/* Logs a remark after the source's name, unless it has been made before. */
void adx_feed_remark(adx_feed *feed, adx_remark remark, const char *format, ...) ADX_PRINTF(3);
/* Logs once which columns a source is read by. `other_id` tells where ids come from if no column has them, or is NULL.
 */
void adx_feed_log_columns(adx_feed *feed, char *const *names, const adx_columns *columns, const char *other_id);

/* times.c: these read a time by the source's zone, unless it names its own. */
int64_t adx_source_local_time(adx_source *source, bool is_live, int64_t local_ms);
adx_reading adx_source_parse_time(adx_source *source, bool is_live, const char *text, adx_date_order *order,
                                  int64_t *time_ms);

static inline adx_reading adx_feed_parse_time(const adx_feed *feed, const char *text, adx_date_order *order,
                                              int64_t *time_ms)
{
    return adx_source_parse_time(feed->batch.source, feed->batch.carrier != ADX_IN_FILE, text, order, time_ms);
}

static inline const adx_feed_options *adx_feed_options_of(const adx_feed *feed)
{
    return &feed->batch.source->options;
}

#endif
