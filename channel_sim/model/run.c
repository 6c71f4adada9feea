#include "channel_sim/model/run.h"

#include "client_sdk/listener/unpack.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

enum { THREADS_MAX = 256, BATCH_BYTES = 512 << 20, PAGES_TOUCHED = 10 * 4096 };

const char *const adx_measure_names[ADX_MEASURES] = {"tuning",    "index_tuning", "latency",
                                                     "energy_mj", "guard",        "results"};

typedef struct {
    const adx_sim_options *options;
    adx_sim_world world;
    adx_sample *samples;
    adx_score *scores;
    adx_sim_client *clients; /* of a changing world: the batch at hand */
    uint32_t first, end, threads;
    size_t answers_each;
    adx_progress *progress;
} simulation;

typedef struct {
    simulation *s;
    uint32_t number;
    void *unpacker;
    pthread_t thread;
} worker;

static void start_client(const worker *w, adx_sim_client *client, uint32_t number)
{
    adx_sim_client_start(client, &w->s->world, number, w->unpacker);
    client->samples = w->s->samples + number * w->s->answers_each;
    client->score = &w->s->scores[number];
}

/* A client stays with one worker, whose unpacker it uses. */
static void *work(void *context)
{
    const worker *w = context;
    simulation *s = w->s;
    adx_sim_client own = {0};
    uint64_t count = s->end - s->first;
    uint32_t begin = s->first + (uint32_t)(count * w->number / s->threads);
    uint32_t end = s->first + (uint32_t)(count * (w->number + 1) / s->threads);
    for (uint32_t number = begin; number < end; number++) {
        adx_sim_client *client = s->clients ? &s->clients[number - s->first] : &own;
        if (!s->clients || !client->world)
            start_client(w, client, number);
        adx_sim_client_run(client);
        if (!s->clients && w->number == 0 && s->progress)
            adx_progress_show(s->progress, (number + 1.0) / end);
    }
    adx_session_close(&own.session);
    return NULL;
}

/* A worker that gets no thread of its own does its share on this one. */
static void run_workers(worker *workers, uint32_t count)
{
    uint32_t started = 1;
    while (started < count && pthread_create(&workers[started].thread, NULL, work, &workers[started]) == 0)
        started++;
    work(workers);
    for (uint32_t i = started; i < count; i++)
        work(&workers[i]);
    for (uint32_t i = 1; i < started; i++)
        pthread_join(workers[i].thread, NULL);
}

static bool run_batch(simulation *s, worker *workers, adx_fault *fault)
{
    uint32_t count = s->end - s->first;
    bool fine = true;
    s->clients = adx_alloc(count, sizeof *s->clients);
    while (fine) {
        uint32_t needed = UINT32_MAX;
        double answers = 0;
        run_workers(workers, s->threads);
        for (const adx_sim_client *client = s->clients; client < s->clients + count; client++) {
            needed = client->done ? needed : ADX_MIN(needed, client->needs_truth);
            answers += client->score->answers;
        }
        if (needed == UINT32_MAX)
            break;
        if (s->progress)
            adx_progress_show(s->progress, (s->first + answers / (double)s->answers_each) / s->options->clients);
        fine = adx_world_advance(&s->world, needed, fault);
    }
    for (uint32_t i = 0; i < count; i++)
        adx_session_close(&s->clients[i].session);
    free(s->clients);
    return fine;
}

/* Clients of a changing world are all in memory together, so many are run in batches, each in the same world anew. */
static uint32_t batch_size(const simulation *s)
{
    const adx_query_spec *query_spec = &s->options->query_spec;
    double results = query_spec->knn && !query_spec->category ? query_spec->knn : s->world.spot_count / 4.0;
    double bytes =
        4096.0 + s->options->memory + 2 * results * (32.0 + adx_cycle_header(&s->world.cycles[0])->record_max);
    return (uint32_t)fmax(BATCH_BYTES / (bytes + (results > 1000 ? PAGES_TOUCHED : 0)), s->threads);
}

static bool run_clients(simulation *s, adx_fault *fault)
{
    worker workers[THREADS_MAX] = {{.s = s}};
    uint32_t batch = s->world.unchanging ? s->options->clients : batch_size(s);
    bool fine = true;
    for (uint32_t i = 0; i < s->threads; i++)
        workers[i] = (worker){.s = s, .number = i, .unpacker = adx_unpacker_new()};
    for (s->first = 0; s->first < s->options->clients && fine; s->first = s->end) {
        s->end = ADX_MIN(s->first + batch, s->options->clients);
        if (s->first > 0) {
            adx_world_free(&s->world);
            fine = adx_world_open(&s->world, s->options, true, fault);
        }
        if (s->world.unchanging)
            run_workers(workers, s->threads);
        else
            fine = fine && run_batch(s, workers, fault);
    }
    for (uint32_t i = 0; i < s->threads; i++)
        adx_unpacker_free(workers[i].unpacker);
    return fine;
}

static int by_value(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

static adx_summary summarise(const simulation *s, int measure, uint64_t answers)
{
    float *values = adx_alloc(answers, sizeof *values);
    size_t count = 0;
    double total = 0;
    double means[3] = {0}; /* of the clients: how many, their sum, the sum of their squares */
    for (uint32_t client = 0; client < s->options->clients; client++) {
        uint32_t own = s->scores[client].answers;
        double sum = 0;
        for (uint32_t i = 0; i < own; i++)
            sum += (double)(values[count++] = s->samples[client * s->answers_each + i].values[measure]);
        total += sum;
        for (unsigned power = 0; power < 3 && own > 0; power++)
            means[power] += pow(sum / own, power);
    }
    qsort(values, count, sizeof *values, by_value);
    double variance = means[0] > 1 ? fmax(0, means[2] - means[1] * means[1] / means[0]) / (means[0] - 1) : 0;
    adx_summary summary = {0};
    if (count > 0)
        summary = (adx_summary){total / (double)count,        1.96 * sqrt(variance / means[0]), values[(count - 1) / 2],
                                values[(count * 9 - 1) / 10], values[(count * 99 - 1) / 100],   values[count - 1]};
    free(values);
    return summary;
}

static void sum_up(const simulation *s, adx_figures *figures)
{
    const adx_sim_options *options = s->options;
    adx_radio radio = adx_radio_of(&options->radio);
    double energy_mj = 0;
    double seconds = 0;
    for (uint32_t client = 0; client < options->clients; client++) {
        const adx_score *score = &s->scores[client];
        if (score->wrong > 0 && figures->wrong == 0)
            adx_log("client %u, cycle %u: wrong answer: %s", client, score->verdict_cycle, score->verdict);
        figures->answers += score->answers;
        figures->wrong += score->wrong;
        figures->incomplete += score->incomplete;
        double idle_s = options->cycles ? 0 : fmax(0, options->radio.interval_s - score->seconds);
        energy_mj += score->energy_mj + idle_s * radio.sleep_mw;
        seconds += score->seconds + idle_s;
    }
    figures->battery_days = energy_mj > 0 ? radio.battery_mj / energy_mj * seconds / 86400 : 0;
    for (int measure = 0; measure < ADX_MEASURES; measure++)
        figures->measures[measure] = summarise(s, measure, figures->answers);
}

bool adx_simulate(const adx_sim_options *options, adx_progress *progress, adx_figures *figures, adx_fault *fault)
{
    simulation *s = adx_alloc(1, sizeof *s);
    long processors = sysconf(_SC_NPROCESSORS_ONLN);
    s->options = options;
    s->progress = progress;
    s->threads = ADX_MIN(options->threads ? options->threads : (uint32_t)ADX_MAX(processors, 1),
                         ADX_MIN(options->clients, THREADS_MAX));
    s->answers_each = ADX_MAX(options->cycles, 1);
    bool fine = adx_world_open(&s->world, options, options->quiet, fault) && adx_sim_client_check(&s->world, fault);
    if (fine) {
        const adx_header *header = adx_cycle_header(&s->world.cycles[0]);
        *figures = (adx_figures){.index = s->world.source.settings.format->reader->name,
                                 .objects = s->world.spot_count,
                                 .copies = header->layout.layers[0].copies,
                                 .stations = s->world.stations};
        for (uint32_t i = 0; i < s->world.stations; i++)
            figures->cycle_buckets += adx_cycle_header(&s->world.cycles[i])->layout.slots;
        figures->cycle_s = (double)figures->cycle_buckets * (double)header->slot_ns / 1e9;
        s->samples = adx_alloc(options->clients * s->answers_each, sizeof *s->samples);
        s->scores = adx_alloc(options->clients, sizeof *s->scores);
        fine = run_clients(s, fault);
    }
    if (fine)
        sum_up(s, figures);
    adx_world_free(&s->world);
    free(s->samples);
    free(s->scores);
    free(s);
    return fine;
}
