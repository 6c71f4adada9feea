/* The health of a live source. While one is stale, the station does not claim to know its area. */
#ifndef ADX_HEALTH_H
#define ADX_HEALTH_H

#include <stdbool.h>
#include <stdint.h>

/* Times are by the station's clock, and 0 is never. */
typedef struct {
    char fault[320];     /* The last; it is empty if there has been none. */
    int64_t stale_ms;    /* It is stale after so long without good data, unless this is 0. */
    int64_t patience_ms; /* Without that, it is stale after failing for so long. With 0, it never is. */
    int64_t began_ms;    /* It is 0 for a source that is not live. */
    int64_t good_ms, failing_since_ms;
    int64_t snapshot_ms; /* The latest snapshot's own time. */
    bool is_reached, was_stale;
} adx_health;

/* A source with patience is a URL or a broker, and is stale until it has been reached. A second call changes only the
 * limits. */
void adx_health_watch(adx_health *health, double stale_s, double patience_s, int64_t now_ms);
void adx_health_note_reached(adx_health *health);
/* It gave a good snapshot or message. */
void adx_health_note_good(adx_health *health, int64_t now_ms);
/* It has been failing since then, unless it already was. With 0, the fault is only recorded. */
void adx_health_note_fault(adx_health *health, const char *text, int64_t since_ms);

bool adx_health_is_stale(const adx_health *health, int64_t now_ms);
/* The seconds since it last gave anything good, or else since the start. */
double adx_health_age_s(const adx_health *health, int64_t now_ms);
/* The moment that its data is true for: now, unless it has stopped giving any. */
int64_t adx_health_true_ms(const adx_health *health, int64_t now_ms);

#endif
