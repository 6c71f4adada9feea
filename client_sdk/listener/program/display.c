/* Keeps the picture, and gives it to --print, --serve and --http. */
#include "client_sdk/listener/program/listen.h"
#include "client_sdk/query/query.h"
#include "platform/io/clock.h"
#include "platform/net/udp.h"

#include <string.h>

typedef struct {
    const adx_screen *screen;
    const char *address;
    bool is_udp;
} service;

static bool read_service(const char *url, service *read, adx_fault *fault)
{
    char name[32];
    adx_address address;
    size_t length = strcspn(url, "+:");
    snprintf(name, sizeof name, "%.*s", (int)ADX_MIN(length, sizeof name - 1), url);
    read->is_udp = strncmp(url + length, "+udp://", 7) == 0;
    read->screen = adx_screen_named(name, fault);
    if (!read->screen || !read->screen->draw || !(read->is_udp || strncmp(url + length, "://", 3) == 0))
        return adx_fault_set(fault,
                             "--serve takes nmea://[HOST:]PORT, cot://[HOST:]PORT, nmea+udp://HOST:PORT or "
                             "cot+udp://HOST:PORT, not \"%.100s\"",
                             url);
    read->address = strstr(url, "://") + 3;
    return adx_address_parse(read->address, &address, fault) || adx_fault_prefix(fault, "--serve %s: ", url);
}

bool adx_display_check(adx_listen_options *options, adx_fault *fault)
{
    service wanted;
    options->needs_globe = options->screen->needs_globe;
    if (options->serve.count > ADX_SERVICES_MAX)
        return adx_fault_set(fault, "--serve may be given up to 16 times");
    for (size_t i = 0; i < options->serve.count; i++) {
        if (!read_service(options->serve.items[i], &wanted, fault))
            return false;
        options->needs_globe = options->needs_globe || wanted.screen->needs_globe;
    }
    if (options->http && !adx_address_parse(options->http, &(adx_address){0}, fault))
        return adx_fault_prefix(fault, "--http: ");
    bool is_live = options->is_sound ? options->is_live_sound : adx_is_url(options->from.items[0]);
    if ((options->serve.count > 0 || options->http) && (!is_live || options->inspect))
        return adx_fault_set(fault, "--serve and --http are for a query on a live channel; for a capture, use --print");
    return true;
}

static bool add_outlet(adx_display *display, service wanted, adx_fault *fault)
{
    adx_outlet *outlet = adx_outlet_open(&display->picture, wanted.screen->draw, wanted.address, wanted.is_udp, fault);
    if (outlet)
        display->outlets[display->outlet_count++] = outlet;
    return outlet != NULL;
}

bool adx_display_open(adx_listener *l, adx_fault *fault)
{
    const adx_listen_options *options = &l->options;
    adx_display *display = &l->display;
    service wanted;
    display->is_open = !options->inspect && (options->screen->draw || options->serve.count > 0 || options->http);
    if (!display->is_open)
        return true;
    adx_picture_open(&display->picture, options->query_count, l->live);
    if (l->live && options->screen->draw && !add_outlet(display, (service){options->screen}, fault))
        return false;
    for (size_t i = 0; i < options->serve.count; i++) {
        if (!read_service(options->serve.items[i], &wanted, fault) || !add_outlet(display, wanted, fault))
            return adx_fault_prefix(fault, "--serve %s: ", options->serve.items[i]);
        adx_log("serving %s", options->serve.items[i]);
    }
    return !options->http || adx_monitor_start(&display->monitor, &display->picture, options->http, fault);
}

void adx_display_close(adx_display *display)
{
    if (!display->is_open)
        return;
    adx_monitor_stop(&display->monitor);
    while (display->outlet_count > 0)
        adx_outlet_close(display->outlets[--display->outlet_count]);
    adx_picture_close(&display->picture);
}

/* The host's clock at an answer's time. The station's own clock may be anything, as in a replay. */
static int64_t host_time_ms(const adx_listener *l, const airdex_query *query)
{
    uint32_t tick;
    return airdex_query_answer_tick(query, &tick) ? adx_wall_ms_at(adx_tick_ns(l, tick)) : adx_wall_ms();
}

void adx_display_answer(adx_asker *asker, const airdex_query *query, const airdex_answer *answer)
{
    adx_listener *l = asker->listener;
    adx_picture_news news = {query, answer, &asker->style, asker->number, answer->time_ms, answer->time_ms};
    if (!l->display.is_open)
        return;
    if (l->live) {
        news.time_ms = host_time_ms(l, query);
        news.now_ms = adx_wall_ms();
    }
    for (uint32_t i = 0; i < l->count; i++) {
        const adx_header *header = &adx_client_link(asker->session.clients[i])->header;
        news.mmsi_lengths[i] = header->mmsi_lengths;
        news.has_own_ids[i] = header->mmsi_lengths != 0 || !(header->flags & ADX_ROW_IDS);
    }
    adx_picture_take(&l->display.picture, &news);
    bool is_whole = true;
    for (uint32_t i = 0; i < l->options.query_count; i++)
        is_whole = is_whole && (i == asker->number || l->askers[i].answers > 0);
    if (!l->live && l->options.screen->draw && is_whole)
        l->options.screen->draw(stdout, &l->display.picture, news.now_ms);
}
