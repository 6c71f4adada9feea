#include "broadcaster/outputs/output.h"
#include "channel_sim/model/setup/channel.h"
#include "channel_sim/verbs/verbs.h"
#include "client_sdk/listener/inputs/capture.h"
#include "client_sdk/listener/inputs/receiver.h"
#include "platform/io/clock.h"
#include "platform/io/file.h"
#include "platform/net/udp.h"

#include <inttypes.h>
#include <string.h>

enum { DELAY_MAX_NS = 200000000 };

typedef struct {
    adx_channel_options channel;
    adx_output_options output;
    const char *from, *to;
    double rate, timeout_s;
    uint32_t buckets;
} options;

#define AT(member) offsetof(options, member)

static const adx_command command = {
    "airdex-sim relay",
    "put a channel's faults between a real station and real receivers",
    "--from SRC --to DEST [OPTION]...",
    "In a capture, a lost bucket leaves a blank slot, so that time is kept. With --drift, buckets leave by a clock "
    "that "
    "is slow by so much; a live relay catches up whenever it is 0.2 s behind.",
    "  airdex-sim relay --from osc.udp://127.0.0.1:7700 --to osc.udp://127.0.0.1:7702 --loss 0.1 --burst 4\n"
    "  airdex-sim relay --from clean.air --to lossy.air --loss 0.2 --seed 7\n",
    (const adx_option_group[]){
        {"The relay",
         (const adx_option[]){
             {"from", "SRC", ADX_TEXT, AT(from), 0, 0, "osc.udp://HOST:PORT, a capture, or -"},
             {"to", "DEST", ADX_TEXT, AT(to), 0, 0, "likewise"},
             {"interface", "NAME", ADX_TEXT, AT(output.interface), 0, 0, "for a multicast group"},
             {"rate", "BITS", ADX_REAL, AT(rate), 0.001, 1e11,
              "at which to play a capture (default: its own, on to UDP)"},
             {"buckets", "N", ADX_INTEGER, AT(buckets), 1, UINT32_MAX, "stop after so many"},
             {"timeout", "SECONDS", ADX_REAL, AT(timeout_s), 0.001, 1e9, "give up on a silent channel"},
             {0}},
         0},
        {"The channel", adx_channel_option_table, AT(channel)},
        {0}},
};

typedef struct {
    options o;
    adx_capture *capture;
    adx_receiver receiver;
    adx_output *output;
    uint8_t bucket[AIRDEX_BUCKET_MAX];
    size_t size;
    uint64_t slot, count, lost; /* the slot of the bucket at hand; buckets taken in; of those, lost */
    double due_ns;              /* when the bucket at hand should leave */
    int64_t base_ns;
    adx_fault *fault;
    bool failed; /* The fault is filled in. */
} relay;

static bool open_output(relay *r)
{
    r->output = adx_output_open(r->o.to, &r->o.output, r->fault);
    r->failed = !r->output;
    return !r->failed;
}

static double slowness(const relay *r)
{
    return 1 + ADX_MAX(r->o.channel.drift_ppm, 0) * 1e-6;
}

static bool take_live(relay *r)
{
    int64_t at_ns;
    r->size = adx_receiver_hear(&r->receiver,
                                r->o.timeout_s > 0 ? adx_nanoseconds() + (int64_t)(r->o.timeout_s * 1e9) : INT64_MAX,
                                r->bucket, &at_ns);
    if (r->size == 0 && !adx_stopping()) {
        r->failed = true;
        return adx_fault_set(r->fault, "nothing came from %s for %g s; is airdex-station sending there?", r->o.from,
                             r->o.timeout_s);
    }
    r->slot = r->count;
    if (r->base_ns == 0 || (double)(at_ns - r->base_ns) * (slowness(r) - 1) > DELAY_MAX_NS)
        r->base_ns = at_ns;
    r->due_ns = (double)r->base_ns + (double)(at_ns - r->base_ns) * slowness(r);
    return r->size > 0;
}

/* A frame rounds its air time down, and a header has it exactly: it is the third number after the stamp. */
static double air_time_ns(const relay *r, double known_ns)
{
    adx_frame frame;
    adx_bits bits = adx_bits_over(r->bucket + ADX_PAYLOAD_AT + ADX_STAMP_BYTES + 2, 24);
    adx_frame_read(r->bucket, r->size, &frame);
    adx_bits_varint(&bits);
    return r->o.rate > 0            ? (double)r->size * 8e9 / r->o.rate
           : frame.next_header == 0 ? (double)adx_bits_varint(&bits)
           : known_ns > 0           ? known_ns
                                    : (double)frame.slot_ns;
}

static bool take_captured(relay *r, double *bucket_ns)
{
    static const uint8_t nothing[AIRDEX_BUCKET_MAX];
    adx_captured captured;
    if (!adx_capture_next(r->capture, &captured))
        return false;
    uint64_t slots = captured.place + 1 - (r->count ? r->slot + 1 : 0);
    /* A file is not replaced until there is something to put in it. */
    if (!r->output && !open_output(r))
        return false;
    for (uint64_t blank = 1; blank < slots && !adx_is_url(r->o.to); blank++)
        adx_output_send(r->output, nothing, captured.size, 0);
    memcpy(r->bucket, captured.bytes, r->size = captured.size);
    r->slot = captured.place;
    *bucket_ns = air_time_ns(r, *bucket_ns);
    if (adx_is_url(r->o.to) || r->o.rate > 0)
        r->due_ns = (r->count ? r->due_ns : (double)adx_nanoseconds()) + (double)slots * *bucket_ns * slowness(r);
    return true;
}

static void pass_on(relay *r)
{
    adx_fading fading = {.random = adx_random_for(r->o.channel.seed, ADX_FOR_LOSS, 0)};
    double bucket_ns = 0;
    while ((r->o.buckets == 0 || r->count < r->o.buckets) &&
           (r->capture ? take_captured(r, &bucket_ns) : take_live(r)) && adx_sleep_until((int64_t)r->due_ns)) {
        bool lost = adx_fading_loses(&fading, &r->o.channel, r->slot);
        r->count++;
        r->lost += lost;
        if (!r->output && !open_output(r))
            break;
        if (lost)
            memset(r->bucket, 0, r->size);
        if (!lost || !adx_is_url(r->o.to))
            adx_output_send(r->output, r->bucket, r->size, (int64_t)r->due_ns);
        if ((r->due_ns > 0 || strcmp(r->o.from, "-") == 0 || r->count % 1024 == 0) && !adx_output_flush(r->output))
            break;
    }
}

bool adx_verb_relay(int argc, char **argv, adx_fault *fault)
{
    static relay r;
    r.fault = fault;
    r.o.output.hops = 1;
    r.o.channel = adx_channel_defaults;
    adx_arguments arguments;
    if (!adx_arguments_read(&command, argc, argv, false, &arguments, fault))
        return false;
    if (!adx_arguments_apply(&command, &arguments, &r.o, fault))
        return false;
    if (!r.o.from || !r.o.to)
        return adx_usage_error(fault, "a relay needs --from and --to; see --help");
    if (!adx_check_not_bare_address("--from", r.o.from, fault))
        return false;
    if (!adx_output_check(r.o.to, &r.o.output, fault))
        return false;
    if (adx_same_file(r.o.from, r.o.to) || (adx_is_url(r.o.from) && strcmp(r.o.from, r.o.to) == 0))
        return adx_usage_error(fault, "--from and --to are the same");

    if (r.o.channel.burst > 0 && r.o.channel.loss == 0)
        adx_log("warning: --burst is ignored: it needs --loss");
    if (!adx_channel_options_check(&r.o.channel, fault))
        return adx_blame_usage(fault);
    adx_catch_signals();
    if (adx_is_url(r.o.from)) {
        if (!adx_receiver_open(&r.receiver, r.o.from, r.o.output.interface, &(adx_tuning){0}, NULL, fault))
            return false;
        adx_receiver_switch(&r.receiver, true);
    } else {
        r.capture = adx_capture_open(r.o.from, 0, NULL, r.o.timeout_s, fault);
        if (!r.capture)
            return false;
    }
    if (adx_is_url(r.o.to) && !open_output(&r))
        return false;
    pass_on(&r);
    bool whole = !r.output || adx_output_close(r.output);
    if (r.failed || (r.capture && adx_capture_failed(r.capture, fault)))
        return false;
    adx_log("lost %" PRIu64 " of %" PRIu64 " buckets", r.lost, r.count);
    if (r.capture)
        adx_capture_close(r.capture);
    return whole || adx_fault_set(fault, "--to %s is not whole", r.o.to);
}
