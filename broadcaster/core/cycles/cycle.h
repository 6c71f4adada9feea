/* The cycle on air, and the step from one cycle to the next. */
#ifndef ADX_CYCLE_H
#define ADX_CYCLE_H

#include "index_formats/build/edition.h"

#include <stdatomic.h>

/* An edition never changes, so its users may be in several threads. The last user frees it. */
typedef struct {
    adx_edition edition;
    atomic_uint users;
} adx_shared_edition;

/* What the next cycle sends. */
typedef struct {
    adx_shared_edition *fresh; /* NULL if the edition stands. */
    int64_t time_ms;           /* What the data is true for. A standing edition of a moving format has its own. */
    bool unchanged_next_cycle;
    bool begins_run;
    bool is_final;     /* No later cycle will have other data. */
    bool is_replaying; /* It shows a step of a replay, so it must not be skipped. */
} adx_next_cycle;

typedef struct {
    adx_shared_edition *shared;
    adx_stamp stamp;
} adx_cycle;

/* Makes `cycle` the one after. A zeroed cycle with a run number becomes cycle 0. */
void adx_cycle_advance(adx_cycle *cycle, const adx_next_cycle *next_cycle);
/* A copy, whose edition the caller must release. */
adx_cycle adx_cycle_share(const adx_cycle *cycle);
void adx_edition_release(adx_shared_edition *shared);

static inline const adx_header *adx_cycle_header(const adx_cycle *cycle)
{
    return &cycle->shared->edition.header;
}

#endif
