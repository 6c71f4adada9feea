/* A network's calls. The simulator's tests check its answers. */
#include "tests/support/tape.h"

static const airdex_box town = {0, 0, 20000, 20000};

typedef struct {
    uint8_t memory[6][AIRDEX_QUERY_SIZE(100, 32, true) + 2048];
    unsigned used;
    airdex_network *network;
    airdex_client *clients[2];
    airdex_answer answer;
    uint32_t now;
} device;

static void keep_answer(void *context, airdex_query *query, const airdex_answer *answer)
{
    (void)query;
    ((device *)context)->answer = *answer;
}

static airdex_query *circle(device *d, double x, bool follow)
{
    airdex_query *query;
    airdex_query_options options = {x,
                                    5000,
                                    1500,
                                    .kind = AIRDEX_RADIUS,
                                    .max_results = 100,
                                    .record_size = 32,
                                    .follow = follow,
                                    .answered = keep_answer,
                                    .context = d};
    CHECK_EQUAL(airdex_query_init(&query, d->memory[d->used++], sizeof d->memory[0], &options), AIRDEX_OK);
    return query;
}

static void switch_on(device *d, unsigned stations)
{
    CHECK_EQUAL(
        airdex_network_init(&d->network, d->memory[d->used++], sizeof d->memory[0], &(airdex_network_options){0}),
        AIRDEX_OK);
    for (unsigned i = 0; i < stations; i++) {
        CHECK_EQUAL(airdex_client_init(&d->clients[i], d->memory[d->used++], AIRDEX_CLIENT_SIZE(32),
                                       &(airdex_client_options){airdex_format_list()}),
                    AIRDEX_OK);
        CHECK_EQUAL(airdex_network_add(d->network, d->clients[i], circle(d, 0, false)), AIRDEX_OK);
    }
}

static void run(device *d, tape *const *tapes)
{
    uint32_t i;
    for (airdex_wake wake; airdex_network_next(d->network, &wake, &i) && wake.at < tapes[i]->slots;)
        airdex_network_hear(d->network, tape_bucket(tapes[i], wake.at), 256, d->now = wake.at + 1);
}

static tape *covering(const char *area, uint32_t cycles)
{
    tape *t = tape_new(area, false);
    tape_scatter(t, 1500, town);
    tape_record(t, cycles);
    return t;
}

TEST(a_query_knows_of_coverage_again_on_a_single_client)
{
    static device d;
    tape *t = covering("--area 0,0,10000,10000", 30);
    switch_on(&d, 1);
    airdex_query *query = circle(&d, 10000, false);
    CHECK_EQUAL(airdex_network_ask(d.network, query, 0), AIRDEX_OK);
    run(&d, &t);
    d.answer = (airdex_answer){0};
    CHECK_EQUAL(airdex_client_ask(d.clients[0], query, d.now), AIRDEX_OK);
    for (airdex_wake wake; airdex_client_next(d.clients[0], &wake);)
        airdex_client_hear(d.clients[0], tape_bucket(t, wake.at), 256, wake.at + 1);
    CHECK_EQUAL(d.answer.status, AIRDEX_UNCOVERED);
    query = circle(&d, 0, false);
    CHECK_EQUAL(airdex_query_filter(query, "a"), AIRDEX_OK);
    CHECK_EQUAL(airdex_network_ask(d.network, query, d.now), AIRDEX_BAD_CALL);
    tape_free(t);
}

TEST(a_continuous_query_notices_that_a_station_has_grown)
{
    static device d;
    tape *tapes[] = {covering("--area 0,0,10000,20000", 40), covering("--area 0,0,4000,20000", 5)};
    tape_restart(tapes[1]);
    tapes[1]->store->area.x1 = 20000;
    tape_scatter(tapes[1], 1500, town);
    tape_record(tapes[1], 40);
    switch_on(&d, 2);
    CHECK_EQUAL(airdex_network_ask(d.network, circle(&d, 15000, true), 0), AIRDEX_OK);
    run(&d, tapes);
    CHECK(d.answer.status == AIRDEX_OK && d.answer.results > 0);
    tape_free(tapes[0]);
    tape_free(tapes[1]);
}

TEST(a_network_without_stations_refuses_every_call)
{
    static device d;
    uint8_t bucket[256] = {0};
    switch_on(&d, 0);
    CHECK_EQUAL(airdex_network_hear(d.network, bucket, sizeof bucket, 1), AIRDEX_BAD_CALL);
    airdex_network_miss(d.network, 2);
    airdex_network_end(d.network);
    CHECK_EQUAL(airdex_network_ask(d.network, circle(&d, 0, false), 2), AIRDEX_BAD_CALL);
    CHECK_EQUAL(airdex_network_add(d.network, NULL, NULL), AIRDEX_BAD_CALL);
    CHECK(!airdex_network_next(d.network, &(airdex_wake){0}, &(uint32_t){0}));
}

TEST(a_join_that_reaches_past_an_area_is_uncovered)
{
    static device d;
    tape *tapes[] = {covering("--area 0,0,10000,20000", 30), covering("", 30)};
    switch_on(&d, 2);
    CHECK_EQUAL(airdex_network_join(d.network, circle(&d, 10000, false), 300, 0), AIRDEX_OK);
    run(&d, tapes);
    CHECK_TEXT(airdex_status_name(d.answer.status), "AIRDEX_UNCOVERED");
    tape_free(tapes[0]);
    tape_free(tapes[1]);
}
