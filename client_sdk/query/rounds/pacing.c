/* When a query answers, and for which moment. A query that sets any of this gets a variant of its own. */
#include "client_sdk/query/state.h"
#include "index_formats/air/geometry/movement.h"

enum { ROTATIONS_TO_WAIT = 4, NS_IN_MS = 1000000 };

typedef struct {
    struct adx_variant variant;
    uint32_t budget;
    int32_t late_ms; /* How much later than was due the last round began. The next makes up for it. */
    bool waits_for_details;
    bool has_pace; /* airdex_query_pace has been called. */
} pacing;

_Static_assert(sizeof(pacing) <= ADX_PACING_SIZE, "ADX_PACING_SIZE is too small");

static pacing *pacing_of(const airdex_query *query)
{
    return (pacing *)query->settings.variant;
}

static uint64_t cycle_ms(const adx_link *link)
{
    return adx_divide(link->header.slot_ns * link->header.layout.slots, NS_IN_MS);
}

/* How long it is from the start of the anchor's cycle until the next round is due. */
static int64_t ms_until_due(const airdex_query *query)
{
    const adx_link *link = adx_link_of(query);
    int64_t since_asked = (int64_t)adx_link_ms_between(link, query->asked, adx_link_heard_by(link, link->slot));
    int64_t into_cycle = (int64_t)adx_divide(link->header.slot_ns * link->slot, NS_IN_MS);
    return (int64_t)pacing_of(query)->variant.every_ms - pacing_of(query)->late_ms - since_asked + into_cycle;
}

/* A round begins with the cycle that starts nearest to its time. It cannot begin in mid-cycle and finish. */
static bool is_due(airdex_query *query)
{
    const adx_link *link = adx_link_of(query);
    pacing *p = pacing_of(query);
    if (p->variant.passes && !p->variant.passes(link)) {
        query->cycles = link->cycles;
        return false;
    }
    if (p->variant.every_ms == 0 || query->state != ADX_QUERY_RESTING)
        return true;
    int64_t early_ms = ms_until_due(query);
    if (link->slot >= link->header.layout.head || early_ms > (int64_t)cycle_ms(link) / 2) {
        query->cycles = link->cycles;
        return false;
    }
    p->late_ms = (int32_t)ADX_MIN(-early_ms, p->variant.every_ms / 2);
    return true;
}

static uint32_t rest_until_due(const airdex_query *query, uint32_t slot)
{
    const adx_link *link = adx_link_of(query);
    if (pacing_of(query)->variant.every_ms == 0 || !adx_link_is_ready(link))
        return slot;
    uint64_t each_ms = ADX_MAX(cycle_ms(link), 1);
    int64_t left_ms = ms_until_due(query);
    uint64_t cycles = left_ms > 0 ? adx_divide((uint64_t)left_ms + (each_ms - 1) / 2, each_ms) : 0;
    uint64_t due_slot = ADX_MIN(cycles * link->header.layout.slots, INT32_MAX / 2);
    return ADX_MAX(slot, (uint32_t)due_slot);
}

/* The search is done. If a result lacks its details, the snapshot hears them, or searches the next cycle. */
static uint32_t wait_for_details(airdex_query *query)
{
    airdex_client *client = query->client;
    const adx_link *link = &client->link;
    uint32_t slots = link->header.layout.slots;
    uint32_t rotation = adx_moving_traits_of(link->format, &link->header).details_cycles;
    if (rotation == 0 || !client->details || client->details->review(query, false))
        return ADX_NEVER;
    uint32_t slot = client->details->next_slot(client, ADX_NEVER);
    uint32_t last_slot = slot == ADX_NEVER ? 2 * slots : slot;
    bool is_too_late = adx_query_latency(query) / slots > ROTATIONS_TO_WAIT * (rotation + 1);
    if (query->settings.deadline_ms > 0)
        is_too_late = adx_misses_deadline(query, last_slot);
    if (is_too_late)
        return ADX_NEVER;
    query->wants_record = slot != ADX_NEVER;
    return slot != ADX_NEVER ? slot : ADX_MAX(slots, link->first_open_slot);
}

/* A snapshot that waits for details may take as many more cycles as they do. */
static bool misses_deadline(const airdex_query *query, uint32_t slot)
{
    const adx_link *link = adx_link_of(query);
    bool is_patient = pacing_of(query)->waits_for_details && query->settings.deadline_ms == 0;
    if (is_patient && link->format && link->format->moving) {
        uint32_t rotation = link->format->moving->traits(&link->header).details_cycles;
        if (adx_query_latency(query) / link->header.layout.slots <= (ROTATIONS_TO_WAIT + 1) * (rotation + 1))
            return false;
    }
    return adx_misses_deadline(query, slot);
}

static uint32_t limit(airdex_query *query, uint32_t slot)
{
    const pacing *p = pacing_of(query);
    bool follow = query->settings.follow;
    if (query->state == ADX_QUERY_RESTING)
        return rest_until_due(query, slot);
    if (p->budget > 0 && query->tuning >= p->budget && (!follow || adx_query_is_in_round(query)))
        return ADX_NEVER;
    if (follow)
        return slot;
    if (slot != ADX_NEVER)
        return misses_deadline(query, slot) ? ADX_NEVER : slot;
    return p->waits_for_details && query->state == ADX_QUERY_SEARCHING ? wait_for_details(query) : ADX_NEVER;
}

static bool is_paced(const airdex_query *query)
{
    return query->settings.variant->is_due != NULL;
}

static void take_over(airdex_query *query, pacing *p)
{
    p->variant = *query->settings.variant;
    p->variant.limit = limit;
    p->variant.is_due = is_due;
    query->settings.variant = &p->variant;
}

struct adx_variant *adx_query_own_variant(airdex_query *query)
{
    if (!is_paced(query))
        take_over(query, adx_query_reserve(query, ADX_PACING_SIZE));
    return &pacing_of(query)->variant;
}

void adx_query_await_header(airdex_query *query, bool (*passes)(const adx_link *link))
{
    adx_query_own_variant(query)->passes = passes;
}

airdex_status airdex_query_pace(airdex_query *query, const airdex_pace *pace)
{
    airdex_status status;
    bool follow = query->settings.follow;
    if (!pace)
        return AIRDEX_BAD_CALL;
    bool suits = (follow ? !pace->wait_for_details : pace->every_ms == 0) && pace->every_ms <= INT32_MAX &&
                 pace->at_ms <= ADX_AHEAD_MS_MAX && !(is_paced(query) && pacing_of(query)->has_pace);
    pacing *p = adx_query_add_feature(query, sizeof *p, suits, &status);
    if (!p)
        return status;

    take_over(query, p);
    p->variant.at_ms = pace->has_at ? pace->at_ms : ADX_NEVER;
    p->variant.every_ms = pace->every_ms;
    p->budget = pace->budget;
    p->waits_for_details = pace->wait_for_details;
    p->has_pace = true;
    return AIRDEX_OK;
}
