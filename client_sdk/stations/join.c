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

/* A relation's results are put in order of strips, which are a little taller than the join's distance, and within a
 * strip in order of x. Whatever is near a box then lies in one short stretch of each of a few strips. */
typedef struct {
    adx_results results; /* It comes first, so that a comparison can find the height. */
    unsigned height_bits;
} strips;

static strips strips_of(const adx_member *member)
{
    return (strips){adx_query_findings(member->part)->results, adx_width((uint32_t)units_within(member->network))};
}

static int64_t strip_at(const strips *s, int64_t y)
{
    return (y - INT32_MIN) >> s->height_bits;
}

static int by_strip(const adx_results *results, const adx_entry *a, const adx_entry *b)
{
    const strips *s = (const strips *)results;
    if (strip_at(s, a->at.y) != strip_at(s, b->at.y))
        return a->at.y < b->at.y ? -1 : 1;
    if (a->at.x != b->at.x)
        return a->at.x < b->at.x ? -1 : 1;
    return (a->at.y > b->at.y) - (a->at.y < b->at.y);
}

static void sort_into_strips(adx_member *member)
{
    strips s = strips_of(member);
    adx_results_sort(&s.results, by_strip);
    adx_query_findings(member->part)->results = s.results;
}

/* The index of the first entry from `index` on that lies in a wrapping box, or else the count of the entries. */
static uint32_t next_within(const strips *s, const adx_box *wide, uint32_t index)
{
    bool wraps = wide->x0 > wide->x1;
    while (index < s->results.count) {
        adx_point at = s->results.entries[index].at;
        int64_t strip = strip_at(s, at.y);
        bool is_past_west = at.x >= wide->x0;
        bool is_before_east = at.x <= wide->x1;
        if (strip > strip_at(s, wide->y1))
            break;
        if (strip < strip_at(s, wide->y0))
            strip = strip_at(s, wide->y0);
        else if (wraps ? is_past_west || is_before_east : is_past_west && is_before_east)
            return index;
        else if (is_past_west && ++strip > strip_at(s, wide->y1))
            break;
        bool starts_strip = wraps && strip != strip_at(s, at.y);
        adx_entry sought = {
            .at = {starts_strip ? -ADX_PLANE_LIMIT : wide->x0, (int32_t)((strip << s->height_bits) + INT32_MIN)}};
        uint32_t found = adx_results_find(&s->results, &sought, by_strip);
        index = ADX_MAX(found, index + 1);
    }
    return s->results.count;
}

/* The index of the member's next result from `index` on that is near the box; UINT32_MAX if there is none. */
static uint32_t next_near(const adx_member *member, const adx_box *box, uint32_t index)
{
    const airdex_network *network = member->network;
    strips s = strips_of(member);
    adx_box wide = widened(network, box);
    adx_key_kind kind = box->x0 == box->x1 && box->y0 == box->y1 ? ADX_EXACT : ADX_NEAREST;
    for (; (index = next_within(&s, &wide, index)) < s.results.count; index++) {
        adx_origin origin = adx_origin_at(&network->space, s.results.entries[index].at);
        if (adx_key(&network->space, &origin, box, kind) <= network->join.reach)
            return index;
    }
    return UINT32_MAX;
}

static bool admit_near(const airdex_query *part, const adx_box *box)
{
    const airdex_network *network = adx_member_of(part)->network;
    return next_near(network->join.source, box, 0) != UINT32_MAX;
}

static void aim_part(airdex_query *part)
{
    const airdex_network *network = adx_member_of(part)->network;
    const adx_stamp *stamp = &adx_query_link(part)->stamp;
    adx_region *region = adx_query_region(part);
    if (!adx_space_equals(region->space, &network->space))
        return;
    *region = *adx_query_region(network->query);
    adx_part_leave_records(part, !network->join.eager && (stamp->unchanged_next_cycle || stamp->age >= SETTLED_AGE));
    if (part != network->members[0].part) {
        region->bounds = widened(network, &region->bounds);
        region->reach = ADX_ANY_KEY;
    }
}

/* Keeps the member's objects that have one of the other's near them. */
static void prune(adx_member *member, const adx_member *other)
{
    adx_results *results = &adx_query_findings(member->part)->results;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < results->count; i++) {
        adx_box spot = adx_box_at(results->entries[i].at);
        if (next_near(other, &spot, 0) != UINT32_MAX)
            results->entries[kept++] = results->entries[i];
    }
    adx_results_truncate(results, kept);
}

static void take_positions(adx_member *member)
{
    airdex_network *network = member->network;
    const airdex_query *part = member->part;
    for (uint32_t i = 0; i < adx_query_findings(part)->unknown.count; i++) {
        adx_box box = member == network->members ? adx_query_findings(part)->unknown.boxes[i]
                                                 : widened(network, &adx_query_findings(part)->unknown.boxes[i]);
        adx_box pieces[2];
        for (unsigned piece = adx_space_unwrap(&network->space, &box, pieces); piece-- > 0;)
            adx_query_add_unknown(network->query, &pieces[piece], (airdex_status)member->status);
    }
    sort_into_strips(member);
    if (member > network->members && network->members[0].asks > 0)
        prune(network->members, member);
}

static bool fetch_records(adx_member *member)
{
    member->hooks.admits = adx_admit_nothing;
    member->fetched = adx_part_fetch_records(member->part, adx_network_reaches(member));
    return member->fetched;
}

static bool ask_next(airdex_network *network)
{
    adx_member *first = network->members;
    adx_member *next = NULL;
    network->join.source = NULL;
    for (adx_member *member = first; member < first + network->count; member++) {
        uint32_t objects = adx_client_link(network->clients[member - first])->header.objects;
        if (member->asks > 0 && !network->join.source)
            network->join.source = member;
        else if (member->asks == 0 &&
                 (!next || objects < adx_client_link(network->clients[next - first])->header.objects))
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
    adx_query_add_unknown(network->query, &all, AIRDEX_UNHEARD);
    return false;
}

static bool finish(airdex_network *network)
{
    adx_member *first = network->members;
    airdex_query *query = network->query;
    for (adx_member *member = first; member < first + network->count; member++) {
        adx_results *results = &adx_query_findings(member->part)->results;
        if (member->fetched && !adx_query_has_searched(member->part)) {
            /* Its edition changed before the records came. */
            for (adx_member *other = first; other < first + network->count; other++)
                other->asks = 0;
            adx_query_findings(query)->unknown.count = 0;
            network->join.eager = true;
            network->join.fetching = network->join.lacks_record = false;
            return network->ending ? give_up(network) : ask_next(network);
        }
        sort_into_strips(member);
        for (uint32_t i = 0; i < results->count && member > first; i++)
            if (results->entries[i].state != ADX_WHOLE && adx_query_settings_of(member->part)->record_room > 0)
                network->join.lacks_record = true;
    }
    adx_query_spare_boxes(query)->count = 0;
    adx_merge_results(first);
    for (uint32_t i = 0; i < adx_query_spare_boxes(query)->count; i++)
        adx_boxes_add_nearby(&adx_query_findings(query)->unknown, &adx_query_spare_boxes(query)->boxes[i]);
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
    if (!network || !query || adx_query_settings_of(query)->k > 0 || network->count < 2 ||
        network->count > AIRDEX_JOIN_MAX || !(within_m >= 0))
        return AIRDEX_BAD_CALL;
    network->join.within_m = within_m;
    return adx_network_start(network, query, &strategy, now);
}

bool airdex_network_partner(const airdex_network *network, uint32_t index, uint64_t *cursor, airdex_result *partner)
{
    const airdex_query *query = network->answered;
    if (!query || !network->join.fetching || index >= adx_query_findings(query)->results.count)
        return false;
    ADX_ASSERT(network->join.within_m >= 0 && network->count <= AIRDEX_JOIN_MAX);
    adx_point at = adx_query_findings(query)->results.entries[index].at;
    adx_box spot = adx_box_at(at);
    uint32_t from = (uint32_t)*cursor;
    for (uint32_t station = ADX_MAX((uint32_t)(*cursor >> 32), 1); station < network->count; station++, from = 0) {
        const adx_results *results = &adx_query_findings(network->members[station].part)->results;
        uint32_t found = next_near(&network->members[station], &spot, from);
        if (found == UINT32_MAX)
            continue;
        adx_origin origin = adx_origin_at(&network->space, results->entries[found].at);
        adx_query_describe(query, results, &results->entries[found], adx_client_link(network->clients[station]),
                           partner);
        partner->distance_m = adx_key_metres(&network->space, adx_key(&network->space, &origin, &spot, ADX_EXACT));
        partner->station = station;
        *cursor = (uint64_t)station << 32 | (found + 1);
        return true;
    }
    return false;
}
