#include "broadcaster/state/state.h"

#include "index_formats/air/frame.h"
#include "platform/io/clock.h"
#include "platform/io/thread.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define APPLICATION_ID 1097430136 /* "Airx" */
#define FORMAT_VERSION 2
#define TEXT_OF(number) #number
#define TEXT(number) TEXT_OF(number)

enum { PAUSE_MS = 200, FASTEST_M_S = 2000000000 };

struct adx_state {
    adx_station *station;
    sqlite3 *db;
    char *path;
    int lock;
    int version; /* Of the file as it was found. */
    uint64_t run;
    size_t configured; /* bytes of unknown boxes that came from the options */
    pthread_t thread;
    bool started;
    atomic_bool closing, failing;
    _Atomic double worst_lag_s;
    adx_buffer batch; /* each a `saved`, then its record */
};

typedef struct {
    uint32_t number;
    adx_row row;
    double x, y;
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
    /* Format 2 adds these two, and so a state of format 1 is migrated by its first save. */
    "CREATE TABLE IF NOT EXISTS tracks (number INTEGER PRIMARY KEY, time_ms INTEGER, east REAL, north REAL,"
    " basis INTEGER);"
    "CREATE TABLE IF NOT EXISTS lessons (name TEXT PRIMARY KEY, value REAL, samples INTEGER);";
// clang-format on

static bool execute(const adx_state *state, const char *sql)
{
    return sqlite3_exec(state->db, sql, NULL, NULL, NULL) == SQLITE_OK;
}

static sqlite3_stmt *prepare(const adx_state *state, const char *sql)
{
    sqlite3_stmt *statement = NULL;
    sqlite3_prepare_v2(state->db, sql, -1, &statement, NULL);
    return statement;
}

static bool run_once(sqlite3_stmt *statement)
{
    bool done = sqlite3_step(statement) == SQLITE_DONE;
    sqlite3_reset(statement);
    return done;
}

/* SQLite notices damage to its structure, and this notices damage to a row. */
static uint32_t row_check(double x, double y, int64_t time_ms, const uint8_t *record, size_t size)
{
    uint8_t bytes[24];
    uint64_t bits[2];
    memcpy(bits, (double[]){x + 0.0, y + 0.0}, sizeof bits);
    adx_store(bytes, 8, bits[0]);
    adx_store(bytes + 8, 8, bits[1]);
    adx_store(bytes + 16, 8, (uint64_t)time_ms);
    return adx_crc32c_fast(bytes, sizeof bytes) ^ adx_crc32c_fast(record, size);
}

/* ---- Loading. Each step returns NULL, or what is wrong. ---- */

static const char *each_row(adx_state *state, const char *sql, const char *(*take)(adx_state *, sqlite3_stmt *))
{
    sqlite3_stmt *statement = prepare(state, sql);
    const char *flaw = NULL;
    int status = statement ? SQLITE_ROW : sqlite3_errcode(state->db);
    while (statement && !flaw && (status = sqlite3_step(statement)) == SQLITE_ROW)
        flaw = take(state, statement);
    sqlite3_finalize(statement);
    return flaw || status == SQLITE_DONE ? flaw : sqlite3_errstr(status);
}

static const char is_new[] = "new";

static const char *check_identity(adx_state *state, sqlite3_stmt *row)
{
    state->version = sqlite3_column_int(row, 1);
    if (sqlite3_column_int(row, 0) == 0 && sqlite3_column_int(row, 2) == 0)
        return is_new;
    if (sqlite3_column_int(row, 0) != APPLICATION_ID)
        return "it is not a station's state";
    if (sqlite3_column_int(row, 1) > FORMAT_VERSION)
        return "it was written by a later release";
    const char *verdict = (const char *)sqlite3_column_text(row, 3);
    return verdict && strcmp(verdict, "ok") == 0 ? NULL : "it is damaged";
}

static const char *load_station(adx_state *state, sqlite3_stmt *row)
{
    static adx_fault fault;
    adx_station *station = state->station;
    airdex_space space = (airdex_space)sqlite3_column_int(row, 1);
    state->run = ADX_MAX(state->run, (uint64_t)sqlite3_column_int64(row, 0) + 1);
    if (space && station->space_settled && space != (airdex_space)station->options.feed.space)
        return "its objects are in the other --space";
    if (space && !adx_station_settle_space(station, space, &fault))
        return fault.text;
    station->table.categorised = sqlite3_column_int(row, 2);
    station->row_ids = sqlite3_column_int(row, 3);
    const char *names = sqlite3_column_blob(row, 4);
    size_t size = (size_t)sqlite3_column_bytes(row, 4);
    for (size_t at = 0; at < size; at += strnlen(names + at, size - at) + 1)
        adx_names_add(&station->attributes, names + at, strnlen(names + at, size - at));
    station->coverage_edited = sqlite3_column_int(row, 5);
    station->feed_mark = (uint64_t)sqlite3_column_int64(row, 6);
    station->played_ms = sqlite3_column_int64(row, 7);
    state->configured = station->unknown.size;
    return station->attributes.count > ADX_ATTRIBUTES_MAX || size > INT16_MAX / 2 ? "it is damaged" : NULL;
}

static const char *load_box(adx_state *state, sqlite3_stmt *row)
{
    double edges[4];
    for (int i = 0; i < 4; i++)
        edges[i] = sqlite3_column_double(row, i);
    const adx_buffer *known = &state->station->unknown;
    for (size_t at = 0; at < state->configured; at += sizeof edges)
        if (memcmp(known->bytes + at, (const uint8_t *)edges, sizeof edges) == 0)
            return NULL;
    adx_outcome outcome = adx_station_add_unknown(state->station, edges);
    return outcome == ADX_APPLIED      ? NULL
           : outcome == ADX_MANY_BOXES ? adx_outcome_texts[outcome].cause
                                       : "it is damaged";
}

static const char *load_object(adx_state *state, sqlite3_stmt *row)
{
    adx_station *station = state->station;
    double x = sqlite3_column_double(row, 1);
    double y = sqlite3_column_double(row, 2);
    const uint8_t *record = sqlite3_column_blob(row, 5);
    size_t size = (size_t)sqlite3_column_bytes(row, 5);
    int64_t time_ms = sqlite3_column_int64(row, 3);
    if (!station->space_settled || size > ADX_RECORD_MAX ||
        row_check(x, y, time_ms, record, size) != sqlite3_column_int64(row, 6))
        return "it is damaged";
    if (size > station->table.record_max)
        return "it holds a record that does not fit in --record";
    adx_row own = {.at = adx_space_round(&station->space, x, y), .time_ms = time_ms, .size = (uint16_t)size};
    own.flags = (uint8_t)((sqlite3_column_int(row, 4) ? ADX_ROW_PUSHED : 0) |
                          (adx_station_covers(station, own.at) ? 0 : ADX_ROW_HIDDEN));
    return adx_table_restore(&station->table, (uint32_t)sqlite3_column_int64(row, 0), &own, record) ? NULL
                                                                                                    : "it is damaged";
}

/* A track counts only if it was saved with its object's latest fix, which a station that does not estimate replaces. */
static const char *load_track(adx_state *state, sqlite3_stmt *row)
{
    adx_table *table = &state->station->table;
    uint64_t number = (uint64_t)sqlite3_column_int64(row, 0);
    double east = sqlite3_column_double(row, 2);
    double north = sqlite3_column_double(row, 3);
    if (number >= table->row_count || !(table->rows[number].flags & ADX_ROW_LIVE) ||
        table->rows[number].time_ms != sqlite3_column_int64(row, 1))
        return NULL;
    if (!(hypot(east, north) < FASTEST_M_S) || (uint64_t)sqlite3_column_int64(row, 4) >= ADX_BASES)
        return "it is damaged";
    adx_track *track = &table->tracks[number];
    track->east = (float)east;
    track->north = (float)north;
    track->basis = (uint8_t)sqlite3_column_int(row, 4);
    track->is_known = true;
    return NULL;
}

static const char *const lesson_names[] = {"factor for fixes", "factor for reports", "interval", "wrapped courses"};

enum { INTERVAL_LESSON = ADX_BASES, WRAPPING_LESSON, LESSONS };

static const char *load_lesson(adx_state *state, sqlite3_stmt *row)
{
    adx_lessons *lessons = &state->station->table.estimator.lessons;
    const char *name = (const char *)sqlite3_column_text(row, 0);
    double value = sqlite3_column_double(row, 1);
    uint32_t samples = (uint32_t)sqlite3_column_int64(row, 2);
    size_t lesson = 0;
    while (lesson < LESSONS && (!name || strcmp(name, lesson_names[lesson]) != 0))
        lesson++;
    if (lesson < LESSONS && (!(fabs(value) < INT32_MAX) || (lesson != WRAPPING_LESSON && samples > 0 && value <= 0)))
        return "it is damaged";
    if (lesson < ADX_BASES) {
        lessons->factors[lesson] = value;
        lessons->samples[lesson] = samples;
    } else if (lesson == INTERVAL_LESSON) {
        lessons->interval_s = value;
        lessons->intervals = samples;
    } else if (lesson == WRAPPING_LESSON) {
        lessons->wrapped_votes = (int32_t)value;
    }
    return NULL;
}

static const char *load(adx_state *state)
{
    if (sqlite3_open(state->path, &state->db) != SQLITE_OK)
        return sqlite3_errmsg(state->db);
    /* Closing must not write to a file that turns out to be damaged. */
    sqlite3_db_config(state->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    const char *flaw = each_row(state,
                                "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master), quick_check"
                                " FROM pragma_application_id, pragma_user_version, pragma_quick_check(1)",
                                check_identity);
    if (flaw)
        return flaw == is_new ? NULL : flaw;
    flaw = each_row(
        state, "SELECT run, space, categorised, row_ids, attributes, own_unknown, feed_mark, played_ms FROM station",
        load_station);
    if (!flaw && state->station->coverage_edited)
        flaw = each_row(state, "SELECT x0, y0, x1, y1 FROM unknown", load_box);
    if (!flaw)
        flaw = each_row(state, "SELECT number, x, y, time_ms, pushed, record, crc FROM objects ORDER BY number",
                        load_object);
    if (flaw || state->version < 2 || !adx_station_estimates(state->station))
        return flaw;
    flaw = each_row(state, "SELECT number, time_ms, east, north, basis FROM tracks", load_track);
    return flaw ? flaw : each_row(state, "SELECT name, value, samples FROM lessons", load_lesson);
}

adx_state *adx_state_open(const char *folder, adx_station *station, uint64_t *run, bool peek, adx_fault *fault)
{
    adx_state *state = adx_alloc(1, sizeof *state);
    size_t size = strlen(folder) + sizeof "./"
                                          "/state.db";
    state->station = station;
    state->run = *run;
    state->path = adx_alloc(size, 1);
    snprintf(state->path, size, "%s%s/state.db", strncmp(folder, "file:", 5) == 0 ? "./" : "", folder);
    bool made = mkdir(folder, 0777) == 0 || errno == EEXIST;
    state->lock = made ? open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    const char *flaw = NULL;
    if (state->lock < 0 || (!peek && flock(state->lock, LOCK_EX | LOCK_NB) != 0)) {
        adx_fault_set(fault, "--state %s: %s", folder,
                      errno == EWOULDBLOCK ? "another station is using this folder" : strerror(errno));
    } else if ((flaw = peek && access(state->path, F_OK) != 0 ? NULL : load(state))) {
        adx_fault_set(fault, "%s: %s. The file is left as it is; move it away to start afresh", state->path, flaw);
    } else {
        *run = state->run;
        return state;
    }
    adx_state_close(state);
    return NULL;
}

/* ---- Saving ---- */

typedef struct {
    adx_buffer attributes, unknown;
    int space;
    bool due, categorised, row_ids, own_unknown;
    int64_t played_ms;
    adx_lessons lessons;
} settings;

/* Copies out under one lock, so that the rows and what they depend on are of one moment. */
static void collect(adx_state *state, settings *s)
{
    adx_station *station = state->station;
    adx_table *table = &station->table;
    state->batch.size = 0;
    pthread_mutex_lock(&station->lock);
    for (adx_row *row = table->rows; row < adx_table_end(table); row++) {
        if (!(row->flags & ADX_ROW_UNSAVED))
            continue;
        row->flags &= (uint8_t)~ADX_ROW_UNSAVED;
        saved entry = {(uint32_t)(row - table->rows), *row, adx_space_real(&station->space, row->at.x),
                       adx_space_real(&station->space, row->at.y)};
        if (adx_station_estimates(station) && (row->flags & ADX_ROW_LIVE))
            entry.track = table->tracks[entry.number];
        adx_buffer_append(&state->batch, &entry, sizeof entry);
        if (row->size > 0)
            adx_buffer_append(&state->batch, adx_table_record(table, row), row->size);
    }
    *s = (settings){.space = !station->space_settled ? 0
                             : station->space.half   ? AIRDEX_GLOBE
                                                     : AIRDEX_PLANE,
                    .played_ms = station->played_ms,
                    .lessons = table->estimator.lessons,
                    .due = station->unsaved,
                    .categorised = table->categorised,
                    .row_ids = station->row_ids,
                    .own_unknown = station->coverage_edited};
    adx_buffer_append(&s->attributes, station->attributes.text.bytes, station->attributes.text.size);
    if (s->due && s->own_unknown)
        adx_buffer_append(&s->unknown, station->unknown.bytes, station->unknown.size);
    station->unsaved = false;
    pthread_mutex_unlock(&station->lock);
}

static bool write_settings(const adx_state *state, const settings *s)
{
    sqlite3_stmt *station = prepare(state, "REPLACE INTO station VALUES (1, ?, ?, ?, ?, ?, ?, ?, ?)");
    sqlite3_stmt *box = prepare(state, "INSERT INTO unknown VALUES (?, ?, ?, ?)");
    sqlite3_bind_int64(station, 1, (int64_t)state->run);
    sqlite3_bind_int64(station, 7, (int64_t)state->station->feed_mark);
    sqlite3_bind_int64(station, 8, s->played_ms);
    sqlite3_bind_int(station, 2, s->space);
    sqlite3_bind_int(station, 3, s->categorised);
    sqlite3_bind_int(station, 4, s->row_ids);
    sqlite3_bind_blob(station, 5, s->attributes.bytes, (int)s->attributes.size, SQLITE_STATIC);
    sqlite3_bind_int(station, 6, s->own_unknown);
    bool fine = run_once(station) && (!s->due || execute(state, "DELETE FROM unknown"));
    const double *edges = (const double *)(const void *)s->unknown.bytes;
    for (size_t i = 0; fine && i < s->unknown.size / sizeof *edges; i++) {
        sqlite3_bind_double(box, (int)(i % 4) + 1, edges[i]);
        fine = i % 4 < 3 || run_once(box);
    }
    sqlite3_finalize(station);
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
        sqlite3_stmt *statement = entry.row.flags & ADX_ROW_LIVE ? put : drop;
        sqlite3_bind_int64(statement, 1, entry.number);
        if (statement == put) {
            sqlite3_bind_double(put, 2, entry.x);
            sqlite3_bind_double(put, 3, entry.y);
            sqlite3_bind_int64(put, 4, entry.row.time_ms);
            sqlite3_bind_int(put, 5, (entry.row.flags & ADX_ROW_PUSHED) != 0);
            sqlite3_bind_blob(put, 6, record, entry.row.size, SQLITE_STATIC);
            sqlite3_bind_int64(put, 7, row_check(entry.x, entry.y, entry.row.time_ms, record, entry.row.size));
        }
        fine = run_once(statement);
    }
    sqlite3_finalize(put);
    sqlite3_finalize(drop);
    return fine;
}

static bool write_lessons(const adx_state *state, const adx_lessons *lessons)
{
    const double values[LESSONS] = {lessons->factors[0], lessons->factors[1], lessons->interval_s,
                                    lessons->wrapped_votes};
    const uint32_t samples[LESSONS] = {lessons->samples[0], lessons->samples[1], lessons->intervals, 0};
    sqlite3_stmt *put = prepare(state, "REPLACE INTO lessons VALUES (?, ?, ?)");
    bool fine = true;
    for (size_t i = 0; fine && i < LESSONS; i++) {
        sqlite3_bind_text(put, 1, lesson_names[i], -1, SQLITE_STATIC);
        sqlite3_bind_double(put, 2, values[i]);
        sqlite3_bind_int64(put, 3, samples[i]);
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
        sqlite3_stmt *statement = entry.track.is_known ? put : drop;
        sqlite3_bind_int64(statement, 1, entry.number);
        if (statement == put) {
            sqlite3_bind_int64(put, 2, entry.row.time_ms);
            sqlite3_bind_double(put, 3, entry.track.east);
            sqlite3_bind_double(put, 4, entry.track.north);
            sqlite3_bind_int(put, 5, entry.track.basis);
        }
        fine = run_once(statement);
    }
    sqlite3_finalize(put);
    sqlite3_finalize(drop);
    return fine;
}

static bool write_estimates(const adx_state *state, const settings *s)
{
    return !adx_station_estimates(state->station) || (write_lessons(state, &s->lessons) && write_tracks(state));
}

static void put_back(adx_state *state)
{
    adx_station *station = state->station;
    saved entry;
    pthread_mutex_lock(&station->lock);
    for (size_t at = 0; at < state->batch.size; at += sizeof entry + entry.row.size) {
        memcpy(&entry, state->batch.bytes + at, sizeof entry);
        station->table.rows[entry.number].flags |= ADX_ROW_UNSAVED;
    }
    station->unsaved = true;
    pthread_mutex_unlock(&station->lock);
}

static bool save(adx_state *state, bool first)
{
    settings s;
    collect(state, &s);
    bool fine =
        !first || execute(state, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA cache_size = -16000");
    if (first || s.due || state->batch.size > 0)
        fine = fine && execute(state, "BEGIN") && (!first || execute(state, schema)) && write_settings(state, &s) &&
               write_rows(state) && write_estimates(state, &s) && execute(state, "COMMIT");
    if (!fine && !state->failing)
        adx_log("%s: cannot save: %s%s%s. The file keeps its last whole state, and the station tries again",
                state->path, sqlite3_errmsg(state->db), sqlite3_system_errno(state->db) ? ": " : "",
                sqlite3_system_errno(state->db) ? strerror(sqlite3_system_errno(state->db)) : "");
    if (fine && state->failing)
        adx_log("%s: saved again", state->path);
    if (!fine) {
        execute(state, "ROLLBACK");
        put_back(state);
    }
    state->failing = !fine;
    adx_buffer_free(&s.attributes);
    adx_buffer_free(&s.unknown);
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
    free(state->path);
    free(state);
    return whole;
}
