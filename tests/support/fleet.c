#include "tests/support/fleet.h"

static void report(tape *t, const mover *m)
{
    char speed[32];
    char course[32];
    adx_vector velocity = {m->east, m->north};
    snprintf(speed, sizeof speed, "%.2f", m->stuck_m_s + m->speed_factor * adx_vector_length(velocity));
    snprintf(course, sizeof course, "%.1f", adx_vector_course(velocity));
    adx_report fix = {.id = m->id, .x = m->x, .y = m->y, .time_ms = adx_station_now_ms(t->station)};
    fix.pairs = (adx_pair[]){{"speed_ms", speed, ADX_ON_REQUEST}, {"course", course, ADX_ON_REQUEST}};
    fix.pair_count = m->speed_factor > 0 || m->stuck_m_s > 0 ? 2 : 0;
    adx_batch batch = {.station = t->station, .source = m->source ? m->source : adx_station_sources(t->station)};
    CHECK(adx_batch_take(&batch, &fix) <= ADX_OUTSIDE);
}

void fleet_drive(tape *t, mover *movers, size_t count, unsigned seconds)
{
    for (; seconds > 0; seconds--) {
        unsigned second = (unsigned)(t->waited_ms / 1e3);
        for (mover *m = movers; m < movers + count; m++) {
            if (second % m->every_s == 0 && (m->silent_from == 0 || second < m->silent_from))
                report(t, m);
            if (m->turns_every > 0 && second % m->turns_every == 0) {
                double east = m->east;
                m->east = m->north;
                m->north = -east;
            }
            m->x += m->east;
            m->y += m->north;
        }
        tape_wait(t, 1);
    }
}

void told_note(void *context, airdex_query *query, const airdex_answer *answer)
{
    told *out = context;
    airdex_result result;
    *out = (told){.answer = *answer, .lacks = airdex_query_lacks(query)};
    for (uint32_t i = 0; i < COUNT(out->x) && airdex_query_result(query, i, &result); i++) {
        size_t used = strlen(out->ids);
        snprintf(out->ids + used, sizeof out->ids - used, "%s%s ", result.id,
                 airdex_query_is_only_possible(query, &result) ? "?" : "");
        out->x[i] = result.x;
        out->y[i] = result.y;
        airdex_query_motion(query, &result, &out->motion[i]);
        out->velocity_is_known[i] = airdex_result_velocity_is_known(&result);
        if (!airdex_result_uncertainty(&result, 0, &out->uncertainty_m[i]) ||
            !airdex_result_uncertainty(&result, 600000, &out->later_uncertainty_m[i]))
            out->uncertainty_m[i] = NAN;
    }
}

airdex_query *told_query(told *out, airdex_query_options options)
{
    enum { ROOM = 16, RECORD = 32 };
    static uint8_t memory[AIRDEX_QUERY_SIZE(ROOM, RECORD, true) + 4 * (size_t)AIRDEX_FEATURE_SIZE];
    airdex_query *query;
    options.max_results = options.max_results ? options.max_results : ROOM;
    options.record_size = options.record_size ? options.record_size : RECORD;
    options.answered = told_note;
    options.context = out;
    *out = (told){.answer.status = AIRDEX_BAD_CALL};
    CHECK_EQUAL(airdex_query_init(&query, memory, sizeof memory, &options), AIRDEX_OK);
    return query;
}

void fleet_answer(tape *t, airdex_query *query)
{
    static uint8_t memory[AIRDEX_CLIENT_SIZE(64)];
    airdex_client *client;
    for (; t->cycle_count > 0; t->cycle_count--)
        free(t->cycles[t->cycle_count - 1].things);
    t->bytes.size = t->slots = 0;
    tape_record(t, 2);
    CHECK(!airdex_client_init(&client, memory, sizeof memory, &(airdex_client_options){airdex_format_list()}));
    CHECK(!airdex_client_ask(client, query, 0));
    for (airdex_wake wake; airdex_client_next(client, &wake) && wake.at < t->slots;)
        airdex_client_hear(client, tape_bucket(t, wake.at), t->settings->bucket, wake.at + 1);
}
