/* What a continuous query keeps from one answer to the next.
 *
 * The last answer holds every object in the watched region, outside the stale boxes. Such objects are carried over
 * and never offered again. Where that would let an old order on air decide a tie, they only bound the search. */
#include "client_sdk/query/query.h"

#include <string.h>

static adx_relation relation_now(const airdex_query *query)
{
    const airdex_client *client = query->client;
    if (!query->follow || !query->answered_once || query->runs != client->runs)
        return ADX_UNRELATED;
    uint32_t gap = client->began - query->known_until;
    if (gap == 0 || gap > INT32_MAX)
        return ADX_SAME;
    bool told = client->format->watch && (client->header.flags & ADX_CHANGES) && client->header.objects > 0;
    return gap == 1 && told && !query->sink ? ADX_NEXT : ADX_UNRELATED;
}

static bool is_tied(const airdex_query *query)
{
    return query->k > 0 && query->tie <= query->watched.reach && query->tie != ADX_ANY_KEY;
}

void adx_monitor_open(airdex_query *query)
{
    adx_search *search = &query->search;
    query->relation = (uint8_t)relation_now(query);
    if (query->follow && query->answered_once) {
        adx_results results = query->previous;
        adx_boxes unknown = query->stale;
        query->previous = query->results;
        query->stale = query->unknown;
        query->results = results;
        query->unknown = unknown;
        query->watched = search->region;
    }
    query->answered_once = false;
    if (query->relation == ADX_UNRELATED || (query->relation == ADX_NEXT && search->format->keeps_buckets))
        search->cache_used = 0;
    if (query->relation == ADX_UNRELATED)
        return;
    if (search->format->keeps_buckets)
        adx_cache_renew(search);
    adx_results *previous = &query->previous;
    adx_results_sort(previous, adx_by_position);
    for (adx_entry *entry = previous->entries; entry < previous->entries + previous->count; entry++) {
        adx_box spot = adx_box_at(entry->at);
        entry->unverified =
            adx_boxes_meet(&query->stale, &spot) || (is_tied(query) && entry->key == query->watched.reach);
        entry->stale = false;
    }
    for (adx_entry *entry = previous->entries; entry < previous->entries + previous->count; entry++) {
        adx_box spot = adx_box_at(entry->at);
        if (query->record_room > 0 && entry->state != ADX_WHOLE)
            adx_boxes_add(&query->stale, &spot);
    }
    if (query->relation == ADX_NEXT) {
        search->format->watch(search);
        query->phase = ADX_PREPARING;
        adx_search_review(search, 0);
    }
}

void adx_monitor_changed(airdex_query *query, const adx_box *box)
{
    adx_results *previous = &query->previous;
    adx_box parts[2];
    if (query->search.format->forget)
        query->search.format->forget(&query->search, box);
    unsigned count = adx_region_clip(&query->watched, box, parts);
    for (unsigned i = 0; i < count; i++)
        adx_boxes_add(&query->stale, &parts[i]);
    if (count == 0)
        return;
    uint32_t i = adx_results_find(previous, &(adx_entry){.at = {box->x0, box->y0}}, adx_by_position);
    for (adx_entry *entry = previous->entries + i; i < previous->count && entry->at.y <= box->y1; i++, entry++)
        entry->stale = entry->stale || (entry->at.x >= box->x0 && entry->at.x <= box->x1);
}

static bool has_stayed(const airdex_query *query)
{
    const adx_region *region = &query->search.region;
    return memcmp(&region->origin.at, &query->watched.origin.at, sizeof(adx_point)) == 0;
}

bool adx_monitor_knows(const airdex_query *query, const adx_box *box)
{
    const adx_region *region = &query->search.region;
    const adx_region *watched = &query->watched;
    bool within = (has_stayed(query) || query->kind >= AIRDEX_BOX) && region->reach <= watched->reach;
    adx_box parts[2];
    uint64_t key;
    if (box->x0 == box->x1 && box->y0 == box->y1)
        return adx_region_has(watched, (adx_point){box->x0, box->y0}, &key) && !adx_boxes_meet(&query->stale, box);
    for (unsigned i = 0, count = adx_region_clip(region, box, parts); i < count; i++)
        if (!(within || adx_region_holds(watched, &parts[i])) || adx_boxes_meet(&query->stale, &parts[i]))
            return false;
    return true;
}

static void copy_record(airdex_query *query, const adx_entry *from, adx_entry *to)
{
    if (from->state != ADX_WHOLE || from->have > query->results.stride)
        return;
    memcpy(adx_results_record(&query->results, to), adx_results_record(&query->previous, from), from->have);
    to->have = from->have;
    to->state = ADX_WHOLE;
    to->unverified = false;
}

static void bound_by_previous(airdex_query *query)
{
    adx_search *search = &query->search;
    const adx_results *previous = &query->previous;
    if (search->format->recall && search->counts_hold)
        search->format->recall(search);
    for (adx_entry *entry = previous->entries; entry < previous->entries + previous->count; entry++) {
        adx_box spot = adx_box_at(entry->at);
        entry->key = adx_region_key(&search->region, &spot, ADX_EXACT);
        /* A stored cell's count includes the old neighbours in it. */
        for (adx_span *hint = search->spans; hint < search->spans + search->span_count && !entry->stale; hint++)
            hint->count = (uint16_t)(hint->count - (hint->count > 0 && adx_box_meets(&hint->box, &spot)));
    }
    adx_gather_bound(query, previous);
    search->span_count = 0;
}

static bool may_carry(airdex_query *query)
{
    bool same = query->relation == ADX_SAME;
    bool undisturbed = has_stayed(query) && query->stale.count == 0;
    if (query->relation == ADX_UNRELATED || (!same && query->search.header->unknown_boxes > 0))
        return false;
    if (query->sink)
        return undisturbed && !query->sink->recorded;
    if (query->k == 0 || (same && undisturbed))
        return true;
    if (!is_tied(query))
        return undisturbed || (same && query->ordinals_hold);
    /* Objects as far as the last neighbour were left out, so that distance is searched again. */
    return same && query->ordinals_hold && query->watched.reach-- > 0;
}

void adx_monitor_carry(airdex_query *query)
{
    const adx_results *previous = &query->previous;
    bool tied = is_tied(query);
    uint64_t reach = query->watched.reach;
    query->carrying = may_carry(query);
    if (!tied || !query->carrying || query->watched.reach != reach)
        query->tie = ADX_ANY_KEY;
    if (query->k > 0 && query->relation != ADX_UNRELATED)
        bound_by_previous(query);
    query->old_ordinals = query->relation == ADX_SAME && query->ordinals_hold;
    query->ordinals_hold = !query->carrying || query->old_ordinals;
    for (uint32_t i = 0; i < previous->count && query->carrying; i++) {
        adx_entry entry = {.at = previous->entries[i].at,
                           .ordinal = previous->entries[i].ordinal,
                           .carried = true,
                           .state = ADX_MISSING};
        adx_box spot = adx_box_at(entry.at);
        if (!previous->entries[i].stale && adx_monitor_knows(query, &spot) &&
            adx_region_has(&query->search.region, entry.at, &entry.key))
            copy_record(query, &previous->entries[i],
                        adx_results_insert(&query->results, query->results.count, &entry));
    }
}

void adx_monitor_reuse(airdex_query *query, const adx_candidate *candidate, adx_entry *entry)
{
    const adx_results *previous = &query->previous;
    uint32_t first = adx_results_find(previous, entry, adx_by_position);
    uint32_t end = first;
    for (; end < previous->count && adx_by_position(previous, &previous->entries[end], entry) == 0; end++)
        if (query->old_ordinals && previous->entries[end].ordinal == entry->ordinal)
            copy_record(query, &previous->entries[end], entry);
    const adx_entry *old = &previous->entries[first];
    if (!query->old_ordinals && end == first + 1 && !old->unverified && !entry->unverified &&
        (!old->stale || candidate->unchanged))
        copy_record(query, old, entry);
}

static int by_change(const adx_results *results, const adx_entry *a, const adx_entry *b)
{
    return a->change != b->change ? a->change - b->change : adx_by_key(results, a, b);
}

static bool is_unchanged(const airdex_query *query, const adx_entry *now, const adx_entry *then)
{
    return adx_by_position(NULL, now, then) == 0 && now->have == then->have &&
           memcmp(adx_results_record(&query->results, now), adx_results_record(&query->previous, then), now->have) == 0;
}

void adx_monitor_compare(airdex_query *query)
{
    adx_results *results = &query->results;
    adx_results *previous = &query->previous;
    adx_results_sort(results, adx_by_id);
    adx_results_sort(previous, adx_by_id);
    query->left = 0;
    for (uint32_t i = 0; i < results->count; i++)
        results->entries[i].change = AIRDEX_ENTERED;
    adx_entry *now = results->entries;
    for (adx_entry *then = previous->entries; then < previous->entries + previous->count; then++) {
        int order = 1;
        for (; adx_entry_has_id(then) && now < results->entries + results->count && adx_entry_has_id(now); now++) {
            order = adx_id_order(adx_results_record(results, now), adx_results_record(previous, then));
            if (order >= 0)
                break;
        }
        if (order == 0) {
            now->change = is_unchanged(query, now, then) ? AIRDEX_STAYED : AIRDEX_CHANGED;
            now++;
        }
        /* Among the previous results, 0 marks one that left. */
        then->change = order == 0 || !adx_entry_has_id(then);
        query->left += then->change == 0;
    }
    adx_results_sort(results, adx_by_key);
    if (query->left > 0)
        adx_results_sort(previous, by_change);
}
