/* The recent fixes of each object, by id, so that they outlast its row in the table. */
#ifndef ADX_TRAILS_H
#define ADX_TRAILS_H

#include "index_formats/build/edition.h"
#include "index_formats/memory/names.h"

typedef struct {
    int64_t time_ms;
    adx_point at;
    uint32_t slack; /* As in adx_past_fix. */
} adx_kept_fix;

typedef struct {
    adx_kept_fix *fixes; /* Oldest first. */
    size_t count, capacity;
    adx_buffer record; /* Its last, once it is gone. */
    int64_t gone_ms;
    uint32_t serial;
    bool is_gone, was_categorised;
} adx_kept_trail;

/* A zeroed one keeps nothing. */
typedef struct {
    int64_t length_ms;
    int64_t now_ms; /* The station's time, as of its last cycle. */
    adx_names ids;
    adx_kept_trail *kept; /* One for each id. */
    size_t capacity;
    adx_past past; /* The last that was taken. Its arrays are these buffers. */
    adx_buffer objects, movements, histories, fixes, records;
} adx_trails;

/* Gives the record of an object that is on air; NULL if it is not. */
typedef const uint8_t *(*adx_record_finder)(const void *context, const char *id, uint16_t *size);

/* With `begins`, the earlier fixes of this id were of another object. */
void adx_trails_add(adx_trails *trails, const char *id, size_t id_size, adx_kept_fix fix, uint32_t serial, bool begins);
/* Notes that the object with this record went off air. */
void adx_trails_end(adx_trails *trails, const uint8_t *record, size_t size, size_t id_size, bool is_categorised);
/* Forgets what is older than the length. An object that is gone is taken to have gone `ttl_ms` after its last fix at
 * the latest, unless that is below 0. */
void adx_trails_prune(adx_trails *trails, int64_t ttl_ms);
/* Lists the trails up to `now_ms`. The list lasts until the next call. */
adx_past *adx_trails_take(adx_trails *trails, bool is_categorised, adx_record_finder find, const void *context);
void adx_trails_free(adx_trails *trails);

#endif
