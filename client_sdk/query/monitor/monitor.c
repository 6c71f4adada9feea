/* What a continuous query keeps from one answer to the next.
 *
 * The last answer holds every object in the watched region, outside the outdated boxes. Such objects are carried over
 * and never offered again. Where that would let an old order on air decide a tie, they only bound the search. */
#include "client_sdk/query/state.h"

#include <string.h>

adx_relation adx_monitor_relation(const airdex_query *query)
{
    const adx_link *link = adx_link_of(query);
    if (!query->settings.follow || !query->has_searched || query->run_changes != link->run_changes)
        return ADX_UNRELATED;
    if (link->format->moving || !adx_ranker_of(&query->search)->goes_by_position)
        return ADX_UNRELATED;
    uint32_t gap = link->edition_cycle - query->last_cycle;
    if (gap == 0 || gap > INT32_MAX)
        return ADX_SAME;
    bool tells_changes = link->format->changes && (link->header.flags & ADX_CHANGES) && link->header.objects > 0;
    return gap == 1 && tells_changes && !query->sink ? ADX_NEXT : ADX_UNRELATED;
}

void adx_monitor_turn_over(airdex_query *query)
{
    adx_monitor *monitor = &query->monitor;
    if (query->settings.follow && query->has_searched) {
        adx_results results = monitor->previous;
        adx_boxes boxes = monitor->outdated;
        monitor->previous = query->found.results;
        monitor->outdated = query->found.unknown;
        monitor->watched = query->search.region;
        query->found.results = results;
        query->found.unknown = boxes;
    }
    monitor->left = 0;
    query->has_searched = query->is_carrying = false;
}

/* Whether the last answer left out an object that was as far as its last neighbour. */
static bool is_tied(const airdex_query *query)
{
    return query->search.k > 0 && query->tie_key <= query->monitor.watched.reach && query->tie_key != ADX_ANY_KEY;
}

static bool is_outdated_at(const adx_monitor *monitor, adx_point at)
{
    adx_box spot = adx_box_at(at);
    return adx_boxes_meet(&monitor->outdated, &spot);
}

/* Puts the previous results in order of position. One that lacks its record must be found again. */
static void review_previous(airdex_query *query)
{
    adx_monitor *monitor = &query->monitor;
    adx_entry *first = monitor->previous.entries;
    adx_entry *end = first + monitor->previous.count;
    adx_results_sort(&monitor->previous, adx_by_position);
    for (adx_entry *entry = first; entry < end; entry++) {
        entry->may_have_twin =
            is_outdated_at(monitor, entry->at) || (is_tied(query) && entry->key == monitor->watched.reach);
        entry->outdated = false;
    }
    for (adx_entry *entry = first; entry < end; entry++) {
        adx_box spot = adx_box_at(entry->at);
        if (query->settings.record_room > 0 && entry->state != ADX_WHOLE)
            adx_boxes_add(&monitor->outdated, &spot);
    }
}

void adx_monitor_open(airdex_query *query)
{
    adx_search *search = &query->search;
    if (adx_has_slow_lane(search->format)) {
        search->format->moving->open_round(search);
        return;
    }
    if (query->relation == ADX_UNRELATED || (query->relation == ADX_NEXT && search->format->keeps_buckets))
        search->cache_used = 0;
    if (query->relation == ADX_UNRELATED)
        return;
    if (search->format->keeps_buckets)
        adx_cache_renew(search);
    review_previous(query);
    if (query->relation == ADX_NEXT) {
        search->format->changes->watch(search);
        adx_search_review(search, 0);
    }
}

void adx_monitor_changed(airdex_query *query, const adx_box *box)
{
    adx_monitor *monitor = &query->monitor;
    const adx_results *previous = &monitor->previous;
    adx_box parts[2];
    if (query->search.format->changes->forget)
        query->search.format->changes->forget(&query->search, box);
    unsigned count = adx_region_clip(&monitor->watched, box, parts);
    if (count == 0)
        return;
    for (unsigned i = 0; i < count; i++)
        adx_boxes_add(&monitor->outdated, &parts[i]);
    adx_entry corner;
    corner.at = (adx_point){box->x0, box->y0};
    adx_entry *entry = previous->entries + adx_results_find(previous, &corner, adx_by_position);
    for (; entry < previous->entries + previous->count && entry->at.y <= box->y1; entry++)
        if (entry->at.x >= box->x0 && entry->at.x <= box->x1)
            entry->outdated = true;
}

static bool has_stayed(const airdex_query *query)
{
    adx_point now = query->search.region.origin.at;
    adx_point then = query->monitor.watched.origin.at;
    return now.x == then.x && now.y == then.y;
}

static bool knows_point(const adx_monitor *monitor, adx_point at)
{
    uint64_t key;
    return adx_region_has(&monitor->watched, at, &key) && !is_outdated_at(monitor, at);
}

bool adx_monitor_knows(const airdex_query *query, const adx_box *box)
{
    const adx_monitor *monitor = &query->monitor;
    const adx_region *region = &query->search.region;
    if (box->x0 == box->x1 && box->y0 == box->y1)
        return knows_point(monitor, (adx_point){box->x0, box->y0});
    bool is_in_place = has_stayed(query) || query->settings.kind >= AIRDEX_BOX;
    bool is_all_watched = is_in_place && region->reach <= monitor->watched.reach;
    adx_box parts[2];
    for (unsigned i = 0, count = adx_region_clip(region, box, parts); i < count; i++) {
        if (!is_all_watched && !adx_region_holds(&monitor->watched, &parts[i]))
            return false;
        if (adx_boxes_meet(&monitor->outdated, &parts[i]))
            return false;
    }
    return true;
}

static void copy_record(airdex_query *query, const adx_entry *from, adx_entry *to)
{
    const adx_results *results = &query->found.results;
    if (from->state != ADX_WHOLE || from->size > results->stride)
        return;
    memcpy(adx_results_record(results, to), adx_results_record(&query->monitor.previous, from), from->size);
    to->size = from->size;
    to->state = ADX_WHOLE;
    to->unverified = false;
}

/* The previous neighbours that have not changed, and the format's cache, bound the distance of the new ones. */
static void bound_by_previous(airdex_query *query)
{
    adx_search *search = &query->search;
    const adx_results *previous = &query->monitor.previous;
    if (search->format->changes && search->format->changes->recall && search->counts_hold)
        search->format->changes->recall(search);
    for (adx_entry *entry = previous->entries; entry < previous->entries + previous->count; entry++) {
        adx_box spot = adx_box_at(entry->at);
        entry->key = adx_region_key(&search->region, &spot, ADX_EXACT);
        if (entry->outdated)
            continue;
        /* A cached cell's count includes the old neighbours in it, which must not count twice. */
        for (adx_span *hint = search->spans; hint < search->spans + search->span_count; hint++)
            if (hint->count > 0 && adx_box_meets(&hint->box, &spot))
                hint->count--;
    }
    adx_bound_at_kth(query, previous);
    search->span_count = 0;
    adx_search_review(search, 0);
}

typedef enum {
    SEARCH_AFRESH,
    CARRY_ALL,
    CARRY_ALL_BUT_TIES, /* Objects as far as the last neighbour were left out, so that distance is searched again. */
} carry;

static carry choose_carry(const airdex_query *query)
{
    bool is_same = query->relation == ADX_SAME;
    bool is_undisturbed = has_stayed(query) && query->monitor.outdated.count == 0;
    bool keeps_order = is_same && query->ordinals_are_current;
    if (query->relation == ADX_UNRELATED || (!is_same && query->search.header->unknown_boxes > 0))
        return SEARCH_AFRESH;
    if (query->sink)
        return is_undisturbed && !query->sink->recorded ? CARRY_ALL : SEARCH_AFRESH;
    if (query->search.k == 0 || (is_same && is_undisturbed))
        return CARRY_ALL;
    if (!is_tied(query))
        return is_undisturbed || keeps_order ? CARRY_ALL : SEARCH_AFRESH;
    return keeps_order && query->monitor.watched.reach > 0 ? CARRY_ALL_BUT_TIES : SEARCH_AFRESH;
}

static void carry_results(airdex_query *query)
{
    const adx_results *previous = &query->monitor.previous;
    adx_results *results = &query->found.results;
    for (const adx_entry *old = previous->entries; old < previous->entries + previous->count; old++) {
        adx_entry entry = {.at = old->at, .ordinal = old->ordinal, .carried = true, .state = ADX_MISSING};
        if (old->outdated || !knows_point(&query->monitor, old->at) ||
            !adx_region_has(&query->search.region, old->at, &entry.key))
            continue;
        if (results->count < results->capacity)
            copy_record(query, old, adx_results_insert(results, results->count, &entry));
        else
            adx_gather_unknown_at(query, old->at, AIRDEX_SHORT_MEMORY);
    }
}

void adx_monitor_carry(airdex_query *query)
{
    carry choice = choose_carry(query);
    if (choice != CARRY_ALL || !is_tied(query))
        query->tie_key = ADX_ANY_KEY;
    if (choice == CARRY_ALL_BUT_TIES)
        query->monitor.watched.reach--;
    query->is_carrying = choice != SEARCH_AFRESH;
    if (query->search.k > 0 && query->relation != ADX_UNRELATED)
        bound_by_previous(query);
    query->previous_are_current = query->relation == ADX_SAME && query->ordinals_are_current;
    query->ordinals_are_current = !query->is_carrying || query->previous_are_current;
    if (query->is_carrying)
        carry_results(query);
}

/* In the same edition an ordinal names an object. In a new one, only a position that it has to itself does. */
void adx_monitor_reuse(airdex_query *query, const adx_candidate *candidate, adx_entry *entry)
{
    const adx_results *previous = &query->monitor.previous;
    const adx_entry *first = previous->entries + adx_results_find(previous, entry, adx_by_position);
    const adx_entry *old = first;
    for (; old < previous->entries + previous->count && adx_by_position(previous, old, entry) == 0; old++)
        if (query->previous_are_current && old->ordinal == entry->ordinal)
            copy_record(query, old, entry);
    if (query->previous_are_current || old != first + 1 || first->may_have_twin || entry->unverified)
        return;
    if (!first->outdated || candidate->unchanged)
        copy_record(query, first, entry);
}
