#include "channel_sim/model/world/world.h"

#include "channel_sim/model/judge/judge.h"

#include "channel_sim/model/judge/evidence.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *names_asked(const adx_sim_options *options)
{
    return adx_query_spec_categories(&options->query_spec);
}

/* How far past the edition's time the answers of the cycle at hand are. */
static uint32_t ahead_ms(const adx_sim_world *world)
{
    const adx_cycle *cycle = &world->cycles[0];
    double at_s = world->options->query_spec.at_s;
    adx_search search = {.header = adx_cycle_header(cycle)};
    if (adx_config_moves(world->source.config))
        world->source.config->air.format->reader->moving->choose_moment(
            &search, cycle->stamp.age, at_s < 0 ? ADX_NEVER : (uint32_t)(at_s * 1e3 + 0.5));
    return search.ahead_ms;
}

/* Several stations are simulated only with editions that stand for ever. */
static bool check_standing(const adx_host *host, const char *source, adx_fault *fault)
{
    if (adx_config_moves(host->config) && adx_station_store(host->station)->table.has_movers)
        return adx_fault_set(
            fault,
            "%s has objects that move, and --index motion is simulated on several stations only for objects at rest",
            source);
    return true;
}

/* A held edition is of the objects as they were, so their provenances stay. */
static void note_truth(adx_sim_world *world, bool is_fresh)
{
    const adx_world *aired = adx_world_aired(world);
    const char *names = names_asked(world->options);
    adx_oracle *oracle = adx_oracle_new(aired, names, ahead_ms(world));
    adx_oracle_ignore(oracle, aired, &world->options->query_spec.ignore);
    if (is_fresh) {
        oracle->provenances = adx_reality_provenances(&world->reality);
    } else {
        const adx_oracle *before = world->truths[world->truth_count - 1].oracle;
        oracle->provenances = adx_alloc(aired->count, sizeof *oracle->provenances);
        memcpy(oracle->provenances, before->provenances, aired->count * sizeof *oracle->provenances);
    }
    if (adx_judge_needs_evidence(&world->options->query_spec))
        oracle->evidence = adx_evidence_new(aired, names, &world->options->query_spec.ignore,
                                            adx_station_edition_ms(world->source.station));
    world->truths = adx_grow(world->truths, world->truth_count, &world->truth_capacity, sizeof *world->truths);
    world->truths[world->truth_count++] = (adx_truth){oracle, world->cycles[0].stamp.cycle};
}

static bool next_cycle(adx_sim_world *world, adx_fault *fault)
{
    adx_next_cycle next_cycle;
    if (!adx_host_prepare_cycle(&world->source, &world->cycles[0], &next_cycle, fault))
        return false;
    adx_cycle_advance(&world->cycles[0], &next_cycle);
    world->is_final = next_cycle.is_final;
    if (next_cycle.fresh || world->reality.store->table.has_movers)
        note_truth(world, next_cycle.fresh != NULL);
    const adx_header *header = adx_cycle_header(&world->cycles[0]);
    double air_s = (double)header->slot_ns * header->layout.slots / 1e9;
    adx_buffer_append(&world->air_times, &air_s, sizeof air_s);
    world->total_objects += header->objects;
    world->total_slots += header->layout.slots;
    return true;
}

static double air_s_of(const adx_sim_world *world, uint32_t cycle)
{
    size_t last = world->air_times.size / sizeof(double) - 1;
    return ((const double *)(const void *)world->air_times.bytes)[ADX_MIN(cycle, last)];
}

static void begin_step(adx_sim_world *world)
{
    double step_s = world->source.config->step_s;
    adx_reality_begin_step(&world->reality, step_s >= 0 ? step_s : air_s_of(world, UINT32_MAX), world->spots,
                           world->spot_count);
    adx_world_plan_looks(world);
}

/* Where objects are moving: at moments all over a trace, or else as the world begins. */
static bool find_busy_spots(adx_sim_world *world, adx_fault *fault)
{
    enum { MOMENTS = 16 };
    bool is_trace = adx_world_is_trace(world);
    double length_s = adx_world_end_s(world);
    size_t capacity = 0;
    if (world->options->cycles > 0)
        length_s =
            fmin(length_s, world->options->cycles * fmax(world->reality.until_s, world->options->query_spec.every_s));
    for (unsigned moment = 0; moment < (is_trace ? MOMENTS : 1); moment++) {
        adx_scene scene =
            is_trace ? adx_reality_scene(&world->reality, length_s * (moment + 0.5) / MOMENTS) : world->scenes[0];
        for (uint32_t i = 0; i < world->reality.count; i++) {
            world->busy_spots = adx_grow(world->busy_spots, world->busy_spot_count, &capacity, sizeof(adx_spot));
            if (scene.are_moving[i])
                world->busy_spots[world->busy_spot_count++] = scene.places[i];
        }
        if (is_trace)
            adx_scene_free(&scene);
    }
    return world->busy_spot_count > 0 ||
           adx_fault_set(fault, "--places movers: nothing moves in %s", world->options->source);
}

static void survey(adx_sim_world *world)
{
    const adx_world *own = adx_world_aired(world);
    world->globe = adx_is_globe(&own->space);
    world->spot_count = own->count;
    world->spots = adx_alloc(own->count, sizeof *world->spots);
    world->extent = (airdex_box){INFINITY, INFINITY, -INFINITY, -INFINITY};
    for (uint32_t i = 0; i < own->count; i++) {
        adx_spot spot = world->spots[i] = adx_spot_of(&own->space, own->objects[i].at);
        world->extent = (airdex_box){fmin(world->extent.x0, spot.x), fmin(world->extent.y0, spot.y),
                                     fmax(world->extent.x1, spot.x), fmax(world->extent.y1, spot.y)};
    }
    world->record_max =
        adx_world_is_trace(world) ? ADX_RECORD_MAX : ADX_MAX(adx_cycle_header(&world->cycles[0])->record_max, 4);
}

static bool open_joined(adx_sim_world *world, uint32_t channel, bool quiet, adx_fault *fault)
{
    const adx_sim_options *options = world->options;
    const char *source = options->join.items[channel - 1];
    adx_station_options own = options->station;
    adx_host host;
    adx_next_cycle next_cycle;
    memset(own.feed.columns, 0, sizeof own.feed.columns);
    own.feed.keep = NULL;
    own.step_s = 0;
    own.motion.details_share = 0;
    adx_random random = adx_random_for(options->channel.seed, ADX_FOR_OBJECTS, channel);
    adx_cycle *cycle = &world->cycles[channel];
    bool fine = adx_host_open(&host, &own, fault) && adx_workload_load(&host, source, 0, random, quiet, fault) &&
                adx_host_prepare_cycle(&host, cycle, &next_cycle, fault);
    if (fine) {
        adx_cycle_advance(cycle, &next_cycle);
        world->joined[channel] = adx_oracle_new(adx_station_world(host.station), NULL, 0);
        world->record_max = ADX_MAX(world->record_max, adx_cycle_header(cycle)->record_max);
        fine = adx_cycle_header(cycle)->space.half == adx_world_aired(world)->space.half ||
               adx_fault_set(fault, "%s and %s are in different spaces", options->source, source);
        fine = fine && check_standing(&host, source, fault);
    }
    adx_host_close(&host);
    return fine;
}

static bool check_query(const adx_sim_world *world, adx_fault *fault)
{
    const adx_sim_options *options = world->options;
    const adx_query_spec *query_spec = &options->query_spec;
    const struct airdex_format *format = world->source.config->air.format->reader;
    if (options->separate && format->moving)
        return adx_fault_set(fault, "--separate does not apply to --index motion");
    const char *needed;
    const char *option = adx_query_spec_unmet(query_spec, format, &needed);
    bool lacks_trail = adx_query_spec_past_s(query_spec) > options->station.motion.trail_s;
    bool lacks_confidence = query_spec->kind == &adx_kind_likely && !options->station.feed.confidence_column;
    if (option || lacks_trail || lacks_confidence)
        return adx_fault_set(fault, "--%s needs %s", option ? option : query_spec->kind->option, needed);
    return true;
}

static bool open_source(adx_sim_world *world, bool quiet, adx_fault *fault)
{
    const adx_sim_options *options = world->options;
    adx_station_options own = options->station;
    adx_host *host = &world->source;
    bool moves_objects = adx_sim_motion(options, true).agility > 0 || adx_is_fleet(options->source);
    if (options->stations > 0 || options->separate || world->stations > 1)
        own.step_s = own.motion.details_share = 0;
    if (moves_objects)
        own.step_s = adx_sim_step_s(options);
    if (!adx_host_open(host, &own, fault) || !check_query(world, fault))
        return false;
    host->keeps_own_time = true;
    adx_random random = adx_random_for(options->channel.seed, ADX_FOR_OBJECTS, 0);
    if (!adx_workload_load(host, options->source, options->relations, random, quiet, fault))
        return false;
    bool is_trace = adx_has_replay(adx_station_playback(host->station));
    if (moves_objects && is_trace)
        return adx_fault_set(
            fault, "%s has times and moves its own objects, so it excludes --object-agility and --object-speed",
            options->source);
    if (!is_trace)
        adx_station_set_ttl(host->station, -1);
    if (moves_objects)
        adx_station_go_live(host->station, true);
    adx_reality_open(&world->reality, options, host->station, names_asked(options));
    return true;
}

bool adx_world_open(adx_sim_world *world, const adx_sim_options *options, bool quiet, adx_fault *fault)
{
    bool split = options->stations > 0 || options->separate;
    *world = (adx_sim_world){.options = options, .stations = adx_sim_station_count(options)};
    if (!open_source(world, quiet, fault) || !next_cycle(world, fault))
        return false;
    if (adx_world_aired(world)->count == 0)
        return adx_fault_set(fault, "%s: the first cycle has no object; see --begin and --area", options->source);
    if (options->station.compress && !(adx_cycle_header(&world->cycles[0])->flags & ADX_COMPRESSED))
        return adx_fault_set(fault, "--compress does not apply to --index %s", options->station.index);
    if ((split || world->stations > 1) && !check_standing(&world->source, options->source, fault))
        return false;
    world->unchanging = world->is_final;
    survey(world);
    for (uint32_t channel = 1; channel <= options->join.count; channel++)
        if (!open_joined(world, channel, quiet, fault))
            return false;
    if (split && !adx_world_split(world, fault))
        return false;
    begin_step(world);
    return options->places != ADX_PLACES_MOVERS || find_busy_spots(world, fault);
}

bool adx_world_advance(adx_sim_world *world, uint32_t needed, adx_fault *fault)
{
    while (world->truth_count > 1 && world->truths[1].cycle <= needed) {
        adx_oracle_free(world->truths[0].oracle);
        memmove(world->truths, world->truths + 1, --world->truth_count * sizeof *world->truths);
    }
    adx_reality_end_step(&world->reality);
    world->start = adx_world_horizon(world);
    if (!next_cycle(world, fault))
        return false;
    begin_step(world);
    return true;
}

void adx_world_skip_to(adx_sim_world *world, double time_s)
{
    if (adx_world_is_trace(world) && !adx_station_status_of(world->source.station).is_holding)
        world->reality.until_s = fmax(world->reality.until_s, time_s);
}

double adx_world_client_step_s(const adx_sim_world *world, uint32_t cycle)
{
    double step_s = adx_sim_step_s(world->options);
    return step_s >= 0 ? step_s : air_s_of(world, cycle);
}

double adx_world_end_s(const adx_sim_world *world)
{
    return fmax((double)(adx_station_playback(world->source.station)->replay.last_ms - world->reality.epoch_ms) / 1e3,
                0);
}

void adx_world_free(adx_sim_world *world)
{
    for (uint32_t i = 0; i < world->stations; i++)
        adx_edition_release(world->cycles[i].shared);
    for (size_t i = 0; i < world->truth_count; i++)
        adx_oracle_free(world->truths[i].oracle);
    for (size_t i = 0; i < AIRDEX_JOIN_MAX; i++)
        adx_oracle_free((adx_oracle *)world->joined[i]);
    adx_host_close(&world->source);
    free(world->truths);
    free(world->spots);
    free(world->areas);
    free(world->busy_spots);
    for (size_t i = 0; i < ADX_LOOKS_MAX; i++)
        adx_scene_free(&world->scenes[i]);
    adx_reality_free(&world->reality);
    adx_buffer_free(&world->air_times);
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
    if (world->unchanging)
        stamp = adx_stamp_after(&cycle->shared->edition, &stamp, (uint32_t)(slot / header->layout.slots));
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
