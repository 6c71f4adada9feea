/* A feed at a URL, fetched again and again. */
#include "broadcaster/live/http.h"
#include "broadcaster/live/live.h"
#include "platform/io/clock.h"
#include "platform/text/strings.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { DEFAULT_POLL_S = 30, BACKOFF_MAX_S = 300, BACKOFF_MAX = 8, PATIENCE_POLLS = 5 };
enum { KEPT_FILES = 4, KEPT_MAX_S = 86400 };

typedef enum { TAKEN, OUTDATED, FAILED } poll_result;

/* A linked file that has said how long it stays true. */
typedef struct {
    char *url;
    adx_buffer body;
    double until_s;
} kept_file;

typedef struct {
    adx_input *input;
    adx_http *http;
    bool has_read;
    kept_file kept[KEPT_FILES];
} poller;

static bool is_fresh_copy(const kept_file *file, const char *url)
{
    return file->url && strcmp(file->url, url) == 0 && adx_seconds() < file->until_s;
}

static bool fetch_link(void *context, const char *url, adx_buffer *body, adx_fault *fault)
{
    const poller *p = context;
    for (const kept_file *file = p->kept; file < p->kept + KEPT_FILES; file++) {
        if (is_fresh_copy(file, url)) {
            adx_buffer_append(body, file->body.bytes, file->body.size);
            return true;
        }
    }
    return adx_http_get(p->http, url, body, fault);
}

static void forget_file(kept_file *file)
{
    free(file->url);
    adx_buffer_free(&file->body);
    *file = (kept_file){0};
}

/* It takes the place of the copy that ends first. Reading a copy does not make it last longer. */
static void keep_file(void *context, const char *url, const adx_buffer *body, double seconds)
{
    poller *p = context;
    kept_file *first_to_end = p->kept;
    for (kept_file *file = p->kept; file < p->kept + KEPT_FILES; file++) {
        if (is_fresh_copy(file, url))
            return;
        first_to_end = file->until_s < first_to_end->until_s ? file : first_to_end;
    }
    forget_file(first_to_end);
    *first_to_end = (kept_file){adx_copy_text(url), .until_s = adx_seconds() + fmin(seconds, KEPT_MAX_S)};
    adx_buffer_append(&first_to_end->body, body->bytes, body->size);
}

static char *next_page(void *context)
{
    return adx_http_next_page(((const poller *)context)->http);
}

bool adx_fetch_once(const char *url, adx_buffer *body, adx_fault *fault)
{
    adx_http *http = adx_http_open(url, &(adx_list){0}, NULL);
    bool fetched = adx_http_get(http, url, body, fault);
    adx_http_close(http);
    return fetched;
}

static poll_result poll_once(poller *p, adx_fault *fault)
{
    adx_input *input = p->input;
    adx_feed feed = adx_feed_of(input->live->host, input->source, ADX_POLLED);
    feed.links = (adx_links){fetch_link, p, input->options.feed, adx_http_resolve, next_page, keep_file};
    feed.terse = p->has_read;
    adx_buffer body = {0};
    input->live->polls++;
    bool is_fetched = adx_http_get(p->http, input->options.feed, &body, &feed.fault);
    bool is_read = is_fetched && adx_feed_read(&feed, &body);
    adx_buffer_free(&body);
    p->has_read = p->has_read || is_read;
    *fault = feed.fault;
    if (is_read && feed.batch.is_cut && input->kind == ADX_FROM_URL)
        is_read = adx_fault_set(fault, "%s: it is cut short or partly broken", input->source->name);
    if (is_fetched && !is_read)
        adx_http_forget(p->http);
    if (!is_read)
        return FAILED;
    return feed.batch.is_outdated ? OUTDATED : TAKEN;
}

static void free_poller(poller *p)
{
    for (size_t i = 0; i < KEPT_FILES; i++)
        forget_file(&p->kept[i]);
    adx_http_close(p->http);
    free(p);
}

static double usual_pause_s(const adx_input *input)
{
    return input->options.poll_s > 0 ? input->options.poll_s : DEFAULT_POLL_S;
}

static void *keep_polling(void *context)
{
    poller *p = context;
    double usual_s = usual_pause_s(p->input);
    double pause_s = usual_s;
    do {
        adx_fault fault;
        poll_result result = poll_once(p, &fault);
        if (result != FAILED) {
            adx_input_note(p->input, result == OUTDATED ? "its snapshot is older than the one before" : NULL);
            pause_s = usual_s;
        } else if (adx_input_goes_on(p->input)) {
            p->input->live->failed_polls++;
            pause_s = fmin(2 * pause_s, fmin(BACKOFF_MAX * usual_s, fmax(usual_s, BACKOFF_MAX_S)));
            pause_s = fmax(pause_s, adx_http_asked_pause_s(p->http));
            adx_input_note(p->input, fault.text);
            adx_log("%s; keeping the objects, and trying again in %g s", fault.text, pause_s);
        }
    } while (adx_input_sleep(p->input, pause_s));
    free_poller(p);
    return NULL;
}

bool adx_check_url(const adx_input_options *options, adx_fault *fault)
{
    if (strncasecmp(options->feed, "http://", 7) != 0 && strncasecmp(options->feed, "https://", 8) != 0)
        return adx_usage_error(fault, "a feed's URL starts with http:// or https://, or for a stream with udp, tcp, "
                                      "serial, gpsd, aprs or kiss; for a broker, see --mqtt");
    return adx_input_headers(options, &(adx_list){0}, fault);
}

bool adx_start_polling(adx_input *input, adx_fault *fault)
{
    adx_list headers = {0};
    if (!adx_input_headers(&input->options, &headers, fault))
        return false;
    poller *p = adx_alloc(1, sizeof *p);
    *p = (poller){input, adx_http_open(input->options.feed, &headers, &input->thread.is_ending)};
    if (input->kind == ADX_FROM_URL) {
        adx_input_watch(input, fmax(ADX_PATIENCE_S, PATIENCE_POLLS * usual_pause_s(input)));
        return adx_input_thread_start(&input->thread, keep_polling, p, fault);
    }
    bool is_read = poll_once(p, fault) != FAILED;
    free_poller(p);
    return is_read;
}
