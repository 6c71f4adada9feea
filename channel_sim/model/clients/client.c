#include "channel_sim/model/clients/client.h"

#include "channel_sim/model/judge/judge.h"
#include "client_sdk/listener/unpack.h"

#include <math.h>
#include <stdlib.h>

enum {
    NEAR_M = 100,
    NEAR_MOVER_M = 600,
    NAMES = 4200,
    DETAILS = 256,
    NETWORK_WORK = 256 << 10,
    GIVE_UP_CYCLES = 1000,
    PATIENCE_SLOTS = 32,
    SWITCH_TICKS_MAX = 1 << 28, /* It is the most that airdex_network_init takes. */
    FIRST_SEARCH_S = 600
};

static uint32_t ticks_at(const adx_sim_client *c, double time)
{
    return (uint32_t)(uint64_t)(time * c->ticks_per_slot + c->tick_offset);
}

static double time_of(const adx_sim_client *c, uint32_t tick)
{
    double ticks = floor(c->now * c->ticks_per_slot + c->tick_offset) + (int32_t)(tick - ticks_at(c, c->now));
    return fmax(c->now, (ticks - c->tick_offset) / c->ticks_per_slot);
}

/* A packet ends with its slot, but for the jitter, which is the same for every client. */
static double packet_end(const adx_sim_client *c, uint64_t slot)
{
    if (c->jitter == 0 || slot == 0)
        return (double)slot + 1;
    adx_random random = {slot * UINT64_C(0x9E3779B97F4A7C15) ^ c->world->options->channel.seed};
    return (double)slot + 1 + adx_random_between(&random, -c->jitter, c->jitter);
}

static uint32_t cycle_now(const adx_sim_client *c, uint64_t *end)
{
    return adx_world_cycle_at(c->world, (uint64_t)fmax(ceil(c->now - 1e-6) - 1, 0), end);
}

static void move_on(adx_sim_client *c, uint32_t cycle)
{
    const adx_sim_world *world = c->world;
    adx_motion motion = adx_sim_motion(world->options, false);
    if (c->route)
        c->mover.at = c->route[ADX_MIN(cycle, c->route_length - 1)];
    for (; c->moved < cycle && motion.agility > 0 && !c->route; c->moved++) {
        double step_m = motion.speed_m_s * adx_world_client_step_s(world, c->moved);
        c->could_have_gone_m += step_m;
        if (adx_random_share(&c->random) < motion.agility)
            adx_mover_step(&c->mover, step_m, world->globe, world->spots, world->spot_count, &c->random);
    }
}

/* A client that asks about the past must know its own way, even through the cycles that it sleeps through. */
static void note_way(adx_sim_client *c)
{
    const adx_cycle *cycle = &c->world->cycles[0];
    move_on(c, cycle->stamp.cycle);
    adx_session_note_fix(&c->session, (airdex_fix){cycle->stamp.time_ms, c->mover.at.x, c->mover.at.y});
}

static void locate(void *context, uint32_t cycles, double *x, double *y)
{
    (void)cycles;
    adx_sim_client *c = context;
    uint64_t end;
    move_on(c, cycle_now(c, &end));
    /* The legs of a trip must start from one place. */
    if (c->query_spec.kind != &adx_kind_trip || c->world->options->cycles > 0)
        c->asked_at = c->mover.at;
    *x = c->asked_at.x;
    *y = c->asked_at.y;
}

/* Compares what the client shows and was told with the truth, at each look up to this slot. */
static void look_until(adx_sim_client *c, double slot)
{
    const adx_query_spec *spec = &c->query_spec;
    adx_freshness *freshness = &c->score->freshness;
    if (c->world->options->cycles == 0)
        return;
    for (adx_look look; adx_world_look(c->world, c->next_look, &look) && look.slot <= slot; c->next_look++) {
        if (c->display.has_answer || spec->kind == &adx_kind_approach)
            move_on(c, look.cycle);
        if (c->display.has_answer)
            adx_display_compare(&c->display, c->world, &look, c->mover.at, freshness, c->histograms);
        if (look.time_s >= c->warnings.claims_s || c->world->unchanging)
            adx_warnings_try_claims(&c->warnings, &look, c->world->globe, freshness, c->histograms);
        if (spec->kind == &adx_kind_approach && !c->world->unchanging)
            adx_warnings_watch(&c->warnings, spec, &look, c->mover.at, freshness, c->histograms);
    }
}

/* The world's time, at the slot that the client has come to. */
static double world_time_s(const adx_sim_client *c)
{
    const adx_sim_world *world = c->world;
    double share = (c->now - (double)world->start) / adx_cycle_header(&world->cycles[0])->layout.slots;
    return world->reality.from_s + share * (world->reality.until_s - world->reality.from_s);
}

typedef struct {
    adx_sim_client *client;
    const airdex_query *query;
    const adx_oracle *oracle;
    bool is_shown;
} told;

static void note_result(void *context, const airdex_result *result, const adx_fact *fact)
{
    const told *t = context;
    adx_sim_client *c = t->client;
    adx_provenance provenance = t->oracle->provenances[fact->object];
    if (t->is_shown)
        adx_display_add(&c->display, t->query, result, provenance);
    adx_warnings_add(&c->warnings, &c->query_spec, t->query, result, provenance.source, world_time_s(c));
}

static void judge(adx_sim_client *c, const airdex_query *query, const airdex_answer *answer)
{
    const adx_sim_options *options = c->world->options;
    const adx_oracle *oracles[AIRDEX_JOIN_MAX];
    for (size_t i = 0; i < AIRDEX_JOIN_MAX; i++)
        oracles[i] = i ? c->world->joined[i] : adx_world_oracle(c->world, answer->cycle);
    /* Each cycle of the simulation stands for --step seconds of movement, however long it is on air. */
    adx_motion motion = adx_sim_motion(options, false);
    double next_m = motion.agility > 0 || c->route ? motion.speed_m_s * adx_world_client_step_s(c->world, c->moved) : 0;
    double gone_m = c->route ? next_m * answer->cycle : c->could_have_gone_m;
    double waited_s = answer->cost.latency * c->slot_s + 2 * (gone_m + next_m) / fmax(c->query_spec.speed_m_s, 1e-9);
    double time_s = (double)(answer->time_ms - c->world->reality.epoch_ms) / 1e3;
    bool is_shown =
        adx_display_suits(&c->query_spec) && adx_display_turn(&c->display, answer->status == AIRDEX_OK, time_s);
    adx_warnings_begin_answer(&c->warnings, time_s, world_time_s(c));
    const char *verdict = adx_judge(&(adx_case){
        oracles, (uint32_t)options->join.count, &options->query_spec, query, answer, c->session.network, c->asked_at,
        c->to, waited_s, options->channel.loss == 0 && options->stations > 0 && options->memory > 0, &c->session.past,
        is_shown || adx_config_moves(c->world->source.config) ? note_result : NULL,
        &(told){c, query, oracles[0], is_shown}});
    unsigned lacks = airdex_query_lacks(query);
    c->score->incomplete += answer->status != AIRDEX_OK;
    c->score->missing_positions += (lacks & AIRDEX_LACKS_RESULTS) != 0;
    c->score->missing_records += (lacks & (AIRDEX_LACKS_RECORDS | AIRDEX_LACKS_ATTRIBUTES)) != 0;
    c->score->absent_categories =
        answer->absent_categories & (c->score->answers ? c->score->absent_categories : UINT32_MAX);
    if (verdict && c->score->wrong++ == 0) {
        c->score->verdict = verdict;
        c->score->verdict_cycle = answer->cycle;
    }
}

static void on_answer(void *context, airdex_query *query, const airdex_answer *answer)
{
    adx_sim_client *c = context;
    const adx_sim_options *options = c->world->options;
    if (c->done)
        return;
    look_until(c, c->now);
    judge(c, query, answer);
    if (options->cycles == 0) {
        adx_look look = adx_world_look_near(c->world, c->now);
        if (c->display.has_answer)
            adx_display_compare(&c->display, c->world, &look, c->asked_at, &c->score->freshness, c->histograms);
        adx_warnings_try_claims(&c->warnings, &look, c->world->globe, &c->score->freshness, c->histograms);
    }
    double seconds = (c->now - c->answered_at) * c->slot_s;
    double energy_mj = adx_radio_energy_mj(&c->radio, c->on_slots * c->slot_s, seconds);
    c->samples[c->score->answers++] =
        (adx_sample){{(float)answer->cost.tuning, (float)answer->cost.index_tuning, (float)answer->cost.latency,
                      (float)energy_mj, (float)answer->cost.guard, (float)answer->count}};
    c->score->energy_mj += energy_mj;
    c->score->seconds += seconds;
    c->answered_at = c->now;
    c->on_slots = 0;
    c->done = c->score->answers >= options->cycles;
    uint64_t end;
    c->needs_truth = cycle_now(c, &end);
    for (uint32_t i = 0; i < c->session.leg_count && options->recompute; i++)
        airdex_query_forget(c->session.legs[i]);
}

adx_spot adx_sim_draw_place(const adx_sim_world *world, adx_random *random)
{
    double shares[2];
    for (unsigned i = 0; i < 2; i++)
        shares[i] = adx_random_share(random);
    if (world->options->places == ADX_PLACES_MOVERS)
        return adx_spot_shifted(world->busy_spots[adx_random_below(random, world->busy_spot_count)],
                                NEAR_MOVER_M * shares[0] * sin(2 * ADX_PI * shares[1]),
                                NEAR_MOVER_M * shares[0] * cos(2 * ADX_PI * shares[1]), world->globe);
    if (world->options->places == ADX_PLACES_OBJECTS)
        return adx_spot_shifted(world->spots[adx_random_below(random, world->spot_count)], NEAR_M * (2 * shares[0] - 1),
                                NEAR_M * (2 * shares[1] - 1), world->globe);
    const airdex_box *box = world->areas ? &world->areas[adx_random_below(random, world->stations)] : &world->extent;
    return (adx_spot){box->x0 + shares[0] * (box->x1 - box->x0), box->y0 + shares[1] * (box->y1 - box->y0)};
}

/* A clock that counts slots could not tell a packet from its slot. */
static bool needs_real_clock(const adx_sim_world *world)
{
    const adx_timing *timing = &world->source.config->air.timing;
    return world->options->channel.drift_ppm >= 0 || timing->packet_ns < timing->slot_ns || timing->jitter_ns > 0;
}

bool adx_sim_client_check(const adx_sim_world *world, adx_fault *fault)
{
    const adx_sim_options *options = world->options;
    double switch_s = options->query_spec.switch_slots * (double)world->source.config->air.timing.slot_ns / 1e9;
    double fastest_hz = options->channel.tick_hz * (1 + fmax(options->channel.drift_ppm, 0) * 1e-6);
    if (world->stations > 1 && needs_real_clock(world) && switch_s * fastest_hz >= SWITCH_TICKS_MAX)
        return adx_usage_error(fault, "--switch takes %.4g s, and at this --tick-hz the limit is %.4g s", switch_s,
                               SWITCH_TICKS_MAX / fastest_hz);
    return true;
}

static airdex_client_options set_clock(adx_sim_client *c)
{
    const adx_channel_options *channel = &c->world->options->channel;
    double drift_ppm = fmax(channel->drift_ppm, 0);
    double drift = drift_ppm * 1e-6 * adx_random_between(&c->random, -1, 1);
    double lead = adx_random_between(&c->random, 0, 2.0 * adx_cycle_header(&c->world->cycles[0])->layout.slots);
    c->ticks_per_slot = 1;
    if (!c->has_real_clock)
        return (airdex_client_options){0};
    c->ticks_per_slot = c->slot_s * channel->tick_hz * (1 + drift);
    c->tick_offset = 0x1p32 - fmod(lead * c->ticks_per_slot, 0x1p32);
    return (airdex_client_options){
        .tick_hz = channel->tick_hz,
        .tolerance_ppm = (uint32_t)ceil(channel->tolerance_ppm >= 0 ? channel->tolerance_ppm : drift_ppm),
        .wake_up_ticks = (uint32_t)ceil(c->radio.wake_s * channel->tick_hz * (1 + drift_ppm * 1e-6)),
        .max_doze_ticks = UINT32_MAX};
}

void adx_sim_client_start(adx_sim_client *client, const adx_sim_world *world, uint32_t number, void *unpacker)
{
    const adx_sim_options *options = world->options;
    const adx_header *header = adx_cycle_header(&world->cycles[0]);
    adx_sim_client *c = client;
    adx_warnings_free(&c->warnings);
    *c = (adx_sim_client){.world = world,
                          .session = c->session,
                          .display = {.objects = c->display.objects, .capacity = c->display.capacity},
                          .moved = world->cycles[0].stamp.cycle,
                          .query_spec = options->query_spec,
                          .radio = adx_radio_of(&options->radio),
                          .random = adx_random_for(options->channel.seed, ADX_FOR_CLIENT, number),
                          .fading.random = adx_random_for(options->channel.seed, ADX_FOR_LOSS, number),
                          .slot_s = (double)header->slot_ns / 1e9};
    const adx_timing *timing = &world->source.config->air.timing;
    c->packet = (double)timing->packet_ns / (double)timing->slot_ns;
    c->jitter = (double)timing->jitter_ns / (double)timing->slot_ns;
    c->has_real_clock = needs_real_clock(world);
    c->asked_at = c->mover.at = c->mover.goal = adx_sim_draw_place(world, &c->random);
    c->to = adx_sim_draw_place(world, &c->random);
    uint32_t start = adx_random_below(&c->random, header->layout.slots);
    /* A continuous query tunes in just as the first packet begins. */
    c->now = c->answered_at = options->cycles ? fmax(0, packet_end(c, 0) - c->packet) : (double)(world->start + start);
    c->needs_truth = world->cycles[0].stamp.cycle;
    c->query_spec.category = options->separate ? NULL : c->query_spec.category;
    uint64_t objects = (uint64_t)world->reality.store->table.objects + world->reality.trace.ids.count + 1;
    for (size_t i = 1; i <= options->join.count; i++)
        objects = ADX_MAX(objects, world->joined[i]->count);
    adx_session_options setup = {
        .client = set_clock(c),
        .query = {.max_results = (uint32_t)ADX_MIN(objects * (world->stations > 1 ? 2 : 1), ADX_OBJECTS_MAX),
                  .record_size = world->record_max,
                  .follow = options->cycles > 0,
                  .answered = on_answer,
                  .locate = locate,
                  .context = c},
        .to_x = c->to.x,
        .to_y = c->to.y,
        .stations = world->stations,
        .switch_ticks = (uint32_t)ceil(c->query_spec.switch_slots * c->ticks_per_slot),
        .patience_ticks = (uint32_t)ceil(PATIENCE_SLOTS * fmax(1, options->channel.burst / 4) * c->ticks_per_slot),
        .work = options->memory +
                (options->memory > 0 && (world->stations > 1 || header->unknown_boxes) ? NETWORK_WORK : 0U),
        .details = options->query_spec.wait_details || (options->query_spec.kind != &adx_kind_past && options->cycles &&
                                                        adx_world_aired(world)->moving.has_details)
                       ? ADX_MAX(4 * options->query_spec.knn, DETAILS)
                       : 0,
        .names = adx_world_is_trace(world) || world->stations > 1 ? NAMES : header->names_size,
    };
    setup.client.formats = airdex_format_list();
    setup.client.unpack = adx_unpack;
    setup.client.unpacker = unpacker;
    adx_session_open(&c->session, &c->query_spec, &setup);
    /* A device that is switched on looks for its channel without a doze for a while, so that it finds a slow one. */
    for (uint32_t i = 0; i < world->stations; i++)
        airdex_client_keep_searching(c->session.clients[i], FIRST_SEARCH_S, ticks_at(c, c->now));
    adx_session_ask(&c->session, ticks_at(c, c->now));
}

/* A radio that has time to sleep does, and pays for waking. */
static void switch_on(adx_sim_client *c, const airdex_wake *wake, uint32_t station)
{
    double at = time_of(c, wake->at);
    double waking = c->radio.wake_s / c->slot_s;
    if (!c->has_real_clock) {
        c->on_slots += c->on ? fmin(at - c->now, waking) : waking;
        c->on_since = c->now = at;
    } else if (wake->doze || !c->on || station != c->station) {
        c->now = at;
        c->on_since = at + (wake->doze ? waking : 0);
    }
    c->next_slot = station == c->station ? c->next_slot : 0;
    c->station = station;
    c->on = true;
}

static bool is_lost(adx_sim_client *c, uint64_t slot)
{
    const adx_channel_options *channel = &c->world->options->channel;
    airdex_slot next;
    bool spared =
        channel->spare_records && airdex_client_next_slot(c->session.clients[c->station], &next) && next.for_records;
    return adx_fading_loses(&c->fading, channel, slot) && !spared;
}

/* Listens until a bucket ends or the client gives up. False if the world must move on first. */
static bool listen(adx_sim_client *c, const airdex_wake *wake)
{
    uint8_t bucket[AIRDEX_BUCKET_MAX];
    double until = time_of(c, wake->until);
    uint64_t slot = ADX_MAX(c->next_slot, (uint64_t)fmax(0, ceil(c->on_since - 1 + c->packet - c->jitter - 1e-6)));
    size_t size = 0;
    for (; size == 0 && packet_end(c, slot) <= until + 1e-6; slot++) {
        c->next_slot = slot;
        if (slot >= adx_world_horizon(c->world))
            return false;
        bool began_too_soon = packet_end(c, slot) - c->packet < c->on_since - 1e-6;
        if (!began_too_soon && !is_lost(c, slot) && slot >= c->world->start)
            size = adx_world_bucket(c->world, c->station, slot, bucket);
    }
    c->next_slot = slot;
    double now = size ? fmax(packet_end(c, slot - 1), c->now) : until;
    c->on_slots += now - c->now;
    c->now = now;
    adx_session_hear(&c->session, bucket, size, size ? ticks_at(c, now) : wake->until);
    return true;
}

void adx_sim_client_close(adx_sim_client *client)
{
    adx_session_close(&client->session);
    adx_warnings_free(&client->warnings);
    free(client->display.objects);
    client->display = (adx_display){0};
}

static void run_to_horizon(adx_sim_client *c)
{
    airdex_wake wake;
    uint32_t station;
    double longest = 0;
    for (station = 0; station < c->world->stations; station++)
        longest = fmax(longest, adx_cycle_header(&c->world->cycles[station])->layout.slots);
    while (!c->done) {
        /* A continuous query that hears nothing never answers. */
        c->done = !adx_session_next(&c->session, &wake, &station) ||
                  (c->world->options->cycles > 0 && c->now - c->answered_at > GIVE_UP_CYCLES * longest);
        if (c->done)
            return;
        if (!c->tuned_in)
            switch_on(c, &wake, station);
        c->tuned_in = !listen(c, &wake);
        if (c->tuned_in)
            return;
    }
}

void adx_sim_client_run(adx_sim_client *client)
{
    if (!client->done && client->query_spec.kind == &adx_kind_past)
        note_way(client);
    run_to_horizon(client);
    if (!client->done)
        look_until(client, (double)adx_world_horizon(client->world));
}
