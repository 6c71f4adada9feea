/* Distance joins by semijoin, after Osborn and Zaamout. The smallest relation's positions are heard first, then the
 * first station's near those, then the others' near what is left of the first's. Records come last, for the objects
 * that qualify, from every station whose edition is likely to stand that long. */
#include "client_sdk/stations/network.h"

enum { SETTLED_AGE = 2 }; /* cycles */

static int32_t units_within(const airdex_network *network)
{
    double units = network->join.within_m / adx_space_unit_m(&network->space) + 1;
    return (int32_t)ADX_MIN(units, INT32_MAX);
}

/* The index of the next entry from `index` on that is near the box. The results are in order of position. */
static uint32_t next_near(const airdex_network *network, const adx_results *results, const adx_box *box, uint32_t index)
{
    int64_t within = units_within(network);
    adx_entry lowest = {.at = {INT32_MIN, (int32_t)ADX_MAX(box->y0 - within, INT32_MIN)}};
    adx_key_kind kind = box->x0 == box->x1 && box->y0 == box->y1 ? ADX_EXACT : ADX_NEAREST;
    index = index > 0 ? index : adx_results_find(results, &lowest, adx_by_position);
    for (; index < results->count && results->entries[index].at.y <= box->y1 + within; index++) {
        adx_origin origin = adx_origin_at(&network->space, results->entries[index].at);
        if (adx_key(&network->space, &origin, box, kind) <= network->join.reach)
            return index;
    }
    return UINT32_MAX;
}

static bool admit_near(const airdex_query *part, const adx_box *box)
{
    const airdex_network *network = adx_member_of(part)->network;
    return next_near(network, &network->join.source->part->results, box, 0) != UINT32_MAX;
}

/* A wrapping box that holds all within the join's distance of another. */
static adx_box widened(const airdex_network *network, const adx_box *box)
{
    const adx_space *space = &network->space;
    int32_t y = box->y1 > -box->y0 ? box->y1 : box->y0;
    adx_origin corners[] = {adx_origin_at(space, (adx_point){box->x0, y}),
                            adx_origin_at(space, (adx_point){box->x1, y})};
    adx_box west = adx_space_circle(space, &corners[0], network->join.reach);
    adx_box east = adx_space_circle(space, &corners[1], network->join.reach);
    adx_box all = adx_space_all(space);
    int64_t within = units_within(network);
    adx_box wide = {west.x0, (int32_t)ADX_MAX(box->y0 - within, all.y0), east.x1,
                    (int32_t)ADX_MIN(box->y1 + within, all.y1)};
    int64_t turn = 2 * (int64_t)space->half;
    if (turn && ((int64_t)box->x1 - box->x0 + turn) % turn + ((int64_t)west.x1 - west.x0 + turn) % turn >= turn - 1) {
        wide.x0 = all.x0;
        wide.x1 = all.x1;
    }
    return wide;
}

static void aim_part(airdex_query *part)
{
    const airdex_network *network = adx_member_of(part)->network;
    const adx_stamp *stamp = &part->client->stamp;
    adx_region *region = &part->search.region;
    if (region->space->half != network->space.half || region->space->step != network->space.step)
        return;
    *region = network->query->search.region;
    part->positions_only = !network->join.eager && (stamp->unchanged_next_cycle || stamp->age >= SETTLED_AGE);
    if (part != network->members[0].part) {
        region->bounds = widened(network, &region->bounds);
        region->reach = ADX_ANY_KEY;
    }
}

/* Keeps the member's objects that have one of the other's near them. */
static void prune(adx_member *member, const adx_member *other)
{
    adx_results *results = &member->part->results;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < results->count; i++) {
        adx_box spot = adx_box_at(results->entries[i].at);
        if (next_near(member->network, &other->part->results, &spot, 0) != UINT32_MAX)
            results->entries[kept++] = results->entries[i];
    }
    results->count = results->gap = kept;
}

static void take_positions(adx_member *member)
{
    airdex_network *network = member->network;
    const airdex_query *part = member->part;
    for (uint32_t i = 0; i < part->unknown.count; i++) {
        adx_box box = member == network->members ? part->unknown.boxes[i] : widened(network, &part->unknown.boxes[i]);
        adx_box pieces[2];
        for (unsigned piece = adx_space_unwrap(&network->space, &box, pieces); piece-- > 0;)
            adx_gather_unknown(network->query, &pieces[piece], (airdex_status)member->status);
    }
    adx_results_sort(&member->part->results, adx_by_position);
    if (member > network->members && network->members[0].asks > 0)
        prune(network->members, member);
}

static bool fetch_records(adx_member *member)
{
    airdex_query *part = member->part;
    if (!part->positions_only || part->results.stride == 0)
        return false;
    adx_results_sort(&part->results, adx_by_ordinal);
    part->pending = part->unknown.count = 0;
    for (adx_entry *entry = part->results.entries; entry < part->results.entries + part->results.count; entry++) {
        entry->state = entry->state == ADX_MISSING ? ADX_PENDING : entry->state;
        entry->paid = 0;
        part->pending += entry->state == ADX_PENDING;
    }
    member->hooks.admits = adx_admit_nothing;
    part->phase = ADX_SEARCHING;
    part->pinned = true;
    part->search.in_cycle = false;
    adx_client_skip(part->client, adx_network_reaches(member));
    adx_query_enlist(part);
    adx_client_plan(part->client);
    return true;
}

static bool ask_next(airdex_network *network)
{
    adx_member *first = network->members;
    adx_member *next = NULL;
    network->join.source = NULL;
    for (adx_member *member = first; member < first + network->count; member++) {
        uint32_t objects = network->clients[member - first]->header.objects;
        if (member->asks > 0 && !network->join.source)
            network->join.source = member;
        else if (member->asks == 0 && (!next || objects < network->clients[next - first]->header.objects))
            next = member;
    }
    if (!next)
        return false;
    next = network->join.source && first->asks == 0 ? first : next;
    adx_member_ask(next, network->join.source ? admit_near : NULL);
    next->hooks.aim = aim_part;
    return true;
}

static bool give_up(airdex_network *network)
{
    adx_box all = adx_space_all(&network->space);
    adx_gather_unknown(network->query, &all, AIRDEX_UNHEARD);
    return false;
}

static bool finish(airdex_network *network)
{
    adx_member *first = network->members;
    airdex_query *query = network->query;
    for (adx_member *member = first; member < first + network->count; member++) {
        adx_results *results = &member->part->results;
        if (member->part->pinned && !member->part->answered_once) {
            /* Its edition changed before the records came. */
            for (adx_member *other = first; other < first + network->count; other++)
                other->asks = 0;
            query->unknown.count = 0;
            network->join.eager = true;
            network->join.fetching = false;
            return network->ending ? give_up(network) : ask_next(network);
        }
        adx_results_sort(results, adx_by_position);
        for (uint32_t i = 0; i < results->count && member > first; i++)
            query->cut = query->cut || (results->entries[i].state != ADX_WHOLE && member->part->record_room > 0);
    }
    query->stale.count = 0;
    adx_merge_results(first);
    for (uint32_t i = 0; i < query->stale.count; i++)
        adx_boxes_add(&query->unknown, &query->stale.boxes[i]);
    return false;
}

static bool step(airdex_network *network)
{
    adx_member *first = network->members;
    network->join.reach = adx_key_of_metres(&network->space, network->join.within_m);
    for (adx_member *member = first; member < first + network->count; member++) {
        if (!adx_member_usable(member))
            return give_up(network);
        if (member->unmerged && !network->join.fetching)
            take_positions(member);
        member->unmerged = false;
    }
    if (network->join.fetching)
        return finish(network);
    if (ask_next(network))
        return true;
    network->join.fetching = true;
    for (adx_member *member = first + 1; member < first + network->count; member++)
        prune(member, first);
    bool fetches = false;
    for (adx_member *member = first; member < first + network->count; member++)
        fetches = fetch_records(member) || fetches;
    return fetches || finish(network);
}

static bool met(adx_member *member)
{
    member->cell_count = 0;
    return false;
}

airdex_status airdex_network_join(airdex_network *network, airdex_query *query, double within_m, uint32_t now)
{
    static const adx_strategy strategy = {met, step};
    if (!network || !query || query->k > 0 || network->count < 2 || network->count > AIRDEX_JOIN_MAX ||
        !(within_m >= 0))
        return AIRDEX_BAD_CALL;
    network->join.within_m = within_m;
    return adx_network_start(network, query, &strategy, now);
}

bool airdex_network_partner(const airdex_network *network, uint32_t index, uint64_t *cursor, airdex_result *partner)
{
    const airdex_query *query = network->answered;
    if (!query || !network->join.fetching || index >= query->results.count)
        return false;
    adx_point at = query->results.entries[index].at;
    adx_box spot = adx_box_at(at);
    uint32_t from = (uint32_t)*cursor;
    for (uint32_t station = ADX_MAX((uint32_t)(*cursor >> 32), 1); station < network->count; station++, from = 0) {
        const adx_results *results = &network->members[station].part->results;
        uint32_t found = next_near(network, results, &spot, from);
        if (found == UINT32_MAX)
            continue;
        adx_origin origin = adx_origin_at(&network->space, results->entries[found].at);
        adx_query_describe(query, results, &results->entries[found], network->clients[station], partner);
        partner->distance_m = adx_key_metres(&network->space, adx_key(&network->space, &origin, &spot, ADX_EXACT));
        partner->station = station;
        *cursor = (uint64_t)station << 32 | (found + 1);
        return true;
    }
    return false;
}
