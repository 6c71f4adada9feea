#include "broadcaster/core/station/health.h"

#include <stdio.h>

void adx_health_watch(adx_health *health, double stale_s, double patience_s, int64_t now_ms)
{
    if (health->began_ms == 0)
        *health = (adx_health){.began_ms = now_ms, .is_reached = patience_s == 0, .was_stale = patience_s > 0};
    health->stale_ms = (int64_t)(stale_s * 1e3);
    health->patience_ms = (int64_t)(patience_s * 1e3);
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
}

void adx_health_note_fault(adx_health *health, const char *text, int64_t since_ms)
{
    snprintf(health->fault, sizeof health->fault, "%.*s", (int)sizeof health->fault - 1, text);
    if (health->failing_since_ms == 0)
        health->failing_since_ms = since_ms;
}

double adx_health_age_s(const adx_health *health, int64_t now_ms)
{
    return (double)(now_ms - (health->good_ms ? health->good_ms : health->began_ms)) / 1e3;
}

bool adx_health_is_stale(const adx_health *health, int64_t now_ms)
{
    if (!health->is_reached)
        return health->began_ms != 0;
    if (health->stale_ms == 0)
        return health->patience_ms > 0 && health->failing_since_ms &&
               now_ms - health->failing_since_ms >= health->patience_ms;
    bool has_old_snapshot = health->snapshot_ms && now_ms - health->snapshot_ms >= health->stale_ms;
    return has_old_snapshot || adx_health_age_s(health, now_ms) * 1e3 >= (double)health->stale_ms;
}

int64_t adx_health_true_ms(const adx_health *health, int64_t now_ms)
{
    bool has_stopped = health->failing_since_ms || adx_health_is_stale(health, now_ms);
    return health->began_ms && health->good_ms && has_stopped ? health->good_ms : now_ms;
}
