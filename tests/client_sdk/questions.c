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

static airdex_status answer_from(const tape *t, airdex_query *query)
{
    static uint8_t memory[AIRDEX_CLIENT_SIZE(64)];
    airdex_client *client;
    latest = (airdex_answer){.status = AIRDEX_BAD_CALL};
    CHECK(!airdex_client_init(&client, memory, sizeof memory, &(airdex_client_options){airdex_format_list()}));
    CHECK(!airdex_client_ask(client, query, 0));
    for (airdex_wake wake; airdex_client_next(client, &wake) && wake.at < t->slots;)
        airdex_client_hear(client, tape_bucket(t, wake.at), t->settings->bucket, wake.at + 1);
    return latest.status;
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
    bool is_motion = strcmp(test_format, "motion") == 0;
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
