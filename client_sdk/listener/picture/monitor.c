#include "client_sdk/listener/picture/monitor.h"

#include "platform/io/clock.h"

#include <string.h>

#if AIRDEX_WITH_MICROHTTPD

/* A name that ends in _total is a counter's. */
static void write_heading(FILE *out, const char *name, const char *help)
{
    fprintf(out, "# HELP airdex_%s %s\n# TYPE airdex_%s %s\n", name, help, name,
            strstr(name, "_total") ? "counter" : "gauge");
}

static void write_metric(FILE *out, const char *name, const char *help, double value)
{
    write_heading(out, name, help);
    fprintf(out, "airdex_%s %.15g\n", name, value);
}

static bool is_channel_up(const adx_picture *picture)
{
    return picture->link == AIRDEX_LINK_FOLLOWING;
}

static void write_query_metrics(FILE *out, const adx_picture *picture, int64_t now_ms)
{
    static const char *const metrics[][2] = {
        {"answers_total", "Answers given."},
        {"incomplete_answers_total", "Of those, answers that lacked something."},
        {"answer_complete", "1 if the last answer was complete."},
        {"answer_age_seconds", "The time since the last answer."},
        {"answer_lag_seconds", "This host's clock, less the time that the last answer's positions are for."}};
    enum { FIRST_AGE = 3 };
    for (size_t i = 0; i < sizeof metrics / sizeof *metrics; i++) {
        write_heading(out, metrics[i][0], metrics[i][1]);
        for (uint32_t number = 0; number < picture->query_count; number++) {
            const adx_query_record *record = &picture->queries[number];
            const double values[] = {(double)(record->complete + record->incomplete), (double)record->incomplete,
                                     record->status == AIRDEX_OK, (double)(now_ms - record->given_ms) / 1e3,
                                     (double)(now_ms - record->air_time_ms) / 1e3};
            if (i < FIRST_AGE || record->given_ms != 0)
                fprintf(out, "airdex_%s{query=\"%u\"} %.15g\n", metrics[i][0], number, values[i]);
        }
    }
}

static void write_metrics(FILE *out, const adx_picture *picture, int64_t now_ms)
{
    const airdex_counters *counters = &picture->counters;
    write_metric(out, "channel_up", "1 while the receiver follows a station.", is_channel_up(picture));
    if (picture->heard_ms != 0)
        write_metric(out, "unheard_seconds", "The time since the station's last bucket.",
                     (double)(now_ms - picture->heard_ms) / 1e3);
    write_metric(out, "tuned_buckets_total", "Buckets for which the receiver was on.", counters->tuning);
    write_metric(out, "lost_buckets_total", "Buckets that it wanted, and that never came.", counters->lost);
    write_metric(out, "damaged_buckets_total", "Buckets that failed their checksum or tag.", counters->damaged);
    write_metric(out, "foreign_buckets_total", "Buckets of another station, or duplicated, late or replayed.",
                 counters->foreign);
    write_metric(out, "objects", "Objects on show.", (double)picture->count);
    write_query_metrics(out, picture, now_ms);
}

static unsigned write_health(FILE *out, const adx_picture *picture)
{
    airdex_status status = adx_picture_status(picture);
    if (!is_channel_up(picture))
        fputs(picture->link == AIRDEX_LINK_SILENT ? "the channel has fallen silent\n" : "no station has been heard\n",
              out);
    else if (status == AIRDEX_NO_SIGNAL)
        fputs("a query has no answer\n", out);
    else
        fputs(status == AIRDEX_OK ? "ok\n" : "ok, but the last answer was incomplete\n", out);
    return is_channel_up(picture) && status != AIRDEX_NO_SIGNAL ? ADX_HTTP_OK : ADX_HTTP_UNAVAILABLE;
}

static unsigned serve(void *context, adx_http_request *request)
{
    adx_picture *picture = context;
    unsigned status = ADX_HTTP_OK;
    pthread_mutex_lock(&picture->lock);
    if (strcmp(request->path, "/metrics") == 0) {
        request->type = ADX_METRICS_TEXT;
        write_metrics(request->out, picture, adx_wall_ms());
    } else if (strcmp(request->path, "/objects.geojson") == 0) {
        request->type = ADX_GEOJSON_TEXT;
        adx_draw_geojson(request->out, picture, adx_wall_ms());
    } else if (strcmp(request->path, "/healthz") == 0) {
        status = write_health(request->out, picture);
    } else {
        fputs("not found; try /metrics, /healthz or /objects.geojson\n", request->out);
        status = ADX_HTTP_NOT_FOUND;
    }
    pthread_mutex_unlock(&picture->lock);
    return status;
}

bool adx_monitor_start(adx_http_server *server, adx_picture *picture, const char *address, adx_fault *fault)
{
    *server = (adx_http_server){serve, picture, "default-src 'none'"};
    return adx_http_server_start(server, address, fault);
}

void adx_monitor_stop(adx_http_server *server)
{
    if (server->daemon)
        adx_http_server_stop(server);
}

#else

bool adx_monitor_start(adx_http_server *server, adx_picture *picture, const char *address, adx_fault *fault)
{
    (void)server, (void)picture, (void)address;
    return adx_usage_error(fault, "--http needs a build with AIRDEX_WITH_MICROHTTPD");
}

void adx_monitor_stop(adx_http_server *server)
{
    (void)server;
}

#endif
