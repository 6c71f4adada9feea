/* The station's figures, for Prometheus and for the page. */
#include "broadcaster/web/web.h"
#include "platform/io/clock.h"
#include "platform/text/text.h"

#include <inttypes.h>
#include <string.h>

enum { OK = 200, UNAVAILABLE = 503, STRIP_CELLS = 600 };

typedef struct {
    const char *name, *help;
    double value;
} figure;

static void each_figure(const adx_request *request, void (*write)(FILE *out, const figure *f))
{
    const adx_web *web = request->web;
    const adx_transmitter *t = web->transmitter;
    const adx_live *live = web->live;
    const adx_header *header = adx_cycle_header(&request->cycle);
    uint64_t unsent = 0;
    for (size_t i = 0; i < t->output_count; i++)
        unsent += adx_output_health_of(t->outputs[i]).unsent;
    bool stateful = AIRDEX_WITH_SQLITE && web->state;
    const figure figures[] = {
        {"objects", "Objects on air.", header->objects},
        {"cycle_buckets", "The length of the cycle on air.", header->layout.slots},
        {"cycle_seconds", "Its air time.", (double)header->slot_ns * header->layout.slots / 1e9},
        {"build_seconds", "What the latest edition took to build.", (double)t->build_ns / 1e9},
        {"cycles_total", "Cycles begun.", request->cycle.stamp.cycle + 1.0},
        {"editions_total", "Editions put on air.", (double)t->editions},
        {"late_builds_total", "Cycles that repeated an edition because the next was not ready.",
         (double)t->late_builds},
        {"buckets_total", "Buckets put on air.", (double)t->buckets},
        {"unsent_buckets_total", "Of those, buckets that an output could not pass on.", (double)unsent},
        {"late_buckets_total", "Of those, buckets dropped for being too late for their slots.",
         (double)t->late_buckets},
        {"expired_total", "Objects dropped by --ttl, or by a stale time of their own.", (double)request->tally.expired},
        {"datagrams_total", "OSC datagrams received.", (double)live->datagrams},
        {"forbidden_datagrams_total", "Of those, datagrams from outside --allow.", (double)live->forbidden},
        {"overflowed_datagrams_total", "OSC datagrams lost to a full socket.", (double)live->overflowed},
        {"polls_total", "Fetches of the feed's URL.", (double)live->polls},
        {"failed_polls_total", "Of those, failures.", (double)live->failed_polls},
        {"mqtt_connected", "Brokers that are subscribed to.", live->brokers_subscribed},
        {"mqtt_messages_total", "MQTT messages received.", (double)live->messages},
        {"failed_mqtt_messages_total", "Of those, messages without a usable report.", (double)live->failed_messages},
        {"state_failing", "1 while the state cannot be saved.", stateful && adx_state_failing(web->state)},
        {"state_worst_lag_seconds", "The longest that a change has waited to be saved.",
         stateful ? adx_state_worst_lag_s(web->state) : 0},
    };
    for (size_t i = 0; i < sizeof figures / sizeof *figures; i++)
        write(request->out, &figures[i]);
}

static void write_metric(FILE *out, const figure *f)
{
    fprintf(out, "# HELP airdex_%s %s\n# TYPE airdex_%s %s\nairdex_%s %.15g\n", f->name, f->help, f->name,
            strstr(f->name, "_total") ? "counter" : "gauge", f->name, f->value);
}

unsigned adx_serve_metrics(adx_request *request)
{
    each_figure(request, write_metric);
    fputs("# HELP airdex_reports_total Reports, by what became of them.\n# TYPE airdex_reports_total counter\n",
          request->out);
    for (int outcome = 0; outcome < ADX_OUTCOMES; outcome++)
        fprintf(request->out, "airdex_reports_total{outcome=\"%s\"} %" PRIu64 "\n", adx_outcome_labels[outcome],
                request->tally.outcomes[outcome]);
    const adx_transmitter *t = request->web->transmitter;
    adx_write_source_metrics(request);
    adx_outputs_write_metrics(t->outputs, t->output_count, request->out);
    return OK;
}

/* NULL if all is well. The cause may be written in `fault`. */
static const char *health_fault(const adx_request *request, adx_fault *fault)
{
    const adx_web *web = request->web;
    int64_t silence_ns = 5000000000 + 2 * (int64_t)adx_cycle_header(&request->cycle)->slot_ns;
    if (web->transmitter->sent_ns > 0 && adx_nanoseconds() - web->transmitter->sent_ns > silence_ns)
        return "no bucket has gone out for five seconds";
    for (size_t i = 0; i < web->transmitter->output_count; i++) {
        adx_output_health health = adx_output_health_of(web->transmitter->outputs[i]);
        if (health.trouble[0]) {
            adx_fault_set(fault, "--to %s: %s", health.destination, health.trouble);
            return fault->text;
        }
    }
    if (adx_find_stale_source(request, fault))
        return fault->text;
    if (web->transmitter->build_failing)
        return "a new cycle cannot be built";
    return AIRDEX_WITH_SQLITE && web->state && adx_state_failing(web->state) ? "the state cannot be saved" : NULL;
}

unsigned adx_serve_health(adx_request *request)
{
    adx_fault fault;
    const char *cause = health_fault(request, &fault);
    fprintf(request->out, "%s\n", cause ? cause : "ok");
    /* A body of just "ok" is what health checks compare with. */
    if (cause)
        adx_write_source_lines(request);
    return cause ? UNAVAILABLE : OK;
}

static void write_member(FILE *out, const figure *f)
{
    fprintf(out, "\"%s\":%.15g,", f->name, f->value);
}

/* The cycle in equal stretches: for each, the share that is index. */
static void write_strip(FILE *out, const adx_layout *layout)
{
    uint32_t cells = ADX_MIN(layout->slots, STRIP_CELLS);
    for (uint32_t cell = 0; cell < cells; cell++) {
        uint32_t first = (uint32_t)((uint64_t)cell * layout->slots / cells);
        uint32_t end = (uint32_t)((uint64_t)(cell + 1) * layout->slots / cells);
        uint32_t body = (end < layout->slots ? adx_layout_body_from(layout, end) : adx_layout_lead_base(layout)) -
                        adx_layout_body_from(layout, first);
        fprintf(out, "%s%.2g", cell ? "," : "", 1 - (double)body / (end - first));
    }
}

unsigned adx_serve_status(adx_request *request)
{
    FILE *out = request->out;
    adx_host *host = request->web->live->host;
    const adx_header *header = adx_cycle_header(&request->cycle);
    fputs("{\"name\":", out);
    const adx_station *station = adx_host_lock(host);
    adx_write_json(out, adx_station_config_of(station)->name);
    adx_host_unlock(host);
    adx_write_health_json(request);
    adx_write_map_json(request);
    fputs(",\"health_fault\":", out);
    adx_write_json(out, health_fault(request, &(adx_fault){0}));
    fprintf(out, ",\"index\":\"%s\",\"globe\":%s,\"bucket\":%" PRIu32 ",\"clock\":%.3f,\"figures\":{",
            host->config->air.format->reader->name, adx_is_globe(&header->space) ? "true" : "false",
            host->config->air.bucket, adx_seconds());
    each_figure(request, write_member);
    fprintf(out, "\"m\":%" PRIu32 "},\"reports\":{", header->layout.layers[0].copies);
    for (int outcome = 0; outcome < ADX_OUTCOMES; outcome++)
        fprintf(out, "%s\"%s\":%" PRIu64, outcome ? "," : "", adx_outcome_labels[outcome],
                request->tally.outcomes[outcome]);
    fputs("},\"strip\":[", out);
    write_strip(out, &header->layout);
    fputs("]}\n", out);
    return OK;
}
