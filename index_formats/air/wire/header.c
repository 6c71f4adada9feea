#include "index_formats/air/wire/header.h"

#include "index_formats/air/wire/frame.h"

#include <string.h>

adx_stamp adx_stamp_read(const uint8_t *payload)
{
    return (adx_stamp){
        .run = (uint64_t)adx_load32(payload, 2) << 32 | adx_load32(payload + 2, 4),
        .cycle = adx_load32(payload + 6, 4),
        .age = (uint16_t)adx_load32(payload + 10, 2),
        .time_ms = (int16_t)adx_load32(payload + 12, 2) * (INT64_C(1) << 32) + adx_load32(payload + 14, 4),
        .unchanged_next_cycle = (payload[18] & 1) != 0,
    };
}

uint32_t adx_header_size(const uint8_t *payload)
{
    return ADX_STAMP_BYTES + 1U + payload[ADX_STAMP_BYTES];
}

/* A corner and two sizes; on the globe the far edge may wrap. */
static adx_box read_box(adx_bits *bits, const adx_space *space)
{
    adx_box all = adx_space_all(space);
    int64_t x0 = adx_bits_signed(bits);
    int64_t y0 = adx_bits_signed(bits);
    int64_t x1 = x0 + adx_bits_upto(bits, (uint32_t)(all.x1 - all.x0));
    int64_t y1 = y0 + adx_bits_upto(bits, INT32_MAX);
    if (x1 > all.x1)
        x1 -= 2 * (int64_t)space->half;
    if (x0 < all.x0 || x0 > all.x1 || x1 > all.x1 || y0 < all.y0 || y1 > all.y1) {
        bits->overrun = true;
        return all;
    }
    return (adx_box){(int32_t)x0, (int32_t)y0, (int32_t)x1, (int32_t)y1};
}

static adx_layer read_layer(adx_bits *bits)
{
    uint32_t length = adx_bits_upto(bits, ADX_SLOTS_MAX);
    return (adx_layer){length, adx_bits_upto(bits, ADX_SLOTS_MAX)};
}

/* A later release may append to an extension. */
static void read_extensions(adx_bits *bits, adx_header *header)
{
    while (bits->at < bits->end) {
        uint32_t tag = adx_bits_take(bits, 8 - ADX_EXTENSION_SIZE_BITS);
        uint32_t size = adx_bits_take(bits, ADX_EXTENSION_SIZE_BITS);
        const uint8_t *bytes = bits->bytes + bits->at / 8;
        if (8 * size > bits->end - bits->at)
            return;
        if (tag == ADX_EXTENSION_TRUST && size >= ADX_TRUST_BYTES)
            memcpy(header->trust.bytes, bytes, ADX_TRUST_BYTES);
        if (tag == ADX_EXTENSION_ID_EPOCH && size > 0)
            header->id_epoch = bytes[0];
        if (tag == ADX_EXTENSION_MMSI_LENGTHS && size > 0)
            header->mmsi_lengths = bytes[0];
        bits->at += 8 * size;
    }
}

static void read_section(adx_bits *bits, uint32_t kind, adx_header *header)
{
    if (kind == ADX_SECTION_FORMAT) {
        for (unsigned i = 0; i < ADX_PARAMETERS && bits->at < bits->end; i++)
            header->parameters[i] = adx_bits_upto(bits, ADX_SLOTS_MAX);
    } else if (kind == ADX_SECTION_LAYERS) {
        header->layout.lead = adx_bits_upto(bits, ADX_SLOTS_MAX);
        for (unsigned i = ADX_LAYERS - 1; i > 0 && bits->at < bits->end; i--)
            header->layout.layers[i] = read_layer(bits);
    } else if (kind == ADX_SECTION_AREA) {
        header->area = read_box(bits, &header->space);
    } else if (kind == ADX_SECTION_UNKNOWN) {
        header->unknown_at = adx_bits_upto(bits, ADX_SLOTS_MAX - 1) % ADX_SLOTS_MAX;
        header->unknown_boxes = (uint16_t)adx_bits_upto(bits, 2 * ADX_UNKNOWN_MAX);
    } else if (kind == ADX_SECTION_CATEGORIES) {
        header->dictionary = (uint16_t)adx_bits_upto(bits, UINT16_MAX);
        header->categories = (uint16_t)adx_bits_upto(bits, ADX_CATEGORIES_MAX);
    } else if (kind == ADX_SECTION_TIMING) {
        header->packet_us = adx_bits_upto(bits, ADX_TIMING_US_MAX);
        header->jitter_us = adx_bits_upto(bits, ADX_TIMING_US_MAX);
    } else if (kind == ADX_SECTION_EXTENSIONS) {
        read_extensions(bits, header);
    }
}

static bool read_sections(adx_bits *bits, adx_header *header)
{
    while (bits->at < bits->end) {
        uint32_t kind = adx_bits_take(bits, 3);
        uint32_t size = adx_bits_take(bits, 5);
        if (size * 8 > bits->end - bits->at)
            return kind > ADX_SECTION_CATEGORIES; /* The later kinds may lie beyond what is kept of the header. */
        adx_bits section = adx_bits_over(bits->bytes + bits->at / 8, size);
        read_section(&section, kind, header);
        if (section.overrun)
            return false;
        bits->at += size * 8;
    }
    return true;
}

static bool is_sound(adx_header *header)
{
    adx_layout *layout = &header->layout;
    layout->head = adx_ceil_div(header->fields_size + header->names_size, header->payload);
    header->index_at += layout->head;
    uint32_t index_end = header->unknown_boxes ? header->unknown_at : layout->layers[0].length;
    return adx_layout_settle(layout) && header->slot_ns > 0 && header->slot_ns < UINT64_C(1) << 38 &&
           header->extent.x0 <= header->extent.x1 &&
           header->dictionary <=
               (layout->layers[1].length ? layout->layers[1].length : header->index_at - layout->head) &&
           header->index_at <= index_end && index_end + (header->unknown_boxes ? 2 : 0) <= layout->layers[0].length;
}

bool adx_header_read(const uint8_t *fields, size_t size, uint16_t payload, adx_header *header)
{
    adx_bits bits = adx_bits_over(fields, size);
    bits.at = 8 * (ADX_STAMP_BYTES + 1);
    *header = (adx_header){.payload = payload, .fields_size = (uint16_t)adx_header_size(fields)};
    header->format = (uint8_t)adx_bits_take(&bits, 8);
    uint32_t flags = adx_bits_upto(&bits, UINT32_MAX);
    header->flags = (uint16_t)ADX_MIN(flags, UINT16_MAX);
    header->slot_ns = adx_bits_varint(&bits);
    if (!adx_space_init(&header->space, header->flags & ADX_GLOBE, adx_bits_upto(&bits, UINT32_MAX)))
        return false;
    header->area = adx_space_all(&header->space);
    header->extent = read_box(&bits, &header->space);
    header->objects = adx_bits_upto(&bits, ADX_OBJECTS_MAX);
    uint32_t record = adx_bits_upto(&bits, 2 * ADX_RECORD_MAX + 1);
    header->record_max = (uint16_t)(record / 2);
    header->record_size = record % 2 ? 0 : header->record_max;
    header->names_size = (uint16_t)adx_bits_upto(&bits, INT16_MAX);
    header->index_at = adx_bits_upto(&bits, ADX_SLOTS_MAX);
    header->layout.layers[0] = read_layer(&bits);
    header->layout.body = adx_bits_upto(&bits, ADX_SLOTS_MAX);
    return !bits.overrun && read_sections(&bits, header) && is_sound(header);
}
