#include "index_formats/build/buffer.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *or_stop(void *memory)
{
    if (!memory) {
        fputs("airdex: out of memory\n", stderr);
        _Exit(1);
    }
    return memory;
}

void *adx_alloc(size_t count, size_t size)
{
    return or_stop(calloc(ADX_MAX(count, 1), ADX_MAX(size, 1)));
}

void *adx_realloc(void *memory, size_t count, size_t size)
{
    return or_stop(count <= SIZE_MAX / size ? realloc(memory, ADX_MAX(count * size, 1)) : NULL);
}

void *adx_grow(void *items, size_t count, size_t *capacity, size_t size)
{
    if (count < *capacity)
        return items;
    *capacity = 2 * count + 16;
    return adx_realloc(items, *capacity, size);
}

static uint8_t *reserve(adx_buffer *buffer, size_t size)
{
    if (!buffer->bytes || size > buffer->capacity - buffer->size) {
        buffer->capacity = ADX_MAX(2 * buffer->capacity, buffer->size + size + 64);
        buffer->bytes = adx_realloc(buffer->bytes, buffer->capacity, 1);
    }
    buffer->size += size;
    return buffer->bytes + buffer->size - size;
}

uint8_t *adx_buffer_extend(adx_buffer *buffer, size_t size)
{
    return memset(reserve(buffer, size), 0, size);
}

void adx_buffer_append(adx_buffer *buffer, const void *bytes, size_t size)
{
    if (size > 0)
        memcpy(reserve(buffer, size), bytes, size);
}

uint32_t adx_buffer_pad(adx_buffer *buffer, size_t unit)
{
    adx_buffer_extend(buffer, (unit - buffer->size % unit) % unit);
    return (uint32_t)(buffer->size / unit);
}

void adx_buffer_free(adx_buffer *buffer)
{
    free(buffer->bytes);
    *buffer = (adx_buffer){0};
}

void adx_put_bits(adx_writer *writer, unsigned width, uint64_t value)
{
    size_t at = writer->at += width;
    if (at > writer->end || width == 0)
        return;
    uint8_t *byte = writer->bytes + (at - 1) / 8;
    unsigned spare = (unsigned)-at % 8;
    *byte |= (uint8_t)(value << spare);
    for (value >>= 8 - spare; value != 0; value >>= 8)
        *--byte |= (uint8_t)value;
}

void adx_put_golomb(adx_writer *writer, unsigned order, uint64_t value)
{
    adx_put_bits(writer, adx_golomb_bits(value, order), value + (UINT64_C(1) << order));
}

void adx_put_varint(adx_writer *writer, uint64_t value)
{
    for (unsigned groups = adx_width(value >> 1) / 7; groups > 0; groups--)
        adx_put_bits(writer, 8, 0x80 | (value >> 7 * groups & 0x7F));
    adx_put_bits(writer, 8, value & 0x7F);
}

void adx_put_signed(adx_writer *writer, int32_t value)
{
    adx_put_varint(writer, (uint64_t)(value < 0 ? -2 * (int64_t)value - 1 : 2 * (int64_t)value));
}

void adx_point_store(uint8_t *bytes, adx_point p)
{
    adx_store(bytes, 4, (uint32_t)p.x);
    adx_store(bytes + 4, 4, (uint32_t)p.y);
}

void adx_box_store(uint8_t *bytes, const adx_box *box)
{
    adx_point_store(bytes, (adx_point){box->x0, box->y0});
    adx_point_store(bytes + 8, (adx_point){box->x1, box->y1});
}
