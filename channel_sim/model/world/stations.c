/* Several stations made of one source's objects: one for each category, or the overlapping ones of Zhu, Lee and Lee's
 * section 7.1. Such a station knows all of a focus area within its own. Outside that, it withholds clusters of
 * objects, and announces their boxes as unknown. */
#include "channel_sim/model/world/world.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define FOCUS_SIDE 0.4
#define WITHHELD_SHARE 0.4

enum { BOXES_LEAST = 500, BOXES_MOST = 1500 };

typedef struct {
    adx_sim_world *world;
    adx_world own;
    adx_object *objects;
    adx_movement *movements; /* NULL unless the format moves. */
    adx_box *unknown;
    bool *sent;     /* by any station */
    adx_box extent; /* Of all the objects. */
} splitter;

static bool put_on_air(splitter *s, uint32_t station, adx_fault *fault)
{
    adx_next_cycle next_cycle = {.fresh = adx_alloc(1, sizeof *next_cycle.fresh), .unchanged_next_cycle = true};
    next_cycle.fresh->users = 1;
    const char *cause = adx_edition_build(&next_cycle.fresh->edition, &s->own, &s->world->source.config->air, NULL);
    adx_edition_release(s->world->cycles[station].shared);
    s->world->cycles[station] = (adx_cycle){0};
    adx_cycle_advance(&s->world->cycles[station], &next_cycle);
    return !cause || adx_fault_set(fault, "cannot build a cycle: %s", cause);
}

static adx_box box_within(const adx_box *outer, adx_point centre, double side)
{
    int32_t width = (int32_t)(side * (outer->x1 - outer->x0));
    int32_t height = (int32_t)(side * (outer->y1 - outer->y0));
    int32_t x0 = ADX_MAX(outer->x0, ADX_MIN(centre.x - width / 2, outer->x1 - width));
    int32_t y0 = ADX_MAX(outer->y0, ADX_MIN(centre.y - height / 2, outer->y1 - height));
    return (adx_box){x0, y0, x0 + width, y0 + height};
}

static int by_x(const void *a, const void *b)
{
    return (((const adx_object *)a)->at.x > ((const adx_object *)b)->at.x) -
           (((const adx_object *)a)->at.x < ((const adx_object *)b)->at.x);
}

static int by_y(const void *a, const void *b)
{
    return (((const adx_object *)a)->at.y > ((const adx_object *)b)->at.y) -
           (((const adx_object *)a)->at.y < ((const adx_object *)b)->at.y);
}

/* Cuts the objects into so many clusters, and withholds some. */
static void cluster(splitter *s, adx_object *objects, uint32_t count, uint32_t clusters, const adx_box *focus,
                    adx_random *random)
{
    adx_box box = ADX_BOX_NONE;
    for (uint32_t i = 0; i < count; i++) {
        adx_box spot = adx_box_at(objects[i].at);
        adx_box_grow(&box, &spot);
    }
    if (clusters > 1 && count > 1) {
        uint32_t half = (uint32_t)ADX_MAX((uint64_t)count * (clusters / 2) / clusters, 1);
        qsort(objects, count, sizeof *objects, box.x1 - box.x0 > box.y1 - box.y0 ? by_x : by_y);
        cluster(s, objects, half, clusters / 2, focus, random);
        cluster(s, objects + half, count - half, clusters - clusters / 2, focus, random);
    } else if (count > 0 && !adx_box_meets(&box, focus) && adx_random_share(random) < WITHHELD_SHARE) {
        s->unknown[s->own.unknown_count++] = box;
    }
}

static void cover(splitter *s, uint32_t station)
{
    const adx_sim_options *options = s->world->options;
    const adx_world *all = adx_world_aired(s->world);
    adx_random random = adx_random_for(options->channel.seed, ADX_FOR_COVERAGE, station);
    adx_box area = box_within(&s->extent, all->objects[adx_random_below(&random, all->count)].at, options->coverage);
    adx_point middle = {(int32_t)adx_random_between(&random, area.x0, area.x1), 0};
    middle.y = (int32_t)adx_random_between(&random, area.y0, area.y1);
    adx_box focus = box_within(&area, middle, FOCUS_SIDE);
    s->own.count = s->own.unknown_count = 0;
    for (uint32_t i = 0; i < all->count; i++) {
        adx_box spot = adx_box_at(all->objects[i].at);
        if (adx_box_meets(&area, &spot))
            s->objects[s->own.count++] = all->objects[i];
    }
    double boxes = adx_random_between(&random, BOXES_LEAST, BOXES_MOST);
    cluster(s, s->objects, s->own.count, (uint32_t)(boxes / WITHHELD_SHARE), &focus, &random);
    adx_boxes unknown = {s->unknown, s->own.unknown_count, s->own.unknown_count};
    s->own.count = 0;
    for (uint32_t i = 0; i < all->count; i++) {
        adx_box spot = adx_box_at(all->objects[i].at);
        if (adx_box_meets(&area, &spot) && !adx_boxes_meet(&unknown, &spot)) {
            if (s->movements)
                s->movements[s->own.count] = all->moving.movements[i];
            s->objects[s->own.count++] = all->objects[i];
            s->sent[i] = true;
        }
    }
    s->own.area = area;
    s->own.flags = (s->own.flags | ADX_AREA) & ~(uint32_t)ADX_ROW_IDS;
    s->world->areas[station] = (airdex_box){adx_space_real(&all->space, area.x0), adx_space_real(&all->space, area.y0),
                                            adx_space_real(&all->space, area.x1), adx_space_real(&all->space, area.y1)};
}

/* The station carries its objects' records as they are, but no index of categories. */
static void select_category(splitter *s, uint32_t station)
{
    const adx_oracle *oracle = s->world->truths[0].oracle;
    s->own.count = 0;
    s->own.flags &= ~(uint32_t)(ADX_CATEGORISED | ADX_ROW_IDS);
    for (const adx_fact *fact = oracle->facts; fact < oracle->facts + oracle->count; fact++) {
        if (fact->categories >> station & 1) {
            s->objects[s->own.count++] = adx_world_aired(s->world)->objects[fact->object];
            s->sent[fact->object] = true;
        }
    }
}

bool adx_world_split(adx_sim_world *world, adx_fault *fault)
{
    uint32_t count = adx_world_aired(world)->count;
    splitter s = {world,
                  *adx_world_aired(world),
                  adx_alloc(count, sizeof *s.objects),
                  adx_config_moves(world->source.config) ? adx_alloc(count, sizeof *s.movements) : NULL,
                  adx_alloc((size_t)(BOXES_MOST / WITHHELD_SHARE) + 1, sizeof *s.unknown),
                  adx_alloc(count, sizeof *s.sent),
                  adx_cycle_header(&world->cycles[0])->extent};
    s.own.objects = s.objects;
    s.own.moving.movements = s.movements;
    s.own.unknown = s.unknown;
    s.own.unknown_count = 0;
    world->areas = world->options->separate ? NULL : adx_alloc(world->stations, sizeof *world->areas);
    bool fine = true;
    for (uint32_t station = 0; station < world->stations && fine; station++) {
        (world->options->separate ? select_category : cover)(&s, station);
        fine = put_on_air(&s, station, fault);
    }
    adx_oracle *oracle = world->truths[0].oracle;
    for (adx_fact *fact = oracle->facts; fact < oracle->facts + oracle->count; fact++)
        fact->withheld = !s.sent[fact->object];
    free(s.objects);
    free(s.movements);
    free(s.unknown);
    free(s.sent);
    return fine;
}
