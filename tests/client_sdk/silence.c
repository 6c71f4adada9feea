/* What a silent channel costs, and how soon it is found again. */
#include "tests/support/radio.h"

enum { MINUTE = 60, HOUR = 3600, DAY = 86400 };

static const struct {
    const char *options;
    double found_within_s;
} channels[] = {
    {"--rate 2048000", 15 * MINUTE},
    {"--rate 38400", 15 * MINUTE},
    {"--lora 7,125", 15 * MINUTE},
    {"--lora 10,125", 15 * MINUTE},
    {"--lora 12,125", 15 * MINUTE},
    {"--lora 7,125 --duty 10", 15 * MINUTE},
    {"--lora 7,125 --duty 1", 3 * HOUR},
    {"--lora 12,125 --duty 15.04", 3 * HOUR},
    {"--rate 50", 12 * HOUR},
    {"--lora 9,125 --duty 1", 12 * HOUR},
    {"--lora 12,125 --duty 3.501", 12 * HOUR},
};

typedef enum { NOTHING, ONE_BUCKET, A_HEADER, SOME_ANSWERS, HISTORIES } history;

static bool has_heard(const radio *r, history wanted)
{
    airdex_station station;
    if (wanted == A_HEADER)
        return airdex_client_station(r->client, &station);
    return wanted == NOTHING || (wanted == ONE_BUCKET ? r->heard > 0 : r->complete >= 2);
}

/* A continuous query that has heard so much of the channel, which then falls silent. */
static radio *deserted(const transmitter *air, history heard, uint32_t tick_hz)
{
    radio *r = radio_switch_on((airdex_client_options){.tick_hz = tick_hz, .tolerance_ppm = 100},
                               (airdex_query_options){.follow = true});
    r->air = *air;
    r->air.start_s = -between(3, 9) * (double)air->station->settings->timing.slot_ns / 1e9;
    while (!has_heard(r, heard))
        radio_listen(r);
    r->air.silent_s = radio_seconds(r);
    r->on_s = 0;
    return r;
}

TEST(the_radio_is_on_for_under_three_in_a_hundred_of_a_silent_day)
{
    for (size_t i = 0; i < COUNT(channels); i++) {
        transmitter air = transmitter_new(channels[i].options, 1);
        for (unsigned trial = 0; trial < 2 * HISTORIES; trial++) {
            radio *r = deserted(&air, (history)(trial % HISTORIES), trial < HISTORIES ? RADIO_HZ : 16000000);
            test_note("%s, trial %u", channels[i].options, trial);
            for (unsigned day = 1; day <= 3; day++) {
                radio_run_until(r, r->air.silent_s + day * DAY);
                CHECK_NEAR(r->on_s / (day * DAY), 0.02, 0.01);
            }
        }
        tape_free(air.station);
    }
}

/* The station comes back as a new run, with slots that lie anywhere against the old ones. */
static void check_return(radio *r, const transmitter *air, double silence_s, double within_s)
{
    double back_s = r->air.silent_s + silence_s;
    r->air = (transmitter){air->station, back_s, INFINITY};
    for (uint32_t heard = r->heard; r->heard == heard && radio_seconds(r) < back_s + DAY;)
        radio_listen(r);
    CHECK_NEAR(r->heard_s - back_s, within_s / 2, within_s / 2);
    for (uint32_t complete = r->complete, windows = 0; r->complete == complete; windows++)
        CHECK(radio_listen(r) && windows < 1000);
}

TEST(a_channel_that_comes_back_is_found_in_time)
{
    for (size_t i = 0; i < COUNT(channels); i++) {
        transmitter before = transmitter_new(channels[i].options, 1);
        transmitter after = transmitter_new(channels[i].options, 2);
        for (unsigned trial = 0; trial < 200; trial++) {
            double silence_s = between(0, trial % 3 ? 2 * DAY : HOUR);
            test_note("%s, trial %u, after %.0f s", channels[i].options, trial, silence_s);
            check_return(deserted(&before, (history)(trial % HISTORIES), RADIO_HZ), &after, silence_s,
                         channels[i].found_within_s);
        }
        tape_free(before.station);
        tape_free(after.station);
    }
}

TEST(a_channel_that_comes_back_with_other_timing_is_found_too)
{
    transmitter before = transmitter_new("--rate 38400", 1);
    for (size_t i = 0; i < COUNT(channels); i++) {
        transmitter after = transmitter_new(channels[i].options, 2);
        test_note("%s", channels[i].options);
        for (unsigned trial = 0; trial < 20; trial++)
            check_return(deserted(&before, SOME_ANSWERS, RADIO_HZ), &after, between(HOUR, DAY),
                         channels[i].found_within_s);
        tape_free(after.station);
    }
    tape_free(before.station);
}

TEST(a_short_fade_of_a_fast_channel_ends_soon)
{
    transmitter before = transmitter_new("--rate 38400", 1);
    transmitter after = transmitter_new("--rate 38400", 2);
    for (unsigned silence_s = 10; silence_s < 500; silence_s *= 2)
        check_return(deserted(&before, SOME_ANSWERS, RADIO_HZ), &after, silence_s, silence_s / 2.0 + 1);
    tape_free(before.station);
    tape_free(after.station);
}

TEST(the_first_window_grows_until_it_holds_a_packet)
{
    transmitter air = transmitter_new("--lora 7,125", 1);
    radio *r = deserted(&air, ONE_BUCKET, RADIO_HZ);
    CHECK(r->heard_s < 1.5);
    tape_free(air.station);
}

TEST(a_client_that_is_told_to_keep_searching_finds_a_slow_channel_at_once)
{
    transmitter air = transmitter_new("--lora 9,125 --duty 1", 1);
    for (unsigned way = 0; way < 2; way++) {
        radio *r =
            radio_switch_on((airdex_client_options){0}, (airdex_query_options){.follow = way, .deadline_ms = 400000});
        airdex_wake wake;
        airdex_client_next(r->client, &wake);
        if (way)
            airdex_client_keep_searching(r->client, 400, wake.at);
        r->air = air;
        radio_run_until(r, 126);
        CHECK(r->heard == 1);
    }
    tape_free(air.station);
}

TEST(a_snapshot_that_is_always_asked_again_spares_the_battery_too)
{
    radio *r = radio_switch_on((airdex_client_options){0}, (airdex_query_options){0});
    r->asks_again = true;
    radio_run_until(r, DAY);
    CHECK(r->answers > 50 && r->last.status == AIRDEX_NO_SIGNAL);
    CHECK_NEAR(r->on_s / DAY, 0.02, 0.01);
}

static void count_answer(void *context, airdex_query *query, const airdex_answer *answer)
{
    (void)query;
    CHECK_EQUAL(answer->status, AIRDEX_NO_SIGNAL);
    ++*(unsigned *)context;
}

TEST(several_silent_stations_spare_the_battery_too)
{
    static uint8_t memory[6][AIRDEX_QUERY_SIZE(4, 0, true)];
    airdex_client_options clock = {.formats = airdex_format_list(), .tick_hz = 1000000};
    unsigned answers = 0;
    airdex_query_options options = {.k = 4, .follow = true, .answered = count_answer, .context = &answers};
    airdex_network *network;
    airdex_query *query;
    CHECK_EQUAL(airdex_network_init(&network, memory[4], sizeof memory[4],
                                    &(airdex_network_options){.patience_ticks = 20000000}),
                AIRDEX_OK);
    for (size_t i = 0; i < 2; i++) {
        airdex_client *client;
        CHECK(!airdex_client_init(&client, memory[i], sizeof memory[i], &clock) &&
              !airdex_query_init(&query, memory[2 + i], sizeof memory[i], &options));
        CHECK_EQUAL(airdex_network_add(network, client, query), AIRDEX_OK);
    }
    CHECK(!airdex_query_init(&query, memory[5], sizeof memory[5], &options) && !airdex_network_ask(network, query, 0));
    uint64_t now = 0;
    uint64_t on = 0;
    uint32_t station;
    for (airdex_wake wake; now < UINT64_C(1000000) * DAY && airdex_network_next(network, &wake, &station);) {
        on += wake.until - wake.at;
        now += wake.until - (uint32_t)now;
        airdex_network_miss(network, wake.until);
    }
    CHECK_NEAR((double)on / (double)now, 0.02, 0.01);
    airdex_network_end(network);
    CHECK(answers > 30 && !airdex_network_next(network, &(airdex_wake){0}, &station));
}

TEST(a_continuous_query_says_once_and_in_time_that_its_channel_has_fallen_silent)
{
    static const char *const channels[] = {"--rate 200000", "--rate 9600 --duty 10", "--index motion --rate 1200",
                                           "--index motion --lora 9,125 --duty 1 --bucket 255"};
    for (size_t i = 0; i < COUNT(channels); i++) {
        test_note("%s", channels[i]);
        radio *r = radio_switch_on((airdex_client_options){0}, (airdex_query_options){.follow = true});
        r->air = transmitter_new(channels[i], 1);
        const adx_header *header = adx_cycle_header(&r->air.station->cycle);
        double cycle_s = (double)header->slot_ns * header->layout.slots / 1e9;
        uint64_t unheard_ms;
        CHECK_EQUAL(airdex_client_link(r->client, &unheard_ms), AIRDEX_LINK_SEARCHING);
        airdex_client_keep_searching(r->client, 600, (uint32_t)r->tick);
        while (r->complete < 2)
            radio_listen(r);
        CHECK_EQUAL(airdex_client_link(r->client, NULL), AIRDEX_LINK_FOLLOWING);
        airdex_client_keep_searching(r->client, 0, (uint32_t)r->tick);
        double died_s = r->air.silent_s = radio_seconds(r);
        uint32_t answers = r->answers;
        while (r->answers == answers)
            radio_listen(r);
        CHECK(r->last.status == AIRDEX_NO_SIGNAL && r->last.left == 0 && r->last.results == 0 && r->last.unknown > 0);
        CHECK(radio_seconds(r) <= died_s + cycle_s + fmax(3 * cycle_s, 60) && radio_seconds(r) > died_s + 10);
        radio_run_until(r, died_s + 20000);
        CHECK_EQUAL(r->answers, answers + 1);
        CHECK_EQUAL(airdex_client_link(r->client, &unheard_ms), AIRDEX_LINK_SILENT);
        CHECK_NEAR((double)unheard_ms / 1000, radio_seconds(r) - r->heard_s, 2);
        r->air.silent_s = INFINITY;
        while (r->answers == answers + 1)
            radio_listen(r);
        airdex_result result;
        uint32_t stayed = 0;
        for (uint32_t j = 0; airdex_query_result(r->query, j, &result); j++)
            stayed += result.change == AIRDEX_STAYED;
        CHECK_EQUAL(stayed + r->last.left, 4);
        tape_free(r->air.station);
    }
}
