#include "broadcaster/cycles/transmitter.h"

#include "platform/io/clock.h"
#include "platform/io/thread.h"

#include <math.h>

enum {
    BUILD_MARGIN_NS = 20000000,
    CATCH_UP_NS = 500000000, /* after a longer stall, the channel goes on from now rather than in a burst */
};

/* A live station builds as late as it safely can, so that a cycle has the latest updates. */
static void *build_cycles(void *context)
{
    adx_transmitter *t = context;
    pthread_mutex_lock(&t->lock);
    while (!t->finished) {
        if (t->next_is_ready || (t->cycles > 0 && t->cycle.stamp.cycle + 1 == t->cycles)) {
            pthread_cond_wait(&t->turn, &t->lock);
            continue;
        }
        int64_t start_ns =
            t->paced && t->station->replay.count == 0 ? t->cycle_end_ns - 3 * t->build_ns - BUILD_MARGIN_NS : 0;
        pthread_mutex_unlock(&t->lock);
        adx_next_cycle next_cycle = {0};
        adx_fault fault;
        bool going = adx_sleep_until(start_ns);
        start_ns = adx_nanoseconds();
        bool built = !going || adx_station_prepare_cycle(t->station, &next_cycle, &fault);
        if (!built && !t->build_failing)
            adx_log("%s; sending the last edition again", fault.text);
        if (next_cycle.fresh || !built) {
            t->build_failing = !built;
            t->build_ns = adx_nanoseconds() - start_ns;
        }
        pthread_mutex_lock(&t->lock);
        t->next_cycle = next_cycle;
        t->next_is_ready = true;
        pthread_cond_broadcast(&t->turn);
    }
    pthread_mutex_unlock(&t->lock);
    return NULL;
}

/* A replay must show each of its steps, so it waits for the builder. A live channel repeats itself instead. */
static void turn_over(adx_transmitter *t, double start_ns, double bucket_ns)
{
    pthread_mutex_lock(&t->lock);
    while (!t->next_is_ready && (!t->paced || t->station->replay.count > 0))
        pthread_cond_wait(&t->turn, &t->lock);
    adx_next_cycle again = {.time_ms = t->cycle.stamp.time_ms,
                            .unchanged_next_cycle = t->cycle.stamp.unchanged_next_cycle};
    t->late_builds += !t->next_is_ready;
    t->editions += t->next_is_ready && t->next_cycle.fresh;
    adx_cycle_advance(&t->cycle, t->next_is_ready ? &t->next_cycle : &again);
    t->cycle_end_ns = (int64_t)(start_ns + bucket_ns * adx_cycle_header(&t->cycle)->layout.slots);
    t->next_is_ready = false;
    pthread_cond_broadcast(&t->turn);
    pthread_mutex_unlock(&t->lock);
}

static bool send_cycle(adx_transmitter *t, double *due_ns, double bucket_ns)
{
    const adx_edition *edition = &t->cycle.shared->edition;
    for (uint32_t slot = 0; slot < edition->header.layout.slots; slot++) {
        *due_ns += bucket_ns;
        if (t->paced ? *due_ns > (double)t->sent_ns : slot % 1024 == 0) {
            if (!adx_output_flush(t->output) || !adx_sleep_until(t->paced ? (int64_t)*due_ns : 0))
                return false;
            t->sent_ns = adx_nanoseconds();
            t->unsent = adx_output_unsent(t->output);
            *due_ns = (double)t->sent_ns - *due_ns > CATCH_UP_NS ? (double)t->sent_ns : *due_ns;
        }
        adx_edition_bucket(edition, &t->cycle.stamp, &t->seal, slot,
                           adx_output_add(t->output, edition->header.payload + (size_t)ADX_FRAMING));
        t->buckets++;
    }
    return adx_output_flush(t->output);
}

bool adx_transmit(adx_transmitter *t, adx_fault *fault)
{
    double bucket_ns = t->station->options.bucket * 8e9 / t->station->options.rate;
    double due_ns = (double)adx_nanoseconds();
    pthread_t builder;
    t->cycle_end_ns = (int64_t)(due_ns + bucket_ns * adx_cycle_header(&t->cycle)->layout.slots);
    t->editions = 1;
    if (!adx_thread_start(&builder, build_cycles, t, fault))
        return false;
    while (send_cycle(t, &due_ns, bucket_ns) && (t->cycles == 0 || t->cycle.stamp.cycle + 1 < t->cycles))
        turn_over(t, due_ns, bucket_ns);
    adx_stop();
    pthread_mutex_lock(&t->lock);
    t->finished = true;
    pthread_cond_broadcast(&t->turn);
    pthread_mutex_unlock(&t->lock);
    pthread_join(builder, NULL);
    if (t->next_is_ready)
        adx_edition_release(t->next_cycle.fresh);
    return true;
}

adx_cycle adx_transmitter_cycle(adx_transmitter *t)
{
    pthread_mutex_lock(&t->lock);
    adx_cycle cycle = adx_cycle_share(&t->cycle);
    pthread_mutex_unlock(&t->lock);
    return cycle;
}
