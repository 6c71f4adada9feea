/* The calls that set a question up, and those that read its answer, as a program makes them. */
#include "tests/support/tape.h"

enum { ROOM = 16, RECORD = 32 };
enum { MEMORY = AIRDEX_QUERY_SIZE(ROOM, RECORD, false) + AIRDEX_FEATURE_SIZE + AIRDEX_OVERVIEW_SIZE(4) };

static airdex_answer latest;

static void note(void *context, airdex_query *query, const airdex_answer *answer)
{
    (void)context;
    (void)query;
    latest = *answer;
}

static airdex_query *query_of(airdex_kind kind, uint32_t k, size_t spare)
{
    static uint8_t memory[MEMORY];
    airdex_query *query;
    airdex_query_options options = {.x = 500, .y = 500, .size_m = k ? 0 : 300, .kind = kind, .k = k};
    options.max_results = ROOM;
    options.record_size = RECORD;
    options.answered = note;
    CHECK(!airdex_query_init(&query, memory, AIRDEX_QUERY_SIZE(ROOM, RECORD, false) + spare, &options));
    return query;
}

static airdex_query *nearest(uint32_t k)
{
    return query_of(AIRDEX_NEAREST, k, AIRDEX_FEATURE_SIZE + AIRDEX_OVERVIEW_SIZE(4));
}

static airdex_query *in_range(airdex_kind kind)
{
    return query_of(kind, 0, AIRDEX_FEATURE_SIZE + AIRDEX_OVERVIEW_SIZE(4));
}

static tape *recorded(const char *options)
{
    tape *t = tape_new(words("--space plane %s", options), false);
    tape_scatter(t, 12, (airdex_box){0, 0, 1000, 1000});
    tape_record(t, 3);
    return t;
}

static airdex_status answer_with(const airdex_format *const *formats, const tape *t, airdex_query *query)
{
    static uint8_t memory[AIRDEX_CLIENT_SIZE(64)];
    airdex_client *client;
    latest = (airdex_answer){.status = AIRDEX_BAD_CALL};
    CHECK(!airdex_client_init(&client, memory, sizeof memory, &(airdex_client_options){formats}));
    CHECK(!airdex_client_ask(client, query, 0));
    for (airdex_wake wake; airdex_client_next(client, &wake) && wake.at < t->slots;)
        airdex_client_hear(client, tape_bucket(t, wake.at), t->settings->bucket, wake.at + 1);
    return latest.status;
}

static airdex_status answer_from(const tape *t, airdex_query *query)
{
    return answer_with(airdex_format_list(), t, query);
}

TEST(a_question_refuses_arguments_out_of_range)
{
    static const airdex_approach approaches[] = {{-1}, {3601}, {NAN}, {60, -1}, {60, NAN}, {60, 1, INFINITY}};
    static const airdex_past pasts[] = {{0}, {NAN}, {1e9}, {60, NULL, 2}, {60, NULL, 0, true}};
    static const double relevances[][2] = {{0, 1}, {NAN, 1}, {60, 0}, {60, NAN}, {60, 1e6}};
    static const double probabilities[] = {0, -1, 1.01, NAN};
    for (unsigned i = 0; i < COUNT(approaches); i++)
        CHECK_EQUAL(airdex_query_approach(in_range(AIRDEX_RADIUS), &approaches[i]), AIRDEX_BAD_CALL);
    for (unsigned i = 0; i < COUNT(pasts); i++)
        CHECK_EQUAL(airdex_query_past(nearest(2), &pasts[i]), AIRDEX_BAD_CALL);
    for (unsigned i = 0; i < COUNT(relevances); i++)
        CHECK_EQUAL(airdex_query_rank_by_relevance(nearest(2), relevances[i][0], relevances[i][1]), AIRDEX_BAD_CALL);
    for (unsigned i = 0; i < COUNT(probabilities); i++)
        CHECK_EQUAL(airdex_query_likely(nearest(2), probabilities[i]), AIRDEX_BAD_CALL);
    CHECK_EQUAL(airdex_query_approach(in_range(AIRDEX_RADIUS), NULL), AIRDEX_BAD_CALL);
    CHECK_EQUAL(airdex_query_past(nearest(2), NULL), AIRDEX_BAD_CALL);
    CHECK_EQUAL(airdex_query_overview(in_range(AIRDEX_EVERYWHERE), 0), AIRDEX_BAD_CALL);
    CHECK_EQUAL(airdex_query_overview(in_range(AIRDEX_EVERYWHERE), AIRDEX_OVERVIEW_MAX + 1), AIRDEX_BAD_CALL);
}

TEST(a_question_refuses_the_wrong_kind_of_query)
{
    static const airdex_approach approach = {60};
    static const airdex_approach at_once = {0};
    static const airdex_past past = {60};
    CHECK_EQUAL(airdex_query_approach(nearest(2), &approach), AIRDEX_BAD_CALL);
    CHECK_EQUAL(airdex_query_approach(nearest(1), &at_once), AIRDEX_BAD_CALL);
    CHECK_EQUAL(airdex_query_past(in_range(AIRDEX_WINDOW), &past), AIRDEX_BAD_CALL);
    CHECK_EQUAL(airdex_query_rank_by_relevance(in_range(AIRDEX_RADIUS), 60, 1), AIRDEX_BAD_CALL);
    CHECK_EQUAL(airdex_query_overview(nearest(2), 2), AIRDEX_BAD_CALL);
}

static airdex_status ask(airdex_query *query, unsigned question)
{
    static const airdex_approach approach = {60, 3, -90};
    static const airdex_past past = {60};
    switch (question) {
    case 0:
        return airdex_query_approach(query, &approach);
    case 1:
        return airdex_query_past(query, &past);
    case 2:
        return airdex_query_likely(query, 0.1);
    case 3:
        return airdex_query_overview(query, 4);
    default:
        return airdex_query_rank_by_relevance(query, 60, 1);
    }
}

enum { APPROACH, PAST, LIKELY, OVERVIEW, RELEVANCE, QUESTIONS };

static airdex_query *query_for(unsigned question)
{
    return question == RELEVANCE ? nearest(2) : in_range(AIRDEX_RADIUS);
}

TEST(a_query_takes_one_question_and_needs_memory_for_it)
{
    for (unsigned question = 0; question < QUESTIONS; question++) {
        test_note("question %u", question);
        airdex_query *query = query_for(question);
        CHECK_EQUAL(ask(query, question), AIRDEX_OK);
        CHECK_EQUAL(ask(query, question), AIRDEX_BAD_CALL);
        query = query_of(question == RELEVANCE ? AIRDEX_NEAREST : AIRDEX_RADIUS, question == RELEVANCE, 0);
        CHECK_EQUAL(ask(query, question), AIRDEX_SHORT_MEMORY);
    }
    CHECK_EQUAL(airdex_query_overview(in_range(AIRDEX_EVERYWHERE), ROOM), AIRDEX_SHORT_MEMORY);
}

FORMAT_TEST(a_question_says_when_the_station_lacks_what_it_needs)
{
    bool is_motion = adx_format_named(test_format)->reader->moving != NULL;
    bool is_pack = strcmp(test_format, "pack") == 0;
    tape *t = recorded("");
    for (unsigned question = 0; question < QUESTIONS; question++) {
        bool is_served =
            question == OVERVIEW ? is_motion || is_pack : is_motion && question != PAST && question != LIKELY;
        airdex_query *query = query_for(question);
        test_note("question %u", question);
        CHECK_EQUAL(ask(query, question), AIRDEX_OK);
        CHECK_EQUAL(answer_from(t, query), is_served ? AIRDEX_OK : AIRDEX_NOT_ON_AIR);
        CHECK(is_served || latest.results == 0);
    }
    tape_free(t);
}

FORMAT_TEST(the_result_of_a_plain_query_has_no_question_s_figures)
{
    tape *t = recorded("");
    airdex_query *query = nearest(1);
    airdex_result result;
    airdex_encounter encounter;
    airdex_turn turn = {0};
    double figure;
    uint32_t count;
    CHECK(answer_from(t, query) == AIRDEX_OK && airdex_query_result(query, 0, &result));
    CHECK(!airdex_query_encounter(query, &result, &encounter));
    CHECK(!airdex_query_relevance(query, &result, &figure));
    CHECK(!airdex_query_probability(query, &result, &figure));
    CHECK(!airdex_result_confidence(&result, &figure));
    CHECK(!airdex_query_represents(query, &result, &count));
    CHECK(!airdex_query_next_turn(query, &turn, &result));
    tape_free(t);
}

TEST(an_overview_with_a_filter_reads_records_where_the_format_has_no_categories)
{
    static const airdex_format *const plain[] = {&airdex_format_pack, NULL};
    static uint8_t memory[MEMORY + AIRDEX_FEATURE_SIZE];
    test_format = "pack";
    tape *t = tape_new("", false);
    for (uint32_t i = 0; i < 8; i++)
        tape_put(t, i, (thing){100.0 * i, 500, 1, 1U << i % 2});
    tape_record(t, 3);
    airdex_query *query;
    airdex_result result;
    airdex_query_options options = {
        .kind = AIRDEX_EVERYWHERE, .max_results = ROOM, .record_size = RECORD, .answered = note};
    CHECK(!airdex_query_init(&query, memory, sizeof memory, &options));
    CHECK(!airdex_query_filter(query, "b") && !airdex_query_overview(query, 2));
    CHECK(answer_with(plain, t, query) == AIRDEX_OK && latest.results == 2);
    for (uint32_t i = 0; airdex_query_result(query, i, &result); i++)
        CHECK_TEXT(result.categories, "b");
    tape_free(t);
}

TEST(a_trip_that_cannot_be_planned_leaves_its_legs_as_they_were)
{
    static uint8_t memory[3][MEMORY + AIRDEX_FEATURE_SIZE];
    const size_t bare = AIRDEX_QUERY_SIZE(ROOM, RECORD, false);
    airdex_query_options options = {.k = 1, .max_results = ROOM, .record_size = RECORD, .answered = note};
    airdex_query *queries[3];
    for (unsigned i = 0; i < 3; i++) {
        /* The second has just the memory for its filter. */
        size_t size = i == 1 ? bare : sizeof memory[i];
        for (; airdex_query_init(&queries[i], memory[i], size, &options) || airdex_query_filter(queries[i], "a");
             size++)
            CHECK(size < sizeof memory[i]);
    }
    CHECK_EQUAL(airdex_trip_plan((airdex_query *[]){queries[0], queries[1]}, 2, 0, 0), AIRDEX_SHORT_MEMORY);
    CHECK_EQUAL(airdex_trip_plan((airdex_query *[]){queries[0], queries[0]}, 2, 0, 0), AIRDEX_BAD_CALL);
    static airdex_query *legs[2];
    legs[0] = queries[0];
    legs[1] = queries[2];
    CHECK_EQUAL(airdex_trip_plan(legs, 2, 0, 0), AIRDEX_OK);
}

TEST(a_station_that_has_just_started_does_not_say_that_nobody_came_by)
{
    static uint8_t memory[MEMORY + AIRDEX_PAST_SIZE(ROOM)];
    static const airdex_past past = {60};
    airdex_query_options options = {
        500, 500, 300, .kind = AIRDEX_RADIUS, .max_results = ROOM, .record_size = RECORD, .answered = note};
    for (unsigned waited_s = 50; waited_s <= 70; waited_s += 20) {
        tape *t = tape_of("--space plane --index motion --trail 100 --step 0", false);
        adx_station_go_live(t->station, false);
        tape_put(t, 0, (thing){5000, 5000, 1});
        tape_record(t, 1);
        t->bytes.size = t->slots = 0;
        tape_wait(t, waited_s);
        tape_record(t, 12);
        airdex_query *query;
        CHECK(!airdex_query_init(&query, memory, sizeof memory, &options) && !airdex_query_past(query, &past));
        CHECK_EQUAL(answer_from(t, query), waited_s < past.past_s ? AIRDEX_UNCOVERED : AIRDEX_OK);
        tape_free(t);
    }
}
