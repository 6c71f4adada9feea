/* An answer as a table, for a person. */
#include "client_sdk/listener/program/listen.h"
#include "index_formats/memory/names.h"
#include "platform/text/text.h"
#include "platform/text/values.h"

#include <inttypes.h>

#include <stdlib.h>
#include <string.h>

enum { BOXES_SHOWN = 5 };

static void print_result(FILE *out, const adx_asker *asker, const char *mark, const airdex_result *result,
                         bool distance)
{
    const char *id = result->id ? result->id : "(no record)";
    const char *name;
    const char *value;
    fprintf(out, "  %s ", mark);
    adx_write_plain(out, id);
    fprintf(out, "%*s", (int)(12 - ADX_MIN(strlen(id), 12)), "");
    if (distance)
        fprintf(out, " %7.0f m", result->distance_m);
    fprintf(out, asker->style.globe ? "  %10.5f %9.5f" : "  %10.1f %10.1f", result->x, result->y);
    adx_result_figures(asker->session.legs[0], result, &asker->style, &(adx_figure_sink){.words = out});
    if (asker->style.stations && asker->listener->names[result->station]) {
        fputs("  @", out);
        adx_write_plain(out, asker->listener->names[result->station]);
    }
    if (result->categories && *result->categories) {
        fputs("  [", out);
        adx_write_plain(out, result->categories);
        fputc(']', out);
    }
    for (uint32_t i = 0; airdex_result_attribute(result, i, &name, &value); i++) {
        if (!name || !value || !*value)
            continue;
        fputs("  ", out);
        adx_write_plain(out, name);
        fputc('=', out);
        adx_write_plain(out, value);
    }
    fputc('\n', out);
}

static void print_gaps(FILE *out, const airdex_query *query, const airdex_answer *answer)
{
    static const char *const causes[] = {
        [AIRDEX_SHORT_MEMORY] = "it is too large for the client's memory",
        [AIRDEX_UNHEARD] = "buckets were lost, or time ran out",
        [AIRDEX_UNCOVERED] = "the query reaches beyond what is covered",
        [AIRDEX_COMPRESSED] = "records are compressed",
        [AIRDEX_NO_SIGNAL] = "the channel is silent",
        [AIRDEX_WRONG_SPACE] = "a station is in another space",
        [AIRDEX_NOT_ON_AIR] = "the station does not send what the query needs",
        [AIRDEX_SLOW_LANE] = "it has all that moves, but objects at rest have yet to go by",
    };
    airdex_box box;
    fprintf(out, "  incomplete: %s\n", causes[answer->status]);
    for (uint32_t i = 0; i < BOXES_SHOWN && airdex_query_unknown(query, i, &box); i++)
        fprintf(out, "  ? unknown: %.10g,%.10g,%.10g,%.10g\n", box.x0, box.y0, box.x1, box.y1);
    if (answer->unknown > BOXES_SHOWN)
        fprintf(out, "  ? and %" PRIu32 " more boxes, which --json lists\n", answer->unknown - BOXES_SHOWN);
}

static void print_body(FILE *out, const adx_asker *asker, const airdex_query *query, const airdex_answer *answer,
                       bool marks)
{
    airdex_result result;
    airdex_hotspot spot;
    for (adx_answer_cursor at = {0}; adx_answer_next(query, &asker->style, &at, &result);) {
        if (asker->style.timeline)
            fprintf(out, "  %6.0f to %6.0f s", at.turn.from_s, at.turn.until_s);
        print_result(out, asker,
                     !marks || result.change == AIRDEX_STAYED ? " "
                     : result.change == AIRDEX_ENTERED        ? "+"
                                                              : "~",
                     &result, asker->style.distances);
        for (uint64_t cursor = 0;
             asker->style.join && airdex_network_partner(asker->style.join, at.given - 1, &cursor, &result);)
            print_result(out, asker, "    with", &result, true);
    }
    for (uint32_t i = 0; marks && adx_has_members(&asker->style) && airdex_query_left(query, i, &result); i++) {
        bool has_left = !adx_answer_may_hide(query, answer, result.x, result.y);
        fputs(has_left ? "  - " : "  ? ", out);
        adx_write_plain(out, result.id);
        fputs(has_left ? "\n" : " was not heard, and may still be there\n", out);
    }
    for (uint32_t i = 0; airdex_query_hotspot(query, i, &spot); i++)
        fprintf(out, "    %8" PRIu32 " in %.10g,%.10g,%.10g,%.10g\n", spot.count, spot.box.x0, spot.box.y0, spot.box.x1,
                spot.box.y1);
    if (adx_is_counted(&asker->style))
        fprintf(out, "    count: %" PRIu32 "\n", answer->count);
    else if (asker->style.kind->gives == ADX_GIVES_TRIP && answer->results == 0)
        fputs("    no trip\n", out);
    else if (asker->style.kind->gives == ADX_GIVES_TRIP)
        fprintf(out, "    length: %.0f m\n", airdex_trip_length_m(query));
    else if (answer->results == 0)
        fputs(answer->status == AIRDEX_OK ? "    no objects\n" : "    no objects are known\n", out);
    else if (asker->style.kind->gives == ADX_GIVES_ESTIMATES)
        fputs("    approximate: the objects and their counts are estimates\n", out);
    if (answer->status != AIRDEX_OK)
        print_gaps(out, query, answer);
}

static bool has_changed(adx_asker *asker, const airdex_query *query, const airdex_answer *answer)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return true;
    print_body(out, asker, query, answer, false);
    fclose(out);
    uint64_t before = asker->shown;
    asker->shown = adx_text_hash(text, size);
    free(text);
    return asker->answers == 0 || asker->shown != before;
}

static void print_missing_details(const airdex_query *query)
{
    airdex_result result;
    airdex_motion motion;
    uint32_t missing = 0;
    for (uint32_t i = 0; airdex_query_result(query, i, &result); i++)
        missing += airdex_query_motion(query, &result, &motion) && !motion.has_details;
    if (missing > 0)
        printf("    without details: %" PRIu32 " of these, whose turn did not come or which have none\n", missing);
}

static void print_table(adx_asker *asker, const airdex_query *query, const airdex_answer *answer)
{
    const adx_listener *l = asker->listener;
    airdex_station station = {0};
    uint64_t total = 0;
    char time[32];
    if (l->options.follow && !has_changed(asker, query, answer))
        return;
    for (uint32_t i = l->count; i-- > 0;)
        total += airdex_client_station(asker->session.clients[i], &station) ? station.cycle_buckets : 0;
    if (l->options.query_count > 1)
        printf("query %" PRIu32 ", ", asker->number);
    printf("cycle %" PRIu32 "%s%s: heard %" PRIu32 " of %" PRIu64 " buckets", answer->cycle,
           l->options.follow ? " at " : "", l->options.follow ? adx_format_time(answer->time_ms, time) : "",
           answer->cost.tuning, total);
    if (answer->cost.guard > 0)
        printf(" (%" PRIu32 " by waking early)", answer->cost.guard);
    printf(", waited %" PRIu32 " buckets, %.2f s\n", answer->cost.latency,
           answer->cost.latency * (double)station.bucket_ns / 1e9);
    print_body(stdout, asker, query, answer, l->options.follow && asker->answers > 0);
    if (asker->asked->spec.wait_details)
        print_missing_details(query);
    if (l->options.trace) {
        fputs("    heard: ", stdout);
        adx_print_heard(l->channels, l->count);
        putchar('\n');
    }
}

const adx_screen adx_screen_table = {"table", print_table};
