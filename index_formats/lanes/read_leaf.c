/* Decodes a leaf of either lane. */
#include "index_formats/lanes/layout.h"
#include "index_formats/search/ranker.h"

typedef struct {
    motion_object object;
    adx_point corner;
    uint64_t number; /* The last id that was one. */
    uint16_t count, text_ids;
    uint8_t x_bits, y_bits, id_order, details_bits;
    motion_column exponents, ages, confidences;
    bool is_slow;
} leaf;

static int32_t read_corner(adx_bits *bits, int32_t low, int32_t high)
{
    int32_t steps = (high - lanes_floor(low)) >> ADX_COARSE_SHIFT;
    return lanes_floor(low) +
           (adx_motion_read_offset(bits, lanes_corner_bits(low, high), 0, steps) << ADX_COARSE_SHIFT);
}

ADX_OWN_FRAME static void read_head(const adx_header *header, leaf *l)
{
    adx_bits *bits = &l->object.bits;
    l->is_slow = adx_bits_flag(bits);
    adx_box frame = lanes_frame(header, l->is_slow);
    l->object.candidate.ordinal = adx_bits_take(bits, l->is_slow ? MOTION_NUMBER_BITS : adx_width32(header->objects));
    uint64_t count = adx_bits_golomb(bits, MOTION_COUNT_ORDER);
    l->count = (uint16_t)ADX_MIN(count, LANES_OBJECTS_MAX);
    l->corner.x = read_corner(bits, frame.x0, frame.x1);
    l->corner.y = read_corner(bits, frame.y0, frame.y1);
    l->x_bits = (uint8_t)adx_bits_take(bits, MOTION_WIDTH_BITS);
    l->y_bits = (uint8_t)adx_bits_take(bits, MOTION_WIDTH_BITS);
    if (!l->is_slow)
        l->exponents = adx_motion_read_column(bits, MOTION_EXPONENT_BITS, MOTION_SMALL_WIDTH_BITS);
    l->ages = adx_motion_read_column(bits, MOTION_AGE_BITS, MOTION_SMALL_WIDTH_BITS);
    l->confidences = (motion_column){0};
    if (motion_has_confidences(header))
        l->confidences = adx_motion_read_column(bits, MOTION_CONFIDENCE_BITS, MOTION_CONFIDENCE_WIDTH_BITS);
    l->text_ids = (uint16_t)adx_bits_golomb(bits, 0);
    l->number = adx_bits_take_wide(bits, adx_bits_take(bits, MOTION_ID_WIDTH_BITS));
    l->id_order = (uint8_t)adx_bits_take(bits, MOTION_ID_WIDTH_BITS);
    l->details_bits = (uint8_t)adx_bits_take(bits, MOTION_WIDTH_BITS);
}

static int32_t read_coordinate(adx_bits *bits, unsigned width, unsigned shift, int32_t corner, int32_t low,
                               int32_t high)
{
    int64_t at = corner + ((int64_t)adx_bits_take(bits, width - ADX_MIN(width, shift)) << shift);
    bits->overrun |= at < low || at > high;
    return bits->overrun ? low : (int32_t)at;
}

static adx_velocity read_velocity(leaf *l, unsigned dropped_bits)
{
    adx_bits *bits = &l->object.bits;
    adx_velocity velocity = adx_motion_read_number(bits, l->exponents) & ADX_EXPONENT_MAX;
    for (unsigned axis = 0; axis < 2; axis++)
        velocity = velocity << ADX_AXIS_BITS | adx_bits_take(bits, ADX_AXIS_BITS - dropped_bits) << dropped_bits;
    return velocity;
}

ADX_OWN_FRAME static void read_movement(const adx_search *search, leaf *l, const lanes_update *update)
{
    const adx_header *header = search->header;
    adx_bits *bits = &l->object.bits;
    adx_candidate *candidate = &l->object.candidate;
    adx_box frame = lanes_frame(header, l->is_slow);
    bool moves = !l->is_slow && adx_bits_flag(bits);
    bool is_coarse = moves && adx_bits_flag(bits);
    adx_velocity velocity = moves ? read_velocity(l, is_coarse ? ADX_COARSE_AXIS_SHIFT : 0) : 0;
    unsigned shift = is_coarse ? ADX_COARSE_SHIFT : 0;
    adx_point at;
    at.x = read_coordinate(bits, l->x_bits, shift, l->corner.x, frame.x0, frame.x1);
    at.y = read_coordinate(bits, l->y_bits, shift, l->corner.y, frame.y0, frame.y1);
    candidate->position = adx_move(&header->space, at, velocity, search->ahead_ms);
    candidate->velocity = l->is_slow ? 0 : motion_swap_mark(header, velocity);
    uint32_t age = adx_motion_read_number(bits, l->ages);
    candidate->age = adx_motion_age(search, update ? update->age : age);
    uint32_t confidence = adx_motion_read_number(bits, l->confidences);
    candidate->confidence = (uint8_t)ADX_MIN(confidence, ADX_CERTAIN);
}

/* The objects whose ids are texts come first, and then the others in the order of their ids. */
ADX_OWN_FRAME static bool read_record(const adx_search *search, leaf *l, uint32_t index, bool is_current)
{
    motion_object *object = &l->object;
    if (index > l->text_ids)
        l->number += adx_bits_golomb(&object->bits, l->id_order);
    object->id = index < l->text_ids ? 0 : l->number;
    bool is_wanted = adx_motion_read_texts(search, object, index < l->text_ids);
    if (object->texts_at != 0 && l->details_bits > 0 && adx_bits_flag(&object->bits)) {
        uint32_t place = adx_bits_take(&object->bits, l->details_bits);
        if (is_current)
            object->candidate.details = search->header->parameters[MOTION_LEAVES] * search->header->payload + place;
    }
    return is_wanted;
}

ADX_OWN_FRAME void adx_lanes_read_leaf(adx_search *search, const uint8_t *payload, const lanes_update *update)
{
    leaf l;
    adx_candidate *candidate = &l.object.candidate;
    l.object.bits = adx_bits_over(payload, search->header->payload);
    candidate->placement = ADX_IN_LEAF;
    candidate->unchanged = false;
    read_head(search->header, &l);
    if (update)
        candidate->ordinal = update->ordinal;
    for (uint32_t index = 0; index < l.count; index++) {
        read_movement(search, &l, update);
        bool is_wanted = read_record(search, &l, index, !update);
        if (l.object.bits.overrun)
            return;
        if (update && lanes_has_left(&update->departures, index))
            continue;
        if (is_wanted)
            adx_search_score(search, candidate);
        candidate->ordinal++;
    }
}
