/* The public calls that the programs make seldom or never. */
#include "tests/support/tape.h"

static const airdex_box town = {0, 0, 20000, 20000};

typedef struct {
    uint8_t client_memory[AIRDEX_CLIENT_SIZE(32)];
    uint8_t query_memory[3][AIRDEX_QUERY_SIZE(64, 32, true) + AIRDEX_FEATURE_SIZE];
    airdex_client *client;
    airdex_query *queries[3];
    airdex_answer answers[3];
    unsigned answered, asks_left;
    uint32_t now;
    int ids[THINGS_MAX]; /* streamed, by order on air */
    bool placed[THINGS_MAX];
} device;

static void on_answer(void *context, airdex_query *query, const airdex_answer *answer)
{
    device *d = context;
    d->answers[query == d->queries[0] ? 0 : query == d->queries[1] ? 1 : 2] = *answer;
    d->answered++;
    if (d->asks_left > 0 && d->asks_left--)
        CHECK_EQUAL(airdex_client_ask(d->client, query, d->now), AIRDEX_OK);
}

static device *switch_on(airdex_client_options options)
{
    static device d;
    d = (device){0};
    options.formats = airdex_format_list();
    CHECK_EQUAL(airdex_client_init(&d.client, d.client_memory, sizeof d.client_memory, &options), AIRDEX_OK);
    return &d;
}

static airdex_query *prepare(device *d, unsigned which, airdex_query_options options)
{
    options.answered = on_answer;
    options.context = d;
    options.record_size = 32;
    CHECK_EQUAL(airdex_query_init(&d->queries[which], d->query_memory[which], sizeof d->query_memory[0], &options),
                AIRDEX_OK);
    return d->queries[which];
}

static void ask(device *d, airdex_query *query)
{
    CHECK_EQUAL(airdex_client_ask(d->client, query, d->now), AIRDEX_OK);
}

static void run(device *d, const tape *t, double loss)
{
    for (airdex_wake wake; airdex_client_next(d->client, &wake) && wake.at < t->slots;) {
        d->now = wake.at + 1;
        if (between(0, 1) < loss)
            airdex_client_miss(d->client, d->now);
        else
            airdex_client_hear(d->client, tape_bucket(t, wake.at), t->settings->bucket, d->now);
    }
}

static tape *still_town(void)
{
    tape *t = tape_new("", false);
    tape_scatter(t, 2000, town);
    tape_record(t, 16);
    return t;
}

static uint32_t things_within(const tape *t, double x, double y, double radius_m)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < t->count; i++)
        count += hypot(t->things[i].x - x, t->things[i].y - y) <= radius_m;
    return count;
}

TEST(misuse_gets_a_status)
{
    device *d = switch_on((airdex_client_options){0});
    airdex_client *client;
    airdex_query *query;
    airdex_query_options wrong[] = {{.k = 0},
                                    {.k = 1, .x = NAN},
                                    {.kind = AIRDEX_RADIUS, .size_m = -1, .max_results = 1},
                                    {.kind = (airdex_kind)9, .max_results = 1},
                                    {.k = 4, .record_size = 5000}};
    for (size_t i = 0; i < COUNT(wrong); i++) {
        test_note("options %zu", i);
        wrong[i].answered = on_answer;
        CHECK_EQUAL(airdex_query_init(&query, d->query_memory[0], sizeof d->query_memory[0], &wrong[i]),
                    AIRDEX_BAD_CALL);
    }
    CHECK_EQUAL(airdex_query_init(&query, d->query_memory[0], 4000, &(airdex_query_options){.k = 1}), AIRDEX_BAD_CALL);
    CHECK_EQUAL(airdex_query_init(&query, d->query_memory[0], 4000,
                                  &(airdex_query_options){.k = 100000, .answered = on_answer}),
                AIRDEX_SHORT_MEMORY);
    CHECK_EQUAL(airdex_client_init(&client, d->query_memory[0], 4000, &(airdex_client_options){0}), AIRDEX_BAD_CALL);
    CHECK_EQUAL(airdex_client_init(&client, d->query_memory[0], 100, &(airdex_client_options){airdex_format_list()}),
                AIRDEX_SHORT_MEMORY);
    query = prepare(d, 0, (airdex_query_options){.k = 1});
    CHECK_EQUAL(airdex_query_count(query), AIRDEX_BAD_CALL);
    ask(d, query);
    CHECK_EQUAL(airdex_query_filter(query, "late"), AIRDEX_BAD_CALL);
}

FORMAT_TEST(queries_share_the_buckets_heard)
{
    tape *t = still_town();
    uint32_t tuning[2];
    for (unsigned many = 0; many < 2; many++) {
        device *d = switch_on((airdex_client_options){0});
        for (unsigned i = 0; i < (many ? 3 : 1); i++)
            ask(d, prepare(d, i, (airdex_query_options){3000, 12500, .k = 5}));
        run(d, t, 0);
        CHECK(d->answered == (many ? 3 : 1) && d->answers[2 * (size_t)many].results == 5);
        tuning[many] = airdex_client_counters(d->client).tuning;
    }
    CHECK_EQUAL(tuning[1], tuning[0]);
    tape_free(t);
}

TEST(cancelling_and_asking_again_from_the_callback)
{
    tape *t = still_town();
    device *d = switch_on((airdex_client_options){0});
    airdex_station station;
    CHECK(!airdex_client_station(d->client, &station));
    ask(d, prepare(d, 0, (airdex_query_options){.k = 2}));
    ask(d, prepare(d, 1, (airdex_query_options){.k = 3, .follow = true}));
    airdex_query_cancel(d->queries[1]);
    d->asks_left = 2;
    run(d, t, 0);
    CHECK(d->answered == 3 && d->answers[0].results == 2 && d->answers[1].results == 0);
    CHECK(airdex_client_station(d->client, &station) && station.objects == 2000 && station.space == AIRDEX_PLANE);
    CHECK_TEXT(station.name, "airdex");
    tape_free(t);
}

static void on_streamed(void *context, const airdex_result *result)
{
    device *d = context;
    if (!result) {
        memset(d->placed, 0, sizeof d->placed);
        memset(d->ids, 0, sizeof d->ids);
    } else if (result->id) {
        d->ids[result->order] = 1 + (int)strtol(result->id, NULL, 10);
    } else {
        CHECK(!d->placed[result->order]);
        d->placed[result->order] = true;
    }
}

FORMAT_TEST(a_result_larger_than_memory_is_streamed)
{
    tape *t = still_town();
    for (unsigned lossy = 0; lossy < 2; lossy++) {
        device *d = switch_on((airdex_client_options){0});
        airdex_query *query =
            prepare(d, 0, (airdex_query_options){3000, 12500, 6000.5, .kind = AIRDEX_RADIUS, .max_results = 8});
        CHECK_EQUAL(airdex_query_stream(query, on_streamed), AIRDEX_OK);
        ask(d, query);
        run(d, t, lossy * 0.05);
        airdex_client_end(d->client);
        uint32_t whole = 0;
        for (uint32_t order = 0; order < t->count; order++) {
            const thing *found = &t->things[ADX_MAX(d->ids[order] - 1, 0)];
            whole += d->placed[order] && d->ids[order];
            CHECK(!d->placed[order] || !d->ids[order] || hypot(found->x - 3000, found->y - 12500) <= 6000.5);
        }
        CHECK(whole > 500 && (lossy || d->answers[0].status == AIRDEX_OK));
        CHECK(d->answers[0].status != AIRDEX_OK || whole == things_within(t, 3000, 12500, 6000.5));
    }
    tape_free(t);
}

FORMAT_TEST(a_count_needs_no_room_and_no_record)
{
    tape *t = still_town();
    device *d = switch_on((airdex_client_options){0});
    airdex_query *query = prepare(d, 0, (airdex_query_options){3000, 12500, 9000.5, .kind = AIRDEX_RADIUS});
    CHECK_EQUAL(airdex_query_count(query), AIRDEX_OK);
    ask(d, query);
    run(d, t, 0);
    CHECK(d->answers[0].status == AIRDEX_OK && d->answers[0].count == things_within(t, 3000, 12500, 9000.5));
    CHECK(d->answers[0].cost.tuning <= d->answers[0].cost.index_tuning + 1);
    tape_free(t);
}

static void drive_east(void *context, uint32_t cycles, double *x, double *y)
{
    (void)cycles;
    *x = 12000 + 1.0 * ((device *)context)->now;
    *y = 4000;
}

TEST(look_ahead_is_narrowed_to_what_can_still_be_reached)
{
    tape *t = tape_new("--rate 20480", false); /* ten buckets a second */
    tape_scatter(t, 3000, town);
    tape_record(t, 4);
    device *d = switch_on((airdex_client_options){0});
    airdex_query *query = prepare(
        d, 0, (airdex_query_options){.size_m = 300.5, .kind = AIRDEX_RADIUS, .max_results = 64, .locate = drive_east});
    CHECK_EQUAL(airdex_query_look_ahead(query, 100, 15), AIRDEX_OK);
    ask(d, query);
    run(d, t, 0);
    CHECK_EQUAL(d->answers[0].status, AIRDEX_OK);
    CHECK_EQUAL(d->answers[0].results, things_within(t, 12000.0 + d->now, 4000, 300.5 + 15 * (100 - d->now / 10.0)));
    CHECK(d->answers[0].results > 0 && d->answers[0].results < things_within(t, 12000, 4000, 1800.5));
    tape_free(t);
}

/* A byte a tick. The stream starts in mid-bucket, and now and then loses a byte. */
FORMAT_TEST(a_byte_stream_that_starts_and_breaks_in_mid_bucket)
{
    tape *t = still_town();
    device *d = switch_on((airdex_client_options){.tick_hz = 250000, .tolerance_ppm = 50, .wake_up_ticks = 40});
    uint8_t buffer[256];
    airdex_framer framer = {buffer, sizeof buffer, 0};
    d->now = 1000;
    ask(d, prepare(d, 0, (airdex_query_options){3000, 12500, 400.5, .kind = AIRDEX_RADIUS, .max_results = 64}));
    for (airdex_wake wake; airdex_client_next(d->client, &wake) && wake.until + 40 < t->bytes.size;) {
        uint32_t heard = airdex_client_counters(d->client).tuning;
        framer.used = wake.doze ? 0 : framer.used;
        d->now = wake.doze ? wake.at + 40 : d->now;
        for (; d->now < wake.until && heard == airdex_client_counters(d->client).tuning; d->now++)
            if (below(3000))
                airdex_client_hear_bytes(d->client, &framer, t->bytes.bytes + d->now, 1, d->now + 1);
        if (heard == airdex_client_counters(d->client).tuning)
            airdex_client_miss(d->client, d->now);
    }
    CHECK(d->answered == 1 && d->answers[0].status == AIRDEX_OK);
    CHECK_EQUAL(d->answers[0].results, things_within(t, 3000, 12500, 400.5));
    tape_free(t);
}

TEST(the_guard_grows_with_the_doze_and_short_gaps_stay_on)
{
    tape *t = tape_new("--m 1 --index bgi --rate 2048000", false); /* a bucket a millisecond */
    tape_scatter(t, 4000, town);
    tape_record(t, 1);
    for (uint32_t left = 2; left < 400; left *= 3) {
        device *d =
            switch_on((airdex_client_options){.tick_hz = 1000000, .tolerance_ppm = 1000, .wake_up_ticks = 1500});
        airdex_wake wake;
        ask(d, prepare(d, 0, (airdex_query_options){.k = 1, .follow = true}));
        airdex_client_hear(d->client, tape_bucket(t, t->slots - left), 256, 1000);
        CHECK(airdex_client_next(d->client, &wake) && wake.doze == (left > 2));
        /* The header begins at 1000 * left. The framing gives the pace to an eighth. */
        CHECK(!wake.doze || (wake.at + 1500 + left <= 1000 * left && wake.at + 1500 >= 870 * left));
        CHECK(wake.until >= 1000 * (left + 1) + left);
    }
    tape_free(t);
}

TEST(a_silent_channel_is_tried_for_ever_with_dozes)
{
    tape *t = still_town();
    device *d = switch_on((airdex_client_options){.tick_hz = 32768, .max_doze_ticks = 32768});
    airdex_wake wake = {0};
    ask(d, prepare(d, 0, (airdex_query_options){.k = 1, .follow = true}));
    airdex_client_hear(d->client, tape_bucket(t, 0), 256, 34);
    for (unsigned i = 0; i < 5000; i++) {
        CHECK(airdex_client_next(d->client, &wake) && wake.at - d->now <= 32768 + 34);
        airdex_client_miss(d->client, d->now = wake.until);
    }
    CHECK(wake.doze && airdex_client_counters(d->client).lost >= 5000);
    tape_free(t);
}

FORMAT_TEST(asking_again_with_a_hopeless_deadline_answers_once_a_bucket)
{
    tape *t = still_town();
    device *d = switch_on((airdex_client_options){0});
    ask(d, prepare(d, 0, (airdex_query_options){.k = 2, .deadline_ms = 1}));
    d->asks_left = 1000000;
    run(d, t, 0);
    CHECK(d->answered > 0 && d->answered <= airdex_client_counters(d->client).tuning);
    tape_free(t);
}

TEST(an_idle_client_keeps_its_deadline_after_most_of_a_wrap)
{
    device *d = switch_on((airdex_client_options){.tick_hz = 1000000});
    airdex_query *query = prepare(d, 0, (airdex_query_options){.k = 1, .deadline_ms = 2000});
    for (unsigned round = 1; round <= 3; round++, d->now += 3500000000U) {
        uint32_t asked = d->now;
        ask(d, query);
        for (airdex_wake wake; airdex_client_next(d->client, &wake);)
            airdex_client_miss(d->client, d->now = wake.until);
        CHECK(d->answered == round && d->now - asked < 3000000);
    }
}

TEST(hotspots_fit_the_memory_that_the_header_names)
{
    tape *t = still_town();
    device *d = switch_on((airdex_client_options){0});
    for (unsigned side = 2; side <= 10; side *= 2) {
        size_t size = AIRDEX_QUERY_SIZE(0, 0, false) + AIRDEX_FEATURE_SIZE + 24UL * side * side;
        airdex_query_options options = {.kind = AIRDEX_EVERYWHERE, .answered = on_answer, .context = d};
        CHECK_EQUAL(airdex_query_init(&d->queries[0], d->query_memory[0], size, &options), AIRDEX_OK);
        CHECK_EQUAL(airdex_query_find_hotspots(d->queries[0], 1, 20008.0 / side), AIRDEX_OK);
        ask(d, d->queries[0]);
        run(d, t, 0);
        CHECK(d->answers[0].status == AIRDEX_OK && d->answers[0].count == 2000);
    }
    tape_free(t);
}
