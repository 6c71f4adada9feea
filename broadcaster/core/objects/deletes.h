/* The deletes of the last ten minutes, so that a report that was overtaken by one does not bring its object back. */
#ifndef ADX_DELETES_H
#define ADX_DELETES_H

#include "broadcaster/core/objects/recent.h"

enum { ADX_DELETE_KEPT_MS = 600000 };

typedef struct {
    int64_t time_ms;  /* Reports that are dated before this are blocked. */
    int64_t until_ms; /* By the station's clock. */
} adx_delete;

/* A zeroed one is empty. */
typedef struct {
    adx_recent by_id;
    int64_t aged_ms;
    adx_buffer unsaved; /* If `is_saved`: each an adx_delete, and then its id with a NUL. */
    bool is_saved;
} adx_deletes;

void adx_deletes_add(adx_deletes *deletes, const char *id, adx_delete entry);
bool adx_deletes_block(const adx_deletes *deletes, const char *id, int64_t report_ms, int64_t now_ms);
void adx_deletes_free(adx_deletes *deletes);

#endif
