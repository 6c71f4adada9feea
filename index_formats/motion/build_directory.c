/* The tree of boxes over the leaves, built from the bottom and sent from the top. */
#include "index_formats/motion/build.h"

#include <string.h>

/* Trails add a parameter to the header, and may lengthen two of its numbers. */
enum { TRAILS_IN_HEADER_BYTES = 6 };

enum {
    LEVELS_MAX = 32,
    CATEGORIES_PAYLOAD_MIN = 100,
    SHORT_CYCLE_LEAVES = 12,
    SQUEEZES_MAX = 3,
    GRID_SHIFT = 4,       /* A typical child is about 2^4 cells of its parent's grid across. */
    FIRST_CHILD_BITS = 47 /* The longest code for the number of a node's first child. */
};

/* Neighbouring children, and what it takes to describe them. */
typedef struct {
    motion_child whole;
    uint32_t first, count;
    uint32_t least_objects, most_objects;
    uint8_t oldest; /* The greatest code of an age that it gives. */
    uint8_t category_bits;
    bool has_quarters, has_ages, has_confidences;
    uint32_t extra_bits;
    uint32_t side_widths; /* The sum of the widths of the children's longer sides. */
} node;

typedef struct {
    const motion_child *children;
    const uint8_t *extras;
    adx_buffer nodes, summaries;
    uint32_t child_count;
    uint8_t category_bits;
    bool has_ages, has_confidences;
} level;

static uint32_t side(int32_t low, int32_t high)
{
    return (uint32_t)(high - low);
}

/* The code that a client takes as the cell's `young_age_s`. */
static uint8_t young_age(const motion_child *child)
{
    unsigned i = ADX_YOUNG_OBJECTS - 1;
    while (i > 0 && child->ages[i] == UINT8_MAX)
        i--;
    return child->ages[i];
}

static node with_child(node n, const motion_child *child)
{
    const adx_box *box = &child->box;
    adx_box_grow(&n.whole.box, box);
    n.whole.objects += child->objects;
    for (unsigned i = 0; i < MOTION_CATEGORIES_MAX / 64; i++)
        n.whole.categories[i] |= child->categories[i];
    n.whole.bound = ADX_MAX(n.whole.bound, child->bound);
    n.whole.confidence = ADX_MAX(n.whole.confidence, child->confidence);
    n.oldest = ADX_MAX(n.oldest, young_age(child));
    for (unsigned i = 0; i < ADX_YOUNG_OBJECTS; i++)
        motion_note_age(&n.whole, child->ages[i]);
    n.most_objects = ADX_MAX(n.most_objects, child->objects);
    n.least_objects = ADX_MIN(n.least_objects, child->objects);
    n.side_widths += adx_width32(ADX_MAX(side(box->x0, box->x1), side(box->y0, box->y1)));
    n.extra_bits += child->extra_bits;
    n.count++;
    return n;
}

static node empty_node(const level *l, uint32_t first)
{
    return (node){.whole = MOTION_NO_CHILD,
                  .first = first,
                  .least_objects = UINT32_MAX,
                  .category_bits = l->category_bits,
                  .has_ages = l->has_ages,
                  .has_confidences = l->has_confidences};
}

static unsigned age_bits(const node *n)
{
    return adx_width32((uint32_t)(n->oldest - n->whole.ages[0]));
}

static unsigned grid_shift(const node *n)
{
    unsigned typical = n->side_widths / ADX_MAX(n->count, 1);
    return typical - ADX_MIN(typical, GRID_SHIFT);
}

static size_t children_bits(const node *n)
{
    const adx_box *box = &n->whole.box;
    unsigned shift = grid_shift(n);
    size_t edges = adx_width32(side(box->x0, box->x1) >> shift) + adx_width32(side(box->y0, box->y1) >> shift);
    size_t each = 2 * edges + MOTION_BOUND_BITS + adx_width32(n->most_objects - n->least_objects);
    each += n->has_quarters ? MOTION_QUARTERS_BITS : 0;
    each += n->category_bits;
    each += n->has_ages ? 2 * age_bits(n) : 0;
    each += n->has_confidences ? MOTION_CONFIDENCE_BITS : 0;
    size_t age_column = n->has_ages ? MOTION_AGE_BITS + MOTION_SMALL_WIDTH_BITS : 0;
    size_t counts =
        adx_golomb_bits(n->count, MOTION_COUNT_ORDER) + adx_golomb_bits(n->least_objects, MOTION_COUNT_ORDER);
    return 4 + counts + age_column + 2 * MOTION_WIDTH_BITS + n->count * each + n->extra_bits;
}

/* Where the grid would be too fine for two children to fit, it is made coarser, so that every level is shorter. */
static bool fits(const adx_header *header, node *n)
{
    size_t own_bits = 2 * (motion_x_bits(&header->extent) + motion_y_bits(&header->extent)) + FIRST_CHILD_BITS;
    while (own_bits + children_bits(n) > 8 * (size_t)header->payload) {
        if (n->count > 2)
            return false;
        n->side_widths += n->count;
    }
    return true;
}

static void cut_nodes(const adx_header *header, level *l)
{
    for (uint32_t first = 0; first < l->child_count;) {
        node n = empty_node(l, first);
        while (first < l->child_count) {
            node longer = with_child(n, &l->children[first]);
            if (!fits(header, &longer))
                break;
            n = longer;
            first++;
        }
        adx_buffer_append(&l->nodes, &n, sizeof n);
        adx_buffer_append(&l->summaries, &n.whole, sizeof n.whole);
    }
}

static void put_edges(adx_writer *out, const adx_box *box, const adx_box *parent, unsigned shift)
{
    unsigned x_bits = adx_width32(side(parent->x0, parent->x1) >> shift);
    unsigned y_bits = adx_width32(side(parent->y0, parent->y1) >> shift);
    adx_put_bits(out, x_bits, side(parent->x0, box->x0) >> shift);
    adx_put_bits(out, x_bits, side(parent->x0, box->x1) >> shift);
    adx_put_bits(out, y_bits, side(parent->y0, box->y0) >> shift);
    adx_put_bits(out, y_bits, side(parent->y0, box->y1) >> shift);
}

/* The eighth of the child's side, as a client decodes that, in which a median lies. */
static uint32_t eighth_of(const node *n, const motion_child *child, bool along_y, int32_t median)
{
    unsigned shift = grid_shift(n);
    int32_t origin = along_y ? n->whole.box.y0 : n->whole.box.x0;
    uint32_t whole = side(origin, along_y ? n->whole.box.y1 : n->whole.box.x1);
    uint32_t low = side(origin, along_y ? child->box.y0 : child->box.x0) >> shift << shift;
    uint32_t high = side(origin, along_y ? child->box.y1 : child->box.x1) | ((1U << shift) - 1);
    uint32_t eighth = 0;
    while (motion_eighth((int32_t)low, (int32_t)ADX_MIN(high, whole), eighth + 1) < median - origin)
        eighth++;
    return eighth;
}

static void put_quarters(adx_writer *out, const node *n, const motion_child *child)
{
    adx_put_bits(out, 1, child->is_tall);
    for (unsigned i = 0; i < 3; i++)
        adx_put_bits(out, MOTION_CUT_BITS, eighth_of(n, child, child->is_tall == (i == 0), child->medians[i]));
}

static void put_children(adx_writer *out, const node *n, const level *l, bool has_leaves, uint32_t first_number)
{
    unsigned count_bits = adx_width32(n->most_objects - n->least_objects);
    adx_put_bits(out, 1, has_leaves);
    adx_put_bits(out, 1, n->has_quarters);
    adx_put_bits(out, 1, n->has_ages);
    adx_put_bits(out, 1, n->category_bits > 0);
    adx_put_golomb(out, MOTION_COUNT_ORDER, first_number + n->first);
    adx_put_golomb(out, MOTION_COUNT_ORDER, n->count);
    adx_put_bits(out, MOTION_WIDTH_BITS, grid_shift(n));
    adx_put_golomb(out, MOTION_COUNT_ORDER, n->least_objects);
    adx_put_bits(out, MOTION_WIDTH_BITS, count_bits);
    if (n->has_ages) {
        adx_put_bits(out, MOTION_AGE_BITS, n->whole.ages[0]);
        adx_put_bits(out, MOTION_SMALL_WIDTH_BITS, age_bits(n));
    }
    for (const motion_child *child = l->children + n->first; child < l->children + n->first + n->count; child++) {
        put_edges(out, &child->box, &n->whole.box, grid_shift(n));
        adx_put_bits(out, MOTION_BOUND_BITS, child->bound);
        adx_put_bits(out, count_bits, child->objects - n->least_objects);
        if (n->has_ages) {
            adx_put_bits(out, age_bits(n), (uint32_t)(child->ages[0] - n->whole.ages[0]));
            adx_put_bits(out, age_bits(n), (uint32_t)(young_age(child) - n->whole.ages[0]));
        }
        for (unsigned i = 0; i < n->category_bits; i++)
            adx_put_bits(out, 1, child->categories[i / 64] >> i % 64 & 1);
        if (n->has_confidences)
            adx_put_bits(out, MOTION_CONFIDENCE_BITS, child->confidence);
        if (n->has_quarters)
            put_quarters(out, n, child);
        for (uint32_t bit = 0; bit < child->extra_bits; bit++)
            adx_put_bits(out, 1, l->extras[child->extra_at + bit / 8] >> (7 - bit % 8) & 1);
    }
    ADX_ASSERT(adx_writer_fits(out));
}

/* The root's box is the extent, which the header gives. False if one bucket cannot describe the level's children. */
static bool make_root(const adx_header *header, const level *l, size_t room_bytes, node *root)
{
    *root = empty_node(l, 0);
    root->has_ages = false;
    root->category_bits = 0;
    root->whole.box = header->extent;
    for (uint32_t i = 0; i < l->child_count; i++)
        *root = with_child(*root, &l->children[i]);
    size_t room = 8 * room_bytes - adx_golomb_bits(1, MOTION_COUNT_ORDER);
    while (root->count <= 2 && children_bits(root) > room)
        root->side_widths += root->count;
    return children_bits(root) <= room;
}

static size_t root_bytes(const node *root)
{
    return (children_bits(root) + adx_golomb_bits(1, MOTION_COUNT_ORDER) + 7) / 8;
}

/* Quarters are worth a grid that is twice as coarse, but not a further bucket. */
static void add_quarters(node *root, size_t room)
{
    node finer = *root;
    finer.has_quarters = true;
    if (root_bytes(&finer) > room)
        finer.side_widths += finer.count;
    if (root_bytes(&finer) <= room)
        *root = finer;
}

/* Few queries need the categories or the ages, so the root has them only where they cost nothing. */
static void add_extras(node *root, const level *top, size_t room)
{
    root->category_bits = top->category_bits;
    if (root_bytes(root) > room)
        root->category_bits = 0;
    root->has_ages = true;
    root->has_ages = root_bytes(root) <= room;
}

/* Makes the root's grid twice as coarse, up to so many times, if it then fits. */
static bool squeeze(node *root, size_t room, unsigned times)
{
    node coarser = *root;
    for (; times > 0 && root_bytes(&coarser) > room; times--)
        coarser.side_widths += coarser.count;
    if (root_bytes(&coarser) <= room)
        *root = coarser;
    return root_bytes(root) <= room;
}

/* The root goes in the header's last bucket if it fits there, which saves every client a bucket. A filter must hear the
 * dictionary first, so then it cannot. */
static void put_root(adx_build *build, node *root, const level *top, bool has_leaves, uint32_t node_count,
                     const motion_additions *additions)
{
    adx_header *header = build->header;
    uint32_t *shape = &header->parameters[MOTION_SHAPE];
    *shape |= (uint32_t)root->whole.bound << MOTION_BOUND_AT | 1U << MOTION_ROOT_AT;
    size_t tail_room = adx_build_tail_room(build, node_count + 1);
    size_t bucket_room = header->payload - additions->preface_size;
    tail_room -= ADX_MIN(tail_room, additions->preface_size);
    size_t room_without_trails = tail_room + (motion_has_trails(header) ? TRAILS_IN_HEADER_BYTES : 0);
    /* A coarser grid keeps the trails from costing other clients a bucket, and a short cycle from losing one. */
    unsigned squeezes = root_bytes(root) <= room_without_trails;
    if (additions->preface_size > 0 && has_leaves && header->parameters[MOTION_LEAVES] <= SHORT_CYCLE_LEAVES)
        squeezes = SQUEEZES_MAX;
    bool has_bucket = build->dictionary.size > 0 || !squeeze(root, tail_room, squeezes);
    if (!has_bucket)
        *shape &= ~(1U << MOTION_ROOT_AT);
    if (top->children && top->children[0].has_medians)
        add_quarters(root, has_bucket ? bucket_room : tail_room);
    add_extras(root, top, has_bucket ? bucket_room : tail_room);
    size_t size = has_bucket ? bucket_room : root_bytes(root);
    adx_buffer_append(has_bucket ? &build->index : &build->tail, additions->preface, additions->preface_size);
    adx_writer out = adx_writer_over(adx_buffer_extend(has_bucket ? &build->index : &build->tail, size), size);
    put_children(&out, root, top, has_leaves, has_bucket && !has_leaves);
}

static void put_level(adx_build *build, const level *l, bool has_leaves)
{
    const adx_header *header = build->header;
    const node *nodes = (const node *)(const void *)l->nodes.bytes;
    uint32_t count = (uint32_t)(l->nodes.size / sizeof *nodes);
    uint32_t next_level = (uint32_t)(build->index.size / header->payload) + count;
    for (const node *n = nodes; n < nodes + count; n++) {
        adx_writer out = adx_writer_over(adx_buffer_extend(&build->index, header->payload), header->payload);
        put_edges(&out, &n->whole.box, &header->extent, 0);
        put_children(&out, n, l, has_leaves, has_leaves ? 0 : next_level);
    }
}

static level level_over(const adx_buffer *children, level like)
{
    return (level){.children = (const motion_child *)(const void *)children->bytes,
                   .extras = like.extras,
                   .child_count = (uint32_t)(children->size / sizeof(motion_child)),
                   .category_bits = like.category_bits,
                   .has_ages = like.has_ages,
                   .has_confidences = like.has_confidences};
}

static uint64_t girth(const motion_child *leaf)
{
    return (uint64_t)side(leaf->box.x0, leaf->box.x1) + side(leaf->box.y0, leaf->box.y1);
}

/* A leaf opens with its first object's order on air. */
static void set_order(const adx_header *header, uint8_t *payload, uint32_t ordinal)
{
    unsigned spare_bits = 32 - adx_width32(header->objects | 1);
    uint32_t rest = adx_load32(payload, 4) % (UINT32_C(1) << spare_bits);
    adx_store(payload, 4, ordinal << spare_bits | rest);
}

/* Where one node has all the leaves, their order is free, and the smallest go first. Until a client has heard its own
 * leaf, it must hear every leaf that may be near, and a small leaf is near the fewest clients. */
static void put_smallest_first(adx_build *build, motion_child *leaves, uint32_t count)
{
    size_t size = build->header->payload;
    uint8_t *body = build->parts[ADX_PART_BODY].bytes;
    uint8_t payload[ADX_BUCKET_MAX];
    for (uint32_t i = 0, ordinal = 0; i < count; i++) {
        uint32_t best = i;
        for (uint32_t j = i + 1; j < count; j++)
            if (girth(&leaves[j]) < girth(&leaves[best]))
                best = j;
        motion_child leaf = leaves[best];
        memcpy(payload, body + best * size, size);
        memmove(leaves + i + 1, leaves + i, (best - i) * sizeof leaf);
        memmove(body + (i + 1) * size, body + i * size, (best - i) * size);
        set_order(build->header, payload, ordinal);
        leaves[i] = leaf;
        memcpy(body + i * size, payload, size);
        ordinal += leaf.objects;
    }
}

typedef struct {
    level levels[LEVELS_MAX];
    uint32_t top, node_count;
    node root;
} tree;

/* Adds levels over the first, until a root of this size can describe the top one. */
static void grow_tree(const adx_header *header, size_t root_room, tree *t)
{
    for (; !make_root(header, &t->levels[t->top], root_room, &t->root); t->top++) {
        level *below = &t->levels[t->top];
        ADX_ASSERT(t->top + 1 < LEVELS_MAX);
        cut_nodes(header, below);
        below[1] = level_over(&below->summaries, *below);
        t->node_count += below[1].child_count;
    }
}

static void put_levels_and_free(adx_build *build, tree *t)
{
    for (uint32_t i = t->top; i-- > 0;)
        put_level(build, &t->levels[i], i == 0);
    for (uint32_t i = 0; i < t->top; i++) {
        adx_buffer_free(&t->levels[i].nodes);
        adx_buffer_free(&t->levels[i].summaries);
    }
}

void adx_motion_build_directory(adx_build *build, adx_buffer *leaves, const motion_additions *additions)
{
    const adx_header *header = build->header;
    motion_additions added = additions ? *additions : (motion_additions){0};
    level like = {
        .extras = added.extras, .has_ages = true, .has_confidences = build->world->moving.confidences != NULL};
    /* The smallest buckets have no room for two children with their categories. */
    if (header->payload >= CATEGORIES_PAYLOAD_MIN)
        like.category_bits = (uint8_t)motion_category_bits(header);
    tree t = {.levels = {level_over(leaves, like)}};
    grow_tree(build->header, header->payload - added.preface_size, &t);
    if (t.top == 0 && !additions)
        put_smallest_first(build, (motion_child *)(void *)leaves->bytes, t.root.count);
    put_root(build, &t.root, &t.levels[t.top], t.top == 0, t.node_count, &added);
    put_levels_and_free(build, &t);
}

void adx_motion_build_trail_directory(adx_build *build, adx_buffer *leaves)
{
    size_t payload = build->header->payload;
    tree t = {.levels = {level_over(leaves, (level){0})}};
    grow_tree(build->header, payload - MOTION_TRAIL_HEAD_BYTES, &t);
    adx_writer out = adx_writer_over(adx_buffer_extend(&build->index, payload), payload);
    out.at = 8 * (size_t)MOTION_TRAIL_HEAD_BYTES;
    put_children(&out, &t.root, &t.levels[t.top], t.top == 0, t.top > 0);
    put_levels_and_free(build, &t);
}
