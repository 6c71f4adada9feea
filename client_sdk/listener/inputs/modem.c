#include "client_sdk/listener/inputs/modem.h"

#include "airdex.h"
#include "index_formats/air/wire/kiss.h"
#include "index_formats/memory/buffer.h"
#include "platform/io/clock.h"
#include "platform/net/port.h"
#include "platform/radio/rnode.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    REOPEN_NS = 500000000,
    QUIET_START_MS = 5000,    /* An RNode has so long to start before its silence is logged. */
    DISCARD_READS_MAX = 1024, /* A modem that never stops talking must not hold the listener up. */
};

struct adx_modem {
    const char *url;
    adx_seal seal;
    adx_port port;
    int fd; /* -1 while the modem is away. */
    int64_t reopen_ns;
    bool speaks_kiss, is_rnode;
    adx_rnode rnode;
    const char *trouble; /* The one that was last logged. */
    int64_t opened_ns;
    uint64_t junk; /* KISS frames, or bare bytes. */
    size_t used;   /* Of `bytes`, which have been read and not yet decoded. */
    uint8_t bytes[4 * ADX_BUCKET_MAX];
    adx_kiss_reader reader;
    uint8_t frame[AIRDEX_KISS_SIZE(ADX_BUCKET_MAX)];
};

static bool try_to_open(adx_modem *modem, adx_fault *fault)
{
    modem->fd = adx_port_open(&modem->port, fault);
    modem->reopen_ns = adx_nanoseconds() + REOPEN_NS;
    modem->opened_ns = adx_nanoseconds();
    adx_rnode_reset(&modem->rnode);
    modem->used = 0;
    modem->reader = (adx_kiss_reader){.buffer = modem->frame, .capacity = sizeof modem->frame};
    return modem->fd >= 0;
}

adx_modem *adx_modem_open(const char *url, const adx_tuning *tuning, const adx_seal *seal, adx_fault *fault)
{
    adx_modem *modem = adx_alloc(1, sizeof *modem);
    modem->url = url;
    modem->is_rnode = adx_has_scheme(url, "rnode");
    modem->speaks_kiss = modem->is_rnode || adx_has_scheme(url, "kiss");
    if (seal)
        modem->seal = *seal;
    if (!adx_port_parse(url, modem->speaks_kiss, &modem->port, fault) ||
        (modem->is_rnode &&
         !adx_rnode_init(&modem->rnode, url, tuning->lora, tuning->frequency_mhz, tuning->power_dbm, fault))) {
        adx_usage_error(fault, "--from %s: %s", url, fault->text);
    } else if (try_to_open(modem, fault)) {
        return modem;
    } else if (modem->port.device[0]) {
        adx_fault_set(fault, "--from %s: %s", url, fault->text);
    } else {
        adx_log("--from %s: %s; trying again", url, fault->text);
        return modem;
    }
    free(modem);
    return NULL;
}

static void consume(adx_modem *modem, size_t size)
{
    modem->used -= size;
    memmove(modem->bytes, modem->bytes + size, modem->used);
}

static size_t take_bare(adx_modem *modem, uint8_t *bucket)
{
    size_t at;
    size_t size = adx_find_bucket(modem->bytes, modem->used, &modem->seal, &at);
    memcpy(bucket, modem->bytes + at, size);
    modem->junk += at;
    consume(modem, at + size);
    return size;
}

static void note_trouble(adx_modem *modem, const char *trouble)
{
    if (trouble != modem->trouble)
        adx_log("--from %s: %s", modem->url, trouble ? trouble : "the RNode is listening");
    modem->trouble = trouble;
}

static void take_report(adx_modem *modem, const uint8_t *frame, size_t size)
{
    const char *error = adx_rnode_error_in(frame, size);
    if (error)
        note_trouble(modem, error);
    adx_rnode_take(&modem->rnode, frame, size, adx_nanoseconds());
}

static void tend_rnode(adx_modem *modem)
{
    int64_t now_ns = adx_nanoseconds();
    adx_rnode_tend(&modem->rnode, modem->fd, now_ns);
    if (now_ns - modem->opened_ns > QUIET_START_MS * INT64_C(1000000))
        note_trouble(modem, adx_rnode_trouble(&modem->rnode, now_ns));
}

static size_t take_kiss(adx_modem *modem, uint8_t *bucket)
{
    const uint8_t *found = NULL;
    size_t size = 0;
    size_t taken = 0;
    adx_kiss_event event = ADX_KISS_NOTHING;
    while (taken < modem->used && event != ADX_KISS_BUCKET) {
        event = adx_kiss_read(&modem->reader, modem->bytes[taken++], &found, &size);
        modem->junk += event == ADX_KISS_JUNK;
        if (event == ADX_KISS_REPORT)
            take_report(modem, found, size);
    }
    consume(modem, taken);
    if (event != ADX_KISS_BUCKET)
        return 0;
    memcpy(bucket, found, size);
    return size;
}

static size_t take_bucket(adx_modem *modem, uint8_t *bucket)
{
    return modem->speaks_kiss ? take_kiss(modem, bucket) : take_bare(modem, bucket);
}

/* Returns whether any bytes came. */
static bool read_more(adx_modem *modem)
{
    adx_fault fault;
    if (modem->fd < 0)
        return false;
    ADX_ASSERT(modem->used < sizeof modem->bytes);
    ssize_t size = adx_port_read(modem->fd, modem->bytes + modem->used, sizeof modem->bytes - modem->used, &fault);
    if (size < 0) {
        adx_log("--from %s: %s; trying again", modem->url, fault.text);
        close(modem->fd);
        modem->fd = -1;
        return false;
    }
    modem->used += (size_t)size;
    return size > 0;
}

/* The bytes are decoded all the same, so that a bucket that is half-way in is not lost. */
void adx_modem_discard(adx_modem *modem)
{
    uint8_t ignored[ADX_BUCKET_MAX];
    unsigned reads = 0;
    while (take_bucket(modem, ignored) > 0 || (reads++ < DISCARD_READS_MAX && read_more(modem)))
        continue;
    adx_rnode_excuse_silence(&modem->rnode, adx_nanoseconds());
}

size_t adx_modem_hear(adx_modem *modem, int64_t until_ns, uint8_t bucket[ADX_BUCKET_MAX])
{
    adx_fault ignored;
    size_t size = take_bucket(modem, bucket);
    while (size == 0 && adx_nanoseconds() < until_ns && !adx_stopping()) {
        if (modem->fd < 0 && adx_nanoseconds() >= modem->reopen_ns && try_to_open(modem, &ignored))
            adx_log("--from %s: the modem is open", modem->url);
        if (modem->fd >= 0 && modem->is_rnode)
            tend_rnode(modem);
        int64_t break_ns = modem->fd < 0 ? modem->reopen_ns : adx_nanoseconds() + REOPEN_NS;
        if (adx_await_input(modem->fd, ADX_MIN(until_ns, break_ns)) && read_more(modem))
            size = take_bucket(modem, bucket);
    }
    return size;
}

void adx_modem_close(adx_modem *modem)
{
    if (modem->junk > 0)
        adx_log("--from %s: skipped %" PRIu64 " %s that held no bucket", modem->url, modem->junk,
                modem->speaks_kiss ? "frames" : "bytes");
    if (modem->fd >= 0)
        close(modem->fd);
    free(modem);
}
