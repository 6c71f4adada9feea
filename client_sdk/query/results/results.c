#include "client_sdk/query/results.h"

#include <string.h>

_Static_assert(sizeof(adx_entry) == 32, "AIRDEX_QUERY_SIZE counts 32 bytes an entry");

adx_entry *adx_results_at(const adx_results *results, uint32_t index)
{
    return &results->entries[index < results->gap ? index : index + (results->capacity - results->count)];
}

uint8_t *adx_results_record(const adx_results *results, const adx_entry *entry)
{
    return results->records + (size_t)entry->bin * results->stride;
}

bool adx_entry_has_id(const adx_entry *entry)
{
    return entry->state == ADX_WHOLE || entry->state == ADX_TRUNCATED;
}

adx_entry adx_entry_of(const adx_candidate *candidate, uint64_t key)
{
    adx_entry entry = {.key = key,
                       .at = candidate->position,
                       .ordinal = candidate->ordinal & 0xFFFFFF,
                       .placement = candidate->placement & 3U};
    if (candidate->placement == ADX_IN_LEAF) {
        entry.velocity = candidate->velocity & 0xFFFFFF;
        entry.confidence = candidate->confidence;
        entry.age = candidate->age;
    } else {
        entry.address = candidate->address & 0x1FFFFFF;
        entry.offset = candidate->at & 0x7FF;
    }
    return entry;
}

void adx_results_truncate(adx_results *results, uint32_t count)
{
    ADX_ASSERT(results->gap == results->count && count <= results->count);
    results->count = results->gap = count;
}

void adx_results_clear(adx_results *results, uint32_t stride)
{
    results->count = results->gap = results->bins = results->free_bin = 0;
    results->stride = stride;
}

static void move_gap(adx_results *results, uint32_t index)
{
    adx_entry *before = results->entries;
    adx_entry *after = before + (results->capacity - results->count);
    if (before == after)
        results->gap = index;
    while (results->gap != index) {
        bool goes_down = results->gap > index;
        uint32_t at = goes_down ? --results->gap : results->gap++;
        const adx_entry *from = goes_down ? before : after;
        adx_entry *to = goes_down ? after : before;
        to[at] = from[at];
    }
}

/* Free bins are linked through their first bytes. With a smaller stride, bins are not handed out. */
adx_entry *adx_results_insert(adx_results *results, uint32_t index, const adx_entry *entry)
{
    ADX_ASSERT(results->count < results->capacity && index <= results->count);
    move_gap(results, index);
    adx_entry *inserted = &results->entries[results->gap++];
    results->count++;
    *inserted = *entry;
    if (results->stride < ADX_STRIDE_MIN)
        return inserted;
    uint32_t bin = results->free_bin - 1;
    if (results->free_bin == 0)
        bin = results->bins++;
    else
        memcpy(&results->free_bin, results->records + (size_t)bin * results->stride, sizeof results->free_bin);
    inserted->bin = bin & ADX_BIN_MAX;
    return inserted;
}

void adx_results_remove(adx_results *results, uint32_t index)
{
    ADX_ASSERT(index < results->count);
    move_gap(results, index + 1);
    const adx_entry *removed = &results->entries[--results->gap];
    results->count--;
    if (results->stride < ADX_STRIDE_MIN)
        return;
    memcpy(adx_results_record(results, removed), &results->free_bin, sizeof results->free_bin);
    results->free_bin = removed->bin + 1U;
}

static void sift(adx_results *results, uint32_t at, uint32_t count, adx_compare compare)
{
    adx_entry *entries = results->entries;
    adx_entry sinking = entries[at];
    for (uint32_t child; (child = 2 * at + 1) < count; at = child) {
        if (child + 1 < count && compare(results, &entries[child], &entries[child + 1]) < 0)
            child++;
        if (compare(results, &sinking, &entries[child]) >= 0)
            break;
        entries[at] = entries[child];
    }
    entries[at] = sinking;
}

/* A heap sort: it builds the heap from `unheaped` down, and then moves the greatest to the end until one is left. */
void adx_results_sort(adx_results *results, adx_compare compare)
{
    move_gap(results, results->count);
    uint32_t count = results->count;
    for (uint32_t unheaped = count / 2; count > 1; sift(results, unheaped, count, compare)) {
        if (unheaped > 0) {
            unheaped--;
            continue;
        }
        count--;
        adx_entry greatest = results->entries[0];
        results->entries[0] = results->entries[count];
        results->entries[count] = greatest;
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
    if (a->carried != b->carried)
        return b->carried - a->carried;
    return a->ordinal - b->ordinal;
}

int adx_by_key(const adx_results *results, const adx_entry *a, const adx_entry *b)
{
    (void)results;
    if (a->key != b->key)
        return a->key < b->key ? -1 : 1;
    if (a->station != b->station)
        return a->station - b->station;
    return a->ordinal - b->ordinal;
}

/* Two coordinates of one space are less than 2^31 apart. */
int adx_by_position(const adx_results *results, const adx_entry *a, const adx_entry *b)
{
    (void)results;
    return a->at.y != b->at.y ? a->at.y - b->at.y : a->at.x - b->at.x;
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
        return adx_entry_has_id(b) - adx_entry_has_id(a);
    return adx_id_order(adx_results_record(results, a), adx_results_record(results, b));
}
