/* Opens the state and loads it. Each step returns NULL, or what is wrong. */
#include "broadcaster/state/database.h"
#include "platform/io/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BUSY_MS = 1000, LOCK_PATIENCE_S = 2 };

/* Loading comes before any other thread has begun, so it takes no lock. */
static adx_object_store *store_of(const adx_state *state)
{
    return adx_station_edit_store(state->host->station);
}

static const char *each_row(adx_state *state, const char *sql, const char *(*take)(adx_state *, sqlite3_stmt *))
{
    sqlite3_stmt *statement = prepare(state, sql);
    const char *flaw = NULL;
    int status = statement ? SQLITE_ROW : sqlite3_errcode(state->db);
    while (statement && !flaw && (status = sqlite3_step(statement)) == SQLITE_ROW)
        flaw = take(state, statement);
    sqlite3_finalize(statement);
    state->status = flaw || status == SQLITE_DONE ? SQLITE_OK : status;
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
    adx_object_store *store = store_of(state);
    airdex_space space = (airdex_space)sqlite3_column_int(row, 1);
    state->run = ADX_MAX(state->run, (uint64_t)sqlite3_column_int64(row, 0) + 1);
    if (space && store->space_settled && space != (airdex_space)state->host->options.feed.space)
        return "its objects are in the other --space";
    if (space && !adx_host_settle_space(state->host, space, &fault))
        return fault.text;
    store->table.categorised = sqlite3_column_int(row, 2);
    store->row_ids = sqlite3_column_int(row, 3);
    const char *names = sqlite3_column_blob(row, 4);
    size_t size = (size_t)sqlite3_column_bytes(row, 4);
    for (size_t at = 0; at < size; at += strnlen(names + at, size - at) + 1)
        adx_names_add(&store->attributes, names + at, strnlen(names + at, size - at));
    store->coverage_edited = sqlite3_column_int(row, 5);
    adx_station_resume(state->host->station, (uint64_t)sqlite3_column_int64(row, 6), sqlite3_column_int64(row, 7));
    state->configured = store->unknown.size;
    return store->attributes.count > ADX_ATTRIBUTES_MAX || size > INT16_MAX / 2 ? "it is damaged" : NULL;
}

static const char *load_box(adx_state *state, sqlite3_stmt *row)
{
    double edges[4];
    for (int i = 0; i < 4; i++)
        edges[i] = sqlite3_column_double(row, i);
    const adx_buffer *known = &store_of(state)->unknown;
    for (size_t at = 0; at < state->configured; at += sizeof edges)
        if (memcmp(known->bytes + at, (const uint8_t *)edges, sizeof edges) == 0)
            return NULL;
    adx_outcome outcome = adx_store_add_unknown(store_of(state), edges);
    return outcome == ADX_APPLIED ? NULL : outcome == ADX_MANY_BOXES ? adx_outcome_causes[outcome] : "it is damaged";
}

static const char *load_object(adx_state *state, sqlite3_stmt *row)
{
    adx_object_store *store = store_of(state);
    double x = sqlite3_column_double(row, 1);
    double y = sqlite3_column_double(row, 2);
    const uint8_t *record = sqlite3_column_blob(row, 5);
    size_t size = (size_t)sqlite3_column_bytes(row, 5);
    int64_t time_ms = sqlite3_column_int64(row, 3);
    bool has_fix = sqlite3_column_type(row, 1) != SQLITE_NULL;
    if ((has_fix && !store->space_settled) || size > ADX_RECORD_MAX ||
        row_check(x, y, time_ms, record, size) != sqlite3_column_int64(row, 6))
        return "it is damaged";
    if (size > store->table.record_max)
        return "it holds a record that does not fit in --record";
    adx_row own = {
        .at = has_fix ? adx_space_round(&store->space, x, y) : ADX_NOWHERE, .time_ms = time_ms, .size = (uint16_t)size};
    own.flags = has_fix && adx_store_covers(store, own.at) ? 0 : ADX_ROW_HIDDEN;
    adx_owner owner = (adx_owner)sqlite3_column_int64(row, 4);
    return adx_table_restore(&store->table, (uint32_t)sqlite3_column_int64(row, 0), &own, owner, record)
               ? NULL
               : "it is damaged";
}

static const char *load_delete(adx_state *state, sqlite3_stmt *row)
{
    const char *id = (const char *)sqlite3_column_text(row, 0);
    adx_delete entry = {sqlite3_column_int64(row, 1), sqlite3_column_int64(row, 2)};
    int64_t now_ms = adx_station_now_ms(state->host->station);
    if (id && entry.until_ms > now_ms && entry.until_ms <= now_ms + ADX_DELETE_KEPT_MS)
        adx_deletes_add(&store_of(state)->deletes, id, entry);
    return NULL;
}

/* Names can be taken back only between runs, since a client keeps those that it has heard. */
static void free_unused_attributes(adx_object_store *store)
{
    adx_names all = store->attributes;
    bool is_used[ADX_ATTRIBUTES_MAX];
    adx_table_drop_unused_fields(&store->table, all.count, is_used);
    store->attributes = (adx_names){0};
    for (uint32_t i = 0; i < all.count; i++)
        if (is_used[i])
            adx_names_add(&store->attributes, adx_names_get(&all, i), strlen(adx_names_get(&all, i)));
    adx_names_free(&all);
}

/* A track counts only if it was saved with its object's latest fix, which a station that does not estimate replaces. */
static const char *load_track(adx_state *state, sqlite3_stmt *row)
{
    adx_table *table = &store_of(state)->table;
    uint64_t number = (uint64_t)sqlite3_column_int64(row, 0);
    double east = sqlite3_column_double(row, 2);
    double north = sqlite3_column_double(row, 3);
    if (number >= table->row_count || !(table->rows[number].flags & ADX_ROW_LIVE) ||
        table->rows[number].time_ms != sqlite3_column_int64(row, 1))
        return NULL;
    if (!(hypot(east, north) < FASTEST_M_S) || (uint64_t)sqlite3_column_int64(row, 4) > ADX_FROM_REPORT)
        return "it is damaged";
    adx_track *track = &table->tracks[number];
    track->velocity = (adx_small_vector){(float)east, (float)north};
    track->basis = (uint8_t)sqlite3_column_int(row, 4);
    if (track->basis == ADX_FROM_FIXES)
        track->made = track->velocity;
    return NULL;
}

/* A state without models has what was learned from all feeds together. The main feed takes that over. */
static const char *load_common_model(adx_state *state, sqlite3_stmt *row)
{
    adx_feed_model *model = adx_estimator_model(&store_of(state)->table.estimator, adx_feed_of_owner(ADX_MAIN_FEED));
    const char *name = (const char *)sqlite3_column_text(row, 0);
    double value = sqlite3_column_double(row, 1);
    bool is_factor = name && strcmp(name, "factor for fixes") == 0;
    if (!(fabs(value) < INT32_MAX) || (is_factor && value <= 0))
        return "it is damaged";
    if (is_factor) {
        model->factor = fmin(value, 1);
        model->factor_steps = (uint32_t)sqlite3_column_int64(row, 2);
    } else if (name && strcmp(name, "wrapped courses") == 0) {
        model->wrapped_votes = (int32_t)value;
    }
    return NULL;
}

static const char *load_model(adx_state *state, sqlite3_stmt *row)
{
    const uint8_t *errors = sqlite3_column_blob(row, 4);
    double factor = sqlite3_column_double(row, 1);
    if (!(factor > 0 && factor <= 1) || sqlite3_column_bytes(row, 4) != STORED_ERRORS_SIZE)
        return "it is damaged";
    adx_feed_model *model =
        adx_estimator_model(&store_of(state)->table.estimator, (uint32_t)sqlite3_column_int64(row, 0));
    model->factor = factor;
    model->factor_steps = (uint32_t)sqlite3_column_int64(row, 2);
    model->wrapped_votes = sqlite3_column_int(row, 3);
    for (size_t i = 0; i < STORED_COUNTS; i++) {
        adx_error_counts *counts = &model->errors.counts[i / (ADX_TRUST_CODE_MAX + 1)];
        uint32_t samples = adx_load32(errors + 4 * i, 4);
        if (samples > INT32_MAX - counts->total)
            return "it is damaged";
        counts->samples[i % (ADX_TRUST_CODE_MAX + 1)] = samples;
        counts->total += samples;
    }
    return NULL;
}

static bool has_table(const adx_state *state, const char *name)
{
    return sqlite3_table_column_metadata(state->db, NULL, name, NULL, NULL, NULL, NULL, NULL, NULL) == SQLITE_OK;
}

static const char *load_id_kinds(adx_state *state, sqlite3_stmt *row)
{
    store_of(state)->id_kinds =
        (adx_id_kinds){(uint8_t)sqlite3_column_int(row, 0), (uint8_t)sqlite3_column_int(row, 1)};
    return NULL;
}

/* Errors that were learned with ways are too small for straight lines, so a station without ways learns them afresh. */
static const char *load_ways(adx_state *state)
{
    adx_estimator *estimator = &store_of(state)->table.estimator;
    if (!has_table(state, "contests"))
        return NULL;
    const char *flaw =
        each_row(state, "SELECT feed, number, straight, forecast, cases FROM contests", adx_state_load_contest);
    if (flaw)
        return flaw;
    if (estimator->ways)
        return each_row(state, "SELECT number, x, y, east, north, line, before, since FROM moments ORDER BY number",
                        adx_state_load_moment);
    for (size_t i = 0; i < estimator->model_count; i++)
        adx_feed_model_forget_ways(&estimator->models[i]);
    return NULL;
}

static const char *load_estimates(adx_state *state)
{
    const char *flaw = each_row(state, "SELECT number, time_ms, east, north, basis FROM tracks", load_track);
    if (!flaw)
        flaw = each_row(state, "SELECT name, value, samples FROM lessons", load_common_model);
    if (flaw || !has_table(state, "models"))
        return flaw;
    flaw = each_row(state, "SELECT feed, factor, steps, wrapped, errors FROM models", load_model);
    return flaw ? flaw : load_ways(state);
}

/* Without room on the disk, SQLite cannot make the file through which it shares its log. It needs none if it has the
 * database to itself. */
static const char *open_database(adx_state *state, bool is_exclusive)
{
    sqlite3_close(state->db);
    if (sqlite3_open(state->path, &state->db) != SQLITE_OK) {
        state->status = sqlite3_errcode(state->db);
        return sqlite3_errmsg(state->db);
    }
    /* Closing must not write to a file that turns out to be damaged. */
    sqlite3_db_config(state->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    sqlite3_busy_timeout(state->db, BUSY_MS);
    if (is_exclusive)
        execute(state, "PRAGMA locking_mode = EXCLUSIVE");
    return each_row(state,
                    "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master), quick_check"
                    " FROM pragma_application_id, pragma_user_version, pragma_quick_check(1)",
                    check_identity);
}

static const char *await_database(adx_state *state)
{
    const char *flaw = open_database(state, false);
    if (state->status == SQLITE_BUSY)
        adx_log("%s: another program has it locked; waiting", state->path);
    while (state->status == SQLITE_BUSY && !adx_stopping())
        flaw = open_database(state, false);
    bool may_lack_room =
        state->status == SQLITE_FULL || state->status == SQLITE_IOERR || state->status == SQLITE_CANTOPEN;
    return may_lack_room ? open_database(state, true) : flaw;
}

static const char *load(adx_state *state)
{
    struct stat about;
    if (stat(state->path, &about) == 0 && about.st_size == 0)
        adx_log("warning: %s is empty, so the station starts without the objects that it may have had", state->path);
    const char *flaw = await_database(state);
    if (flaw)
        return flaw == is_new ? NULL : flaw;
    flaw = each_row(
        state, "SELECT run, space, categorised, row_ids, attributes, own_unknown, feed_mark, played_ms FROM station",
        load_station);

    if (!flaw && store_of(state)->coverage_edited)
        flaw = each_row(state, "SELECT x0, y0, x1, y1 FROM unknown", load_box);
    if (!flaw)
        flaw = each_row(state, "SELECT number, x, y, time_ms, pushed, record, crc FROM objects ORDER BY number",
                        load_object);
    if (!flaw)
        free_unused_attributes(store_of(state));
    if (!flaw && has_table(state, "id_kinds"))
        flaw = each_row(state, "SELECT mmsi_lengths, other_lengths FROM id_kinds", load_id_kinds);
    if (!flaw && state->version >= 2)
        flaw = each_row(state, "SELECT id, time_ms, until_ms FROM deletes ORDER BY until_ms", load_delete);
    ADX_ASSERT(flaw || store_of(state)->table.objects <= store_of(state)->table.row_count);
    if (flaw || state->version < 2 || !adx_config_estimates(state->host->config))
        return flaw;
    return load_estimates(state);
}

/* The station before this one may still be making its last save. */
static bool lock_folder(int folder)
{
    double deadline_s = adx_seconds() + LOCK_PATIENCE_S;
    while (flock(folder, LOCK_EX | LOCK_NB) != 0) {
        int error = errno;
        bool goes_on = error == EWOULDBLOCK && adx_seconds() < deadline_s && adx_sleep(0.05);
        errno = error;
        if (!goes_on)
            return false;
    }
    return true;
}

static bool is_damage(const adx_state *state, const char *flaw)
{
    if (state->status != SQLITE_OK)
        return state->status == SQLITE_CORRUPT || state->status == SQLITE_NOTADB || state->status == SQLITE_ERROR;
    return strcmp(flaw, "it is damaged") == 0 || strcmp(flaw, "it is not a station's state") == 0;
}

adx_state *adx_state_open(const char *folder, adx_host *host, uint64_t *run, bool peek, adx_fault *fault)
{
    adx_state *state = adx_alloc(1, sizeof *state);
    size_t size = strlen(folder) + sizeof ".//state.db";
    state->host = host;
    state->run = *run;
    state->path = adx_alloc(size, 1);
    snprintf(state->path, size, "%s%s/state.db", strncmp(folder, "file:", 5) == 0 ? "./" : "", folder);
    bool made = mkdir(folder, 0777) == 0 || errno == EEXIST;
    state->lock = made ? open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    const char *flaw = NULL;
    if (state->lock < 0 || (!peek && !lock_folder(state->lock))) {
        adx_fault_set(fault, "--state %s: %s", folder,
                      errno == EWOULDBLOCK ? "another station is using this folder" : strerror(errno));
    } else if ((flaw = peek && access(state->path, F_OK) != 0 ? NULL : load(state))) {
        adx_fault_set(fault, "%s: %s. The file is left as it is%s", state->path, flaw,
                      is_damage(state, flaw) ? "; move it away to start afresh" : "");
    } else {
        *run = state->run;
        store_of(state)->deletes.is_saved = !peek;
        return state;
    }
    adx_state_close(state);
    return NULL;
}
