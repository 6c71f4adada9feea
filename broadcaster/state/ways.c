/* The learned ways in the state. Moments are only ever added, and dropped when the station no longer keeps them. */
#include "broadcaster/state/database.h"

#include <math.h>

typedef struct {
    uint64_t number;
    double x, y;
    adx_moment moment;
} saved_moment;

void adx_state_collect_ways(adx_state *state, const adx_object_store *store)
{
    const adx_ways *ways = store->table.estimator.ways;
    state->moments.size = 0;
    if (!ways)
        return;
    uint64_t latest = adx_ways_latest(ways);
    for (uint64_t number = ADX_MAX(state->saved_moment, latest - ADX_MIN(latest, ADX_MOMENTS_MAX)) + 1;
         number <= latest; number++) {
        const adx_moment *moment = adx_ways_moment(ways, number);
        ADX_ASSERT(moment);
        saved_moment entry = {number, adx_space_real(&store->space, moment->at.x),
                              adx_space_real(&store->space, moment->at.y), *moment};
        adx_buffer_append(&state->moments, &entry, sizeof entry);
    }
    state->collected_moment = latest;
}

static bool write_moments(const adx_state *state)
{
    const saved_moment *entries = (const saved_moment *)(const void *)state->moments.bytes;
    sqlite3_stmt *put = prepare(state, "REPLACE INTO moments VALUES (?, ?, ?, ?, ?, ?, ?, ?)");
    sqlite3_stmt *drop = prepare(state, "DELETE FROM moments WHERE number <= ?");
    sqlite3_bind_int64(drop, 1, (int64_t)state->collected_moment - ADX_MOMENTS_MAX);
    bool fine = run_once(drop);
    for (size_t i = 0; fine && i < state->moments.size / sizeof *entries; i++) {
        const adx_moment *moment = &entries[i].moment;
        sqlite3_bind_int64(put, 1, (int64_t)entries[i].number);
        sqlite3_bind_double(put, 2, entries[i].x);
        sqlite3_bind_double(put, 3, entries[i].y);
        sqlite3_bind_double(put, 4, moment->velocity.east);
        sqlite3_bind_double(put, 5, moment->velocity.north);
        sqlite3_bind_int64(put, 6, moment->group);
        sqlite3_bind_int64(put, 7, moment->before);
        sqlite3_bind_double(put, 8, moment->since_s);
        fine = run_once(put);
    }
    sqlite3_finalize(put);
    sqlite3_finalize(drop);
    return fine;
}

static bool write_contests(const adx_state *state, const adx_buffer *models)
{
    sqlite3_stmt *put = prepare(state, "REPLACE INTO contests VALUES (?, ?, ?, ?, ?)");
    bool fine = true;
    for (size_t at = 0; at < models->size; at += sizeof(adx_feed_model)) {
        const adx_feed_model *model = (const adx_feed_model *)(const void *)(models->bytes + at);
        for (int number = 0; fine && number < ADX_CONTESTS; number++) {
            sqlite3_bind_int64(put, 1, model->feed);
            sqlite3_bind_int(put, 2, number);
            sqlite3_bind_double(put, 3, model->contests[number].straight);
            sqlite3_bind_double(put, 4, model->contests[number].forecast);
            sqlite3_bind_int64(put, 5, model->contests[number].cases);
            fine = run_once(put);
        }
    }
    sqlite3_finalize(put);
    return fine;
}

bool adx_state_write_ways(const adx_state *state, const adx_buffer *models)
{
    return (state->moments.size == 0 || write_moments(state)) && write_contests(state, models);
}

const char *adx_state_load_moment(adx_state *state, sqlite3_stmt *row)
{
    adx_object_store *store = adx_station_edit_store(state->host->station);
    adx_ways *ways = store->table.estimator.ways;
    int64_t number = sqlite3_column_int64(row, 0);
    double x = sqlite3_column_double(row, 1);
    double y = sqlite3_column_double(row, 2);
    adx_vector velocity = {sqlite3_column_double(row, 3), sqlite3_column_double(row, 4)};
    uint32_t before = (uint32_t)sqlite3_column_int64(row, 6);
    double since_s = sqlite3_column_double(row, 7);
    if (number > 0 && number < INT64_MAX / 2 && adx_ways_latest(ways) == 0)
        adx_ways_continue_from(ways, (uint64_t)number - 1);
    bool is_next = (uint64_t)number == adx_ways_latest(ways) + 1;
    bool has_time = before == 0 || (since_s >= 1 && since_s < INT32_MAX);
    if (!is_next || !has_time || !store->space_settled || !isfinite(x + y) ||
        !(adx_vector_length(velocity) < FASTEST_M_S))
        return "it is damaged";
    adx_moment moment = {adx_space_round(&store->space, x, y), adx_small_vector_of(velocity),
                         (uint32_t)sqlite3_column_int64(row, 5), before, before > 0 ? (float)since_s : 0};
    state->saved_moment = adx_ways_add(ways, &store->space, &moment);
    return NULL;
}

const char *adx_state_load_contest(adx_state *state, sqlite3_stmt *row)
{
    adx_estimator *estimator = &adx_station_edit_store(state->host->station)->table.estimator;
    uint64_t number = (uint64_t)sqlite3_column_int64(row, 1);
    adx_contest contest = {sqlite3_column_double(row, 2), sqlite3_column_double(row, 3),
                           (uint32_t)sqlite3_column_int64(row, 4)};
    if (number >= ADX_CONTESTS || !isfinite(contest.straight + contest.forecast))
        return "it is damaged";
    adx_estimator_model(estimator, (uint32_t)sqlite3_column_int64(row, 0))->contests[number] = contest;
    return NULL;
}
