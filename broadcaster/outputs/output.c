#include "broadcaster/outputs/kind.h"
#include "index_formats/air/wire/kiss.h"
#include "platform/io/thread.h"
#include "platform/net/udp.h"
#include "platform/sound/wav.h"

#include <inttypes.h>
#include <stdlib.h>

/* NULL for a URL of no known kind. */
static const adx_output_kind *kind_of(const char *destination)
{
    static const adx_output_kind *const kinds[] = {&adx_udp_output,   &adx_kiss_output,    &adx_serial_output,
                                                   &adx_rnode_output, &adx_gateway_output, NULL};
    if (adx_sound_path(destination))
        return &adx_sound_output;
    if (!adx_is_url(destination))
        return &adx_capture_output;
    const adx_output_kind *const *kind = kinds;
    while (*kind && !adx_has_scheme(destination, (*kind)->scheme))
        kind++;
    return *kind;
}

void adx_output_add_needs(const char *destination, const adx_output_options *options, adx_radio_needs *needs)
{
    const adx_output_kind *kind = kind_of(destination);
    needs->has_sound |= kind == &adx_sound_output;
    if (!kind || !kind->is_radio)
        return;
    uint32_t added_bytes = kind->added_bytes + (kind->takes_callsign && options->callsign ? ADX_AX25_HEADER_BYTES : 0U);
    needs->added_bytes = ADX_MAX(needs->added_bytes, added_bytes);
    needs->gap_ms = ADX_MAX(needs->gap_ms, kind->gap_ms);
    needs->has_rnode |= kind == &adx_rnode_output;
    needs->has_other_radio |= kind != &adx_rnode_output;
}

bool adx_output_is_radio(const char *destination)
{
    return kind_of(destination) && kind_of(destination)->is_radio;
}

bool adx_output_check(const char *destination, const adx_output_options *options, adx_fault *fault)
{
    const adx_output_kind *kind = kind_of(destination);
    if (!kind)
        return adx_usage_error(fault,
                               "--to: \"%s\" is not of the form osc.udp://HOST:PORT, kiss://HOST:PORT, kiss:///DEVICE, "
                               "rnode:///DEVICE, serial:///DEVICE, gateway://HOST:PORT or audio:FILE",
                               destination);
    if (kind->check && !kind->check(destination, options, fault))
        return adx_fault_prefix(fault, "--to %s: ", destination) || adx_blame_usage(fault);
    return kind != &adx_capture_output || adx_check_not_bare_address("--to", destination, fault);
}

static void *serve(void *context)
{
    adx_output *output = context;
    while (!output->closing)
        output->kind->serve(output);
    return NULL;
}

adx_output *adx_output_open(const char *destination, const adx_output_options *options, adx_fault *fault)
{
    const adx_output_kind *kind = kind_of(destination);
    ADX_ASSERT(kind && kind->size >= sizeof(adx_output));
    adx_output *output = adx_alloc(1, kind->size);
    *output =
        (adx_output){.kind = kind, .destination = destination, .options = options, .lock = PTHREAD_MUTEX_INITIALIZER};
    if (kind->open(output, fault)) {
        if (!kind->serve || adx_thread_start(&output->server, serve, output, fault))
            return output;
        kind->close(output);
    }
    free(output);
    return NULL;
}

void adx_output_send(adx_output *output, const uint8_t *bucket, size_t size, int64_t due_ns)
{
    output->kind->send(output, bucket, size, due_ns);
}

bool adx_output_may_set_pace(const adx_output *output)
{
    return output->may_set_pace;
}

void adx_output_send_late(adx_output *output, const uint8_t *bucket, size_t size)
{
    if (output->is_file)
        adx_output_send(output, bucket, size, 0);
}

bool adx_output_flush(adx_output *output)
{
    return !output->kind->flush || output->kind->flush(output);
}

bool adx_output_close(adx_output *output)
{
    adx_output_flush(output);
    output->closing = true;
    if (output->kind->serve)
        pthread_join(output->server, NULL);
    bool whole = output->kind->close(output);
    free(output);
    return whole;
}

void adx_output_set_trouble(adx_output *output, const char *trouble)
{
    if (strncmp(trouble ? trouble : "", output->trouble, sizeof output->trouble - 1) == 0)
        return;
    snprintf(output->trouble, sizeof output->trouble, "%.*s", (int)sizeof output->trouble - 1, trouble ? trouble : "");
    if (trouble)
        adx_log("--to %s: %s; carrying on", output->destination, trouble);
    else
        adx_log("--to %s: buckets are getting out", output->destination);
}

adx_output_health adx_output_health_of(adx_output *output)
{
    adx_output_health health = {.destination = output->destination, .unsent = output->unsent, .junk = output->junk};
    pthread_mutex_lock(&output->lock);
    memcpy(health.trouble, output->trouble, sizeof health.trouble);
    pthread_mutex_unlock(&output->lock);
    return health;
}

/* A file's name may hold any bytes, so those that a label cannot are written as in a URL. */
void adx_output_begin_metric(FILE *out, const char *name, const adx_output *output)
{
    fprintf(out, "airdex_%s{output=\"", name);
    for (const char *at = output->destination; *at; at++) {
        uint8_t byte = (uint8_t)*at;
        if (byte < ' ' || byte > '~' || byte == '"' || byte == '\\')
            fprintf(out, "%%%02X", byte);
        else
            fputc(byte, out);
    }
    fputc('"', out);
}

void adx_outputs_write_metrics(adx_output *const *outputs, size_t count, FILE *out)
{
    static const char *const metrics[][3] = {
        {"output_up", "gauge", "1 while buckets are getting out."},
        {"output_unsent_buckets_total", "counter", "Buckets that the output could not pass on."},
        {"output_junk_total", "counter", "Frames or datagrams from a modem or a gateway that were skipped."},
    };
    for (size_t metric = 0; metric < sizeof metrics / sizeof *metrics; metric++) {
        const char *name = metrics[metric][0];
        fprintf(out, "# HELP airdex_%s %s\n# TYPE airdex_%s %s\n", name, metrics[metric][2], name, metrics[metric][1]);
        for (size_t i = 0; i < count; i++) {
            adx_output_health health = adx_output_health_of(outputs[i]);
            const uint64_t values[] = {health.trouble[0] == '\0', health.unsent, health.junk};
            adx_output_begin_metric(out, name, outputs[i]);
            fprintf(out, "} %" PRIu64 "\n", values[metric]);
        }
    }
    adx_gateways_write_metrics(outputs, count, out);
}
