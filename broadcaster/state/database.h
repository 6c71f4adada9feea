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
    adx_buffer batch; /* each a `saved`, then its record */
};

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

#endif
