#include "client_sdk/listener/picture/outlet.h"

#include "platform/io/clock.h"
#include "platform/io/thread.h"
#include "platform/net/udp.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    READERS_MAX = 32,
    REDRAW_MS = 2000,
    STALLED_MS = 60000,
    NAP_MS = 20,
    BURST_DATAGRAMS = 32,
    BURST_PAUSE_NS = 2000000
};

/* A reader that is behind finishes the drawing that it has, and misses those that come meanwhile. */
typedef struct {
    int fd;
    adx_buffer unsent;
    size_t sent;
    double progress_s;
    bool is_due; /* It has missed a change, or has only just come. */
} reader;

struct adx_outlet {
    adx_picture *picture;
    adx_drawing *draw;
    int server, datagrams; /* At most one is a socket. Otherwise the only reader is the standard output. */
    adx_address to;
    reader readers[READERS_MAX];
    size_t reader_count;
    uint64_t changes_drawn;
    double drawn_s;
    pthread_t thread;
    atomic_bool is_ending;
};

static bool is_standard_output(const adx_outlet *o)
{
    return o->server < 0 && o->datagrams < 0;
}

static void draw_into(adx_outlet *o, adx_buffer *bytes)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = adx_or_out_of_memory(open_memstream(&text, &size));
    pthread_mutex_lock(&o->picture->lock);
    o->draw(out, o->picture, adx_wall_ms());
    pthread_mutex_unlock(&o->picture->lock);
    fclose(out);
    bytes->size = 0;
    adx_buffer_append(bytes, text, size);
    free(text);
}

/* A pause now and then keeps a burst within the receiver's buffer. A datagram that fails is made up for by the next. */
static void send_datagrams(adx_outlet *o)
{
    adx_buffer bytes = {0};
    draw_into(o, &bytes);
    for (size_t start = 0, count = 0, end = 0; end < bytes.size; end++) {
        if (bytes.bytes[end] != '\n')
            continue;
        sendto(o->datagrams, bytes.bytes + start, end + 1 - start, MSG_DONTWAIT, (const struct sockaddr *)&o->to.at,
               o->to.size);
        start = end + 1;
        if (++count % BURST_DATAGRAMS == 0)
            adx_wait_for_input(-1, BURST_PAUSE_NS);
    }
    adx_buffer_free(&bytes);
}

/* Writes what the reader takes at once. A pipe that is ready takes PIPE_BUF bytes without blocking. False if it has
 * gone.
 */
static bool feed_reader(adx_outlet *o, reader *r)
{
    char ignored[512];
    struct pollfd ready = {r->fd, POLLOUT, 0};
    if (r->sent == r->unsent.size && r->is_due) {
        draw_into(o, &r->unsent);
        *r = (reader){r->fd, r->unsent, .progress_s = adx_seconds()};
    }
    while (r->sent < r->unsent.size && poll(&ready, 1, 0) > 0) {
        ssize_t size = write(r->fd, r->unsent.bytes + r->sent, ADX_MIN(r->unsent.size - r->sent, PIPE_BUF));
        if (size < 0)
            return errno == EAGAIN || errno == EINTR;
        r->sent += (size_t)size;
        r->progress_s = adx_seconds();
    }
    if (is_standard_output(o))
        return true;
    /* TAK talks back, and nothing that it says is of use. */
    if (recv(r->fd, ignored, sizeof ignored, MSG_DONTWAIT) < 0 && errno != EAGAIN && errno != EINTR)
        return false;
    return r->sent == r->unsent.size || adx_seconds() - r->progress_s < STALLED_MS / 1e3;
}

static void accept_readers(adx_outlet *o)
{
    for (int fd; o->server >= 0 && (fd = accept4(o->server, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC)) >= 0;) {
        if (o->reader_count < READERS_MAX)
            o->readers[o->reader_count++] = (reader){fd, .is_due = o->changes_drawn > 0};
        else
            close(fd);
    }
}

/* Nothing is drawn before the first answer. */
static bool is_due(adx_outlet *o, bool is_ending)
{
    pthread_mutex_lock(&o->picture->lock);
    uint64_t changes = o->picture->changes;
    pthread_mutex_unlock(&o->picture->lock);
    bool is_old = changes > 0 && !is_ending && adx_seconds() - o->drawn_s >= REDRAW_MS / 1e3;
    if (changes == o->changes_drawn && !is_old)
        return false;
    o->changes_drawn = changes;
    o->drawn_s = adx_seconds();
    return true;
}

/* When the reader of the standard output leaves, so does the program. */
static void drop_reader(adx_outlet *o, reader *r)
{
    if (is_standard_output(o))
        adx_stop();
    else
        close(r->fd);
    adx_buffer_free(&r->unsent);
    *r = o->readers[--o->reader_count];
}

static void *run(void *context)
{
    adx_outlet *o = context;
    for (bool goes_on = true; goes_on; adx_wait_for_input(o->server, NAP_MS * 1000000L)) {
        bool is_ending = o->is_ending;
        bool draws = is_due(o, is_ending);
        accept_readers(o);
        if (draws && o->datagrams >= 0)
            send_datagrams(o);
        for (size_t i = o->reader_count; i-- > 0;) {
            o->readers[i].is_due = o->readers[i].is_due || draws;
            if (!feed_reader(o, &o->readers[i]))
                drop_reader(o, &o->readers[i]);
        }
        const reader *only = is_standard_output(o) && o->reader_count > 0 ? o->readers : NULL;
        bool is_behind = only && (only->is_due || only->sent < only->unsent.size);
        goes_on = !is_ending || (is_behind && !adx_stopping());
    }
    return NULL;
}

static int listen_at(const adx_address *at, adx_fault *fault)
{
    int fd = socket(at->at.ss_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd >= 0 && setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
        bind(fd, (const struct sockaddr *)&at->at, at->size) == 0 && listen(fd, READERS_MAX) == 0)
        return fd;
    adx_fault_set(fault, "cannot listen there: %s", strerror(errno));
    if (fd >= 0)
        close(fd);
    return -1;
}

static void free_outlet(adx_outlet *o)
{
    for (size_t i = 0; i < o->reader_count; i++) {
        adx_buffer_free(&o->readers[i].unsent);
        if (!is_standard_output(o))
            close(o->readers[i].fd);
    }
    if (!is_standard_output(o))
        close(ADX_MAX(o->server, o->datagrams));
    adx_free(o);
}

adx_outlet *adx_outlet_open(adx_picture *picture, adx_drawing *draw, const char *address, bool is_udp, adx_fault *fault)
{
    adx_outlet *o = adx_alloc(1, sizeof *o);
    *o = (adx_outlet){picture, draw, .server = -1, .datagrams = -1};
    bool has_address = address && adx_address_parse(address, &o->to, fault);
    if (!address)
        o->readers[o->reader_count++].fd = STDOUT_FILENO;
    else if (has_address && is_udp)
        o->datagrams = adx_udp_sender(&o->to, NULL, 1, fault);
    else if (has_address)
        o->server = listen_at(&o->to, fault);
    /* A boat's network often takes its NMEA at the broadcast address. */
    if (o->datagrams >= 0)
        setsockopt(o->datagrams, SOL_SOCKET, SO_BROADCAST, &(int){1}, sizeof(int));
    if ((!address || !is_standard_output(o)) && adx_thread_start(&o->thread, run, o, fault))
        return o;
    free_outlet(o);
    return NULL;
}

void adx_outlet_close(adx_outlet *outlet)
{
    outlet->is_ending = true;
    pthread_join(outlet->thread, NULL);
    free_outlet(outlet);
}
