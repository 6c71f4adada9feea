/* The link's states, and every way from one to another. docs/link.md draws this table. */
#include "client_sdk/link/internal.h"

enum {
    SEARCHING = ADX_LINK_SEARCHING,
    AWAITING = ADX_LINK_AWAITING_HEADER,
    READING = ADX_LINK_READING_HEADER,
    SYNCED = ADX_LINK_SYNCHRONISED,
    FADED = ADX_LINK_FADED,
    STATES,
    NEVER = STATES, /* The event cannot happen in that state. */
};

/* For each event, the state that follows each of the five above. */
static const uint8_t transitions[ADX_LINK_EVENTS][STATES] = {
    [ADX_ON_BUCKET_IN_STEP] = {NEVER, NEVER, READING, SYNCED, SYNCED},
    [ADX_ON_BUCKET_OUT_OF_STEP] = {AWAITING, AWAITING, AWAITING, AWAITING, AWAITING},
    [ADX_ON_KNOWN_HEADER] = {SYNCED, SYNCED, NEVER, SYNCED, SYNCED},
    [ADX_ON_NEW_HEADER] = {READING, READING, READING, READING, READING},
    [ADX_ON_HEADER_ACCEPTED] = {NEVER, NEVER, SYNCED, NEVER, NEVER},
    [ADX_ON_HEADER_REFUSED] = {NEVER, NEVER, AWAITING, NEVER, NEVER},
    [ADX_ON_SILENCE] = {NEVER, SEARCHING, SEARCHING, FADED, NEVER},
    [ADX_ON_TIMING_LOST] = {SEARCHING, SEARCHING, SEARCHING, SEARCHING, SEARCHING},
};

void adx_link_on(adx_link *link, adx_link_event event)
{
    link->state = transitions[event][link->state];
    ADX_ASSERT(link->state != NEVER);
    ADX_ASSERT(!adx_link_has_header(link) || (link->format && link->header_fits_stamp));
}

void adx_link_init(adx_link *link, const airdex_client_options *options, size_t names_room)
{
    link->options = (adx_link_options){options->formats,      options->tick_hz,       options->tolerance_ppm,
                                       options->jitter_ticks, options->wake_up_ticks, options->max_doze_ticks,
                                       options->siphash,      options->key,           options->unpack,
                                       options->unpacker};

    if (options->siphash)
        link->authenticator = &adx_keyed_authenticator;
    link->names_room = (uint16_t)ADX_MIN(names_room, INT16_MAX);
}

void adx_link_lose(adx_link *link)
{
    adx_link_on(link, ADX_ON_TIMING_LOST);
    link->misses_in_row = 0;
    adx_silence_begin(link, 0);
    adx_silence_update(link);
}
