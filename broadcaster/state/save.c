/* Writes what has changed, in a thread of its own. */
#include "broadcaster/state/database.h"
#include "platform/io/clock.h"
#include "platform/io/thread.h"

#include <stdlib.h>
#include <unistd.h>

#define TEXT_OF(number) #number
#define TEXT(number) TEXT_OF(number)

enum { PAUSE_MS = 200 };

typedef struct {
    uint32_t number;
    adx_row row;
    adx_owner owner;
    double x, y;     /* They are 0 while it has had no fix. */
    adx_track track; /* It is zeroed unless the station estimates. */
} saved;

// clang-format off
static const char schema[] =
    "PRAGMA application_id = " TEXT(APPLICATION_ID) "; PRAGMA user_version = " TEXT(FORMAT_VERSION) ";"
    "CREATE TABLE IF NOT EXISTS station (one INTEGER PRIMARY KEY, run INTEGER, space INTEGER, categorised INTEGER,"
    " row_ids INTEGER, attributes BLOB, own_unknown INTEGER, feed_mark INTEGER, played_ms INTEGER);"
    "CREATE TABLE IF NOT EXISTS unknown (x0 REAL, y0 REAL, x1 REAL, y1 REAL);"
    "CREATE TABLE IF NOT EXISTS objects (number INTEGER PRIMARY KEY, x REAL, y REAL, time_ms INTEGER, pushed INTEGER,"
    " record BLOB, crc INTEGER);"
    /* Format 2 adds these, and so a state of format 1 is migrated by its first save. It also lets `pushed` be any
     * adx_owner, and x and y be NULL while an object has had no fix. */
    "CREATE TABLE IF NOT EXISTS tracks (number INTEGER PRIMARY KEY, time_ms INTEGER, east REAL, north REAL,"
    " basis INTEGER);"
    /* Nothing is written to `lessons`, but the release that first had format 2 needs the table. It ignores `id_kinds` and `models`. */
    "CREATE TABLE IF NOT EXISTS id_kinds (one INTEGER PRIMARY KEY, mmsi_lengths INTEGER, other_lengths INTEGER);"
    "CREATE TABLE IF NOT EXISTS lessons (name TEXT PRIMARY KEY, value REAL, samples INTEGER);"
    "CREATE TABLE IF NOT EXISTS models (feed INTEGER PRIMARY KEY, factor REAL, steps INTEGER, wrapped INTEGER,"
    " errors BLOB);"
    "CREATE TABLE IF NOT EXISTS deletes (until_ms INTEGER, id TEXT, time_ms INTEGER, PRIMARY KEY (until_ms, id))"
    " WITHOUT ROWID;"
    /* These are for --ways. Earlier releases ignore them. */
    "CREATE TABLE IF NOT EXISTS moments (number INTEGER PRIMARY KEY, x REAL, y REAL, east REAL, north REAL,"
    " line INTEGER, before INTEGER, since REAL);"
    "CREATE TABLE IF NOT EXISTS contests (feed INTEGER, number INTEGER, straight REAL, forecast REAL, cases INTEGER,"
    " PRIMARY KEY (feed, number));";
// clang-format on

typedef struct {
    adx_buffer attributes, unknown, deletes;
    uint64_t run, feed_mark;
    int space;
    bool due, categorised, row_ids, own_unknown;
    adx_id_kinds id_kinds;
    int64_t played_ms;
    adx_buffer models; /* Each an adx_feed_model. */
} settings;

/* Copies out under one lock, so that the rows and what they depend on are of one moment. */
static void collect(adx_state *state, settings *s)
{
    adx_station *station = adx_host_lock(state->host);
    adx_object_store *store = adx_station_edit_store(station);
    const adx_playback *playback = adx_station_playback(station);
    adx_table *table = &store->table;
    state->batch.size = 0;
    for (adx_row *row = table->rows; row < adx_table_end(table); row++) {
        if (!(row->flags & ADX_ROW_UNSAVED))
            continue;
        row->flags &= (uint8_t)~ADX_ROW_UNSAVED;
        saved entry = {(uint32_t)(row - table->rows), *row, adx_table_owner(table, row)};
        if (adx_is_somewhere(row->at)) {
            entry.x = adx_space_real(&store->space, row->at.x);
            entry.y = adx_space_real(&store->space, row->at.y);
        }
        if (adx_config_estimates(state->host->config) && (row->flags & ADX_ROW_LIVE))
            entry.track = table->tracks[entry.number];
        adx_buffer_append(&state->batch, &entry, sizeof entry);
        if (row->size > 0)
            adx_buffer_append(&state->batch, adx_table_record(table, row), row->size);
    }
    *s = (settings){.space = (int)adx_store_space(store),
                    .deletes = store->deletes.unsaved,
                    .run = state->run + adx_station_status_of(station).later_runs,
                    .feed_mark = playback->feed_mark,
                    .played_ms = playback->played_ms,

                    .due = store->unsaved,
                    .categorised = table->categorised,
                    .row_ids = store->row_ids,
                    .id_kinds = store->id_kinds,
                    .own_unknown = store->coverage_edited};
    adx_buffer_append(&s->attributes, store->attributes.text.bytes, store->attributes.text.size);
    adx_buffer_append(&s->models, table->estimator.models, table->estimator.model_count * sizeof(adx_feed_model));
    adx_state_collect_ways(state, store);
    if (s->due && s->own_unknown)
        adx_buffer_append(&s->unknown, store->unknown.bytes, store->unknown.size);
    store->deletes.unsaved = (adx_buffer){0};
    store->unsaved = false;
    adx_host_unlock(state->host);
}

static bool write_settings(const adx_state *state, const settings *s)
{
    sqlite3_stmt *station = prepare(state, "REPLACE INTO station VALUES (1, ?, ?, ?, ?, ?, ?, ?, ?)");
    sqlite3_stmt *box = prepare(state, "INSERT INTO unknown VALUES (?, ?, ?, ?)");
    sqlite3_bind_int64(station, 1, (int64_t)s->run);
    sqlite3_bind_int64(station, 7, (int64_t)s->feed_mark);
    sqlite3_bind_int64(station, 8, s->played_ms);
    sqlite3_bind_int(station, 2, s->space);
    sqlite3_bind_int(station, 3, s->categorised);
    sqlite3_bind_int(station, 4, s->row_ids);
    sqlite3_bind_blob(station, 5, s->attributes.bytes, (int)s->attributes.size, SQLITE_STATIC);
    sqlite3_bind_int(station, 6, s->own_unknown);
    sqlite3_stmt *kinds = prepare(state, "REPLACE INTO id_kinds VALUES (1, ?, ?)");
    sqlite3_bind_int(kinds, 1, s->id_kinds.mmsi_lengths);
    sqlite3_bind_int(kinds, 2, s->id_kinds.other_lengths);
    bool fine = run_once(station) && run_once(kinds) && (!s->due || execute(state, "DELETE FROM unknown"));
    const double *edges = (const double *)(const void *)s->unknown.bytes;
    for (size_t i = 0; fine && i < s->unknown.size / sizeof *edges; i++) {
        sqlite3_bind_double(box, (int)(i % 4) + 1, edges[i]);
        fine = i % 4 < 3 || run_once(box);
    }
    sqlite3_finalize(station);
    sqlite3_finalize(kinds);
    sqlite3_finalize(box);
    return fine;
}

static bool write_rows(const adx_state *state)
{
    sqlite3_stmt *put = prepare(state, "REPLACE INTO objects VALUES (?, ?, ?, ?, ?, ?, ?)");
    sqlite3_stmt *drop = prepare(state, "DELETE FROM objects WHERE number = ?");
    bool fine = true;
    saved entry;
    for (size_t at = 0; fine && at < state->batch.size; at += sizeof entry + entry.row.size) {
        memcpy(&entry, state->batch.bytes + at, sizeof entry);
        const uint8_t *record = state->batch.bytes + at + sizeof entry;
        ADX_ASSERT(at + sizeof entry + entry.row.size <= state->batch.size);
        sqlite3_stmt *statement = entry.row.flags & ADX_ROW_LIVE ? put : drop;
        sqlite3_bind_int64(statement, 1, entry.number);
        if (statement == put) {
            sqlite3_bind_double(put, 2, entry.x);
            sqlite3_bind_double(put, 3, entry.y);
            sqlite3_bind_int64(put, 4, entry.row.time_ms);
            for (int column = 2; column <= 3 && !adx_is_somewhere(entry.row.at); column++)
                sqlite3_bind_null(put, column);
            sqlite3_bind_int64(put, 5, (int64_t)entry.owner);
            sqlite3_bind_blob(put, 6, record, entry.row.size, SQLITE_STATIC);
            sqlite3_bind_int64(put, 7, row_check(entry.x, entry.y, entry.row.time_ms, record, entry.row.size));
        }
        fine = run_once(statement);
    }
    sqlite3_finalize(put);
    sqlite3_finalize(drop);
    return fine;
}

static bool write_models(const adx_state *state, const adx_buffer *models)
{
    sqlite3_stmt *put = prepare(state, "REPLACE INTO models VALUES (?, ?, ?, ?, ?)");
    bool fine = true;
    for (size_t at = 0; fine && at < models->size; at += sizeof(adx_feed_model)) {
        const adx_feed_model *model = (const adx_feed_model *)(const void *)(models->bytes + at);
        uint8_t errors[STORED_ERRORS_SIZE];
        for (size_t i = 0; i < STORED_COUNTS; i++)
            adx_store(errors + 4 * i, 4,
                      model->errors.counts[i / (ADX_TRUST_CODE_MAX + 1)].samples[i % (ADX_TRUST_CODE_MAX + 1)]);
        sqlite3_bind_int64(put, 1, model->feed);
        sqlite3_bind_double(put, 2, model->factor);
        sqlite3_bind_int64(put, 3, model->factor_steps);
        sqlite3_bind_int(put, 4, model->wrapped_votes);
        sqlite3_bind_blob(put, 5, errors, sizeof errors, SQLITE_STATIC);
        fine = run_once(put);
    }
    sqlite3_finalize(put);
    return fine;
}

static bool write_tracks(const adx_state *state)
{
    sqlite3_stmt *put = prepare(state, "REPLACE INTO tracks VALUES (?, ?, ?, ?, ?)");
    sqlite3_stmt *drop = prepare(state, "DELETE FROM tracks WHERE number = ?");
    bool fine = true;
    saved entry;
    for (size_t at = 0; fine && at < state->batch.size; at += sizeof entry + entry.row.size) {
        memcpy(&entry, state->batch.bytes + at, sizeof entry);
        sqlite3_stmt *statement = (entry.row.flags & ADX_ROW_LIVE) && entry.track.basis != ADX_NO_BASIS ? put : drop;
        sqlite3_bind_int64(statement, 1, entry.number);
        if (statement == put) {
            sqlite3_bind_int64(put, 2, entry.row.time_ms);
            sqlite3_bind_double(put, 3, entry.track.velocity.east);
            sqlite3_bind_double(put, 4, entry.track.velocity.north);
            sqlite3_bind_int(put, 5, entry.track.basis == ADX_FROM_FIXES ? ADX_FROM_FIXES : ADX_FROM_REPORT);
        }
        fine = run_once(statement);
    }
    sqlite3_finalize(put);
    sqlite3_finalize(drop);
    return fine;
}

static bool write_estimates(const adx_state *state, const settings *s)
{
    if (!adx_config_estimates(state->host->config))
        return true;
    return write_models(state, &s->models) && write_tracks(state) && adx_state_write_ways(state, &s->models);
}

static bool write_deletes(const adx_state *state, const adx_buffer *deletes)
{
    if (deletes->size == 0)
        return true;
    sqlite3_stmt *put = prepare(state, "REPLACE INTO deletes VALUES (?, ?, ?)");
    sqlite3_stmt *drop = prepare(state, "DELETE FROM deletes WHERE until_ms < ?");
    sqlite3_bind_int64(drop, 1, adx_wall_ms());
    bool fine = run_once(drop);
    for (size_t at = 0; fine && at < deletes->size;) {
        adx_delete entry;
        const char *id = (const char *)deletes->bytes + at + sizeof entry;
        memcpy(&entry, deletes->bytes + at, sizeof entry);
        sqlite3_bind_int64(put, 1, entry.until_ms);
        sqlite3_bind_text(put, 2, id, -1, SQLITE_STATIC);
        sqlite3_bind_int64(put, 3, entry.time_ms);
        fine = run_once(put);
        at += sizeof entry + strlen(id) + 1;
    }
    sqlite3_finalize(put);
    sqlite3_finalize(drop);
    return fine;
}

static void put_back(adx_state *state, const settings *s)
{
    adx_object_store *store = adx_station_edit_store(adx_host_lock(state->host));
    saved entry;
    for (size_t at = 0; at < state->batch.size; at += sizeof entry + entry.row.size) {
        memcpy(&entry, state->batch.bytes + at, sizeof entry);
        store->table.rows[entry.number].flags |= ADX_ROW_UNSAVED;
    }
    adx_buffer_append(&store->deletes.unsaved, s->deletes.bytes, s->deletes.size);
    store->unsaved = true;
    adx_host_unlock(state->host);
}

static bool save(adx_state *state, bool first)
{
    settings s;
    collect(state, &s);
    bool fine =
        !first || execute(state, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA cache_size = -16000");
    if (first || s.due || state->batch.size > 0 || s.deletes.size > 0 || state->moments.size > 0)
        fine = fine && execute(state, "BEGIN") && (!first || execute(state, schema)) && write_settings(state, &s) &&
               write_rows(state) && write_estimates(state, &s) && write_deletes(state, &s.deletes) &&
               execute(state, "COMMIT");
    if (!fine && !state->failing)
        adx_log("%s: cannot save: %s%s%s. The file keeps its last whole state, and the station tries again",
                state->path, sqlite3_errmsg(state->db), sqlite3_system_errno(state->db) ? ": " : "",
                sqlite3_system_errno(state->db) ? strerror(sqlite3_system_errno(state->db)) : "");
    if (fine && state->failing)
        adx_log("%s: saved again", state->path);
    if (!fine) {
        execute(state, "ROLLBACK");
        put_back(state, &s);
    }
    if (fine)
        state->saved_moment = state->collected_moment;
    state->failing = !fine;
    adx_buffer_free(&s.attributes);
    adx_buffer_free(&s.unknown);
    adx_buffer_free(&s.models);
    adx_buffer_free(&s.deletes);
    return fine;
}

static void *write_behind(void *context)
{
    adx_state *state = context;
    bool first = true;
    double collected_s = adx_seconds();
    for (bool last = false; !last;) {
        last = state->closing;
        double began_s = adx_seconds();
        if (save(state, first)) {
            first = false;
            state->worst_lag_s = ADX_MAX(state->worst_lag_s, adx_seconds() - collected_s);
            collected_s = began_s;
        }
        for (unsigned i = 0; i < PAUSE_MS / 10 && !state->closing; i++)
            usleep(10000);
    }
    return NULL;
}

bool adx_state_start(adx_state *state, adx_fault *fault)
{
    sqlite3_db_config(state->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);
    ADX_ASSERT(!state->started && state->lock >= 0);
    state->started = adx_thread_start(&state->thread, write_behind, state, fault);
    return state->started;
}

bool adx_state_failing(const adx_state *state)
{
    return state->failing;
}

double adx_state_worst_lag_s(const adx_state *state)
{
    return state->worst_lag_s;
}

bool adx_state_close(adx_state *state)
{
    state->closing = true;
    if (state->started)
        pthread_join(state->thread, NULL);
    bool whole = !state->failing;
    if (!whole)
        adx_log("%s: the latest changes were not saved", state->path);
    sqlite3_close(state->db);
    if (state->lock >= 0)
        close(state->lock);
    adx_buffer_free(&state->batch);
    adx_buffer_free(&state->moments);
    free(state->path);
    free(state);
    return whole;
}
