/* Clocks that run off, and a sleep that restarts the program. */
#include "tests/support/radio.h"

typedef struct {
    double seconds_an_answer, share_answered;
} outcome;

/* Follows a station for 60 cycles, after the first answer. */
static outcome follow(const transmitter *air, double fast_ppm, double wander_ppm, uint32_t tolerance_ppm)
{
    enum { CYCLES = 60 };
    double cycle_s = air->station->slots * (double)air->station->settings->timing.slot_ns / 1e9;
    radio *r = radio_switch_on((airdex_client_options){.tolerance_ppm = tolerance_ppm},
                               (airdex_query_options){.follow = true});
    r->air = *air;
    r->fast_ppm = fast_ppm;
    r->wander_ppm = wander_ppm;
    airdex_client_keep_searching(r->client, 600, radio_clock(r));
    while (r->answers == 0)
        radio_listen(r);
    r->on_s = 0;
    r->complete = 0;
    radio_run_until(r, radio_seconds(r) + CYCLES * cycle_s * (1 + fast_ppm / 1e6));
    return (outcome){r->on_s / r->complete, (double)r->complete / CYCLES};
}

TEST(a_clock_that_is_two_in_a_hundred_off_is_learned)
{
    static const char *const channels[] = {"--lora 7,125 --duty 1", "--lora 7,125 --duty 1 --jitter 20",
                                           "--lora 9,125 --duty 1", "--lora 7,125 --duty 1 --index motion",
                                           "--rate 38400 --duty 1"};
    for (size_t i = 0; i < COUNT(channels); i++) {
        transmitter air = transmitter_new(channels[i], 1);
        double exact_s = follow(&air, 0, 0, 0).seconds_an_answer;
        for (int sign = -1; sign <= 1; sign += 2) {
            test_note("%s, %d", channels[i], sign);
            outcome off = follow(&air, sign * 20000, 0, 20000);
            CHECK_NEAR(off.seconds_an_answer / exact_s, 1, 0.3);
            CHECK_NEAR(off.share_answered, 1, 0.02);
        }
        tape_free(air.station);
    }
}

TEST(a_clock_that_is_worse_than_stated_or_wanders_still_answers)
{
    static const char *const channels[] = {"--lora 7,125 --duty 1", "--lora 7,125 --duty 10 --index motion",
                                           "--lora 7,125", "--rate 38400"};
    static const double clocks[][3] = {{1000, 0, 100},  {-1000, 0, 100},      {20000, 0, 2000}, {-20000, 0, 2000},
                                       {20000, 0, 100}, {10000, 2000, 20000}, {0, 2000, 2000}};
    for (size_t i = 0; i < COUNT(channels); i++) {
        transmitter air = transmitter_new(channels[i], 1);
        for (size_t c = 0; c < COUNT(clocks); c++) {
            test_note("%s, clock %zu", channels[i], c);
            CHECK_NEAR(follow(&air, clocks[c][0], clocks[c][1], (uint32_t)clocks[c][2]).share_answered, 1, 0.1);
        }
        tape_free(air.station);
    }
}

TEST(one_jump_of_the_stations_is_not_taken_for_a_rate)
{
    transmitter air = transmitter_new("--lora 7,125 --duty 10", 1);
    radio *r = radio_switch_on((airdex_client_options){.tolerance_ppm = 40}, (airdex_query_options){.follow = true});
    r->air = air;
    radio_run_until(r, 3000);
    r->air.start_s += 0.3;
    radio_run_until(r, 4000);
    uint32_t lost = airdex_client_counters(r->client).lost;
    uint32_t heard = r->heard;
    r->on_s = 0;
    radio_run_until(r, 20000);
    CHECK_EQUAL(airdex_client_counters(r->client).lost, lost);
    CHECK_NEAR(r->on_s / (r->heard - heard), 0.42, 0.03);
    tape_free(air.station);
}

static uint64_t any_hash(const void *key, const uint8_t *bytes, size_t size)
{
    (void)key;
    return adx_crc32c(bytes, size);
}

TEST(only_failed_tags_say_that_the_key_is_wrong)
{
    uint8_t bucket[AIRDEX_BUCKET_MAX];
    transmitter air = transmitter_new("", 1);
    radio *r = radio_switch_on((airdex_client_options){.siphash = any_hash}, (airdex_query_options){.follow = true});
    radio_run_until(r, 6 * 3600);
    memcpy(bucket, tape_bucket(air.station, 0), 256);
    for (unsigned i = 0; i < 16; i++)
        CHECK_EQUAL(airdex_client_hear(r->client, bucket, 256, radio_clock(r)), AIRDEX_OK);
    CHECK_EQUAL(airdex_client_hear(r->client, bucket, 256, radio_clock(r)), AIRDEX_WRONG_KEY);
    tape_free(air.station);
}

TEST(suspended_state_is_taken_once_and_only_as_it_was_sealed)
{
    static radio elsewhere;
    transmitter air = transmitter_new("--lora 7,125 --duty 10", 1);
    radio *r = radio_switch_on((airdex_client_options){0}, (airdex_query_options){.follow = true});
    size_t size = offsetof(radio, client);
    airdex_client *client = NULL;
    r->air = air;
    CHECK_EQUAL(airdex_client_resume(&client, r, size, "one", 0), AIRDEX_BAD_STATE);
    radio_run_until(r, 1000);
    CHECK_EQUAL(airdex_client_suspend(r->client, r, size - 64, "one"), AIRDEX_BAD_CALL);
    CHECK_EQUAL(airdex_client_suspend(r->client, r->client_memory, size, "one"), AIRDEX_BAD_CALL);
    CHECK_EQUAL(airdex_client_suspend(r->client, r, size, ""), AIRDEX_BAD_CALL);
    CHECK_EQUAL(airdex_client_suspend(r->client, r, size, "one"), AIRDEX_OK);
    for (size_t bit = 0; bit < 8 * size; bit++) {
        ((uint8_t *)r)[bit / 8] ^= 1 << bit % 8;
        CHECK_EQUAL(airdex_client_resume(&client, r, size, "one", radio_clock(r)), AIRDEX_BAD_STATE);
        ((uint8_t *)r)[bit / 8] ^= 1 << bit % 8;
    }
    elsewhere = *r;
    CHECK_EQUAL(airdex_client_resume(&client, &elsewhere, size, "one", radio_clock(r)), AIRDEX_BAD_STATE);
    CHECK_EQUAL(airdex_client_resume(&client, r, size, "two", radio_clock(r)), AIRDEX_BAD_STATE);
    CHECK_EQUAL(airdex_client_resume(&client, r, 4, "one", radio_clock(r)), AIRDEX_BAD_STATE);
    CHECK(!client && !airdex_client_resume(&client, r, size, "one", radio_clock(r)) && client == r->client);
    CHECK_EQUAL(airdex_client_link(client, NULL), AIRDEX_LINK_FOLLOWING);
    CHECK_EQUAL(airdex_client_resume(&client, r, size, "one", radio_clock(r)), AIRDEX_BAD_STATE);

    /* The clock has started again. */
    CHECK(!airdex_client_suspend(client, r, size, "one") && !airdex_client_resume(&client, r, size, "one", 0));
    CHECK_EQUAL(airdex_client_link(client, NULL), AIRDEX_LINK_SILENT);
    tape_free(air.station);
}

static void ignore_answer(void *context, airdex_query *query, const airdex_answer *answer)
{
    (void)context, (void)query, (void)answer;
}

TEST(the_sum_of_a_querys_memory_is_enough_for_its_features_without_the_working_memory)
{
    enum { ALL = AIRDEX_USES_FILTER | AIRDEX_USES_PACE | AIRDEX_USES_EXCLUSION };
    static uint8_t memory[1 << 16];
    static const airdex_past past = {.past_s = 60};
    static const airdex_approach approach = {.ahead_s = 60};
    static const airdex_exclusion exclusion = {0};
    const unsigned uses[] = {ALL | AIRDEX_USES_OTHER, ALL | AIRDEX_USES_PAST,
                             AIRDEX_USES_FILTER | AIRDEX_USES_OVERVIEW};
    airdex_query_options options = {
        .kind = AIRDEX_RADIUS, .max_results = 8, .record_size = 33, .follow = true, .answered = ignore_answer};
    for (unsigned i = 0; i < COUNT(uses); i++) {
        airdex_query *query;
        CHECK(
            !airdex_query_init(&query, memory, AIRDEX_QUERY_MEMORY(8, 33, true, uses[i]) - AIRDEX_WORK_SIZE, &options));
        CHECK(!airdex_query_filter(query, "a"));
        CHECK(i == 2 || (!airdex_query_pace(query, &(airdex_pace){0}) && !airdex_query_leave_out(query, &exclusion)));
        CHECK(!(i == 0   ? airdex_query_approach(query, &approach)
                : i == 1 ? airdex_query_past(query, &past)
                         : airdex_query_overview(query, 4)));
    }
}
