/* A growing array of bytes. */
#ifndef ADX_BUFFER_H
#define ADX_BUFFER_H

#include "index_formats/memory/heap.h"

typedef struct {
    uint8_t *bytes;
    size_t size, capacity;
} adx_buffer;

/* Keeps memory until the process ends. Call it from one thread only. */
void *adx_keep(void *memory);
/* Makes room for one more item in an array that doubles. */
void *adx_grow(void *items, size_t count, size_t *capacity, size_t size);

/* Adds `size` zero bytes and returns them. */
uint8_t *adx_buffer_extend(adx_buffer *buffer, size_t size);
void adx_buffer_append(adx_buffer *buffer, const void *bytes, size_t size);
/* Pads with zeros to a multiple of `unit`, and returns how many units there are. */
uint32_t adx_buffer_pad(adx_buffer *buffer, size_t unit);
void adx_buffer_free(adx_buffer *buffer);

#endif
