#include "channel_sim/model/judge/evidence.h"

#include "index_formats/air/geometry/trail.h"

#include <math.h>
#include <stdlib.h>

static void take_traits(adx_evidence *evidence, const adx_world *world)
{
    const adx_moving_world *moving = &world->moving;
    double unit = adx_space_real(&world->space, 1);
    evidence->traits = adx_alloc(world->count, sizeof *evidence->traits);
    for (uint32_t i = 0; i < world->count && moving->movements; i++) {
        adx_velocity velocity = moving->movements[i].velocity;
        double grain = ldexp(1e3, (int)adx_velocity_exponent(velocity) - ADX_EXPONENT_MAX);
        adx_spot units = {adx_velocity_axis(velocity, true) * grain, adx_velocity_axis(velocity, false) * grain};
        evidence->traits[i] = (adx_traits){{units.x * unit, units.y * unit},
                                           adx_age_seconds(moving->movements[i].age),
                                           moving->confidences ? (double)moving->confidences[i] / ADX_CERTAIN : 1,
                                           velocity == ADX_UNKNOWN_VELOCITY ? ADX_UNKNOWN_MOVEMENT
                                           : velocity                       ? ADX_MOVING
                                                                            : ADX_AT_REST};
        evidence->fastest_m_s = fmax(evidence->fastest_m_s, hypot(units.x, units.y) * adx_space_unit_m(&world->space));
    }
}

static void take_ways(adx_evidence *evidence, const adx_world *world, const char *names, const adx_list *ignored)
{
    const adx_past *past = world->moving.past;
    size_t fix_count = 0;
    for (uint32_t i = 0; i < past->count; i++)
        fix_count = ADX_MAX(fix_count, (size_t)past->histories[i].first + past->histories[i].count);
    evidence->times_s = adx_alloc(fix_count, sizeof *evidence->times_s);
    evidence->spots = adx_alloc(fix_count, sizeof *evidence->spots);
    for (size_t i = 0; i < fix_count; i++) {
        evidence->times_s[i] = -(double)past->fixes[i].ago_ms / 1e3;
        evidence->spots[i] = adx_spot_of(&world->space, past->fixes[i].at);
    }
    adx_world of_past = *world;
    of_past.objects = past->objects;
    of_past.records = past->records;
    of_past.count = past->count;
    of_past.moving.movements = past->movements;
    adx_oracle *records = adx_oracle_new(&of_past, names, 0);
    adx_oracle_ignore(records, &of_past, ignored);
    evidence->ways = adx_alloc(past->count, sizeof *evidence->ways);
    for (const adx_fact *fact = records->facts; fact < records->facts + records->count; fact++) {
        const adx_history *history = &past->histories[fact->object];
        adx_way *way = &evidence->ways[evidence->way_count++];
        *way = (adx_way){evidence->times_s + history->first, evidence->spots + history->first, history->count,
                         -(double)history->gone_ms / 1e3, *fact};
        way->fact.at = way->spots[way->count - 1];
    }
    evidence->step_s = (double)past->length_s / ADX_TRAIL_STEPS;
    adx_oracle_free(records);
}

adx_evidence *adx_evidence_new(const adx_world *world, const char *names, const adx_list *ignored, int64_t edition_ms)
{
    adx_evidence *evidence = adx_alloc(1, sizeof *evidence);
    evidence->edition_ms = edition_ms;
    evidence->trust = world->moving.trust;
    take_traits(evidence, world);
    if (world->moving.past)
        take_ways(evidence, world, names, ignored);
    return evidence;
}

void adx_evidence_free(adx_evidence *evidence)
{
    if (!evidence)
        return;
    free(evidence->traits);
    free(evidence->ways);
    free(evidence->times_s);
    free(evidence->spots);
    free(evidence);
}
