#include "broadcaster/core/objects/deletes.h"

#include <string.h>

/* A flood of deletes is remembered for less than the ten minutes, and so takes bounded memory. */
enum { GENERATION_MAX = 100000, UNSAVED_BYTES_MAX = 4 << 20 };

void adx_deletes_add(adx_deletes *deletes, const char *id, adx_delete entry)
{
    adx_delete earlier;
    if (entry.until_ms - deletes->aged_ms > ADX_DELETE_KEPT_MS) {
        adx_recent_age(&deletes->by_id);
        deletes->aged_ms = entry.until_ms;
    }
    if (adx_recent_get(&deletes->by_id, id, &earlier, sizeof earlier))
        entry.time_ms = ADX_MAX(entry.time_ms, earlier.time_ms);
    adx_recent_set(&deletes->by_id, id, &entry, sizeof entry, GENERATION_MAX);
    if (deletes->is_saved && deletes->unsaved.size < UNSAVED_BYTES_MAX) {
        adx_buffer_append(&deletes->unsaved, &entry, sizeof entry);
        adx_buffer_append(&deletes->unsaved, id, strlen(id) + 1);
    }
}

bool adx_deletes_block(const adx_deletes *deletes, const char *id, int64_t report_ms, int64_t now_ms)
{
    adx_delete entry;
    return adx_recent_get(&deletes->by_id, id, &entry, sizeof entry) && now_ms < entry.until_ms &&
           report_ms < entry.time_ms;
}

void adx_deletes_free(adx_deletes *deletes)
{
    adx_recent_free(&deletes->by_id);
    adx_buffer_free(&deletes->unsaved);
}
