/* The health of a live source. While one is stale, the station does not claim to know its area. */
#ifndef ADX_HEALTH_H
#define ADX_HEALTH_H

#include <stdbool.h>
#include <stdint.h>

/* When a source is stale. A limit of 0 does not apply. */
typedef struct {
    double stale_s;    /* After so long without good data. */
    double patience_s; /* Without that, after failing for so long. Only a URL or a broker has it. */
    bool heeds_ttl;    /* Also once all that it has said is past its time to live, if it has one. */
    bool is_never_stale;
} adx_health_rules;

/* Times are by the station's clock, and 0 is never. */
typedef struct {
    char fault[320]; /* The last; it is empty if there has been none. */
    adx_health_rules rules;
    int64_t ttl_ms;   /* That of its objects, or 0 if they have none. */
    int64_t began_ms; /* It is 0 for a source that is not live. */
    int64_t good_ms, failing_since_ms;
    int64_t newest_ms;   /* The time of its newest report, or of a whole snapshot that had none. */
    int64_t last_end_ms; /* When the last goes stale of its reports that say so themselves. */
    int64_t snapshot_ms; /* The latest snapshot's own time. */
    bool is_reached, was_stale;
    bool is_unreadable;    /* It has sent only what cannot be read. */
    bool has_lost_objects; /* Some have expired while it was failing. */
    bool is_partial;       /* Its latest document said that there is more, which could not be had. */
} adx_health;

/* A second call changes only the rules. */
void adx_health_watch(adx_health *health, adx_health_rules rules, int64_t now_ms);
/* Below 0, its objects never expire. */
void adx_health_set_ttl(adx_health *health, double ttl_s);
void adx_health_note_reached(adx_health *health);
/* It gave a good snapshot or message. */
void adx_health_note_good(adx_health *health, int64_t now_ms);
/* It has been failing since then, unless it already was. With 0, the fault is only recorded. */
void adx_health_note_fault(adx_health *health, const char *text, int64_t since_ms);
void adx_health_note_expiry(adx_health *health);
/* The clock has stepped back by so much. */
void adx_health_step_back(adx_health *health, int64_t step_ms);

/* With a lifetime that is not 0, the report has said when it goes stale. */
static inline void adx_health_note_report(adx_health *health, int64_t time_ms, uint32_t lifetime_s)
{
    if (time_ms > health->newest_ms)
        health->newest_ms = time_ms;
    if (lifetime_s > 0 && time_ms + 1000LL * lifetime_s > health->last_end_ms)
        health->last_end_ms = time_ms + 1000LL * lifetime_s;
}

bool adx_health_is_stale(const adx_health *health, int64_t now_ms);
/* The seconds since it last gave anything good, or else since the start. */
double adx_health_age_s(const adx_health *health, int64_t now_ms);
/* The moment that its data is true for: now, unless it has stopped giving any. */
int64_t adx_health_true_ms(const adx_health *health, int64_t now_ms);

#endif
