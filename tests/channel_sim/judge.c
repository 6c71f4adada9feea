/* The judge must be able to find an answer wrong. */
#include "channel_sim/model/judge/judge.h"
#include "tests/support/tape.h"

typedef struct {
    const adx_oracle *oracle;
    adx_query_spec query_spec;
    const char *verdict;
} hearing;

static void judge(void *context, airdex_query *query, const airdex_answer *answer)
{
    hearing *h = context;
    h->verdict = adx_judge(&(adx_case){&h->oracle, 0, &h->query_spec, query, answer, .at = {500, 500}});
}

/* Answers from the tape's first cycle, and judges by its latest world. */
static const char *verdict_on(const tape *t, bool nearest)
{
    static uint8_t memory[2][8192];
    airdex_client *client;
    airdex_query *query;
    hearing h = {adx_oracle_new(adx_station_world(t->station), NULL, 0), adx_query_spec_defaults(), "no answer"};
    h.query_spec.knn = nearest ? 3 : 0;
    h.query_spec.radius_m = nearest ? -1 : 250;
    airdex_client_init(&client, memory[0], sizeof memory[0], &(airdex_client_options){airdex_format_list()});
    airdex_query_init(&query, memory[1], sizeof memory[1],
                      &(airdex_query_options){500, 500, 250, .kind = nearest ? AIRDEX_NEAREST : AIRDEX_RADIUS,
                                              .k = h.query_spec.knn, .max_results = 9, .record_size = 32,
                                              .answered = judge, .context = &h});
    airdex_client_ask(client, query, 0);
    for (airdex_wake wake; airdex_client_next(client, &wake);)
        airdex_client_hear(client, tape_bucket(t, wake.at), 256, wake.at + 1);
    adx_oracle_free((adx_oracle *)h.oracle);
    return h.verdict;
}

TEST(a_missing_moved_or_rewritten_object_is_wrong)
{
    static const thing changes[] = {{600, 500, 1}, {601, 500, 1}, {600, 500, 2}, {9000, 500, 1}, {500, 510, 1}};
    for (uint32_t i = 0; i < COUNT(changes); i++) {
        tape *t = tape_new("", true);
        for (uint32_t n = 0; n < 9; n++)
            tape_put(t, n, (thing){500 + 100.0 * n, 500, 1});
        tape_record(t, 2);
        tape_put(t, i < 4 ? 1 : 9, changes[i]);
        tape_record(t, 1);
        test_note("change %u", i);
        CHECK((verdict_on(t, true) == NULL) == (i == 0));
        CHECK((verdict_on(t, false) == NULL) == (i == 0));
        tape_free(t);
    }
}
