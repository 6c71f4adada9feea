/* Shares the radio between the stations, and notices those that are silent. */
#include "client_sdk/stations/network.h"

enum {
    PATIENCE_SLOTS = 32,
    PATIENCE_MAX = 1 << 30, /* Ticks. */
    /* While every station is silent, the radio is off so many times as long as it was on, which is then 2% of the time.
     * The first pauses are shorter, so that a brief fade ends soon. */
    PAUSE_FACTOR_MAX = 49,
    SILENT_ANSWERS_MAX = 8,
};

uint32_t adx_network_reaches(const adx_member *member)
{
    const airdex_network *network = member->network;
    ADX_ASSERT(network->tuned < network->count);
    return network->now + (member == &network->members[network->tuned] ? 0 : network->switch_ticks);
}

static uint64_t slowest_slot(const airdex_network *network)
{
    uint64_t slowest = 0;
    for (uint32_t i = 0; i < network->count; i++) {
        uint64_t ticks = adx_link_ticks_in(adx_client_link(network->clients[i]), 1);
        slowest = ADX_MAX(slowest, ticks);
    }
    return slowest;
}

static uint32_t patience_of(const airdex_network *network)
{
    uint64_t ticks = network->patience_ticks;
    if (ticks == 0)
        ticks = ADX_MAX(PATIENCE_SLOTS * slowest_slot(network), adx_member_link(network->members)->options.tick_hz);
    return (uint32_t)ADX_MIN(ticks, PATIENCE_MAX);
}

/* A search gets the radio for what is left of the patience with its station, and long enough for the others' packets.
 */
static void limit_search(const adx_member *member, airdex_wake *wake)
{
    uint32_t patience = patience_of(member->network);
    uint32_t left = patience - ADX_MIN(member->idle_ticks, patience - 1);
    uint64_t length = ADX_MIN(wake->until - wake->at, left) + 2 * slowest_slot(member->network);
    wake->until = wake->at + (uint32_t)ADX_MIN(length, PATIENCE_MAX);
}

/* The radio must wake at least as often as the first client allows, if only for a tick. */
static void plan_pause(airdex_network *network)
{
    uint32_t longest_doze = adx_link_longest_doze(adx_member_link(network->members));
    uint32_t doze = (uint32_t)ADX_MIN(network->pause_ticks, longest_doze);
    network->wake = (airdex_wake){.at = network->now + doze, .until = network->now + doze + 1, .doze = true};
}

/* Earliest deadline first. A search for one station does not break off another's, or neither might ever hear a whole
 * bucket. */
void adx_network_choose(airdex_network *network)
{
    bool has_choice = false;
    for (uint32_t turn = 0; turn < network->count; turn++) {
        uint32_t i = (network->tuned + turn) % network->count;
        const adx_link *link = adx_member_link(&network->members[i]);
        airdex_wake wake;
        bool is_searching = adx_link_is_searching(link);
        if (has_choice && is_searching && adx_link_is_searching(adx_member_link(&network->members[network->chosen])))
            continue;
        if (!airdex_client_next(network->clients[i], &wake))
            continue;
        if (is_searching && link->options.tick_hz)
            limit_search(&network->members[i], &wake);
        if (!has_choice || (int32_t)(wake.until - network->wake.until) < 0) {
            has_choice = true;
            network->wake = wake;
            network->chosen = i;
        }
    }
    if (network->wake.at != network->now)
        network->wake.doze = true;
    if (network->pause_ticks > 0)
        plan_pause(network);
}

bool adx_network_pauses(airdex_network *network, bool heard_any)
{
    const adx_link *link = adx_member_link(network->members);
    if (heard_any || link->options.tick_hz == 0) {
        network->silent_answers = 0;
        return false;
    }
    uint32_t factor = ADX_MIN((1U << network->silent_answers) - 1, PAUSE_FACTOR_MAX);
    if (network->silent_answers < SILENT_ANSWERS_MAX)
        network->silent_answers++;
    if (!adx_link_stays_awake(link))
        network->pause_ticks = network->vain_ticks * factor;
    return network->pause_ticks > 0;
}

bool airdex_network_next(const airdex_network *network, airdex_wake *wake, uint32_t *station)
{
    *wake = network->wake;
    *station = network->chosen;
    return adx_network_is_asked(network);
}

/* The links' clocks must not be left behind by a wrap. */
static void go_on_pausing(airdex_network *network, uint32_t now)
{
    network->pause_ticks -= ADX_MIN(network->pause_ticks, now - network->now);
    network->now = now;
    for (uint32_t i = 0; i < network->count; i++)
        adx_link_skip_to(adx_client_link(network->clients[i]), now);
    if (network->pause_ticks == 0 && adx_network_is_asked(network))
        adx_network_begin_answer(network);
    adx_network_choose(network);
}

/* The chosen station's client has heard or missed something. */
static void note_event(airdex_network *network, uint32_t now)
{
    adx_member *member = &network->members[network->chosen];
    adx_link *link = adx_member_link(member);
    uint32_t listened = now - network->wake.at < INT32_MAX ? now - network->wake.at : 0;
    uint32_t patience = patience_of(network);
    network->tuned = network->chosen;
    network->now = now;
    network->vain_ticks += listened;
    member->idle_ticks = adx_link_has_just_heard(link) ? 0 : ADX_MIN(member->idle_ticks + listened, patience);
    if (adx_query_is_asked(member->part) && member->idle_ticks == patience) {
        member->silent = true;
        airdex_client_end(adx_member_client(member));
        adx_link_lose(link);
    }
    for (uint32_t i = 0; i < network->count; i++)
        if (i != network->tuned && adx_client_is_asked(network->clients[i]))
            adx_client_keep_waiting(network->clients[i], adx_network_reaches(&network->members[i]));
    adx_network_proceed(network);
}

airdex_status airdex_network_hear(airdex_network *network, const uint8_t *bucket, size_t size, uint32_t now)
{
    if (!network || network->count == 0)
        return AIRDEX_BAD_CALL;
    airdex_status status = airdex_client_hear(network->clients[network->chosen], bucket, size, now);
    if (network->pause_ticks > 0)
        go_on_pausing(network, now);
    else
        note_event(network, now);
    return status;
}

void airdex_network_miss(airdex_network *network, uint32_t now)
{
    if (!network || network->count == 0)
        return;
    if (network->pause_ticks > 0) {
        go_on_pausing(network, now);
        return;
    }
    airdex_client_miss(network->clients[network->chosen], now);
    note_event(network, now);
}
