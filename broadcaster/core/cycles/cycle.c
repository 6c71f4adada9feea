#include "broadcaster/core/cycles/cycle.h"

void adx_cycle_advance(adx_cycle *cycle, const adx_next_cycle *next_cycle)
{
    adx_stamp *stamp = &cycle->stamp;
    ADX_ASSERT(next_cycle->fresh || (cycle->shared && !next_cycle->begins_run));
    if (cycle->shared)
        *stamp = adx_stamp_after(&cycle->shared->edition, stamp, 1);
    stamp->run += next_cycle->begins_run;
    stamp->unchanged_next_cycle = next_cycle->unchanged_next_cycle;
    if (next_cycle->fresh || !cycle->shared->edition.format->moving)
        stamp->time_ms = next_cycle->time_ms;
    if (next_cycle->fresh) {
        stamp->age = 0;
        adx_edition_release(cycle->shared);
        cycle->shared = next_cycle->fresh;
    }
}

adx_cycle adx_cycle_share(const adx_cycle *cycle)
{
    if (cycle->shared)
        cycle->shared->users++;
    return *cycle;
}

void adx_edition_release(adx_shared_edition *shared)
{
    if (!shared)
        return;
    shared->users--;
    if (shared->users == 0) {
        adx_edition_free(&shared->edition);
        adx_free(shared);
    }
}
