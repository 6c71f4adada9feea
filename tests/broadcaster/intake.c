/* The intake's rules, by a clock that the test owns. */
#include "broadcaster/core/intake/rules.h"
#include "tests/support/tape.h"

#define NOW_MS TAPE_START_MS

static adx_report fix(const char *id, double x, double y, int64_t time_ms)
{
    return (adx_report){.id = id, .x = x, .y = y, .time_ms = time_ms};
}

static adx_outcome take(tape *t, adx_report report)
{
    return adx_station_take(t->station, &report);
}

static adx_outcome take_delete(tape *t, const char *id, int64_t time_ms)
{
    return take(t, (adx_report){.id = id, .time_ms = time_ms, .deleted = true});
}

/* The object's x in metres, or -1 if it is not in the table. */
static double x_of(const tape *t, const char *id)
{
    const adx_row *row = adx_table_find(&t->store->table, id, strlen(id));
    return row ? adx_space_real(&t->store->space, row->at.x) : -1;
}

static adx_batch batch_of(tape *t, adx_carrier carrier)
{
    return (adx_batch){.station = t->station, .source = adx_station_sources(t->station), .carrier = carrier};
}

/* A list that has an object for each letter, at x. False if it was passed over. */
static bool take_list(adx_batch batch, adx_listing listing, int64_t header_ms, const char *letters, double x)
{
    bool is_taken = adx_batch_list(&batch, listing, header_ms);
    for (; is_taken && *letters; letters++) {
        adx_report report = fix((char[]){*letters, '\0'}, x, 1, ADX_NO_TIME);
        CHECK_EQUAL(adx_batch_take(&batch, &report), ADX_APPLIED);
    }
    adx_batch_end(&batch, true);
    return is_taken;
}

TEST(a_delete_and_a_report_go_by_their_times_and_not_by_their_order)
{
    tape *t = tape_of("--space plane", true);
    take(t, fix("a", 5, 1, NOW_MS - 10000));
    CHECK_EQUAL(take_delete(t, "a", NOW_MS - 10001), ADX_LATE);
    CHECK_EQUAL(x_of(t, "a"), 5);
    CHECK_EQUAL(take_delete(t, "a", NOW_MS - 10000), ADX_APPLIED);
    CHECK_EQUAL(take(t, fix("a", 6, 1, NOW_MS - 11000)), ADX_LATE);
    CHECK_EQUAL(x_of(t, "a"), -1);
    CHECK_EQUAL(take(t, fix("a", 7, 1, NOW_MS - 9000)), ADX_APPLIED);
    CHECK_EQUAL(take_delete(t, "a", ADX_NO_TIME), ADX_APPLIED);
    CHECK_EQUAL(x_of(t, "a"), -1);
    tape_wait(t, ADX_DELETE_KEPT_MS / 1e3 + 1);
    CHECK_EQUAL(take(t, fix("a", 8, 1, NOW_MS - 11000)), ADX_APPLIED);
    tape_free(t);
}

TEST(an_older_snapshot_is_passed_over_and_one_from_the_future_shuts_out_none)
{
    tape *t = tape_of("--space plane", true);
    adx_batch polled = batch_of(t, ADX_POLLED);
    CHECK(take_list(polled, ADX_SNAPSHOT, NOW_MS - 5000, "ab", 1));
    CHECK(!take_list(polled, ADX_SNAPSHOT, NOW_MS - 5001, "c", 2));
    CHECK(x_of(t, "a") == 1 && x_of(t, "c") == -1);
    CHECK(take_list(polled, ADX_SNAPSHOT, NOW_MS - 5000, "a", 2));
    CHECK(take_list(polled, ADX_SNAPSHOT, NOW_MS + 86400000, "a", 3));
    CHECK(take_list(polled, ADX_SNAPSHOT, NOW_MS - 4000, "a", 4));
    CHECK(take_list(polled, ADX_SNAPSHOT, NOW_MS - 2 * ADX_YEAR_MS, "a", 5));
    CHECK(x_of(t, "a") == 5 && x_of(t, "b") == -1);
    tape_free(t);
}

TEST(only_a_whole_list_removes_what_it_lacks)
{
    tape *t = tape_of("--space plane", true);
    adx_batch polled = batch_of(t, ADX_POLLED);
    adx_batch cut = polled;
    cut.is_cut = true;
    take_list(polled, ADX_SNAPSHOT, ADX_NO_TIME, "abc", 1);
    take_list(polled, ADX_CHANGES_ONLY, ADX_NO_TIME, "a", 2);
    take_list(cut, ADX_SNAPSHOT, ADX_NO_TIME, "a", 3);
    adx_batch failed = polled;
    adx_batch_end(&failed, false);
    CHECK_EQUAL(t->store->table.objects, 3);
    adx_batch with_bad_row = polled;
    adx_batch_keep(&with_bad_row, "b");
    take_list(with_bad_row, ADX_PLAIN_LIST, ADX_NO_TIME, "a", 4);
    CHECK(x_of(t, "a") == 4 && x_of(t, "b") == 1 && x_of(t, "c") == -1);
    tape_free(t);
}

TEST(on_a_stream_a_snapshot_replaces_only_the_objects_of_its_own_topic)
{
    tape *t = tape_of("--space plane", true);
    adx_batch east = batch_of(t, ADX_STREAMED);
    adx_batch west = east;
    east.topic = "east";
    west.topic = "west";
    take_list(east, ADX_SNAPSHOT, NOW_MS, "ab", 1);
    CHECK(take_list(west, ADX_SNAPSHOT, NOW_MS - 9000, "c", 1));
    take_list(east, ADX_PLAIN_LIST, ADX_NO_TIME, "d", 1);
    take_list(east, ADX_SNAPSHOT, NOW_MS, "a", 2);
    CHECK(x_of(t, "a") == 2 && x_of(t, "b") == -1 && x_of(t, "c") == 1 && x_of(t, "d") == 1);
    tape_free(t);
}

TEST(a_position_must_be_on_the_globe_and_be_a_fix)
{
    static const struct {
        double x, y;
        bool is_taken;
    } cases[] = {{180, 90, true},     {-180, -90, true}, {0, 1, true},     {1, 0, true},
                 {10, 90.001, false}, {10, -91, false},  {10, 150, false}, {-181, 10, false},
                 {0, 0, false},       {181, 91, false},  {NAN, 1, false}};
    tape *t = tape_of("--space globe", true);
    for (size_t i = 0; i < COUNT(cases); i++) {
        test_note("%g, %g", cases[i].x, cases[i].y);
        CHECK_EQUAL(take(t, fix("a", cases[i].x, cases[i].y, ADX_NO_TIME)) == ADX_APPLIED, cases[i].is_taken);
    }
    tape_free(t);
}

TEST(a_report_without_a_position_changes_attributes_and_keeps_no_object_alive)
{
    tape *t = tape_of("--space plane --ttl 100 --step 0", true);
    adx_report named = {.id = "a",
                        .pairs = &(adx_pair){"name", "Anna"},
                        .pair_count = 1,
                        .time_ms = ADX_NO_TIME,
                        .lacks_position = true};
    take(t, fix("a", 5, 1, ADX_NO_TIME));
    tape_wait(t, 99);
    CHECK_EQUAL(take(t, named), ADX_ATTRIBUTES_ONLY);
    tape_record(t, 1);
    CHECK_EQUAL(x_of(t, "a"), 5);
    tape_wait(t, 2);
    tape_record(t, 1);
    CHECK_EQUAL(adx_cycle_header(&t->cycle)->objects, 0);
    tape_free(t);
}

TEST(a_report_must_pass_every_filter)
{
    tape *t = tape_of("--space plane --where kind=bus --where line!=9", true);
    static const struct {
        const char *kind, *line;
        adx_outcome outcome;
    } cases[] = {
        {"bus", "1", ADX_APPLIED}, {"bus", "99", ADX_APPLIED}, {"bus", "9", ADX_FILTERED}, {"ship", "1", ADX_FILTERED}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        adx_report report = fix("a", 1, 1, ADX_NO_TIME);
        report.pairs = (adx_pair[]){{"kind", cases[i].kind}, {"line", cases[i].line}};
        report.pair_count = 2;
        CHECK_EQUAL(take(t, report), cases[i].outcome);
    }
    CHECK_EQUAL(adx_station_tally(t->station)->outcomes[ADX_FILTERED], 2);
    tape_free(t);
}

TEST(a_standing_edition_of_motion_keeps_its_own_time_however_late_its_cycles_are)
{
    tape *t = tape_of("--space plane --index motion --hold 1000", true);
    take(t, fix("a", 1, 1, ADX_NO_TIME));
    tape_record(t, 1);
    const adx_header *header = adx_cycle_header(&t->cycle);
    int64_t cycle_ms = (int64_t)(header->slot_ns * header->layout.slots / 1000000);
    for (int64_t age = 1; age < 5; age++) {
        tape_wait(t, 7.7);
        tape_record(t, 1);
        CHECK_EQUAL(t->cycle.stamp.age, age);
        CHECK_EQUAL(t->cycle.stamp.time_ms, NOW_MS + age * cycle_ms);
    }
    /* A build that is late repeats the edition, and knows no time of its own. */
    adx_cycle_advance(&t->cycle, &(adx_next_cycle){.time_ms = t->cycle.stamp.time_ms});
    CHECK_EQUAL(t->cycle.stamp.time_ms, NOW_MS + 5 * cycle_ms);
    tape_free(t);
}
