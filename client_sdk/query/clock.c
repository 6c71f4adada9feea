/* Between the caller's ticks and the channel's slots. */
#include "client_sdk/query/client.h"

enum {
    PATIENT_MISSES = 64, /* after so many in a row, the client dozes between tries */
    MAX_DOZE_S = 600,
    MAX_BACKOFF = 15, /* dozing, as a multiple of listening */
    TICKS_MAX = 1 << 30,
};

double adx_clock_guard(const airdex_client *client, double ticks)
{
    const airdex_client_options *options = &client->options;
    return options->tick_hz ? ticks * options->tolerance_ppm / 1e6 + options->jitter_ticks + 2 : 0;
}

uint32_t adx_clock_slots_in(const airdex_client *client, uint64_t ticks)
{
    double slots = client->slot_ticks > 0 ? (double)ticks / client->slot_ticks + 0.5 : 0;
    return (uint32_t)ADX_MIN(slots, TICKS_MAX);
}

uint32_t adx_clock_slot(const airdex_client *client)
{
    double ticks = (double)(client->now - client->anchor_end);
    double slots = client->state == ADX_LOST ? 0 : (ticks - adx_clock_guard(client, ticks)) / client->slot_ticks;
    return client->slot + 1 + (slots > 0 ? (uint32_t)ADX_MIN(slots, TICKS_MAX) : 0);
}

uint64_t adx_clock_end(const airdex_client *client, uint32_t slot)
{
    double ticks = (slot - client->slot) * client->slot_ticks;
    return client->anchor_end + (uint64_t)ADX_MIN(ticks, 1e18);
}

void adx_clock_advance(airdex_client *client, uint32_t now)
{
    uint32_t ticks = now - (uint32_t)client->now;
    /* A tick shortly before the last is a late stamp, not a wrap. The first sets the clock. */
    if (client->now == 0)
        client->now = (UINT64_C(1) << 32) + now;
    else if (ticks < UINT32_MAX - TICKS_MAX)
        client->now += ticks;
}

void adx_client_skip(airdex_client *client, uint32_t tick)
{
    adx_clock_advance(client, tick);
    double ticks = (double)(client->now - client->anchor_end);
    if (client->state == ADX_LOST || ticks == 0)
        return;
    /* The radio may be off, so a slot counts only if there is surely time to wake for it. */
    ticks += client->options.tick_hz
                 ? adx_clock_guard(client, ticks) + client->options.wake_up_ticks + client->slot_ticks
                 : 0;
    double slots = ticks / client->slot_ticks;
    client->from = ADX_MAX(client->from, client->slot + 1 + (uint32_t)ADX_MIN(slots, TICKS_MAX));
}

bool airdex_client_next(const airdex_client *client, airdex_wake *wake)
{
    const airdex_client_options *options = &client->options;
    double behind = (double)(client->now - client->anchor_end);
    double listen = !options->tick_hz ? 1 : client->slot_ticks > 0 ? 2.5 * client->slot_ticks : options->tick_hz / 4.0;
    double start = 0;
    if (client->state == ADX_LOST) {
        listen += options->tick_hz ? options->jitter_ticks + options->wake_up_ticks : 0;
    } else {
        double ahead = (client->want - client->slot) * client->slot_ticks;
        double guard = adx_clock_guard(client, ahead);
        /* Without the header, a bucket's air time is known only to an eighth. */
        double rounding = options->tick_hz && client->state != ADX_TUNED ? ahead / 7 : 0;
        start = ahead - client->slot_ticks - guard - behind;
        listen = client->slot_ticks + 2 * guard + rounding;
    }
    if (options->tick_hz && client->misses >= PATIENT_MISSES && client->slot_ticks > 0)
        start = listen * ADX_MIN(client->misses / PATIENT_MISSES, MAX_BACKOFF);
    double longest = options->max_doze_ticks ? options->max_doze_ticks
                     : options->tick_hz      ? (double)MAX_DOZE_S * options->tick_hz
                                             : TICKS_MAX;
    start = ADX_MIN(start, ADX_MIN(longest, TICKS_MAX));
    double end = ADX_MAX(start + ADX_MIN(listen, TICKS_MAX - 1), 1);
    wake->doze = start > options->wake_up_ticks;
    wake->at = (uint32_t)client->now + (wake->doze ? (uint32_t)start - options->wake_up_ticks : 0);
    wake->until = (uint32_t)client->now + (uint32_t)end;
    return client->queries != NULL;
}
