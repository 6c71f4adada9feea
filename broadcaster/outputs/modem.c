/* A modem on a serial port or TCP: one that takes KISS frames, or a transparent one that takes bare bytes. */
#include "broadcaster/outputs/kind.h"
#include "broadcaster/outputs/kiss_frame.h"
#include "platform/io/clock.h"
#include "platform/net/port.h"

#include <errno.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

enum { REOPEN_NS = 500000000, SERIAL_BITS_A_BYTE = 10 };

typedef struct {
    adx_output output;
    adx_port port;
    int fd; /* It is -1 while the modem is away. Once the output is open, only the serving thread changes it. */
    int64_t reopen_ns;
    uint8_t ax25_header[ADX_AX25_HEADER_BYTES];
    adx_kiss_reader reader;
    uint8_t heard[ADX_KISS_FRAME_MAX];
} modem;

static bool speaks_kiss(const char *destination)
{
    return adx_has_scheme(destination, adx_kiss_output.scheme);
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
    if (!adx_port_parse(destination, speaks_kiss(destination), &port, fault))
        return false;
    if (options->callsign && !adx_ax25_header(options->callsign, header, fault))
        return false;
    if (options->timing)
        warn_of_pace(destination, &port, options->timing);
    return true;
}

/* With a descriptor below 0, the fault says why the modem is away. */
static void set_descriptor(modem *m, int fd, const adx_fault *fault)
{
    pthread_mutex_lock(&m->output.lock);
    if (m->fd >= 0)
        close(m->fd);
    m->fd = fd;
    adx_output_set_trouble(&m->output, fd < 0 ? fault->text : NULL);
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
    if (!adx_port_parse(output->destination, speaks_kiss(output->destination), &m->port, fault))
        return false;
    if (callsign && !adx_ax25_header(callsign, m->ax25_header, fault))
        return false;
    reopen(m);
    return true;
}

/* What the modem hears is of no use to a station. It is read so that it does not pile up, and to notice an end. */
static void serve_modem(adx_output *output)
{
    modem *m = (modem *)output;
    uint8_t bytes[4096];
    adx_fault fault;
    if (m->fd < 0 && adx_nanoseconds() >= m->reopen_ns)
        reopen(m);
    if (!adx_wait_for_input(m->fd, ADX_SERVE_NS))
        return;
    ssize_t size = adx_port_read(m->fd, bytes, sizeof bytes, &fault);
    if (size < 0)
        set_descriptor(m, -1, &fault);
    for (ssize_t i = 0; i < size && output->kind == &adx_kiss_output; i++) {
        const uint8_t *bucket;
        size_t bucket_size;
        if (adx_kiss_read(&m->reader, bytes[i], &bucket, &bucket_size) == ADX_KISS_JUNK)
            output->junk++;
    }
}

/* Frames that queued up behind a stalled modem would later go on air in a burst, so none is added to a queue that
 * already holds one. Returns why the frame was not written, or NULL. */
static const char *write_frame(const modem *m, const uint8_t *frame, size_t size)
{
    static const char stalled[] = "the modem is not taking buckets as fast as they come";
    int queued = 0;
    if (ioctl(m->fd, TIOCOUTQ, &queued) == 0 && (size_t)queued > size)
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
    if (output->kind == &adx_kiss_output) {
        size = adx_kiss_frame(output->options->callsign ? m->ax25_header : NULL, bucket, size, frame);
        bucket = frame;
    }
    pthread_mutex_lock(&output->lock);
    if (m->fd >= 0)
        adx_output_set_trouble(output, write_frame(m, bucket, size));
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

#define MODEM_OUTPUT(name)                                                                                   \
    {                                                                                                        \
        .scheme = (name), .size = sizeof(modem), .is_radio = true, .check = check_modem, .open = open_modem, \
        .send = send_to_modem, .serve = serve_modem, .close = close_modem,                                   \
    }

const adx_output_kind adx_kiss_output = MODEM_OUTPUT("kiss");
const adx_output_kind adx_serial_output = MODEM_OUTPUT("serial");
