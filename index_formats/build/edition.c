#include "index_formats/build/build.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void put_box(adx_writer *writer, const adx_box *box, const adx_space *space)
{
    adx_put_signed(writer, box->x0);
    adx_put_signed(writer, box->y0);
    adx_put_varint(writer, (uint64_t)((int64_t)box->x1 - box->x0 + (box->x0 > box->x1 ? 2 * (int64_t)space->half : 0)));
    adx_put_varint(writer, (uint64_t)((int64_t)box->y1 - box->y0));
}

/* Sections of numbers leave out their trailing zeros, and a section of nothing else is not sent. */
static void put_numbers(adx_writer *writer, unsigned kind, const uint32_t *numbers, size_t count)
{
    while (count > 0 && numbers[count - 1] == 0 && kind <= ADX_SECTION_LAYERS)
        count--;
    adx_writer measure = {0};
    for (size_t i = 0; i < count; i++)
        adx_put_varint(&measure, numbers[i]);
    if (count > 0)
        adx_put_bits(writer, 8, kind << 5 | measure.at / 8);
    for (size_t i = 0; i < count; i++)
        adx_put_varint(writer, numbers[i]);
}

static void put_extension(adx_writer *writer, unsigned tag, const uint8_t *bytes, unsigned size)
{
    adx_put_bits(writer, 8, tag << ADX_EXTENSION_SIZE_BITS | size);
    for (unsigned i = 0; i < size; i++)
        adx_put_bits(writer, 8, bytes[i]);
}

static void put_extensions(adx_writer *writer, const adx_header *header)
{
    if (adx_trust_is_sent(&header->trust))
        put_extension(writer, ADX_EXTENSION_TRUST, header->trust.bytes, ADX_TRUST_BYTES);
    if (header->id_epoch != 0)
        put_extension(writer, ADX_EXTENSION_ID_EPOCH, &header->id_epoch, 1);
    if (header->mmsi_lengths != 0)
        put_extension(writer, ADX_EXTENSION_MMSI_LENGTHS, &(uint8_t){header->mmsi_lengths}, 1);
}

static void put_sections(adx_writer *writer, const adx_header *header)
{
    const adx_layer *layers = header->layout.layers;
    put_numbers(writer, ADX_SECTION_FORMAT, header->parameters, ADX_PARAMETERS);
    put_numbers(
        writer, ADX_SECTION_LAYERS,
        (uint32_t[]){header->layout.lead, layers[2].length, layers[2].copies, layers[1].length, layers[1].copies}, 5);
    if (header->flags & ADX_AREA) {
        adx_writer measure = {0};
        put_box(&measure, &header->area, &header->space);
        adx_put_bits(writer, 8, ADX_SECTION_AREA << 5 | measure.at / 8);
        put_box(writer, &header->area, &header->space);
    }
    if (header->unknown_boxes)
        put_numbers(writer, ADX_SECTION_UNKNOWN, (uint32_t[]){header->unknown_at, header->unknown_boxes}, 2);
    if (header->dictionary)
        put_numbers(writer, ADX_SECTION_CATEGORIES, (uint32_t[]){header->dictionary, header->categories}, 2);
    if (header->packet_us || header->jitter_us)
        put_numbers(writer, ADX_SECTION_TIMING, (uint32_t[]){header->packet_us, header->jitter_us}, 2);
    adx_writer extensions = {0};
    put_extensions(&extensions, header);
    if (extensions.at > 0)
        adx_put_bits(writer, 8, ADX_SECTION_EXTENSIONS << 5 | extensions.at / 8);
    put_extensions(writer, header);
}

/* Writes the fields after the stamp, and returns where they end. */
static uint16_t put_fields(uint8_t *bytes, size_t room, const adx_header *header)
{
    adx_writer writer = adx_writer_over(bytes, room);
    writer.at = (size_t)8 * ADX_STAMP_BYTES;
    adx_put_bits(&writer, 8, (uint8_t)(header->fields_size - ADX_STAMP_BYTES - 1));
    adx_put_bits(&writer, 8, header->format);
    adx_put_varint(&writer, header->flags);
    adx_put_varint(&writer, header->slot_ns);
    adx_put_varint(&writer, header->space.step);
    put_box(&writer, &header->extent, &header->space);
    adx_put_varint(&writer, header->objects);
    adx_put_varint(&writer, header->record_size ? 2U * header->record_size : 2U * header->record_max + 1);
    adx_put_varint(&writer, header->names_size);
    adx_put_varint(&writer, header->index_at - header->layout.head);
    adx_put_varint(&writer, header->layout.layers[0].length);
    adx_put_varint(&writer, header->layout.layers[0].copies);
    adx_put_varint(&writer, header->layout.body);
    put_sections(&writer, header);
    return (uint16_t)(writer.at / 8);
}

/* Lays the cycle out for an index of this length, and a header of the size it has so far. */
static void lay_out(adx_build *build, uint32_t index_length)
{
    adx_header *header = build->header;
    adx_layout *layout = &header->layout;
    layout->layers[1].length = (uint32_t)(build->parts[ADX_PART_SECOND].size / header->payload);
    layout->layers[2].length = (uint32_t)(build->parts[ADX_PART_THIRD].size / header->payload);
    layout->body = (uint32_t)(build->parts[ADX_PART_BODY].size / header->payload);
    layout->lead = (uint32_t)(build->parts[ADX_PART_LEAD].size / header->payload);
    layout->head = adx_ceil_div(header->fields_size + header->names_size, header->payload);
    header->index_at = layout->head + (uint32_t)(build->dictionary.size / header->payload);
    header->unknown_at = (header->index_at + index_length) % ADX_SLOTS_MAX;
    uint32_t front = header->index_at + index_length + (uint32_t)(build->coverage.size / header->payload);
    double rest = layout->body;
    for (unsigned i = 1; i < ADX_LAYERS; i++)
        rest += (double)layout->layers[i].length * layout->layers[i].copies;
    /* A multiple of the third layer's copies puts a header just before each of them. */
    double step = ADX_MAX(layout->layers[2].copies, 1);
    double copies = build->copies ? build->copies : step * fmax(1, round(sqrt(rest / front) / step));
    layout->layers[0] = (adx_layer){front, (uint32_t)fmax(1, fmin(copies, rest))};
}

size_t adx_build_tail_room(adx_build *build, uint32_t index_most)
{
    adx_header *header = build->header;
    header->fields_size = ADX_FIELDS_MAX;
    lay_out(build, index_most);
    /* A shorter index is sent more often: leave a second byte for the count of copies wherever it may be needed. */
    if (header->layout.body > 4096)
        header->layout.layers[0].copies = ADX_MAX(header->layout.layers[0].copies, 128);
    if (header->layout.layers[1].copies && !header->layout.layers[1].length)
        header->layout.layers[1].length = ADX_SLOTS_MAX - 1;
    header->fields_size = put_fields(NULL, 0, header);
    return header->payload - adx_header_tail_at(header);
}

static void put_front(adx_build *build)
{
    adx_header *header = build->header;
    adx_buffer *front = &build->parts[ADX_PART_FRONT];
    put_fields(adx_buffer_extend(front, header->fields_size), header->fields_size, header);
    adx_buffer_append(front, build->world->names, header->names_size);
    adx_buffer_append(front, build->tail.bytes, build->tail.size);
    adx_buffer_pad(front, header->payload);
    adx_buffer_append(front, build->dictionary.bytes, build->dictionary.size);
    adx_buffer_append(front, build->index.bytes, build->index.size);
    adx_buffer_append(front, build->coverage.bytes, build->coverage.size);
}

/* Monitors can use what changed only while the extent stays, so a changing world gets a padded one, and keeps it
 * until an object leaves it or it is four times too wide. */
static adx_box choose_extent(const adx_world *world, const adx_header *before)
{
    adx_box tight = world->count ? ADX_BOX_NONE : (adx_box){0};
    for (uint32_t i = 0; i < world->count; i++) {
        adx_box spot = adx_box_at(world->objects[i].at);
        adx_box_grow(&tight, &spot);
    }
    int64_t span = ADX_MAX(tight.x1 - tight.x0, tight.y1 - tight.y0);
    if (before && (world->count == 0 || adx_box_holds(&before->extent, &tight))) {
        const adx_box *kept = &before->extent;
        if (world->count == 0 || ADX_MAX(kept->x1 - kept->x0, kept->y1 - kept->y0) <= 4 * span + 1024)
            return *kept;
    }
    if (!world->changing)
        return tight;
    int32_t margin = (int32_t)(span / 16) + 64;
    adx_box padded = {tight.x0 - margin, tight.y0 - margin, tight.x1 + margin, tight.y1 + margin};
    adx_box all = adx_space_all(&world->space);
    adx_box_clip(&padded, &all);
    return padded;
}

static uint32_t microseconds_of(uint64_t ns)
{
    return (uint32_t)((ns + 999) / 1000);
}

static adx_header describe(const adx_world *world, const adx_settings *settings, const adx_header *before)
{
    const adx_timing *timing = &settings->timing;
    adx_header header = {
        .slot_ns = timing->slot_ns,
        .packet_us = timing->packet_ns < timing->slot_ns ? microseconds_of(timing->packet_ns) : 0,
        .jitter_us = microseconds_of(timing->jitter_ns),
        .space = world->space,
        .extent = choose_extent(world, before),
        .area = world->flags & ADX_AREA ? world->area : adx_space_all(&world->space),
        .flags = (uint16_t)(world->flags | (adx_is_globe(&world->space) ? ADX_GLOBE : 0) |
                            (world->unknown_count ? ADX_UNKNOWN_BOXES : 0) | (settings->is_narrow ? ADX_NARROW : 0)),
        .objects = world->count,
        .payload = (uint16_t)(settings->bucket - ADX_FRAMING),
        .record_size = (uint16_t)settings->record,
        .record_max = (uint16_t)ADX_MAX(settings->record, 1),
        .names_size = (uint16_t)world->names_size,
        .format = settings->format->reader->id,
        .id_epoch = world->moving.id_epoch,
        .mmsi_lengths = world->mmsi_lengths,
        .trust = world->moving.trust,
    };
    for (uint32_t i = 0; i < world->count; i++)
        header.record_max = ADX_MAX(header.record_max, world->objects[i].size);
    return header;
}

static const char *assemble(adx_build *build)
{
    adx_header *header = build->header;
    static const char too_long[] = "the cycle would pass 16,777,215 buckets; use larger buckets or shorter records";
    if (header->record_size && header->record_max > header->record_size)
        return "a record is longer than the record size";
    if ((uint64_t)header->objects * header->record_size / header->payload >= ADX_SLOTS_MAX)
        return too_long;
    if (!adx_build_dictionary(build))
        return "there are more than 4,096 categories";
    adx_build_coverage(build);
    build->settings->format->build(build);
    uint32_t index_length = adx_buffer_pad(&build->index, header->payload);
    if (header->fields_size == 0)
        adx_build_tail_room(build, index_length);
    lay_out(build, index_length);
    if (!adx_layout_settle(&header->layout))
        return too_long;
    put_front(build);
    return NULL;
}

const char *adx_edition_build(adx_edition *edition, const adx_world *world, const adx_settings *settings,
                              const adx_header *before)
{
    *edition = (adx_edition){.format = settings->format->reader, .header = describe(world, settings, before)};
    bool comparable = before && memcmp(&before->extent, &edition->header.extent, sizeof(adx_box)) == 0;
    adx_build build = {.world = world,
                       .settings = settings,
                       .before = comparable ? before : NULL,
                       .header = &edition->header,
                       .notes = &edition->notes,
                       .parts = edition->parts,
                       .copies = settings->copies};
    const char *fault = assemble(&build);
    adx_buffer_free(&build.index);
    adx_buffer_free(&build.tail);
    adx_buffer_free(&build.dictionary);
    adx_buffer_free(&build.coverage);
    adx_free(build.tags.starts);
    adx_free(build.tags.ids);
    if (fault)
        adx_edition_free(edition);
    return fault;
}

void adx_edition_free(adx_edition *edition)
{
    for (unsigned i = 0; i < ADX_PARTS; i++)
        adx_buffer_free(&edition->parts[i]);
}

void adx_lasting_free(adx_lasting *lasting)
{
    adx_buffer_free(&lasting->whole);
    adx_buffer_free(&lasting->rows);
    adx_buffer_free(&lasting->leaves);
}

int64_t adx_cycle_ms(const adx_header *header)
{
    return (int64_t)(header->slot_ns * header->layout.slots / 1000000);
}

adx_stamp adx_stamp_after(const adx_edition *edition, const adx_stamp *stamp, uint32_t cycles)
{
    adx_stamp later = *stamp;
    later.cycle += cycles;
    later.age = (uint16_t)ADX_MIN((uint64_t)stamp->age + cycles, UINT16_MAX);
    if (edition->format->moving)
        later.time_ms += cycles * adx_cycle_ms(&edition->header);
    return later;
}
