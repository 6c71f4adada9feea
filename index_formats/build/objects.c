/* Putting objects in order, and their records on air. */
#include "index_formats/air/geometry/hilbert.h"
#include "index_formats/build/build.h"

#include <stdlib.h>
#include <string.h>

enum { DIGIT = 11, NUMBER_BITS = 24, KEY_BITS = 64 - NUMBER_BITS, READ_AHEAD = 16 };

void adx_build_fix_record_size(adx_build *build)
{
    build->header->record_size = build->header->record_max;
}

void adx_build_records(adx_build *build, const uint32_t *objects, uint32_t count)
{
    const adx_world *world = build->world;
    adx_buffer *body = &build->parts[ADX_PART_BODY];
    size_t size = build->header->record_size;
    uint8_t *out = adx_buffer_extend(body, size * count);
    for (uint32_t i = 0; i < count; i++) {
        if (i + 2 * READ_AHEAD < count) {
            __builtin_prefetch(&world->objects[objects[i + 2 * READ_AHEAD]]);
            __builtin_prefetch(world->records + world->objects[objects[i + READ_AHEAD]].record);
        }
        const adx_object *object = &world->objects[objects[i]];
        memcpy(out + i * size, world->records + object->record, object->size);
    }
    adx_buffer_pad(body, build->header->payload);
}

uint64_t *adx_sort_bits(uint64_t *items, size_t count, unsigned low, unsigned high)
{
    uint64_t *spare = adx_realloc(NULL, count, sizeof *spare);
    for (unsigned shift = low; shift < high; shift += DIGIT) {
        uint32_t starts[1 << DIGIT] = {0};
        uint64_t mask = (1U << ADX_MIN(DIGIT, high - shift)) - 1;
        for (size_t i = 0; i < count; i++)
            starts[items[i] >> shift & mask]++;
        for (uint32_t digit = 0, sum = 0; digit <= mask; digit++) {
            sum += starts[digit];
            starts[digit] = sum - starts[digit];
        }
        for (size_t i = 0; i < count; i++)
            spare[starts[items[i] >> shift & mask]++] = items[i];
        uint64_t *sorted = spare;
        spare = items;
        items = sorted;
    }
    adx_free(spare);
    return items;
}

uint32_t *adx_build_hilbert_order(const adx_build *build)
{
    const adx_world *world = build->world;
    adx_curve curve = adx_curve_over(&build->header->extent);
    uint64_t *items = adx_realloc(NULL, world->count, sizeof *items);
    for (uint32_t i = 0; i < world->count; i++)
        items[i] = i;
    /* An item is part of a value above the object's number; a long value takes two rounds, its low part first. */
    for (unsigned done = 0; done < 2 * curve.order; done += KEY_BITS) {
        for (uint32_t i = 0; i < world->count; i++) {
            uint64_t number = items[i] % (1U << NUMBER_BITS);
            items[i] = adx_curve_value(&curve, world->objects[number].at) >> done << NUMBER_BITS | number;
        }
        items =
            adx_sort_bits(items, world->count, NUMBER_BITS, NUMBER_BITS + ADX_MIN(KEY_BITS, 2 * curve.order - done));
    }
    uint32_t *order = adx_realloc(NULL, world->count, sizeof *order);
    for (uint32_t i = 0; i < world->count; i++)
        order[i] = (uint32_t)(items[i] % (1U << NUMBER_BITS));
    adx_free(items);
    return order;
}
