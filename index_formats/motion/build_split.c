/* Cuts a small world into leaves by a kd-tree. Stretches of the Hilbert curve fill their buckets better, but their
 * boxes overlap, and where a cycle has only a few leaves a client would hear too many of them. */
#include "index_formats/motion/build.h"

#include <stdlib.h>

enum { LEAVES_MAX = 64, ATTEMPTS = 8, SPARE_LEAVES_SHARE = 5 };

typedef struct {
    adx_point at;
    uint32_t number;
    double bits; /* What it took in its leaf at the last attempt. */
} weighed;

static int by_x(const void *a, const void *b)
{
    const weighed *first = a;
    const weighed *second = b;
    if (first->at.x != second->at.x)
        return first->at.x < second->at.x ? -1 : 1;
    return first->number < second->number ? -1 : 1;
}

static int by_y(const void *a, const void *b)
{
    const weighed *first = a;
    const weighed *second = b;
    if (first->at.y != second->at.y)
        return first->at.y < second->at.y ? -1 : 1;
    return first->number < second->number ? -1 : 1;
}

/* It compares the middle halves, so that a few outliers do not decide the axis. The objects are left in order of y. */
static bool is_wider_than_tall(weighed *objects, uint32_t count)
{
    uint32_t low = count / 4;
    uint32_t high = count - 1 - low;
    qsort(objects, count, sizeof *objects, by_x);
    int32_t width = objects[high].at.x - objects[low].at.x;
    qsort(objects, count, sizeof *objects, by_y);
    return width > objects[high].at.y - objects[low].at.y;
}

/* Orders the objects into so many leaves of about equal bits, and sets how many each has. */
static void split(weighed *objects, uint32_t count, uint32_t leaves, uint32_t *counts)
{
    if (leaves == 1) {
        counts[0] = count;
        return;
    }
    if (is_wider_than_tall(objects, count))
        qsort(objects, count, sizeof *objects, by_x);
    uint32_t low_leaves = leaves / 2;
    double low_bits = 0;
    for (uint32_t i = 0; i < count; i++)
        low_bits += objects[i].bits * low_leaves / leaves;
    uint32_t low = 0;
    for (; low < count - (leaves - low_leaves) && (low < low_leaves || low_bits > objects[low].bits / 2); low++)
        low_bits -= objects[low].bits;
    split(objects, low, low_leaves, counts);
    split(objects + low, count - low, leaves - low_leaves, counts + low_leaves);
}

/* Weighs the objects anew by their leaves. True if every leaf fits in a bucket. */
static bool weigh(adx_build *build, const motion_details *details, weighed *objects, motion_cut *cut)
{
    bool all_fit = true;
    for (uint32_t i = 0; i < build->world->count; i++)
        cut->order[i] = objects[i].number;
    for (uint32_t leaf = 0, first = 0; leaf < cut->leaves; first += cut->counts[leaf++]) {
        size_t bits = adx_motion_leaf_bits(build, details, cut->order + first, cut->counts[leaf]);
        all_fit = all_fit && bits <= 8 * (size_t)build->header->payload;
        for (weighed *object = objects + first; object < objects + first + cut->counts[leaf]; object++)
            object->bits = (object->bits + (double)bits / cut->counts[leaf]) / 2;
    }
    return all_fit;
}

void adx_motion_split(adx_build *build, const motion_details *details, uint32_t least_leaves, motion_cut *cut)
{
    const adx_world *world = build->world;
    uint32_t most_leaves = ADX_MIN(least_leaves + least_leaves / SPARE_LEAVES_SHARE + 1, world->count);
    if (world->count > MOTION_SMALL_WORLD || most_leaves > LEAVES_MAX || least_leaves < 3)
        return;
    motion_cut trial = {.order = adx_alloc(world->count, sizeof *trial.order),
                        .counts = adx_alloc(most_leaves, sizeof *trial.counts)};
    weighed *objects = adx_alloc(world->count, sizeof *objects);
    double usual_bits = 8.0 * build->header->payload * least_leaves / world->count;
    for (uint32_t i = 0; i < world->count; i++)
        objects[i] = (weighed){world->objects[i].at, i, usual_bits};
    bool fits = false;
    for (uint32_t attempt = 0; !fits && least_leaves + attempt / ATTEMPTS <= most_leaves; attempt++) {
        trial.leaves = least_leaves + attempt / ATTEMPTS;
        split(objects, world->count, trial.leaves, trial.counts);
        fits = weigh(build, details, objects, &trial);
    }
    motion_cut spare = fits ? *cut : trial;
    if (fits)
        *cut = trial;
    adx_free(spare.order);
    adx_free(spare.counts);
    adx_free(objects);
}
