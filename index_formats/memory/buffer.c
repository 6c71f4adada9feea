#include "index_formats/memory/buffer.h"

#include <string.h>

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
    adx_free(buffer->bytes);
    *buffer = (adx_buffer){0};
}

void *adx_keep(void *memory)
{
    static void **kept;
    static size_t count;
    static size_t capacity;
    kept = adx_grow(kept, count, &capacity, sizeof *kept);
    return kept[count++] = memory;
}
