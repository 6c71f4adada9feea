/* What the map shows: the station's coverage, and the objects in view, thinned to what a browser draws with ease. */
#include "broadcaster/web/web.h"
#include "client_sdk/listener/json.h"
#include "platform/text/text.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { MARKERS_MAX = 5000, LABELS_MAX = 40, OK = 200, BAD_REQUEST = 400 };

/* The bounds of objects, with longitudes counted both from -180 and from 0, since either may be the narrower. */
typedef struct {
    airdex_box plain;
    double least_eastward, most_eastward;
    uint32_t objects;
} extent;

typedef struct {
    const adx_station *station;
    airdex_box box; /* On the globe, it may reach beyond 180 degrees. */
    int64_t now_ms;
} view;

static void grow(extent *e, double x, double y)
{
    double eastward = x < 0 ? x + 360 : x;
    e->plain = (airdex_box){fmin(e->plain.x0, x), fmin(e->plain.y0, y), fmax(e->plain.x1, x), fmax(e->plain.y1, y)};
    e->objects++;
    e->least_eastward = fmin(e->least_eastward, eastward);
    e->most_eastward = fmax(e->most_eastward, eastward);
}

static void write_extent(FILE *out, const extent *e, bool globe)
{
    airdex_box box = e->plain;
    if (globe && e->most_eastward - e->least_eastward < box.x1 - box.x0 - 1) {
        box.x0 = e->least_eastward;
        box.x1 = e->most_eastward;
    }
    if (box.x0 <= box.x1)
        adx_json_box(out, &box);
    else
        fputs("null", out);
}

static bool is_in_view(const view *v, adx_point at)
{
    const adx_space *space = &adx_station_store(v->station)->space;
    double past_west = adx_space_real(space, at.x) - v->box.x0;
    double y = adx_space_real(space, at.y);
    if (adx_is_globe(space))
        past_west -= 360 * floor(past_west / 360);
    return past_west >= 0 && past_west <= v->box.x1 - v->box.x0 && y >= v->box.y0 && y <= v->box.y1;
}

/* Returns how many objects are in view. */
static uint32_t survey(const view *v, extent *all)
{
    const adx_table *table = &adx_station_store(v->station)->table;
    uint32_t within = 0;
    for (const adx_row *row = table->rows; row < adx_table_end(table); row++) {
        if (!adx_is_on_air(row))
            continue;
        adx_point at = adx_show_object(v->station, row, v->now_ms).at;
        grow(all, adx_space_real(&adx_station_store(v->station)->space, at.x),
             adx_space_real(&adx_station_store(v->station)->space, at.y));
        within += is_in_view(v, at);
    }
    return within;
}

/* A marker with a label has the attributes, of which the page picks the name. */
static void write_marker(FILE *out, const view *v, const adx_row *row, const adx_shown_object *shown, bool has_label)
{
    const adx_object_store *store = adx_station_store(v->station);
    const adx_space *space = &adx_station_store(v->station)->space;
    char id[ADX_ID_MAX + 1];
    snprintf(id, sizeof id, "%.*s", row->id_size,
             (const char *)adx_table_record(&adx_station_store(v->station)->table, row));
    fputc('[', out);
    adx_write_json(out, id);
    fprintf(out, ",%.10g,%.10g,", adx_space_real(space, shown->at.x), adx_space_real(space, shown->at.y));
    if (shown->velocity)
        fprintf(out, "%.0f", adx_heading_of(space, shown).course_degrees);
    else
        fputs("null", out);
    if (has_label) {
        fputc(',', out);
        adx_write_attributes(out, adx_table_record(&store->table, row), row->size, store->table.categorised,
                             &store->attributes.text);
    }
    fputc(']', out);
}

/* A row's number decides whether it is in the sample, so the same objects are shown from one second to the next. */
static void write_markers(FILE *out, const view *v, uint32_t within)
{
    const adx_table *table = &adx_station_store(v->station)->table;
    uint32_t greatest_lot = (uint32_t)(UINT32_MAX * fmin(1, (double)MARKERS_MAX / ADX_MAX(within, 1)));
    const char *separator = "";
    for (uint32_t number = 0; number < table->row_count; number++) {
        const adx_row *row = &table->rows[number];
        uint32_t lot = number * 0x9E3779B9U; /* The golden ratio spreads the lots evenly. */
        if (lot > greatest_lot || !adx_is_on_air(row))
            continue;
        adx_shown_object shown = adx_show_object(v->station, row, v->now_ms);
        if (!is_in_view(v, shown.at))
            continue;
        fputs(separator, out);
        write_marker(out, v, row, &shown, within <= LABELS_MAX);
        separator = ",";
    }
}

unsigned adx_serve_view(adx_request *request)
{
    adx_host *host = request->web->live->host;
    FILE *out = request->out;
    view v = {NULL,
              {adx_request_number(request, "west", NAN), adx_request_number(request, "south", NAN),
               adx_request_number(request, "east", NAN), adx_request_number(request, "north", NAN)}};
    if (!(v.box.x0 <= v.box.x1 && v.box.y0 <= v.box.y1)) {
        fputs("give west, south, east and north\n", out);
        return BAD_REQUEST;
    }
    extent all = {{INFINITY, INFINITY, -INFINITY, -INFINITY}, INFINITY, -INFINITY};
    const adx_station *station = adx_host_lock(host);
    v.station = station;
    v.now_ms = adx_station_data_ms(station);
    uint32_t within = survey(&v, &all);
    fprintf(out, "{\"within\":%" PRIu32 ",\"total\":%" PRIu32 ",\"estimates\":%s,\"extent\":", within, all.objects,
            adx_config_estimates(adx_station_config_of(station)) ? "true" : "false");
    write_extent(out, &all, adx_is_globe(&adx_station_store(station)->space));
    fputs(",\"objects\":[", out);
    write_markers(out, &v, within);
    adx_host_unlock(host);
    fputs("]}\n", out);
    return OK;
}

void adx_write_map_json(const adx_request *request)
{
    adx_host *host = request->web->live->host;
    FILE *out = request->out;
    double edges[4];
    fputs(",\"tiles\":", out);
    adx_write_json(out, request->web->tiles);
    fputs(",\"tiles_credit\":", out);
    adx_write_json(out, request->web->tiles_credit);
    const adx_station *station = adx_host_lock(host);
    const adx_playback *playback = adx_station_playback(station);
    if (adx_has_replay(playback))
        fprintf(out, ",\"replay\":{\"time\":%.3f,\"ended\":%s}", (double)adx_station_data_ms(station) / 1e3,
                adx_has_more_to_play(playback) ? "false" : "true");
    fprintf(out, ",\"blind\":%s,\"area\":", adx_station_status_of(station).is_blind ? "true" : "false");
    if (host->options.area && adx_parse_box(host->options.area, edges))
        adx_json_box(out, &(airdex_box){edges[0], edges[1], edges[2], edges[3]});
    else
        fputs("null", out);
    fputs(",\"unknown\":[", out);
    for (size_t at = 0; at < adx_station_store(station)->unknown.size; at += sizeof edges) {
        memcpy(edges, adx_station_store(station)->unknown.bytes + at, sizeof edges);
        fputs(at ? "," : "", out);
        adx_json_box(out, &(airdex_box){edges[0], edges[1], edges[2], edges[3]});
    }
    adx_host_unlock(host);
    fputc(']', out);
}
