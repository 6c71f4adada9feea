/* A ship heads for a client that has an alarm. Whatever else happens, the client must not be told that all is clear. */
#include "tests/support/fleet.h"

static const airdex_approach ten_minutes = {600};
static const mover ship = {"ship", 9000, 100, -10, 0, .every_s = 10, .speed_factor = 1};

static tape *harbour(const char *options)
{
    return tape_of(words("--index motion --space plane --step 0 %s", options), true);
}

static airdex_query *alarm_of(told *out, airdex_alarm alarm, uint32_t room)
{
    airdex_query *query =
        told_query(out, (airdex_query_options){.size_m = 500, .kind = AIRDEX_RADIUS, .max_results = room});
    CHECK(!airdex_query_alarm(query, &ten_minutes, &alarm));
    return query;
}

static told sound(tape *t, bool is_cautious)
{
    static told out;
    fleet_answer(t, alarm_of(&out, (airdex_alarm){.cautious = is_cautious}, 0));
    return out;
}

static told nearest(tape *t, double x, double y)
{
    static told out;
    fleet_answer(t, told_query(&out, (airdex_query_options){x, y, .k = 1}));
    return out;
}

TEST(no_other_object_slows_a_ship_down)
{
    for (unsigned reports_speed = 0; reports_speed < 2; reports_speed++) {
        tape *t = harbour("");
        adx_source *buses = adx_station_add_source(t->station, "buses", "buses", &t->host.config->feed);
        mover fleet[] = {ship,
                         {"stuck1", 0, 50000, .every_s = 5, .stuck_m_s = 3},
                         {"stuck2", 900, 50000, .every_s = 5, .stuck_m_s = 3},
                         {"kmh", 0, 60000, 15, 0, .every_s = 5, .speed_factor = 3.6},
                         {"knots", 0, 70000, 0, 8, .every_s = 1, .speed_factor = 1.944},
                         {"turner", 0, 80000, 12, 0, .every_s = 20, .turns_every = 20},
                         {"bus", 0, 90000, 12, 0, .every_s = 20, .turns_every = 20, .source = buses}};
        fleet[0].speed_factor = reports_speed;
        fleet_drive(t, fleet, COUNT(fleet), 400);
        told alarm = sound(t, false);
        CHECK_TEXT(alarm.ids, "ship ");
        CHECK_NEAR(alarm.motion[0].speed_m_s, 10, 0.1);
        CHECK(nearest(t, 0, 50000).motion[0].is_at_rest);
        CHECK_NEAR(nearest(t, fleet[3].x, 60000).motion[0].speed_m_s, 15, 0.2);
        CHECK_NEAR(nearest(t, 0, fleet[4].y).motion[0].speed_m_s, 8, 0.2);
        CHECK(nearest(t, 0, 90000).motion[0].speed_m_s < 9);
        tape_free(t);
    }
}

TEST(a_ship_that_reports_rarely_or_falls_silent_stays_in_the_alarm_until_it_expires)
{
    for (unsigned is_silent = 0; is_silent < 2; is_silent++) {
        tape *t = harbour("--ttl 500");
        mover fleet[] = {ship, {"busy", 0, 50000, 5, 0, .every_s = 10, .speed_factor = 1}};
        fleet[0].every_s = is_silent ? 10 : 180;
        fleet[0].silent_from = is_silent ? 311 : 0;
        fleet_drive(t, fleet, COUNT(fleet), 320);
        for (unsigned second = 320; second < 800; second += 20) {
            told alarm = sound(t, false);
            CHECK_TEXT(alarm.ids, "ship ");
            CHECK_NEAR(alarm.x[0], fleet[0].x, 25);
            fleet_drive(t, fleet, COUNT(fleet), 20);
        }
        fleet_drive(t, fleet, COUNT(fleet), 20);
        CHECK_EQUAL(sound(t, false).answer.results, !is_silent);
        tape_free(t);
    }
}

TEST(an_alarm_is_incomplete_if_a_ship_could_come_in_time_from_outside_the_area)
{
    static const struct {
        const char *options;
        airdex_status status;
    } cases[] = {{"--area -9000,-9000,9000,9000", AIRDEX_UNCOVERED},
                 {"--area -9900,-9900,9900,9900", AIRDEX_OK},
                 {"--area -9900,-9900,9900,9900 --outside-speed 17", AIRDEX_UNCOVERED},
                 {"--area -900,-900,900,900 --outside-speed 0", AIRDEX_OK},
                 {"--unknown 9000,0,9100,100", AIRDEX_UNCOVERED}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        tape *t = harbour(cases[i].options);
        mover moored = {"moored", 800, 800, .every_s = 10};
        fleet_drive(t, &moored, 1, 30);
        test_note("%s", cases[i].options);
        CHECK_EQUAL(sound(t, false).answer.status, cases[i].status);
        tape_free(t);
    }
}

TEST(the_outside_speed_is_that_of_the_fastest_object_lately)
{
    tape *t = harbour("--area -20000,-20000,20000,20000 --ttl 100");
    mover jet = {"jet", 5000, 5000, 200, 0, .every_s = 10, .speed_factor = 1};
    fleet_drive(t, &jet, 1, 20);
    sound(t, false);
    tape_wait(t, 3000);
    CHECK_EQUAL(sound(t, false).answer.status, AIRDEX_UNCOVERED);
    for (unsigned hour = 0; hour < 2; hour++) {
        tape_wait(t, 3600);
        t->store->table.changed = true;
        sound(t, false);
    }
    CHECK_EQUAL(sound(t, false).answer.status, AIRDEX_OK);
    tape_free(t);
}

TEST(a_speed_without_a_course_is_an_unknown_velocity_that_a_cautious_alarm_names)
{
    for (unsigned moored = 0; moored < 4; moored += 3) {
        tape *t = harbour("");
        mover others[] = {{"a", 0, 9000, .every_s = 10}, {"b", 0, 9100, .every_s = 10}, {"c", 0, 9200, .every_s = 10}};
        fleet_drive(t, others, moored, 30);
        adx_report first = {"new", .pairs = &(adx_pair){"speed_ms", "10"}, .pair_count = 1, .x = 2000,
                            .time_ms = ADX_NO_TIME};
        adx_station_take(t->station, &first);
        CHECK_TEXT(sound(t, false).ids, "");
        told alarm = sound(t, true);
        CHECK_TEXT(alarm.ids, "new? ");
        CHECK(!alarm.velocity_is_known[0] && alarm.motion[0].is_at_rest);
        CHECK_EQUAL(nearest(t, 0, 9000).velocity_is_known[0], moored > 0);
        tape_free(t);
    }
}

TEST(uncertainty_starts_cautious_and_is_that_of_the_worst_feed)
{
    tape *t = harbour("");
    adx_source *buses = adx_station_add_source(t->station, "buses", "buses", &t->host.config->feed);
    mover fleet[] = {ship, {"bus", 0, 90000, 12, 0, .every_s = 10, .turns_every = 30, .source = buses}};
    fleet[0].every_s = 2;
    fleet_drive(t, fleet, 1, 10);
    told at_first = nearest(t, 0, 0);
    CHECK(at_first.uncertainty_m[0] > 80 && at_first.later_uncertainty_m[0] > 6000);
    fleet_drive(t, fleet, 1, 1500);
    told learned = nearest(t, 0, 0);
    CHECK(learned.uncertainty_m[0] < 3 && learned.later_uncertainty_m[0] < 60);
    fleet_drive(t, fleet, 2, 1500);
    CHECK(nearest(t, 0, 0).later_uncertainty_m[0] > 2000);
    adx_station_remove_source(t->station, buses);
    adx_station_remove_orphans(t->station);
    CHECK(nearest(t, 0, 0).later_uncertainty_m[0] < 60);
    tape_free(t);
}

TEST(near_a_pole_the_uncertainty_covers_what_the_coding_of_a_velocity_loses)
{
    static const double latitudes[] = {60, 85, -89.8};
    for (size_t i = 0; i < COUNT(latitudes); i++) {
        tape *t = tape_of("--index motion --step 0", true);
        double lon = 20;
        double lat = latitudes[i];
        adx_vector step = adx_vector_along(10, 60);
        adx_pair pairs[] = {{"speed_ms", "10"}, {"course", "60"}};
        for (unsigned second = 0; second < 2100; second++, adx_globe_shift(&lon, &lat, step), tape_wait(t, 1))
            if (second < 1500)
                adx_station_take(t->station, &(adx_report){"a", .pairs = pairs, .pair_count = 2, .x = lon, .y = lat,
                                                           .time_ms = ADX_NO_TIME});
        told found = nearest(t, lon, lat);
        test_note("at %g", latitudes[i]);
        CHECK(adx_globe_distance_m(lon, lat, found.x[0], found.y[0]) <= found.uncertainty_m[0]);
        tape_free(t);
    }
}

static tape *crossing_ships(void)
{
    tape *t = harbour("");
    mover fleet[] = {{"wide", -1000, 413, 10, 0}, {"late", -4000, 200, 10, 0}, {"close", 3000, -79, -10, 0}};
    for (size_t i = 0; i < COUNT(fleet); i++) {
        fleet[i].every_s = 10;
        fleet[i].speed_factor = 1;
    }
    fleet_drive(t, fleet, COUNT(fleet), 20);
    return t;
}

TEST(an_alarm_without_room_for_all_keeps_the_closest_and_says_so)
{
    tape *t = crossing_ships();
    told out;
    fleet_answer(t, alarm_of(&out, (airdex_alarm){0}, 1));
    CHECK_TEXT(out.ids, "close ");
    CHECK(out.answer.status == AIRDEX_SHORT_MEMORY && out.answer.unknown > 0);
    fleet_answer(t, alarm_of(&out, (airdex_alarm){0}, 2));
    CHECK_TEXT(out.ids, "close late ");
    fleet_answer(t, alarm_of(&out, (airdex_alarm){.soonest_first = true}, 3));
    CHECK_TEXT(out.ids, "wide close late ");
    tape_free(t);
}

static bool goes_west(void *context, const airdex_query *query, const airdex_result *result)
{
    airdex_motion motion;
    (void)context;
    return airdex_query_motion(query, result, &motion) && motion.course_degrees > 180;
}

TEST(objects_that_are_left_out_take_no_room_and_no_place)
{
    static const char *const ids[] = {"wid", "wide"};
    static const airdex_exclusion by_id = {ids, 2};
    static const airdex_exclusion by_test = {.leaves_out = goes_west};
    tape *t = crossing_ships();
    told out;
    airdex_query *query = alarm_of(&out, (airdex_alarm){0}, 2);
    CHECK_EQUAL(airdex_query_leave_out(query, &by_test), AIRDEX_OK);
    CHECK_EQUAL(airdex_query_leave_out(query, &by_id), AIRDEX_BAD_CALL);
    fleet_answer(t, query);
    CHECK_TEXT(out.ids, "late wide ");
    CHECK_EQUAL(out.answer.status, AIRDEX_OK);
    query = told_query(&out, (airdex_query_options){.k = 1, .max_results = 1});
    CHECK(!airdex_query_leave_out(query, &by_id) && !airdex_query_pace(query, &(airdex_pace){0}));
    fleet_answer(t, query);
    CHECK_TEXT(out.ids, "close ");
    tape_free(t);
    t = tape_of("--space plane", true);
    tape_put(t, 0, (thing){1, 1, 1});
    query = told_query(&out, (airdex_query_options){.k = 1});
    CHECK(!airdex_query_leave_out(query, &by_id));
    fleet_answer(t, query);
    CHECK_EQUAL(out.answer.status, AIRDEX_NOT_ON_AIR);
    tape_free(t);
}

TEST(an_alarm_is_refused_where_it_cannot_apply)
{
    told out;
    airdex_query *query = told_query(&out, (airdex_query_options){.k = 1});
    CHECK_EQUAL(airdex_query_alarm(query, &ten_minutes, &(airdex_alarm){0}), AIRDEX_BAD_CALL);
    query = told_query(&out, (airdex_query_options){.size_m = 500, .kind = AIRDEX_RADIUS, .max_results = 4});
    CHECK_EQUAL(airdex_query_timeline(query, &ten_minutes, false), AIRDEX_BAD_CALL);
    CHECK_EQUAL(airdex_query_alarm(query, NULL, &(airdex_alarm){0}), AIRDEX_BAD_CALL);
    CHECK_EQUAL(airdex_query_alarm(query, &ten_minutes, NULL), AIRDEX_BAD_CALL);
    CHECK_EQUAL(airdex_query_leave_out(query, &(airdex_exclusion){NULL, 1}), AIRDEX_BAD_CALL);
}

static uint32_t answer_tick;

static void note_tick(void *context, airdex_query *query, const airdex_answer *answer)
{
    told_note(context, query, answer);
    CHECK(airdex_query_answer_tick(query, &answer_tick));
}

TEST(a_client_under_way_is_carried_forward_to_the_answer_s_time)
{
    static uint8_t memory[AIRDEX_QUERY_SIZE(4, 32, false) + 2 * (size_t)AIRDEX_FEATURE_SIZE];
    static const airdex_approach eastward = {1, 8, 90};
    tape *t = harbour("--rate 2048");
    mover buoy = {"buoy", 8 * 45, 0, .every_s = 10};
    fleet_drive(t, &buoy, 1, 30);
    for (unsigned is_current = 0; is_current < 2; is_current++) {
        told out;
        airdex_query *query;
        airdex_query_options options = {.size_m = 15,
                                        .kind = AIRDEX_RADIUS,
                                        .max_results = 4,
                                        .record_size = 32,
                                        .answered = note_tick,
                                        .context = &out};
        CHECK(!airdex_query_init(&query, memory, sizeof memory, &options));
        CHECK(!airdex_query_alarm(query, &eastward, &(airdex_alarm){.position_is_current = is_current}));
        CHECK(!airdex_query_pace(query, &(airdex_pace){.at_ms = 45000, .has_at = true}));
        fleet_answer(t, query);
        CHECK_TEXT(out.ids, is_current ? "buoy " : "");
        CHECK_EQUAL(answer_tick, 45); /* A slot is a second, and the clock counts slots. */
    }
    tape_free(t);
}

static void locate_beyond_pole(void *context, uint32_t cycles, double *x, double *y)
{
    (void)context, (void)cycles;
    *x = 35.7;
    *y = 139.7;
}

FORMAT_TEST(a_latitude_beyond_a_pole_gives_no_complete_answer)
{
    static uint8_t memory[AIRDEX_QUERY_SIZE(4, 32, false)];
    airdex_query *query;
    told out;
    airdex_query_options swapped = {
        35.7, 139.7, 500, .kind = AIRDEX_RADIUS, .space = AIRDEX_GLOBE, .max_results = 4, .answered = told_note};
    CHECK_EQUAL(airdex_query_init(&query, memory, sizeof memory, &swapped), AIRDEX_BAD_CALL);
    tape *t = tape_new("--space globe", false);
    tape_put(t, 0, (thing){139.7, 35.7, 1});
    fleet_answer(t, told_query(&out, (airdex_query_options){139.7, 35.7, 500, .kind = AIRDEX_RADIUS,
                                                            .locate = locate_beyond_pole}));
    CHECK(out.answer.status == AIRDEX_WRONG_SPACE && out.answer.unknown > 0);
    tape_free(t);
}

TEST(an_answer_says_that_it_lacks_a_detail_that_did_not_fit)
{
    static const uint32_t rooms[][2] = {{32, 32}, {12, 32}, {32, 12}};
    static uint8_t client_memory[AIRDEX_CLIENT_SIZE(64)];
    static uint8_t details[AIRDEX_DETAILS_SIZE(4, 32)];
    tape *t = harbour("");
    tape_put(t, 0, (thing){1, 1, 20});
    tape_record(t, 12);
    for (size_t i = 0; i < COUNT(rooms); i++) {
        told out;
        airdex_client *client;
        airdex_query *query =
            told_query(&out, (airdex_query_options){.k = 1, .record_size = rooms[i][0], .follow = true});
        CHECK(!airdex_client_init(&client, client_memory, sizeof client_memory,
                                  &(airdex_client_options){airdex_format_list()}));
        CHECK(!airdex_client_keep_details(client, details, sizeof details, rooms[i][1]) &&
              !airdex_client_ask(client, query, 0));
        for (airdex_wake wake; airdex_client_next(client, &wake) && wake.at < t->slots;)
            airdex_client_hear(client, tape_bucket(t, wake.at), t->settings->bucket, wake.at + 1);
        CHECK(out.motion[0].has_details && out.answer.status == AIRDEX_OK);
        CHECK_EQUAL(out.lacks, i == 0 ? 0 : AIRDEX_LACKS_ATTRIBUTES);
    }
    tape_free(t);
}
