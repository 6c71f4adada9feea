#include "client_sdk/listener/json.h"

#include "platform/text/text.h"

#include <inttypes.h>
#include <string.h>

static const char *comma(size_t index)
{
    return index > 0 ? ", " : "";
}

bool adx_answer_next(const airdex_query *query, const adx_json_style *style, adx_answer_cursor *cursor,
                     airdex_result *result)
{
    uint32_t index = cursor->given++;
    if (style->timeline)
        return airdex_query_next_turn(query, &cursor->turn, result);
    if (style->kind->gives == ADX_GIVES_TRIP)
        return airdex_trip_stop(query, index, result);
    return !adx_is_counted(style) && airdex_query_result(query, index, result);
}

void adx_json_box(FILE *out, const airdex_box *box)
{
    fprintf(out, "[%.13g, %.13g, %.13g, %.13g]", box->x0, box->y0, box->x1, box->y1);
}

static void write_categories(FILE *out, const char *list)
{
    fputs(", \"categories\": [", out);
    for (size_t i = 0; *list; i++) {
        char name[AIRDEX_RECORD_MAX];
        size_t length = strcspn(list, ",");
        snprintf(name, sizeof name, "%.*s", (int)length, list);
        fputs(comma(i), out);
        adx_write_json(out, name);
        list += length + (list[length] == ',');
    }
    fputc(']', out);
}

void adx_result_figures(const airdex_query *query, const airdex_result *result, const adx_json_style *style,
                        const adx_figure_sink *figures)
{
    adx_common_figures(query, result, figures);
    if (style->kind->figures)
        style->kind->figures(query, result, figures);
}

/* Leaves the object open. */
static void write_result(FILE *out, const airdex_query *query, const airdex_result *result, const adx_json_style *style,
                         bool distance)
{
    const char *name;
    const char *value;
    fputs("{\"id\": ", out);
    adx_write_json(out, result->id);
    fprintf(out, ", \"%s\": %.13g, \"%s\": %.13g", style->globe ? "lon" : "x", result->x, style->globe ? "lat" : "y",
            result->y);
    if (distance)
        fprintf(out, ", \"distance\": %.3f", result->distance_m);
    adx_result_figures(query, result, style, &(adx_figure_sink){.json = out});
    fputs(", \"data\": {", out);
    for (uint32_t i = 0, written = 0; airdex_result_attribute(result, i, &name, &value); i++) {
        if (!name || !value)
            continue;
        fputs(comma(written++), out);
        adx_write_json(out, name);
        fputs(": ", out);
        adx_write_json(out, value);
    }
    fputc('}', out);
    if (result->categories)
        write_categories(out, result->categories);
    if (style->stations) {
        fputs(", \"station\": ", out);
        adx_write_json(out, style->stations[result->station]);
    }
}

static void write_partners(FILE *out, const airdex_query *query, uint32_t index, const adx_json_style *style)
{
    airdex_result partner;
    uint64_t cursor = 0;
    fputs(", \"partners\": [", out);
    for (size_t i = 0; airdex_network_partner(style->join, index, &cursor, &partner); i++) {
        fputs(comma(i), out);
        write_result(out, query, &partner, style, true);
        fprintf(out, ", \"channel\": %" PRIu32 "}", partner.station);
    }
    fputc(']', out);
}

static void write_changes(FILE *out, const airdex_query *query)
{
    static const char *const keys[] = {"entered", "changed", "left"};
    for (unsigned list = 0; list < 3; list++) {
        airdex_result result;
        fprintf(out, ", \"%s\": [", keys[list]);
        for (uint32_t i = 0, written = 0; (list == 2 ? airdex_query_left : airdex_query_result)(query, i, &result);
             i++) {
            if (result.id && (list == 2 || result.change == (list ? AIRDEX_CHANGED : AIRDEX_ENTERED))) {
                fputs(comma(written++), out);
                adx_write_json(out, result.id);
            }
        }
        fputc(']', out);
    }
}

static void write_hotspots(FILE *out, const airdex_query *query)
{
    airdex_hotspot hotspot;
    fputs(", \"hotspots\": [", out);
    for (uint32_t i = 0; airdex_query_hotspot(query, i, &hotspot); i++) {
        fprintf(out, "%s{\"box\": ", comma(i));
        adx_json_box(out, &hotspot.box);
        fprintf(out, ", \"count\": %" PRIu32 "}", hotspot.count);
    }
    fputc(']', out);
}

void adx_json_time(FILE *out, const airdex_answer *answer)
{
    if (answer->status == AIRDEX_NO_SIGNAL)
        fputs("\"time\": null", out);
    else
        fprintf(out, "\"time\": %.3f", (double)answer->time_ms / 1e3);
}

void adx_json_cost(FILE *out, const airdex_cost *cost)
{
    fprintf(out,
            "\"tuning\": %" PRIu32 ", \"index_tuning\": %" PRIu32 ", \"guard\": %" PRIu32 ", \"latency\": %" PRIu32,
            cost->tuning, cost->index_tuning, cost->guard, cost->latency);
}

void adx_json_answer(FILE *out, const airdex_query *query, const airdex_answer *answer, const adx_json_style *style)
{
    airdex_result result;
    airdex_box box;
    fprintf(out, "\"cycle\": %" PRIu32 ", \"complete\": %s, \"status\": \"%s\", \"results\": [", answer->cycle,
            answer->status == AIRDEX_OK ? "true" : "false", airdex_status_name(answer->status));
    for (adx_answer_cursor cursor = {0}; adx_answer_next(query, style, &cursor, &result);) {
        fputs(comma(cursor.given - 1), out);
        write_result(out, query, &result, style, style->distances);
        if (style->timeline)
            fprintf(out, ", \"from\": %.3f, \"until\": %.3f", cursor.turn.from_s, cursor.turn.until_s);
        if (style->join)
            write_partners(out, query, cursor.given - 1, style);
        fputc('}', out);
    }
    fprintf(out, "], \"movers_complete\": %s",
            answer->status == AIRDEX_OK || answer->status == AIRDEX_SLOW_LANE ? "true" : "false");
    if (style->kind->gives == ADX_GIVES_ESTIMATES)
        fputs(", \"approximate\": true", out);
    if (adx_is_counted(style))
        fprintf(out, ", \"count\": %" PRIu32, answer->count);
    if (style->kind->gives == ADX_GIVES_HOTSPOTS)
        write_hotspots(out, query);
    if (style->kind->gives == ADX_GIVES_TRIP)
        fprintf(out, ", \"length\": %.3f", airdex_trip_length_m(query));
    if (style->changes && adx_has_members(style))
        write_changes(out, query);
    fputs(", \"unknown\": [", out);
    for (uint32_t i = 0; airdex_query_unknown(query, i, &box); i++) {
        fputs(comma(i), out);
        adx_json_box(out, &box);
    }
    fputs("], ", out);
    adx_json_time(out, answer);
    fputs(", ", out);
    adx_json_cost(out, &answer->cost);
}

/* An answer that lost a bucket or a record may have lost any object. A gap in the coverage hides only what is in it. */
bool adx_answer_may_hide(const airdex_query *query, const airdex_answer *answer, double x, double y)
{
    airdex_box box;
    if (answer->status != AIRDEX_UNCOVERED)
        return answer->status != AIRDEX_OK;
    for (uint32_t i = 0; airdex_query_unknown(query, i, &box); i++)
        if (x >= box.x0 && x <= box.x1 && y >= box.y0 && y <= box.y1)
            return true;
    return false;
}
