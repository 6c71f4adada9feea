/* Follows the station from bucket to bucket, and counts what was heard and missed. */
#include "client_sdk/link/internal.h"

enum {
    /* Another station is adopted after so many of its buckets in a row, and as many slots without this one. */
    FOREIGN_TO_ADOPT = 8,
    /* A foreign bucket says nothing about the station's own, which may be just behind it, for so many slots. */
    FOREIGN_SLOTS = 16,
    /* The clock may be this many slots ahead of a bucket's numbers. The cycle tag cannot wrap in so few. */
    CLOCK_SLACK_SLOTS = 48,
    /* The channel is silent after many misses in a row, a few over a longer time, or a long time of listening. */
    MANY_MISSES = 64,
    FEW_MISSES = 4,
    FEW_MISSES_MS = 60000,
    VAIN_LISTENING_MS = 120000,
};

/* An intact bucket. */
typedef struct {
    const uint8_t *bytes;
    size_t size;
    adx_frame frame;
    adx_stamp stamp; /* It is valid only if the bucket opens a header. */
    uint32_t cycles; /* How many have begun since the anchor. */
    bool opens_header;
} arrival;

/* Whether the stamp's run and cycle are those of the anchor. */
static bool knows_cycle(const adx_link *link)
{
    return link->state >= ADX_LINK_READING_HEADER;
}

/* Whether the bucket is of the same run as the anchor, and later. It also sets the bucket's `cycles`. */
static bool comes_next(const adx_link *link, arrival *bucket)
{
    const adx_frame *frame = &bucket->frame;
    bool is_later;
    if (bucket->opens_header && knows_cycle(link)) {
        bucket->cycles = bucket->stamp.cycle - link->stamp.cycle;
        is_later = bucket->stamp.run == link->stamp.run && bucket->cycles < INT32_MAX;
    } else {
        bucket->cycles = (uint32_t)(frame->cycle_tag - link->cycle_tag) % ADX_CYCLE_TAGS;
        is_later = frame->run_tag == link->run_tag && bucket->cycles < ADX_CYCLE_TAGS / 2;
    }
    if (!is_later || (bucket->cycles == 0 && frame->slot <= link->slot))
        return false;
    if (!link->authenticator || bucket->opens_header || !knows_cycle(link))
        return true;
    return link->authenticator->is_bound(link, bucket->bytes, bucket->size, link->stamp.cycle + bucket->cycles);
}

/* Whether to follow the bucket. If that means leaving the station followed so far, the timing is lost. */
static bool accept(adx_link *link, arrival *bucket)
{
    uint32_t waited = adx_link_slots_in(link, adx_clock_since_anchor(link));
    bool is_same_run = bucket->frame.run_tag == link->run_tag;
    /* After many cycles, a cycle tag no longer tells late from early. */
    if (knows_cycle(link) && !bucket->opens_header && is_same_run &&
        waited / (ADX_CYCLE_TAGS / 4) > link->header.layout.slots)
        adx_link_on(link, ADX_ON_TIMING_LOST);
    bool is_next = comes_next(link, bucket);
    if (!is_next && !adx_link_is_searching(link)) {
        if (link->foreign_in_row < FOREIGN_TO_ADOPT)
            link->foreign_in_row++;
        if (link->foreign_in_row < FOREIGN_TO_ADOPT || waited < FOREIGN_TO_ADOPT)
            return false;
    }
    if (!is_next)
        adx_link_on(link, ADX_ON_TIMING_LOST);
    if (link->slot_ns != 0) {
        bool is_counted = is_same_run && bucket->cycles <= INT32_MAX && (is_next || bucket->cycles > 0);
        link->cycles += is_counted ? bucket->cycles : 1;
    }
    return true;
}

/* Notes whether the bucket came before the wanted one, or how many were lost while the radio waited for it. */
static void compare_with_wanted(const adx_link *link, const arrival *bucket, adx_reception *reception)
{
    if (adx_link_is_searching(link) || bucket->cycles > 1)
        return;
    uint32_t slot = bucket->frame.slot;
    if (bucket->cycles == 1)
        slot += adx_link_has_header(link) ? link->header.layout.slots : link->next_header;
    reception->early = slot < link->wanted_slot;
    if (slot <= link->wanted_slot)
        return;
    uint32_t by_clock = adx_clock_slot(link) - 1;
    if (by_clock > link->wanted_slot)
        reception->lost = ADX_MIN(slot, by_clock) - link->wanted_slot;
}

/* The slots since the anchor can be counted only across cycles whose length is known. */
static void time_the_clock(adx_link *link, const arrival *bucket, const adx_reception *reception)
{
    bool is_same_edition = bucket->frame.age >= bucket->cycles;
    bool can_count = bucket->cycles == 0 || (adx_link_has_header(link) && (bucket->cycles == 1 || is_same_edition));
    if (!can_count || link->state == ADX_LINK_SEARCHING || !link->pace_is_exact || !adx_clock_is_real(link))
        return;
    uint32_t slots = bucket->cycles * link->header.layout.slots + bucket->frame.slot - link->slot;
    adx_rate_learn(link, slots, link->misses_in_row > 0 || reception->lost > 0);
}

/* Whether more time has passed than the bucket's numbers account for, so that its cycle tag may have wrapped. */
static bool is_overdue(const adx_link *link, const arrival *bucket)
{
    uint32_t by_numbers = bucket->cycles * link->header.layout.slots + bucket->frame.slot;
    return adx_clock_slot(link) > by_numbers + CLOCK_SLACK_SLOTS + 1;
}

static bool is_in_step(const adx_link *link, const arrival *bucket)
{
    const adx_frame *frame = &bucket->frame;
    bool fits = false;
    if (adx_link_has_header(link))
        fits = frame->age >= bucket->cycles && frame->slot < link->header.layout.slots;
    else if (link->state == ADX_LINK_READING_HEADER)
        fits = bucket->cycles == 0 && frame->slot == link->slot + 1;
    return fits && !is_overdue(link, bucket);
}

static void adopt_stamp(adx_link *link, const adx_stamp *stamp)
{
    bool is_same_run = link->has_stamp && stamp->run == link->stamp.run;
    uint32_t cycles = stamp->cycle - link->stamp.cycle;
    if (!is_same_run || stamp->age < cycles)
        link->header_fits_stamp = false;
    if (!is_same_run || cycles > INT32_MAX) {
        link->run_changes++;
        link->names_heard = 0;
    }
    link->stamp = *stamp;
    link->has_stamp = true;
    link->fields_heard = 0;
    adx_link_on(link, link->header_fits_stamp ? ADX_ON_KNOWN_HEADER : ADX_ON_NEW_HEADER);
}

static void synchronise(adx_link *link, const arrival *bucket)
{
    if (link->header_fits_stamp && bucket->size != (size_t)link->header.payload + ADX_FRAMING) {
        link->header_fits_stamp = false;
        adx_link_on(link, ADX_ON_TIMING_LOST);
    }
    if (bucket->opens_header) {
        adopt_stamp(link, &bucket->stamp);
    } else if (is_in_step(link, bucket)) {
        link->stamp.cycle += bucket->cycles;
        adx_link_on(link, ADX_ON_BUCKET_IN_STEP);
    } else {
        adx_link_on(link, ADX_ON_BUCKET_OUT_OF_STEP);
    }
}

/* A station keeps its pace through a run, so the last header's exact figure outlasts its edition. */
static void set_anchor(adx_link *link, const adx_frame *frame)
{
    uint64_t exact_ns = link->header.slot_ns;
    if (frame->run_tag != link->run_tag || exact_ns - frame->slot_ns > frame->slot_ns / 8)
        link->pace_is_exact = adx_link_has_header(link);
    link->slot_ns = link->pace_is_exact ? exact_ns : frame->slot_ns;
    link->anchor_end = link->now;
    link->slot = frame->slot;
    link->first_open_slot = link->wanted_slot = frame->slot + 1;
    link->next_header = frame->slot + frame->next_header;
    link->run_tag = frame->run_tag;
    link->cycle_tag = frame->cycle_tag;
    link->foreign_in_row = 0;
    link->misses_in_row = 0;
}

/* With a duty cycle, most of the wanted slot is still before its packet. */
static bool is_before_wanted(const adx_link *link)
{
    if (adx_link_is_searching(link))
        return false;
    if (adx_clock_slot(link) < link->wanted_slot)
        return true;
    uint64_t wanted_end = adx_link_ticks_in(link, link->wanted_slot - link->slot);
    return adx_clock_since_anchor(link) + adx_link_packet_ticks(link) < wanted_end;
}

static void give_up_past_slots(adx_link *link)
{
    uint32_t slot = adx_clock_slot(link);
    link->first_open_slot = ADX_MAX(link->first_open_slot, slot);
}

/* Counts a spell of listening, so many ticks long, that brought nothing. Too many of them start a search. The earlier
 * spells are taken to have been as long, but for the widening, which grew quickly. */
static void note_miss(adx_link *link, uint64_t listened, uint32_t widening)
{
    give_up_past_slots(link);
    if (link->misses_in_row < UINT16_MAX)
        link->misses_in_row++;
    if (!adx_clock_is_real(link) || adx_link_is_searching(link))
        return;
    uint64_t widened = ADX_MIN(2 * (uint64_t)widening, listened);
    uint64_t vain = (listened - widened) * link->misses_in_row + widened + widened / 2;
    bool is_long_ago = adx_clock_since_anchor(link) >= adx_clock_ticks_of_ms(link, FEW_MISSES_MS);
    if (link->misses_in_row >= (is_long_ago ? FEW_MISSES : MANY_MISSES) ||
        vain >= adx_clock_ticks_of_ms(link, VAIN_LISTENING_MS)) {
        adx_link_on(link, ADX_ON_SILENCE);
        adx_silence_begin(link, vain);
    }
}

/* Whether an intact bucket is one that this link follows. */
static bool is_own(adx_link *link, arrival *bucket, airdex_status *status)
{
    if (bucket->frame.version != ADX_VERSION) {
        if (adx_link_is_searching(link))
            *status = AIRDEX_UNKNOWN_VERSION;
        return false;
    }
    bucket->opens_header = bucket->frame.next_header == 0;
    bucket->stamp = adx_stamp_read(bucket->bytes + ADX_PAYLOAD_AT);
    if (bucket->opens_header && link->authenticator &&
        link->authenticator->is_replayed(link, bucket->bytes, bucket->size, &bucket->stamp))
        return false;
    return accept(link, bucket);
}

ADX_OWN_FRAME void adx_link_hear(adx_link *link, const uint8_t *bytes, size_t size, uint32_t tick,
                                 adx_reception *reception)
{
    arrival bucket;
    bucket.bytes = bytes;
    bucket.size = size;
    *reception = (adx_reception){.tuning = 1};
    adx_clock_advance(link, tick);
    if (!adx_link_unwrap(link, bytes, size, &bucket.frame, &reception->status)) {
        link->counters.damaged++;
        reception->early = is_before_wanted(link);
        reception->lost = !reception->early;
        note_miss(link, adx_link_packet_ticks(link), 0);
    } else if (is_own(link, &bucket, &reception->status)) {
        compare_with_wanted(link, &bucket, reception);
        reception->payload = bytes + ADX_PAYLOAD_AT;
        reception->tuning += reception->lost;
        link->counters.lost += reception->lost;
        time_the_clock(link, &bucket, reception);
        synchronise(link, &bucket);
        set_anchor(link, &bucket.frame);
    } else {
        link->counters.foreign++;
        reception->early = is_before_wanted(link);
        if (adx_link_is_searching(link) || adx_clock_slot(link) > link->wanted_slot + FOREIGN_SLOTS)
            give_up_past_slots(link);
    }
    link->counters.tuning += reception->tuning;
    adx_silence_update(link);
}

void adx_link_miss(adx_link *link, uint32_t tick, adx_reception *reception)
{
    adx_window window;
    adx_window_plan(link, &window);
    adx_clock_advance(link, tick);
    *reception = (adx_reception){.early = is_before_wanted(link)};
    if (!adx_link_is_searching(link)) {
        /* A window that only broke a long doze expected nothing. */
        if (reception->early && window.slot == ADX_NEVER) {
            reception->early = false;
            give_up_past_slots(link);
            return;
        }
        if (!reception->early)
            link->first_open_slot = ADX_MAX(link->first_open_slot, link->wanted_slot + 1);
    }
    reception->tuning = reception->lost = 1;
    link->counters.tuning++;
    link->counters.lost++;
    note_miss(link, window.end - window.start, window.widening);
    adx_silence_update(link);
}

/* Any payload may hold bytes that look like the start of a bucket, so only the station's own size counts. */
void adx_link_note_damage(adx_link *link, size_t size)
{
    if (size == (size_t)link->header.payload + ADX_FRAMING)
        link->counters.damaged++;
}
