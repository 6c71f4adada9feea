#include "broadcaster/host/transmitter.h"

#include "platform/io/clock.h"
#include "platform/io/thread.h"

enum {
    BUILD_MARGIN_NS = 20000000,
    CATCH_UP_NS = 500000000, /* After a longer stall, a network channel goes on from now, and not in a burst. */
    LATENESS_NS = 20000000,  /* A busy host may be this late without a stall. */
    UNPACED_BATCH = 1024,    /* An unpaced station looks for a stop signal after so many buckets. */
};

static int64_t cycle_ns(const adx_transmitter *t)
{
    const adx_header *header = adx_cycle_header(&t->cycle);
    return (int64_t)(header->slot_ns * header->layout.slots);
}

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
            t->paced && !t->next_cycle.is_replaying ? t->cycle_end_ns - 3 * t->build_ns - BUILD_MARGIN_NS : 0;
        adx_cycle on_air = {.stamp = t->cycle.stamp};
        pthread_mutex_unlock(&t->lock);
        adx_next_cycle next_cycle = {0};
        adx_fault fault;
        bool going = adx_sleep_until(start_ns);
        start_ns = adx_nanoseconds();
        bool built = !going || adx_host_prepare_cycle(t->host, &on_air, &next_cycle, &fault);
        if (!built && !t->build_failing)
            adx_log("%s; sending the last edition again", fault.text);
        if (next_cycle.fresh || !built) {
            t->build_failing = !built;
            t->has_failed_build = t->has_failed_build || !built;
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
static void turn_over(adx_transmitter *t, int64_t start_ns)
{
    pthread_mutex_lock(&t->lock);
    while (!t->next_is_ready && (!t->paced || t->next_cycle.is_replaying))
        pthread_cond_wait(&t->turn, &t->lock);
    adx_next_cycle again = {.time_ms = t->cycle.stamp.time_ms, .unchanged_next_cycle = t->next_cycle.is_final};
    t->late_builds += !t->next_is_ready;
    t->editions += t->next_is_ready && t->next_cycle.fresh;
    adx_cycle_advance(&t->cycle, t->next_is_ready ? &t->next_cycle : &again);
    t->cycle_end_ns = start_ns + cycle_ns(t);
    if (t->has_next_seal)
        t->seal = t->next_seal;
    t->next_is_ready = false;
    pthread_cond_broadcast(&t->turn);
    pthread_mutex_unlock(&t->lock);
}

static bool flush_outputs(adx_transmitter *t)
{
    bool can_go_on = true;
    for (size_t i = 0; i < t->output_count; i++)
        if (!adx_output_flush(t->outputs[i]))
            can_go_on = false;
    return can_go_on;
}

/* Moves `*due_ns` on to the next slot, and waits for it. False if the station must stop. */
static bool await_slot(adx_transmitter *t, int64_t *due_ns)
{
    bool is_quick = !t->host->options.timing.needs.has_sound;
    if (!t->paced)
        return (is_quick && t->buckets % UNPACED_BATCH != 0) || (flush_outputs(t) && !adx_stopping());
    *due_ns += (int64_t)t->host->config->air.timing.slot_ns;
    if (*due_ns <= t->sent_ns && !t->keeps_slots)
        return true;
    if (!flush_outputs(t) || !adx_sleep_until(*due_ns))
        return false;
    t->sent_ns = adx_nanoseconds();
    if (!t->keeps_slots && t->sent_ns - *due_ns > CATCH_UP_NS)
        *due_ns = t->sent_ns;
    return true;
}

/* A packet may be as late as the jitter on air allows, but never so late that it runs into the next one. */
static bool is_too_late(const adx_transmitter *t, int64_t due_ns)
{
    const adx_timing *timing = &t->host->config->air.timing;
    uint64_t allowed_ns = ADX_MIN(ADX_MAX(timing->jitter_ns, LATENESS_NS), timing->slot_ns / 4);
    return t->keeps_slots && adx_nanoseconds() - due_ns > (int64_t)allowed_ns;
}

/* A reader that holds a bucket up plays it by its own clock, and that may be a little faster than this machine's. So
 * the next bucket is due at once, and the reader is never left waiting. */
static void send_in_time(const adx_transmitter *t, adx_output *output, const uint8_t *bucket, size_t size,
                         int64_t *due_ns)
{
    int64_t slot_ns = (int64_t)t->host->config->air.timing.slot_ns;
    bool may_set_pace = t->paced && adx_output_may_set_pace(output);
    int64_t start_ns = may_set_pace ? adx_nanoseconds() : 0;
    adx_output_send(output, bucket, size, *due_ns);
    if (may_set_pace && adx_nanoseconds() - start_ns > slot_ns / 4)
        *due_ns = adx_nanoseconds() - slot_ns;
}

static bool send_cycle(adx_transmitter *t, int64_t *due_ns)
{
    const adx_edition *edition = &t->cycle.shared->edition;
    size_t size = edition->header.payload + (size_t)ADX_FRAMING;
    for (uint32_t slot = 0; slot < edition->header.layout.slots; slot++) {
        uint8_t bucket[ADX_BUCKET_MAX];
        adx_edition_bucket(edition, &t->cycle.stamp, &t->seal, slot, bucket);
        if (!await_slot(t, due_ns))
            return false;
        bool is_late = is_too_late(t, *due_ns);
        for (size_t i = 0; i < t->output_count; i++) {
            if (is_late)
                adx_output_send_late(t->outputs[i], bucket, size);
            else
                send_in_time(t, t->outputs[i], bucket, size, due_ns);
        }
        t->late_buckets += is_late;
        t->buckets++;
    }
    return flush_outputs(t);
}

bool adx_transmit(adx_transmitter *t, adx_fault *fault)
{
    /* The first bucket waits for a whole slot, so that a restart cannot shorten the silence after the last run's. */
    int64_t due_ns = adx_nanoseconds();
    pthread_t builder;
    t->cycle_end_ns = due_ns + cycle_ns(t);
    t->editions = 1;
    if (!adx_thread_start(&builder, build_cycles, t, fault))
        return false;
    while (send_cycle(t, &due_ns) && (t->cycles == 0 || t->cycle.stamp.cycle + 1 < t->cycles))
        turn_over(t, due_ns);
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

void adx_transmitter_change_key(adx_transmitter *t, adx_seal seal)
{
    pthread_mutex_lock(&t->lock);
    t->next_seal = seal;
    t->has_next_seal = true;
    pthread_mutex_unlock(&t->lock);
}

adx_cycle adx_transmitter_cycle(adx_transmitter *t)
{
    pthread_mutex_lock(&t->lock);
    adx_cycle cycle = adx_cycle_share(&t->cycle);
    pthread_mutex_unlock(&t->lock);
    return cycle;
}
