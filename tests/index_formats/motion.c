/* `motion` with objects that move, and what the station guesses of them. */
#include "channel_sim/model/setup/options.h"
#include "tests/support/tape.h"

enum { FLEET = 150, RESULTS = FLEET, RECORD = 64, CYCLES = 8 };

/* What was on air in each cycle. */
typedef struct {
    tape *tape;
    adx_point at[CYCLES_MAX][FLEET];
    adx_velocity velocities[CYCLES_MAX][FLEET];
    int64_t times_ms[CYCLES_MAX];
} fleet;

typedef struct {
    const fleet *fleet;
    airdex_query_options query;
    airdex_pace pace;
    uint32_t start, lost, details;
    uint32_t answers, complete, with_details, most_tuning, tuning;
    airdex_answer last;
    airdex_motion motion; /* Of the nearest result. */
    double x, y;
} client;

static tape *station_of(const char *options)
{
    char all[256];
    snprintf(all, sizeof all, "--index motion --rate 4800 %s", options);
    return tape_of(all, true);
}

static void report(tape *t, uint32_t number, double x, double y, const char *speed, const char *course)
{
    char id[16];
    char name[32];
    snprintf(id, sizeof id, "%03u", number);
    snprintf(name, sizeof name, "the name of %s", id);
    adx_pair pairs[] = {{"name", name}, {"speed", speed}, {"course", course}};
    adx_report fix = {.id = id, .pairs = pairs, .pair_count = speed ? 3 : 1, .x = x, .y = y, .time_ms = ADX_NO_TIME};
    CHECK_EQUAL(adx_station_take(t->station, &fix), ADX_APPLIED);
}

static fleet *fleet_in(const char *options, airdex_box box, uint32_t cycles)
{
    fleet *f = adx_alloc(1, sizeof *f);
    tape *t = f->tape = station_of(options);
    for (uint32_t i = 0; i < FLEET; i++) {
        char numbers[2][16];
        double x = between(box.x0, box.x1);
        snprintf(numbers[0], sizeof numbers[0], "%.1f", below(4) ? between(0, 60) : 0);
        snprintf(numbers[1], sizeof numbers[1], "%.1f", between(0, 359));
        report(t, i, adx_is_globe(&t->store->space) ? remainder(x, 360) : x, between(box.y0, box.y1), numbers[0],
               numbers[1]);
    }
    for (uint32_t cycle = 0; cycle < cycles; cycle++) {
        tape_record(t, 1);
        f->times_ms[cycle] = adx_station_edition_ms(t->station);
        for (uint32_t i = 0; i < FLEET; i++) {
            f->at[cycle][i] = adx_station_world(t->station)->objects[i].at;
            f->velocities[cycle][i] = adx_station_world(t->station)->moving.movements[i].velocity;
        }
    }
    return f;
}

static void fleet_free(fleet *f)
{
    tape_free(f->tape);
    free(f);
}

/* It follows docs/wire-format.md in floating point, and shares no code with the client. */
static double moved(int32_t from, uint32_t axis, uint32_t exponent, int64_t ms, double most)
{
    double step = fmin(floor(ldexp((double)(axis & 255) * (double)ms, (int)exponent - 31) + 0.5), most);
    return from + (axis & 256 ? -step : step);
}

static void place_of(const fleet *f, const airdex_answer *answer, uint32_t number, double *x, double *y)
{
    const adx_space *space = &f->tape->store->space;
    adx_velocity velocity = f->velocities[answer->cycle][number];
    adx_point at = f->at[answer->cycle][number];
    int64_t ms = answer->time_ms - f->times_ms[answer->cycle];
    double most = space->half ? space->half : 0x1p30;
    double unit = space->step / (space->half ? 1e7 : 1e3);
    *x = moved(at.x, velocity >> 9, velocity >> 18, ms, most) * unit;
    *y = moved(at.y, velocity, velocity >> 18, ms, most) * unit;
    if (space->half)
        *y = fmax(fmin(*y, 90), -90);
}

static void judge(void *context, airdex_query *query, const airdex_answer *answer)
{
    client *c = context;
    bool globe = adx_is_globe(&c->fleet->tape->store->space);
    bool is_result[FLEET] = {false};
    double reach_m = c->query.size_m;
    double x;
    double y;
    airdex_result result;
    c->with_details = 0;
    for (uint32_t i = answer->results; i-- > 0;) {
        const char *name;
        const char *value;
        CHECK(airdex_query_result(query, i, &result) && airdex_query_motion(query, &result, &c->motion));
        uint32_t number = (uint32_t)strtoul(result.id, NULL, 10);
        CHECK(strlen(result.id) == 3 && !is_result[number]);
        is_result[number] = true;
        place_of(c->fleet, answer, number, &x, &y);
        CHECK_NEAR(metres_between(globe, x, y, result.x, result.y), 0, 0.01);
        CHECK(airdex_result_attribute(&result, 0, &name, &value) == c->motion.has_details);
        if (c->motion.has_details)
            CHECK(strcmp(name, "name") == 0 && strcmp(value + strlen("the name of "), result.id) == 0);
        c->with_details += c->motion.has_details;
        reach_m = c->query.k ? fmax(reach_m, result.distance_m) : reach_m;
        CHECK(result.distance_m < reach_m + 0.01);
        airdex_result_position_after(&result, 10000, &c->x, &c->y);
        if (!globe)
            CHECK_NEAR(hypot(c->x - result.x, c->y - result.y), 10 * c->motion.speed_m_s, 0.8);
    }
    for (uint32_t i = 0; i < FLEET && answer->status == AIRDEX_OK; i++) {
        place_of(c->fleet, answer, i, &x, &y);
        CHECK(is_result[i] || metres_between(globe, x, y, c->query.x, c->query.y) > reach_m - 2);
    }
    CHECK(answer->status != AIRDEX_OK || !c->query.k || answer->results == c->query.k);
    c->answers++;
    c->complete += answer->status == AIRDEX_OK;
    c->most_tuning = ADX_MAX(c->most_tuning, answer->cost.tuning);
    c->tuning += answer->cost.tuning;
    c->last = *answer;
}

/* A `lost` of 0 loses nothing, and otherwise the slot before it. */
static void listen_to(const fleet *f, client *c)
{
    static uint8_t client_memory[AIRDEX_CLIENT_SIZE(64)];
    static uint8_t query_memory[AIRDEX_QUERY_SIZE(RESULTS, RECORD, true) + AIRDEX_FEATURE_SIZE];
    uint8_t *details = malloc(AIRDEX_DETAILS_SIZE(c->details, RECORD) + 1);
    airdex_client *receiver;
    airdex_query *query;
    c->fleet = f;
    c->query.max_results = c->query.k ? c->query.k : RESULTS;
    c->query.kind = c->query.k ? AIRDEX_NEAREST : AIRDEX_RADIUS;
    c->query.record_size = RECORD;
    c->query.answered = judge;
    c->query.context = c;
    size_t size = AIRDEX_QUERY_SIZE(c->query.max_results, RECORD, c->query.follow) + AIRDEX_FEATURE_SIZE;
    CHECK(!airdex_client_init(&receiver, client_memory, sizeof client_memory,
                              &(airdex_client_options){airdex_format_list()}));
    CHECK(!airdex_query_init(&query, query_memory, size, &c->query) && !airdex_query_pace(query, &c->pace));
    CHECK_EQUAL(airdex_client_keep_details(receiver, details + 1, AIRDEX_DETAILS_SIZE(c->details, RECORD), RECORD),
                c->details ? AIRDEX_OK : AIRDEX_SHORT_MEMORY);
    CHECK(!airdex_client_ask(receiver, query, c->start));
    for (airdex_wake wake; airdex_client_next(receiver, &wake) && wake.at < f->tape->slots;) {
        if (wake.at + 1 == c->lost)
            airdex_client_miss(receiver, wake.at + 1);
        else
            airdex_client_hear(receiver, tape_bucket(f->tape, wake.at), f->tape->settings->bucket, wake.at + 1);
    }
    free(details);
}

static const airdex_box town = {0, 0, 20000, 20000};

TEST(answers_equal_brute_force_over_the_objects_moved_to_their_time)
{
    static const airdex_box boxes[] = {
        {0, 0, 20000, 20000}, {179.9, 60, 180.1, 60.1}, {-180, 89.9, 180, 90}, {-180, -90, 180, -89.95}};
    for (unsigned i = 0; i < 3 * COUNT(boxes); i++) {
        airdex_box box = boxes[i / 3];
        fleet *f = fleet_in(
            words("--space %s --bucket %u --hold %u", i < 3 ? "plane" : "globe", 64U << i % 3 * 2, 1 + i % 2 * 2), box,
            CYCLES);
        for (unsigned trial = 0; trial < 60; trial++) {
            double x = between(box.x0, box.x1);
            client c = {.query = {i < 3 ? x : remainder(x, 360), between(box.y0, box.y1), .follow = below(2)},
                        .start = below(f->tape->cycles[2].start),
                        .details = below(3) * 8};
            c.query.k = below(2) * (1 + below(12));
            c.query.size_m = c.query.k ? 0 : between(0, 6000);
            c.pace = (airdex_pace){.has_at = below(2), .at_ms = below(1U << below(22))};
            test_note("world %u, trial %u", i, trial);
            listen_to(f, &c);
            CHECK(c.answers > 0 && c.complete == c.answers);
            CHECK(!c.pace.has_at || i % 2 || c.last.time_ms == f->times_ms[c.last.cycle] + c.pace.at_ms);
        }
        fleet_free(f);
    }
}

TEST(tuning_in_at_every_slot_and_losing_every_bucket)
{
    fleet *f = fleet_in("--space plane --bucket 64", town, CYCLES);
    uint32_t slots = f->tape->cycles[1].start;
    for (uint32_t start = 0; start < slots; start++) {
        for (uint32_t lost = start; lost < start + 2 * slots; lost++) {
            client c = {
                .query = {9000, 12000, lost % 2 * 3000, .k = lost % 2 ? 0 : 4}, .start = start, .lost = lost + 1};
            test_note("from %u, losing %u", start, lost);
            listen_to(f, &c);
            CHECK_EQUAL(c.complete, 1);
        }
    }
    fleet_free(f);
}

TEST(details_come_in_turn_and_outlast_their_edition)
{
    fleet *f = fleet_in("--space plane --bucket 128 --step 0", town, 30);
    for (unsigned trial = 0; trial < 40; trial++) {
        airdex_query_options query = {between(0, 20000), between(0, 20000), .k = 4};
        client waiting = {.query = query, .pace.wait_for_details = true, .details = 8};
        listen_to(f, &waiting);
        CHECK(waiting.complete == 1 && waiting.with_details == 4);
        query.follow = true;
        client following = {.query = query, .details = 8, .lost = 1 + below(100)};
        client plain = {.query = query, .lost = following.lost};
        listen_to(f, &following);
        listen_to(f, &plain);
        CHECK(following.with_details == 4 && plain.with_details == 0 && following.answers == plain.answers);
        CHECK_EQUAL(following.last.cost.index_tuning, plain.last.cost.index_tuning);
        CHECK_EQUAL(following.last.cost.latency, plain.last.cost.latency);
    }
    fleet_free(f);
}

TEST(a_query_keeps_to_its_pace_and_its_budget)
{
    fleet *f = fleet_in("--space plane --bucket 128", town, 150);
    double seconds = f->tape->slots * 128 * 8 / 4800.0;
    client every = {.query = {9000, 9000, .k = 4, .follow = true}, .pace.every_ms = 47000};
    listen_to(f, &every);
    CHECK(every.complete == every.answers && every.most_tuning < 12);
    CHECK_NEAR(every.answers, seconds / 47 + 0.5, 1);
    for (unsigned follow = 0; follow < 2; follow++) {
        client thrifty = {.query = {9000, 9000, 8000, .follow = follow}, .pace.budget = 4};
        listen_to(f, &thrifty);
        CHECK(thrifty.most_tuning == 4 && thrifty.complete == 0 && thrifty.last.unknown > 0);
    }
    fleet_free(f);
}

/* The velocity on air of the one object, after so many seconds more. */
static void check_velocity(tape *t, double after_s, double east, double north)
{
    tape_wait(t, after_s);
    t->store->table.changed = true;
    tape_record(t, 1);
    adx_velocity velocity = adx_station_world(t->station)->moving.movements[0].velocity;
    double scale = ldexp(1000, (int)adx_velocity_exponent(velocity) - 31);
    CHECK_NEAR(adx_velocity_axis(velocity, true) * scale, east, 0.02 * hypot(east, north));
    CHECK_NEAR(adx_velocity_axis(velocity, false) * scale, north, 0.02 * hypot(east, north));
}

static void report_after(tape *t, double seconds, double x, double y, const char *speed, const char *course)
{
    tape_wait(t, seconds);
    report(t, 0, x, y, speed, course);
}

TEST(the_station_prefers_a_reported_velocity_and_disbelieves_a_jump)
{
    tape *t = station_of("--space plane --step 0");
    report_after(t, 0, 0, 0, NULL, NULL);
    check_velocity(t, 0, 0, 0);
    report_after(t, 10, 100, 0, NULL, NULL);
    check_velocity(t, 0, 10, 0);
    report_after(t, 10, 900000, 0, NULL, NULL);
    report_after(t, 10, 300, 0, NULL, NULL);
    check_velocity(t, 0, 10, 0);
    report_after(t, 10, 400, 0, "5", "180");
    check_velocity(t, 0, 0, -5);
    report_after(t, 10, 400, -50, "102.3", "90");
    check_velocity(t, 0, 0, -5);
    report_after(t, 10, 400, -100, "7", "511");
    check_velocity(t, 0, 0, -5);
    check_velocity(t, 3000, 0, -5);
    check_velocity(t, 1000, 0, 0);
    CHECK_NEAR(adx_station_world(t->station)->objects[0].at.y, -100 - 5 * 3600, 100);
    CHECK_EQUAL(adx_station_world(t->station)->moving.movements[0].velocity, ADX_UNKNOWN_VELOCITY);
    tape_free(t);
}

TEST(the_station_learns_a_wrong_unit_and_courses_that_wrap_late)
{
    tape *t = station_of("--space plane --step 0");
    for (unsigned i = 0; i < 200; i++)
        report_after(t, 10, -100.0 * i, 0, "36", "-139.6");
    check_velocity(t, 0, -10, 0);
    tape_free(t);
}

TEST(a_spread_box_holds_its_object_whatever_the_rounding)
{
    const adx_space plane = {.step = 1000};
    for (unsigned i = 0; i < 20000; i++) {
        uint32_t exponent = below(24);
        uint32_t magnitude = 255 - below(2);
        adx_velocity velocity = exponent << 18 | magnitude << 9 | 256 | magnitude;
        uint32_t lead_ms = below(5000);
        uint32_t later_ms = 1 + below(5000);
        adx_point at_lead = adx_move(&plane, (adx_point){0, 0}, velocity, lead_ms);
        adx_point later = adx_move(&plane, (adx_point){0, 0}, velocity, lead_ms + later_ms);
        adx_box box = {at_lead.x, at_lead.y, at_lead.x, at_lead.y};
        adx_spread(&plane, &box, (adx_speed_bound)(8 * exponent + 7), later_ms);
        CHECK(later.x <= box.x1 && later.y >= box.y0);
    }
}

static void list_ids(void *context, airdex_query *query, const airdex_answer *answer)
{
    airdex_result result;
    for (uint32_t i = 0; i < answer->results && airdex_query_result(query, i, &result); i++)
        snprintf((char *)context + strlen(context), 16, "%s ", result.id);
}

TEST(an_id_that_is_nearly_a_number_comes_back_as_it_was)
{
    static const char *const ids[] = {"a01", "bf2", "c33", "d44", "ag1", "a`1", "9:", "/9", "0a", "AB1", "ff"};
    static uint8_t client_memory[AIRDEX_CLIENT_SIZE(0)];
    static uint8_t query_memory[AIRDEX_QUERY_SIZE(16, 32, false)];
    char found[256] = "";
    tape *t = station_of("--space plane");
    for (size_t i = 0; i < COUNT(ids); i++)
        adx_station_take(t->station, &(adx_report){.id = ids[i], .x = (double)i, .time_ms = ADX_NO_TIME});
    tape_record(t, 2);
    airdex_client *receiver;
    airdex_query *query;
    airdex_query_options options = {
        .k = 16, .max_results = 16, .record_size = 32, .answered = list_ids, .context = found};
    CHECK(!airdex_client_init(&receiver, client_memory, sizeof client_memory,
                              &(airdex_client_options){airdex_format_list()}));
    CHECK(!airdex_query_init(&query, query_memory, sizeof query_memory, &options) &&
          !airdex_client_ask(receiver, query, 0));
    for (airdex_wake wake; airdex_client_next(receiver, &wake) && wake.at < t->slots;)
        airdex_client_hear(receiver, tape_bucket(t, wake.at), t->settings->bucket, wake.at + 1);
    CHECK_TEXT(found, "a01 bf2 c33 d44 ag1 a`1 9: /9 0a AB1 ff ");
    tape_free(t);
}
