/* `motion`: leaves that are whole answers, under a tree of boxes that bounds their speeds. The body is the leaves, and
 * then this cycle's share of the details, and now and then the trails, which have a tree of their own. docs/motion.md
 * explains it, and docs/wire-format.md gives the bits. */
#ifndef ADX_MOTION_LAYOUT_H
#define ADX_MOTION_LAYOUT_H

#include "index_formats/air/geometry/movement.h"
#include "index_formats/search/moving.h"

/* The header's parameters. */
enum { MOTION_LEAVES, MOTION_SHAPE, MOTION_ROTATION, MOTION_EXTRAS };

/* MOTION_EXTRAS has these flags, and above them the number of buckets of trails that end this cycle's body. */
enum { MOTION_HAS_CONFIDENCES = 1, MOTION_HAS_TRAILS = 2, MOTION_TRAIL_BUCKETS_AT = 2 };

/* The fields of MOTION_SHAPE, by their lowest bits. */
enum { MOTION_ROOT_AT = 0, MOTION_DIGITS_AT = 1, MOTION_BOUND_AT = 3, MOTION_FAST_AT = 11, MOTION_LEAD_AT = 16 };

/* How an id that goes on air as a number is spelt. */
typedef enum { MOTION_DECIMAL, MOTION_LOWER_HEX, MOTION_UPPER_HEX, MOTION_DIGIT_KINDS } motion_digits;

/* The bits of the fields that open a node or a leaf. */
enum {
    MOTION_WIDTH_BITS = 5,
    MOTION_ID_WIDTH_BITS = 6,
    MOTION_EXPONENT_BITS = 5,
    MOTION_AGE_BITS = 6,
    MOTION_SMALL_WIDTH_BITS = 3,
    MOTION_BOUND_BITS = 8,
    MOTION_CONFIDENCE_BITS = 8,
    MOTION_CONFIDENCE_WIDTH_BITS = 4,
    MOTION_SECONDS_BITS = 17,
    MOTION_NUMBER_BITS = 24,
    MOTION_TRAIL_HEAD_BYTES = (2 * MOTION_SECONDS_BITS + 2 * MOTION_NUMBER_BITS + 7) / 8 + 16,
    MOTION_COUNT_ORDER = 4,
    MOTION_CUT_BITS = 3,
    MOTION_CATEGORIES_MAX = 128,
    MOTION_QUARTERS_BITS = 1 + 3 * MOTION_CUT_BITS,
};

static inline bool motion_root_has_bucket(const adx_header *header)
{
    return header->parameters[MOTION_SHAPE] >> MOTION_ROOT_AT & 1;
}

static inline motion_digits motion_id_digits(const adx_header *header)
{
    return (motion_digits)(header->parameters[MOTION_SHAPE] >> MOTION_DIGITS_AT & 3);
}

static inline adx_speed_bound motion_speed_bound(const adx_header *header)
{
    return (adx_speed_bound)(header->parameters[MOTION_SHAPE] >> MOTION_BOUND_AT);
}

static inline bool motion_has_confidences(const adx_header *header)
{
    return header->parameters[MOTION_EXTRAS] & MOTION_HAS_CONFIDENCES;
}

static inline bool motion_has_trails(const adx_header *header)
{
    return header->parameters[MOTION_EXTRAS] & MOTION_HAS_TRAILS;
}

static inline uint32_t motion_trail_buckets(const adx_header *header)
{
    return header->parameters[MOTION_EXTRAS] >> MOTION_TRAIL_BUCKETS_AT;
}

/* Where there are few categories, a node may say which of them each child has, with a bit for each. */
static inline unsigned motion_category_bits(const adx_header *header)
{
    return header->categories <= ADX_MIN(header->payload / 2, MOTION_CATEGORIES_MAX) ? header->categories : 0;
}

static inline uint32_t motion_fast_attributes(const adx_header *header)
{
    return header->parameters[MOTION_SHAPE] >> MOTION_FAST_AT & 31;
}

/* A code of eight bits for a number of slots. It is right to within an eighth. */
static inline uint32_t motion_lead_slots(uint32_t code)
{
    return (8 + code % 8) << ADX_MIN(code / 8, 24) >> 3;
}

/* The time of so many slots, so many times. */
uint32_t adx_motion_ms_in(const adx_header *header, uint32_t slots, uint32_t times);

/* From a cycle's start until its leaves have gone by. The directory's boxes are for this long after the edition's time,
 * so that an answer for that moment need not grow them. */
static inline uint32_t motion_lead_ms(const adx_header *header)
{
    return adx_motion_ms_in(header, motion_lead_slots(header->parameters[MOTION_SHAPE] >> MOTION_LEAD_AT), 1);
}

static inline unsigned motion_x_bits(const adx_box *extent)
{
    return adx_width32((uint32_t)(extent->x1 - extent->x0));
}

static inline unsigned motion_y_bits(const adx_box *extent)
{
    return adx_width32((uint32_t)(extent->y1 - extent->y0));
}

/* A leaf names a text by where in the payload it starts. */
static inline unsigned motion_text_bits(const adx_header *header)
{
    return adx_width32(header->payload - 1U);
}

/* Where the eighth of this number starts, from 0 to 8. */
static inline int32_t motion_eighth(int32_t low, int32_t high, uint32_t number)
{
    return low + (int32_t)((uint64_t)(uint32_t)(high - low) * number >> MOTION_CUT_BITS);
}

/* Reads an offset from `low` that must not pass `high`. */
int32_t adx_motion_read_offset(adx_bits *bits, unsigned width, int32_t low, int32_t high);

/* Where the nodes and the leaves of a tree are, and what they have: the objects' tree, or the trails'. */
typedef struct motion_tree {
    const adx_box *extent;
    adx_trail *trail; /* Where to read the trail of each object; NULL in the tree of the objects. */
    uint32_t objects;
    uint32_t root, nodes_at, nodes, leaves_at, leaves;
    /* So many leaves come before those on air, and are only described. `take_absent` reads what follows each one's
     * cell. */
    uint32_t absent;
    void (*take_absent)(adx_search *search, adx_bits *bits, adx_cell *cell, uint32_t count, uint32_t number);
    uint16_t root_offset; /* The byte of its bucket at which the root begins. */
    bool has_details, has_confidences;
} motion_tree;

static inline uint32_t motion_root_address(const adx_header *header)
{
    return motion_root_has_bucket(header) ? header->index_at : header->layout.head - 1;
}

/* It is an initialiser, since a function's result would take a device's stack twice. */
#define MOTION_TREE_OF_OBJECTS(header)                                                                              \
    {                                                                                                               \
        .extent = &(header)->extent, .objects = (header)->objects, .root = motion_root_address(header),             \
        .nodes_at = (header)->index_at, .nodes = adx_header_index_length(header),                                   \
        .leaves_at = adx_layout_base(&(header)->layout, ADX_LAYERS), .leaves = (header)->parameters[MOTION_LEAVES], \
        .root_offset = motion_root_has_bucket(header) ? 0 : (uint16_t)adx_header_tail_at(header),                   \
        .has_details = (header)->parameters[MOTION_ROTATION] > 0, .has_confidences = motion_has_confidences(header) \
    }

/* The object of a leaf that is being offered. */
typedef struct {
    adx_candidate candidate;
    adx_bits bits;
    uint64_t id;       /* 0 if it is a text. */
    uint16_t texts_at; /* The bit at which the places of its texts begin; 0 if it has no record. */
} motion_object;

/* Reads past the places of the id, the categories and the fast attributes. False if it is in none of the categories
 * asked for. */
bool adx_motion_read_texts(const adx_search *search, motion_object *object, bool has_text_id);

/* The numbers of one column are offsets of `width` bits from the least. */
typedef struct {
    uint8_t least, width;
} motion_column;

motion_column adx_motion_read_column(adx_bits *bits, unsigned least_bits, unsigned width_bits);
uint32_t adx_motion_read_number(adx_bits *bits, motion_column column);
/* The age, through adx_age_pack, that a fix with this code has at the time of the answer. */
uint16_t adx_motion_age(const adx_search *search, uint32_t code);
void adx_motion_read_node(adx_search *search, const motion_tree *tree, uint32_t address, const uint8_t *payload);
void adx_motion_read_leaf(adx_search *search, const motion_tree *tree, const uint8_t *payload);

enum { MOTION_STATE_WORDS = 1 }; /* Of a search's `format_state`. */

/* These are the calls of the format and of its adx_moving_reader. */
bool adx_motion_check(const adx_header *header);
void adx_motion_begin(adx_search *search);
adx_moving_traits adx_motion_traits(const adx_header *header);
uint32_t adx_motion_choose_moment(adx_search *search, uint32_t edition_age, uint32_t asked_ms);
void adx_motion_begin_trails(adx_search *search);
void adx_motion_read_trails(adx_search *search, adx_trail_search *trails, adx_level level, uint32_t address,
                            const uint8_t *payload);

uint32_t adx_motion_spell(const adx_search *search, const adx_candidate *candidate, uint8_t *record, uint32_t room);

/* An object that does not move is either at rest or of unknown velocity. The rarer of the two is marked with a velocity
 * of minus zero, which takes more bits. This turns a velocity into what is sent, and back. */
static inline adx_velocity motion_swap_mark(const adx_header *header, adx_velocity velocity)
{
    if (adx_velocity_moves(velocity))
        return velocity;
    return (velocity != 0) != adx_trust_has(&header->trust, ADX_REST_IS_MARKED) ? ADX_UNKNOWN_VELOCITY : 0;
}

#endif
