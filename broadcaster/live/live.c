#include "broadcaster/live/live.h"

#include "platform/io/clock.h"
#include "platform/io/file.h"
#include "platform/io/thread.h"
#include "platform/net/udp.h"
#include "platform/net/url.h"

#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NAP_S 0.05

const char *adx_input_place(adx_input_kind kind, const adx_input_options *options)
{
    return kind == ADX_FROM_BROKER ? options->mqtt : options->feed;
}

adx_input *adx_live_add(adx_live *live, adx_input_kind kind, const adx_input_options *options)
{
    const char *place = adx_input_place(kind, options);
    char shown[ADX_URL_SHOWN_SIZE];
    char name[ADX_SOURCE_NAME_SIZE];
    if (adx_is_url(place) || kind == ADX_FROM_BROKER)
        place = adx_url_shown(place, shown);
    else if (strcmp(place, "-") == 0)
        place = "standard input";
    if (options->name)
        snprintf(name, sizeof name, "feed %.40s, %.200s", options->name, place);
    adx_input **end = &live->inputs;
    while (*end)
        end = &(*end)->next;
    adx_input *input = *end = adx_alloc(1, sizeof *input);
    *input = (adx_input){.live = live, .kind = kind};
    input->source = adx_station_add_source(adx_host_lock(live->host), options->name ? name : place, options->name,
                                           &options->reading);
    adx_host_unlock(live->host);
    adx_input_set_options(input, options);
    return input;
}

void adx_input_set_options(adx_input *input, const adx_input_options *options)
{
    ADX_ASSERT(!input->thread.is_running);
    input->options = *options;
    adx_host_lock(input->live->host);
    adx_source_set_options(input->source, &options->reading);
    input->source->ttl_s = options->ttl_s;
    input->source->id_level = options->id_level;
    adx_host_unlock(input->live->host);
}

void adx_live_remove(adx_live *live, adx_input *input)
{
    adx_input **link = &live->inputs;
    while (*link != input)
        link = &(*link)->next;
    *link = input->next;
    adx_input_stop(input);
    adx_station_remove_source(adx_host_lock(live->host), input->source);
    adx_host_unlock(live->host);
    free(input);
}

static void ignore_signal(int number)
{
    (void)number;
}

bool adx_input_thread_start(adx_input_thread *thread, void *(*run)(void *), void *context, adx_fault *fault)
{
    sigaction(SIGUSR2, &(struct sigaction){.sa_handler = ignore_signal}, NULL);
    thread->is_ending = false;
    thread->is_running = adx_thread_start(&thread->id, run, context, fault);
    return thread->is_running;
}

/* The signal breaks off a connection that is being made to a host that does not answer. */
static void end_thread(adx_input_thread *thread)
{
    enum { SIGNAL_EVERY = 40, PAUSE_NS = 5000000 };
    thread->is_ending = true;
    for (unsigned tries = 1; thread->is_running && pthread_tryjoin_np(thread->id, NULL) != 0; tries++) {
        if (tries % SIGNAL_EVERY == 0)
            pthread_kill(thread->id, SIGUSR2);
        adx_wait_for_input(-1, PAUSE_NS);
    }
    thread->is_running = false;
}

void adx_input_stop(adx_input *input)
{
    end_thread(&input->thread);
}

void adx_live_close(adx_live *live)
{
    end_thread(&live->osc_thread);
    while (live->inputs)
        adx_live_remove(live, live->inputs);
}

bool adx_input_goes_on(const adx_input *input)
{
    return !adx_stopping() && !input->thread.is_ending;
}

bool adx_input_sleep(const adx_input *input, double seconds)
{
    double end_s = adx_seconds() + seconds;
    while (adx_input_goes_on(input) && adx_seconds() < end_s)
        adx_sleep(fmin(end_s - adx_seconds(), NAP_S));
    return adx_input_goes_on(input);
}

adx_health_rules adx_health_rules_of(double stale_s, double patience_s)
{
    return (adx_health_rules){fmax(stale_s, 0), patience_s, .heeds_ttl = true, .is_never_stale = stale_s < 0};
}

/* A sender may speak only when something happens, so its silence means nothing unless the operator says so. */
void adx_watch_osc(adx_station *station, double stale_s)
{
    adx_health_rules rules = adx_health_rules_of(stale_s, 0);
    rules.heeds_ttl = stale_s > 0;
    if (stale_s == 0 && adx_station_config_of(station)->ttl_s >= 0 && !adx_station_sources(station)->health.began_ms)
        adx_log("warning: with --ttl and no --stale, a sender that dies looks like an empty world; give --stale "
                "SECONDS, or --stale never");
    adx_station_watch_source(station, adx_station_sources(station), rules);
}

void adx_input_watch(adx_input *input, double patience_s)
{
    adx_station *station = adx_host_lock(input->live->host);
    adx_station_watch_source(station, input->source, adx_health_rules_of(input->options.stale_s, patience_s));
    adx_host_unlock(input->live->host);
}

void adx_input_note(adx_input *input, const char *fault)
{
    int64_t now_ms = adx_station_now_ms(adx_host_lock(input->live->host));
    if (fault)
        adx_health_note_fault(&input->source->health, fault, now_ms);
    else
        adx_health_note_good(&input->source->health, now_ms);
    adx_host_unlock(input->live->host);
}

bool adx_input_check(adx_input_kind kind, const adx_input_options *options, adx_fault *fault)
{
    if (kind == ADX_FROM_BROKER)
        return adx_check_broker(options, fault);
    if (kind == ADX_FROM_STREAM)
        return adx_check_stream(options, fault);
    return (kind != ADX_FROM_URL && kind != ADX_FROM_URL_ONCE) || adx_check_url(options, fault);
}

static bool fetch_link(void *context, const char *place, adx_buffer *bytes, adx_fault *fault)
{
    (void)context;
    return adx_is_url(place) ? adx_fetch_once(place, bytes, fault) : adx_file_read(place, bytes, ADX_FEED_MAX, fault);
}

static bool load_file(adx_input *input, bool is_reload, adx_fault *fault)
{
    adx_feed feed = adx_feed_of(input->live->host, input->source, ADX_IN_FILE);
    feed.batch.is_reload = is_reload;
    feed.links.fetch = fetch_link;
    feed.terse = input->source->is_quiet;
    bool read = adx_feed_load_file(&feed, input->options.feed);
    *fault = feed.fault;
    return read;
}

bool adx_input_start(adx_input *input, bool is_reload, adx_fault *fault)
{
    if (!adx_input_check(input->kind, &input->options, fault))
        return false;
    if (input->kind == ADX_FROM_FILE)
        return load_file(input, is_reload, fault);
    if (input->kind == ADX_FROM_STREAM)
        return adx_start_stream(input, fault);
    if (input->kind == ADX_FROM_PIPE)
        return adx_start_pipe(input, fault);
    return input->kind == ADX_FROM_BROKER ? adx_start_subscriber(input, fault) : adx_start_polling(input, fault);
}

#if !AIRDEX_WITH_CURL
bool adx_check_url(const adx_input_options *options, adx_fault *fault)
{
    (void)options;
    return adx_usage_error(fault, "a URL as the feed needs a build with AIRDEX_WITH_CURL");
}

bool adx_start_polling(adx_input *input, adx_fault *fault)
{
    return adx_check_url(&input->options, fault);
}

bool adx_fetch_once(const char *url, adx_buffer *body, adx_fault *fault)
{
    (void)url, (void)body;
    return adx_check_url(NULL, fault);
}
#endif

#if !AIRDEX_WITH_MOSQUITTO
bool adx_check_broker(const adx_input_options *options, adx_fault *fault)
{
    (void)options;
    return adx_usage_error(fault, "--mqtt needs a build with AIRDEX_WITH_MOSQUITTO");
}

bool adx_start_subscriber(adx_input *input, adx_fault *fault)
{
    return adx_check_broker(&input->options, fault);
}
#endif
