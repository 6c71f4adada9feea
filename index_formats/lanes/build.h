/* What the parts of the builder of `lanes` share. */
#ifndef ADX_LANES_BUILD_H
#define ADX_LANES_BUILD_H

#include "index_formats/lanes/layout.h"
#include "index_formats/motion/build.h"

/* What is remembered of an object from one edition to the next, by its row. */
typedef struct {
    uint64_t digest;   /* Of what its slow leaf says of it, besides its position. */
    adx_point at;      /* In its slow leaf. */
    uint32_t track;    /* The serial number of the object that has the row. */
    uint32_t leaf;     /* The serial number of its slow leaf. */
    uint32_t rotation; /* The last that had its details. */
    uint8_t index;     /* In its slow leaf. */
    bool is_known, is_new, is_slow;
} lanes_row;

/* A slow leaf that has been on air. */
typedef struct {
    uint16_t count;
    bool ends_turn; /* It is the last along the curve. */
} lanes_sent_leaf;

/* What is remembered of the whole. A slow leaf makes sense only while the members from `flags` on stay as they are. */
typedef struct {
    double details_debt;                   /* The buckets by which the details are ahead of their share. */
    uint32_t rotation, cycles_in_rotation; /* Of the details. */
    uint32_t oldest; /* The serial number of the first of the sent leaves, which are in the order of their turns. */
    uint32_t flags, step;
    motion_digits digits;
} lanes_memory;

/* One edition in the making. */
typedef struct {
    adx_build *build;
    adx_lasting *lasting;
    lanes_memory *memory;
    lanes_row *rows;
    uint32_t ordinal;    /* Of the next leaf's first object. */
    uint32_t last_count; /* Of the leaf before, as a guess for the next. */
    void *draft;         /* The room in which build_leaf.c works. */
    adx_buffer children; /* Each a motion_child. */
    adx_buffer updates;  /* The bits that the absent children refer to. */

    adx_buffer details;
    uint32_t *details_places; /* For each object, or ADX_NEVER; NULL if there are no details. */
    size_t details_room;
} lanes_build;

static inline lanes_row *lanes_row_of(const lanes_build *b, uint32_t number)
{
    return &b->rows[b->build->world->moving.movements[number].row];
}

/* build_leaf.c */

/* Writes as many of these objects as fit into one leaf of the body, and returns how many. It puts those in the order
 * that they have in the leaf. The leaf's ordinal is still to be set. */
uint32_t adx_lanes_put_leaf(lanes_build *b, uint32_t *numbers, uint32_t count, bool is_slow);
/* How many leaves these objects would take, from a sample. */
double adx_lanes_guess_leaves(lanes_build *b, const uint32_t *numbers, uint32_t count, bool is_slow);
void adx_lanes_set_ordinal(const lanes_build *b, uint8_t *payload, uint32_t ordinal);
/* The digest for a lanes_row. */
uint64_t adx_lanes_digest(const adx_world *world, uint32_t number);

/* build_details.c */

/* Makes room for details in a cycle that has so many other buckets, and gives the moving objects their turns. */
void adx_lanes_plan_details(lanes_build *b, double other_buckets, double all_leaves, uint32_t turn_cycles);
/* Where an object's details would go if it were put in a leaf now, after others that take `pending` bytes, which it
 * adds to. ADX_NEVER if they would not. */
uint32_t adx_lanes_details_place(lanes_build *b, uint32_t number, size_t *pending);
/* Sends them, unless they have a place already. */
void adx_lanes_send_details(lanes_build *b, uint32_t number);
/* Appends all that were sent to the body. */
void adx_lanes_put_details(lanes_build *b);

/* build_slow.c */

/* The slow lane of one edition. */
typedef struct {
    uint32_t *resting;                    /* The objects that are in it or may join it, in the order of their turns. */
    uint32_t resting_count, left_in_turn; /* The second counts those up to the end of the curve. */
    uint32_t share, turn_cycles;          /* So many leaves are due in this edition. */
    uint32_t absent;                      /* It is set once they are written. */
    double leaves, fast_leaves;           /* These are guesses. */
} lanes_slow_lane;

/* Finds who is still in the slow lane, and who may join it. `order` has all objects along the curve. */
void adx_lanes_plan_slow_lane(lanes_build *b, const uint32_t *order, lanes_slow_lane *lane);
/* Writes this edition's slow leaves, and moves the objects of the absent ones to where those have them. */
void adx_lanes_put_slow_leaves(lanes_build *b, lanes_slow_lane *lane);
/* Appends a child for each slow leaf. */
void adx_lanes_describe_slow_leaves(lanes_build *b, const lanes_slow_lane *lane);

#endif
