#include "broadcaster/core/objects/store.h"

#include <math.h>
#include <string.h>

enum { BOX_SIZE = 4 * sizeof(double) };

static const double *box_at(const adx_object_store *store, size_t offset)
{
    return (const double *)(const void *)(store->unknown.bytes + offset);
}

void adx_store_init(adx_object_store *store, const adx_station_config *config)
{
    *store = (adx_object_store){.resolution_m = config->resolution_m, .given_area = config->area};
    store->table.objects_max = config->objects_max;
    store->table.record_max = config->air.record ? config->air.record : ADX_RECORD_MAX;
    store->table.trails.length_ms = 1000 * (int64_t)config->motion.trail_s;
    if (adx_config_estimates(config))
        adx_table_keep_tracks(&store->table);
    if (adx_config_estimates(config) && config->motion.learns_ways)
        store->table.estimator.ways = adx_ways_new();
}

void adx_store_free(adx_object_store *store)
{
    adx_table_free(&store->table);
    adx_names_free(&store->attributes);
    adx_names_free(&store->categories);
    adx_deletes_free(&store->deletes);
    adx_recent_free(&store->claims);
    adx_buffer_free(&store->unknown);
}

static adx_space_flaw_kind flaw_in(const double edges[4], bool globe)
{
    if (!(edges[1] <= edges[3]) || !isfinite(edges[0] + edges[1] + edges[2] + edges[3]))
        return ADX_BOX_UPSIDE_DOWN;
    if (!globe)
        return edges[0] > edges[2] ? ADX_BOX_BACKWARDS : ADX_SOUND_SPACE;
    bool on_globe = fabs(edges[0]) <= 180 && fabs(edges[2]) <= 180 && edges[1] >= -90 && edges[3] <= 90;
    return on_globe ? ADX_SOUND_SPACE : ADX_BOX_OFF_GLOBE;
}

static bool check_box(adx_object_store *store, const double edges[4], bool is_area, bool globe)
{
    store->flaw = (adx_space_flaw){flaw_in(edges, globe), {edges[0], edges[1], edges[2], edges[3]}, is_area};
    return store->flaw.kind == ADX_SOUND_SPACE;
}

/* The coarsest unit that is no coarser than the resolution. False if there is none. */
static bool choose_unit(adx_space *space, bool globe, double resolution_m)
{
    /* A step counts ten-millionths of a degree, or millimetres. */
    double steps_in_a_metre = globe ? 1e7 / ADX_DEGREE_M : 1e3;
    uint32_t step = (uint32_t)(resolution_m * steps_in_a_metre + 1e-6);
    while (step > 0 && !adx_space_init(space, globe, step))
        step--;
    return step > 0;
}

bool adx_store_settle_space(adx_object_store *store, airdex_space space)
{
    const adx_area *area = &store->given_area;
    bool globe = space != AIRDEX_PLANE;
    adx_space settled;
    if (!choose_unit(&settled, globe, store->resolution_m)) {
        store->flaw.kind = ADX_TOO_FINE;
        return false;
    }
    if (area->is_bounded && !check_box(store, area->edges, true, globe))
        return false;
    for (size_t at = 0; at < store->unknown.size; at += BOX_SIZE)
        if (!check_box(store, box_at(store, at), false, globe))
            return false;
    store->space = store->table.estimator.space = settled;
    store->area = area->is_bounded ? adx_space_round_box(&settled, area->edges) : adx_space_all(&settled);
    store->space_settled = space != AIRDEX_ANY_SPACE;
    store->table.changed = store->unsaved = true;
    return true;
}

airdex_space adx_store_space(const adx_object_store *store)
{
    if (!store->space_settled)
        return AIRDEX_ANY_SPACE;
    return adx_is_globe(&store->space) ? AIRDEX_GLOBE : AIRDEX_PLANE;
}

bool adx_store_covers(const adx_object_store *store, adx_point at)
{
    const adx_box *area = &store->area;
    bool across = area->x0 <= area->x1 ? at.x >= area->x0 && at.x <= area->x1 : at.x >= area->x0 || at.x <= area->x1;
    return across && at.y >= area->y0 && at.y <= area->y1;
}

adx_outcome adx_store_add_unknown(adx_object_store *store, const double edges[4])
{
    if (store->space.step && flaw_in(edges, adx_is_globe(&store->space)) != ADX_SOUND_SPACE)
        return ADX_MALFORMED;
    if (store->unknown.size / BOX_SIZE >= ADX_UNKNOWN_MAX)
        return ADX_MANY_BOXES;
    adx_buffer_append(&store->unknown, edges, BOX_SIZE);
    store->table.changed = store->unsaved = true;
    return ADX_APPLIED;
}

void adx_store_remove_unknown(adx_object_store *store, const double edges[4])
{
    adx_box gone = edges ? adx_space_round_box(&store->space, edges) : ADX_BOX_NONE;
    size_t kept = 0;
    for (size_t at = 0; edges && at < store->unknown.size; at += BOX_SIZE) {
        adx_box box = adx_space_round_box(&store->space, box_at(store, at));
        if (memcmp(&box, &gone, sizeof box) != 0) {
            memmove(store->unknown.bytes + kept, store->unknown.bytes + at, BOX_SIZE);
            kept += BOX_SIZE;
        }
    }
    store->table.changed = store->table.changed || kept != store->unknown.size;
    store->has_gap_in_past = store->has_gap_in_past || kept != store->unknown.size;
    store->unknown.size = kept;
    store->unsaved = true;
}

bool adx_store_set_area(adx_object_store *store, const adx_area *area)
{
    adx_table *table = &store->table;
    adx_area before = store->given_area;
    adx_box old_area = store->area;
    store->given_area = *area;
    if (!adx_store_settle_space(store, adx_store_space(store))) {
        store->given_area = before;
        return false;
    }
    bool may_wrap = old_area.x0 > old_area.x1 || store->area.x0 > store->area.x1;
    bool is_within_old =
        may_wrap ? memcmp(&old_area, &store->area, sizeof old_area) == 0 : adx_box_holds(&old_area, &store->area);
    store->has_gap_in_past = store->has_gap_in_past || !is_within_old;
    for (adx_row *row = table->rows; row < adx_table_end(table); row++) {
        if (!(row->flags & ADX_ROW_LIVE))
            continue;
        row->flags &= (uint8_t)~ADX_ROW_HIDDEN;
        if (!adx_is_somewhere(row->at) || !adx_store_covers(store, row->at))
            row->flags |= ADX_ROW_HIDDEN;
    }
    return true;
}

void adx_store_replace_unknown(adx_object_store *store, const adx_buffer *before, const adx_buffer *now)
{
    if (before->size == now->size && (now->size == 0 || memcmp(before->bytes, now->bytes, now->size) == 0))
        return;
    if (!store->coverage_edited)
        adx_store_remove_unknown(store, NULL);
    for (size_t at = 0; at < before->size && store->unknown.size > 0; at += BOX_SIZE)
        adx_store_remove_unknown(store, (const double *)(const void *)(before->bytes + at));
    for (size_t at = 0; at < now->size; at += BOX_SIZE)
        adx_store_add_unknown(store, (const double *)(const void *)(now->bytes + at));
}

static void list_box(const adx_object_store *store, const adx_box *wrapping, adx_buffer *boxes)
{
    adx_box pieces[2];
    unsigned count = adx_space_unwrap(&store->space, wrapping, pieces);
    adx_buffer_append(boxes, pieces, count * sizeof *pieces);
}

void adx_store_list_unknown(const adx_object_store *store, bool is_blind, adx_buffer *boxes)
{
    boxes->size = 0;
    if (is_blind) {
        list_box(store, &store->area, boxes);
        return;
    }
    for (size_t at = 0; at < store->unknown.size; at += BOX_SIZE) {
        adx_box box = adx_space_round_box(&store->space, box_at(store, at));
        list_box(store, &box, boxes);
    }
}
