#include "tests/support/radio.h"

#define FIRST_TICK (UINT32_MAX - 100000)

transmitter transmitter_new(const char *options, uint64_t run)
{
    tape *t = tape_new(options, false);
    t->cycle.stamp.run = run;
    tape_scatter(t, 300, (airdex_box){0, 0, 20000, 20000});
    tape_record(t, 1);
    return (transmitter){t, 0, INFINITY};
}

uint32_t radio_clock(const radio *r)
{
    return FIRST_TICK + (uint32_t)r->tick;
}

static void on_answer(void *context, airdex_query *query, const airdex_answer *answer)
{
    radio *r = context;
    r->answers++;
    r->complete += answer->status == AIRDEX_OK;
    r->last = *answer;
    if (r->asks_again)
        CHECK_EQUAL(airdex_client_ask(r->client, query, radio_clock(r)), AIRDEX_OK);
}

radio *radio_switch_on(airdex_client_options client, airdex_query_options query)
{
    static radio r;
    client.formats = airdex_format_list();
    client.tick_hz = client.tick_hz ? client.tick_hz : RADIO_HZ;
    client.wake_up_ticks = RADIO_WAKE_UP_TICKS;
    r = (radio){.tick_hz = client.tick_hz, .on_s = (double)RADIO_WAKE_UP_TICKS / client.tick_hz};
    query.k = 4;
    query.record_size = 32;
    query.answered = on_answer;
    query.context = &r;
    CHECK_EQUAL(airdex_client_init(&r.client, r.client_memory, sizeof r.client_memory, &client), AIRDEX_OK);
    CHECK_EQUAL(airdex_query_init(&r.query, r.query_memory, sizeof r.query_memory, &query), AIRDEX_OK);
    CHECK_EQUAL(airdex_client_ask(r.client, r.query, radio_clock(&r)), AIRDEX_OK);
    return &r;
}

double radio_seconds(const radio *r)
{
    return (double)r->tick / r->tick_hz;
}

/* What the radio's clock shows at a true time. */
static double own_seconds(const radio *r, double true_s)
{
    const double hour_s = 3600;
    return true_s + (true_s * r->fast_ppm + r->wander_ppm * hour_s * (1 - cos(true_s / hour_s))) / 1e6;
}

/* By the radio's clock. Packets are in turn as early and as late as the jitter allows. */
static double before_packet_end_s(const radio *r, uint64_t slot, uint64_t before_ns)
{
    const adx_timing *timing = &r->air.station->settings->timing;
    double jitter_ns = slot % 2 ? (double)timing->jitter_ns : -(double)timing->jitter_ns;
    return own_seconds(r, r->air.start_s +
                              ((double)(slot + 1) * (double)timing->slot_ns + jitter_ns - (double)before_ns) / 1e9);
}

/* The first packet that begins after the radio does. A tick is allowed for, since time stamps are rounded. */
static uint64_t first_slot_from(const radio *r, double from_s)
{
    const adx_timing *timing = &r->air.station->settings->timing;
    double true_s = from_s / (1 + r->fast_ppm / 1e6) - r->wander_ppm * 0.008;
    uint64_t slot = (uint64_t)fmax((true_s - r->air.start_s) / ((double)timing->slot_ns / 1e9) - 2, 0);
    while (before_packet_end_s(r, slot, timing->packet_ns) < from_s - 1.0 / r->tick_hz)
        slot++;
    return slot;
}

static void hear(radio *r, uint64_t slot)
{
    const adx_cycle *cycle = &r->air.station->cycle;
    uint32_t slots = adx_cycle_header(cycle)->layout.slots;
    adx_stamp stamp = cycle->stamp;
    uint8_t bucket[AIRDEX_BUCKET_MAX];
    stamp.cycle = (uint32_t)(slot / slots);
    stamp.age = (uint16_t)ADX_MIN(stamp.cycle, UINT16_MAX);
    adx_edition_bucket(&cycle->shared->edition, &stamp, &(adx_seal){0}, (uint32_t)(slot % slots), bucket);
    r->heard++;
    r->heard_s = radio_seconds(r);
    airdex_client_hear(r->client, bucket, r->air.station->settings->bucket, radio_clock(r));
}

bool radio_listen(radio *r)
{
    airdex_wake wake;
    if (!airdex_client_next(r->client, &wake))
        return false;
    CHECK((int32_t)(wake.at - radio_clock(r)) >= 0 && (int32_t)(wake.until - wake.at) > 0);
    r->tick += wake.at - radio_clock(r);
    double on_s = radio_seconds(r);
    double hears_s = on_s + (wake.doze ? (double)RADIO_WAKE_UP_TICKS / r->tick_hz : 0);
    r->tick += wake.until - wake.at;
    uint64_t slot = r->air.station ? first_slot_from(r, hears_s) : 0;
    double end_s = r->air.station ? before_packet_end_s(r, slot, 0) : INFINITY;
    bool is_heard = end_s <= radio_seconds(r) && end_s <= r->air.silent_s;
    if (is_heard)
        r->tick = (uint64_t)ceil(end_s * r->tick_hz - 1e-6);
    r->on_s += radio_seconds(r) - on_s;
    if (is_heard)
        hear(r, slot);
    else
        airdex_client_miss(r->client, radio_clock(r));
    return true;
}

void radio_run_until(radio *r, double seconds)
{
    for (airdex_wake wake;
         airdex_client_next(r->client, &wake) && (double)(r->tick + (wake.at - radio_clock(r))) / r->tick_hz < seconds;)
        radio_listen(r);
}
