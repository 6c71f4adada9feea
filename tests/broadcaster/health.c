/* When a source is stale, by a clock that the test owns. */
#include "tests/support/fleet.h"

static adx_source *polled_source(tape *t, adx_health_rules rules)
{
    adx_source *source = adx_station_add_source(t->station, "feed", NULL, &t->host.config->feed);
    rules.patience_s = 300;
    rules.heeds_ttl = true;
    adx_station_watch_source(t->station, source, rules);
    return source;
}

/* A good reply with an object for each of the times, which are so many seconds after the start. */
static void reply(tape *t, adx_source *source, const int *seconds, size_t count)
{
    adx_batch batch = {.station = t->station, .source = source, .carrier = ADX_POLLED};
    adx_batch_list(&batch, ADX_PLAIN_LIST, ADX_NO_TIME);
    for (size_t i = 0; i < count; i++)
        adx_batch_take(&batch, &(adx_report){words("%zu", i), .x = 1, .y = 1,
                                             .time_ms = TAPE_START_MS + INT64_C(1000) * seconds[i]});
    adx_batch_end(&batch, true);
    adx_health_note_good(&source->health, adx_station_now_ms(t->station));
}

static airdex_answer answer_of(tape *t)
{
    told out;
    fleet_answer(t, told_query(&out, (airdex_query_options){.size_m = 500, .kind = AIRDEX_RADIUS}));
    return out.answer;
}

TEST(a_source_that_repeats_old_rows_is_stale_when_they_expire_and_an_empty_snapshot_is_good)
{
    for (unsigned stale_s = 0; stale_s <= 1000; stale_s += 1000) {
        tape *t = tape_of("--space plane --step 0 --ttl 60", true);
        adx_source *source = polled_source(t, (adx_health_rules){stale_s});
        CHECK_EQUAL(answer_of(t).status, AIRDEX_UNCOVERED);
        for (unsigned second = 0; second < 200; second += 10, tape_wait(t, 10)) {
            reply(t, source, (int[]){0}, 1);
            CHECK_EQUAL(answer_of(t).status, second < 60 ? AIRDEX_OK : AIRDEX_UNCOVERED);
        }
        reply(t, source, NULL, 0);
        CHECK_EQUAL(answer_of(t).status, AIRDEX_OK);
        tape_free(t);
    }
}

TEST(a_source_that_fails_is_stale_as_soon_as_any_of_its_objects_expires)
{
    for (unsigned is_never_stale = 0; is_never_stale < 2; is_never_stale++) {
        tape *t = tape_of("--space plane --step 0 --ttl 60", true);
        adx_source *source = polled_source(t, (adx_health_rules){.is_never_stale = is_never_stale});
        reply(t, source, (int[]){0, -40}, 2);
        adx_health_note_fault(&source->health, "status 500", adx_station_now_ms(t->station));
        tape_wait(t, 19);
        CHECK_EQUAL(answer_of(t).status, AIRDEX_OK);
        tape_wait(t, 2);
        CHECK_EQUAL(answer_of(t).status, is_never_stale ? AIRDEX_OK : AIRDEX_UNCOVERED);
        reply(t, source, (int[]){20}, 1);
        CHECK_EQUAL(answer_of(t).status, AIRDEX_OK);
        tape_free(t);
    }
}

TEST(a_hold_ends_when_a_source_goes_stale_and_keeps_its_last_promise)
{
    tape *t = tape_of("--space plane --step 0 --hold 40", true);
    reply(t, polled_source(t, (adx_health_rules){10}), (int[]){0}, 1);
    tape_record(t, 3);
    CHECK(t->cycle.stamp.unchanged_next_cycle);
    tape_wait(t, 11);
    tape_record(t, 1);
    CHECK(t->cycle.stamp.age == 3 && !t->cycle.stamp.unchanged_next_cycle);
    tape_record(t, 1);
    CHECK_EQUAL(adx_cycle_header(&t->cycle)->unknown_boxes, 1);
    tape_free(t);
}

TEST(a_silent_object_ages_and_expires_after_the_clock_steps_back)
{
    tape *t = tape_of("--space plane --index motion --step 0 --ttl 100", true);
    tape_put(t, 0, (thing){1, 1, 1});
    tape_wait(t, 30);
    answer_of(t);
    tape_wait(t, -3600);
    tape_wait(t, 60);
    told out;
    fleet_answer(t, told_query(&out, (airdex_query_options){.k = 1}));
    CHECK_NEAR(out.motion[0].age_s, 90, 20);
    tape_wait(t, 11);
    CHECK_EQUAL(answer_of(t).results, 0);
    tape_free(t);
}

TEST(the_past_is_unknown_again_once_the_area_has_grown)
{
    static const double new_edges[] = {900, 2000};
    for (size_t i = 0; i < COUNT(new_edges); i++) {
        tape *t = tape_of("--space plane --index motion --step 0 --trail 100 --area 0,0,1000,1000", true);
        tape_put(t, 0, (thing){1, 1, 1});
        tape_wait(t, 200);
        CHECK(adx_store_set_area(t->store, &(adx_area){{0, 0, new_edges[i], 1000}, true}));
        tape_record(t, 1);
        CHECK_EQUAL(adx_station_world(t->station)->moving.past->known_s, i == 0 ? 100 : 0);
        tape_free(t);
    }
}
