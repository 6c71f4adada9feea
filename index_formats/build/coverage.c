/* Writes the coverage annex: one bucket that divides the area by how well it is known, then a packed R-tree of the
 * unknown boxes. */
#include "index_formats/air/geometry/hilbert.h"
#include "index_formats/build/build.h"
#include "index_formats/search/annex.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    adx_box box, halves[2];
    double unknown; /* its area, with overlaps counted twice */
    double gain;    /* of cutting it into `halves` */
} cell;

/* A box's edge as a sweep meets it: the unknown area behind the sweep starts or stops growing by `height`. */
typedef struct {
    int32_t at;
    double height;
} edge;

static int by_place(const void *a, const void *b)
{
    const edge *first = a;
    const edge *second = b;
    return (first->at > second->at) - (first->at < second->at);
}

/* An area times the entropy of its being unknown. */
static double disorder(double area, double unknown)
{
    double p = unknown / area;
    return p > 0 && p < 1 ? -area * (p * log2(p) + (1 - p) * log2(1 - p)) : 0;
}

static adx_box turned(adx_box box, bool turn)
{
    return turn ? (adx_box){box.y0, box.x0, box.y1, box.x1} : box;
}

/* The line with the greatest information gain lies along an edge of an unknown box, so only those are tried. */
static void sweep(cell *c, const adx_world *world, edge *edges, bool turn)
{
    adx_box whole = turned(c->box, turn);
    size_t count = 0;
    c->unknown = 0;
    for (uint32_t i = 0; i < world->unknown_count; i++) {
        adx_box box = turned(world->unknown[i], turn);
        if (!adx_box_clip(&box, &whole))
            continue;
        c->unknown += (double)adx_box_area(&box);
        edges[count++] = (edge){box.x0, box.y1 - box.y0 + 1.0};
        edges[count++] = (edge){box.x1 + 1, box.y0 - box.y1 - 1.0};
    }
    qsort(edges, count, sizeof *edges, by_place);
    double area = (double)adx_box_area(&whole);
    double behind = 0;
    double height = 0;
    for (size_t i = 0; i < count && edges[i].at <= whole.x1; height += edges[i++].height) {
        behind += i ? height * (edges[i].at - edges[i - 1].at) : 0;
        if (edges[i].at == whole.x0)
            continue;
        adx_box low = {whole.x0, whole.y0, edges[i].at - 1, whole.y1};
        double low_area = (double)adx_box_area(&low);
        double gain =
            disorder(area, c->unknown) - disorder(low_area, behind) - disorder(area - low_area, c->unknown - behind);
        if (gain > c->gain) {
            c->gain = gain;
            c->halves[0] = turned(low, turn);
            c->halves[1] = turned((adx_box){edges[i].at, whole.y0, whole.x1, whole.y1}, turn);
        }
    }
}

static cell survey(adx_box box, const adx_world *world, edge *edges)
{
    cell c = {.box = box};
    sweep(&c, world, edges, false);
    sweep(&c, world, edges, true);
    return c;
}

static void write_division(adx_build *build)
{
    const adx_header *header = build->header;
    edge *edges = adx_alloc(2 * (size_t)build->world->unknown_count, sizeof *edges);
    cell cells[ADX_DIVISION_MAX] = {0};
    adx_box pieces[2];
    unsigned count = adx_space_unwrap(&header->space, &header->area, pieces);
    for (unsigned i = 0; i < count; i++)
        cells[i] = survey(pieces[i], build->world, edges);
    while (count < ADX_MIN(ADX_DIVISION_MAX, (header->payload - 1U) / ADX_DIVISION_BYTES)) {
        cell *best = cells;
        for (unsigned i = 1; i < count; i++)
            best = cells[i].gain > best->gain ? &cells[i] : best;
        if (best->gain <= 0)
            break;
        cells[count++] = survey(best->halves[1], build->world, edges);
        *best = survey(best->halves[0], build->world, edges);
    }
    uint8_t *out = adx_buffer_extend(&build->coverage, header->payload);
    *out++ = (uint8_t)count;
    for (unsigned i = 0; i < count; i++, out += ADX_DIVISION_BYTES) {
        double known = fmax(0, 1 - cells[i].unknown / (double)adx_box_area(&cells[i].box));
        adx_box_store(out, &cells[i].box);
        out[ADX_BOX_BYTES] = cells[i].unknown > 0 ? (uint8_t)ceil(known * (ADX_WHOLLY_KNOWN - 1)) : ADX_WHOLLY_KNOWN;
    }
    adx_free(edges);
}

static uint64_t *in_hilbert_order(const adx_world *world)
{
    adx_box bounds = ADX_BOX_NONE;
    for (uint32_t i = 0; i < world->unknown_count; i++)
        adx_box_grow(&bounds, &world->unknown[i]);
    adx_curve curve = adx_curve_over(&bounds);
    unsigned dropped = 2 * curve.order - ADX_MIN(2 * curve.order, 32);
    uint64_t *order = adx_alloc(world->unknown_count, sizeof *order);
    for (uint32_t i = 0; i < world->unknown_count; i++) {
        const adx_box *box = &world->unknown[i];
        adx_point middle = {box->x0 + (box->x1 - box->x0) / 2, box->y0 + (box->y1 - box->y0) / 2};
        order[i] = adx_curve_value(&curve, middle) >> dropped << 32 | i;
    }
    return adx_sort_bits(order, world->unknown_count, 32, 64);
}

void adx_build_coverage(adx_build *build)
{
    const adx_world *world = build->world;
    adx_header *header = build->header;
    if (world->unknown_count == 0)
        return;
    header->unknown_boxes = (uint16_t)world->unknown_count;
    write_division(build);
    uint64_t *order = in_hilbert_order(world);
    uint32_t fanout = header->payload / ADX_BOX_BYTES;
    uint32_t span = 1; /* boxes beneath one entry of the level being written */
    while (span * fanout < world->unknown_count)
        span *= fanout;
    for (; span > 0; span /= fanout) {
        for (uint32_t entry = 0; entry * span < world->unknown_count; entry++) {
            adx_box box = ADX_BOX_NONE;
            for (uint32_t i = entry * span; i < ADX_MIN((entry + 1) * span, world->unknown_count); i++)
                adx_box_grow(&box, &world->unknown[(uint32_t)order[i]]);
            if (entry % fanout == 0)
                adx_buffer_pad(&build->coverage, header->payload);
            adx_box_store(adx_buffer_extend(&build->coverage, ADX_BOX_BYTES), &box);
        }
    }
    adx_buffer_pad(&build->coverage, header->payload);
    adx_free(order);
}
