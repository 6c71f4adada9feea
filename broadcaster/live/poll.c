/* A feed at a URL, fetched again and again. */
#include "broadcaster/feeds/feed.h"
#include "broadcaster/live/live.h"
#include "platform/io/clock.h"

#include <curl/curl.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

enum { DEFAULT_POLL_S = 30, BACKOFF_MAX_S = 300, BACKOFF_MAX = 8, TIMEOUT_S = 30, BODY_MAX = 4 * ADX_MESSAGE_MAX };

typedef struct {
    adx_live *live;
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

static bool poll_once(poller *p, adx_fault *fault)
{
    adx_station *station = p->live->station;
    long status = 0;
    p->body.size = 0;
    p->live->polls++;
    CURLcode code = curl_easy_perform(p->curl);
    curl_easy_getinfo(p->curl, CURLINFO_RESPONSE_CODE, &status);
    if (code != CURLE_OK)
        return adx_fault_set(fault, "%s: %s", p->name,
                             code == CURLE_WRITE_ERROR ? "larger than the limit of 256 MiB" : curl_easy_strerror(code));
    if (status != 200)
        return adx_fault_set(fault, "%s: HTTP status %ld", p->name, status);
    adx_feed feed = {.station = station, .name = p->name, .polled = true, .terse = p->read_before};
    bool read = adx_feed_read(&feed, &p->body);
    pthread_mutex_lock(&station->lock);
    adx_table_sweep(&station->table, read && !feed.partial);
    station->row_ids = read && !feed.partial ? feed.numbered : station->row_ids;
    pthread_mutex_unlock(&station->lock);
    p->read_before = p->read_before || read;
    *fault = feed.fault;
    return read;
}

static void free_poller(poller *p)
{
    curl_easy_cleanup(p->curl);
    adx_buffer_free(&p->body);
    free(p);
}

static void *keep_polling(void *context)
{
    poller *p = context;
    double usual_s = p->live->options->poll_s > 0 ? p->live->options->poll_s : DEFAULT_POLL_S;
    double pause_s = usual_s;
    do {
        adx_fault fault;
        if (poll_once(p, &fault)) {
            pause_s = usual_s;
        } else if (!adx_stopping()) {
            p->live->failed_polls++;
            pause_s = fmin(2 * pause_s, fmin(BACKOFF_MAX * usual_s, fmax(usual_s, BACKOFF_MAX_S)));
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
    poller *p = adx_alloc(1, sizeof *p);
    p->live = live;
    p->curl = curl_easy_init();
    adx_url_shown(url, p->name);
    curl_easy_setopt(p->curl, CURLOPT_URL, url);
    curl_easy_setopt(p->curl, CURLOPT_PROTOCOLS_STR, "http,https");
    curl_easy_setopt(p->curl, CURLOPT_FOLLOWLOCATION, 1L);
    curl_easy_setopt(p->curl, CURLOPT_MAXREDIRS, 5L);
    curl_easy_setopt(p->curl, CURLOPT_ACCEPT_ENCODING, "");
    curl_easy_setopt(p->curl, CURLOPT_USERAGENT, "airdex-station/" AIRDEX_VERSION);
    curl_easy_setopt(p->curl, CURLOPT_TIMEOUT, (long)TIMEOUT_S);
    curl_easy_setopt(p->curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(p->curl, CURLOPT_WRITEFUNCTION, take_bytes);
    curl_easy_setopt(p->curl, CURLOPT_WRITEDATA, p);
    curl_easy_setopt(p->curl, CURLOPT_XFERINFOFUNCTION, should_stop);
    curl_easy_setopt(p->curl, CURLOPT_NOPROGRESS, 0L);
    if (!once) {
        return adx_live_spawn(live, keep_polling, p, fault);
    }
    bool read = poll_once(p, fault);
    free_poller(p);
    return read;
}
