/* Grows the kd-tree top down, splitting until a cell's objects fit in one bucket. */
#include "index_formats/pack/build.h"

#include <math.h>
#include <stdlib.h>

void adx_build_pack(adx_build *build);

enum { STEPS = 1 << PACK_COARSE_BITS, LEAF_HEAD_BITS = 96 };

typedef struct {
    pack_tree tree;
    double guessed, measured; /* bits of recent leaves: their ratio corrects the next guess */
    double extra_bits;        /* for each object, besides its position */
    adx_point last;           /* the middle of the leaf written last */
} grower;

static int32_t along(adx_point p, bool along_y)
{
    return along_y ? p.y : p.x;
}

static int32_t low_edge(const adx_box *box, bool along_y)
{
    return along_y ? box->y0 : box->x0;
}

static uint32_t span_of(const adx_box *box, bool along_y)
{
    return (uint32_t)(along_y ? box->y1 - box->y0 : box->x1 - box->x0);
}

static adx_point middle(const adx_box *box)
{
    return (adx_point){box->x0 + (box->x1 - box->x0) / 2, box->y0 + (box->y1 - box->y0) / 2};
}

static adx_box bounds_of(const pack_item *items, uint32_t count)
{
    adx_box tight = ADX_BOX_NONE;
    for (uint32_t i = 0; i < count; i++) {
        adx_box spot = adx_box_at(items[i].at);
        adx_box_grow(&tight, &spot);
    }
    return tight;
}

/* Moves the items at or below `edge` to the front, without branching, and returns how many they are. */
static uint32_t partition(pack_item *items, uint32_t count, bool along_y, int32_t edge)
{
    uint32_t low = 0;
    for (uint32_t i = 0; i < count; i++) {
        pack_item item = items[i];
        items[i] = items[low];
        items[low] = item;
        low += along(item.at, along_y) <= edge;
    }
    return low;
}

static pack_split coarse_split(const adx_box *cell, bool along_y, uint32_t step)
{
    return (pack_split){along_y, true, step, pack_coarse_cut(span_of(cell, along_y), step)};
}

/* Cuts off an empty side that is a good part of the cell: clients there then know how far the objects are. */
static bool choose_trim(const adx_box *cell, const adx_box *tight, pack_split *split)
{
    double widest = 0.4;
    bool found = false;
    for (unsigned side = 0; side < 4; side++) {
        bool along_y = side / 2;
        bool high = side % 2;
        uint32_t span = span_of(cell, along_y);
        uint32_t before = (uint32_t)(low_edge(tight, along_y) - low_edge(cell, along_y));
        uint32_t last = before + span_of(tight, along_y);
        double gap = (high ? span - last : before) / (span + 1.0);
        if (gap <= widest || span < STEPS || span < span_of(cell, !along_y) / 4)
            continue;
        widest = gap;
        found = true;
        *split = gap > 0.95 ? (pack_split){.along_y = along_y, .cut = high ? last : before - 1}
                            : coarse_split(cell, along_y,
                                           high ? pack_step_holding(span, last) : pack_step_holding(span, before) - 1);
    }
    return found;
}

/* The greatest coordinate that leaves at most `target` items at or below it, or failing that the least of all. */
static int32_t exact_edge(pack_item *items, uint32_t count, bool along_y, const adx_box *tight, uint32_t target)
{
    int32_t least = low_edge(tight, along_y);
    int32_t low = least;
    int32_t high = least + (int32_t)span_of(tight, along_y);
    while (low < high) {
        int32_t edge = low + (high - low) / 2;
        uint32_t below = partition(items, count, along_y, edge);
        if (below > target) {
            high = edge;
            count = below;
        } else {
            low = edge + 1;
            items += below;
            count -= below;
            target -= below;
        }
    }
    return ADX_MAX(low - 1, least);
}

/* A split with from `fewest` to `most` items below it: a coarse one if there is one. */
static pack_split choose_split(pack_item *items, uint32_t count, const adx_box *cell, const adx_box *tight,
                               bool along_y, uint32_t fewest, uint32_t most)
{
    uint32_t span = span_of(cell, along_y);
    int32_t origin = low_edge(cell, along_y);
    if (span >= STEPS) {
        /* Only the choice rests on these counts, so a rounded scale will do. */
        uint32_t counts[STEPS] = {0};
        uint64_t scale = (UINT64_C(1) << (32 + PACK_COARSE_BITS)) / ((uint64_t)span + 1);
        for (uint32_t i = 0; i < count; i++)
            counts[(uint32_t)(along(items[i].at, along_y) - origin) * scale >> 32]++;
        uint32_t step = 0;
        uint32_t below = counts[0];
        while (step + 1 < STEPS && below + counts[step + 1] <= most)
            below += counts[++step];
        int32_t edge = origin + (int32_t)pack_coarse_cut(span, step);
        int32_t least = low_edge(tight, along_y);
        if (below >= fewest && below <= most && edge >= least && edge < least + (int32_t)span_of(tight, along_y))
            return coarse_split(cell, along_y, step);
    }
    return (pack_split){.along_y = along_y, .cut = (uint32_t)(exact_edge(items, count, along_y, tight, most) - origin)};
}

static int by_object(const void *a, const void *b)
{
    const pack_item *first = a;
    const pack_item *second = b;
    return (first->object > second->object) - (first->object < second->object);
}

static double guess_bits(const grower *g, uint32_t count, const adx_box *tight)
{
    return count * (log2(1 + (double)adx_box_area(tight) / count) + 1.7 + g->extra_bits);
}

static bool is_taller(const adx_header *header, const adx_box *box)
{
    double narrowing = adx_is_globe(&header->space) ? cos(middle(box).y * ADX_PI / header->space.half) : 1;
    return span_of(box, true) > span_of(box, false) * narrowing || span_of(box, false) == 0;
}

/* Splits a branch that is too full for a leaf. Returns how many of its items are in the low half. */
static uint32_t divide(grower *g, pack_branch *branch, const adx_box *tight, double leaves)
{
    pack_item *items = g->tree.items + branch->first_item;
    uint32_t count = branch->objects;
    double whole = fmax(2, ceil(leaves / 0.97));
    /* Near the bottom, give one half a whole number of full leaves, and the other what is left over. */
    double share = floor(whole / 2) / (whole > 16 || whole == 2 ? whole : leaves / 0.96);
    double slack = whole > 16 ? 0.1 : fmax(0.02, share - (1 - ceil(whole / 2) * 0.96 / leaves));
    double most = count * (whole == 2 ? fmin(0.96 / leaves, 0.6) : whole > 16 ? share + slack / 2 : share);
    most = fmin(fmax(most, floor(count / 2.0 * (whole == 2))), count - 1);
    double fewest = whole == 2 ? count - most : most - count * slack;
    if (adx_box_area(tight) == 1) {
        qsort(items, count, sizeof *items, by_object);
        branch->split = (pack_split){.cut = span_of(&branch->cell, false)};
        return (uint32_t)fmax(1, most);
    }
    bool along_y = is_taller(g->tree.build->header, tight);
    branch->split =
        choose_split(items, count, &branch->cell, tight, along_y, (uint32_t)fmax(1, fewest), (uint32_t)fmax(1, most));
    return partition(items, count, along_y, low_edge(&branch->cell, along_y) + (int32_t)branch->split.cut);
}

static bool write_leaf(grower *g, pack_branch *branch, const adx_box *tight, double *leaves)
{
    double room = 8.0 * g->tree.build->header->payload;
    double guess = guess_bits(g, branch->objects, tight);
    *leaves = guess * g->measured / g->guessed / (room - LEAF_HEAD_BITS);
    if (branch->objects > PACK_LEAF_MAX || (*leaves > 1.25 && branch->objects > 8))
        return false;
    double bits = (double)pack_write_leaf(&g->tree, branch, tight);
    g->guessed = 0.95 * g->guessed + guess;
    g->measured = 0.95 * g->measured + fmin(fmax(bits - LEAF_HEAD_BITS, guess / 2), 2 * guess);
    *leaves = (bits - LEAF_HEAD_BITS) / (room - LEAF_HEAD_BITS);
    g->last = bits <= room ? middle(tight) : g->last;
    return bits <= room;
}

static uint32_t grow_branch(grower *g, adx_box cell, uint32_t first_item, uint32_t objects, adx_point goal);

/* The half nearer to where the air has just been goes first, and heads for the other; `goal` is what follows both. */
static void grow_halves(grower *g, pack_branch *branch, uint32_t below, adx_point goal)
{
    const pack_split *split = &branch->split;
    bool twins = split->cut >= span_of(&branch->cell, split->along_y);
    branch->high_first = !twins && along(g->last, split->along_y) > along(goal, split->along_y);
    for (unsigned turn = 0; turn < 2; turn++) {
        bool high = turn != branch->high_first;
        adx_box other = pack_half(&branch->cell, split->along_y, split->cut, !high);
        uint32_t objects = high ? branch->objects - below : below;
        adx_point next = goal;
        if (turn == 0 && objects < branch->objects) {
            /* Leave by the side away from the entry, as a Hilbert curve does. */
            adx_point centre = middle(&branch->cell);
            next = middle(&other);
            if (split->along_y)
                next.x = g->last.x < centre.x ? other.x1 : other.x0;
            else
                next.y = g->last.y < centre.y ? other.y1 : other.y0;
        }
        branch->halves[turn] = grow_branch(g, pack_half(&branch->cell, split->along_y, split->cut, high),
                                           branch->first_item + (high ? below : 0), objects, next);
        branch->changed = branch->changed || g->tree.branches[branch->halves[turn]].changed;
    }
}

static uint32_t grow_branch(grower *g, adx_box cell, uint32_t first_item, uint32_t objects, adx_point goal)
{
    pack_tree *tree = &g->tree;
    const adx_buffer *body = &tree->build->parts[ADX_PART_BODY];
    uint16_t payload = tree->build->header->payload;
    tree->branches = adx_grow(tree->branches, tree->branch_count, &tree->branch_capacity, sizeof *tree->branches);
    uint32_t number = (uint32_t)tree->branch_count++;
    pack_branch branch = {.cell = cell,
                          .first_item = first_item,
                          .objects = objects,
                          .first_leaf = tree->leaves,
                          .local = (uint32_t)(body->size / payload)};
    if (objects > 0) {
        adx_box tight = bounds_of(tree->items + first_item, objects);
        branch.tight = tight;
        double leaves = 0;
        if (choose_trim(&cell, &tight, &branch.split)) {
            bool along_y = branch.split.along_y;
            bool is_low = (uint32_t)(low_edge(&tight, along_y) - low_edge(&cell, along_y)) <= branch.split.cut;
            grow_halves(g, &branch, is_low ? objects : 0, goal);
        } else if (!write_leaf(g, &branch, &tight, &leaves)) {
            grow_halves(g, &branch, divide(g, &branch, &tight, leaves), goal);
        }
    }
    branch.leaves = tree->leaves - branch.first_leaf;
    branch.buckets = (uint32_t)(body->size / payload) - branch.local;
    tree->branches[number] = branch;
    return number;
}

static double extra_bits(const adx_build *build)
{
    const adx_header *header = build->header;
    double tags =
        build->tags.starts && header->objects ? (double)build->tags.starts[header->objects] / header->objects : 0;
    return (header->flags & ADX_CHANGES ? 1 : 0) + (header->record_size ? 0 : 1.5) + 6 * fmin(tags, PACK_TAGS_MAX);
}

void adx_build_pack(adx_build *build)
{
    const adx_world *world = build->world;
    adx_header *header = build->header;
    header->flags |=
        (build->before ? ADX_CHANGES : 0) | (build->settings->compress && !header->record_size ? ADX_COMPRESSED : 0);
    grower g = {.tree = {.build = build, .items = adx_realloc(NULL, world->count, sizeof(pack_item))},
                .guessed = 8.0 * header->payload,
                .measured = 8.0 * header->payload,
                .extra_bits = extra_bits(build),
                .last = {header->extent.x0, header->extent.y0}};
    for (uint32_t i = 0; i < world->count; i++)
        g.tree.items[i] = (pack_item){world->objects[i].at, i};
    grow_branch(&g, header->extent, 0, world->count, (adx_point){header->extent.x1, header->extent.y0});
    if (world->count > 0)
        pack_write_directory(&g.tree);
    adx_free(g.tree.items);
    adx_free(g.tree.branches);
}
