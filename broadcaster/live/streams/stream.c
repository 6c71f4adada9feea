/* Reports from a socket, a serial port or a FIFO, taken as they arrive. One that goes away is opened again. */
#include "broadcaster/feeds/reader.h"
#include "broadcaster/live/streams/pieces.h"
#include "broadcaster/live/streams/stream_ends.h"
#include "broadcaster/live/streams/tnc.h"
#include "platform/io/clock.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FIRST_PAUSE_S 0.25
#define LONGEST_PAUSE_S 8.0

enum { BLOCK_SIZE = 1 << 16, IDLE_NS = 100000000 };

typedef struct {
    adx_input *input;
    adx_stream_kind kind;
    int socket; /* That of a udp:// feed. */
    adx_allow_list allowed;
    adx_pieces pieces;
    adx_tnc tnc;
    adx_buffer gathered; /* A document whose end has yet to come, or a KISS modem's lines. */
    adx_fault told;      /* The last fault that was logged. */
    char block[BLOCK_SIZE];
} stream;

/* A fault that repeats is logged once. */
static void note_fault(stream *s, const char *text)
{
    const char *name = s->input->source->name;
    bool names_source = strncmp(text, name, strlen(name)) == 0;
    if (strcmp(s->told.text, text) != 0)
        adx_log("%s%s%s; still trying", names_source ? "" : name, names_source ? "" : ": ", text);
    adx_fault_set(&s->told, "%s", text);
    adx_input_note(s->input, text);
}

/* What comes next is read from nothing, and may be of another format. */
static void begin_feed(stream *s)
{
    bool is_first = !s->pieces.input;
    if (s->pieces.feed.used > 0)
        s->told.text[0] = '\0';
    if (!is_first)
        adx_pieces_free(&s->pieces);
    s->pieces = adx_pieces_of(s->input);
    s->pieces.feed.terse = !is_first;
    if (s->kind == ADX_APRS_IS || s->kind == ADX_KISS_MODEM)
        s->pieces.feed.named_reader = &adx_reader_aprs;
}

static void recover(stream *s)
{
    if (!s->pieces.feed.failed)
        return;
    note_fault(s, s->pieces.feed.fault.text);
    begin_feed(s);
}

static void read_document(stream *s)
{
    adx_feed feed = adx_feed_of(s->input->live->host, s->input->source, ADX_STREAMED);
    feed.terse = true;
    if (s->gathered.size > ADX_MESSAGE_MAX)
        note_fault(s, "its document is longer than the limit of 64 MiB");
    else if (adx_feed_read(&feed, &s->gathered))
        adx_input_note(s->input, NULL);
    else
        note_fault(s, feed.fault.text);
    adx_buffer_free(&s->gathered);
}

/* A bridge from a serial port may cut an NMEA sentence anywhere. Any other datagram is whole without a line end. */
static bool is_cut_sentence(const adx_buffer *piece)
{
    const size_t checksum_size = 3;
    if (piece->size == 0 || !strchr("!$\\", piece->bytes[0]))
        return false;
    return piece->size < checksum_size || !memchr(piece->bytes, '*', piece->size - checksum_size + 1);
}

static void take_datagram(stream *s, size_t size)
{
    adx_buffer datagram = {(uint8_t *)s->block, size, size};
    if (s->pieces.feed.used == 0 && adx_feed_is_document(&datagram)) {
        adx_buffer_append(&s->gathered, s->block, size);
        read_document(s);
        return;
    }
    adx_pieces_take(&s->pieces, s->block, size);
    if (!is_cut_sentence(&s->pieces.piece))
        adx_pieces_flush(&s->pieces);
    recover(s);
}

static void receive_datagrams(stream *s)
{
    while (adx_input_goes_on(s->input)) {
        struct sockaddr_storage sender = {0};
        socklen_t sender_size = sizeof sender;
        ssize_t size =
            recvfrom(s->socket, s->block, BLOCK_SIZE, MSG_DONTWAIT, (struct sockaddr *)&sender, &sender_size);
        if (size < 0)
            adx_wait_for_input(s->socket, IDLE_NS);
        else if (adx_allow_list_has(&s->allowed, &sender))
            take_datagram(s, (size_t)size);
        else if (s->input->live->forbidden++ == 0)
            adx_log("%s: dropped a datagram from outside --allow", s->input->source->name);
    }
    close(s->socket);
}

/* A FIFO's writer may send a document, which is read once it is whole. Elsewhere, such bytes are noise on the line. */
static void take_block(stream *s, size_t size, bool is_first)
{
    adx_buffer block = {(uint8_t *)s->block, size, size};
    if (s->kind == ADX_KISS_MODEM) {
        adx_tnc_take(&s->tnc, block.bytes, size, &s->gathered);
        adx_pieces_take(&s->pieces, (const char *)s->gathered.bytes, s->gathered.size);
        s->gathered.size = 0;
    } else if (s->gathered.size > 0 || (s->kind == ADX_FIFO && is_first && adx_feed_is_document(&block))) {
        adx_buffer_append(&s->gathered, s->block, s->gathered.size > ADX_MESSAGE_MAX ? 0 : size);
    } else {
        adx_pieces_take(&s->pieces, s->block, size);
    }
    recover(s);
}

/* Returns why it has ended, or NULL if nothing is wrong. A connection may die without a sign, so silence ends it too.
 */
static const char *read_to_the_end(stream *s, int fd)
{
    double heard_s = adx_seconds();
    for (bool is_first = true; adx_input_goes_on(s->input);) {
        if (s->kind != ADX_FIFO && adx_seconds() - heard_s > ADX_PATIENCE_S)
            return "nothing has come for five minutes";
        if (!adx_wait_for_input(fd, IDLE_NS))
            continue;
        ssize_t size = read(fd, s->block, BLOCK_SIZE);
        if (size < 0 && (errno == EAGAIN || errno == EINTR))
            continue;
        if (size < 0)
            return strerror(errno);
        if (size == 0)
            return s->kind == ADX_FIFO ? NULL : "the other end has closed it";
        take_block(s, (size_t)size, is_first);
        is_first = false;
        heard_s = adx_seconds();
    }
    return NULL;
}

/* A FIFO's writer ends its last line by leaving. A connection that breaks may have cut it. */
static void end_connection(stream *s, const char *cause)
{
    if (s->kind == ADX_FIFO && s->gathered.size > 0)
        read_document(s);
    if (s->kind == ADX_FIFO)
        adx_pieces_flush(&s->pieces);
    recover(s);
    begin_feed(s);
    s->tnc = (adx_tnc){0};
    if (cause)
        note_fault(s, cause);
}

/* A FIFO is opened again before it is closed, so that a writer who comes just then never finds it without a reader. */
static void keep_connected(stream *s)
{
    const char *feed = s->input->options.feed;
    double pause_s = FIRST_PAUSE_S;
    adx_fault fault;
    int fd = adx_stream_connect(feed, &fault);
    while (adx_input_goes_on(s->input)) {
        const char *cause = fd < 0 ? fault.text : read_to_the_end(s, fd);
        pause_s = s->pieces.feed.used > 0 || !cause ? FIRST_PAUSE_S : fmin(2 * pause_s, LONGEST_PAUSE_S);
        int next = cause || s->kind != ADX_FIFO ? -1 : adx_stream_connect(feed, &fault);
        end_connection(s, cause);
        if (fd >= 0)
            close(fd);
        fd = next;
        if (adx_input_sleep(s->input, pause_s) && fd < 0)
            fd = adx_stream_connect(feed, &fault);
    }
    if (fd >= 0)
        close(fd);
}

static void *read_stream(void *context)
{
    stream *s = context;
    begin_feed(s);
    if (s->kind == ADX_UDP)
        receive_datagrams(s);
    else
        keep_connected(s);
    adx_pieces_free(&s->pieces);
    adx_buffer_free(&s->gathered);
    free(s);
    return NULL;
}

bool adx_start_stream(adx_input *input, adx_fault *fault)
{
    stream *s = adx_alloc(1, sizeof *s);
    s->input = input;
    s->kind = adx_stream_kind_of(input->options.feed);
    s->socket = s->kind == ADX_UDP ? adx_stream_bind(&input->options, &s->allowed, fault) : -1;
    double stale_s = input->options.stale_s != 0 ? input->options.stale_s : ADX_PATIENCE_S;
    adx_station_watch_source(adx_host_lock(input->live->host), input->source, adx_health_rules_of(stale_s, 0));
    adx_host_unlock(input->live->host);
    if ((s->kind != ADX_UDP || s->socket >= 0) && adx_input_thread_start(&input->thread, read_stream, s, fault))
        return true;
    if (s->socket >= 0)
        close(s->socket);
    free(s);
    return false;
}
