#include "client_sdk/listener/inputs/capture.h"

#include "platform/io/clock.h"
#include "platform/io/file.h"

#include <stdlib.h>
#include <string.h>

enum {
    WINDOW = 1 << 16,
    FOREIGN_MAX = 8,   /* buckets in a row, before they are taken for a new run */
    SEALED_MAX = 4096, /* buckets that fail their tag, before the key is taken to be wrong */
    HINT_S = 2,
};

struct adx_capture {
    const char *name;
    adx_file_reader *input;
    const adx_seal *seal;
    double timeout_s;
    size_t given, size; /* of buckets */
    size_t other_size;  /* of a whole bucket that is not of the size given */
    size_t at, end;     /* in the window */
    uint64_t junk;      /* bytes since the last whole bucket */
    uint64_t places, sealed, plain;
    bool ended, found, held, hinted;
    bool failed; /* It ended for the reason in `fault`. */
    adx_fault fault;
    adx_captured bucket; /* the station's next, if `held` */
    adx_frame frame;
    uint64_t next_time; /* one past that bucket's */
    uint8_t window[WINDOW];
};

adx_capture *adx_capture_open(const char *path, size_t bucket, const adx_seal *seal, double timeout_s, adx_fault *fault)
{
    adx_file_reader *input = adx_file_reader_open(path, fault);
    if (!input)
        return NULL;
    adx_capture *capture = adx_alloc(1, sizeof *capture);
    capture->name = strcmp(path, "-") == 0 ? "standard input" : path;
    capture->input = input;
    capture->seal = seal;
    capture->timeout_s = timeout_s;
    capture->given = capture->size = bucket;
    return capture;
}

void adx_capture_close(adx_capture *capture)
{
    adx_file_reader_close(capture->input);
    free(capture);
}

bool adx_capture_failed(const adx_capture *capture, adx_fault *fault)
{
    if (capture->failed)
        *fault = capture->fault;
    return capture->failed;
}

/* Reads until the window holds `size` bytes. False if the capture ends or fails first. */
static bool have(adx_capture *c, size_t size)
{
    for (double waited_s = 0; c->end - c->at < size && !c->ended;) {
        memmove(c->window, c->window + c->at, c->end - c->at);
        c->end -= c->at;
        c->at = 0;
        double patience_s = c->timeout_s > 0 ? ADX_MIN(HINT_S, c->timeout_s - waited_s) : HINT_S;
        ssize_t read = adx_file_reader_read(c->input, c->window + c->end, WINDOW - c->end, patience_s, &c->fault);
        c->failed = read < 0 && !c->found;
        if (read < 0 && c->found)
            adx_log("%s", c->fault.text);
        c->end += (size_t)ADX_MAX(read, 0);
        c->ended = read < 0 || adx_file_reader_ended(c->input) || adx_stopping();
        waited_s = read == 0 && !c->ended ? waited_s + patience_s : 0;
        if (c->timeout_s > 0 && waited_s >= c->timeout_s - 1e-6) {
            adx_fault_set(&c->fault, "%s: nothing came for %g s", c->name, c->timeout_s);
            c->failed = c->ended = true;
        } else if (waited_s > 0 && !c->found && !c->hinted) {
            adx_log("%s: nothing has come yet; it should be fed by airdex-station --to -", c->name);
            c->hinted = true;
        }
    }
    return c->end - c->at >= size;
}

static bool explain_silence(const adx_capture *c, adx_fault *fault)
{
    bool keyed = c->seal && c->seal->hash;
    if (c->other_size)
        return adx_fault_set(fault, "%s: its buckets have %zu bytes, not the %zu of --bucket", c->name, c->other_size,
                             c->given);
    if (c->sealed > 0)
        return adx_fault_set(fault, "%s: %s", c->name,
                             keyed ? "its buckets fail their tags: --key is not the station's key"
                                   : "its buckets are keyed; give the station's --key");
    if (c->plain > 0 && keyed)
        return adx_fault_set(fault, "%s: its buckets are not keyed, so none counts under --key", c->name);
    return adx_fault_set(fault, "%s: there is no bucket in it; a capture is what airdex-station --to FILE writes",
                         c->name);
    return true;
}

static bool is_whole(adx_capture *c, size_t size)
{
    adx_frame frame;
    const uint8_t *bytes = c->window + c->at;
    adx_frame_read(bytes, size, &frame);
    bool keyed = c->seal && c->seal->hash;
    bool whole = frame.keyed ? (keyed ? adx_frame_intact(bytes, size, c->seal->hash, c->seal->key) : !c->seal)
                             : adx_crc32c(bytes, size - ADX_CHECK_BYTES) ==
                                   adx_load(bytes + size - ADX_CHECK_BYTES, ADX_CHECK_BYTES);
    c->sealed += !whole && frame.keyed && frame.version == ADX_VERSION && (c->junk % size == 0 || c->sealed > 0);
    c->plain += whole && !frame.keyed;
    whole = whole && (frame.keyed || !keyed) && (!frame.keyed || frame.version == ADX_VERSION);
    c->other_size = whole && c->given && size != c->given ? size : c->other_size;
    return whole && (!c->given || size == c->given);
}

bool adx_capture_next(adx_capture *c, adx_captured *captured)
{
    while (have(c, ADX_BUCKET_MIN)) {
        size_t size = adx_frame_size(c->window + c->at);
        if (size > 0 && have(c, size) && is_whole(c, size)) {
            c->places += (c->junk + (c->found ? size / 2 : 0)) / size;
            *captured = (adx_captured){c->window + c->at, size, c->places++};
            c->at += c->size = size;
            c->junk = 0;
            return c->found = true;
        }
        const uint8_t *sync = memchr(c->window + c->at + 1, ADX_SYNC, c->end - c->at - 1);
        size_t next = sync ? (size_t)(sync - c->window) : c->end;
        c->junk += next - c->at;
        c->at = next;
        if (!c->found && c->sealed + c->plain > SEALED_MAX)
            break;
    }
    if (!c->found && !c->failed && !adx_stopping()) {
        explain_silence(c, &c->fault);
        c->failed = true;
    }
    c->junk += c->end - c->at;
    c->at = c->end;
    return false;
}

/* Slot numbers keep the clock where buckets were cut out, and foreign take no time. */
static bool hold_next(adx_capture *c)
{
    bool first = !c->found;
    uint64_t place = c->places;
    for (unsigned foreign = 0; adx_capture_next(c, &c->bucket); foreign++) {
        adx_frame frame;
        adx_frame_read(c->bucket.bytes, c->bucket.size, &frame);
        uint64_t passed = c->bucket.place - place + 1;
        unsigned cycles = (unsigned)(frame.cycle_tag - c->frame.cycle_tag) % ADX_CYCLE_TAGS;
        bool ahead = cycles == 0 ? frame.slot > c->frame.slot : cycles < ADX_CYCLE_TAGS / 2;
        bool own = !first && frame.run_tag == c->frame.run_tag && ahead;
        if (own)
            passed = ADX_MAX(passed - foreign, cycles == 0 ? frame.slot - c->frame.slot : frame.slot + 1);
        if (own || first || passed > FOREIGN_MAX) {
            c->next_time += passed;
            c->frame = frame;
            return true;
        }
    }
    c->next_time += c->places - place + (c->size ? c->junk / c->size : 0);
    c->places += c->size ? c->junk / c->size : 0;
    c->junk = 0;
    return false;
}

bool adx_capture_read(adx_capture *c, uint64_t time, adx_captured *captured)
{
    while (c->next_time <= time && (c->held = hold_next(c)))
        continue;
    if (c->next_time <= time)
        return false;
    uint64_t early = c->next_time - 1 - time;
    *captured =
        c->held && early == 0 ? c->bucket : (adx_captured){.place = c->places - 1 - ADX_MIN(early, c->places - 1)};
    return true;
}
