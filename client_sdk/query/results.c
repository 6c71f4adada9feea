#include "client_sdk/query/results.h"

#include <string.h>

#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))

_Static_assert(sizeof(adx_entry) == 32, "AIRDEX_QUERY_SIZE counts 32 bytes an entry");

void adx_results_clear(adx_results *results, uint32_t stride)
{
    results->count = results->gap = results->cells = results->free_cell = 0;
    results->stride = stride;
}

static void move_gap(adx_results *results, uint32_t index)
{
    size_t width = results->capacity - results->count;
    adx_entry *entries = results->entries;
    if (index < results->gap)
        memmove(entries + index + width, entries + index, (results->gap - index) * sizeof *entries);
    else
        memmove(entries + results->gap, entries + results->gap + width, (index - results->gap) * sizeof *entries);
    results->gap = index;
}

/* Free cells are linked through their first bytes. A stride of less than that means that cells are not in use. */
adx_entry *adx_results_insert(adx_results *results, uint32_t index, const adx_entry *entry)
{
    move_gap(results, index);
    adx_entry *inserted = &results->entries[results->gap++];
    results->count++;
    *inserted = *entry;
    if (results->stride < sizeof results->free_cell)
        return inserted;
    inserted->cell = results->free_cell ? results->free_cell - 1 : results->cells++;
    if (results->free_cell)
        memcpy(&results->free_cell, adx_results_record(results, inserted), sizeof results->free_cell);
    return inserted;
}

void adx_results_remove(adx_results *results, uint32_t index)
{
    move_gap(results, index + 1);
    const adx_entry *removed = &results->entries[--results->gap];
    results->count--;
    if (results->stride < sizeof results->free_cell)
        return;
    memcpy(adx_results_record(results, removed), &results->free_cell, sizeof results->free_cell);
    results->free_cell = removed->cell + 1;
}

static void sift(adx_results *results, uint32_t at, uint32_t count, adx_compare compare)
{
    adx_entry *entries = results->entries;
    adx_entry sinking = entries[at];
    for (uint32_t child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && compare(results, &entries[child], &entries[child + 1]) < 0;
        if (compare(results, &sinking, &entries[child]) >= 0)
            break;
        entries[at] = entries[child];
    }
    entries[at] = sinking;
}

void adx_results_sort(adx_results *results, adx_compare compare)
{
    move_gap(results, results->count);
    for (uint32_t i = results->count / 2; i-- > 0;)
        sift(results, i, results->count, compare);
    for (uint32_t count = results->count; count-- > 1;) {
        adx_entry greatest = results->entries[0];
        results->entries[0] = results->entries[count];
        results->entries[count] = greatest;
        sift(results, 0, count, compare);
    }
}

uint32_t adx_results_find(const adx_results *results, const adx_entry *entry, adx_compare compare)
{
    uint32_t low = 0;
    for (uint32_t high = results->count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (compare(results, adx_results_at(results, middle), entry) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

int adx_by_ordinal(const adx_results *results, const adx_entry *a, const adx_entry *b)
{
    (void)results;
    return a->carried != b->carried ? ORDER(b->carried, a->carried) : ORDER(a->ordinal, b->ordinal);
}

int adx_by_key(const adx_results *results, const adx_entry *a, const adx_entry *b)
{
    (void)results;
    return a->key != b->key           ? ORDER(a->key, b->key)
           : a->station != b->station ? ORDER(a->station, b->station)
                                      : ORDER(a->ordinal, b->ordinal);
}

int adx_by_position(const adx_results *results, const adx_entry *a, const adx_entry *b)
{
    (void)results;
    return a->at.y != b->at.y ? ORDER(a->at.y, b->at.y) : ORDER(a->at.x, b->at.x);
}

int adx_id_order(const uint8_t *a, const uint8_t *b)
{
    for (; *a && *a == *b; a++)
        b++;
    return *a - *b;
}

int adx_by_id(const adx_results *results, const adx_entry *a, const adx_entry *b)
{
    if (!adx_entry_has_id(a) || !adx_entry_has_id(b))
        return ORDER(adx_entry_has_id(b), adx_entry_has_id(a));
    return adx_id_order(adx_results_record(results, a), adx_results_record(results, b));
}
