#include "index_formats/build/writer.h"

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

void adx_put_point(adx_writer *writer, const adx_header *header, adx_point p)
{
    if (adx_is_narrow(header)) {
        adx_put_bits(writer, adx_axis_bits(header, true), (uint32_t)(p.x - header->extent.x0));
        adx_put_bits(writer, adx_axis_bits(header, false), (uint32_t)(p.y - header->extent.y0));
        return;
    }
    ADX_ASSERT(writer->at % 8 == 0 && writer->at + 64 <= writer->end);
    adx_point_store(writer->bytes + writer->at / 8, p);
    writer->at += 64;
}

void adx_box_store(uint8_t *bytes, const adx_box *box)
{
    adx_point_store(bytes, (adx_point){box->x0, box->y0});
    adx_point_store(bytes + 8, (adx_point){box->x1, box->y1});
}
