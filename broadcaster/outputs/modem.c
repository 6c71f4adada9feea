/* A modem on a serial port or TCP: one that takes KISS frames, an RNode, or a transparent one that takes bare bytes. */
#include "broadcaster/outputs/kind.h"
#include "broadcaster/outputs/kiss_frame.h"
#include "platform/io/clock.h"
#include "platform/net/port.h"
#include "platform/radio/rnode.h"

#include <errno.h>
#include <string.h>

#include <termios.h>
#include <unistd.h>

enum {
    REOPEN_NS = 500000000,
    SERIAL_BITS_A_BYTE = 10,
    RNODE_HEADER_BYTES = 1, /* An RNode that was set up with its own tools puts it before each packet. */
    RNODE_GAP_MS = 250,     /* It listens for up to 200 ms before its random wait, and must first be sent the bucket. */
    ERROR_SLOTS = 3, /* An error that a modem reports is a trouble until so many buckets have brought no other. */
};

typedef struct {
    adx_output output;
    adx_port port;
    int fd; /* It is -1 while the modem is away. Once the output is open, only the serving thread changes it. */
    int64_t reopen_ns;
    uint8_t ax25_header[ADX_AX25_HEADER_BYTES];
    adx_rnode rnode;
    const char *stall;    /* Why the last bucket was not written, or NULL. */
    const char *error;    /* The latest that a plain KISS modem has reported. */
    unsigned error_slots; /* For how many more buckets it counts. */
    adx_kiss_reader reader;
    uint8_t heard[ADX_KISS_FRAME_MAX];
} modem;

static bool may_be_tcp(const char *destination)
{
    return !adx_has_scheme(destination, adx_serial_output.scheme);
}

static bool is_rnode(const modem *m)
{
    return m->output.kind == &adx_rnode_output;
}

static void warn_of_pace(const char *destination, const adx_port *port, const adx_timing_options *options)
{
    adx_timing timing;
    adx_fault ignored;
    double port_s = (double)adx_timing_bucket(options) * SERIAL_BITS_A_BYTE / port->baud;
    if (!options->lora && options->rate == 0)
        adx_log("warning: --to %s has neither --rate nor --lora, so the modem is fed %d bits a second", destination,
                ADX_DEFAULT_RATE);
    else if (port->device[0] && adx_timing_settle(options, &timing, &ignored) && port_s > (double)timing.slot_ns / 1e9)
        adx_log("warning: --to %s: at %u baud a bucket takes %.3g s, which is longer than a slot; raise ?baud= or "
                "lower --rate",
                destination, port->baud, port_s);
}

static bool check_modem(const char *destination, const adx_output_options *options, adx_fault *fault)
{
    adx_port port;
    uint8_t header[ADX_AX25_HEADER_BYTES];
    if (!adx_port_parse(destination, may_be_tcp(destination), &port, fault))
        return false;
    if (options->callsign && !adx_callsign_header(options->callsign, header, fault))
        return false;
    if (options->timing)
        warn_of_pace(destination, &port, options->timing);
    return true;
}

static bool init_rnode(adx_rnode *rnode, const char *destination, const adx_output_options *options, adx_fault *fault)
{
    const char *lora = options->timing ? options->timing->lora : NULL;
    return adx_rnode_init(rnode, destination, lora, options->frequency_mhz, options->power_dbm, fault);
}

static bool check_rnode(const char *destination, const adx_output_options *options, adx_fault *fault)
{
    adx_rnode rnode;
    return init_rnode(&rnode, destination, options, fault) && check_modem(destination, options, fault);
}

/* Hold the lock. */
static void review_trouble(modem *m)
{
    const char *trouble = m->error_slots > 0 ? m->error : NULL;
    if (is_rnode(m))
        trouble = adx_rnode_trouble(&m->rnode, adx_nanoseconds());
    adx_output_set_trouble(&m->output, trouble ? trouble : m->stall);
}

/* With a descriptor below 0, the fault says why the modem is away. */
static void set_descriptor(modem *m, int fd, const adx_fault *fault)
{
    pthread_mutex_lock(&m->output.lock);
    if (m->fd >= 0)
        close(m->fd);
    m->fd = fd;
    adx_rnode_reset(&m->rnode);
    m->error_slots = 0;
    m->stall = NULL;
    if (fd < 0)
        adx_output_set_trouble(&m->output, fault->text);
    else
        review_trouble(m);
    pthread_mutex_unlock(&m->output.lock);
    m->reopen_ns = adx_nanoseconds() + REOPEN_NS;
    m->reader = (adx_kiss_reader){.buffer = m->heard, .capacity = sizeof m->heard};
}

static void reopen(modem *m)
{
    adx_fault fault;
    set_descriptor(m, adx_port_open(&m->port, &fault), &fault);
}

static bool open_modem(adx_output *output, adx_fault *fault)
{
    modem *m = (modem *)output;
    const char *callsign = output->options->callsign;
    m->fd = -1;
    if (!adx_port_parse(output->destination, may_be_tcp(output->destination), &m->port, fault))
        return false;
    if (callsign && !adx_callsign_header(callsign, m->ax25_header, fault))
        return false;
    if (is_rnode(m) && !init_rnode(&m->rnode, output->destination, output->options, fault))
        return false;
    reopen(m);
    return true;
}

static void take_report(modem *m, const uint8_t *frame, size_t size)
{
    pthread_mutex_lock(&m->output.lock);
    if (is_rnode(m)) {
        adx_rnode_take(&m->rnode, frame, size, adx_nanoseconds());
    } else if (adx_rnode_error_in(frame, size)) {
        m->error = adx_rnode_error_in(frame, size);
        m->error_slots = ERROR_SLOTS;
        review_trouble(m);
    }
    pthread_mutex_unlock(&m->output.lock);
}

static void tend_rnode(modem *m)
{
    pthread_mutex_lock(&m->output.lock);
    adx_rnode_tend(&m->rnode, m->fd, adx_nanoseconds());
    review_trouble(m);
    pthread_mutex_unlock(&m->output.lock);
}

/* What the modem hears is of no use to a station. It is read so that it does not pile up, to notice an end, and for
 * the modem's own reports. */
static void serve_modem(adx_output *output)
{
    modem *m = (modem *)output;
    uint8_t bytes[4096];
    adx_fault fault;
    if (m->fd < 0 && adx_nanoseconds() >= m->reopen_ns)
        reopen(m);
    if (m->fd >= 0 && is_rnode(m))
        tend_rnode(m);
    if (!adx_wait_for_input(m->fd, ADX_SERVE_NS))
        return;
    ssize_t size = adx_port_read(m->fd, bytes, sizeof bytes, &fault);
    if (size < 0)
        set_descriptor(m, -1, &fault);
    for (ssize_t i = 0; i < size && output->kind != &adx_serial_output; i++) {
        const uint8_t *frame;
        size_t frame_size;
        adx_kiss_event event = adx_kiss_read(&m->reader, bytes[i], &frame, &frame_size);
        if (event == ADX_KISS_JUNK)
            output->junk++;
        if (event == ADX_KISS_REPORT)
            take_report(m, frame, frame_size);
    }
}

/* Frames that queued up behind a stalled modem would later go on air in a burst, so none is added to a queue that
 * already holds one. Returns why the frame was not written, or NULL. */
static const char *write_frame(const modem *m, const uint8_t *frame, size_t size)
{
    static const char stalled[] = "the modem is not taking buckets as fast as they come";
    if (adx_port_unread_bytes(m->fd) > size)
        return stalled;
    ssize_t written = write(m->fd, frame, size);
    if (written == (ssize_t)size)
        return NULL;
    if (written < 0 && errno != EAGAIN)
        return "the modem has gone";
    if (m->port.device[0])
        tcflush(m->fd, TCOFLUSH);
    return stalled;
}

static void send_to_modem(adx_output *output, const uint8_t *bucket, size_t size, int64_t due_ns)
{
    modem *m = (modem *)output;
    uint8_t frame[ADX_KISS_FRAME_MAX];
    (void)due_ns;
    if (output->kind != &adx_serial_output) {
        size = adx_kiss_frame(output->options->callsign ? m->ax25_header : NULL, bucket, size, frame);
        bucket = frame;
    }
    pthread_mutex_lock(&output->lock);
    if (m->fd >= 0 && (!is_rnode(m) || adx_rnode_is_ready(&m->rnode, adx_nanoseconds()))) {
        m->stall = write_frame(m, bucket, size);
        if (m->error_slots > 0)
            m->error_slots--;
        review_trouble(m);
    }
    if (output->trouble[0])
        output->unsent++;
    pthread_mutex_unlock(&output->lock);
}

static bool close_modem(adx_output *output)
{
    const modem *m = (const modem *)output;
    if (m->fd >= 0)
        close(m->fd);
    return true;
}

#define MODEM_OUTPUT                                                                                          \
    .size = sizeof(modem), .is_radio = true, .open = open_modem, .send = send_to_modem, .serve = serve_modem, \
    .close = close_modem

const adx_output_kind adx_kiss_output = {
    .scheme = "kiss", .takes_callsign = true, .added_bytes = RNODE_HEADER_BYTES, .check = check_modem, MODEM_OUTPUT};
const adx_output_kind adx_rnode_output = {
    .scheme = "rnode", .takes_callsign = true, .gap_ms = RNODE_GAP_MS, .check = check_rnode, MODEM_OUTPUT};
const adx_output_kind adx_serial_output = {.scheme = "serial", .check = check_modem, MODEM_OUTPUT};
