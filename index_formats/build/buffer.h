/* A growing array of bytes that can also be written bit by bit. */
#ifndef ADX_BUFFER_H
#define ADX_BUFFER_H

#include "index_formats/air/box.h"

typedef struct {
    uint8_t *bytes;
    size_t size, capacity;
} adx_buffer;

/* Writes into zeroed memory of a fixed size. Past the end it only counts, so it can also measure. */
typedef struct {
    uint8_t *bytes;
    size_t at, end; /* bits */
} adx_writer;

/* Hosts cannot go on without memory: these say so and end the process. New memory is zeroed by adx_alloc only. */
void *adx_alloc(size_t count, size_t size);
void *adx_realloc(void *memory, size_t count, size_t size);
/* Makes room for one more item in an array that doubles. */
void *adx_grow(void *items, size_t count, size_t *capacity, size_t size);

/* Adds `size` zero bytes and returns them. */
uint8_t *adx_buffer_extend(adx_buffer *buffer, size_t size);
void adx_buffer_append(adx_buffer *buffer, const void *bytes, size_t size);
/* Pads with zeros to a multiple of `unit`, and returns how many units there are. */
uint32_t adx_buffer_pad(adx_buffer *buffer, size_t unit);
void adx_buffer_free(adx_buffer *buffer);

static inline adx_writer adx_writer_over(uint8_t *bytes, size_t size)
{
    return (adx_writer){bytes, 0, size * 8};
}

static inline bool adx_writer_fits(const adx_writer *writer)
{
    return writer->at <= writer->end;
}

static inline unsigned adx_golomb_bits(uint64_t value, unsigned order)
{
    return 2 * adx_width((value >> order) + 1) - 1 + order;
}

/* The counterparts of the readers in bytes.h and box.h. */
void adx_put_bits(adx_writer *writer, unsigned width, uint64_t value);
void adx_put_golomb(adx_writer *writer, unsigned order, uint64_t value);
void adx_put_varint(adx_writer *writer, uint64_t value);
void adx_put_signed(adx_writer *writer, int32_t value);
void adx_point_store(uint8_t *bytes, adx_point p);
void adx_box_store(uint8_t *bytes, const adx_box *box);

#endif
