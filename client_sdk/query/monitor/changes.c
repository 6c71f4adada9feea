/* How a continuous query's answer differs from the one before, by id. */
#include "client_sdk/query/state.h"

/* Among the previous results, those that left are marked as changed. They come first, nearest first. */
static int by_having_left(const adx_results *results, const adx_entry *a, const adx_entry *b)
{
    return a->change != b->change ? b->change - a->change : adx_by_key(results, a, b);
}

static bool is_unchanged(const adx_entry *now, const uint8_t *record, const adx_entry *then, const uint8_t *old_record)
{
    if (adx_by_position(NULL, now, then) != 0 || now->size != then->size)
        return false;
    for (uint32_t i = 0; i < now->size; i++)
        if (record[i] != old_record[i])
            return false;
    return true;
}

/* Looks for a previous result from `*now` on, and marks it there. Both are in order of id. */
static bool mark_if_present(const airdex_query *query, adx_entry **now, const adx_entry *then)
{
    const adx_results *results = &query->found.results;
    const uint8_t *old_record = adx_results_record(&query->monitor.previous, then);
    for (; *now < results->entries + results->count && adx_entry_has_id(*now); ++*now) {
        const uint8_t *record = adx_results_record(results, *now);
        int order = adx_id_order(record, old_record);
        if (order > 0)
            break;
        if (order == 0) {
            (*now)->change = is_unchanged(*now, record, then, old_record) ? AIRDEX_STAYED : AIRDEX_CHANGED;
            ++*now;
            return true;
        }
    }
    return false;
}

void adx_changes_mark(airdex_query *query)
{
    adx_results *results = &query->found.results;
    adx_results *previous = &query->monitor.previous;
    adx_results_sort(results, adx_by_id);
    adx_results_sort(previous, adx_by_id);
    for (uint32_t i = 0; i < results->count; i++)
        results->entries[i].change = AIRDEX_ENTERED;
    adx_entry *now = results->entries;
    query->monitor.left = 0;
    for (adx_entry *then = previous->entries; then < previous->entries + previous->count; then++) {
        bool has_left = adx_entry_has_id(then) && !mark_if_present(query, &now, then);
        then->change = has_left ? AIRDEX_CHANGED : AIRDEX_STAYED;
        query->monitor.left += has_left;
    }
    adx_results_sort(results, adx_by_key);
    if (query->monitor.left > 0)
        adx_results_sort(previous, by_having_left);
}
