#include "index_formats/memory/heap.h"

#include <stdlib.h>

enum { FIRST_SLOTS = 64 };

static _Thread_local adx_heap *entered;
static void (*end_program_for_memory)(void);

void adx_heap_enter(adx_heap *heap)
{
    heap->outer = entered;
    entered = heap;
}

void adx_heap_leave(adx_heap *heap)
{
    ADX_ASSERT(entered == heap);
    entered = heap->outer;
}

void adx_heap_free(adx_heap *heap)
{
    for (size_t slot = 0; slot < heap->slot_count; slot++)
        free(heap->blocks[slot]);
    free(heap->blocks);
    heap->blocks = NULL;
    heap->block_count = heap->slot_count = 0;
}

void adx_on_out_of_memory(void (*end_program)(void))
{
    end_program_for_memory = end_program;
}

void *adx_or_out_of_memory(void *memory)
{
    if (memory)
        return memory;
#ifndef __wasi__
    if (entered)
        longjmp(entered->escape, 1);
#endif
    end_program_for_memory();
    __builtin_unreachable();
}

static size_t home_of(const adx_heap *heap, const void *block)
{
    uint64_t hash = (uint64_t)(uintptr_t)block * UINT64_C(0x9E3779B97F4A7C15);
    return (size_t)(hash >> 32) & (heap->slot_count - 1);
}

/* The slot that has the block, or else the free slot where it belongs. */
static size_t slot_of(const adx_heap *heap, const void *block)
{
    size_t slot = home_of(heap, block);
    while (heap->blocks[slot] && heap->blocks[slot] != block)
        slot = (slot + 1) & (heap->slot_count - 1);
    return slot;
}

/* The list grows before a block is allocated, so that no block is ever missing from it. */
static void make_room_for_block(adx_heap *heap)
{
    if (2 * (heap->block_count + 1) <= heap->slot_count)
        return;
    void **old_blocks = heap->blocks;
    size_t old_count = heap->slot_count;
    size_t count = ADX_MAX(2 * old_count, FIRST_SLOTS);
    heap->blocks = adx_or_out_of_memory(calloc(count, sizeof *heap->blocks));
    heap->slot_count = count;
    for (size_t slot = 0; slot < old_count; slot++)
        if (old_blocks[slot])
            heap->blocks[slot_of(heap, old_blocks[slot])] = old_blocks[slot];
    free(old_blocks);
}

static void list_block(adx_heap *heap, void *block)
{
    heap->blocks[slot_of(heap, block)] = block;
    heap->block_count++;
}

/* Later blocks close the gap, so that no search stops short. */
static void unlist_slot(adx_heap *heap, size_t gap)
{
    size_t mask = heap->slot_count - 1;
    ADX_ASSERT(heap->blocks[gap]);
    for (size_t slot = (gap + 1) & mask; heap->blocks[slot]; slot = (slot + 1) & mask) {
        if (((slot - home_of(heap, heap->blocks[slot])) & mask) >= ((slot - gap) & mask)) {
            heap->blocks[gap] = heap->blocks[slot];
            gap = slot;
        }
    }
    heap->blocks[gap] = NULL;
    heap->block_count--;
}

void *adx_alloc(size_t count, size_t size)
{
    if (entered)
        make_room_for_block(entered);
    void *block = adx_or_out_of_memory(calloc(ADX_MAX(count, 1), ADX_MAX(size, 1)));
    if (entered)
        list_block(entered, block);
    return block;
}

void *adx_realloc(void *memory, size_t count, size_t size)
{
    adx_heap *heap = entered;
    if (count > SIZE_MAX / size)
        return adx_or_out_of_memory(NULL);
    if (heap)
        make_room_for_block(heap);
    bool is_listed = heap && memory;
    size_t old_slot = is_listed ? slot_of(heap, memory) : 0;
    void *block = adx_or_out_of_memory(realloc(memory, ADX_MAX(count * size, 1)));
    if (is_listed)
        unlist_slot(heap, old_slot);
    if (heap)
        list_block(heap, block);
    return block;
}

void adx_free(void *memory)
{
    if (entered && memory)
        unlist_slot(entered, slot_of(entered, memory));
    free(memory);
}
