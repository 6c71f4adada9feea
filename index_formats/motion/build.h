/* What the parts of the builder of `motion` share. */
#ifndef ADX_MOTION_BUILD_H
#define ADX_MOTION_BUILD_H

#include "index_formats/air/geometry/trail.h"
#include "index_formats/build/build.h"
#include "index_formats/motion/layout.h"

enum { MOTION_SMALL_WORLD = 4096 }; /* Up to so many objects, a builder can afford to try harder. */

/* A leaf or a node, as its parent describes it. */
typedef struct {
    adx_box box;
    uint32_t objects;
    uint64_t categories[MOTION_CATEGORIES_MAX / 64]; /* Bit i: one of them is in the i-th category on air. */
    adx_speed_bound bound;
    uint8_t confidence;              /* The greatest. */
    uint8_t ages[ADX_YOUNG_OBJECTS]; /* The least codes, in order. Those that it lacks are UINT8_MAX. */
    /* Of a leaf in a small world: the median along its longer axis, and then each half's along the other. */
    bool has_medians, is_tall;
    int32_t medians[3];
    uint32_t extra_at; /* The byte among the additions at which the bits that follow its cell begin. */
    uint16_t extra_bits;
} motion_child;

/* The objects whose details go in this cycle: `count` of them by number from `first`, round the end. */
typedef struct {
    adx_buffer bytes;
    uint32_t *places; /* Where each one's details start in `bytes`. */
    uint32_t first, count;
} motion_details;

/* The objects' numbers in the order of their leaves. */
typedef struct {
    uint32_t *order;
    uint32_t *counts; /* How many each leaf has; NULL if each takes as many as fit. */
    uint32_t leaves;
    const adx_trail *trails; /* One for each object, in the tree of trails; otherwise NULL. */
} motion_cut;

#define MOTION_NO_CHILD ((motion_child){.box = ADX_BOX_NONE, .ages = {UINT8_MAX, UINT8_MAX, UINT8_MAX, UINT8_MAX}})

static inline void motion_note_age(motion_child *child, uint8_t age)
{
    for (unsigned i = 0; i < ADX_YOUNG_OBJECTS; i++) {
        uint8_t older = ADX_MAX(child->ages[i], age);
        child->ages[i] = ADX_MIN(child->ages[i], age);
        age = older;
    }
}

/* Sets what the header says of any edition. False if there are no objects, and then the edition is done. */
bool adx_motion_open_build(adx_build *build, motion_digits digits);
/* The header's buckets and the dictionary's, roughly. */
uint32_t adx_motion_front_buckets(const adx_build *build);
/* Sets the moment of the directory's boxes, and makes the extent hold the objects then too. */
void adx_motion_set_lead(adx_build *build, uint32_t slots);
/* Adds an object to what a leaf's parent says of it. The lead must be set. */
void adx_motion_describe_object(const adx_build *build, uint32_t number, motion_child *leaf);
/* Gives an object's id as a number, or 0, and the texts that go in its leaf. Returns how many those are. */
unsigned adx_motion_leaf_texts(const adx_world *world, uint32_t number, motion_digits digits, uint64_t *id,
                               adx_field texts[ADX_FAST_MAX + 2]);
/* Finds a text among those from `*pool` to the payload's end, or adds it before them. False if there is no room. */
bool adx_motion_pool_text(uint8_t *payload, uint32_t size, uint32_t *pool, adx_field text, uint32_t *place);
void adx_motion_append_details(const adx_world *world, uint32_t number, adx_buffer *out);
/* Of all objects. It is exact for a small world, and from an even sample of a large one. */
double adx_motion_details_bytes(const adx_world *world);

/* Replaces the cut with one whose leaves do not overlap, if the world is small and that takes few more leaves. */
void adx_motion_split(adx_build *build, const motion_details *details, uint32_t least_leaves, motion_cut *cut);
/* What one leaf of these objects would take. It may be more than a payload. */
size_t adx_motion_leaf_bits(adx_build *build, const motion_details *details, const uint32_t *numbers, uint32_t count);
/* The kind of digits in which most of the ids are numbers. */
motion_digits adx_motion_choose_digits(const adx_world *world);
/* Cuts so many objects into leaves, and appends a motion_child for each to `leaves`. With `details`, it also writes the
 * leaves into the body. */
void adx_motion_build_leaves(adx_build *build, const motion_cut *cut, uint32_t count, const motion_details *details,
                             adx_buffer *leaves);
/* Chooses this cycle's details, given how many buckets the rest of the cycle takes, and sets MOTION_ROTATION. */
void adx_motion_build_details(adx_build *build, uint32_t other_buckets, motion_details *details);
/* What another format adds to the tree. */
typedef struct {
    const uint8_t *preface; /* It comes before the root. */
    size_t preface_size;
    const uint8_t *extras; /* See motion_child. */
} motion_additions;

/* Writes the nodes over these leaves, and completes MOTION_SHAPE. Without additions, it may reorder the leaves. */
void adx_motion_build_directory(adx_build *build, adx_buffer *leaves, const motion_additions *additions);
/* Likewise for the trails, whose root leaves room for their head. */
void adx_motion_build_trail_directory(adx_build *build, adx_buffer *leaves);
/* Appends the world's past to the body, and completes MOTION_EXTRAS. */
void adx_motion_build_trails(adx_build *build);
/* The trail of one of the past's objects, whose code takes at most `bits_max`. */
adx_trail adx_motion_fit_trail(const adx_space *space, const adx_past *past, uint32_t number, size_t bits_max);
void adx_motion_put_trail(adx_writer *out, const adx_trail *trail);

#endif
