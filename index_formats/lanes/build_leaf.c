/* Writes a leaf. Its objects are in the order of their ids, so that each id is a short step from the one before. */
#include "index_formats/lanes/build.h"

#include <string.h>

enum { SAMPLE_LEAVES = 24, TEXTS_MAX = ADX_FAST_MAX + 2 };

/* One object as it goes in a leaf. */
typedef struct {
    uint64_t id; /* 0 if it is a text. */
    adx_point at;
    adx_velocity velocity;
    uint32_t number, details;
    adx_field texts[TEXTS_MAX];
    uint8_t text_count, age, confidence;
    bool has_record, is_coarse;
} item;

/* The objects that may go in one leaf, of which the first `ready` have been looked up. */
typedef struct {
    lanes_build *b;
    const uint32_t *numbers;
    bool is_slow;
    uint32_t ready;
    size_t pending_details;
    item items[LANES_OBJECTS_MAX];
    const item *sorted[LANES_OBJECTS_MAX];
    uint8_t payload[ADX_BUCKET_MAX];
    uint32_t pool; /* Where the texts begin. */
} draft;

static void look_up(draft *d, uint32_t number, item *it)
{
    const uint32_t fine_bits = ((1U << ADX_COARSE_AXIS_SHIFT) - 1) * (1 + (1U << ADX_AXIS_BITS));
    const adx_build *build = d->b->build;
    const adx_moving_world *moving = &build->world->moving;
    it->number = number;
    it->at = build->world->objects[number].at;
    it->velocity = d->is_slow ? 0 : motion_swap_mark(build->header, moving->movements[number].velocity);
    it->age = moving->movements[number].age;
    it->confidence = moving->confidences ? moving->confidences[number] : 0;
    it->is_coarse = it->at.x == lanes_floor(it->at.x) && it->at.y == lanes_floor(it->at.y) && it->velocity != 0 &&
                    (it->velocity & fine_bits) == 0;
    it->has_record = true;
    it->text_count =
        (uint8_t)adx_motion_leaf_texts(build->world, number, motion_id_digits(build->header), &it->id, it->texts);
    it->details = adx_lanes_details_place(d->b, number, &d->pending_details);
}

uint64_t adx_lanes_digest(const adx_world *world, uint32_t number)
{
    adx_field texts[TEXTS_MAX];
    uint64_t digest;
    unsigned count = adx_motion_leaf_texts(world, number, MOTION_DECIMAL, &digest, texts);
    for (unsigned i = 0; i < count; i++)
        digest = digest * UINT64_C(0x9E3779B97F4A7C15) +
                 (texts[i].text ? adx_text_hash((const char *)texts[i].text, texts[i].size) : 1);
    return digest * UINT64_C(0x9E3779B97F4A7C15) + (world->moving.confidences ? world->moving.confidences[number] : 0);
}

typedef struct {
    uint32_t least, most;
} range;

static void widen(range *r, uint32_t value)
{
    r->least = ADX_MIN(r->least, value);
    r->most = ADX_MAX(r->most, value);
}

static motion_column column_of(range r)
{
    return r.least <= r.most ? (motion_column){(uint8_t)r.least, (uint8_t)adx_width32(r.most - r.least)}
                             : (motion_column){0};
}

/* What the head of a leaf says. */
typedef struct {
    adx_point corner;
    unsigned x_bits, y_bits, id_order, details_bits;
    motion_column exponents, ages, confidences;
    uint32_t count, text_ids;
} head;

static size_t id_bits(const draft *d, const head *h, unsigned order)
{
    size_t bits = 0;
    for (uint32_t i = h->text_ids + 1; i < h->count; i++)
        bits += adx_golomb_bits(d->sorted[i]->id - d->sorted[i - 1]->id, order);
    return bits;
}

/* The best order is near the mean width of the steps. No step may take more than 64 bits. */
static unsigned choose_id_order(const draft *d, const head *h)
{
    unsigned widths = 0;
    unsigned widest = 0;
    for (uint32_t i = h->text_ids + 1; i < h->count; i++) {
        unsigned width = adx_width(d->sorted[i]->id - d->sorted[i - 1]->id);
        widths += width;
        widest = ADX_MAX(widest, width);
    }
    unsigned least = 2 * widest - ADX_MIN(2 * widest, 61);
    unsigned order = ADX_MAX(widths / ADX_MAX(h->count - ADX_MIN(h->count, h->text_ids + 1), 1), least);
    return order > least && id_bits(d, h, order - 1) < id_bits(d, h, order) ? order - 1 : order;
}

static void sort_by_id(draft *d, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        uint32_t place = i;
        for (; place > 0 && d->sorted[place - 1]->id > d->items[i].id; place--)
            d->sorted[place] = d->sorted[place - 1];
        d->sorted[place] = &d->items[i];
    }
}

static head head_of(draft *d, uint32_t count)
{
    head h = {.count = count};
    adx_box box = ADX_BOX_NONE;
    range exponents = {UINT32_MAX, 0};
    range ages = exponents;
    range confidences = exponents;
    for (const item *it = d->items; it < d->items + count; it++) {
        adx_box spot = adx_box_at(it->at);
        adx_box_grow(&box, &spot);
        if (adx_velocity_moves(it->velocity))
            widen(&exponents, adx_velocity_exponent(it->velocity));
        widen(&ages, it->age);
        widen(&confidences, it->confidence);
        h.text_ids += it->id == 0;
        if (it->details != ADX_NEVER)
            h.details_bits = ADX_MAX(h.details_bits, adx_width32(it->details | 1));
    }
    h.corner = (adx_point){lanes_floor(box.x0), lanes_floor(box.y0)};
    h.x_bits = adx_width32((uint32_t)(box.x1 - h.corner.x));
    h.y_bits = adx_width32((uint32_t)(box.y1 - h.corner.y));
    h.exponents = column_of(exponents);
    h.ages = column_of(ages);
    h.confidences = column_of(confidences);
    sort_by_id(d, count);
    h.id_order = choose_id_order(d, &h);
    return h;
}

static void put_column(adx_writer *out, motion_column column, unsigned least_bits, unsigned width_bits)
{
    adx_put_bits(out, least_bits, column.least);
    adx_put_bits(out, width_bits, column.width);
}

static void put_corner(adx_writer *out, int32_t corner, int32_t low, int32_t high)
{
    adx_put_bits(out, lanes_corner_bits(low, high), (uint32_t)(corner - lanes_floor(low)) >> ADX_COARSE_SHIFT);
}

static unsigned ordinal_bits(const adx_header *header, bool is_slow)
{
    return is_slow ? MOTION_NUMBER_BITS : adx_width32(header->objects);
}

static void put_head(const draft *d, const head *h, adx_writer *out)
{
    const adx_header *header = d->b->build->header;
    adx_box frame = lanes_frame(header, d->is_slow);
    uint64_t first_id = h->text_ids < h->count ? d->sorted[h->text_ids]->id : 0;
    adx_put_bits(out, 1, d->is_slow);
    adx_put_bits(out, ordinal_bits(header, d->is_slow), 0);
    adx_put_golomb(out, MOTION_COUNT_ORDER, h->count);
    put_corner(out, h->corner.x, frame.x0, frame.x1);
    put_corner(out, h->corner.y, frame.y0, frame.y1);
    adx_put_bits(out, MOTION_WIDTH_BITS, h->x_bits);
    adx_put_bits(out, MOTION_WIDTH_BITS, h->y_bits);
    if (!d->is_slow)
        put_column(out, h->exponents, MOTION_EXPONENT_BITS, MOTION_SMALL_WIDTH_BITS);
    put_column(out, h->ages, MOTION_AGE_BITS, MOTION_SMALL_WIDTH_BITS);
    if (motion_has_confidences(header))
        put_column(out, h->confidences, MOTION_CONFIDENCE_BITS, MOTION_CONFIDENCE_WIDTH_BITS);
    adx_put_golomb(out, 0, h->text_ids);
    adx_put_bits(out, MOTION_ID_WIDTH_BITS, adx_width(first_id));
    adx_put_bits(out, adx_width(first_id), first_id);
    adx_put_bits(out, MOTION_ID_WIDTH_BITS, h->id_order);
    adx_put_bits(out, MOTION_WIDTH_BITS, h->details_bits);
}

void adx_lanes_set_ordinal(const lanes_build *b, uint8_t *payload, uint32_t ordinal)
{
    unsigned spare_bits = 31 - ordinal_bits(b->build->header, payload[0] >> 7);
    adx_store(payload, 4, adx_load32(payload, 4) | ordinal << spare_bits);
}

static void put_movement(const draft *d, const head *h, const item *it, adx_writer *out)
{
    unsigned shift = it->is_coarse ? ADX_COARSE_SHIFT : 0;
    unsigned dropped_bits = it->is_coarse ? ADX_COARSE_AXIS_SHIFT : 0;
    if (!d->is_slow)
        adx_put_bits(out, 1, it->velocity != 0);
    if (it->velocity != 0) {
        adx_put_bits(out, 1, it->is_coarse);
        adx_put_bits(out, h->exponents.width,
                     adx_velocity_moves(it->velocity) ? adx_velocity_exponent(it->velocity) - h->exponents.least : 0);
        for (unsigned axis = 2; axis-- > 0;)
            adx_put_bits(out, ADX_AXIS_BITS - dropped_bits,
                         (it->velocity >> axis * ADX_AXIS_BITS) % (1U << ADX_AXIS_BITS) >> dropped_bits);
    }
    adx_put_bits(out, h->x_bits - ADX_MIN(h->x_bits, shift), (uint32_t)(it->at.x - h->corner.x) >> shift);
    adx_put_bits(out, h->y_bits - ADX_MIN(h->y_bits, shift), (uint32_t)(it->at.y - h->corner.y) >> shift);
    adx_put_bits(out, h->ages.width, (uint32_t)(it->age - h->ages.least));
    adx_put_bits(out, h->confidences.width, (uint32_t)(it->confidence - h->confidences.least));
}

/* False if a text finds no room. */
static bool put_record(draft *d, const head *h, const item *it, adx_writer *out)
{
    const adx_header *header = d->b->build->header;
    for (unsigned i = 0; i < it->text_count; i++) {
        uint32_t place = 0;
        if (it->texts[i].text && !adx_motion_pool_text(d->payload, header->payload, &d->pool, it->texts[i], &place))
            return false;
        adx_put_bits(out, motion_text_bits(header), place);
    }
    if (it->has_record && h->details_bits > 0)
        adx_put_bits(out, 1, it->details != ADX_NEVER);
    if (it->details != ADX_NEVER)
        adx_put_bits(out, h->details_bits, it->details);
    return true;
}

/* Writes the first so many objects, but for their texts, which it leaves in the draft. False if they do not fit. */
static bool put_objects(draft *d, uint32_t count, adx_writer out)
{
    for (; d->ready < count; d->ready++)
        look_up(d, d->numbers[d->ready], &d->items[d->ready]);
    head h = head_of(d, count);
    d->pool = d->b->build->header->payload;
    put_head(d, &h, &out);
    for (uint32_t i = 0; i < count; i++) {
        put_movement(d, &h, d->sorted[i], &out);
        if (i > h.text_ids)
            adx_put_golomb(&out, h.id_order, d->sorted[i]->id - d->sorted[i - 1]->id);
        if (!put_record(d, &h, d->sorted[i], &out))
            return false;
    }
    return out.at <= 8 * (size_t)d->pool;
}

static bool fits(draft *d, uint32_t count)
{
    return put_objects(d, count, (adx_writer){0});
}

/* An object that no leaf can hold goes without its record, so that clients know that it is there. */
static void drop_record(item *it)
{
    it->id = 0;
    it->texts[0] = (adx_field){0};
    it->text_count = 1;
    it->details = ADX_NEVER;
    it->has_record = false;
}

/* Neighbouring leaves hold about as many, so the search starts from the last one's count. */
static uint32_t count_that_fits(draft *d, const uint32_t *numbers, uint32_t available)
{
    uint32_t most = ADX_MIN(available, d->b->build->header->payload / (uint32_t)LANES_BYTES_AN_OBJECT);
    uint32_t fitting = 0;
    uint32_t failing = most + 1;
    uint32_t tried = ADX_MIN(ADX_MAX(d->b->last_count, 1), most);
    d->numbers = numbers;
    d->ready = 0;
    d->pending_details = 0;
    for (uint32_t step = 1; fitting + 1 < failing; step *= 2) {
        bool does_fit = fits(d, tried);
        *(does_fit ? &fitting : &failing) = tried;
        uint32_t move = ADX_MIN(step, (failing - fitting) / 2);
        tried = does_fit ? fitting + move : failing - move;
    }
    if (fitting == 0)
        drop_record(&d->items[0]);
    return d->b->last_count = ADX_MAX(fitting, 1);
}

static draft *draft_of(lanes_build *b, bool is_slow)
{
    if (!b->draft)
        b->draft = adx_realloc(NULL, 1, sizeof(draft));
    draft *d = b->draft;
    d->b = b;
    d->is_slow = is_slow;
    return d;
}

uint32_t adx_lanes_put_leaf(lanes_build *b, uint32_t *numbers, uint32_t available, bool is_slow)
{
    draft *d = draft_of(b, is_slow);
    uint32_t size = b->build->header->payload;
    uint32_t count = count_that_fits(d, numbers, available);
    uint8_t *payload = adx_buffer_extend(&b->build->parts[ADX_PART_BODY], size);
    bool is_written = put_objects(d, count, adx_writer_over(payload, size));
    ADX_ASSERT(is_written);
    memcpy(payload + d->pool, d->payload + d->pool, size - d->pool);
    for (uint32_t i = 0; i < count; i++) {
        if (d->items[i].details != ADX_NEVER)
            adx_lanes_send_details(b, d->items[i].number);
        numbers[i] = d->sorted[i]->number;
    }
    if (!d->items[0].has_record) {
        b->build->notes->oversized++;
        b->build->notes->an_oversized = numbers[0];
    }
    return count;
}

double adx_lanes_guess_leaves(lanes_build *b, const uint32_t *numbers, uint32_t count, bool is_slow)
{
    draft *d = draft_of(b, is_slow);
    uint32_t taken = 0;
    uint32_t leaves = 0;
    for (; taken < count && leaves < SAMPLE_LEAVES; leaves++)
        taken += count_that_fits(d, numbers + taken, count - taken);
    return taken > 0 ? (double)leaves * count / taken : 0;
}
