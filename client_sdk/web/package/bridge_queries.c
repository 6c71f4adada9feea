/* The queries of one receiver. */
#include "client_sdk/listener/json.h"
#include "client_sdk/listener/session.h"
#include "client_sdk/query/query.h"
#include "client_sdk/web/package/bridge.h"
#include "platform/text/text.h"
#include "platform/text/values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    QUERIES_MAX = 32,
    WORK = 2 << 20, /* As the listener has, so that both hear the same buckets. */
    DETAILS = 1024,
};

typedef struct {
    bool is_taken, follows;
    adx_query_spec spec;
    adx_list texts; /* The values of its options, which the spec points into. */
    adx_session session;
    adx_json_style style;
    double x, y;
} asker;

static asker askers[QUERIES_MAX];
static const adx_command command = {.name = "airdex", .groups = (const adx_option_group[]){ADX_QUERY_GROUPS(0), {0}}};

EXPORT(int, new_query, (void))
{
    for (int number = 0; number < QUERIES_MAX; number++) {
        if (askers[number].is_taken)
            continue;
        askers[number] = (asker){.is_taken = true, .spec = adx_query_spec_defaults()};
        return number;
    }
    adx_bridge_refuse("a receiver has up to 32 queries at a time");
    return -1;
}

EXPORT(void, free_query, (int number))
{
    asker *a = &askers[number];
    for (uint32_t leg = 0; leg < a->session.leg_count; leg++)
        airdex_query_cancel(a->session.legs[leg]);
    adx_session_close(&a->session);
    for (size_t i = 0; i < a->texts.count; i++)
        free((char *)a->texts.items[i]);
    free((void *)a->texts.items);
    free((void *)a->spec.ignore.items);
    a->is_taken = false;
}

/* The buffer has the option's name, and after its NUL the value. */
EXPORT(bool, set_option, (int number))
{
    asker *a = &askers[number];
    adx_fault fault;
    const char *name = adx_bridge_buffer.text;
    const adx_option *option = adx_option_find(&command, name, &fault);
    if (!option)
        return adx_bridge_refuse(fault.text);
    char *value = adx_copy_text(name + strlen(name) + 1);
    adx_list_add(&a->texts, value);
    return adx_option_set(&command, option, value, &a->spec, &fault) || adx_bridge_refuse(fault.text);
}

static void locate(void *context, uint32_t cycles, double *x, double *y)
{
    const asker *a = context;
    (void)cycles;
    *x = a->x;
    *y = a->y;
}

/* Each result's uncertainty so many seconds after the answer's time, as receiver.js expects them. */
static void write_radii(FILE *out, const asker *a, const airdex_query *query)
{
    static const uint32_t after_s[] = {0, 15, 30, 60, 120, 240, 480, 960};
    airdex_result result;
    for (adx_answer_cursor cursor = {0}; adx_answer_next(query, &a->style, &cursor, &result);) {
        double metres;
        fputs(cursor.given > 1 ? ",[" : "[", out);
        for (size_t i = 0; i < sizeof after_s / sizeof *after_s; i++)
            if (airdex_result_uncertainty(&result, 1000 * after_s[i], &metres))
                fprintf(out, "%s%.1f", i > 0 ? "," : "", metres);
        fputc(']', out);
    }
}

static void on_answer(void *context, airdex_query *query, const airdex_answer *answer)
{
    asker *a = context;
    airdex_station station;
    char *text;
    size_t size;
    uint32_t tick = adx_link_tick(adx_client_link(adx_bridge_client()));
    if (airdex_client_station(adx_bridge_client(), &station))
        a->style.globe = station.space == AIRDEX_GLOBE;
    airdex_query_answer_tick(query, &tick);
    FILE *out = adx_or_out_of_memory(open_memstream(&text, &size));
    fputs("{\"answer\": {", out);
    adx_json_answer(out, query, answer, &a->style);
    fprintf(out, "}, \"tick\": %u, \"radii\": [", tick);
    write_radii(out, a, query);
    fputs("]}", out);
    fclose(out);
    adx_bridge_deliver((int)(a - askers), text);
    free(text);
}

static bool check(asker *a, airdex_space space, bool has_goal)
{
    adx_fault fault;
    if (!adx_query_spec_parse(&a->spec, 1, &fault) || !adx_query_spec_check_follow(&a->spec, a->follows, &fault))
        return adx_bridge_refuse(fault.text);
    if (space == AIRDEX_ANY_SPACE && adx_query_spec_has_position(&a->spec))
        return adx_bridge_refuse("this query needs a position: give --lon and --lat, or --x and --y");
    if (has_goal != (a->spec.kind == &adx_kind_trip))
        return adx_bridge_refuse("--trip goes with both --to-lon and --to-lat, or both --to-x and --to-y");
    double edges[4];
    if (space == AIRDEX_PLANE && a->spec.bbox && adx_parse_box(a->spec.bbox, edges) && edges[0] > edges[2])
        return adx_bridge_refuse("the position is on the plane, where --bbox needs X0 not above X1");
    return true;
}

/* The client keeps details from its first query that can use them. */
static void keep_details(void)
{
    static void *memory;
    if (memory)
        return;
    memory = adx_realloc(NULL, AIRDEX_DETAILS_SIZE(DETAILS, AIRDEX_RECORD_MAX), 1);
    airdex_client_keep_details(adx_bridge_client(), memory, AIRDEX_DETAILS_SIZE(DETAILS, AIRDEX_RECORD_MAX),
                               AIRDEX_RECORD_MAX);
}

/* Without a goal, `to_x` is NaN. */
EXPORT(bool, ask,
       (int number, airdex_space space, double x, double y, double to_x, double to_y, bool follows, bool is_current,
        uint32_t max_results, uint32_t now))
{
    asker *a = &askers[number];
    a->follows = follows;
    if (!check(a, space, !isnan(to_x)))
        return false;
    if (a->spec.kind != &adx_kind_past)
        keep_details();
    a->x = x;
    a->y = y;
    a->style = (adx_json_style){.kind = a->spec.kind,
                                .globe = space != AIRDEX_PLANE,
                                .distances = space != AIRDEX_ANY_SPACE,
                                .changes = follows,
                                .timeline = a->spec.timeline};
    adx_session_options setup = {.query = {.x = x,
                                           .y = y,
                                           .space = space,
                                           .max_results = max_results,
                                           .record_size = AIRDEX_RECORD_MAX,
                                           .follow = follows,
                                           .answered = on_answer,
                                           .locate = locate,
                                           .context = a},
                                 .to_x = to_x,
                                 .to_y = to_y,
                                 .stations = 1,
                                 .work = WORK,
                                 .position_is_current = is_current,
                                 .shared_client = adx_bridge_client()};
    adx_session_open(&a->session, &a->spec, &setup);
    adx_session_ask(&a->session, now);
    return true;
}

EXPORT(void, move, (int number, double x, double y, double speed_m_s, double course_degrees))
{
    asker *a = &askers[number];
    a->x = x;
    a->y = y;
    a->session.approach.speed_m_s = speed_m_s;
    a->session.approach.course_degrees = course_degrees;
}
