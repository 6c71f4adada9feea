#include "platform/radio/rnode.h"

#include "index_formats/air/wire/kiss.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

#define NS_IN_S INT64_C(1000000000)
#define ASK_NS (2 * NS_IN_S)
#define SET_UP_NS \
    (3 * NS_IN_S) /* The firmware blinks for a second once its radio is on, and reads nothing meanwhile. */
#define PATIENCE_NS (15 * NS_IN_S) /* Nor does it read while it sends, which may take nine seconds. */
#define ERROR_NS (10 * NS_IN_S)    /* An error is a trouble for so long. */

enum {
    FREQUENCY = 0x01,
    BANDWIDTH = 0x02,
    POWER = 0x03,
    SPREADING_FACTOR = 0x04,
    CODING_RATE = 0x05,
    RADIO_STATE = 0x06,
    RAW_PACKETS = 0x0E, /* Otherwise it puts a byte of its own before each packet. */
    RESTARTED = 0x55,
    ERROR = 0x90,
    QUERY = 0xFF, /* In place of a value. */
};

enum {
    LEAST_PREAMBLE_SYMBOLS = 18,
    FAST_BITS_A_SECOND = 30000,
    /* It waits for 0 to 13 contention slots, or for 15 to 28 once it is on air for more than 7% of the time. */
    JITTER_SLOTS = 15,
    SYMBOLS_IN_CONTENTION_SLOT = 12,
};

/* Both a preamble and a contention slot take at least this long. */
static double least_time_s(const adx_lora *lora)
{
    double bits_a_second = lora->spreading_factor * 4.0 / lora->coding_rate / adx_lora_symbol_s(lora);
    return bits_a_second > FAST_BITS_A_SECOND ? 0.006 : 0.024;
}

/* The firmware compares whole milliseconds, so a symbol of 16.4 ms does not count as long. */
void adx_rnode_adapt(adx_lora *lora)
{
    double symbols = ceil(least_time_s(lora) / adx_lora_symbol_s(lora));
    lora->preamble_symbols = (unsigned)fmax(symbols, LEAST_PREAMBLE_SYMBOLS);
    lora->optimises_low_rate = (1U << lora->spreading_factor) / (unsigned)lora->bandwidth_khz > 16;
}

double adx_rnode_jitter_s(const adx_lora *lora)
{
    const double longest_s = 0.1;
    const double shortest_s = 0.024;
    double slot_s = fmin(SYMBOLS_IN_CONTENTION_SLOT * adx_lora_symbol_s(lora), longest_s);
    return JITTER_SLOTS * (slot_s < shortest_s ? least_time_s(lora) : slot_s);
}

const char *adx_rnode_error_in(const uint8_t *frame, size_t size)
{
    static const char *const errors[] = {"the RNode reports an error of an unknown kind",
                                         "the RNode reports that its radio did not start",
                                         "the RNode reports that it could not send; its radio may be off",
                                         "the RNode reports that its EEPROM is locked",
                                         "the RNode reports that its queue is full",
                                         "the RNode reports that its memory is low",
                                         "the RNode reports that its radio timed out"};
    if (size != 2 || frame[0] != ERROR)
        return NULL;
    return errors[frame[1] < sizeof errors / sizeof *errors ? frame[1] : 0];
}

bool adx_rnode_init(adx_rnode *rnode, const char *name, const char *lora, double frequency_mhz, double power_dbm,
                    adx_fault *fault)
{
    *rnode = (adx_rnode){.name = name, .frequency_mhz = frequency_mhz};
    rnode->power_dbm = power_dbm >= 0 ? (unsigned)power_dbm : ADX_LORA_POWER_DBM;
    if (frequency_mhz == 0)
        return adx_fault_set(fault, "an RNode needs --frequency MHZ, such as 869.525");
    if (!lora)
        return adx_fault_set(fault, "an RNode needs --lora SF,KHZ, such as 7,125");
    if (power_dbm != floor(power_dbm))
        return adx_fault_set(fault, "--power takes whole dBm");
    return adx_lora_parse(lora, &rnode->lora, fault);
}

void adx_rnode_reset(adx_rnode *rnode)
{
    memset(&rnode->link, 0, sizeof rnode->link);
}

static uint8_t *put_command(uint8_t *out, uint8_t command, uint32_t value, unsigned size)
{
    uint8_t bytes[sizeof value];
    adx_store(bytes, size, value);
    *out++ = ADX_KISS_END;
    *out++ = command;
    out = adx_kiss_escape(out, bytes, size);
    *out++ = ADX_KISS_END;
    return out;
}

/* With a stored configuration, the firmware applies settings only as its radio starts, so that is first switched off.
 * It rounds a bandwidth up to the next that it knows, and knows 41.667 kHz as 41.7 but 15.625 as 15.6. */
static uint8_t *put_settings(uint8_t *out, const adx_rnode *rnode)
{
    const adx_lora *lora = &rnode->lora;
    out = put_command(out, RADIO_STATE, 0, 1);
    out = put_command(out, FREQUENCY, (uint32_t)llround(rnode->frequency_mhz * 1e6), 4);
    out = put_command(out, BANDWIDTH, 100 * (uint32_t)(lora->bandwidth_khz * 10), 4);
    out = put_command(out, POWER, rnode->power_dbm, 1);
    out = put_command(out, SPREADING_FACTOR, lora->spreading_factor, 1);
    out = put_command(out, CODING_RATE, lora->coding_rate, 1);
    out = put_command(out, RAW_PACKETS, 1, 1);
    return put_command(out, RADIO_STATE, 1, 1);
}

bool adx_rnode_is_ready(const adx_rnode *rnode, int64_t now_ns)
{
    return rnode->link.is_on && rnode->link.is_raw && now_ns - rnode->link.answered_ns < PATIENCE_NS;
}

void adx_rnode_tend(adx_rnode *rnode, int fd, int64_t now_ns)
{
    uint8_t bytes[128];
    bool is_ready = adx_rnode_is_ready(rnode, now_ns);
    if (rnode->link.asked_ns != 0 && now_ns - rnode->link.asked_ns < (is_ready ? ASK_NS : SET_UP_NS))
        return;
    const uint8_t *end = is_ready ? put_command(bytes, RADIO_STATE, QUERY, 1) : put_settings(bytes, rnode);
    ADX_ASSERT(end <= bytes + sizeof bytes);
    rnode->link.asked_ns = now_ns;
    /* Settings that were cut short leave the radio off, and are sent again. */
    if (write(fd, bytes, (size_t)(end - bytes)) != end - bytes && !is_ready)
        rnode->link.is_on = false;
}

void adx_rnode_excuse_silence(adx_rnode *rnode, int64_t now_ns)
{
    if (rnode->link.answered_ns >= rnode->link.asked_ns && rnode->link.answered_ns != 0)
        rnode->link.answered_ns = now_ns;
}

static void note_power(adx_rnode *rnode, unsigned power_dbm)
{
    if (power_dbm != rnode->power_dbm && power_dbm + 1 != rnode->logged_power_dbm)
        adx_log("warning: %s: the RNode sends with %u dBm, and not the %u of --power", rnode->name, power_dbm,
                rnode->power_dbm);
    rnode->logged_power_dbm = power_dbm + 1;
}

void adx_rnode_take(adx_rnode *rnode, const uint8_t *frame, size_t size, int64_t now_ns)
{
    if (size != 2)
        return;
    if (frame[0] == ERROR) {
        rnode->link.error = adx_rnode_error_in(frame, size);
        rnode->link.error_ns = now_ns;
    } else if (frame[0] == RADIO_STATE) {
        rnode->link.is_on = frame[1] == 1;
        rnode->link.answered_ns = now_ns;
    } else if (frame[0] == RAW_PACKETS) {
        rnode->link.is_raw = frame[1] == 1;
    } else if (frame[0] == RESTARTED) {
        rnode->link.is_on = rnode->link.is_raw = false;
    } else if (frame[0] == POWER) {
        note_power(rnode, frame[1]);
    }
}

const char *adx_rnode_trouble(const adx_rnode *rnode, int64_t now_ns)
{
    if (rnode->link.error && now_ns - rnode->link.error_ns < ERROR_NS)
        return rnode->link.error;
    if (rnode->link.answered_ns == 0 || now_ns - rnode->link.answered_ns >= PATIENCE_NS)
        return "no RNode answers there yet";
    return adx_rnode_is_ready(rnode, now_ns) ? NULL : "the RNode's radio is off";
}
