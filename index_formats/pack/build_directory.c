/* Cuts the kd-tree into directory nodes of one bucket each, and writes them, with the category rows. */
#include "index_formats/pack/build.h"

#include <math.h>
#include <stdlib.h>

enum { CHILDREN_MAX = 1024, TAIL_MIN = 24, FEW_LEAVES = 32 };

typedef struct {
    pack_branch *branch;
    unsigned depth;
} child;

/* A directory node: a branch, and below its inlined splits, its children in order. */
typedef struct {
    pack_tree *tree;
    pack_branch *top;
    child children[CHILDREN_MAX];
    uint32_t count, occupied;
    uint32_t first_node; /* the number of its first child that is a node */
    uint32_t least_count, most_count, least_buckets, most_buckets;
} node;

static pack_kind kind_of(const pack_branch *branch)
{
    return branch->objects == 0 ? PACK_EMPTY : branch->halves[0] ? PACK_NODE : PACK_LEAF;
}

static pack_branch *half(const node *n, const pack_branch *branch, unsigned turn)
{
    return &n->tree->branches[branch->halves[turn]];
}

static void list_children(node *n, pack_branch *branch, unsigned depth)
{
    if (branch->inlined) {
        list_children(n, half(n, branch, 0), depth + 1);
        list_children(n, half(n, branch, 1), depth + 1);
        return;
    }
    if (n->count < CHILDREN_MAX)
        n->children[n->count++] = (child){branch, depth};
    n->occupied += depth > PACK_DEPTH_MAX ? CHILDREN_MAX : branch->objects > 0;
    if (kind_of(branch) == PACK_LEAF) {
        n->least_count = ADX_MIN(n->least_count, branch->objects);
        n->most_count = ADX_MAX(n->most_count, branch->objects);
        n->least_buckets = ADX_MIN(n->least_buckets, branch->buckets - 1);
        n->most_buckets = ADX_MAX(n->most_buckets, branch->buckets - 1);
    }
}

static void survey(node *n)
{
    n->count = n->occupied = n->most_count = n->most_buckets = 0;
    n->least_count = n->least_buckets = UINT32_MAX;
    list_children(n, n->top, 0);
    if (n->most_count == 0)
        n->least_count = n->least_buckets = 0;
}

static void put_split(adx_writer *writer, const adx_box *cell, const pack_split *split, bool high_first)
{
    unsigned width = adx_width((uint32_t)(split->along_y ? cell->y1 - cell->y0 : cell->x1 - cell->x0));
    adx_put_bits(writer, 3, (unsigned)split->along_y << 1 | high_first);
    if (width > PACK_COARSE_BITS)
        adx_put_bits(writer, 1, split->coarse);
    adx_put_bits(writer, split->coarse ? PACK_COARSE_BITS : width, split->coarse ? split->step : split->cut);
}

static bool marks_changes(const node *n)
{
    return n->top == n->tree->branches && (n->tree->build->header->flags & ADX_CHANGES);
}

/* On air, a margin is a split whose first half is an empty child. */
static void put_margins(adx_writer *writer, const node *n, const pack_branch *branch)
{
    for (unsigned i = 0; i < branch->margin_count; i++) {
        const pack_margin *margin = &branch->margins[i];
        adx_box cell = pack_cell_within(branch, i);
        put_split(writer, &cell, &margin->split, margin->is_high);
        adx_put_bits(writer, 3, 7);
        if (marks_changes(n))
            adx_put_bits(writer, 1, margin->changed);
    }
}

static void put_branch(adx_writer *writer, const node *n, const pack_branch *branch)
{
    const adx_header *header = n->tree->build->header;
    if (branch->inlined) {
        put_split(writer, &branch->cell, &branch->split, branch->high_first);
        put_branch(writer, n, half(n, branch, 0));
        put_branch(writer, n, half(n, branch, 1));
        return;
    }
    put_margins(writer, n, branch);
    if (kind_of(branch) == PACK_LEAF) {
        adx_put_bits(writer, 2, 2);
        adx_put_bits(writer, adx_width(n->most_count - n->least_count), branch->objects - n->least_count);
        if (header->record_size == 0)
            adx_put_bits(writer, adx_width(n->most_buckets - n->least_buckets), branch->buckets - 1 - n->least_buckets);
    } else if (kind_of(branch) == PACK_NODE) {
        adx_put_bits(writer, 3, 6);
        adx_put_golomb(writer, PACK_ORDER_PLACE, branch->objects);
        adx_put_golomb(writer, PACK_ORDER_COUNT, branch->leaves);
        adx_put_golomb(writer, PACK_ORDER_PLACE, branch->buckets);
    } else {
        adx_put_bits(writer, 3, 7);
    }
    if (marks_changes(n))
        adx_put_bits(writer, 1, branch->changed);
}

static void put_node(adx_writer *writer, const node *n)
{
    const adx_header *header = n->tree->build->header;
    if (n->top != n->tree->branches) {
        const adx_box *cell = &n->top->cell;
        adx_put_bits(writer, pack_x_bits(header), (uint32_t)(cell->x0 - header->extent.x0));
        adx_put_bits(writer, pack_y_bits(header), (uint32_t)(cell->y0 - header->extent.y0));
        adx_put_bits(writer, pack_x_bits(header), (uint32_t)(cell->x1 - header->extent.x0));
        adx_put_bits(writer, pack_y_bits(header), (uint32_t)(cell->y1 - header->extent.y0));
        adx_put_golomb(writer, PACK_ORDER_COUNT, n->first_node);
        adx_put_golomb(writer, PACK_ORDER_PLACE, n->top->first_leaf);
        adx_put_golomb(writer, PACK_ORDER_PLACE, n->top->local);
    }
    adx_put_golomb(writer, PACK_ORDER_COUNT, n->least_count);
    adx_put_bits(writer, 4, adx_width(n->most_count - n->least_count));
    if (header->record_size == 0) {
        adx_put_golomb(writer, PACK_ORDER_BUCKETS, n->least_buckets);
        adx_put_bits(writer, 4, ADX_MIN(adx_width(n->most_buckets - n->least_buckets), 15));
    }
    put_branch(writer, n, n->top);
}

static bool fits(node *n, size_t room)
{
    survey(n);
    adx_writer measure = {0};
    put_node(&measure, n);
    uint32_t most = n->tree->build->header->categories ? 8 * PACK_MASK_BYTES : CHILDREN_MAX / 2;
    return measure.at <= 8 * room && n->occupied <= most;
}

static void set_inlined(const node *n, pack_branch *branch, bool inlined)
{
    if (!branch->halves[0])
        return;
    branch->inlined = inlined;
    set_inlined(n, half(n, branch, 0), inlined);
    set_inlined(n, half(n, branch, 1), inlined);
}

/* Inlines all beneath `branch` if the node then still fits. */
static bool absorb(node *n, pack_branch *branch, size_t room)
{
    if (branch->leaves > room) /* no leaf takes less than a byte */
        return false;
    set_inlined(n, branch, true);
    if (fits(n, room))
        return true;
    set_inlined(n, branch, false);
    return false;
}

static bool fits_alone(const node *parent, pack_branch *branch)
{
    node *trial = adx_realloc(NULL, 1, sizeof *trial);
    trial->tree = parent->tree;
    trial->top = branch;
    trial->first_node = parent->tree->leaves;
    bool alone = absorb(trial, branch, parent->tree->build->header->payload);
    if (alone)
        set_inlined(trial, branch, false);
    adx_free(trial);
    return alone;
}

/* The child with the most leaves beneath it, of those that may be split and have fewer than `under`. */
static pack_branch *largest_child(node *n, uint32_t under)
{
    pack_branch *largest = NULL;
    survey(n);
    for (const child *c = n->children; c < n->children + n->count; c++)
        if (kind_of(c->branch) == PACK_NODE && c->depth < PACK_DEPTH_MAX && c->branch->leaves < under &&
            (!largest || c->branch->leaves > largest->leaves))
            largest = c->branch;
    return largest;
}

/* How many clients a branch concerns for each of its leaves, if half are anywhere and half are near objects. */
static double demand_of(const node *n, const pack_branch *branch)
{
    const pack_branch *root = n->tree->branches;
    double share = (double)adx_box_area(&branch->cell) / (double)adx_box_area(&root->cell) +
                   (double)branch->objects / root->objects;
    return share / ADX_MAX(branch->leaves, 1);
}

/* Takes in a child's split and one half whole. That adds no node, and leaves fewer clients to hear the child's. */
static bool absorb_half(node *n, pack_branch *branch, size_t room)
{
    unsigned first = demand_of(n, half(n, branch, 1)) > demand_of(n, half(n, branch, 0));
    branch->inlined = true;
    if (absorb(n, half(n, branch, first), room) || absorb(n, half(n, branch, !first), room))
        return true;
    branch->inlined = false;
    return false;
}

/* Splits the largest children until each fits in a bucket of its own, then takes in whole those that it can. */
static void fill(node *n, size_t room)
{
    if (absorb(n, n->top, room))
        return;
    n->top->inlined = true;
    pack_branch *largest;
    while ((largest = largest_child(n, UINT32_MAX)) && !fits_alone(n, largest)) {
        largest->inlined = true;
        if (!fits(n, room)) {
            largest->inlined = false;
            break;
        }
    }
    uint32_t under = (uint32_t)room;
    while ((largest = largest_child(n, under)))
        under = absorb(n, largest, room) ? under : largest->leaves;
    for (under = 2 * (uint32_t)room; (largest = largest_child(n, under));)
        under = absorb_half(n, largest, room) ? under : largest->leaves;
    survey(n);
}

/* Spends the bits that are left in a node on its children's margins, the largest first. */
static void cut_margins(node *n, size_t room)
{
    enum { MARGIN_BITS = 3 + 1 + PACK_COARSE_BITS + 3 };
    double areas[CHILDREN_MAX];
    pack_margin margins[CHILDREN_MAX];
    adx_writer measure = {0};
    put_node(&measure, n);
    size_t spare = 8 * room - ADX_MIN(measure.at, 8 * room);
    for (uint32_t c = 0; c < n->count; c++)
        areas[c] = pack_best_margin(n->children[c].branch, &margins[c]);
    for (size_t left = spare / (MARGIN_BITS + (size_t)marks_changes(n)); left > 0; left--) {
        uint32_t best = n->count;
        for (uint32_t c = 0; c < n->count; c++) {
            bool has_depth = n->children[c].depth + n->children[c].branch->margin_count < PACK_DEPTH_MAX;
            if (has_depth && areas[c] > (best < n->count ? areas[best] : 0))
                best = c;
        }
        if (best == n->count)
            return;
        pack_branch *branch = n->children[best].branch;
        branch->margins[branch->margin_count++] = margins[best];
        areas[best] = pack_best_margin(branch, &margins[best]);
    }
}

/* The mark of the part of a child's cell that holds a spot. */
static bool *mark_at(pack_branch *branch, const adx_box *spot)
{
    for (unsigned i = 0; i < branch->margin_count; i++) {
        adx_box within = pack_cell_within(branch, i + 1);
        if (!adx_box_holds(&within, spot))
            return &branch->margins[i].changed;
    }
    return &branch->changed;
}

/* An object that left marks every cell down to the root's children, which are all that carry the mark. */
static void mark_vacated(const node *root)
{
    const adx_world *world = root->tree->build->world;
    for (uint32_t i = 0; i < world->vacated_count; i++) {
        adx_box spot = adx_box_at(world->vacated[i]);
        pack_branch *branch = root->top;
        while (branch->inlined)
            branch = half(root, branch, !adx_box_holds(&half(root, branch, 0)->cell, &spot));
        *mark_at(branch, &spot) = true;
    }
}

static void write_rows(const node *n, uint8_t *rows)
{
    const adx_build *build = n->tree->build;
    const adx_header *header = build->header;
    uint32_t per_bucket = pack_rows_per_bucket(header);
    for (uint32_t c = 0, place = 0; c<n->count; place += n->children[c++].branch->objects> 0) {
        const pack_branch *branch = n->children[c].branch;
        for (uint32_t i = 0; i < branch->objects; i++) {
            uint32_t object = n->tree->items[branch->first_item + i].object;
            for (uint32_t t = build->tags.starts[object]; t < build->tags.starts[object + 1]; t++) {
                uint32_t id = build->tags.ids[t];
                uint32_t bit = id % per_bucket * header->parameters[PACK_ROW_BITS] + place;
                rows[(size_t)(id / per_bucket) * header->payload + bit / 8] |= (uint8_t)(0x80 >> bit % 8);
            }
        }
    }
}

typedef struct {
    uint32_t branch, first_node;
} queued;

/* Settles every node's children, breadth first. Returns how many nodes there are. */
static uint32_t cut_nodes(node *n, queued *queue, size_t root_room, uint32_t *widest)
{
    pack_tree *tree = n->tree;
    uint32_t count = 1;
    for (uint32_t i = 0; i < count; i++) {
        n->top = &tree->branches[queue[i].branch];
        n->first_node = queue[i].first_node = count;
        size_t room = i == 0 ? root_room : tree->build->header->payload;
        fill(n, room);
        cut_margins(n, room);
        if (marks_changes(n))
            mark_vacated(n);
        *widest = ADX_MAX(*widest, n->occupied);
        for (uint32_t c = 0; c < n->count; c++)
            if (kind_of(n->children[c].branch) == PACK_NODE)
                queue[count++].branch = (uint32_t)(n->children[c].branch - tree->branches);
        /* Its parent must still see it as a child; it is opened again to be written. */
        n->top->opened = n->top->inlined;
        n->top->inlined = false;
    }
    return count;
}

/* The root goes in the header's tail, unless that is small or the whole tree just fits in a bucket. */
static size_t place_root(node *n)
{
    adx_build *build = n->tree->build;
    adx_header *header = build->header;
    header->parameters[PACK_OWN_ROOT] = 1;
    header->parameters[PACK_ROW_BITS] = header->categories ? 8 * PACK_MASK_BYTES : 0;
    header->layout.layers[1].copies = header->categories ? 1 : 0;
    size_t room = adx_build_tail_room(build, 2 * n->tree->leaves);
    n->top = n->tree->branches;
    bool in_tail = absorb(n, n->top, room) ||
                   (room >= TAIL_MIN && !(3 * room < 2U * header->payload && absorb(n, n->top, header->payload)));
    set_inlined(n, n->top, false);
    header->parameters[PACK_OWN_ROOT] = !in_tail;
    return in_tail ? room : header->payload;
}

static void write_node(node *n, const queued *q, size_t room)
{
    adx_build *build = n->tree->build;
    const adx_header *header = build->header;
    n->top = &n->tree->branches[q->branch];
    n->first_node = q->first_node;
    n->top->inlined = n->top->opened;
    survey(n);
    bool in_tail = q->branch == 0 && !header->parameters[PACK_OWN_ROOT];
    adx_writer writer = adx_writer_over(adx_buffer_extend(in_tail ? &build->tail : &build->index, room), room);
    put_node(&writer, n);
    if (header->categories) {
        adx_buffer *second = &build->parts[ADX_PART_SECOND];
        write_rows(n, adx_buffer_extend(second, (size_t)pack_row_buckets(header) * header->payload));
        adx_buffer_append(second, writer.bytes, room);
        adx_buffer_pad(second, header->payload);
    }
    n->top->inlined = false;
}

/* As many copies of a layer as lengthen the body by `share`. */
static uint32_t copies_for(const adx_build *build, unsigned part, double share, uint32_t most)
{
    double copies = share * (double)build->parts[ADX_PART_BODY].size / (double)build->parts[part].size;
    return (uint32_t)fmin(fmax(round(copies), 1), most);
}

void pack_write_directory(pack_tree *tree)
{
    adx_build *build = tree->build;
    adx_header *header = build->header;
    node *n = adx_alloc(1, sizeof *n);
    queued *queue = adx_alloc(tree->branch_count, sizeof *queue);
    uint32_t widest = 0;
    n->tree = tree;
    /* Of few leaves, a query needs a large share: more copies let it hear them before their records go by. */
    header->layout.layers[2].copies = copies_for(build, ADX_PART_THIRD, tree->leaves <= FEW_LEAVES ? 0.2 : 0.06, 4);
    size_t root_room = place_root(n);
    uint32_t count = cut_nodes(n, queue, root_room, &widest);
    header->parameters[PACK_ROW_BITS] = header->categories ? widest : 0;
    adx_buffer_append(&build->parts[ADX_PART_SECOND], build->dictionary.bytes, build->dictionary.size);
    build->dictionary.size = 0;
    for (uint32_t i = 0; i < count; i++)
        write_node(n, &queue[i], i == 0 ? root_room : header->payload);
    if (header->categories)
        header->layout.layers[1].copies = copies_for(build, ADX_PART_SECOND, 0.04, 8);
    adx_free(queue);
    adx_free(n);
}
