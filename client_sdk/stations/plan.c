/* One answer from overlapping stations, after Zhu, Lee and Lee's plans for data with unknown regions. */
#include "client_sdk/stations/network.h"

enum {
    PARTLY_KNOWN = 128,                         /* a guess for a station whose division was not heard */
    DETAIL_BUCKETS_MIN = 16 * ADX_DIVISION_MAX, /* a cell must hold far more buckets than its edge cuts through */
    KNOWLEDGE_WEIGHT = 12, /* what a cell leaves unknown is searched twice, so being known outweighs being large */
};

static void read_division(airdex_query *part, uint32_t address, const uint8_t *payload)
{
    (void)address;
    adx_member *member = adx_member_of(part);
    const adx_header *header = adx_query_search(part)->header;
    adx_box all = adx_space_all(&header->space);
    unsigned count = ADX_MIN(payload[0], ADX_MIN(ADX_DIVISION_MAX, (header->payload - 1U) / ADX_DIVISION_BYTES));
    member->cell_count = 0;
    member->is_divided = true;
    for (const uint8_t *cell = payload + 1; count-- > 0; cell += ADX_DIVISION_BYTES) {
        member->cells[member->cell_count] = adx_box_load(cell);
        member->known[member->cell_count] = cell[ADX_BOX_BYTES];
        member->cell_count = (uint8_t)(member->cell_count + adx_box_clip(&member->cells[member->cell_count], &all));
    }
}

/* A plan in detail costs a bucket for each division, and each further station that it brings in costs its own way down
 * the index. It saves going back for what the first station left unknown. So it can pay only where a station has many
 * blind spots, and the region many of its buckets. */
static bool can_detail_pay(const adx_member *member)
{
    const adx_header *header = &adx_member_link(member)->header;
    const adx_region *region = adx_query_region(member->part);
    uint32_t k = adx_query_settings_of(member->part)->k;
    double share = (double)k / ADX_MAX(header->objects, 1);
    adx_box parts[2];
    for (unsigned i = k > 0 ? 0 : adx_region_clip(region, &header->extent, parts); i-- > 0;)
        share += (double)adx_box_area(&parts[i]) / (double)adx_box_area(&header->extent);
    return header->unknown_boxes > ADX_DIVISION_MAX && share * header->layout.body >= DETAIL_BUCKETS_MIN;
}

/* A station that states no coverage, or whose ids mean nothing elsewhere, is not a copy of the others. */
static bool met(adx_member *member)
{
    airdex_query *part = member->part;
    const adx_header *header = adx_query_search(part)->header;
    uint8_t plan = member->network->plan;
    if (plan == AIRDEX_PLAN_ALL || (header->flags & ADX_ROW_IDS) || !(header->flags & (ADX_AREA | ADX_UNKNOWN_BOXES)))
        return true;
    member->cell_count = (uint8_t)adx_space_unwrap(&header->space, &header->area, member->cells);
    member->known[0] = member->known[1] = header->unknown_boxes ? PARTLY_KNOWN : ADX_WHOLLY_KNOWN;
    const adx_region *region = adx_query_region(part);
    bool near = adx_query_settings_of(part)->k > 0
                    ? adx_region_key(region, &member->cells[0], ADX_NEAREST) == 0
                    : adx_region_meets(region, &member->cells[0]) || adx_region_meets(region, &member->cells[1]);
    member->hooks.read = read_division;
    member->is_divided = false;
    if (plan == AIRDEX_PLAN_AREA && near && can_detail_pay(member))
        adx_search_push(adx_query_search(part), &(adx_span){.box = header->extent,
                                                            .first = header->unknown_at,
                                                            .last = header->unknown_at,
                                                            .level = ADX_LEVEL_DICTIONARY});
    return false;
}

static bool meets_open(const airdex_query *query, const adx_box *box)
{
    for (uint32_t i = 0; i < adx_query_findings(query)->unknown.count; i++) {
        adx_box common = adx_query_findings(query)->unknown.boxes[i];
        if (adx_box_clip(&common, box) && adx_region_meets(adx_query_region(query), &common))
            return true;
    }
    return false;
}

static bool admit_share(const airdex_query *part, const adx_box *box)
{
    for (uint32_t i = 0; i < adx_query_spare_boxes(part)->count; i++) {
        adx_box common = adx_query_spare_boxes(part)->boxes[i];
        if (adx_box_clip(&common, box) && meets_open(adx_member_of(part)->network->query, &common))
            return true;
    }
    return false;
}

/* Adds to `into` what of `box` is in both sets. */
static void intersect(adx_boxes *into, const adx_box *box, const adx_boxes *a, const adx_boxes *b)
{
    ADX_ASSERT(into != a && into != b);
    for (uint32_t i = 0; i < a->count; i++) {
        adx_box in_a = a->boxes[i];
        for (uint32_t j = 0, count = adx_box_clip(&in_a, box) ? b->count : 0; j < count; j++) {
            adx_box common = b->boxes[j];
            if (adx_box_clip(&common, &in_a))
                adx_boxes_add(into, &common);
        }
    }
}

/* Of the member's share, only what it left unknown stays open. */
static void merge(adx_member *member)
{
    airdex_query *query = member->network->query;
    airdex_query *part = member->part;
    adx_boxes *still_open = adx_query_spare_boxes(query);
    if (!member->hooks.admits) {
        adx_query_spare_boxes(part)->boxes[0] = adx_space_all(adx_query_region(query)->space);
        adx_query_spare_boxes(part)->count = 1;
    }
    for (uint32_t i = 0; i < adx_query_findings(part)->results.count && adx_query_settings_of(part)->record_room > 0;
         i++) {
        adx_box spot = adx_box_at(adx_query_findings(part)->results.entries[i].at);
        if (adx_query_findings(part)->results.entries[i].state != ADX_WHOLE && !member->whole)
            adx_boxes_add(&adx_query_findings(part)->unknown, &spot);
    }
    still_open->count = 0;
    for (uint32_t i = 0; i < adx_query_spare_boxes(part)->count; i++)
        intersect(still_open, &adx_query_spare_boxes(part)->boxes[i], &adx_query_findings(query)->unknown,
                  &adx_query_findings(part)->unknown);
    for (uint32_t i = 0; i < adx_query_spare_boxes(part)->count; i++)
        adx_boxes_subtract(&adx_query_findings(query)->unknown, &adx_query_spare_boxes(part)->boxes[i]);
    adx_merge_results(member);
    if (adx_query_settings_of(query)->k > 0)
        adx_region_shrink(adx_query_region(query), adx_query_region(part)->reach);
    for (uint32_t i = 0; i < still_open->count; i++)
        if (adx_region_meets(adx_query_region(query), &still_open->boxes[i]))
            adx_boxes_add(&adx_query_findings(query)->unknown, &still_open->boxes[i]);
    if (member->status != AIRDEX_OK &&
        (adx_query_findings(query)->status == AIRDEX_OK || adx_query_findings(query)->status == AIRDEX_UNCOVERED))
        adx_query_findings(query)->status =
            member->status == AIRDEX_SLOW_LANE ? AIRDEX_UNHEARD : (airdex_status)member->status;
    member->unmerged = false;
}

static double open_area(const airdex_query *query, const adx_boxes *open, const adx_box *box)
{
    double area = 0;
    for (uint32_t i = 0; i < open->count; i++) {
        adx_box common = open->boxes[i];
        adx_box parts[2];
        unsigned count = adx_box_clip(&common, box) ? adx_region_clip(adx_query_region(query), &common, parts) : 0;
        while (count-- > 0)
            area += (double)adx_box_area(&parts[count]);
    }
    return area;
}

/* The member's coverage less what it has been asked about, in the query's spare boxes. */
static const adx_boxes *unasked(const adx_member *member)
{
    adx_boxes *rest = adx_query_spare_boxes(member->network->query);
    ADX_ASSERT(member->cell_count <= ADX_DIVISION_MAX);
    rest->count = 0;
    for (unsigned i = 0; i < member->cell_count; i++)
        adx_boxes_add(rest, &member->cells[i]);
    for (uint32_t i = 0; member->asks > 0 && i < adx_query_spare_boxes(member->part)->count; i++)
        adx_boxes_subtract(rest, &adx_query_spare_boxes(member->part)->boxes[i]);
    return rest;
}

static bool may_ask(const adx_member *member)
{
    return adx_member_usable(member) && !member->whole && member->asks < 2;
}

/* How much a member is likely to resolve. Without a bound on the neighbours, the nearer it knows the more. */
static double expected_gain(const adx_member *member)
{
    const airdex_query *query = member->network->query;
    const adx_region *region = adx_query_region(query);
    const adx_boxes *rest = unasked(member);
    double sum = 0;
    for (unsigned i = 0; i < member->cell_count; i++) {
        double known = member->known[i] + 1;
        for (uint32_t j = 0; j < rest->count; j++) {
            adx_box box = rest->boxes[j];
            double area =
                adx_box_clip(&box, &member->cells[i]) ? open_area(query, &adx_query_findings(query)->unknown, &box) : 0;
            if (area > 0 && adx_query_settings_of(query)->k > 0 && region->reach == ADX_ANY_KEY)
                sum = ADX_MAX(sum, known / (1 + (double)adx_region_key(region, &box, ADX_NEAREST)));
            else
                sum += known * area;
        }
    }
    return sum;
}

static bool ask_best_site(airdex_network *network)
{
    adx_member *best = NULL;
    double most = 0;
    bool first = true;
    for (adx_member *member = network->members; member < network->members + network->count; member++) {
        double expected = may_ask(member) ? expected_gain(member) : 0;
        best = expected > most ? member : best;
        most = ADX_MAX(most, expected);
        first = first && (member->asks == 0 || member->whole);
    }
    if (!best)
        return false;
    const adx_boxes *rest = unasked(best);
    adx_member_ask(best, first ? NULL : admit_share);
    best->asks = 2;
    for (uint32_t i = 0; i < rest->count; i++)
        adx_boxes_add(adx_query_spare_boxes(best->part), &rest->boxes[i]);
    return true;
}

typedef struct {
    adx_member *member;
    unsigned cell;
    double worth;
} bid;

/* The best known cell that meets what is left; among equals, the one that takes most. */
static bid best_bid(airdex_network *network, const adx_boxes *left)
{
    bid best = {0};
    for (adx_member *member = network->members; member < network->members + network->count; member++) {
        for (unsigned i = 0; i < member->cell_count && may_ask(member); i++) {
            double area = open_area(network->query, left, &member->cells[i]);
            double worth = adx_query_is_asked(member->part) ? 2 * area : area;
            for (unsigned power = 0; power < KNOWLEDGE_WEIGHT; power++)
                worth *= (double)member->known[i] / ADX_WHOLLY_KNOWN;
            if (worth > best.worth && meets_open(network->query, &member->cells[i]))
                best = (bid){member, i, worth};
        }
    }
    return best;
}

static bool ask_by_area(airdex_network *network)
{
    airdex_query *query = network->query;
    adx_boxes *left = adx_query_spare_boxes(query);
    bool asked = false;
    left->count = adx_space_unwrap(adx_query_region(query)->space, &adx_query_region(query)->bounds, left->boxes);
    bid o;
    for (unsigned n = 0; n < ADX_DIVISION_MAX * network->count && (o = best_bid(network, left)).member; n++) {
        if (!adx_query_is_asked(o.member->part))
            adx_member_ask(o.member, admit_share);
        for (uint32_t i = 0; i < left->count; i++) {
            adx_box share = left->boxes[i];
            if (adx_box_clip(&share, &o.member->cells[o.cell]))
                adx_boxes_add(adx_query_spare_boxes(o.member->part), &share);
        }
        adx_boxes_subtract(left, &o.member->cells[o.cell]);
        asked = true;
    }
    return asked;
}

static bool step(airdex_network *network)
{
    airdex_query *query = network->query;
    const adx_region *region = adx_query_region(query);
    bool divided = false;
    bool has_detail = false;
    bool fresh = true;
    for (const adx_member *member = network->members; member < network->members + network->count; member++) {
        fresh = fresh && (member->asks == 0 || member->whole);
        has_detail = has_detail || member->is_divided;
        divided = divided || (member->asks > 0 && member->hooks.admits == admit_share);
    }
    if (fresh)
        adx_query_findings(query)->unknown.count =
            adx_space_unwrap(region->space, &region->bounds, adx_query_findings(query)->unknown.boxes);
    for (adx_member *member = network->members; member < network->members + network->count; member++)
        if (member->unmerged && !member->whole)
            merge(member);
    bool bounded = adx_query_settings_of(query)->k == 0 || region->reach != ADX_ANY_KEY;
    if (!network->ending && ((has_detail && !divided && bounded && ask_by_area(network)) || ask_best_site(network)))
        return true;
    for (adx_member *member = network->members; member < network->members + network->count; member++)
        if (member->unmerged)
            merge(member);
    if (adx_query_findings(query)->status == AIRDEX_OK)
        adx_query_findings(query)->status = AIRDEX_UNCOVERED;
    return false;
}

airdex_status airdex_network_ask(airdex_network *network, airdex_query *query, uint32_t now)
{
    static const adx_strategy strategy = {met, step};
    if (!network || !query)
        return AIRDEX_BAD_CALL;
    network->join.within_m = -1;
    return adx_network_start(network, query, &strategy, now);
}
