/* Writes bits and numbers as they go on air. */
#ifndef ADX_WRITER_H
#define ADX_WRITER_H

#include "index_formats/air/wire/widths.h"

/* Writes into zeroed memory of a fixed size. Past the end it only counts, so it can also measure. */
typedef struct {
    uint8_t *bytes;
    size_t at, end; /* bits */
} adx_writer;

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

/* The counterparts of the readers in bytes.h, box.h and widths.h. */
void adx_put_bits(adx_writer *writer, unsigned width, uint64_t value);
void adx_put_golomb(adx_writer *writer, unsigned order, uint64_t value);
void adx_put_varint(adx_writer *writer, uint64_t value);
void adx_put_signed(adx_writer *writer, int32_t value);
void adx_point_store(uint8_t *bytes, adx_point p);
void adx_put_point(adx_writer *writer, const adx_header *header, adx_point p);
void adx_box_store(uint8_t *bytes, const adx_box *box);

#endif
