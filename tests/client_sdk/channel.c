/* What a client makes of a channel that is not clean. */
#include "tests/support/tape.h"

static const airdex_box town = {0, 0, 20000, 20000};

static tape *recorded(adx_seal seal, uint64_t run, uint32_t first_cycle)
{
    tape *t = tape_new("--bucket 128", true);
    t->seal = seal;
    t->cycle.stamp.run = run;
    t->first_cycle = first_cycle;
    tape_scatter(t, 300, town);
    for (unsigned i = 0; i < 80; i++) {
        tape_record(t, 1);
        tape_stir(t, 0.2, town);
    }
    return t;
}

static play nearest(size_t (*tamper)(play *, uint32_t, uint8_t *, size_t), const void *context)
{
    return (play){{3000, 12500, .k = 4, .follow = true}, .tamper = tamper, .context = (void *)context};
}

static size_t damage(play *p, uint32_t slot, uint8_t *bucket, size_t size)
{
    (void)p, (void)slot;
    bucket[below((uint32_t)size)] ^= below(8) == 0;
    return below(20) ? size : 1 + below((uint32_t)size - 1);
}

/* Sometimes a bucket of the tape in the context, from up to 200 slots ago. */
static size_t intrude(play *p, uint32_t slot, uint8_t *bucket, size_t size)
{
    const tape *other = p->context;
    if (slot > 300 && below(6) == 0)
        memcpy(bucket, tape_bucket(other, ADX_MIN(slot - 1 - below(200), other->slots - 1)), size);
    return size;
}

FORMAT_TEST(damaged_late_and_foreign_buckets_are_counted_and_do_no_harm)
{
    tape *t = recorded((adx_seal){0}, 1, 0);
    tape *other = recorded((adx_seal){0}, 2, 0);
    play plays[] = {nearest(damage, NULL), nearest(intrude, t), nearest(intrude, other)};
    for (size_t i = 0; i < COUNT(plays); i++) {
        tape_play(t, &plays[i]);
        CHECK(plays[i].answers > 50 && plays[i].counters.tuning >= plays[i].listens);
        CHECK(i == 0 ? plays[i].counters.damaged > 10
                     : plays[i].counters.foreign > 10 && plays[i].counters.damaged == 0);
    }
    tape_free(t);
    tape_free(other);
}

/* Not SipHash: the client takes any keyed function. */
static uint64_t keyed_mix(const void *key, const uint8_t *bytes, size_t size)
{
    adx_random mixer = {*(const uint64_t *)key};
    for (size_t i = 0; i < size; i++)
        mixer.state = adx_random_bits(&mixer) ^ bytes[i];
    return adx_random_bits(&mixer);
}

TEST(a_key_shuts_out_forgeries_and_replays)
{
    static const uint64_t keys[] = {7, 8};
    adx_seal seal = {keyed_mix, &keys[0]};
    tape *t = recorded(seal, 0x20005, 640);
    /* Their short run and cycle tags equal the station's: only the tag tells them apart. */
    tape *others[] = {recorded((adx_seal){keyed_mix, &keys[1]}, 0x20005, 640), recorded((adx_seal){0}, 0x20005, 640),
                      recorded(seal, 0x10005, 640), recorded(seal, 0x20005, 0)};
    for (size_t i = 0; i < COUNT(others); i++) {
        play p = nearest(intrude, others[i]);
        p.client = (airdex_client_options){.siphash = keyed_mix, .key = keys};
        tape_play(t, &p);
        CHECK(p.complete > 10 && p.counters.damaged + p.counters.foreign > 10);
        tape_free(others[i]);
    }
    play keyless = {{.k = 1}};
    tape_play(t, &keyless);
    CHECK(keyless.status == AIRDEX_WRONG_KEY && keyless.last.status == AIRDEX_NO_SIGNAL);
    tape_free(t);
}

/* The context is a byte's place, and bits to flip in it. */
static size_t from_the_future(play *p, uint32_t slot, uint8_t *bucket, size_t size)
{
    const unsigned *change = p->context;
    (void)slot;
    if (change[0] < ADX_PAYLOAD_AT || adx_load(bucket + 9, 2) == 0)
        bucket[change[0]] ^= (uint8_t)change[1];
    adx_bucket_seal(bucket, size, NULL, &(adx_seal){0});
    return size;
}

TEST(what_a_later_release_needs_is_refused_by_name)
{
    enum { FORMAT_AT = ADX_PAYLOAD_AT + ADX_STAMP_BYTES + 1 };
    static const unsigned changes[][3] = {{1, 0x60, AIRDEX_UNKNOWN_VERSION},
                                          {FORMAT_AT, 0x70, AIRDEX_UNKNOWN_FORMAT},
                                          {FORMAT_AT + 1, 0x81, AIRDEX_UNKNOWN_FLAG}};
    tape *t = tape_new("", false);
    tape_scatter(t, 50, town);
    tape_record(t, 3);
    for (size_t i = 0; i < COUNT(changes); i++) {
        play p = {{.k = 1}, .tamper = from_the_future, .context = (void *)changes[i]};
        tape_play(t, &p);
        CHECK_EQUAL(p.status, changes[i][2]);
        CHECK_EQUAL(p.last.status, AIRDEX_NO_SIGNAL);
    }
    play narrow = {{.k = 1}, .client.formats = (const airdex_format *[]){&airdex_format_bgi, NULL}};
    tape_play(t, &narrow);
    CHECK_TEXT(airdex_status_name(narrow.status), "AIRDEX_UNKNOWN_FORMAT");
    tape_free(t);
}

/* Puts a section of kind 7 after the header's last field. BGI has room for it after the names. */
static size_t add_section(play *p, uint32_t slot, uint8_t *bucket, size_t size)
{
    uint8_t *end = bucket + ADX_PAYLOAD_AT + adx_header_size(bucket + ADX_PAYLOAD_AT);
    (void)p, (void)slot;
    if (adx_load(bucket + 9, 2) == 0) {
        memmove(end + 3, end, 32);
        memcpy(end, (uint8_t[]){7 << 5 | 2, 0xFF, 0xFF}, 3);
        bucket[ADX_PAYLOAD_AT + ADX_STAMP_BYTES] += 3;
    }
    adx_bucket_seal(bucket, size, NULL, &(adx_seal){0});
    return size;
}

TEST(an_unknown_section_is_skipped)
{
    tape *t = tape_new("--index bgi", false);
    tape_scatter(t, 50, town);
    tape_record(t, 3);
    play p = {{.k = 3}, .tamper = add_section};
    tape_play(t, &p);
    CHECK_EQUAL(p.last.status, AIRDEX_OK);
    tape_free(t);
}

static void ignore_answer(void *context, airdex_query *query, const airdex_answer *answer)
{
    (void)context, (void)query, (void)answer;
}

/* A client with a continuous query, which has heard the first bucket of one of the tape's cycles at tick 1. */
static airdex_client *following(const tape *t, uint32_t cycle)
{
    static uint8_t memory[2][AIRDEX_QUERY_SIZE(4, 32, true)];
    airdex_client_options options = {.formats = airdex_format_list(), .siphash = t->seal.hash, .key = t->seal.key};
    airdex_client *client;
    airdex_query *query;
    CHECK_EQUAL(airdex_client_init(&client, memory[0], sizeof memory[0], &options), AIRDEX_OK);
    CHECK_EQUAL(airdex_query_init(
                    &query, memory[1], sizeof memory[1],
                    &(airdex_query_options){.k = 4, .record_size = 32, .follow = true, .answered = ignore_answer}),
                AIRDEX_OK);
    CHECK_EQUAL(airdex_client_ask(client, query, 0), AIRDEX_OK);
    CHECK_EQUAL(airdex_client_hear(client, tape_bucket(t, t->cycles[cycle].start), 128, 1), AIRDEX_OK);
    return client;
}

TEST(a_keyed_bucket_is_bound_to_its_run_and_its_cycle)
{
    static const uint64_t key = 7;
    adx_seal seal = {keyed_mix, &key};
    tape *tapes[] = {recorded(seal, 0x20005, 640), recorded(seal, 0x10005, 640), recorded(seal, 0x20005, 0)};
    for (size_t i = 0; i < COUNT(tapes); i++) {
        airdex_client *client = following(tapes[0], 0);
        airdex_client_hear(client, tape_bucket(tapes[i], 1), 128, 2);
        CHECK_EQUAL(airdex_client_counters(client).foreign, i > 0);
    }
    for (size_t i = 0; i < COUNT(tapes); i++)
        tape_free(tapes[i]);
}

TEST(no_number_of_replayed_headers_leads_a_keyed_client_back)
{
    static const uint64_t key = 7;
    adx_seal seal = {keyed_mix, &key};
    tape *tapes[] = {recorded(seal, 9, 0), recorded(seal, 8, 1000)};
    for (size_t i = 0; i < COUNT(tapes); i++) {
        airdex_client *client = following(tapes[0], 50);
        for (uint32_t cycle = 0; cycle < 40; cycle++)
            airdex_client_hear(client, tape_bucket(tapes[i], tapes[i]->cycles[cycle].start), 128, 100 * (cycle + 1));
        CHECK_EQUAL(airdex_client_counters(client).foreign, 40);
    }
    tape_free(tapes[0]);
    tape_free(tapes[1]);
}

/* Sixty-four short cycles bring the cycle tag round again. Only the clock then shows that the header is out of date. */
TEST(a_bucket_that_comes_long_after_its_slot_is_not_read_by_the_old_header)
{
    tape *t = tape_new("--bucket 128 --m 1", true);
    tape_scatter(t, 600, town);
    tape_record(t, 1);
    for (uint32_t i = 8; i < t->count; i++)
        tape_drop(t, i);
    tape_record(t, 66);
    uint32_t late = t->cycles[64].start + 1;
    CHECK(late < 16 * t->cycles[1].start);
    airdex_client *client = following(t, 0);
    airdex_wake wake;
    airdex_client_hear(client, tape_bucket(t, late), 128, late + 1);
    CHECK(airdex_client_next(client, &wake));
    CHECK_EQUAL(wake.at, t->cycles[65].start);
    tape_free(t);
}

static airdex_client *client_that_asks(void)
{
    static uint8_t client_memory[AIRDEX_CLIENT_SIZE(0)];
    static uint8_t query_memory[AIRDEX_QUERY_SIZE(4, 32, true)];
    airdex_client *client;
    airdex_query *query;
    airdex_query_options options = {
        .k = 4, .max_results = 4, .record_size = 32, .follow = true, .answered = ignore_answer};
    CHECK(!airdex_client_init(&client, client_memory, sizeof client_memory,
                              &(airdex_client_options){airdex_format_list()}));
    CHECK(!airdex_query_init(&query, query_memory, sizeof query_memory, &options));
    CHECK(!airdex_client_ask(client, query, 0));
    return client;
}

TEST(a_bucket_that_comes_twice_is_taken_once)
{
    test_format = "pack";
    tape *t = recorded((adx_seal){0}, 1, 0);
    airdex_client *client = client_that_asks();
    airdex_wake wake;
    airdex_counters counters;
    airdex_client_hear(client, tape_bucket(t, 0), t->settings->bucket, 1);
    CHECK(airdex_client_next(client, &wake));
    for (uint32_t copy = 0; copy < 2; copy++) {
        airdex_client_hear(client, tape_bucket(t, wake.at), t->settings->bucket, wake.at + 1);
        counters = airdex_client_counters(client);
        CHECK_EQUAL(counters.foreign, copy);
    }
    tape_free(t);
}

TEST(a_header_in_a_slot_beyond_its_own_cycle_is_damaged)
{
    test_format = "pack";
    tape *t = recorded((adx_seal){0}, 1, 0);
    airdex_client *client = client_that_asks();
    uint8_t *bucket = tape_bucket(t, 0);
    size_t size = t->settings->bucket;
    airdex_station station;
    airdex_counters counters;
    adx_store(bucket + 6, 3, t->cycles[1].start);
    adx_store(bucket + size - 4, 4, adx_crc32c(bucket, size - 4));
    airdex_client_hear(client, bucket, size, 1);
    counters = airdex_client_counters(client);
    CHECK(!airdex_client_station(client, &station) && counters.damaged == 1);
    tape_free(t);
}
