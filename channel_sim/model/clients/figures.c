/* Sums a simulation up. */
#include "channel_sim/model/clients/figures.h"

#include <math.h>
#include <stdlib.h>

const char *const adx_measure_names[ADX_MEASURES] = {
    "tuning", "index_tuning", "latency", "energy_mj",          "guard",  "results",
    "found",  "error_m",      "age_s",   "within_uncertainty", "warned", "false_alarms"};

/* The clients' own means. */
typedef struct {
    double count, sum, squares;
} spread;

static void add_mean(spread *s, double mean)
{
    s->count++;
    s->sum += mean;
    s->squares += mean * mean;
}

static double half_interval(const spread *s)
{
    return s->count > 1 ? 1.96 * sqrt(fmax(0, s->squares - s->sum * s->sum / s->count) / (s->count - 1) / s->count) : 0;
}

static int by_value(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

static adx_summary summarise_answers(const adx_records *r, int measure, uint64_t answers)
{
    float *values = adx_alloc(answers, sizeof *values);
    size_t count = 0;
    double total = 0;
    spread means = {0};
    for (uint32_t client = 0; client < r->clients; client++) {
        uint32_t own = r->scores[client].answers;
        double sum = 0;
        for (uint32_t i = 0; i < own; i++)
            sum += (double)(values[count++] = r->samples[client * r->answers_each + i].values[measure]);
        total += sum;
        if (own > 0)
            add_mean(&means, sum / own);
    }
    qsort(values, count, sizeof *values, by_value);
    adx_summary summary = {0};
    if (count > 0)
        summary = (adx_summary){total / (double)count,
                                half_interval(&means),
                                values[(count - 1) / 2],
                                values[(count * 9 - 1) / 10],
                                values[(count * 99 - 1) / 100],
                                values[count - 1],
                                count};
    free(values);
    return summary;
}

static adx_summary summarise_looks(const adx_records *r, int measure)
{
    const adx_histogram *histogram = &r->histograms[measure];
    uint64_t count = 0;
    double total = 0;
    spread means = {0};
    for (const adx_score *score = r->scores; score < r->scores + r->clients; score++) {
        count += score->freshness.counts[measure];
        total += score->freshness.sums[measure];
        if (score->freshness.counts[measure] > 0)
            add_mean(&means, score->freshness.sums[measure] / (double)score->freshness.counts[measure]);
    }
    return (adx_summary){count ? total / (double)count : 0,
                         half_interval(&means),
                         adx_histogram_percentile(histogram, 50),
                         adx_histogram_percentile(histogram, 90),
                         adx_histogram_percentile(histogram, 99),
                         adx_histogram_percentile(histogram, 100),
                         count};
}

static adx_summary summarise_completeness(const adx_records *r, const adx_figures *figures)
{
    spread means = {0};
    for (const adx_score *score = r->scores; score < r->scores + r->clients; score++)
        if (score->answers > 0)
            add_mean(&means, 1 - (double)score->incomplete / score->answers);
    if (figures->answers == 0)
        return (adx_summary){0};
    return (adx_summary){.mean = 1 - (double)figures->incomplete / (double)figures->answers,
                         .ci95 = half_interval(&means),
                         .count = figures->answers};
}

void adx_figures_sum_up(adx_figures *figures, const adx_sim_options *options, const adx_records *records)
{
    adx_radio radio = adx_radio_of(&options->radio);
    double energy_mj = 0;
    double seconds = 0;
    figures->absent_categories = UINT32_MAX;
    for (uint32_t client = 0; client < records->clients; client++) {
        const adx_score *score = &records->scores[client];
        if (score->wrong > 0 && figures->wrong == 0)
            adx_log("client %u, cycle %u: wrong answer: %s", client, score->verdict_cycle, score->verdict);
        figures->answers += score->answers;
        figures->wrong += score->wrong;
        figures->incomplete += score->incomplete;
        figures->missing_positions += score->missing_positions;
        figures->missing_records += score->missing_records;
        figures->absent_categories &= score->absent_categories;
        double idle_s = options->cycles ? 0 : fmax(0, options->radio.interval_s - score->seconds);
        energy_mj += score->energy_mj + idle_s * radio.sleep_mw;
        seconds += score->seconds + idle_s;
    }
    figures->complete = summarise_completeness(records, figures);
    figures->battery_days = energy_mj > 0 ? radio.battery_mj / energy_mj * seconds / 86400 : 0;
    for (int measure = 0; measure < ADX_FOUND; measure++)
        figures->measures[measure] = summarise_answers(records, measure, figures->answers);
    for (int measure = ADX_FOUND; measure < ADX_MEASURES; measure++)
        figures->measures[measure] = summarise_looks(records, measure - ADX_FOUND);
}

void adx_figures_describe(adx_figures *figures, const adx_sim_world *world)
{
    const adx_header *header = adx_cycle_header(&world->cycles[0]);
    *figures = (adx_figures){.index = world->source.config->air.format->reader->name,
                             .objects = world->spot_count,
                             .copies = header->layout.layers[0].copies,
                             .stations = world->stations};
    for (uint32_t i = 0; i < world->stations; i++)
        figures->cycle_buckets += adx_cycle_header(&world->cycles[i])->layout.slots;
    figures->cycle_s = (double)figures->cycle_buckets * (double)header->slot_ns / 1e9;
}

void adx_figures_describe_run(adx_figures *figures, const adx_sim_world *world, const adx_cycle_totals *totals)
{
    const adx_reality *reality = &world->reality;
    const adx_sim_options *options = world->options;
    figures->cycles = totals->cycles;
    if ((reality->kind == ADX_TRACE || reality->kind == ADX_FLEET) && !world->unchanging) {
        figures->objects = (uint32_t)lround(totals->objects / totals->cycles);
        figures->cycle_buckets = (uint64_t)llround(totals->slots / totals->cycles);
        figures->cycle_s = totals->slots / totals->cycles * (double)adx_cycle_header(&world->cycles[0])->slot_ns / 1e9;
    }
    if (reality->kind != ADX_STILL && !world->unchanging)
        figures->object_step_s = world->source.config->step_s >= 0 ? world->source.config->step_s : figures->cycle_s;
    if (adx_sim_motion(options, false).agility > 0)
        figures->client_step_s = adx_sim_step_s(options) >= 0 ? adx_sim_step_s(options) : figures->cycle_s;
    if (reality->kind == ADX_TRACE && !world->unchanging) {
        figures->begin_ms = reality->epoch_ms;
        figures->end_ms = reality->epoch_ms + llround(fmin(reality->until_s, adx_world_end_s(world)) * 1e3);
        figures->beyond_end_s = options->cycles ? fmax(reality->from_s - adx_world_end_s(world), 0) : 0;
    }
    figures->has_dates = reality->kind == ADX_TRACE;
}
