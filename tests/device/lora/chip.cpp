#include "world.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstring>

namespace
{
const double TCXO_S = 0.005, WARM_START_S = 0.00034, COLD_START_S = 0.0035, TIMER_STEP_S = 15.625e-6;
const uint32_t CONTINUOUS = 0xFFFFFF;
enum { TX_DONE = 1, RX_DONE = 2, HEADER_VALID = 16, TIMEOUT = 512 };
enum { VERSION_AT = 0x320, SYNC_WORD_AT = 0x740, STATUS = 0x22 };

uint32_t number(const uint8_t *bytes, int size)
{
    uint32_t value = 0;
    while (size-- > 0)
        value = value << 8 | *bytes++;
    return value;
}
} // namespace

double Modulation::symbol_s() const
{
    return (1 << spreading_factor) / bandwidth_khz / 1e3;
}

double Modulation::packet_s(size_t size) const
{
    double blocks = std::ceil((8.0 * size - 4 * spreading_factor + 44) / (4 * (spreading_factor - 2 * low_rate)));
    return (preamble + 4.25 + 8 + blocks * coding_rate) * symbol_s();
}

size_t Air::packet_size() const
{
    return bucket_size + has_rnode_byte;
}

double Air::end_s(size_t slot) const
{
    return (slot + 1) * slot_s + jitter_s * std::sin(slot * 12.9898);
}

double Air::start_s(size_t slot) const
{
    return end_s(slot) - sent.packet_s(packet_size());
}

void Chip::reset()
{
    Chip fresh = {};
    fresh.on_s = on_s;
    fresh.starts = starts;
    fresh.busy_until_s = world->now_s + COLD_START_S;
    *this = fresh;
    std::memcpy(registers + VERSION_AT, "SX1261 V2D 2D02", 16);
    registers[SYNC_WORD_AT] = 0x14;
    registers[SYNC_WORD_AT + 1] = 0x24;
}

/* Selecting the chip wakes it, and what is then sent is lost. */
void Chip::select()
{
    command_size = 0;
    if (mode != ASLEEP)
        return;
    mode = STANDBY;
    busy_until_s = world->now_s + WARM_START_S;
}

uint8_t Chip::transfer(uint8_t byte)
{
    size_t at = command_size++;
    if (at == sizeof command)
        misuse("a command is too long");
    command[at] = byte;
    if (command[0] == 0x1D && at >= 4)
        return registers[(number(command + 1, 2) + at - 4) % sizeof registers];
    if (command[0] == 0x1E && at >= 3)
        return buffer[(command[1] + at - 3) % sizeof buffer];
    if (at < 2 || command[0] == 0xC0)
        return STATUS;
    if (command[0] == 0x12)
        return static_cast<uint8_t>(at == 2 ? flags >> 8 : flags);
    if (command[0] == 0x13)
        return static_cast<uint8_t>(at == 2 ? received_size : 0);
    if (command[0] == 0x11)
        return is_lora;
    return command[0] == 0x17 ? 0 : STATUS;
}

void Chip::deselect()
{
    bool only_wakes = command_size == 0 || command[0] == 0;
    if (!only_wakes && world->now_s < busy_until_s)
        misuse("a command came while the chip was busy");
    if (!only_wakes)
        execute();
}

void Chip::start_receiving(uint32_t timeout)
{
    if (!is_lora || !has_tcxo_power || !drives_antenna)
        misuse("reception started without LoRa, the TCXO or the antenna's switch");
    mode = RECEIVING;
    starts++;
    hears_from_s = busy_until_s = world->now_s + TCXO_S;
    is_continuous = timeout == CONTINUOUS;
    timeout_s = is_continuous || timeout == 0 ? INFINITY : hears_from_s + timeout * TIMER_STEP_S;
    next_slot = static_cast<size_t>(std::max(world->now_s / world->air.slot_s - 2, 0.0));
}

void Chip::execute()
{
    static const double bandwidths_khz[] = {7.8, 15.6, 31.25, 62.5, 125, 250, 500, 0, 10.4, 20.8, 41.7};
    const uint8_t *in = command + 1;
    switch (command[0]) {
    case 0x84:
        if ((in[0] & 4) == 0)
            misuse("a cold sleep forgets the settings");
        mode = ASLEEP;
        break;
    case 0x80:
        if (mode == SENDING)
            misuse("a packet was cut off");
        mode = STANDBY;
        break;
    case 0x82:
        start_receiving(number(in, 3));
        break;
    case 0x83:
        mode = SENDING;
        busy_until_s = world->now_s + TCXO_S;
        sent_s = busy_until_s + set.packet_s(payload_size);
        break;
    case 0x8A:
        is_lora = in[0] == 1;
        break;
    case 0x86:
        set.frequency_mhz = number(in, 4) * 32.0 / (1 << 25);
        break;
    case 0x8B:
        set.spreading_factor = in[0];
        set.bandwidth_khz = bandwidths_khz[in[1] % 11];
        set.coding_rate = in[2] + 4;
        set.low_rate = in[3];
        break;
    case 0x8C:
        set.preamble = static_cast<int>(number(in, 2));
        set.is_implicit = in[2];
        payload_size = in[3];
        set.has_crc = in[4];
        set.is_inverted = in[5];
        break;
    case 0x08:
        enabled_flags = number(in, 2);
        dio1_flags = number(in + 2, 2);
        break;
    case 0x02:
        flags &= ~number(in, 2);
        break;
    case 0x97:
        has_tcxo_power = true;
        break;
    case 0x9D:
        drives_antenna = in[0];
        break;
    case 0x0D:
        for (size_t i = 3; i < command_size; i++)
            registers[(number(in, 2) + i - 3) % sizeof registers] = command[i];
        break;
    case 0x0E:
        std::memcpy(buffer, in + 1, command_size - 2);
        break;
    default:
        break;
    }
    set.sync_word = (registers[SYNC_WORD_AT] & 0xF0) | registers[SYNC_WORD_AT + 1] >> 4;
}

static bool agree(const Modulation &own, const Modulation &sent)
{
    return std::fabs(own.frequency_mhz - sent.frequency_mhz) < 0.001 && own.bandwidth_khz == sent.bandwidth_khz &&
           own.spreading_factor == sent.spreading_factor && own.low_rate == sent.low_rate &&
           own.sync_word == sent.sync_word && own.preamble >= sent.preamble && !own.is_inverted && !own.is_implicit;
}

bool Chip::can_hear(size_t slot) const
{
    const Air &air = world->air;
    bool is_silent = air.end_s(slot) > air.silent_from_s && air.start_s(slot) < air.silent_until_s;
    return air.start_s(slot) >= hears_from_s && !is_silent && agree(set, air.sent);
}

bool Chip::dio1() const
{
    return (flags & dio1_flags) != 0;
}

void Chip::raise(unsigned flag)
{
    flags |= flag & enabled_flags;
}

/* A packet has two events, at the end of its header and at its own. The timer stops at the first. */
static double header_end_s(size_t slot)
{
    const Air &air = world->air;
    return air.start_s(slot) + (air.sent.preamble + 12.25) * air.sent.symbol_s();
}

double Chip::next_event_s()
{
    const Air &air = world->air;
    if (mode != RECEIVING)
        return mode == SENDING ? sent_s : INFINITY;
    while (!can_hear(next_slot) && air.start_s(next_slot) <= world->now_s)
        next_slot++;
    if (!can_hear(next_slot))
        return std::min(timeout_s, air.start_s(next_slot));
    return world->now_s < header_end_s(next_slot) ? std::min(timeout_s, header_end_s(next_slot)) : air.end_s(next_slot);
}

void Chip::handle_event()
{
    const Air &air = world->air;
    if (mode == SENDING) {
        std::printf("%.4f sent %s ", world->now_s, agree(set, air.sent) && set.has_crc ? "rightly" : "wrongly");
        for (size_t i = 0; i < payload_size; i++)
            std::printf("%02x", buffer[i]);
        std::puts("");
        mode = STANDBY;
        raise(TX_DONE);
    } else if (world->now_s >= timeout_s) {
        mode = STANDBY;
        raise(TIMEOUT);
    } else if (can_hear(next_slot) && world->now_s < air.end_s(next_slot)) {
        timeout_s = INFINITY;
        raise(HEADER_VALID);
    } else if (can_hear(next_slot)) {
        buffer[0] = 0x70;
        std::memcpy(buffer + air.has_rnode_byte, air.capture + next_slot % air.buckets * air.bucket_size,
                    air.bucket_size);
        received_size = air.packet_size();
        next_slot++;
        mode = is_continuous ? RECEIVING : STANDBY;
        raise(RX_DONE);
    }
}
