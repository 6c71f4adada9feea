/* Packets that are shorter than their slots or off them, and the modems that carry them. */
#include "broadcaster/outputs/kiss_frame.h"
#include "tests/support/radio.h"

/* How long the radio is on for each of 20 answers, once the channel has been found. */
static double seconds_an_answer(const char *options)
{
    adx_random same_objects = test_random;
    transmitter air = transmitter_new(options, 1);
    test_random = same_objects;
    radio *r = radio_switch_on((airdex_client_options){.tolerance_ppm = 40}, (airdex_query_options){.follow = true});
    r->air = air;
    while (r->answers < 1)
        radio_listen(r);
    r->on_s = 0;
    uint32_t lost = airdex_client_counters(r->client).lost;
    while (r->answers < 21) {
        uint32_t answers = r->answers;
        radio_listen(r);
        if (r->answers > answers)
            airdex_query_forget(r->query);
    }
    CHECK(r->complete == 21 && airdex_client_counters(r->client).lost == lost);
    tape_free(air.station);
    return r->on_s / 20;
}

TEST(the_client_wakes_for_the_packet_and_not_the_slot)
{
    double always_on_s = seconds_an_answer("--lora 7,125");
    CHECK_NEAR(seconds_an_answer("--lora 7,125 --duty 10") / always_on_s, 1, 0.1);
    CHECK_NEAR(seconds_an_answer("--lora 7,125 --duty 1") / always_on_s, 1, 0.1);
}

TEST(the_jitter_on_air_is_allowed_for)
{
    CHECK(seconds_an_answer("--lora 7,125 --duty 10 --jitter 300") > 1.5 * seconds_an_answer("--lora 7,125 --duty 10"));
}

TEST(the_clients_own_jitter_widens_its_window)
{
    transmitter air = transmitter_new("--lora 7,125 --duty 10", 1);
    airdex_wake wakes[2];
    for (unsigned i = 0; i < 2; i++) {
        radio *r =
            radio_switch_on((airdex_client_options){.jitter_ticks = 700 * i}, (airdex_query_options){.follow = true});
        r->air = air;
        while (r->answers < 1)
            radio_listen(r);
        CHECK(airdex_client_next(r->client, &wakes[i]) && wakes[i].doze);
    }
    CHECK(wakes[1].at == wakes[0].at - 700 && wakes[1].until == wakes[0].until + 700);
    tape_free(air.station);
}

TEST(a_firmware_learns_which_slot_it_wakes_for)
{
    transmitter air = transmitter_new("--lora 7,125 --duty 10", 1);
    double slot_s = (double)air.station->settings->timing.slot_ns / 1e9;
    radio *r = radio_switch_on((airdex_client_options){0}, (airdex_query_options){.follow = true});
    airdex_slot next;
    unsigned for_records = 0;
    r->air = air;
    CHECK(!airdex_client_next_slot(r->client, &next));
    while (r->heard == 0)
        radio_listen(r);
    while (r->answers < 3) {
        double before_s = r->heard_s;
        CHECK(airdex_client_next_slot(r->client, &next) && radio_listen(r));
        CHECK_EQUAL(next.slots_ahead, round((r->heard_s - before_s) / slot_s));
        CHECK_EQUAL(next.slot, (lround(r->heard_s / slot_s) - 1) % air.station->slots);
        for_records += next.for_records;
    }
    CHECK(for_records > 0 && for_records < r->heard - 3);
    tape_free(air.station);
}

TEST(a_lora_packet_takes_the_published_time)
{
    static const struct {
        const char *settings;
        uint32_t bytes;
        double ms;
    } packets[] = {{"7,125", 255, 399.6},
                   {"9,125", 255, 1250.3},
                   {"12,125", 255, 9019.4},
                   {"7,250", 255, 199.8},
                   {"12,125", 64, 2793.5}};
    for (size_t i = 0; i < COUNT(packets); i++) {
        adx_lora lora;
        CHECK(adx_lora_parse(packets[i].settings, &lora, &(adx_fault){0}));
        CHECK_NEAR(adx_lora_packet_s(&lora, packets[i].bytes) * 1e3, packets[i].ms, 0.05);
    }
}

static void keep_status(void *context, airdex_query *query, const airdex_answer *answer)
{
    (void)query;
    *(airdex_status *)context = answer->status;
}

/* Between the buckets come another station's text, a broken escape, a frame that is too long, and a modem's own report.
 */
TEST(kiss_bytes_may_come_in_any_pieces_among_other_frames)
{
    static uint8_t memory[2][AIRDEX_QUERY_SIZE(4, 32, false)];
    uint8_t others[700] = "\xC0\0hello\xC0\xC0\0\xAD\xDB!\xC0\x23\x55\xC0\0\xAD";
    uint8_t header[ADX_AX25_HEADER_BYTES];
    uint8_t frame[ADX_KISS_FRAME_MAX];
    uint8_t buffer[AIRDEX_KISS_SIZE(256)];
    transmitter air = transmitter_new("", 1);
    tape_record(air.station, 2);
    CHECK(adx_callsign_header("n0call-7", header, &(adx_fault){0}));
    CHECK(memcmp(header, "\x82\x92\xA4\x88\x8A\xB0\xE0\x9C\x60\x86\x82\x98\x98\x6F\x03\xF0", sizeof header) == 0);
    for (unsigned framed = 0; framed < 2; framed++) {
        airdex_status status = AIRDEX_NO_SIGNAL;
        airdex_client *client;
        airdex_query *query;
        airdex_kiss kiss = {buffer, sizeof buffer, 0, 0};
        airdex_client_init(&client, memory[0], sizeof memory[0], &(airdex_client_options){airdex_format_list()});
        airdex_query_init(
            &query, memory[1], sizeof memory[1],
            &(airdex_query_options){.k = 4, .record_size = 32, .answered = keep_status, .context = &status});
        airdex_client_ask(client, query, 0);
        for (airdex_wake wake; airdex_client_next(client, &wake);) {
            size_t size = adx_kiss_frame(framed ? header : NULL, tape_bucket(air.station, wake.at), 256, frame);
            size_t first = below((uint32_t)size);
            airdex_client_hear_kiss(client, &kiss, others, sizeof others, wake.at);
            airdex_client_hear_kiss(client, &kiss, frame, first, wake.at);
            CHECK_EQUAL(airdex_client_hear_kiss(client, &kiss, frame + first, size - first, wake.at + 1), AIRDEX_OK);
        }
        airdex_counters counters = airdex_client_counters(client);
        CHECK(status == AIRDEX_OK && counters.tuning > 1 && counters.damaged == 3 * counters.tuning);
        CHECK_EQUAL(airdex_client_hear_kiss(client, &(airdex_kiss){buffer, 10}, frame, 1, 0), AIRDEX_BAD_CALL);
    }
    tape_free(air.station);
}
