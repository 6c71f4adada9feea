/* The station's space, its area, and the boxes in it where objects may be missing. */
#include "broadcaster/cycles/station.h"
#include "platform/io/points.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BOX_SIZE = 4 * sizeof(double) };

static const char *flaw_in(const double edges[4], bool globe)
{
    if (!(edges[1] <= edges[3]) || !isfinite(edges[0] + edges[1] + edges[2] + edges[3]))
        return "its south edge is above its north edge";
    if (!globe)
        return edges[0] > edges[2] ? "X0 is above X1" : NULL;
    bool on_globe = fabs(edges[0]) <= 180 && fabs(edges[2]) <= 180 && edges[1] >= -90 && edges[3] <= 90;
    return on_globe ? NULL : "it is not on the globe; for metres, see --space";
}

static const double *box_at(const adx_station *station, size_t offset)
{
    return (const double *)(const void *)(station->unknown.bytes + offset);
}

static bool check_box(const char *what, const double edges[4], bool globe, adx_fault *fault)
{
    const char *flaw = flaw_in(edges, globe);
    return !flaw ||
           adx_fault_set(fault, "%s %.10g,%.10g,%.10g,%.10g: %s", what, edges[0], edges[1], edges[2], edges[3], flaw);
}

bool adx_station_settle_space(adx_station *station, airdex_space space, adx_fault *fault)
{
    bool globe = space != AIRDEX_PLANE;
    double finest = station->options.resolution_m * (globe ? 180e7 / (ADX_PI * ADX_EARTH_M) : 1e3);
    double edges[4];
    adx_space settled;
    uint32_t step = (uint32_t)(finest + 1e-6);
    while (step > 0 && !adx_space_init(&settled, globe, step))
        step--;
    if (step == 0)
        return adx_fault_set(fault, "--resolution on the globe is at least 0.023 m");
    bool has_area = station->options.area && adx_parse_box(station->options.area, edges);
    if (has_area && !check_box("--area", edges, globe, fault))
        return false;
    for (size_t at = 0; at < station->unknown.size; at += BOX_SIZE)
        if (!check_box("the unknown box", box_at(station, at), globe, fault))
            return false;
    station->space = station->table.estimator.space = settled;
    station->area = has_area ? adx_space_round_box(&settled, edges) : adx_space_all(&settled);
    station->space_settled = space != AIRDEX_ANY_SPACE;
    station->table.changed = station->unsaved = true;
    return true;
}

bool adx_station_covers(const adx_station *station, adx_point at)
{
    const adx_box *area = &station->area;
    bool across = area->x0 <= area->x1 ? at.x >= area->x0 && at.x <= area->x1 : at.x >= area->x0 || at.x <= area->x1;
    return across && at.y >= area->y0 && at.y <= area->y1;
}

adx_outcome adx_station_add_unknown(adx_station *station, const double edges[4])
{
    if (station->space.step && flaw_in(edges, station->space.half))
        return ADX_MALFORMED;
    if (station->unknown.size / BOX_SIZE >= ADX_UNKNOWN_MAX)
        return ADX_MANY_BOXES;
    adx_buffer_append(&station->unknown, edges, BOX_SIZE);
    station->table.changed = station->unsaved = true;
    return ADX_APPLIED;
}

void adx_station_remove_unknown(adx_station *station, const double edges[4])
{
    adx_box gone = edges ? adx_space_round_box(&station->space, edges) : ADX_BOX_NONE;
    size_t kept = 0;
    for (size_t at = 0; edges && at < station->unknown.size; at += BOX_SIZE) {
        adx_box box = adx_space_round_box(&station->space, box_at(station, at));
        if (memcmp(&box, &gone, sizeof box) != 0) {
            memmove(station->unknown.bytes + kept, station->unknown.bytes + at, BOX_SIZE);
            kept += BOX_SIZE;
        }
    }
    station->table.changed = station->table.changed || kept != station->unknown.size;
    station->unknown.size = kept;
    station->unsaved = true;
}

bool adx_station_apply_area(adx_station *station, adx_fault *fault)
{
    adx_table *table = &station->table;
    airdex_space space = adx_is_globe(&station->space) ? AIRDEX_GLOBE : AIRDEX_PLANE;
    if (!adx_station_settle_space(station, station->space_settled ? space : AIRDEX_ANY_SPACE, fault))
        return false;
    for (adx_row *row = table->rows; row < adx_table_end(table); row++) {
        if (!(row->flags & ADX_ROW_LIVE))
            continue;
        row->flags &= (uint8_t)~ADX_ROW_HIDDEN;
        if (!adx_is_somewhere(row->at) || !adx_station_covers(station, row->at))
            row->flags |= ADX_ROW_HIDDEN;
    }
    return true;
}

void adx_station_replace_unknown(adx_station *station, const adx_buffer *before, const adx_buffer *now)
{
    if (before->size == now->size && (now->size == 0 || memcmp(before->bytes, now->bytes, now->size) == 0))
        return;
    if (!station->coverage_edited)
        adx_station_remove_unknown(station, NULL);
    for (size_t at = 0; at < before->size && station->unknown.size > 0; at += BOX_SIZE)
        adx_station_remove_unknown(station, (const double *)(const void *)(before->bytes + at));
    for (size_t at = 0; at < now->size; at += BOX_SIZE)
        adx_station_add_unknown(station, (const double *)(const void *)(now->bytes + at));
}

bool adx_station_load_coverage(adx_station *station, adx_fault *fault)
{
    const adx_station_options *options = &station->options;
    adx_points boxes = {0};
    adx_outcome outcome = ADX_APPLIED;
    if (options->unknown_file && !adx_box_list_read(options->unknown_file, ADX_UNKNOWN_MAX, &boxes, fault))
        return false;
    for (size_t i = 0; i < boxes.rows + options->unknown.count && outcome == ADX_APPLIED; i++) {
        double edges[4];
        if (i >= boxes.rows)
            adx_parse_box(options->unknown.items[i - boxes.rows], edges);
        outcome = adx_station_add_unknown(station, i < boxes.rows ? boxes.numbers + 4 * i : edges);
    }
    free(boxes.numbers);
    return outcome == ADX_APPLIED || adx_fault_set(fault, "--unknown: %s", adx_outcome_texts[outcome].cause);
}

void adx_station_take_coverage(adx_station *station)
{
    station->boxes.size = 0;
    for (size_t at = 0; at < station->unknown.size; at += BOX_SIZE) {
        adx_box box = adx_space_round_box(&station->space, box_at(station, at));
        adx_box pieces[2];
        adx_buffer_append(&station->boxes, pieces, adx_space_unwrap(&station->space, &box, pieces) * sizeof box);
    }
    if (station->is_blind) {
        adx_box pieces[2];
        station->boxes.size = 0;
        adx_buffer_append(&station->boxes, pieces,
                          adx_space_unwrap(&station->space, &station->area, pieces) * sizeof *pieces);
    }
    station->world.unknown = (const adx_box *)(void *)station->boxes.bytes;
    station->world.unknown_count = (uint32_t)(station->boxes.size / sizeof(adx_box));
    station->world.area = station->area;
}
