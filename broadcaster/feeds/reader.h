/* The formats of feeds. Each is a reader in a file of its own, and a line of readers.def. docs/extending.md has an
 * example. */
#ifndef ADX_READER_H
#define ADX_READER_H

#include "broadcaster/feeds/feed.h"

/* How a stream of the format is cut into pieces that can be read one at a time. */
typedef enum { ADX_ONLY_WHOLE, ADX_BY_LINES, ADX_BY_JSON_TEXTS } adx_framing;

typedef struct adx_reader {
    const char *name;
    adx_framing framing;
    bool is_binary; /* Any other reader is given UTF-8, with LF line ends and a final NUL. */
    /* Whether the bytes begin as this format does. They may be only the start of a feed, or its first piece. */
    bool (*recognises)(const char *bytes, size_t size);
    /* Passes the reports to adx_feed_report, and what it cannot read to adx_feed_skip or adx_feed_fail. */
    void (*read)(adx_feed *feed, const char *bytes, size_t size);
    /* Frees the feed's `reader_state`. A reader that sets none needs no such call. */
    void (*free_state)(void *state);
} adx_reader;

#define READER(name) extern const adx_reader adx_reader_##name;
#include "broadcaster/feeds/readers.def"
#undef READER

/* The first reader of binary formats, or else of text, that recognises the bytes. Some reader recognises any text. */
const adx_reader *adx_reader_for(const char *bytes, size_t size, bool is_binary);

/* NULL, with a fault that lists them, if there is no such reader. The fault may be NULL. */
const adx_reader *adx_reader_named(const char *name, adx_fault *fault);

#define ADX_COT_END "</event>"
/* Where the first event of Cursor-on-Target begins, or NULL. */
const char *adx_find_cot_event(const char *text, size_t size);

/* These formats need a library that a build may lack, and must be recognised all the same. */
void adx_read_json(adx_feed *feed, const char *text, size_t size);
void adx_read_gtfs(adx_feed *feed, const char *bytes, size_t size);
void adx_read_xml(adx_feed *feed, const char *text, size_t size);
void adx_read_cot(adx_feed *feed, const char *text, size_t size);
void adx_free_cot_reader(void *state);

#endif
