/* Cuts the objects, in Hilbert order, into leaves that are as full as they can be. Numbers are coded against the least
 * of their column. Texts lie at the end of the payload, each once. */
#include "index_formats/motion/build.h"

#include <stdlib.h>
#include <string.h>

enum {
    DECIMAL_DIGITS_MAX = 18,
    HEX_DIGITS_MAX = 15,
    SAMPLES = 1024,
    TEXTS_MAX = ADX_FAST_MAX + 2,
    ITEMS_MAX = 1024,
    READ_AHEAD = 8,
};

/* One object as it goes in a leaf. */
typedef struct {
    adx_point at;
    adx_velocity velocity;
    uint32_t number;
    uint32_t details; /* ADX_NEVER if they do not go in this cycle. */
    uint64_t id;      /* 0 if it is a text. */
    uint16_t texts[TEXTS_MAX];
    const adx_trail *trail;
    uint8_t text_count, age, confidence;
    bool has_record;
} item;

typedef struct {
    uint64_t least, most;
} range;

/* What the size of a leaf depends on. */
typedef struct {
    motion_child whole;
    range ids, exponents, ages, confidences;
    uint32_t numbers, movers, with_details, with_record;
    uint32_t text_places, trail_bits;
    uint32_t pool; /* Where the texts begin. */
} tally;

typedef struct {
    adx_build *build;
    const motion_details *details;
    const adx_trail *trails;
    adx_buffer *leaves; /* NULL if it only measures, and a leaf may be too long. */

    uint32_t ordinal;
    unsigned details_bits;
    tally tally;
    item items[ITEMS_MAX];
    uint8_t payload[ADX_BUCKET_MAX];
} cutter;

/* The id as a number with a 1 before its first digit, or 0 if it is not one. */
static uint64_t number_of(adx_field id, motion_digits digits)
{
    uint64_t base = digits == MOTION_DECIMAL ? 10 : 16;
    uint8_t letter = digits == MOTION_LOWER_HEX ? 'a' : 'A';
    uint64_t number = 1;
    if (id.size > (digits == MOTION_DECIMAL ? DECIMAL_DIGITS_MAX : HEX_DIGITS_MAX))
        return 0;
    for (const uint8_t *at = id.text; at < id.text + id.size; at++) {
        bool is_letter = base == 16 && *at >= letter && *at < letter + 6;
        if (!is_letter && (*at < '0' || *at > '9'))
            return 0;
        number = number * base + (uint64_t)(is_letter ? *at - letter + 10 : *at - '0');
    }
    return number;
}

static uint64_t short_id(uint32_t serial)
{
    uint64_t leading_one = 10;
    while (leading_one <= serial)
        leading_one *= 10;
    return leading_one + serial;
}

motion_digits adx_motion_choose_digits(const adx_world *world)
{
    uint32_t counts[MOTION_DIGIT_KINDS] = {0};
    motion_digits best = MOTION_DECIMAL;
    for (uint32_t i = 0; i < world->count && !world->moving.has_short_ids; i += world->count / SAMPLES + 1) {
        adx_field fields[ADX_FIELDS_IN_RECORD];
        adx_record_split(world->records + world->objects[i].record, world->objects[i].size, fields);
        for (motion_digits digits = MOTION_DECIMAL; digits < MOTION_DIGIT_KINDS; digits++)
            counts[digits] += number_of(fields[0], digits) != 0;
    }
    for (motion_digits digits = MOTION_DECIMAL; digits < MOTION_DIGIT_KINDS; digits++)
        if (counts[digits] > counts[best])
            best = digits;
    return best;
}

static tally empty_tally(const adx_header *header)
{
    range none = {UINT64_MAX, 0};
    return (tally){.whole.box = ADX_BOX_NONE,
                   .ids = none,
                   .exponents = none,
                   .ages = none,
                   .confidences = none,
                   .pool = header->payload};
}

static void widen(range *r, uint64_t value)
{
    r->least = ADX_MIN(r->least, value);
    r->most = ADX_MAX(r->most, value);
}

static uint64_t least_of(range r)
{
    return r.least <= r.most ? r.least : 0;
}

static unsigned width_of(range r)
{
    return adx_width(r.most - least_of(r));
}

static unsigned side_bits(int32_t low, int32_t high)
{
    return adx_width32((uint32_t)(high - low));
}

static adx_speed_bound bound_of(adx_velocity velocity)
{
    int32_t magnitude = ADX_MAX(abs(adx_velocity_axis(velocity, true)), abs(adx_velocity_axis(velocity, false)));
    unsigned bound = 8 * adx_velocity_exponent(velocity) + ((unsigned)magnitude >> ADX_BOUND_SHIFT);
    return (adx_speed_bound)(adx_velocity_moves(velocity) ? ADX_MAX(bound, 1) : 0);
}

static size_t leaf_bits(const cutter *c, const tally *t)
{
    const adx_header *header = c->build->header;
    const adx_box *box = &t->whole.box;
    size_t count = t->whole.objects;
    size_t bits = adx_width32(header->objects) + adx_golomb_bits(count, MOTION_COUNT_ORDER);
    bits += motion_x_bits(&header->extent) + motion_y_bits(&header->extent) + 3 * MOTION_WIDTH_BITS;
    bits += MOTION_EXPONENT_BITS + MOTION_AGE_BITS + 2 * MOTION_SMALL_WIDTH_BITS;
    bits += 1 + 2 * MOTION_ID_WIDTH_BITS + adx_width(least_of(t->ids));
    bits += count * (side_bits(box->x0, box->x1) + side_bits(box->y0, box->y1) + 1 + width_of(t->ages));
    bits += (size_t)t->movers * (width_of(t->exponents) + 2 * ADX_AXIS_BITS);
    bits += (t->numbers < count ? count : 0) + (size_t)t->numbers * width_of(t->ids);
    bits += (size_t)t->text_places * motion_text_bits(header);
    bits += t->trail_bits;
    if (c->build->world->moving.confidences)
        bits += MOTION_CONFIDENCE_BITS + MOTION_CONFIDENCE_WIDTH_BITS + count * width_of(t->confidences);
    if (c->build->world->moving.has_details)
        bits += t->with_record + (size_t)t->with_details * c->details_bits;
    return bits;
}

bool adx_motion_pool_text(uint8_t *payload, uint32_t size, uint32_t *pool, adx_field text, uint32_t *place)
{
    for (*place = *pool; *place < size;) {
        size_t length = strlen((const char *)payload + *place);
        if (length == text.size && memcmp(payload + *place, text.text, length) == 0)
            return true;
        *place += (uint32_t)length + 1;
    }
    if (text.size + 1 >= *pool)
        return false;
    *place = *pool -= (uint32_t)text.size + 1;
    memcpy(payload + *place, text.text, text.size);
    payload[*place + text.size] = 0;
    return true;
}

static bool place_text(cutter *c, tally *t, adx_field text, item *it)
{
    uint32_t place = 0;
    bool has_room = !text.text || adx_motion_pool_text(c->payload, c->build->header->payload, &t->pool, text, &place);
    t->text_places++;
    it->texts[it->text_count++] = (uint16_t)place;
    return has_room;
}

unsigned adx_motion_leaf_texts(const adx_world *world, uint32_t number, motion_digits digits, uint64_t *id,
                               adx_field texts[TEXTS_MAX])
{
    const adx_moving_world *moving = &world->moving;
    const adx_object *object = &world->objects[number];
    adx_field fields[ADX_FIELDS_IN_RECORD];
    bool is_categorised = world->flags & ADX_CATEGORISED;
    size_t count = adx_record_split(world->records + object->record, object->size, fields);
    unsigned text_count = 0;
    *id = moving->has_short_ids ? short_id(moving->movements[number].serial) : number_of(fields[0], digits);
    if (*id == 0)
        texts[text_count++] = fields[0];
    if (is_categorised)
        texts[text_count++] = count > 1 ? fields[1] : (adx_field){0};
    for (uint32_t i = 0; i < moving->fast_count; i++) {
        size_t field = 1 + (size_t)is_categorised + moving->fast[i];
        texts[text_count++] = field < count ? fields[field] : (adx_field){0};
    }
    return text_count;
}

static bool place_record(cutter *c, tally *t, uint32_t number, item *it)
{
    adx_field texts[TEXTS_MAX];
    unsigned count = adx_motion_leaf_texts(c->build->world, number, motion_id_digits(c->build->header), &it->id, texts);
    for (unsigned i = 0; i < count; i++)
        if (!place_text(c, t, texts[i], it))
            return false;
    return true;
}

static uint32_t details_place(const cutter *c, uint32_t number)
{
    uint32_t objects = c->build->world->count;
    uint32_t turn = c->details ? (number + objects - c->details->first) % objects : ADX_NEVER;
    return c->details && turn < c->details->count ? c->details->places[turn] : ADX_NEVER;
}

static void count_item(tally *t, const item *it)
{
    adx_box spot = adx_box_at(it->at);
    adx_box_grow(&t->whole.box, &spot);
    t->whole.objects++;
    t->whole.bound = ADX_MAX(t->whole.bound, bound_of(it->velocity));
    t->numbers += it->id != 0;
    t->movers += it->velocity != 0;
    t->with_record += it->has_record;
    t->with_details += it->details != ADX_NEVER;
    widen(&t->ages, it->age);
    widen(&t->confidences, it->confidence);
    if (it->trail) {
        adx_writer measure = {0};
        adx_motion_put_trail(&measure, it->trail);
        t->trail_bits += (uint32_t)measure.at;
    }
    if (it->id != 0)
        widen(&t->ids, it->id);
    if (adx_velocity_moves(it->velocity))
        widen(&t->exponents, adx_velocity_exponent(it->velocity));
}

/* Adds an object to the leaf at hand, with or without its record. False if it does not fit. */
static bool add(cutter *c, uint32_t number, bool has_record)
{
    const adx_world *world = c->build->world;
    const adx_movement *movement = &world->moving.movements[number];
    tally t = c->tally;
    if (t.whole.objects == ITEMS_MAX)
        return false;
    item *it = &c->items[t.whole.objects];
    *it = (item){.at = world->objects[number].at,
                 .number = number,
                 .velocity = c->trails ? 0 : motion_swap_mark(c->build->header, movement->velocity),
                 .age = movement->age,
                 .confidence = world->moving.confidences ? world->moving.confidences[number] : 0,
                 .trail = c->trails ? &c->trails[number] : NULL,
                 .details = has_record ? details_place(c, number) : ADX_NEVER,
                 .has_record = has_record};
    if (has_record ? !place_record(c, &t, number, it) : !place_text(c, &t, (adx_field){0}, it))
        return false;
    count_item(&t, it);
    if (c->leaves && leaf_bits(c, &t) > 8 * (size_t)t.pool)
        return false;
    c->tally = t;
    return true;
}

static void put_head(const cutter *c, adx_writer *out)
{
    const adx_header *header = c->build->header;
    const tally *t = &c->tally;
    const adx_box *box = &t->whole.box;
    adx_put_bits(out, adx_width32(header->objects), c->ordinal);
    adx_put_golomb(out, MOTION_COUNT_ORDER, t->whole.objects);
    adx_put_bits(out, motion_x_bits(&header->extent), (uint32_t)(box->x0 - header->extent.x0));
    adx_put_bits(out, motion_y_bits(&header->extent), (uint32_t)(box->y0 - header->extent.y0));
    adx_put_bits(out, MOTION_WIDTH_BITS, side_bits(box->x0, box->x1));
    adx_put_bits(out, MOTION_WIDTH_BITS, side_bits(box->y0, box->y1));
    adx_put_bits(out, MOTION_EXPONENT_BITS, least_of(t->exponents));
    adx_put_bits(out, MOTION_SMALL_WIDTH_BITS, width_of(t->exponents));
    adx_put_bits(out, MOTION_AGE_BITS, least_of(t->ages));
    adx_put_bits(out, MOTION_SMALL_WIDTH_BITS, width_of(t->ages));
    if (c->build->world->moving.confidences) {
        adx_put_bits(out, MOTION_CONFIDENCE_BITS, least_of(t->confidences));
        adx_put_bits(out, MOTION_CONFIDENCE_WIDTH_BITS, width_of(t->confidences));
    }
    adx_put_bits(out, 1, t->numbers < t->whole.objects);
    adx_put_bits(out, MOTION_ID_WIDTH_BITS, adx_width(least_of(t->ids)));
    adx_put_bits(out, adx_width(least_of(t->ids)), least_of(t->ids));
    adx_put_bits(out, MOTION_ID_WIDTH_BITS, width_of(t->ids));
    adx_put_bits(out, MOTION_WIDTH_BITS, c->details_bits);
}

static void put_cell(adx_writer *out, range column, uint64_t value)
{
    adx_put_bits(out, width_of(column), value - column.least);
}

static void put_item(const cutter *c, const item *it, adx_writer *out)
{
    const tally *t = &c->tally;
    const adx_box *box = &t->whole.box;
    adx_put_bits(out, side_bits(box->x0, box->x1), (uint32_t)(it->at.x - box->x0));
    adx_put_bits(out, side_bits(box->y0, box->y1), (uint32_t)(it->at.y - box->y0));
    adx_put_bits(out, 1, it->velocity != 0);
    if (it->velocity != 0) {
        put_cell(out, t->exponents,
                 adx_velocity_moves(it->velocity) ? adx_velocity_exponent(it->velocity) : t->exponents.least);
        adx_put_bits(out, 2 * ADX_AXIS_BITS, it->velocity % (1U << 2 * ADX_AXIS_BITS));
    }
    put_cell(out, t->ages, it->age);
    put_cell(out, t->confidences, it->confidence);
    if (it->trail)
        adx_motion_put_trail(out, it->trail);
    if (t->numbers < t->whole.objects)
        adx_put_bits(out, 1, it->id == 0);
    if (it->id != 0)
        put_cell(out, t->ids, it->id);
    for (unsigned i = 0; i < it->text_count; i++)
        adx_put_bits(out, motion_text_bits(c->build->header), it->texts[i]);
    if (it->has_record && c->build->world->moving.has_details)
        adx_put_bits(out, 1, it->details != ADX_NEVER);
    if (it->details != ADX_NEVER)
        adx_put_bits(out, c->details_bits, it->details);
}

static int by_x(const void *a, const void *b)
{
    return (((const adx_point *)a)->x > ((const adx_point *)b)->x) -
           (((const adx_point *)a)->x < ((const adx_point *)b)->x);
}

/* Sorts the points by x, returns their median, and swaps their axes for the next cut. */
static int32_t cut_at_median(adx_point *points, uint32_t count)
{
    qsort(points, count, sizeof *points, by_x);
    int32_t median = points[count / 2].x;
    for (uint32_t i = 0; i < count; i++)
        points[i] = (adx_point){points[i].y, points[i].x};
    return median;
}

/* Only an object that was there throughout is sure to bound a search of any part of the past, so only those count. */
static motion_child describe_trails(const cutter *c)
{
    motion_child leaf = MOTION_NO_CHILD;
    for (const item *it = c->items; it < c->items + c->tally.whole.objects; it++) {
        adx_box box = adx_trail_box(&c->build->header->space, it->trail);
        adx_box_grow(&leaf.box, &box);
        leaf.objects += it->trail->first == 0 && it->trail->last == ADX_TRAIL_STEPS;
    }
    return leaf;
}

static void note_categories(motion_child *leaf, const adx_build *build, uint32_t number)
{
    if (motion_category_bits(build->header) == 0)
        return;
    for (uint32_t i = build->tags.starts[number]; i < build->tags.starts[number + 1]; i++)
        leaf->categories[build->tags.ids[i] / 64] |= UINT64_C(1) << build->tags.ids[i] % 64;
}

void adx_motion_describe_object(const adx_build *build, uint32_t number, motion_child *leaf)
{
    const adx_moving_world *moving = &build->world->moving;
    const adx_movement *movement = &moving->movements[number];
    adx_point at = build->world->objects[number].at;
    if (movement->velocity != 0)
        at = adx_move(&build->header->space, at, movement->velocity, motion_lead_ms(build->header));
    adx_box spot = adx_box_at(at);
    adx_box_grow(&leaf->box, &spot);
    leaf->objects++;
    leaf->bound = ADX_MAX(leaf->bound, bound_of(movement->velocity));
    if (moving->confidences)
        leaf->confidence = ADX_MAX(leaf->confidence, moving->confidences[number]);
    motion_note_age(leaf, movement->age);
    note_categories(leaf, build, number);
}

/* The leaf as it is at the moment of the directory's boxes. */
static motion_child describe_leaf(const cutter *c)
{
    const adx_header *header = c->build->header;
    uint32_t count = c->tally.whole.objects;
    uint32_t lead_ms = motion_lead_ms(header);
    motion_child leaf = MOTION_NO_CHILD;
    adx_point points[ITEMS_MAX];
    for (uint32_t i = 0; i < count; i++)
        adx_motion_describe_object(c->build, c->items[i].number, &leaf);
    leaf.has_medians = c->details && header->objects <= MOTION_SMALL_WORLD;
    if (!leaf.has_medians || count == 0)
        return leaf;
    leaf.is_tall = leaf.box.y1 - leaf.box.y0 > leaf.box.x1 - leaf.box.x0;
    for (uint32_t i = 0; i < count; i++) {
        adx_point at = adx_move(&header->space, c->items[i].at, c->items[i].velocity, lead_ms);
        points[i] = leaf.is_tall ? (adx_point){at.y, at.x} : at;
    }
    leaf.medians[0] = cut_at_median(points, count);
    leaf.medians[1] = cut_at_median(points, count / 2);
    leaf.medians[2] = cut_at_median(points + count / 2, count - count / 2);
    return leaf;
}

static void finish_leaf(cutter *c)
{
    const adx_header *header = c->build->header;
    const tally *t = &c->tally;
    if (c->details) {
        uint8_t *payload = adx_buffer_extend(&c->build->parts[ADX_PART_BODY], header->payload);
        adx_writer out = adx_writer_over(payload, t->pool);
        put_head(c, &out);
        for (uint32_t i = 0; i < t->whole.objects; i++)
            put_item(c, &c->items[i], &out);
        ADX_ASSERT(out.at == leaf_bits(c, t));
        memcpy(payload + t->pool, c->payload + t->pool, header->payload - t->pool);
    }
    motion_child leaf = c->trails ? describe_trails(c) : describe_leaf(c);
    adx_buffer_append(c->leaves, &leaf, sizeof leaf);
    c->ordinal += t->whole.objects;
    c->tally = empty_tally(header);
}

/* An object that no leaf can hold goes without its record, so that clients know that it is there. */
static void add_anyhow(cutter *c, uint32_t number)
{
    if (add(c, number, true))
        return;
    if (c->tally.whole.objects > 0)
        finish_leaf(c);
    if (add(c, number, true))
        return;
    bool is_added = add(c, number, false);
    ADX_ASSERT(is_added);
    c->build->notes->oversized += c->details != NULL;
    c->build->notes->an_oversized = number;
}

static cutter *cutter_new(adx_build *build, const motion_details *details, adx_buffer *leaves)
{
    cutter *c = adx_realloc(NULL, 1, sizeof *c);
    c->build = build;
    c->details = details;
    c->leaves = leaves;
    c->trails = NULL;
    c->ordinal = 0;
    c->details_bits = details ? adx_width(details->bytes.size) : 0;
    c->tally = empty_tally(build->header);
    return c;
}

size_t adx_motion_leaf_bits(adx_build *build, const motion_details *details, const uint32_t *numbers, uint32_t count)
{
    size_t payload = build->header->payload;
    cutter *c = cutter_new(build, details, NULL);
    uint32_t added = 0;
    while (added < count && add(c, numbers[added], true))
        added++;
    size_t bits = added < count ? 16 * payload : leaf_bits(c, &c->tally) + 8 * (payload - c->tally.pool);
    adx_free(c);
    return bits;
}

void adx_motion_build_leaves(adx_build *build, const motion_cut *cut, uint32_t count, const motion_details *details,
                             adx_buffer *leaves)
{
    const adx_world *world = build->world;
    const uint32_t *order = cut->order;
    cutter *c = cutter_new(build, details, leaves);
    c->trails = cut->trails;
    for (uint32_t i = 0, leaf = 0; i < count; i++) {
        if (i + 2 * READ_AHEAD < count) {
            __builtin_prefetch(&world->objects[order[i + 2 * READ_AHEAD]]);
            __builtin_prefetch(&world->moving.movements[order[i + READ_AHEAD]]);
            __builtin_prefetch(world->records + world->objects[order[i + READ_AHEAD]].record);
        }
        if (cut->counts && leaf < cut->leaves && c->tally.whole.objects == cut->counts[leaf]) {
            finish_leaf(c);
            leaf++;
        }
        add_anyhow(c, order[i]);
    }
    finish_leaf(c);
    adx_free(c);
}
