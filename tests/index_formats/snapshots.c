/* One answer, from every format. */
#include "tests/support/tape.h"

static const airdex_box town = {0, 0, 20000, 20000};

static void ask_around(const tape *t, airdex_box box, unsigned queries)
{
    for (unsigned i = 0; i < queries; i++) {
        play p = {any_query(t, box), .start = below(t->cycles[1].start), .work = below(2) * 4096UL};
        test_note("kind %d at %.7f, %.7f from slot %u", p.query.kind, p.query.x, p.query.y, p.start);
        tape_play(t, &p);
        CHECK_EQUAL(p.last.status, AIRDEX_OK);
        CHECK_EQUAL(p.last.cost.tuning, p.listens);
        CHECK_EQUAL(p.last.cost.latency, p.now - p.start);
    }
}

static void try_world(const char *options, uint32_t count, airdex_box box, unsigned queries)
{
    tape *t = tape_new(options, false);
    tape_scatter(t, count, box);
    tape_record(t, 8);
    ask_around(t, box, queries);
    tape_free(t);
}

static uint32_t results_of(const tape *t, airdex_query_options query)
{
    play p = {query};
    tape_play(t, &p);
    CHECK_EQUAL(p.last.status, AIRDEX_OK);
    return p.last.results;
}

FORMAT_TEST(random_worlds_at_every_bucket_size)
{
    static const unsigned sizes[] = {64, 65, 100, 128, 256, 511, 1024};
    for (size_t i = 0; i < COUNT(sizes); i++) {
        try_world(words("--bucket %u", sizes[i]), 1 + below(1500), (airdex_box){-9000, -100, 30000, 5000}, 25);
        try_world(words("--bucket %u --space globe", sizes[i]), 1 + below(1500), (airdex_box){-98, 30, -97, 31}, 25);
    }
}

FORMAT_TEST(the_stations_own_choices)
{
    static const char *const choices[] = {"--m 1 --grid 1",         "--m 40 --grid 100",   "--record 300 --bucket 64",
                                          "--base 4 --frame 1",     "--frame 90 --m 2",    "--resolution 0.01",
                                          "--resolution 500 --m 3", "--record 20 --grid 7"};
    for (size_t i = 0; i < COUNT(choices); i++)
        try_world(choices[i], 400, town, 20);
}

FORMAT_TEST(poles_antimeridian_and_the_whole_globe)
{
    static const airdex_box boxes[] = {{179.5, -1, 180.5, 1}, {-180, 89.5, 180, 90}, {-180, -90, 180, -89.99},
                                       {10, 78, 30, 81},      {-180, -90, 180, 90},  {170, 85, 200, 90}};
    for (size_t i = 0; i < COUNT(boxes); i++)
        try_world("--space globe --bucket 128", 500, boxes[i], 40);
}

FORMAT_TEST(a_radius_larger_than_the_earth)
{
    tape *t = tape_new("--space globe", false);
    tape_scatter(t, 200, (airdex_box){-180, -90, 180, 90});
    tape_put(t, 200, (thing){-170, -20, 1});
    tape_record(t, 4);
    CHECK_EQUAL(results_of(t, (airdex_query_options){10, 20, 1e8, .kind = AIRDEX_RADIUS}), 201);
    CHECK_EQUAL(results_of(t, (airdex_query_options){10, 20, 1e12, .kind = AIRDEX_WINDOW}), 201);
    CHECK_EQUAL(results_of(t, (airdex_query_options){.kind = AIRDEX_EVERYWHERE}), 201);
    tape_free(t);
}

FORMAT_TEST(no_object_and_fewer_than_k)
{
    for (uint32_t count = 0; count < 4; count++) {
        tape *t = tape_new("--bucket 64", false);
        tape_scatter(t, count, town);
        tape_record(t, 6);
        CHECK_EQUAL(results_of(t, (airdex_query_options){.x = -5e6, .k = 10}), count);
        ask_around(t, town, 10);
        tape_free(t);
    }
}

FORMAT_TEST(thousands_at_one_position)
{
    tape *t = tape_new("--bucket 128", false);
    for (uint32_t i = 0; i < 3000; i++)
        tape_put(t, i, (thing){500, 700, 1});
    tape_record(t, 4);
    CHECK_EQUAL(results_of(t, (airdex_query_options){500, 700, 0, .kind = AIRDEX_RADIUS}), 3000);
    CHECK_EQUAL(results_of(t, (airdex_query_options){501, 700, 0.9, .kind = AIRDEX_RADIUS}), 0);
    for (uint32_t start = 0; start < t->cycles[1].start; start += 37) {
        play p = {{.k = 3}, .start = start};
        tape_play(t, &p);
        CHECK(p.held[0] && p.held[1] && p.held[2]);
    }
    tape_free(t);
}

FORMAT_TEST(ties_go_the_same_way_from_every_slot)
{
    tape *t = tape_new("--bucket 64", false);
    for (uint32_t i = 0; i < 144; i++)
        tape_put(t, i, (thing){100.0 * (i % 12), 100 * floor(i / 12.0), 1});
    tape_record(t, 6);
    CHECK_EQUAL(results_of(t, (airdex_query_options){500, 500, 100, .kind = AIRDEX_RADIUS}), 5);
    CHECK_EQUAL(results_of(t, (airdex_query_options){.box = {100, 100, 300, 200}, .kind = AIRDEX_BOX}), 6);
    play first = {{550, 550, .k = 6}};
    tape_play(t, &first);
    for (uint32_t start = 1; start < t->cycles[1].start; start++) {
        play p = {{550, 550, .k = 6}, .start = start};
        tape_play(t, &p);
        CHECK(memcmp(p.held, first.held, sizeof p.held) == 0);
    }
    tape_free(t);
}

FORMAT_TEST(strays_far_from_the_rest)
{
    tape *t = tape_new("", false);
    tape_scatter(t, 800, town);
    tape_put(t, 800, (thing){-1e9, 1e9, 1});
    tape_put(t, 801, (thing){9e8, -3, 1});
    tape_record(t, 6);
    ask_around(t, town, 30);
    ask_around(t, (airdex_box){-1e9, -1e9, 1e9, 1e9}, 30);
    tape_free(t);
}

FORMAT_TEST(tuning_in_at_every_slot_and_losing_every_bucket)
{
    tape *t = tape_new("--bucket 64", false);
    tape_scatter(t, 90, town);
    tape_record(t, 8);
    airdex_query_options queries[] = {{3000, 12500, .k = 4}, {3000, 12500, 2500, .kind = AIRDEX_RADIUS}};
    uint32_t slots = t->cycles[1].start;
    for (uint32_t start = 0; start < slots; start++) {
        for (uint32_t lost = start; lost < start + 2 * slots; lost++) {
            play p = {queries[start % 2], .start = start, .lose_from = lost, .lose_count = 1};
            test_note("from %u, losing %u", start, lost);
            tape_play(t, &p);
            CHECK_EQUAL(p.last.status, AIRDEX_OK);
        }
    }
    tape_free(t);
}

FORMAT_TEST(heavy_loss_and_short_deadlines_cost_no_truth)
{
    tape *t = tape_new("--bucket 128 --rate 1024000", false);
    unsigned complete = 0;
    tape_scatter(t, 500, town);
    tape_record(t, 20);
    for (unsigned i = 0; i < 200; i++) {
        play p = {any_query(t, town), .start = below(200), .loss = between(0, 0.6)};
        p.query.deadline_ms = i % 2 ? 1 + below(300) : 0;
        tape_play(t, &p);
        complete += p.complete;
        CHECK(p.query.deadline_ms == 0 || p.last.cost.latency <= p.query.deadline_ms * 8 / 7 + 12);
    }
    CHECK(complete > 80 && complete < 200);
    tape_free(t);
}

FORMAT_TEST(short_memory_is_incomplete_and_never_wrong)
{
    tape *t = tape_new("", false);
    tape_scatter(t, 600, town);
    tape_record(t, 6);
    play crowded = {{3000, 13000, 9000, .kind = AIRDEX_RADIUS, .max_results = 5}};
    tape_play(t, &crowded);
    CHECK(crowded.last.status == AIRDEX_SHORT_MEMORY && crowded.last.results == 5 && crowded.last.unknown > 0);
    play cramped = {{3000, 13000, .k = 20, .record_size = 6}};
    tape_play(t, &cramped);
    CHECK(cramped.last.status == AIRDEX_SHORT_MEMORY && cramped.last.results == 20);
    tape_free(t);
}

FORMAT_TEST(long_records_span_buckets)
{
    tape *t = tape_new("--bucket 64", false);
    for (uint32_t i = 0; i < 40; i++)
        tape_put(t, i, (thing){between(0, 20000), between(0, 20000), i % 5 ? 3 : 1000 + 75 * i});
    tape_record(t, 12);
    for (unsigned i = 0; i < 20; i++) {
        play p = {any_query(t, town), .start = below(ADX_MIN(500, t->cycles[2].start)), .loss = i % 2 * 0.01};
        p.query.record_size = AIRDEX_RECORD_MAX;
        tape_play(t, &p);
        /* A format that moves sends such an object without its record, and the answer says so. */
        CHECK(p.last.status == AIRDEX_OK || (adx_config_moves(t->host.config) && p.last.status == AIRDEX_SHORT_MEMORY));
    }
    tape_free(t);
}

FORMAT_TEST(coverage_is_owned_up)
{
    tape *t = tape_new("--area 2000,2000,18000,18000 --unknown 5000,5000,6000,6000", false);
    for (unsigned i = 0; i < 3000; i++) {
        double corner[] = {between(9000, 17000), between(2000, 9000)};
        CHECK_EQUAL(adx_store_add_unknown(t->store, (double[]){corner[0], corner[1], corner[0] + 20, corner[1] + 20}),
                    ADX_APPLIED);
    }
    tape_scatter(t, 300, town);
    tape_record(t, 6);
    for (unsigned i = 0; i < 40; i++)
        tape_play(t, &(play){any_query(t, town), .start = below(100), .work = below(2) * 65536UL});
    play clear = {{4000, 13000, 1000, .kind = AIRDEX_RADIUS}};
    play blind = {{5500, 6500, 600, .kind = AIRDEX_RADIUS}};
    tape_play(t, &clear);
    tape_play(t, &blind);
    CHECK_EQUAL(clear.last.status, AIRDEX_OK);
    CHECK(blind.last.status == AIRDEX_UNCOVERED && blind.last.unknown == 1);
    CHECK(blind.last.cost.tuning < 80); /* the boxes take 200 buckets */
    tape_free(t);
}

static size_t no_unpack(void *unpacker, const uint8_t *block, size_t size, const uint8_t **text)
{
    (void)unpacker, (void)block, (void)size, (void)text;
    return 0;
}

TEST(compressed_records)
{
    uint32_t slots[2];
    for (unsigned packed = 0; packed < 2; packed++) {
        tape *t = tape_new(packed ? "--compress" : "", false);
        for (uint32_t i = 0; i < 600; i++)
            tape_put(t, i, (thing){between(0, 20000), between(0, 20000), 20 + below(20)});
        tape_record(t, 6);
        ask_around(t, town, 40);
        play small = {{.k = 4}, .client.unpack = no_unpack};
        tape_play(t, &small);
        CHECK(small.last.results == 4 && (small.last.status != AIRDEX_OK) == packed);
        slots[packed] = t->slots;
        tape_free(t);
    }
    CHECK(slots[1] < slots[0] * 0.6);
}
