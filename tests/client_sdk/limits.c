/* Ties, and answers for which memory is short. */
#include "tests/support/tape.h"

typedef struct {
    airdex_query_options query;
    const char *filter;
    uint32_t cycles;              /* A moving client starts so far along its way. */
    char orders[CYCLES_MAX][200]; /* Each answer's results, by their order on air. */
    uint32_t answers;
    airdex_status status;
    unsigned lacks;
} trial;

static void note_answer(void *context, airdex_query *query, const airdex_answer *answer)
{
    trial *t = context;
    char *text = t->orders[t->answers++];
    airdex_result result;
    for (uint32_t i = 0; i < 20 && airdex_query_result(query, i, &result); i++)
        snprintf(text + strlen(text), 9, "%u ", result.order);
    t->status = answer->status;
    t->lacks = airdex_query_lacks(query);
}

static void walk_the_lattice(void *context, uint32_t cycles, double *x, double *y)
{
    cycles += ((trial *)context)->cycles;
    *x = 500 + 50.0 * (cycles * 3 % 5);
    *y = 500 + 50.0 * (cycles * cycles % 4);
}

static void run(const tape *air, trial *t)
{
    static uint8_t memory[2][AIRDEX_QUERY_SIZE(400, 32, true)];
    airdex_client *client;
    airdex_query *query;
    t->query.answered = note_answer;
    t->query.context = t;
    airdex_client_init(&client, memory[0], sizeof memory[0], &(airdex_client_options){airdex_format_list()});
    CHECK_EQUAL(airdex_query_init(&query, memory[1], sizeof memory[1], &t->query), AIRDEX_OK);
    CHECK(!t->filter || airdex_query_filter(query, t->filter) == AIRDEX_OK);
    airdex_client_ask(client, query, 0);
    for (airdex_wake wake; airdex_client_next(client, &wake) && wake.at < air->slots;)
        airdex_client_hear(client, tape_bucket(air, wake.at), air->settings->bucket, wake.at + 1);
}

/* Three objects lie on each point of a lattice, so that nearly every k-th neighbour is tied. */
static tape *lattice(void)
{
    tape *t = tape_new("--bucket 64", false);
    for (uint32_t i = 0; i < 363; i++)
        tape_put(t, i, (thing){100.0 * (i % 11), 100.0 * (i / 11 % 11), 3, below(3) ? 1 : 2});
    tape_record(t, 24);
    return t;
}

FORMAT_TEST(a_moving_client_breaks_ties_as_a_snapshot_does)
{
    tape *air = lattice();
    for (uint32_t k = 1; k < 12; k++) {
        trial moving = {{.k = k, .follow = true, .locate = walk_the_lattice}};
        run(air, &moving);
        CHECK_EQUAL(moving.answers, 24);
        for (uint32_t cycle = 0; cycle < moving.answers; cycle++) {
            trial fresh = {{.k = k, .locate = walk_the_lattice}, .cycles = cycle};
            run(air, &fresh);
            test_note("k %u, cycle %u", k, cycle);
            CHECK_TEXT(moving.orders[cycle], fresh.orders[0]);
        }
    }
    tape_free(air);
}

FORMAT_TEST(a_filter_with_little_room_breaks_ties_as_with_plenty)
{
    tape *air = lattice();
    unsigned complete = 0;
    for (unsigned i = 0; i < 400; i++) {
        trial roomy = {{50.0 * below(21), 50.0 * below(21), .k = 1 + below(3), .max_results = 400, .record_size = 32},
                       "b"};
        trial tight = roomy;
        tight.query.max_results = tight.query.k + below(12);
        run(air, &roomy);
        run(air, &tight);
        test_note("case %u", i);
        CHECK_EQUAL(roomy.status, AIRDEX_OK);
        if (tight.status == AIRDEX_OK)
            CHECK_TEXT(tight.orders[0], roomy.orders[0]);
        complete += tight.status == AIRDEX_OK;
    }
    CHECK(complete > 100);
    tape_free(air);
}

FORMAT_TEST(an_answer_says_whether_it_lacks_results_records_or_attributes)
{
    static const uint32_t cases[][4] = {{32, 400, AIRDEX_OK, 0},
                                        {0, 400, AIRDEX_OK, 0},
                                        {3, 400, AIRDEX_SHORT_MEMORY, AIRDEX_LACKS_RECORDS},
                                        {7, 400, AIRDEX_SHORT_MEMORY, AIRDEX_LACKS_ATTRIBUTES},
                                        {32, 2, AIRDEX_SHORT_MEMORY, AIRDEX_LACKS_RESULTS}};
    tape *air = lattice();
    for (size_t i = 0; i < COUNT(cases); i++) {
        trial t = {{500, 500, 120, .kind = AIRDEX_RADIUS, .record_size = cases[i][0], .max_results = cases[i][1]}};
        run(air, &t);
        test_note("case %zu", i);
        CHECK_EQUAL(t.status, cases[i][2]);
        CHECK_EQUAL(t.lacks, cases[i][3]);
    }
    tape_free(air);
}
