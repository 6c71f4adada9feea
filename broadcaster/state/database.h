/* What loading and saving share. */
#ifndef ADX_DATABASE_H
#define ADX_DATABASE_H

#include "broadcaster/state/state.h"

#include <sqlite3.h>
#include <string.h>

#define APPLICATION_ID 1097430136 /* "Airx" */
#define FORMAT_VERSION 2

struct adx_state {
    adx_host *host;
    sqlite3 *db;
    char *path;
    int lock;
    int version; /* Of the file as it was found. */
    int status;  /* What SQLite last said while loading, if that was a failure. */
    uint64_t run;
    size_t configured; /* bytes of unknown boxes that came from the options */
    pthread_t thread;
    bool started;
    atomic_bool closing, failing;
    _Atomic double worst_lag_s;
    adx_buffer batch;   /* each a `saved`, then its record */
    adx_buffer moments; /* Of the ways: those after `saved_moment`, up to `collected_moment`. */
    uint64_t saved_moment, collected_moment;
};

enum { FASTEST_M_S = 2000000000 }; /* A stored velocity that is faster is damage. */

/* A feed's counts of errors are stored as big-endian numbers of four bytes. */
enum { STORED_COUNTS = ADX_ERROR_COUNTS * (ADX_TRUST_CODE_MAX + 1), STORED_ERRORS_SIZE = 4 * STORED_COUNTS };

static inline bool execute(const adx_state *state, const char *sql)
{
    return sqlite3_exec(state->db, sql, NULL, NULL, NULL) == SQLITE_OK;
}

static inline sqlite3_stmt *prepare(const adx_state *state, const char *sql)
{
    sqlite3_stmt *statement = NULL;
    sqlite3_prepare_v2(state->db, sql, -1, &statement, NULL);
    return statement;
}

static inline bool run_once(sqlite3_stmt *statement)
{
    bool done = sqlite3_step(statement) == SQLITE_DONE;
    sqlite3_reset(statement);
    return done;
}

/* SQLite notices damage to its structure, and this notices damage to a row. */
static inline uint32_t row_check(double x, double y, int64_t time_ms, const uint8_t *record, size_t size)
{
    uint8_t bytes[24];
    uint64_t bits[2];
    memcpy(bits, (double[]){x + 0.0, y + 0.0}, sizeof bits);
    adx_store(bytes, 8, bits[0]);
    adx_store(bytes + 8, 8, bits[1]);
    adx_store(bytes + 16, 8, (uint64_t)time_ms);
    return adx_crc32c(bytes, sizeof bytes) ^ adx_crc32c(record, size);
}

/* The learned ways. Collecting needs the host's lock, and each loader returns NULL or what is wrong with its row. */
void adx_state_collect_ways(adx_state *state, const adx_object_store *store);
bool adx_state_write_ways(const adx_state *state, const adx_buffer *models);
const char *adx_state_load_moment(adx_state *state, sqlite3_stmt *row);
const char *adx_state_load_contest(adx_state *state, sqlite3_stmt *row);

#endif
