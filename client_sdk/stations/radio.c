/* Shares the radio between the stations, and takes each answer from its survey to its delivery. */
#include "client_sdk/stations/network.h"

#include <string.h>

enum { PATIENCE_SLOTS = 32, ANSWERS_A_SURVEY = 8 };

_Static_assert(sizeof(airdex_network) + 8 <= AIRDEX_NETWORK_SIZE(0), "AIRDEX_NETWORK_SIZE is too small");
_Static_assert(sizeof(adx_member) + sizeof(void *) <= AIRDEX_NETWORK_SIZE(1) - AIRDEX_NETWORK_SIZE(0),
               "AIRDEX_NETWORK_SIZE is too small");

airdex_status airdex_network_init(airdex_network **network, void *memory, size_t size,
                                  const airdex_network_options *options)
{
    if (!network || !memory || !options || options->plan > AIRDEX_PLAN_ALL || options->switch_ticks > 1U << 28)
        return AIRDEX_BAD_CALL;
    if (size < AIRDEX_NETWORK_SIZE(1))
        return AIRDEX_SHORT_MEMORY;
    airdex_network *n = *network = adx_align(memory, &size);
    size_t capacity = ADX_MIN((size - sizeof *n) / (sizeof(adx_member) + sizeof(void *)), AIRDEX_STATIONS_MAX);
    *n = (airdex_network){.options = *options, .members = (adx_member *)(n + 1), .capacity = (uint32_t)capacity};
    n->clients = (airdex_client **)(n->members + capacity);
    return AIRDEX_OK;
}

bool adx_admit_nothing(const airdex_query *part, const adx_box *box)
{
    (void)part;
    (void)box;
    return false;
}

/* The first header heard settles the space, and the moment at which the client is located. */
static void aim_query(airdex_network *network, adx_member *reference)
{
    airdex_query *query = network->query;
    airdex_client *client = network->clients[reference - network->members];
    network->reference = reference;
    network->space = client->header.space;
    if (query->follow && query->answered_once) {
        adx_results results = query->previous;
        query->previous = query->results;
        query->results = results;
    }
    adx_results_clear(&query->results, 1);
    query->client = client;
    query->phase = ADX_SEARCHING;
    query->cycle = client->stamp.cycle;
    query->time_ms = client->stamp.time_ms;
    query->answered_once = query->cut = false;
    query->status = AIRDEX_OK;
    query->unknown.count = query->left = 0;
    query->absent = UINT32_MAX;
    adx_query_aim(query, client->cycles);
    query->search.region.space = &network->space;
    if (network->pacing)
        network->asked = (uint32_t)client->now - (uint32_t)client->slot_ticks;
}

static bool is_in_space(const airdex_network *network, const adx_space *space)
{
    uint8_t wanted = network->query->space;
    return space->half == network->space.half && space->step == network->space.step &&
           (wanted == AIRDEX_ANY_SPACE || (wanted == AIRDEX_GLOBE) == (space->half != 0));
}

static void aim_part(airdex_query *part)
{
    adx_member *member = adx_member_of(part);
    airdex_network *network = member->network;
    if (!adx_tuner_ready(part->client) || member->silent)
        return;
    if (!network->reference)
        aim_query(network, member);
    if (!is_in_space(network, &part->client->header.space)) {
        member->share.status = AIRDEX_WRONG_SPACE;
        member->hooks.admits = adx_admit_nothing;
        return;
    }
    part->search.region = network->query->search.region;
    if (member->surveying) {
        member->surveyed = true;
        member->whole = network->strategy->met(member);
        member->hooks.admits = member->whole ? NULL : adx_admit_nothing;
        part->filter = member->whole ? member->filter : NULL;
        part->search.categories = part->filter ? &part->filter->ids : NULL;
    }
}

static void note_answer(airdex_query *part, airdex_answer *answer)
{
    adx_member *member = adx_member_of(part);
    airdex_answer *share = &member->share;
    member->status = (uint8_t)answer->status;
    member->unmerged = adx_member_usable(member) && (member->whole || !member->surveying);
    member->asks = (uint8_t)(member->asks + (member->whole && member->surveying));
    member->surveying = false;
    if (member->unmerged && part->answered_once)
        member->network->query->absent &= answer->absent_categories;
    share->cycle = answer->cycle;
    share->time_ms = answer->time_ms;
    share->cost.tuning += answer->cost.tuning;
    share->cost.index_tuning += answer->cost.index_tuning;
    share->cost.guard += answer->cost.guard;
    share->cost.latency = adx_clock_slots_in(part->client, (uint32_t)part->client->now - member->network->asked);
    if (share->status != AIRDEX_WRONG_SPACE)
        share->status = member->silent || !member->surveyed ? AIRDEX_NO_SIGNAL : AIRDEX_OK;
}

airdex_status airdex_network_add(airdex_network *network, airdex_client *client, airdex_query *part)
{
    if (!client || !part || part->sink || part->hooks || (network->query && network->query->listed) ||
        part->results.capacity == 0)
        return AIRDEX_BAD_CALL;
    if (network->count == network->capacity)
        return AIRDEX_SHORT_MEMORY;
    adx_member *member = &network->members[network->count];
    *member = (adx_member){
        .hooks = {.aim = aim_part, .answered = note_answer}, .network = network, .part = part, .filter = part->filter};
    network->clients[network->count++] = client;
    part->hooks = &member->hooks;
    part->kind = AIRDEX_EVERYWHERE;
    part->space = AIRDEX_ANY_SPACE;
    part->follow = false;
    part->locate = NULL;
    return AIRDEX_OK;
}

uint32_t adx_network_reaches(const adx_member *member)
{
    const airdex_network *network = member->network;
    return network->now + (member == &network->members[network->tuned] ? 0 : network->options.switch_ticks);
}

static void ask_part(adx_member *member)
{
    airdex_network *network = member->network;
    member->part->k = network->query->k;
    member->part->deadline_ms = network->query->follow ? 0 : network->query->deadline_ms;
    member->part->filter = member->filter;
    member->part->positions_only = false;
    member->hooks.aim = aim_part;
    airdex_client_ask(network->clients[member - network->members], member->part, adx_network_reaches(member));
    /* A deadline that the caller set is for the whole answer. */
    if (member->part->deadline_ms > 0)
        member->part->asked -= adx_network_reaches(member) - network->asked;
}

void adx_member_ask(adx_member *member, bool (*admits)(const airdex_query *part, const adx_box *box))
{
    member->hooks.admits = admits;
    member->asks++;
    ask_part(member);
}

static void survey(adx_member *member)
{
    member->hooks.admits = adx_admit_nothing;
    member->surveying = true;
    member->idle_ticks = member->silent ? member->idle_ticks - member->idle_ticks / 4 : 0;
    member->silent = member->surveyed = false;
    ask_part(member);
}

/* What is known of a station's coverage only guides the plan. It is heard again now and then while answers have gaps,
 * which it may have grown to fill. */
static void survey_rest(airdex_network *network, const adx_member *except)
{
    bool due = network->gaps >= ANSWERS_A_SURVEY;
    network->gaps = due ? 0 : network->gaps;
    network->pacing = false;
    for (adx_member *member = network->members; member < network->members + network->count; member++)
        if (member != except && (due || member->whole || member->cell_count == 0 || !adx_member_usable(member)))
            survey(member);
}

static adx_member *first_usable(const airdex_network *network)
{
    for (adx_member *member = network->members; member < network->members + network->count; member++)
        if (adx_member_usable(member))
            return member;
    return NULL;
}

static void begin_answer(airdex_network *network)
{
    adx_member *lead = first_usable(network);
    for (adx_member *member = network->members; member < network->members + network->count; member++) {
        member->surveyed = adx_member_usable(member);
        member->share = (airdex_answer){.cycle = member->share.cycle, .time_ms = member->share.time_ms};
        member->asks = 0;
        member->unmerged = false;
    }
    bool same_lead = lead && lead == network->reference;
    network->reference = NULL;
    network->asked = network->now;
    network->join.eager = network->join.fetching = false;
    network->pacing = lead != NULL;
    if (!lead) {
        survey_rest(network, NULL);
        return;
    }
    survey(lead);
    lead->part->from_start = same_lead;
    lead->part->cycles = lead->part->client->cycles;
    adx_query_plan_first(lead->part); /* it must not end yet, or answers could follow each other without a bucket */
}

static void deliver(airdex_network *network)
{
    airdex_query *query = network->query;
    adx_answer_settle(query);
    if (query->follow)
        adx_monitor_compare(query);
    query->absent = query->absent == UINT32_MAX ? 0 : query->absent;
    airdex_answer answer = adx_answer_of(query);
    answer.cost = (airdex_cost){.latency = adx_clock_slots_in(query->client, network->now - network->asked)};
    for (uint32_t i = network->count; i-- > 0;) {
        const adx_member *member = &network->members[i];
        answer.cost.tuning += member->share.cost.tuning;
        answer.cost.index_tuning += member->share.cost.index_tuning;
        answer.cost.guard += member->share.cost.guard;
        /* A standing edition is as true for the cycle in which a moving client was located. */
        if (member->asks > 0 && !(query->follow && network->clients[i]->stamp.unchanged_next_cycle)) {
            answer.cycle = member->share.cycle;
            answer.time_ms = member->share.time_ms;
        }
        if (member->silent && answer.status == AIRDEX_UNCOVERED)
            answer.status = AIRDEX_UNHEARD;
        if (member->share.status == AIRDEX_WRONG_SPACE || (member->status == AIRDEX_COMPRESSED && answer.status))
            answer.status = member->status == AIRDEX_COMPRESSED ? AIRDEX_COMPRESSED : AIRDEX_WRONG_SPACE;
    }
    if (network->join.within_m >= 0 && query->cut && !answer.status)
        answer.status = AIRDEX_UNHEARD; /* a partner lacks its record */
    query->phase = ADX_WAITING;
    query->answered_once = true;
    network->answered = query;
    network->gaps = (uint8_t)(network->gaps + (answer.unknown > 0));
    if (!query->follow || network->ending)
        network->query = NULL;
    query->answered(query->context, query, &answer);
    if (network->query == query && query->listed && network->answered == query)
        begin_answer(network);
}

static bool is_busy(const airdex_network *network)
{
    for (uint32_t i = 0; i < network->count; i++)
        if (network->members[i].part->listed)
            return true;
    return false;
}

static void answer_in_silence(airdex_network *network)
{
    airdex_client *client = network->clients[0];
    if (!client->format)
        client->header.space = network->members[0].part->search.region.space[0];
    aim_query(network, network->members);
    adx_box all = adx_space_all(&network->space);
    adx_gather_unknown(network->query, &all, AIRDEX_NO_SIGNAL);
}

static double slowest_slot(const airdex_network *network)
{
    double ticks = 0;
    for (uint32_t i = 0; i < network->count; i++)
        ticks = ADX_MAX(ticks, network->clients[i]->slot_ticks);
    return ticks;
}

/* The wish that runs out first gets the radio. */
static void choose(airdex_network *network)
{
    bool found = false;
    for (uint32_t turn = 0; turn < network->count; turn++) {
        uint32_t i = (network->tuned + turn) % network->count;
        airdex_wake wake;
        /* A search for one station does not break off another's, or neither might ever hear a whole bucket. */
        bool waits =
            found && network->clients[i]->state == ADX_LOST && network->clients[network->chosen]->state == ADX_LOST;
        if (waits || !airdex_client_next(network->clients[i], &wake))
            continue;
        if (network->clients[i]->state == ADX_LOST && network->clients[i]->options.tick_hz)
            wake.until += (uint32_t)ADX_MIN(2 * slowest_slot(network), INT32_MAX / 2);
        if (!found || (int32_t)(wake.until - network->wake.until) < 0) {
            found = true;
            network->wake = wake;
            network->chosen = i;
        }
    }
    network->wake.doze = network->wake.doze || network->wake.at != network->now;
}

static void proceed(airdex_network *network)
{
    for (uint32_t i = 0; i < network->count; i++) {
        airdex_client *client = network->clients[i];
        if (i == network->tuned || !client->queries)
            continue;
        adx_client_skip(client, adx_network_reaches(&network->members[i]));
        if (client->from <= client->want && client->state != ADX_LOST)
            continue;
        /* The default deadline starts again for a station that was kept waiting by another. */
        if (client->queries->deadline_ms == 0)
            client->queries->asked = client->now;
        adx_client_plan(client);
    }
    while (network->query && network->query->listed) {
        if (network->pacing && (network->reference || !is_busy(network)))
            survey_rest(network, network->reference);
        for (uint32_t i = 0; i < network->count && network->ending; i++)
            airdex_client_end(network->clients[i]);
        if (is_busy(network))
            break;
        if (!network->reference)
            answer_in_silence(network);
        else if (network->strategy->step(network))
            continue;
        deliver(network);
    }
    choose(network);
}

airdex_status adx_network_start(airdex_network *network, airdex_query *query, const adx_strategy *strategy,
                                uint32_t now)
{
    if (network->count == 0 || query->sink || query->hooks || query->filter || query->results.capacity == 0)
        return AIRDEX_BAD_CALL;
    adx_query_reset(query, network->clients[0]);
    query->sources = network->clients;
    query->listed = true; /* on no client's list, but it can be cancelled */
    network->query = query;
    network->answered = NULL;
    network->strategy = strategy;
    network->now = now;
    network->ending = false;
    for (adx_member *member = network->members; member < network->members + network->count; member++)
        member->surveyed = false;
    begin_answer(network);
    choose(network);
    return AIRDEX_OK;
}

bool airdex_network_next(const airdex_network *network, airdex_wake *wake, uint32_t *station)
{
    *wake = network->wake;
    *station = network->chosen;
    return network->query && network->query->listed;
}

static double patience_of(const airdex_network *network)
{
    double ticks = network->clients[0]->options.tick_hz ? network->clients[0]->options.tick_hz : PATIENCE_SLOTS;
    ticks = ADX_MAX(ticks, PATIENCE_SLOTS * slowest_slot(network));
    return network->options.patience_ticks ? network->options.patience_ticks : ticks;
}

static void note_event(airdex_network *network, uint32_t now)
{
    adx_member *member = &network->members[network->tuned = network->chosen];
    airdex_client *client = network->clients[network->tuned];
    uint32_t listened = now - network->wake.at;
    double patience = patience_of(network);
    network->now = now;
    member->idle_ticks =
        client->anchor_end == client->now ? 0 : member->idle_ticks + (listened < INT32_MAX ? listened : 0);
    if (member->part->listed && member->idle_ticks >= patience) {
        member->silent = true;
        member->idle_ticks = ADX_MIN(member->idle_ticks, (uint32_t)ADX_MIN(patience, INT32_MAX));
        airdex_client_end(client);
        client->state = ADX_LOST;
        client->misses = 0;
    }
    proceed(network);
}

airdex_status airdex_network_hear(airdex_network *network, const uint8_t *bucket, size_t size, uint32_t now)
{
    airdex_status status = airdex_client_hear(network->clients[network->chosen], bucket, size, now);
    note_event(network, now);
    return status;
}

void airdex_network_miss(airdex_network *network, uint32_t now)
{
    airdex_client_miss(network->clients[network->chosen], now);
    note_event(network, now);
}

void airdex_network_end(airdex_network *network)
{
    network->ending = true;
    if (network->pacing && !network->reference) {
        for (uint32_t i = 0; i < network->count; i++)
            airdex_query_cancel(network->members[i].part);
        network->query = NULL;
    }
    proceed(network);
}

bool airdex_network_station(const airdex_network *network, uint32_t station, airdex_answer *share)
{
    if (station >= network->count)
        return false;
    *share = network->members[station].share;
    return true;
}
