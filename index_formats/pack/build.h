/* The kd-tree that pack's builder grows, and then writes out as a directory. */
#ifndef ADX_PACK_BUILD_H
#define ADX_PACK_BUILD_H

#include "index_formats/build/build.h"
#include "index_formats/pack/layout.h"

enum { PACK_LEAF_MAX = 2048 }; /* objects */
enum { PACK_SIDES = 4 };

typedef struct {
    adx_point at;
    uint32_t object;
} pack_item;

typedef struct {
    bool along_y, coarse;
    uint32_t step; /* of a coarse split */
    uint32_t cut;
} pack_split;

/* An empty margin that a parent's node cuts off a child, with bits that it has to spare. */
typedef struct {
    pack_split split;
    bool is_high; /* The margin is the split's high half. */
    bool changed;
} pack_margin;

typedef struct {
    adx_box cell;
    adx_box tight; /* The bounds of its objects. */
    pack_margin margins[PACK_SIDES];
    uint8_t margin_count;
    pack_split split;
    uint32_t halves[2]; /* in order on air; 0 where there is no split */
    uint32_t first_item, objects;
    uint32_t first_leaf, leaves;
    uint32_t local, buckets; /* its stretch of the body */
    bool high_first, changed;
    bool inlined; /* its split is written in the directory node at hand */
    bool opened;  /* it tops a node, and is split there */
} pack_branch;

typedef struct {
    adx_build *build;
    pack_item *items;
    pack_branch *branches; /* the root first */
    size_t branch_count, branch_capacity;
    uint32_t leaves, placed; /* written so far; the objects in them */
} pack_tree;

/* Writes the branch's objects as the next leaf, with their records. Returns the bits that the leaf takes; if those
 * are more than a bucket has, nothing is written. */
size_t pack_write_leaf(pack_tree *tree, pack_branch *branch, const adx_box *tight);
void pack_write_directory(pack_tree *tree);

/* build_margins.c */

/* The coarse step that holds an offset: the least whose cut is not below it. */
uint32_t pack_step_holding(uint32_t span, uint32_t offset);
/* The branch's cell, less its first so many margins. */
adx_box pack_cell_within(const pack_branch *branch, unsigned margins);
/* Finds the largest margin that is left, and returns its area. It is 0 if there is none. */
double pack_best_margin(const pack_branch *branch, pack_margin *margin);

#endif
