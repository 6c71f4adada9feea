/* A query's cache: the boxes of the slow leaves that this round lacks, and then the leaves that it keeps. */
#include "index_formats/lanes/layout.h"

#include <string.h>

enum { LACKS_MAX = 4 };

typedef struct {
    adx_box box;
    uint32_t near; /* Through adx_coarse. */
} lack;

typedef struct {
    uint32_t turn_cycles;
    uint16_t payload; /* The size of the kept leaves. */
    uint16_t lack_count;
    lack lacks[LACKS_MAX]; /* The nearest first. */
} cache_head;

_Static_assert(sizeof(cache_head) <= ADX_LEAF_CACHE_MIN, "ADX_LEAF_CACHE_MIN is too small");

typedef enum { UNUSED, DUE, USED } leaf_stage;

/* The payload follows. */
typedef struct {
    uint32_t serial;
    uint32_t stage; /* A leaf_stage, for this pass. */
    lanes_update update;
} kept_leaf;

static cache_head *head_of(const adx_search *search)
{
    return (cache_head *)(void *)search->cache;
}

static uint32_t stride(const adx_search *search)
{
    return (uint32_t)sizeof(kept_leaf) + (search->header->payload + 3U) / 4 * 4;
}

static kept_leaf *leaf_at(const adx_search *search, uint32_t offset)
{
    return (kept_leaf *)(void *)(search->cache + sizeof(cache_head) + offset);
}

void adx_lanes_open_round(adx_search *search)
{
    ADX_ASSERT(search->cache_size >= sizeof(cache_head));
    cache_head *head = head_of(search);
    if (head->payload != search->header->payload)
        search->cache_used = 0;
    head->payload = search->header->payload;
    head->lack_count = 0;
}

void adx_lanes_open_pass(adx_search *search)
{
    for (uint32_t at = 0; at < search->cache_used; at += stride(search))
        leaf_at(search, at)->stage = UNUSED;
}

void adx_lanes_note_turn(adx_search *search, uint32_t cycles)
{
    head_of(search)->turn_cycles = cycles;
}

/* The place of a leaf that is gone, or else a free one, or else that of the oldest leaf that this pass has not used. */
static kept_leaf *find_place(adx_search *search, uint32_t serial, uint32_t oldest)
{
    kept_leaf *spare = NULL;
    for (uint32_t at = 0; at < search->cache_used; at += stride(search)) {
        kept_leaf *leaf = leaf_at(search, at);
        if (leaf->serial == serial || leaf->serial - oldest > INT32_MAX)
            return leaf;
        if (leaf->stage == UNUSED && (!spare || leaf->serial - oldest < spare->serial - oldest))
            spare = leaf;
    }
    if (sizeof(cache_head) + search->cache_used + stride(search) > search->cache_size)
        return spare;
    search->cache_used += stride(search);
    return leaf_at(search, search->cache_used - stride(search));
}

void adx_lanes_keep(adx_search *search, uint32_t serial, uint32_t oldest, const uint8_t *payload)
{
    kept_leaf *leaf = find_place(search, serial, oldest);
    if (!leaf)
        return;
    leaf->serial = serial;
    leaf->stage = USED;
    memcpy(leaf + 1, payload, search->header->payload);
}

/* Without room, the two farthest become one. */
static void note_lack(adx_search *search, const adx_box *box)
{
    cache_head *head = head_of(search);
    lack next = {*box, search->is_competitive ? adx_coarse(adx_region_key(&search->region, box, ADX_NEAREST)) : 0};
    for (lack *kept = head->lacks; kept < head->lacks + head->lack_count; kept++) {
        if (next.near < kept->near) {
            lack farther = *kept;
            *kept = next;
            next = farther;
        }
    }
    if (head->lack_count < LACKS_MAX)
        head->lacks[head->lack_count++] = next;
    else
        adx_box_grow(&head->lacks[LACKS_MAX - 1].box, &next.box);
}

lanes_update *adx_lanes_want(adx_search *search, uint32_t serial, const adx_box *box)
{
    for (uint32_t at = 0; at < search->cache_used; at += stride(search)) {
        kept_leaf *leaf = leaf_at(search, at);
        if (leaf->serial != serial)
            continue;
        if (leaf->stage != UNUSED)
            return NULL;
        leaf->stage = DUE;
        return &leaf->update;
    }
    note_lack(search, box);
    return NULL;
}

void adx_lanes_read_due(adx_search *search)
{
    for (uint32_t at = 0; at < search->cache_used; at += stride(search)) {
        kept_leaf *leaf = leaf_at(search, at);
        if (leaf->stage != DUE)
            continue;
        leaf->stage = USED;
        adx_lanes_read_leaf(search, (const uint8_t *)(leaf + 1), &leaf->update);
    }
}

const adx_box *adx_lanes_lacking(const adx_search *search, unsigned index, uint32_t *turn_cycles)
{
    const cache_head *head = head_of(search);
    *turn_cycles = head->turn_cycles;
    bool is_needed = index < head->lack_count && head->lacks[index].near <= adx_coarse(search->region.reach);
    return is_needed ? &head->lacks[index].box : NULL;
}
