/* The health of the live sources. While one is stale, the station does not claim to know its area. */
#ifndef ADX_SOURCES_H
#define ADX_SOURCES_H

#include "platform/text/log.h"

#include <stddef.h>
#include <stdint.h>

enum { ADX_SOURCES_MAX = 4 };

/* Times are by the wall clock, and 0 is never. */
typedef struct {
    char name[256];
    adx_fault fault;     /* The last; it is empty if there has been none. */
    int64_t stale_ms;    /* From --stale, or 0. */
    int64_t patience_ms; /* Without that, it is stale after failing for so long. With 0, it never is. */
    int64_t began_ms, good_ms, failing_since_ms;
    int64_t snapshot_ms; /* The latest snapshot's own time. */
    bool is_reached, was_stale;
} adx_source;

/* The station's lock guards it. */
typedef struct {
    adx_source items[ADX_SOURCES_MAX];
    size_t count;
} adx_sources;

/* A source with patience is a URL or a broker, and is stale until it has been reached. */
adx_source *adx_sources_add(adx_sources *sources, const char *name, double stale_s, double patience_s);
void adx_source_note_reached(adx_source *source);
/* It gave a good snapshot or message. */
void adx_source_note_good(adx_source *source);
void adx_source_note_fault(adx_source *source, const char *text);

bool adx_source_is_stale(const adx_source *source, int64_t now_ms);
/* The seconds since it last gave anything good, or else since the start. */
double adx_source_age_s(const adx_source *source, int64_t now_ms);
/* Logs each source that has become stale or has recovered, and returns whether any is stale. */
bool adx_sources_review(adx_sources *sources, int64_t now_ms);
/* The moment that the data is true for: now, unless a source has stopped giving any. */
int64_t adx_sources_true_ms(const adx_sources *sources, int64_t now_ms);

#endif
