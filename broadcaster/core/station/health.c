#include "broadcaster/core/station/health.h"

#include <stdio.h>

void adx_health_watch(adx_health *health, adx_health_rules rules, int64_t now_ms)
{
    bool is_first = health->began_ms == 0;
    if (is_first)
        *health = (adx_health){.began_ms = now_ms, .is_reached = rules.patience_s == 0, .ttl_ms = health->ttl_ms};
    health->rules = rules;
    if (is_first)
        health->was_stale = adx_health_is_stale(health, now_ms);
}

void adx_health_set_ttl(adx_health *health, double ttl_s)
{
    health->ttl_ms = ttl_s < 0 ? 0 : (int64_t)(ttl_s * 1e3) + (ttl_s < 1e-3);
}

void adx_health_note_expiry(adx_health *health)
{
    health->has_lost_objects = health->has_lost_objects || health->failing_since_ms != 0;
}

void adx_health_step_back(adx_health *health, int64_t step_ms)
{
    int64_t *times[] = {&health->began_ms, &health->good_ms, &health->failing_since_ms, &health->newest_ms,
                        &health->last_end_ms};
    for (size_t i = 0; i < sizeof times / sizeof *times; i++)
        if (*times[i] > step_ms)
            *times[i] -= step_ms;
}

void adx_health_note_reached(adx_health *health)
{
    health->is_reached = true;
    health->failing_since_ms = 0;
}

void adx_health_note_good(adx_health *health, int64_t now_ms)
{
    adx_health_note_reached(health);
    health->good_ms = now_ms;
    health->is_unreadable = health->has_lost_objects = false;
}

void adx_health_note_fault(adx_health *health, const char *text, int64_t since_ms)
{
    snprintf(health->fault, sizeof health->fault, "%.*s", (int)sizeof health->fault - 1, text);
    if (health->failing_since_ms == 0)
        health->failing_since_ms = since_ms;
}

double adx_health_age_s(const adx_health *health, int64_t now_ms)
{
    if (health->began_ms == 0)
        return 0;
    return (double)(now_ms - (health->good_ms ? health->good_ms : health->began_ms)) / 1e3;
}

/* A source that expects reports has told nothing until its first. */
static bool has_outlived_reports(const adx_health *health, int64_t now_ms)
{
    if (health->last_end_ms > health->newest_ms && now_ms >= health->last_end_ms)
        return true;
    if (health->ttl_ms == 0 || !health->rules.heeds_ttl)
        return false;
    return health->has_lost_objects || health->newest_ms == 0 || now_ms - health->newest_ms >= health->ttl_ms;
}

bool adx_health_is_stale(const adx_health *health, int64_t now_ms)
{
    const adx_health_rules *rules = &health->rules;
    if (health->is_partial)
        return true;
    if (health->began_ms == 0 || rules->is_never_stale)
        return false;
    if (!health->is_reached || health->is_unreadable || has_outlived_reports(health, now_ms))
        return true;
    if (rules->stale_s == 0)
        return rules->patience_s > 0 && health->failing_since_ms &&
               (double)(now_ms - health->failing_since_ms) >= rules->patience_s * 1e3;
    bool has_old_snapshot = health->snapshot_ms && (double)(now_ms - health->snapshot_ms) >= rules->stale_s * 1e3;
    return has_old_snapshot || health->good_ms == 0 || adx_health_age_s(health, now_ms) >= rules->stale_s;
}

int64_t adx_health_true_ms(const adx_health *health, int64_t now_ms)
{
    bool has_stopped = health->failing_since_ms || adx_health_is_stale(health, now_ms);
    return health->began_ms && health->good_ms && has_stopped ? health->good_ms : now_ms;
}
