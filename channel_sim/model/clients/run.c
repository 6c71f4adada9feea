#include "channel_sim/model/clients/run.h"

#include "client_sdk/listener/unpack.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

enum { THREADS_MAX = 256, BATCH_BYTES = 512 << 20, PAGES_TOUCHED = 10 * 4096, SHARE_OF_CLIENTS = 16 };

typedef struct {
    const adx_sim_options *options;
    const adx_routes *routes;
    adx_sim_world world;
    adx_records records;
    adx_cycle_totals totals;
    adx_sim_client *clients; /* Of a changing world: the batch at hand, which begins with number `batch`. */
    uint32_t batch;
    uint32_t first, end; /* The clients that have tuned in, from the first that is not done. */
    uint32_t threads;
    adx_progress *progress;
} simulation;

typedef struct {
    simulation *s;
    uint32_t number;
    void *unpacker;
    adx_histogram *histograms;
    pthread_t thread;
} worker;

static void start_client(const worker *w, adx_sim_client *client, uint32_t number)
{
    const simulation *s = w->s;
    adx_sim_client_start(client, &s->world, s->routes ? 0 : number, w->unpacker);
    client->samples = s->records.samples + number * s->records.answers_each;
    client->score = &s->records.scores[number];
    client->histograms = w->histograms;
    if (s->routes) {
        client->route = s->routes->spots + (size_t)number * s->routes->length;
        client->route_length = s->routes->length;
    }
}

/* A client stays with one worker, whose unpacker it uses. Neighbours go together, since they share cache lines. */
static void *work(void *context)
{
    const worker *w = context;
    simulation *s = w->s;
    adx_sim_client own = {0};
    for (uint32_t number = s->first; number < s->end; number++) {
        if (number / SHARE_OF_CLIENTS % s->threads != w->number)
            continue;
        adx_sim_client *client = s->clients ? &s->clients[number - s->batch] : &own;
        if (!s->clients || !client->world)
            start_client(w, client, number);
        adx_sim_client_run(client);
        if (s->clients && client->done)
            adx_sim_client_close(client);
        if (!s->clients && w->number == 0 && s->progress)
            adx_progress_show(s->progress, (number + 1.0) / s->end);
    }
    adx_sim_client_close(&own);
    return NULL;
}

/* A worker that gets no thread of its own does its share on this one, as all do where there is little to share. */
static void run_workers(worker *workers)
{
    const simulation *s = workers->s;
    uint32_t started = 1;
    while (started < s->threads && s->end - s->first > SHARE_OF_CLIENTS &&
           pthread_create(&workers[started].thread, NULL, work, &workers[started]) == 0)
        started++;
    work(workers);
    for (uint32_t i = started; i < s->threads; i++)
        work(&workers[i]);
    for (uint32_t i = 1; i < started; i++)
        pthread_join(workers[i].thread, NULL);
}

/* The world's time at which a client tunes in. Snapshots are spread evenly over a trace. */
static double arrival_s(const simulation *s, uint32_t number)
{
    const adx_sim_world *world = &s->world;
    if (s->options->cycles > 0 || world->reality.kind != ADX_TRACE || world->source.config->step_s == 0)
        return 0;
    return adx_world_end_s(world) * number / s->options->clients;
}

/* Runs the clients that have tuned in through the cycle at hand. Returns the first cycle whose truth is still needed.
 */
static uint32_t run_cycle(simulation *s, worker *workers, uint32_t batch_end)
{
    uint32_t needed = s->world.cycles[0].stamp.cycle;
    double answers = 0;
    while (s->end < batch_end && arrival_s(s, s->end) <= s->world.reality.until_s)
        s->end++;
    run_workers(workers);
    while (s->first < s->end && s->clients[s->first - s->batch].done)
        s->first++;
    for (uint32_t number = s->first; number < s->end; number++) {
        const adx_sim_client *client = &s->clients[number - s->batch];
        needed = client->done ? needed : ADX_MIN(needed, client->needs_truth);
        answers += client->score->answers;
    }
    if (s->progress)
        adx_progress_show(s->progress, (s->first + answers / (double)s->records.answers_each) / s->options->clients);
    return needed;
}

static bool run_batch(simulation *s, worker *workers, uint32_t count, adx_fault *fault)
{
    bool fine = true;
    s->batch = s->first;
    s->clients = adx_alloc(count, sizeof *s->clients);
    while (fine) {
        uint32_t needed = run_cycle(s, workers, s->batch + count);
        if (s->first == s->batch + count)
            break;
        if (s->first == s->end)
            adx_world_skip_to(&s->world, arrival_s(s, s->end));
        fine = adx_world_advance(&s->world, needed, fault);
    }
    for (uint32_t i = 0; i < count; i++)
        adx_sim_client_close(&s->clients[i]);
    free(s->clients);
    return fine;
}

/* Clients of a changing world are all in memory together, so many are run in batches, each in the same world anew. */
static uint32_t batch_size(const simulation *s)
{
    const adx_query_spec *query_spec = &s->options->query_spec;
    double results = query_spec->knn && !query_spec->category ? query_spec->knn : s->world.spot_count / 4.0;
    double result_bytes = 2 * (32.0 + adx_cycle_header(&s->world.cycles[0])->record_max) + sizeof(adx_shown);
    double bytes = 4096.0 + s->options->memory + results * result_bytes;
    return (uint32_t)fmax(BATCH_BYTES / (bytes + (results > 1000 ? PAGES_TOUCHED : 0)), SHARE_OF_CLIENTS);
}

static bool run_batches(simulation *s, worker *workers, adx_fault *fault)
{
    uint32_t size = batch_size(s);
    while (s->first < s->options->clients) {
        if (s->first > 0) {
            adx_world_free(&s->world);
            if (!adx_world_open(&s->world, s->options, true, fault))
                return false;
        }
        if (!run_batch(s, workers, ADX_MIN(size, s->options->clients - s->first), fault))
            return false;
        s->totals.objects += s->world.total_objects;
        s->totals.slots += s->world.total_slots;
        s->totals.cycles += s->world.cycles[0].stamp.cycle + 1;
    }
    return true;
}

static bool run_clients(simulation *s, adx_fault *fault)
{
    worker workers[THREADS_MAX] = {{.s = s}};
    bool fine = true;
    for (uint32_t i = 0; i < s->threads; i++)
        workers[i] = (worker){s, i, adx_unpacker_new(), adx_alloc(ADX_FRESHNESS_MEASURES, sizeof(adx_histogram))};
    if (s->world.unchanging) {
        s->end = s->options->clients;
        s->totals.cycles = 1;
        run_workers(workers);
    } else {
        fine = run_batches(s, workers, fault);
    }
    for (uint32_t i = 0; i < s->threads; i++) {
        for (unsigned measure = 0; measure < ADX_FRESHNESS_MEASURES; measure++)
            adx_histogram_merge(&s->records.histograms[measure], &workers[i].histograms[measure]);
        adx_unpacker_free(workers[i].unpacker);
        free(workers[i].histograms);
    }
    return fine;
}

static void note_costs(const adx_records *records, const adx_routes *routes)
{
    for (uint32_t client = 0; client < records->clients; client++) {
        uint32_t answers = records->scores[client].answers;
        routes->costs[client] = 0;
        for (uint32_t i = 0; i < answers; i++)
            routes->costs[client] +=
                (double)records->samples[client * records->answers_each + i].values[routes->measure] / answers;
    }
}

static bool simulate(simulation *s, adx_figures *figures, adx_fault *fault)
{
    const adx_sim_options *options = s->options;
    adx_records *records = &s->records;
    long processors = sysconf(_SC_NPROCESSORS_ONLN);
    s->threads = ADX_MIN(options->threads ? options->threads : (uint32_t)ADX_MAX(processors, 1),
                         ADX_MIN(adx_ceil_div(options->clients, SHARE_OF_CLIENTS), THREADS_MAX));
    bool fine = adx_world_open(&s->world, options, options->quiet, fault) && adx_sim_client_check(&s->world, fault);
    if (fine) {
        adx_figures_describe(figures, &s->world);
        *records = (adx_records){.answers_each = ADX_MAX(options->cycles, 1), .clients = options->clients};
        records->samples = adx_alloc(options->clients * records->answers_each, sizeof *records->samples);
        records->scores = adx_alloc(options->clients, sizeof *records->scores);
        records->histograms = adx_alloc(ADX_FRESHNESS_MEASURES, sizeof *records->histograms);
        fine = run_clients(s, fault);
    }
    if (fine) {
        adx_figures_describe_run(figures, &s->world, &s->totals);
        adx_figures_sum_up(figures, options, records);
    }
    if (fine && s->routes)
        note_costs(records, s->routes);
    adx_world_free(&s->world);
    free(records->samples);
    free(records->scores);
    free(records->histograms);
    return fine;
}

bool adx_simulate(const adx_sim_options *options, adx_progress *progress, adx_figures *figures, adx_fault *fault)
{
    simulation s = {.options = options, .progress = progress};
    return simulate(&s, figures, fault);
}

bool adx_simulate_routes(const adx_sim_options *options, const adx_routes *routes, adx_figures *figures,
                         adx_fault *fault)
{
    simulation s = {.options = options, .routes = routes};
    return simulate(&s, figures, fault);
}
