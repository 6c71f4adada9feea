/* One leaf: its objects' positions as gaps along a Hilbert curve, and their records. */
#include "index_formats/pack/build.h"

#include <string.h>

typedef struct {
    uint64_t value;
    uint32_t object;
    uint32_t advance; /* buckets from where the record before it starts */
    bool flag;        /* of a record that is the first to start in its bucket; see the wire format */
} entry;

typedef struct {
    const adx_build *build;
    entry entries[PACK_LEAF_MAX];
    uint32_t count;
    unsigned order;
} leaf;

/* Spreads the entries by their top bits, which leaves little for an insertion sort to do. */
static void sort_entries(leaf *l, const pack_item *items, const adx_box *tight)
{
    enum { BINS = 256 };
    uint64_t values[PACK_LEAF_MAX];
    uint16_t starts[BINS + 1] = {0};
    unsigned shift = 2 * l->order - ADX_MIN(2 * l->order, 8);
    for (uint32_t i = 0; i < l->count; i++) {
        __builtin_prefetch(&l->build->world->objects[items[i].object]);
        values[i] =
            adx_hilbert_value(l->order, (uint32_t)(items[i].at.x - tight->x0), (uint32_t)(items[i].at.y - tight->y0));
        starts[(values[i] >> shift) + 1]++;
    }
    for (unsigned bin = 0; bin < BINS; bin++)
        starts[bin + 1] = (uint16_t)(starts[bin + 1] + starts[bin]);
    for (uint32_t i = 0; i < l->count; i++)
        l->entries[starts[values[i] >> shift]++] = (entry){.value = values[i], .object = items[i].object};
    for (uint32_t i = 0; i < l->count; i++) {
        entry moved = l->entries[i];
        __builtin_prefetch(l->build->world->records + l->build->world->objects[moved.object].record);
        uint32_t at = i;
        for (; at > 0; at--) {
            const entry *before = &l->entries[at - 1];
            if (before->value < moved.value || (before->value == moved.value && before->object < moved.object))
                break;
            l->entries[at] = *before;
        }
        l->entries[at] = moved;
    }
}

static uint64_t gap(const leaf *l, uint32_t i)
{
    return l->entries[i].value - (i ? l->entries[i - 1].value : 0);
}

/* The best order is at the median width of the gaps or just below it. */
static unsigned choose_gap_order(const leaf *l)
{
    uint32_t widths[64] = {0};
    for (uint32_t i = 0; i < l->count; i++)
        widths[adx_width(gap(l, i))]++;
    unsigned median = 0;
    for (uint32_t seen = widths[0]; 2 * seen < l->count;)
        seen += widths[++median];
    unsigned least = median - ADX_MIN(median, 2);
    uint32_t bits[3] = {0};
    for (uint32_t i = 0; i < l->count; i++)
        for (unsigned step = 0; step < 3; step++)
            bits[step] += adx_golomb_bits(gap(l, i), least + step);
    unsigned best = bits[0] < bits[1] ? 0 : 1;
    return ADX_MIN(least + (bits[2] < bits[best] ? 2 : best), 60);
}

static const adx_object *object_of(const leaf *l, uint32_t i)
{
    return &l->build->world->objects[l->entries[i].object];
}

static void append_record(const leaf *l, uint32_t i, adx_buffer *out)
{
    adx_buffer_append(out, l->build->world->records + object_of(l, i)->record, object_of(l, i)->size);
}

static void write_plain_records(leaf *l, adx_buffer *body)
{
    const adx_header *header = l->build->header;
    size_t start = body->size;
    for (uint32_t i = 0, bucket = 0; i < l->count; i++) {
        uint32_t offset = (uint32_t)(body->size - start);
        l->entries[i].advance = offset / header->payload - bucket;
        l->entries[i].flag = offset % header->payload != 0;
        bucket += l->entries[i].advance;
        append_record(l, i, body);
        if (header->record_size)
            adx_buffer_extend(body, header->record_size - (size_t)object_of(l, i)->size);
    }
}

/* Fills one bucket, or more for a long record, from entry `first` on. Returns how many records went in. */
static uint32_t write_block(leaf *l, uint32_t first, adx_buffer *body, adx_buffer *text)
{
    const adx_settings *settings = l->build->settings;
    size_t payload = l->build->header->payload;
    uint8_t block[ADX_BUCKET_MAX];
    uint8_t trial[ADX_BUCKET_MAX];
    uint32_t plain = 0;
    uint32_t packed = 0;
    size_t plain_size = 0;
    size_t packed_size = 0;
    text->size = 0;
    for (uint32_t count = 1; first + count <= l->count && count <= ADX_MAX(plain, packed) + 2; count++) {
        append_record(l, first + count - 1, text);
        if (count == 1 || text->size <= payload) {
            plain = count;
            plain_size = text->size;
        }
        size_t size = text->size > payload && text->size <= ADX_BLOCK_TEXT_MAX
                          ? settings->compress(settings->compressor, text->bytes, text->size, trial, payload - 2)
                          : 0;
        if (size > 0) {
            packed = count;
            packed_size = size;
            memcpy(block, trial, size);
        }
    }
    l->entries[first].flag = packed >= plain;
    if (packed >= plain)
        adx_store(adx_buffer_extend(body, 2), 2, packed_size);
    adx_buffer_append(body, packed >= plain ? block : text->bytes, packed >= plain ? packed_size : plain_size);
    adx_buffer_pad(body, payload);
    return ADX_MAX(plain, packed);
}

static void write_compressed_records(leaf *l, adx_buffer *body)
{
    adx_buffer text = {0};
    size_t before = body->size;
    for (uint32_t i = 0; i < l->count;) {
        l->entries[i].advance = (uint32_t)((body->size - before) / l->build->header->payload);
        before = body->size;
        i += write_block(l, i, body, &text);
    }
    adx_buffer_free(&text);
}

static void put_place(adx_writer *writer, const adx_header *header, const entry *e, bool first)
{
    for (uint32_t i = 0; i < e->advance; i++)
        adx_put_bits(writer, 1, 1);
    if (!first)
        adx_put_bits(writer, 1, 0);
    if (e->advance > 0 || (first && (header->flags & ADX_COMPRESSED)))
        adx_put_bits(writer, 1, e->flag);
}

static void put_tags(adx_writer *writer, const adx_tags *tags, uint32_t object)
{
    uint32_t count = tags->starts[object + 1] - tags->starts[object];
    for (uint32_t i = 0; i < (count > PACK_TAGS_MAX ? 1 : count); i++) {
        adx_put_bits(writer, 1, 1);
        adx_put_golomb(writer, PACK_ORDER_TAG,
                       count > PACK_TAGS_MAX ? PACK_SEE_RECORD : tags->ids[tags->starts[object] + i] + 1U);
    }
    adx_put_bits(writer, 1, 0);
}

/* The objects whose lists of tags a later one may repeat. */
typedef struct {
    uint32_t objects[PACK_LISTS_MAX], count;
} lists;

static void put_list(adx_writer *writer, const adx_tags *tags, uint32_t object, lists *earlier)
{
    size_t size = (tags->starts[object + 1] - tags->starts[object]) * sizeof *tags->ids;
    for (uint32_t i = 0; i < earlier->count; i++) {
        const uint32_t *other = &tags->starts[earlier->objects[i]];
        if ((other[1] - other[0]) * sizeof *tags->ids == size &&
            (size == 0 || memcmp(tags->ids + other[0], tags->ids + tags->starts[object], size) == 0)) {
            adx_put_bits(writer, 1 + adx_width(earlier->count - 1), i);
            return;
        }
    }
    adx_put_bits(writer, 1, 1);
    put_tags(writer, tags, object);
    if (earlier->count < PACK_LISTS_MAX)
        earlier->objects[earlier->count++] = object;
}

static void put_entries(adx_writer *writer, const leaf *l)
{
    const adx_header *header = l->build->header;
    unsigned gap_order = choose_gap_order(l);
    lists earlier;
    earlier.count = 0;
    adx_put_bits(writer, 5, l->order);
    adx_put_bits(writer, 6, gap_order);
    for (uint32_t i = 0; i < l->count; i++) {
        adx_put_golomb(writer, gap_order, gap(l, i));
        if (header->flags & ADX_CHANGES)
            adx_put_bits(writer, 1, object_of(l, i)->unchanged);
        if (header->record_size == 0)
            put_place(writer, header, &l->entries[i], i == 0);
        if (header->flags & ADX_CATEGORISED)
            put_list(writer, &l->build->tags, l->entries[i].object, &earlier);
    }
}

size_t pack_write_leaf(pack_tree *tree, pack_branch *branch, const adx_box *tight)
{
    const adx_header *header = tree->build->header;
    adx_buffer *body = &tree->build->parts[ADX_PART_BODY];
    leaf l;
    l.build = tree->build;
    l.count = branch->objects;
    l.order = adx_width((uint32_t)(tight->x1 - tight->x0) | (uint32_t)(tight->y1 - tight->y0));
    sort_entries(&l, tree->items + branch->first_item, tight);

    size_t start = body->size;
    adx_buffer_extend(body, header->payload);
    if (header->flags & ADX_COMPRESSED)
        write_compressed_records(&l, body);
    else
        write_plain_records(&l, body);
    uint32_t record_buckets = adx_buffer_pad(body, header->payload) - branch->local - 1;

    adx_writer writer = adx_writer_over(body->bytes + start, header->payload);
    adx_put_bits(&writer, adx_width(header->objects), tree->placed);
    adx_put_golomb(&writer, PACK_ORDER_PLACE, branch->local);
    adx_put_golomb(&writer, PACK_ORDER_BUCKETS, record_buckets);
    adx_put_golomb(&writer, PACK_ORDER_COUNT, l.count);
    adx_put_bits(&writer, pack_x_bits(header), (uint32_t)(tight->x0 - header->extent.x0));
    adx_put_bits(&writer, pack_y_bits(header), (uint32_t)(tight->y0 - header->extent.y0));
    put_entries(&writer, &l);
    if (!adx_writer_fits(&writer)) {
        body->size = start;
        return writer.at;
    }
    adx_buffer_append(&tree->build->parts[ADX_PART_THIRD], body->bytes + start, header->payload);
    for (uint32_t i = 0; i < l.count && !branch->changed; i++)
        branch->changed = !object_of(&l, i)->unchanged;
    tree->placed += l.count;
    tree->leaves++;
    return writer.at;
}
