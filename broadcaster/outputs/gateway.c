/* LoRa gateways, which pull their packets from the station as from a network server. */
#include "broadcaster/outputs/forwarder.h"
#include "broadcaster/outputs/kind.h"
#include "platform/io/clock.h"
#include "platform/net/allow.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

enum {
    GATEWAYS_MAX = 64,

    /* A gateway is gone after three of its keep-alives were due. They usually come every 5 or 10 s. */
    KEEP_ALIVES_MISSED = 3,
    LEAST_KEEP_ALIVE_S = 10,
    LONGEST_KEEP_ALIVE_S = 120,
    /* A packet for a GPS time is handed over so early. It covers the network, and this machine's clock. */
    GPS_LEAD_MS = 1000,
    /* The forwarder needs so long between two packets. Otherwise it acknowledges the second, and drops it. */
    QUEUE_GAP_MS = 45,
    HOST_JITTER_MS = 5, /* The default gap also allows for this machine and the network, where --jitter does not. */
    /* A gateway is not sending if so many packets, over at least so long, have had no TX_ACK. */
    UNANSWERED_PACKETS = 3,
    UNANSWERED_S = 3,
};

/* GPS time starts on 6 January 1980, and has been 18 leap seconds ahead of UTC since 2017. */
#define GPS_MS_AFTER_UNIX (-INT64_C(315964800000) + 18000)

typedef struct {
    uint64_t id;
    adx_address address;
    double pulled_s, keep_alive_s;
    adx_tx_outcome outcome; /* Of its last TX_ACK. */
    bool is_refusing;
    uint32_t unanswered; /* Packets since its last TX_ACK. */
    double unanswered_s; /* When the first of them was sent. */
} gateway;

typedef struct {
    adx_output output;
    int fd;
    adx_allow_list allowed;
    adx_downlink downlink;
    gateway gateways[GATEWAYS_MAX];
    size_t count;
    bool lacks_gap;
    uint64_t outcomes[ADX_TX_OUTCOMES];
} server;

static bool read_place(const char *destination, const adx_output_options *options, adx_address *address,
                       adx_allow_list *allowed, adx_fault *fault)
{
    return adx_address_parse(strstr(destination, "://") + 3, address, fault) &&
           adx_allow_list_read(options->allow.items, options->allow.count, address, "it", allowed, fault);
}

static bool lacks_gap(const adx_timing_options *options)
{
    adx_timing timing;
    adx_fault ignored;
    return adx_timing_settle(options, &timing, &ignored) &&
           (double)(timing.slot_ns - timing.packet_ns) < QUEUE_GAP_MS * 1e6 + (double)timing.jitter_ns;
}

static bool check_server(const char *destination, const adx_output_options *options, adx_fault *fault)
{
    adx_address address;
    adx_allow_list allowed;
    adx_lora lora;
    adx_timing timing;
    if (!read_place(destination, options, &address, &allowed, fault))
        return false;
    if (options->frequency_mhz == 0)
        return adx_fault_set(fault, "a gateway needs --frequency MHZ, such as 869.525");
    if (!options->timing || !options->timing->lora)
        return adx_fault_set(fault, "a gateway needs --lora SF,KHZ, such as 7,125");
    if (!adx_lora_parse(options->timing->lora, &lora, fault) || !adx_timing_settle(options->timing, &timing, fault))
        return false;
    if (lora.bandwidth_khz < 125)
        return adx_fault_set(fault, "a gateway sends at 125, 250 or 500 kHz, and not at --lora %s",
                             options->timing->lora);
    if (options->power_dbm != floor(options->power_dbm))
        return adx_fault_set(fault, "--power takes whole dBm");
    if (lacks_gap(options->timing))
        adx_log(
            "warning: --to %s: a gateway needs %d ms and the jitter between packets, or it drops them; lower --duty",
            destination, QUEUE_GAP_MS);
    return true;
}

static bool is_mute(const gateway *g)
{
    return g->unanswered >= UNANSWERED_PACKETS && adx_seconds() - g->unanswered_s >= UNANSWERED_S;
}

/* Buckets are getting out while any gateway takes them. */
static void review_trouble(server *s)
{
    char text[sizeof s->output.trouble] = "no gateway is connected";
    for (const gateway *g = s->gateways; g < s->gateways + s->count; g++) {
        if (is_mute(g)) {
            snprintf(text, sizeof text, "no gateway acknowledges its packets; is tx_enable set for radio 0?");
        } else if (g->is_refusing) {
            snprintf(text, sizeof text, "every gateway refuses its packets, with %s",
                     adx_tx_outcome_texts[g->outcome][0]);
        } else {
            adx_output_set_trouble(
                &s->output, s->lacks_gap ? "--duty leaves a gateway too short a gap, so it drops packets" : NULL);
            return;
        }
    }
    adx_output_set_trouble(&s->output, text);
}

static bool open_server(adx_output *output, adx_fault *fault)
{
    server *s = (server *)output;
    const adx_output_options *options = output->options;
    adx_address address;
    s->downlink.frequency_mhz = options->frequency_mhz;
    s->downlink.power_dbm = options->power_dbm >= 0 ? (int)options->power_dbm : ADX_LORA_POWER_DBM;
    if (!read_place(output->destination, options, &address, &s->allowed, fault) ||
        !adx_timing_lora(options->timing, &s->downlink.lora, fault))
        return false;
    s->lacks_gap = lacks_gap(options->timing);
    s->fd = adx_udp_receiver(&address, NULL, fault);
    if (s->fd < 0)
        return adx_fault_set(fault, "--to %s: %s", output->destination, fault->text);
    review_trouble(s);
    return true;
}

static gateway *find_gateway(server *s, uint64_t id)
{
    for (gateway *g = s->gateways; g < s->gateways + s->count; g++)
        if (g->id == id)
            return g;
    return NULL;
}

/* A keep-alive says where the gateway is now, which behind a NAT may change. False if there is no room for it. */
static bool note_keep_alive(server *s, uint64_t id, const adx_address *sender)
{
    gateway *g = find_gateway(s, id);
    double now_s = adx_seconds();
    if (!g && s->count == GATEWAYS_MAX)
        return false;
    if (!g) {
        g = &s->gateways[s->count++];
        *g = (gateway){.id = id, .pulled_s = now_s};
        adx_log("gateway %016" PRIX64 " has connected", id);
    }
    g->keep_alive_s = fmin(fmax(now_s - g->pulled_s, LEAST_KEEP_ALIVE_S), LONGEST_KEEP_ALIVE_S);
    g->pulled_s = now_s;
    g->address = *sender;
    return true;
}

/* Each outcome is logged the first few times, and then ever more rarely. */
static bool note_outcome(server *s, const adx_forwarder_message *message)
{
    gateway *g = find_gateway(s, message->gateway);
    if (!g)
        return false;
    const char *const *texts = adx_tx_outcome_texts[message->outcome];
    uint64_t count = ++s->outcomes[message->outcome];
    g->outcome = message->outcome;
    g->is_refusing = message->is_refusal;
    g->unanswered = 0;
    char power[40] = "";
    if (message->outcome == ADX_TX_POWER && !g->is_refusing && message->power_dbm != INT_MIN)
        snprintf(power, sizeof power, ", and it sends with %d dBm", message->power_dbm);
    if (message->outcome != ADX_TX_SENT && (count & (count - 1)) == 0)
        adx_log("gateway %016" PRIX64 " %s %s (%" PRIu64 " so far): %s%s", g->id,
                g->is_refusing ? "refused a packet with" : "warns of", texts[0], count, texts[1], power);
    return true;
}

/* False if the datagram was skipped. Uplinks are acknowledged, and otherwise ignored. */
static bool take_datagram(server *s, const uint8_t *datagram, size_t size, const adx_address *sender)
{
    adx_forwarder_message message;
    if (!adx_allow_list_has(&s->allowed, &sender->at) || !adx_forwarder_read(datagram, size, &message))
        return false;
    if (message.kind == ADX_TX_ACK)
        return note_outcome(s, &message);
    if (message.kind == ADX_PULL_DATA && !note_keep_alive(s, message.gateway, sender))
        return false;
    sendto(s->fd, message.ack, sizeof message.ack, MSG_DONTWAIT, (const struct sockaddr *)&sender->at, sender->size);
    return true;
}

static void forget_silent_gateways(server *s)
{
    for (size_t i = s->count; i-- > 0;) {
        gateway *g = &s->gateways[i];
        if (adx_seconds() - g->pulled_s <= (KEEP_ALIVES_MISSED + 0.5) * g->keep_alive_s)
            continue;
        adx_log("gateway %016" PRIX64 " has gone silent", g->id);
        *g = s->gateways[--s->count];
    }
}

static void serve_gateways(adx_output *output)
{
    server *s = (server *)output;
    uint8_t datagram[2048]; /* Only an uplink can be longer, and the rest of that is not needed. */
    adx_address sender = {.size = sizeof sender.at};
    adx_wait_for_input(s->fd, ADX_SERVE_NS);
    ssize_t size =
        recvfrom(s->fd, datagram, sizeof datagram, MSG_DONTWAIT, (struct sockaddr *)&sender.at, &sender.size);
    pthread_mutex_lock(&output->lock);
    if (size >= 0 && !take_datagram(s, datagram, (size_t)size, &sender))
        output->junk++;
    forget_silent_gateways(s);
    review_trouble(s);
    pthread_mutex_unlock(&output->lock);
}

static void send_to_gateways(adx_output *output, const uint8_t *bucket, size_t size, int64_t due_ns)
{
    server *s = (server *)output;
    uint8_t datagram[ADX_FORWARDER_PACKET_MAX];
    bool is_sent = false;
    s->downlink.token++;
    if (output->options->gps_time)
        s->downlink.gps_ms = adx_wall_ms_at(due_ns) + GPS_MS_AFTER_UNIX + GPS_LEAD_MS;
    size_t length = adx_forwarder_write(&s->downlink, bucket, size, datagram);
    pthread_mutex_lock(&output->lock);
    for (gateway *g = s->gateways; g < s->gateways + s->count; g++) {
        if (sendto(s->fd, datagram, length, MSG_DONTWAIT, (const struct sockaddr *)&g->address.at, g->address.size) > 0)
            is_sent = true;
        if (g->unanswered == 0)
            g->unanswered_s = adx_seconds();
        g->unanswered = ADX_MIN(g->unanswered + 1, UNANSWERED_PACKETS);
    }
    pthread_mutex_unlock(&output->lock);
    if (!is_sent)
        output->unsent++;
}

static bool close_server(adx_output *output)
{
    close(((server *)output)->fd);
    return true;
}

const adx_output_kind adx_gateway_output = {
    .scheme = "gateway",
    .size = sizeof(server),
    .is_radio = true,
    .gap_ms = QUEUE_GAP_MS + HOST_JITTER_MS,
    .check = check_server,
    .open = open_server,
    .send = send_to_gateways,
    .serve = serve_gateways,
    .close = close_server,
};

static void write_count(const server *s, FILE *out)
{
    adx_output_begin_metric(out, "gateways", &s->output);
    fprintf(out, "} %zu\n", s->count);
}

static void write_outcomes(const server *s, FILE *out)
{
    for (int outcome = 0; outcome < ADX_TX_OUTCOMES; outcome++) {
        adx_output_begin_metric(out, "gateway_acks_total", &s->output);
        fprintf(out, ",outcome=\"%s\"} %" PRIu64 "\n", adx_tx_outcome_texts[outcome][0], s->outcomes[outcome]);
    }
}

static void write_for_each(adx_output *const *outputs, size_t count, void (*write)(const server *s, FILE *out),
                           FILE *out)
{
    for (size_t i = 0; i < count; i++) {
        pthread_mutex_lock(&outputs[i]->lock);
        if (outputs[i]->kind == &adx_gateway_output)
            write((const server *)outputs[i], out);
        pthread_mutex_unlock(&outputs[i]->lock);
    }
}

void adx_gateways_write_metrics(adx_output *const *outputs, size_t count, FILE *out)
{
    fputs("# HELP airdex_gateways LoRa gateways whose keep-alives are coming.\n# TYPE airdex_gateways gauge\n", out);
    write_for_each(outputs, count, write_count, out);
    fputs("# HELP airdex_gateway_acks_total What gateways said of their packets; NONE is no fault.\n# TYPE "
          "airdex_gateway_acks_total counter\n",
          out);
    write_for_each(outputs, count, write_outcomes, out);
}
