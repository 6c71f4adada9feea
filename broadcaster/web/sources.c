/* The health of the live sources, for /healthz, the metrics and the page. */
#include "broadcaster/web/web.h"
#include "platform/text/text.h"

#include <string.h>

/* Writing only fills memory, so it is done under the station's lock. */
static void each_source(const adx_request *request, void (*write)(FILE *out, const adx_source *source, int64_t now_ms))
{
    adx_host *host = request->web->live->host;
    const adx_station *station = adx_host_lock(host);
    int64_t now_ms = adx_station_now_ms(station);
    for (const adx_source *source = adx_station_sources(station); source; source = source->next)
        if (source->health.began_ms || source->health.is_partial)
            write(request->out, source, now_ms);
    adx_host_unlock(host);
}

static void write_label(FILE *out, const char *before, const char *text)
{
    adx_buffer clean = {0};
    adx_append_utf8(&clean, text, strlen(text));
    fprintf(out, "%s=\"", before);
    for (size_t i = 0; i < clean.size; i++)
        fputc(clean.bytes[i] == '"' || clean.bytes[i] == '\\' || clean.bytes[i] < ' ' ? '_' : clean.bytes[i], out);
    fputc('"', out);
    adx_buffer_free(&clean);
}

static void write_age(FILE *out, const adx_source *source, int64_t now_ms)
{
    write_label(out, "airdex_source_age_seconds{source", source->name);
    fprintf(out, "} %.15g\n", adx_health_age_s(&source->health, now_ms));
}

static void write_staleness(FILE *out, const adx_source *source, int64_t now_ms)
{
    write_label(out, "airdex_source_stale{source", source->name);
    fprintf(out, "} %d\n", adx_health_is_stale(&source->health, now_ms));
}

static void write_fault(FILE *out, const adx_source *source, int64_t now_ms)
{
    (void)now_ms;
    if (!*source->health.fault)
        return;
    write_label(out, "airdex_source_last_fault{source", source->name);
    write_label(out, ",fault", source->health.fault);
    fprintf(out, "} %d\n", source->health.failing_since_ms != 0);
}

static void write_errors(FILE *out, const adx_feed_model *model, const char *feed_name)
{
    static const double shares[] = {0.5, 0.9};
    for (size_t i = 0; i < sizeof shares / sizeof *shares; i++) {
        double metres = adx_errors_quantile_m(&model->errors, shares[i]);
        if (isnan(metres))
            return;
        write_label(out, "airdex_position_error_meters{feed", feed_name);
        fprintf(out, ",quantile=\"%g\"} %g\n", shares[i], metres);
    }
}

/* A feed may have two sources, and the main feed shares its model with OSC. */
static void write_error_metrics(const adx_request *request)
{
    adx_host *host = request->web->live->host;
    const adx_station *station = adx_host_lock(host);
    const adx_estimator *estimator = &adx_station_store(station)->table.estimator;
    fputs("# HELP airdex_position_error_meters How far a feed's moving objects were from their estimates at their next "
          "fixes.\n# TYPE airdex_position_error_meters gauge\n",
          request->out);
    for (size_t i = 0; i < estimator->model_count; i++) {
        const adx_source *source = adx_station_sources(station);
        while (source && adx_feed_of_owner(source->owner) != estimator->models[i].feed)
            source = source->next;
        if (source)
            write_errors(request->out, &estimator->models[i], source->feed_name ? source->feed_name : "main");
    }
    adx_host_unlock(host);
}

void adx_write_source_metrics(const adx_request *request)
{
    FILE *out = request->out;
    fputs("# HELP airdex_source_age_seconds Since a live source last gave good data.\n# TYPE airdex_source_age_seconds "
          "gauge\n",
          out);
    each_source(request, write_age);
    fputs("# HELP airdex_source_stale 1 while it is stale.\n# TYPE airdex_source_stale gauge\n", out);
    each_source(request, write_staleness);
    fputs("# HELP airdex_source_last_fault Its last fault; 1 while it is still failing.\n# TYPE "
          "airdex_source_last_fault gauge\n",
          out);
    each_source(request, write_fault);
    write_error_metrics(request);
}

static void write_line(FILE *out, const adx_source *source, int64_t now_ms)
{
    const adx_health *health = &source->health;
    adx_fault line;
    adx_fault_set(&line, "%s is %s: it has given nothing good for %.0f s%s%s", source->name,
                  adx_health_is_stale(health, now_ms) ? "stale" : "not stale", adx_health_age_s(health, now_ms),
                  health->fault[0] ? "; its last fault: " : "", health->fault);
    adx_write_plain(out, line.text);
    fputc('\n', out);
}

void adx_write_source_lines(const adx_request *request)
{
    each_source(request, write_line);
}

bool adx_find_stale_source(const adx_request *request, adx_fault *fault)
{
    adx_host *host = request->web->live->host;
    const adx_station *station = adx_host_lock(host);
    const adx_source *source = adx_station_sources(station);
    while (source && !adx_health_is_stale(&source->health, adx_station_now_ms(station)))
        source = source->next;
    if (source)
        adx_fault_set(fault, "%s is stale, so the area is unknown", source->name);
    adx_host_unlock(host);
    return source != NULL;
}

static void write_member(FILE *out, const adx_source *source, int64_t now_ms)
{
    fputs("{\"name\":", out);
    adx_write_json(out, source->name);
    fprintf(out,
            ",\"stale\":%s,\"age\":%.3f,\"fault\":", adx_health_is_stale(&source->health, now_ms) ? "true" : "false",
            adx_health_age_s(&source->health, now_ms));
    adx_write_json(out, *source->health.fault ? source->health.fault : NULL);
    fprintf(out, ",\"failing\":%s,\"has_data\":%s},", source->health.failing_since_ms ? "true" : "false",
            source->health.good_ms ? "true" : "false");
}

/* Takes back the comma after a list's last item, if there is one. */
static void end_list(FILE *out, long start)
{
    if (ftell(out) > start)
        fseek(out, -1, SEEK_CUR);
    fputc(']', out);
}

void adx_write_health_json(const adx_request *request)
{
    const adx_transmitter *transmitter = request->web->transmitter;
    FILE *out = request->out;
    fputs(",\"sources\":[", out);
    long start = ftell(out);
    each_source(request, write_member);
    end_list(out, start);
    fputs(",\"outputs\":[", out);
    for (size_t i = 0; i < transmitter->output_count; i++) {
        adx_output_health health = adx_output_health_of(transmitter->outputs[i]);
        fputs(i ? ",{\"name\":" : "{\"name\":", out);
        adx_write_json(out, health.destination);
        fputs(",\"fault\":", out);
        adx_write_json(out, *health.trouble ? health.trouble : NULL);
        fputc('}', out);
    }
    fputc(']', out);
}
