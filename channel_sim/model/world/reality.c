#include "channel_sim/model/world/reality.h"

#include "broadcaster/core/intake/intake.h"
#include "index_formats/air/numbers/invariant.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FIX_EVERY_S = 15, WARM_UP_FIXES = 4 };

static void report(adx_reality *r, uint32_t object, adx_report *news)
{
    const adx_row *row = &r->store->table.rows[object];
    char id[ADX_ID_MAX + 1];
    memcpy(id, adx_table_record(&r->store->table, row), row->id_size);
    id[row->id_size] = '\0';
    news->id = id;
    adx_station_take(r->station, news);
    news->id = NULL;
}

static double fix_every_s(const adx_reality *r)
{
    return r->options->fix_every_s > 0 ? r->options->fix_every_s : FIX_EVERY_S;
}

static void report_fixes(adx_reality *r, uint32_t object)
{
    adx_fleet_member *member = &r->fleet[object];
    for (; member->next_fix_s <= r->until_s; member->next_fix_s += fix_every_s(r)) {
        char texts[2][24];
        adx_spot at = adx_vehicle_drive(&member->reporting, member->next_fix_s);
        adx_pair pairs[] = {{"speed_ms", texts[0], ADX_ON_REQUEST}, {"course", texts[1], ADX_ON_REQUEST}};
        bool says_velocity = adx_config_estimates(adx_station_config_of(r->station));
        if (says_velocity) {
            snprintf(texts[0], sizeof texts[0], "%lde-2", lround(member->reporting.speed_m_s * 100));
            snprintf(texts[1], sizeof texts[1], "%ld", lround(adx_vehicle_course_degrees(&member->reporting)) % 360);
        }
        report(r, object,
               &(adx_report){.pairs = pairs,
                             .pair_count = says_velocity ? 2 : 0,
                             .x = at.x,
                             .y = at.y,
                             .time_ms = r->epoch_ms + llround(member->next_fix_s * 1e3)});
    }
}

/* The vehicles have been on the road for a while when the first cycle begins. */
static void open_fleet(adx_reality *r)
{
    r->fleet = adx_alloc(r->count, sizeof *r->fleet);
    for (uint32_t i = 0; i < r->count; i++) {
        adx_random random = adx_random_for(r->options->channel.seed, ADX_FOR_VEHICLE, i);
        r->fleet[i].next_fix_s = (1 - adx_random_share(&random)) * fix_every_s(r);
        r->fleet[i].seen = adx_vehicle_at_home(r->starts[i], adx_sim_motion(r->options, true).speed_m_s, random);
        r->fleet[i].reporting = r->fleet[i].seen;
    }
    r->until_s = fmax(WARM_UP_FIXES * fix_every_s(r), r->options->station.motion.trail_s);
    adx_reality_end_step(r);
}

static void open_trace(adx_reality *r, const char *names)
{
    adx_station *station = r->station;
    adx_trace_read(&r->trace, station, names);
    const adx_playback *playback = adx_station_playback(station);
    if (!r->options->station.begin)
        adx_station_begin_replay_at(station, ADX_MAX(playback->begin_ms, r->trace.fleet_out_ms));
    r->count = r->trace.ids.count;
    r->epoch_ms = playback->begin_ms;
}

static void take_rows(adx_reality *r, const char *names)
{
    const adx_table *table = &r->store->table;
    r->count = table->row_count;
    r->categories = adx_alloc(r->count, sizeof *r->categories);
    r->starts = adx_alloc(r->count, sizeof *r->starts);
    for (uint32_t i = 0; i < r->count; i++) {
        const adx_row *row = &table->rows[i];
        adx_field fields[ADX_FIELDS_IN_RECORD];
        r->starts[i] = adx_spot_of(&r->store->space, row->at);
        if (!(row->flags & ADX_ROW_LIVE) || !adx_is_somewhere(row->at))
            continue;
        r->categories[i] = !names;
        if (names && table->categorised && adx_record_split(adx_table_record(table, row), row->size, fields) > 1 &&
            fields[1].text)
            r->categories[i] = adx_match_names(names, fields[1]);
    }
}

void adx_reality_open(adx_reality *reality, const adx_sim_options *options, adx_station *station, const char *names)
{
    adx_reality *r = reality;
    *r = (adx_reality){.options = options,
                       .station = station,
                       .store = adx_station_store(station),
                       .epoch_ms = adx_station_now_ms(station),
                       .globe = adx_is_globe(&adx_station_store(station)->space),
                       .random = adx_random_for(options->channel.seed, ADX_FOR_MOVES, 0)};
    if (adx_has_replay(adx_station_playback(station))) {
        r->kind = ADX_TRACE;
        open_trace(r, names);
        return;
    }
    take_rows(r, names);
    if (adx_is_fleet(options->source)) {
        r->kind = ADX_FLEET;
        open_fleet(r);
    } else if (adx_sim_motion(options, true).agility > 0) {
        r->kind = ADX_WANDERING;
        r->movers = adx_alloc(r->count, sizeof *r->movers);
        r->have_moved = adx_alloc(r->count, sizeof *r->have_moved);
        for (uint32_t i = 0; i < r->count; i++)
            r->movers[i] = (adx_mover){r->starts[i], r->starts[i]};
    }
}

void adx_reality_free(adx_reality *reality)
{
    free(reality->categories);
    free(reality->starts);
    free(reality->movers);
    free(reality->have_moved);
    free(reality->fleet);
    adx_trace_free(&reality->trace);
}

void adx_reality_begin_step(adx_reality *reality, double step_s, const adx_spot *goals, uint32_t goal_count)
{
    adx_reality *r = reality;
    adx_motion motion = adx_sim_motion(r->options, true);
    r->from_s = r->until_s;
    r->until_s += step_s;
    for (uint32_t i = 0; i < r->count && r->kind == ADX_WANDERING; i++) {
        r->starts[i] = r->movers[i].at;
        r->have_moved[i] =
            adx_random_share(&r->random) < motion.agility && (r->store->table.rows[i].flags & ADX_ROW_LIVE);
        if (r->have_moved[i])
            adx_mover_step(&r->movers[i], motion.speed_m_s * step_s, r->globe, goals, goal_count, &r->random);
    }
}

void adx_reality_end_step(adx_reality *reality)
{
    adx_reality *r = reality;
    if (r->kind == ADX_TRACE)
        adx_station_seek(r->station, r->until_s * 1e3);
    else
        adx_station_set_time(r->station, r->epoch_ms + (int64_t)(r->until_s * 1e3));
    for (uint32_t i = 0; i < r->count && r->kind == ADX_FLEET; i++)
        report_fixes(r, i);
    for (uint32_t i = 0; i < r->count && r->kind == ADX_WANDERING; i++)
        if (r->have_moved[i])
            report(r, i, &(adx_report){.x = r->movers[i].at.x, .y = r->movers[i].at.y, .time_ms = ADX_NO_TIME});
}

/* An edition lists its objects in the order of their rows. */
adx_provenance *adx_reality_provenances(const adx_reality *reality)
{
    const adx_table *table = &reality->store->table;
    adx_provenance *provenances = adx_alloc(adx_station_world(reality->station)->count, sizeof *provenances);
    uint32_t count = 0;
    for (const adx_row *row = table->rows; row < adx_table_end(table); row++) {
        if (!(row->flags & ADX_ROW_AIRED))
            continue;
        uint32_t source = (uint32_t)(row - table->rows);
        if (reality->kind == ADX_TRACE)
            source = adx_names_find(&reality->trace.ids, (const char *)adx_table_record(table, row), row->id_size);
        ADX_ASSERT(count < adx_station_world(reality->station)->count);
        provenances[count++] = (adx_provenance){source, (float)((double)(row->time_ms - reality->epoch_ms) / 1e3)};
    }
    return provenances;
}

static bool find(adx_reality *r, uint32_t object, double time_s, adx_true_state *found)
{
    if (r->kind == ADX_TRACE)
        return adx_trace_find(&r->trace, object, (double)r->epoch_ms + time_s * 1e3, found);
    *found = (adx_true_state){r->starts[object], 0, r->categories[object]};
    if (r->kind == ADX_FLEET) {
        found->at = adx_vehicle_drive(&r->fleet[object].seen, time_s);
        found->speed_m_s = r->fleet[object].seen.speed_m_s;
    } else if (r->kind == ADX_WANDERING && r->have_moved[object] && r->until_s > r->from_s) {
        double step_s = r->until_s - r->from_s;
        found->at = adx_spot_between(r->starts[object], r->movers[object].at, (time_s - r->from_s) / step_s, r->globe);
        found->speed_m_s = adx_sim_motion(r->options, true).speed_m_s;
    }
    return !r->store->given_area.is_bounded ||
           adx_store_covers(r->store, adx_space_round(&r->store->space, found->at.x, found->at.y));
}

adx_scene adx_reality_scene(adx_reality *reality, double time_s)
{
    adx_scene scene = {.places = adx_alloc(reality->count, sizeof *scene.places),
                       .are_moving = adx_alloc(reality->count, sizeof *scene.are_moving)};
    adx_fact *facts = adx_alloc(reality->count, sizeof *facts);
    uint32_t count = 0;
    for (uint32_t i = 0; i < reality->count; i++) {
        adx_true_state found;
        scene.places[i].x = NAN;
        if (!find(reality, i, time_s, &found))
            continue;
        scene.places[i] = found.at;
        scene.are_moving[i] = found.speed_m_s > ADX_MOVING_M_S;
        if (found.categories)
            facts[count++] = (adx_fact){.at = found.at, .categories = found.categories, .object = i};
    }
    scene.oracle = adx_oracle_of_facts(&reality->store->space, facts, count);
    return scene;
}

void adx_scene_free(adx_scene *scene)
{
    adx_oracle_free(scene->oracle);
    free(scene->places);
    free(scene->are_moving);
    *scene = (adx_scene){0};
}
