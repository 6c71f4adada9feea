/* Decodes a leaf. Only an object that the query keeps has its record spelt out. */
#include "index_formats/motion/layout.h"
#include "index_formats/search/ranker.h"

typedef struct {
    motion_object object;
    uint64_t least_id;
    uint8_t x_bits, y_bits, id_bits, details_bits;
    motion_column exponents, ages, confidences;
    bool has_text_ids;
} leaf;

/* The payload's last byte ends the last text, so no text can run beyond it. */
static const char *read_text(adx_bits *bits, const adx_header *header)
{
    uint32_t at = adx_bits_take(bits, motion_text_bits(header));
    bool is_sound = at > 0 && at < header->payload && bits->bytes[header->payload - 1] == 0;
    return is_sound ? (const char *)bits->bytes + at : NULL;
}

motion_column adx_motion_read_column(adx_bits *bits, unsigned least_bits, unsigned width_bits)
{
    uint8_t least = (uint8_t)adx_bits_take(bits, least_bits);
    return (motion_column){least, (uint8_t)adx_bits_take(bits, width_bits)};
}

uint32_t adx_motion_read_number(adx_bits *bits, motion_column column)
{
    return column.least + adx_bits_take(bits, column.width);
}

uint16_t adx_motion_age(const adx_search *search, uint32_t code)
{
    return adx_age_pack(adx_age_seconds(code) + (search->ahead_ms + 500) / 1000);
}

bool adx_motion_read_texts(const adx_search *search, motion_object *object, bool has_text_id)
{
    const adx_header *header = search->header;
    object->texts_at = (uint16_t)object->bits.at;
    object->candidate.verified = false;
    object->candidate.details = ADX_NEVER;
    if (has_text_id && !read_text(&object->bits, header)) {
        object->texts_at = 0;
        return true;
    }
    const char *categories = header->flags & ADX_CATEGORISED ? read_text(&object->bits, header) : NULL;
    if (search->categories)
        object->candidate.verified = categories && search->categories->has_any(search->categories, categories);
    for (uint32_t i = 0; i < motion_fast_attributes(header); i++)
        read_text(&object->bits, header);
    return !search->categories || object->candidate.verified;
}

ADX_OWN_FRAME static bool read_record(const adx_search *search, const motion_tree *tree, leaf *l)
{
    motion_object *object = &l->object;
    bool is_text = l->has_text_ids && adx_bits_flag(&object->bits);
    object->id = is_text ? 0 : l->least_id + adx_bits_take_wide(&object->bits, l->id_bits);
    bool is_wanted = adx_motion_read_texts(search, object, is_text);
    if (object->texts_at != 0 && tree->has_details && adx_bits_flag(&object->bits))
        object->candidate.details =
            tree->leaves * search->header->payload + adx_bits_take(&object->bits, l->details_bits);
    return is_wanted;
}

ADX_OWN_FRAME static void read_movement(adx_search *search, const motion_tree *tree, leaf *l, const adx_point *corner)
{
    adx_point at;
    adx_velocity velocity = 0;
    at.x = adx_motion_read_offset(&l->object.bits, l->x_bits, corner->x, tree->extent->x1);
    at.y = adx_motion_read_offset(&l->object.bits, l->y_bits, corner->y, tree->extent->y1);
    if (adx_bits_flag(&l->object.bits)) {
        velocity = (adx_motion_read_number(&l->object.bits, l->exponents) & ADX_EXPONENT_MAX) << 2 * ADX_AXIS_BITS;
        velocity |= adx_bits_take(&l->object.bits, 2 * ADX_AXIS_BITS);
    }
    l->object.candidate.position = adx_move(&search->header->space, at, velocity, search->ahead_ms);
    l->object.candidate.velocity = motion_swap_mark(search->header, velocity);
    l->object.candidate.age = adx_motion_age(search, adx_motion_read_number(&l->object.bits, l->ages));
    uint32_t confidence = adx_motion_read_number(&l->object.bits, l->confidences);
    l->object.candidate.confidence = (uint8_t)ADX_MIN(confidence, ADX_CERTAIN);
    if (tree->trail) {
        tree->trail->centre = at;
        adx_trail_read(&l->object.bits, tree->trail);
    }
}

ADX_OWN_FRAME void adx_motion_read_leaf(adx_search *search, const motion_tree *tree, const uint8_t *payload)
{
    const adx_header *header = search->header;
    leaf l;
    adx_point corner;
    l.object.bits = adx_bits_over(payload, header->payload);
    l.object.candidate.placement = ADX_IN_LEAF;
    l.object.candidate.unchanged = false;
    l.object.candidate.ordinal = adx_bits_take(&l.object.bits, adx_width32(tree->objects));
    uint32_t count = (uint32_t)adx_bits_golomb(&l.object.bits, MOTION_COUNT_ORDER);
    corner.x = adx_motion_read_offset(&l.object.bits, motion_x_bits(tree->extent), tree->extent->x0, tree->extent->x1);
    corner.y = adx_motion_read_offset(&l.object.bits, motion_y_bits(tree->extent), tree->extent->y0, tree->extent->y1);
    l.x_bits = (uint8_t)adx_bits_take(&l.object.bits, MOTION_WIDTH_BITS);
    l.y_bits = (uint8_t)adx_bits_take(&l.object.bits, MOTION_WIDTH_BITS);
    l.exponents = adx_motion_read_column(&l.object.bits, MOTION_EXPONENT_BITS, MOTION_SMALL_WIDTH_BITS);
    l.ages = adx_motion_read_column(&l.object.bits, MOTION_AGE_BITS, MOTION_SMALL_WIDTH_BITS);
    l.confidences = (motion_column){0};
    if (tree->has_confidences)
        l.confidences = adx_motion_read_column(&l.object.bits, MOTION_CONFIDENCE_BITS, MOTION_CONFIDENCE_WIDTH_BITS);
    l.has_text_ids = adx_bits_flag(&l.object.bits);
    l.least_id = adx_bits_take_wide(&l.object.bits, adx_bits_take(&l.object.bits, MOTION_ID_WIDTH_BITS));
    l.id_bits = (uint8_t)adx_bits_take(&l.object.bits, MOTION_ID_WIDTH_BITS);
    l.details_bits = (uint8_t)adx_bits_take(&l.object.bits, MOTION_WIDTH_BITS);
    for (; count > 0; count--, l.object.candidate.ordinal++) {
        read_movement(search, tree, &l, &corner);
        bool is_wanted = read_record(search, tree, &l);
        if (l.object.bits.overrun)
            return;
        if (is_wanted)
            adx_search_score(search, &l.object.candidate);
    }
}

/* A record that is being written. What does not fit is counted, and dropped. */
typedef struct {
    uint8_t *bytes;
    uint32_t size, room;
} spelling;

static void put_byte(spelling *out, uint32_t at, uint32_t byte)
{
    if (at < out->room)
        out->bytes[at] = (uint8_t)byte;
}

static void put_field(spelling *out, const char *text)
{
    if (!text)
        put_byte(out, out->size++, ADX_FIELD_ABSENT);
    for (; text && *text; text++)
        put_byte(out, out->size++, (uint8_t)*text);
    put_byte(out, out->size++, 0);
}

/* The number's first digit is a 1 that is no part of the id, and keeps its leading zeros. */
static void put_number(spelling *out, uint64_t number, motion_digits digits)
{
    uint32_t base = digits == MOTION_DECIMAL ? 10 : 16;
    uint32_t letter = digits == MOTION_LOWER_HEX ? 'a' : 'A';
    for (uint64_t rest = number; rest >= base; rest = adx_divide(rest, base))
        out->size++;
    for (uint32_t at = out->size; at > 0;) {
        uint64_t rest = adx_divide(number, base);
        uint32_t digit = (uint32_t)number - (uint32_t)rest * base;
        put_byte(out, --at, digit < 10 ? '0' + digit : letter + digit - 10);
        number = rest;
    }
    put_byte(out, out->size++, 0);
}

uint32_t adx_motion_spell(const adx_search *search, const adx_candidate *candidate, uint8_t *record, uint32_t room)
{
    const adx_header *header = search->header;
    const motion_object *object = (const motion_object *)(const void *)candidate;
    adx_bits bits = object->bits;
    spelling out = {record, 0, room};
    uint32_t texts = motion_fast_attributes(header) + (header->flags & ADX_CATEGORISED ? 1 : 0);
    if (object->texts_at == 0)
        return 0;
    bits.at = object->texts_at;
    if (object->id != 0)
        put_number(&out, object->id, motion_id_digits(header));
    else
        texts++;
    for (; texts > 0; texts--)
        put_field(&out, read_text(&bits, header));
    put_byte(&out, out.size - 1, ADX_RECORD_END);
    return ADX_MIN(out.size, room);
}
