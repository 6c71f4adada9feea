/* A feed at a URL, fetched again and again. */
#include "broadcaster/feeds/feed.h"
#include "broadcaster/live/live.h"
#include "platform/io/clock.h"

#include <curl/curl.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

enum {
    DEFAULT_POLL_S = 30,
    BACKOFF_MAX_S = 300,
    BACKOFF_MAX = 8,
    TIMEOUT_S = 30,
    REDIRECTS_MAX = 5,
    RETRY_AFTER_MAX_S = 86400,
    PATIENCE_POLLS = 5,
    BODY_MAX = 4 * ADX_MESSAGE_MAX
};

typedef struct {
    adx_live *live;
    adx_source *source; /* NULL if it is polled only once. */
    const char *url;
    struct curl_slist *headers;
    int64_t snapshot_ms; /* The latest snapshot's own time, or 0. */
    CURL *curl;
    adx_buffer body;
    char name[256];
    bool read_before;
} poller;

static size_t take_bytes(const char *bytes, size_t size, size_t count, void *context)
{
    poller *p = context;
    if (p->body.size + size * count > BODY_MAX)
        return 0;
    adx_buffer_append(&p->body, bytes, size * count);
    return size * count;
}

static int should_stop(void *context, curl_off_t a, curl_off_t b, curl_off_t c, curl_off_t d)
{
    (void)context, (void)a, (void)b, (void)c, (void)d;
    return adx_stopping();
}

static bool same_part(CURLU *const urls[2], CURLUPart part)
{
    char *texts[2] = {NULL, NULL};
    for (size_t i = 0; i < 2; i++)
        curl_url_get(urls[i], part, &texts[i], CURLU_DEFAULT_PORT);
    bool is_same = texts[0] && texts[1] && strcasecmp(texts[0], texts[1]) == 0;
    curl_free(texts[0]);
    curl_free(texts[1]);
    return is_same;
}

static bool same_origin(const char *a, const char *b)
{
    CURLU *const urls[] = {curl_url(), curl_url()};
    bool is_same = curl_url_set(urls[0], CURLUPART_URL, a, 0) == CURLUE_OK &&
                   curl_url_set(urls[1], CURLUPART_URL, b, 0) == CURLUE_OK && same_part(urls, CURLUPART_SCHEME) &&
                   same_part(urls, CURLUPART_HOST) && same_part(urls, CURLUPART_PORT);
    curl_url_cleanup(urls[0]);
    curl_url_cleanup(urls[1]);
    return is_same;
}

static bool is_secure(const char *url)
{
    return strncasecmp(url, "https://", 8) == 0;
}

/* libcurl would send the user's headers on to any host that a redirect names, so redirects are followed here. */
static bool fetch(poller *p, adx_fault *fault)
{
    const char *url = p->url;
    for (unsigned redirects = 0; redirects <= REDIRECTS_MAX; redirects++) {
        long status = 0;
        char *next = NULL;
        p->body.size = 0;
        curl_easy_setopt(p->curl, CURLOPT_HTTPHEADER, same_origin(url, p->url) ? p->headers : NULL);
        curl_easy_setopt(p->curl, CURLOPT_URL, url);
        CURLcode code = curl_easy_perform(p->curl);
        curl_easy_getinfo(p->curl, CURLINFO_RESPONSE_CODE, &status);
        curl_easy_getinfo(p->curl, CURLINFO_REDIRECT_URL, &next);
        if (code != CURLE_OK)
            return adx_fault_set(fault, "%s: %s", p->name,
                                 code == CURLE_WRITE_ERROR ? "larger than the limit of 256 MiB"
                                                           : curl_easy_strerror(code));
        if (!next)
            return status == 200 || adx_fault_set(fault, "%s: HTTP status %ld", p->name, status);
        if (is_secure(p->url) && !is_secure(next))
            return adx_fault_set(fault, "%s: refused a redirect from https to an address without it", p->name);
        url = next;
    }
    return adx_fault_set(fault, "%s: more than %d redirects", p->name, REDIRECTS_MAX);
}

static bool poll_once(poller *p, adx_fault *fault)
{
    adx_station *station = p->live->station;
    p->live->polls++;
    if (!fetch(p, fault))
        return false;
    adx_feed feed = {
        .station = station, .name = p->name, .polled = true, .terse = p->read_before, .snapshot_ms = p->snapshot_ms};
    bool read = adx_feed_read(&feed, &p->body);
    pthread_mutex_lock(&station->lock);
    adx_table_sweep(&station->table, read && !feed.partial);
    station->row_ids = read && !feed.partial ? feed.numbered : station->row_ids;
    p->snapshot_ms = feed.snapshot_ms;
    if (p->source)
        p->source->snapshot_ms = feed.snapshot_ms;
    pthread_mutex_unlock(&station->lock);
    p->read_before = p->read_before || read;
    *fault = feed.fault;
    if (read && feed.is_cut && p->source)
        return adx_fault_set(fault, "%s: its last row is cut short", p->name);
    return read;
}

static void free_poller(poller *p)
{
    curl_easy_cleanup(p->curl);
    curl_slist_free_all(p->headers);
    adx_buffer_free(&p->body);
    free(p);
}

static double usual_pause_s(const adx_live *live)
{
    return live->options->poll_s > 0 ? live->options->poll_s : DEFAULT_POLL_S;
}

static double asked_pause_s(const poller *p)
{
    curl_off_t seconds = 0;
    curl_easy_getinfo(p->curl, CURLINFO_RETRY_AFTER, &seconds);
    return fmin((double)seconds, RETRY_AFTER_MAX_S);
}

static void *keep_polling(void *context)
{
    poller *p = context;
    double usual_s = usual_pause_s(p->live);
    double pause_s = usual_s;
    do {
        adx_fault fault;
        if (poll_once(p, &fault)) {
            adx_live_note(p->live, p->source, NULL);
            pause_s = usual_s;
        } else if (!adx_stopping()) {
            p->live->failed_polls++;
            pause_s = fmin(2 * pause_s, fmin(BACKOFF_MAX * usual_s, fmax(usual_s, BACKOFF_MAX_S)));
            pause_s = fmax(pause_s, asked_pause_s(p));
            adx_live_note(p->live, p->source, fault.text);
            adx_log("%s; keeping the objects, and trying again in %g s", fault.text, pause_s);
        }
    } while (adx_sleep(pause_s));
    free_poller(p);
    return NULL;
}

bool adx_live_poll(adx_live *live, const char *url, bool once, adx_fault *fault)
{
    if (strncasecmp(url, "http://", 7) != 0 && strncasecmp(url, "https://", 8) != 0)
        return adx_usage_error(fault, "a feed's URL starts with http:// or https://; for a broker, see --mqtt");
    adx_list headers = {0};
    if (!adx_live_headers(live->options, &headers, fault))
        return false;
    poller *p = adx_alloc(1, sizeof *p);
    for (size_t i = 0; i < headers.count; i++)
        p->headers = adx_or_out_of_memory(curl_slist_append(p->headers, headers.items[i]));
    p->url = url;
    p->live = live;
    p->curl = curl_easy_init();
    adx_url_shown(url, p->name);
    curl_easy_setopt(p->curl, CURLOPT_PROTOCOLS_STR, "http,https");

    curl_easy_setopt(p->curl, CURLOPT_ACCEPT_ENCODING, "");
    curl_easy_setopt(p->curl, CURLOPT_USERAGENT, "airdex-station/" AIRDEX_VERSION);
    curl_easy_setopt(p->curl, CURLOPT_TIMEOUT, (long)TIMEOUT_S);
    curl_easy_setopt(p->curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(p->curl, CURLOPT_WRITEFUNCTION, take_bytes);
    curl_easy_setopt(p->curl, CURLOPT_WRITEDATA, p);
    curl_easy_setopt(p->curl, CURLOPT_XFERINFOFUNCTION, should_stop);
    curl_easy_setopt(p->curl, CURLOPT_NOPROGRESS, 0L);
    if (!once) {
        p->source = adx_live_add_source(live, p->name, fmax(ADX_PATIENCE_S, PATIENCE_POLLS * usual_pause_s(live)));
        return adx_live_spawn(live, keep_polling, p, fault);
    }
    bool read = poll_once(p, fault);
    free_poller(p);
    return read;
}
