#include "broadcaster/program/transmitter.h"

#include "host/clock.h"

#include <math.h>

enum {
    BUILD_MARGIN_NS = 20000000,
    CATCH_UP_NS = 500000000, /* after a longer stall, the channel goes on from now rather than in a burst */
};

/* A live station builds as late as it safely can, so that a cycle has the latest updates. */
static void *build_drafts(void *context)
{
    adx_transmitter *t = context;
    pthread_mutex_lock(&t->lock);
    while (!t->finished) {
        if (t->drafted || (t->cycles > 0 && t->cycle.stamp.cycle + 1 == t->cycles)) {
            pthread_cond_wait(&t->turn, &t->lock);
            continue;
        }
        int64_t start_ns =
            t->paced && t->station->replay.count == 0 ? t->cycle_end_ns - 3 * t->build_ns - BUILD_MARGIN_NS : 0;
        pthread_mutex_unlock(&t->lock);
        adx_draft draft = {0};
        adx_fault fault;
        bool going = adx_sleep_until(start_ns);
        start_ns = adx_nanoseconds();
        bool built = !going || adx_station_draft(t->station, &draft, &fault);
        if (!built && !t->build_failing)
            adx_say("%s; sending the last edition again", fault.text);
        if (draft.fresh || !built) {
            t->build_failing = !built;
            t->build_ns = adx_nanoseconds() - start_ns;
        }
        pthread_mutex_lock(&t->lock);
        t->draft = draft;
        t->drafted = true;
        pthread_cond_broadcast(&t->turn);
    }
    pthread_mutex_unlock(&t->lock);
    return NULL;
}

/* A replay must show each of its steps, so it waits for the builder. A live channel repeats itself instead. */
static void turn_over(adx_transmitter *t, double start_ns, double bucket_ns)
{
    pthread_mutex_lock(&t->lock);
    while (!t->drafted && (!t->paced || t->station->replay.count > 0))
        pthread_cond_wait(&t->turn, &t->lock);
    adx_draft again = {.time_ms = t->cycle.stamp.time_ms, .stands = t->cycle.stamp.stands};
    t->late_builds += !t->drafted;
    t->editions += t->drafted && t->draft.fresh;
    adx_cycle_advance(&t->cycle, t->drafted ? &t->draft : &again);
    t->cycle_end_ns = (int64_t)(start_ns + bucket_ns * adx_cycle_header(&t->cycle)->layout.slots);
    t->drafted = false;
    pthread_cond_broadcast(&t->turn);
    pthread_mutex_unlock(&t->lock);
}

static bool send_cycle(adx_transmitter *t, double *due_ns, double bucket_ns)
{
    const adx_edition *edition = &t->cycle.shared->edition;
    for (uint32_t slot = 0; slot < edition->header.layout.slots; slot++) {
        *due_ns += bucket_ns;
        if (t->paced ? *due_ns > (double)t->sent_ns : slot % 1024 == 0) {
            if (!adx_outlet_flush(t->outlet) || !adx_sleep_until(t->paced ? (int64_t)*due_ns : 0))
                return false;
            t->sent_ns = adx_nanoseconds();
            t->unsent = adx_outlet_unsent(t->outlet);
            *due_ns = (double)t->sent_ns - *due_ns > CATCH_UP_NS ? (double)t->sent_ns : *due_ns;
        }
        adx_edition_bucket(edition, &t->cycle.stamp, &t->seal, slot,
                           adx_outlet_add(t->outlet, edition->header.payload + (size_t)ADX_FRAMING));
        t->buckets++;
    }
    return adx_outlet_flush(t->outlet);
}

void adx_transmit(adx_transmitter *t)
{
    double bucket_ns = t->station->options.bucket * 8e9 / t->station->options.rate;
    double due_ns = (double)adx_nanoseconds();
    pthread_t builder;
    t->cycle_end_ns = (int64_t)(due_ns + bucket_ns * adx_cycle_header(&t->cycle)->layout.slots);
    t->editions = 1;
    if (pthread_create(&builder, NULL, build_drafts, t) != 0)
        adx_fail("cannot start a thread");
    while (send_cycle(t, &due_ns, bucket_ns) && (t->cycles == 0 || t->cycle.stamp.cycle + 1 < t->cycles))
        turn_over(t, due_ns, bucket_ns);
    adx_stop();
    pthread_mutex_lock(&t->lock);
    t->finished = true;
    pthread_cond_broadcast(&t->turn);
    pthread_mutex_unlock(&t->lock);
    pthread_join(builder, NULL);
    if (t->drafted)
        adx_edition_release(t->draft.fresh);
}

adx_cycle adx_transmitter_cycle(adx_transmitter *t)
{
    pthread_mutex_lock(&t->lock);
    adx_cycle cycle = adx_cycle_share(&t->cycle);
    pthread_mutex_unlock(&t->lock);
    return cycle;
}
