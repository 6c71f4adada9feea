#include "channel_sim/model/world.h"
#include "broadcaster/intake/intake.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *names_asked(const adx_sim_options *options)
{
    return options->query_spec.trip ? options->query_spec.trip : options->query_spec.category;
}

/* How far past the edition's time the answers of the cycle at hand are. */
static uint32_t ahead_ms(const adx_sim_world *world)
{
    const adx_cycle *cycle = &world->cycles[0];
    double at_s = world->options->query_spec.at_s;
    adx_search search = {.header = adx_cycle_header(cycle)};
    if (adx_station_moves(&world->source))
        world->source.settings.format->reader->choose_moment(&search, cycle->stamp.age,
                                                             at_s < 0 ? ADX_NEVER : (uint32_t)(at_s * 1e3 + 0.5));
    return search.ahead_ms;
}

/* Several stations are simulated only with editions that stand for ever. */
static bool check_standing(const adx_station *station, const char *source, adx_fault *fault)
{
    if (adx_station_moves(station) && station->table.has_movers)
        return adx_fault_set(
            fault,
            "%s has objects that move, and --index motion is simulated on several stations only for objects at rest",
            source);
    return true;
}

static bool next_cycle(adx_sim_world *world, adx_fault *fault)
{
    adx_next_cycle next_cycle;
    if (!adx_station_prepare_cycle(&world->source, &next_cycle, fault))
        return false;
    adx_cycle_advance(&world->cycles[0], &next_cycle);
    world->is_final = next_cycle.is_final;
    if (next_cycle.fresh || world->source.table.has_movers) {
        world->truths = adx_grow(world->truths, world->truth_count, &world->truth_capacity, sizeof *world->truths);
        world->truths[world->truth_count++] =
            (adx_truth){adx_oracle_new(&world->source.world, names_asked(world->options), ahead_ms(world)),
                        world->cycles[0].stamp.cycle};
    }
    return true;
}

static void survey(adx_sim_world *world)
{
    const adx_world *own = &world->source.world;
    world->globe = adx_is_globe(&own->space);
    world->spot_count = own->count;
    world->spots = adx_alloc(own->count, sizeof *world->spots);
    world->extent = (airdex_box){INFINITY, INFINITY, -INFINITY, -INFINITY};
    for (uint32_t i = 0; i < own->count; i++) {
        adx_spot spot = world->spots[i] = (adx_spot){adx_space_real(&own->space, own->objects[i].at.x),
                                                     adx_space_real(&own->space, own->objects[i].at.y)};
        world->extent = (airdex_box){fmin(world->extent.x0, spot.x), fmin(world->extent.y0, spot.y),
                                     fmax(world->extent.x1, spot.x), fmax(world->extent.y1, spot.y)};
    }
    world->record_max = world->source.replay.count ? ADX_RECORD_MAX : ADX_MAX(world->source.before.record_max, 4);
}

static bool open_joined(adx_sim_world *world, uint32_t channel, bool quiet, adx_fault *fault)
{
    const adx_sim_options *options = world->options;
    const char *source = options->join.items[channel - 1];
    adx_station_options own = options->station;
    adx_station station;
    adx_next_cycle next_cycle;
    memset(own.feed.columns, 0, sizeof own.feed.columns);
    own.feed.keep = NULL;
    own.step_s = 0;
    own.motion.details_share = 0;
    bool fine = adx_station_init(&station, &own, fault) &&
                adx_workload_load(&station, source, 0, adx_random_for(options->channel.seed, ADX_FOR_OBJECTS, channel),
                                  quiet, fault) &&
                adx_station_prepare_cycle(&station, &next_cycle, fault);
    if (fine) {
        adx_cycle_advance(&world->cycles[channel], &next_cycle);
        world->joined[channel] = adx_oracle_new(&station.world, NULL, 0);
        world->record_max = ADX_MAX(world->record_max, station.before.record_max);
        fine = station.space.half == world->source.space.half ||
               adx_fault_set(fault, "%s and %s are in different spaces", options->source, source);
        fine = fine && check_standing(&station, source, fault);
    }
    adx_station_free(&station);
    return fine;
}

bool adx_world_open(adx_sim_world *world, const adx_sim_options *options, bool quiet, adx_fault *fault)
{
    adx_station_options own = options->station;
    uint32_t seed = options->channel.seed;
    bool split = options->stations > 0 || options->separate;
    bool moving = adx_sim_motion(options, true).agility > 0;
    *world = (adx_sim_world){.options = options,
                             .stations = adx_sim_station_count(options),
                             .random = adx_random_for(seed, ADX_FOR_MOVES, 0)};
    own.step_s = split || world->stations > 1 ? 0 : own.step_s;
    if (split || world->stations > 1)
        own.motion.details_share = 0;
    if (!adx_station_init(&world->source, &own, fault))
        return false;
    world->source.is_simulated = adx_station_estimates(&world->source);
    /* Generated objects move by a step of time in each cycle, and the station's clock must keep up with them. */
    if (world->source.is_simulated && moving)
        world->source.options.step_s = adx_sim_step_s(options);
    if (options->separate && adx_station_moves(&world->source))
        return adx_fault_set(fault, "--separate does not apply to --index motion");
    if (adx_query_spec_needs_motion(&options->query_spec) && !adx_station_moves(&world->source))
        return adx_fault_set(fault, "%s needs --index motion", adx_query_spec_needs_motion(&options->query_spec));
    if (!adx_workload_load(&world->source, options->source, options->relations,
                           adx_random_for(seed, ADX_FOR_OBJECTS, 0), quiet, fault))
        return false;
    if (moving && world->source.replay.count > 0)
        return adx_fault_set(
            fault, "%s has times and moves its own objects, so it excludes --object-agility and --object-speed",
            options->source);
    world->source.options.ttl_s = world->source.replay.count ? own.ttl_s : -1;
    world->source.live = moving;
    if (!next_cycle(world, fault))
        return false;
    if (world->source.world.count == 0)
        return adx_fault_set(fault, "%s: the first cycle has no object; see --begin and --area", options->source);
    if (own.compress && !(world->source.before.flags & ADX_COMPRESSED))
        return adx_fault_set(fault, "--compress does not apply to --index %s", own.index);
    if ((split || world->stations > 1) && !check_standing(&world->source, options->source, fault))
        return false;
    world->unchanging = world->is_final;
    survey(world);
    for (uint32_t channel = 1; channel <= options->join.count; channel++)
        if (!open_joined(world, channel, quiet, fault))
            return false;
    return !split || adx_world_split(world, fault);
}

static void move_objects(adx_sim_world *world, adx_motion motion)
{
    adx_station *station = &world->source;
    uint32_t count = station->table.row_count;
    if (!world->movers) {
        world->movers = adx_alloc(count, sizeof *world->movers);
        for (uint32_t i = 0; i < count; i++) {
            adx_point at = station->table.rows[i].at;
            world->movers[i].at = world->movers[i].goal =
                (adx_spot){adx_space_real(&station->space, at.x), adx_space_real(&station->space, at.y)};
        }
    }
    for (uint32_t i = 0; i < count; i++) {
        const adx_row *row = &station->table.rows[i];
        adx_mover *mover = &world->movers[i];
        char id[ADX_ID_MAX + 1];
        if (adx_random_share(&world->random) >= motion.agility || !(row->flags & ADX_ROW_LIVE))
            continue;
        adx_mover_step(mover, motion.step_m, world->globe, world->spots, world->spot_count, &world->random);
        memcpy(id, adx_table_record(&station->table, row), row->id_size);
        id[row->id_size] = '\0';
        adx_station_take(station, &(adx_report){.id = id, .x = mover->at.x, .y = mover->at.y, .time_ms = ADX_NO_TIME});
    }
}

bool adx_world_advance(adx_sim_world *world, uint32_t needed, adx_fault *fault)
{
    adx_motion motion = adx_sim_motion(world->options, true);
    while (world->truth_count > 1 && world->truths[1].cycle <= needed) {
        adx_oracle_free(world->truths[0].oracle);
        memmove(world->truths, world->truths + 1, --world->truth_count * sizeof *world->truths);
    }
    if (motion.agility > 0)
        move_objects(world, motion);
    world->start = adx_world_horizon(world);
    return next_cycle(world, fault);
}

void adx_world_free(adx_sim_world *world)
{
    for (uint32_t i = 0; i < world->stations; i++)
        adx_edition_release(world->cycles[i].shared);
    for (size_t i = 0; i < world->truth_count; i++)
        adx_oracle_free(world->truths[i].oracle);
    for (size_t i = 0; i < AIRDEX_JOIN_MAX; i++)
        adx_oracle_free((adx_oracle *)world->joined[i]);
    adx_station_free(&world->source);
    free(world->truths);
    free(world->spots);
    free(world->areas);
    free(world->movers);
}

uint64_t adx_world_horizon(const adx_sim_world *world)
{
    return world->unchanging ? UINT64_MAX : world->start + adx_cycle_header(&world->cycles[0])->layout.slots;
}

uint32_t adx_world_cycle_at(const adx_sim_world *world, uint64_t slot, uint64_t *end)
{
    uint32_t slots = adx_cycle_header(&world->cycles[0])->layout.slots;
    *end = world->unchanging ? (slot / slots + 1) * slots : adx_world_horizon(world);
    return world->unchanging ? (uint32_t)(slot / slots) : world->cycles[0].stamp.cycle;
}

size_t adx_world_bucket(const adx_sim_world *world, uint32_t station, uint64_t slot, uint8_t *bucket)
{
    const adx_cycle *cycle = &world->cycles[station];
    const adx_header *header = adx_cycle_header(cycle);
    adx_stamp stamp = cycle->stamp;
    stamp.run = station + 1;
    if (world->unchanging) {
        stamp.cycle = (uint32_t)(slot / header->layout.slots);
        stamp.age = (uint16_t)ADX_MIN(stamp.cycle, UINT16_MAX);
    }
    adx_edition_bucket(&cycle->shared->edition, &stamp, &(adx_seal){0},
                       (uint32_t)((slot - world->start) % header->layout.slots), bucket);
    return header->payload + (size_t)ADX_FRAMING;
}

const adx_oracle *adx_world_oracle(const adx_sim_world *world, uint32_t cycle)
{
    size_t i = world->truth_count - 1;
    while (i > 0 && world->truths[i].cycle > cycle)
        i--;
    return world->truths[i].oracle;
}
