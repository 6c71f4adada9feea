/* The modem, on its own and under a client. */
#include "airdex_sound.h"
#include "tests/support/radio.h"

static uint8_t demodulator_memory[AIRDEX_DEMODULATOR_SIZE(AIRDEX_BUCKET_MAX)];
static uint8_t modulator_memory[AIRDEX_MODULATOR_SIZE];
static int16_t samples[1 << 20];

static size_t modulate(airdex_modulator *modulator, const uint8_t *bucket, size_t size)
{
    size_t count = 0;
    CHECK_EQUAL(airdex_modulator_begin(modulator, bucket, size), AIRDEX_OK);
    for (size_t more; (more = airdex_modulator_write(modulator, samples + count, 1 + below(5000))) > 0;)
        count += more;
    return count;
}

TEST(any_bucket_comes_through_at_any_rate_and_ends_with_its_packet)
{
    static const uint32_t rates[] = {8000, 11025, 16000, 22050, 44100, 48000, 96000};
    static const int fillings[] = {0x00, 0xFF, 0x7E, 0x1F, -1};
    for (size_t i = 0; i < COUNT(rates) * COUNT(fillings); i++) {
        uint32_t rate = rates[i % COUNT(rates)];
        int filling = fillings[i / COUNT(rates)];
        size_t size = i % 3 == 0 ? AIRDEX_BUCKET_MAX : 64 + below(300);
        uint8_t bucket[AIRDEX_BUCKET_MAX] = {0xAD};
        airdex_modulator *modulator;
        airdex_demodulator *demodulator;
        const uint8_t *heard;
        size_t heard_size;
        test_note("%u Hz, %zu bytes of %d", rate, size, filling);
        for (size_t at = 1; at < size; at++)
            bucket[at] = (uint8_t)(filling < 0 ? below(256) : (uint32_t)filling);
        CHECK(!airdex_modulator_init(&modulator, modulator_memory, sizeof modulator_memory, rate, "n0call-15"));
        CHECK(!airdex_demodulator_init(&demodulator, demodulator_memory, AIRDEX_DEMODULATOR_SIZE(size), rate));
        size_t count = modulate(modulator, bucket, size);
        CHECK_NEAR(count, airdex_sound_packet_bits(size) * (double)rate / AIRDEX_SOUND_BAUD, 1);
        size_t taken = airdex_demodulator_read(demodulator, samples, count, &heard, &heard_size);
        CHECK(heard_size == size && memcmp(heard, bucket, size) == 0);
        CHECK_NEAR((double)(count - taken) / rate * AIRDEX_SOUND_BAUD, 7, 1.5);
        airdex_demodulator_read(demodulator, samples + taken, count - taken, &heard, &heard_size);
        CHECK(heard_size == 0 && airdex_demodulator_counters(demodulator).buckets == 1);
    }
}

TEST(the_modem_refuses_what_it_cannot_do_and_drops_a_frame_beyond_its_room)
{
    uint8_t bucket[300] = {0xAD};
    airdex_modulator *modulator;
    airdex_demodulator *demodulator;
    const uint8_t *heard;
    size_t size;
    static const char *const wrong[] = {"", "TOOLONG", "N0CALL-16", "N0CALL-", "N0 CALL", "-1"};
    for (size_t i = 0; i < COUNT(wrong); i++)
        CHECK_EQUAL(airdex_modulator_init(&modulator, modulator_memory, sizeof modulator_memory, 8000, wrong[i]),
                    AIRDEX_BAD_CALL);
    CHECK_EQUAL(airdex_modulator_init(&modulator, modulator_memory, 8, 8000, "A"), AIRDEX_SHORT_MEMORY);
    CHECK_EQUAL(airdex_demodulator_init(&demodulator, demodulator_memory, sizeof demodulator_memory, 7999),
                AIRDEX_BAD_CALL);
    CHECK_EQUAL(airdex_demodulator_init(&demodulator, demodulator_memory, 1000, 8000), AIRDEX_SHORT_MEMORY);
    CHECK(!airdex_modulator_init(&modulator, modulator_memory, sizeof modulator_memory, 8000, "A"));
    CHECK(!airdex_demodulator_init(&demodulator, demodulator_memory, AIRDEX_DEMODULATOR_SIZE(64), 8000));
    CHECK_EQUAL(airdex_modulator_begin(modulator, bucket, 63), AIRDEX_BAD_CALL);
    size_t count = modulate(modulator, bucket, sizeof bucket);
    CHECK(airdex_demodulator_read(demodulator, samples, count, &heard, &size) == count && size == 0);
    bucket[0] = 'T';
    count = modulate(modulator, bucket, 64);
    CHECK(airdex_demodulator_read(demodulator, samples, count, &heard, &size) == count && size == 0);
    CHECK_EQUAL(airdex_demodulator_counters(demodulator).other_frames, 1);
}

TEST(the_demodulator_is_off_while_its_client_dozes)
{
    enum { RATE = 8000, CYCLES = 4 };
    transmitter air =
        transmitter_new(words("--rate %.9f", 256 * 8.0 * AIRDEX_SOUND_BAUD / airdex_sound_packet_bits(256)), 1);
    radio *r = radio_switch_on((airdex_client_options){.tick_hz = RATE, .tolerance_ppm = 2000},
                               (airdex_query_options){.follow = true});
    airdex_modulator *modulator;
    airdex_demodulator *demodulator;
    uint32_t now = radio_clock(r);
    tape_record(air.station, CYCLES - 1);
    CHECK(!airdex_modulator_init(&modulator, modulator_memory, sizeof modulator_memory, RATE, "N0CALL"));
    CHECK(!airdex_demodulator_init(&demodulator, demodulator_memory, sizeof demodulator_memory, RATE));
    for (uint32_t slot = 0; slot < air.station->slots; slot++) {
        size_t count = modulate(modulator, tape_bucket(air.station, slot), 256);
        CHECK_EQUAL(airdex_client_hear_sound(r->client, demodulator, samples, count, now), AIRDEX_OK);
        now += (uint32_t)count;
    }
    airdex_counters counters = airdex_client_counters(r->client);
    CHECK(r->complete == CYCLES && counters.tuning - counters.lost < air.station->slots / 4);
    double awake = (double)airdex_demodulator_counters(demodulator).samples / (now - radio_clock(r));
    CHECK_NEAR(awake, (double)(counters.tuning - counters.lost) / air.station->slots, 0.02);
    tape_free(air.station);
}
