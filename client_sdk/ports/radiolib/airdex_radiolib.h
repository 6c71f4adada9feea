/* Airdex on an SX126x, through RadioLib: a receiver for the SDK, and a KISS transmitter for the station.
 *
 * It is C++11 in one header, and uses no heap. `Radio` is RadioLib's SX1262 or one of its kin. `Board` has these:
 *
 *     static uint32_t milliseconds();    The clock. It runs through every sleep, and may be read in an interrupt.
 *     static void idle(uint32_t ms);     Waits for up to so long while the radio listens. It may return sooner.
 *     static void sleep(uint32_t ms);    Sleeps for up to so long while the radio does.
 *     static float tcxo_volts();         0 for a crystal.
 *
 * The calls that return an int16_t give RadioLib's status, which is 0 for success. */
#ifndef AIRDEX_RADIOLIB_H
#define AIRDEX_RADIOLIB_H

#include <airdex.h>

namespace airdex
{

/* What sends the channel decides the sync word and the preamble, and whether long symbols are optimised. */
enum Sender {
    TRANSMITTER,    /* The one below, or a gateway without `lorawan_public`. */
    PUBLIC_GATEWAY, /* A gateway with `lorawan_public`. */
    RNODE,
};

/* As the station's --frequency and --lora. */
struct Channel {
    float frequency_mhz;
    uint8_t spreading_factor;
    float bandwidth_khz;
    uint8_t coding_rate; /* From 5 to 8. */
    Sender sender;
};

const size_t PACKET_MAX = 255;

/* RadioLib's own defaults are the rest: an explicit header, a CRC, and normal IQ. */
template <class Radio, class Board> int16_t set_up(Radio &radio, const Channel &channel, int8_t power_dbm)
{
    /* An SX1302 keeps to the private sync word at SF5 and SF6. */
    bool is_public = channel.sender == PUBLIC_GATEWAY && channel.spreading_factor >= 7;
    uint32_t chips = UINT32_C(1) << channel.spreading_factor;
    uint16_t preamble = 8;
    if (channel.sender == RNODE) {
        /* Its preamble has at least 18 symbols, and up to 24 ms. A receiver must expect the longest. */
        uint32_t in_24_ms = static_cast<uint32_t>(24 * channel.bandwidth_khz) / chips + 1;
        preamble = static_cast<uint16_t>(in_24_ms > 18 ? in_24_ms : 18);
    }
    int16_t status =
        radio.begin(channel.frequency_mhz, channel.bandwidth_khz, channel.spreading_factor, channel.coding_rate,
                    is_public ? 0x34 : 0x12, power_dbm, preamble, Board::tcxo_volts());
    if (status != 0 || channel.sender != RNODE)
        return status;
    /* An RNode compares whole milliseconds, so a symbol of 16.4 ms does not count as long. */
    return radio.forceLDRO(chips / static_cast<uint32_t>(channel.bandwidth_khz) > 16);
}

/* There can be one receiver for each pair of types, since an interrupt's handler has no argument. */
template <class Radio, class Board> class Receiver
{
  public:
    explicit Receiver(Radio &chip) : radio(chip)
    {
    }

    /* Sets the radio up, and leaves it asleep. Call it after every start. */
    int16_t begin(const Channel &channel)
    {
        int16_t status = set_up<Radio, Board>(radio, channel, 0);
        if (status != 0)
            return status;
        longest_packet_ms = static_cast<uint32_t>(radio.getTimeOnAir(PACKET_MAX) / 1000) + 1;
        radio.setPacketReceivedAction(on_interrupt);
        is_listening = false;
        return radio.sleep();
    }

    /* The options for a client on this radio. `tolerance_ppm` is that of the board's clock while it sleeps. */
    static airdex_client_options options(const airdex_format *const *formats, uint32_t tolerance_ppm)
    {
        airdex_client_options options = {};
        options.formats = formats;
        options.tick_hz = 1000;
        options.tolerance_ppm = tolerance_ppm;
        options.jitter_ticks = JITTER_MS;
        options.wake_up_ticks = WAKE_UP_MS + (Board::tcxo_volts() > 0 ? TCXO_MS : 0);
        return options;
    }

    /* How long the client will now doze, so that a sketch can sleep deeply in place of calling `step`. */
    static uint32_t doze_ms(const airdex_client *client)
    {
        airdex_wake wake;
        return airdex_client_next(client, &wake) && wake.doze ? ms_until(wake.at) : 0;
    }

    int16_t switch_off()
    {
        if (!is_listening)
            return 0;
        is_listening = false;
        return radio.sleep();
    }

    /* Sleeps until the client's next window, listens, and tells the client what came. Answers are given within it. If
     * the radio fails, the window passes as a miss, so that the client still says when it has no signal. */
    int16_t step(airdex_client *client)
    {
        airdex_wake wake;
        if (!airdex_client_next(client, &wake))
            return switch_off();
        int16_t status = 0;
        if (wake.doze && ms_until(wake.at) > LEAST_SLEEP_MS) {
            status = switch_off();
            while (ms_until(wake.at) > 0)
                Board::sleep(part_until(wake.at));
        }
        if (status == 0)
            status = switch_on();
        await_packet(wake.until);
        if (has_packet)
            return take_packet(client);
        airdex_client_miss(client, Board::milliseconds());
        return status;
    }

    /* What airdex_client_hear last said of the channel, such as AIRDEX_UNKNOWN_FORMAT. */
    airdex_status channel_status() const
    {
        return last_status;
    }

  private:
    static const uint32_t TCXO_MS = 5;
    static const uint32_t WAKE_UP_MS = 5; /* The chip's own start, and RadioLib's commands over SPI. */
    static const uint32_t JITTER_MS = 3;
    static const uint32_t LEAST_SLEEP_MS = 5; /* The chip takes about so long to fall asleep and wake again. */
    static const uint32_t PART_MS = 60000;    /* No wait is longer, whatever the board's timer can take. */
    static const uint32_t HEADER_VALID = 1 << 4;
    static const int16_t CRC_MISMATCH = -7;
    static const uint8_t BUCKET_START = 0xAD;

    static volatile bool has_packet;
    static volatile uint32_t packet_end;

    Radio &radio;
    uint8_t packet[PACKET_MAX];
    uint32_t longest_packet_ms = 0;
    airdex_status last_status = AIRDEX_OK;
    bool is_listening = false;

    /* The main loop may be busy for longer than the guard, so the time is taken here. */
    static void on_interrupt()
    {
        packet_end = Board::milliseconds();
        has_packet = true;
    }

    static uint32_t ms_until(uint32_t tick)
    {
        int32_t ms = static_cast<int32_t>(tick - Board::milliseconds());
        return ms > 0 ? static_cast<uint32_t>(ms) : 0;
    }

    static uint32_t part_until(uint32_t tick)
    {
        uint32_t ms = ms_until(tick);
        return ms < PART_MS ? ms : PART_MS;
    }

    /* Reception is continuous, and is started only if it is off. Starting it again would cut a packet under way, and
     * cost the TCXO's time. The chip's own timer ends at 262 s, which is less than a search's window, so it is not
     * used. */
    int16_t switch_on()
    {
        if (is_listening)
            return 0;
        has_packet = false;
        int16_t status = radio.startReceive();
        is_listening = status == 0;
        return status;
    }

    void idle_until(uint32_t tick)
    {
        while (!has_packet && ms_until(tick) > 0)
            Board::idle(part_until(tick));
    }

    /* A packet whose header has come by the end of the window is heard to its end. */
    void await_packet(uint32_t until)
    {
        idle_until(until);
        if (!has_packet && is_listening && (radio.getIrqFlags() & HEADER_VALID) != 0)
            idle_until(Board::milliseconds() + longest_packet_ms);
    }

    /* A packet that fails the radio's CRC is handed over too, so that the client counts it as damaged. An RNode that
     * was set up with its own tools puts a byte before the bucket. */
    int16_t take_packet(airdex_client *client)
    {
        uint32_t ended = packet_end;
        has_packet = false;
        size_t size = radio.getPacketLength();
        int16_t status = radio.readData(packet, size);
        if (status != 0 && status != CRC_MISMATCH) {
            is_listening = false;
            airdex_client_miss(client, Board::milliseconds());
            return status;
        }
        size_t start = size > 1 && packet[0] != BUCKET_START && packet[1] == BUCKET_START ? 1 : 0;
        last_status = airdex_client_hear(client, packet + start, size - start, ended);
        return 0;
    }
};

template <class Radio, class Board> volatile bool Receiver<Radio, Board>::has_packet;
template <class Radio, class Board> volatile uint32_t Receiver<Radio, Board>::packet_end;

/* Sends each bucket that the station writes to its serial port, at once. The station keeps to the duty cycle. */
template <class Radio, class Board> class Transmitter
{
  public:
    uint32_t sent = 0;
    uint32_t dropped = 0; /* They came while the last was still on air, or the radio failed. */

    explicit Transmitter(Radio &chip) : radio(chip), kiss{frame, sizeof frame, 0, 0}
    {
    }

    int16_t begin(const Channel &channel, int8_t power_dbm)
    {
        int16_t status = set_up<Radio, Board>(radio, channel, power_dbm);
        if (status == 0)
            radio.setPacketSentAction(on_interrupt);
        return status;
    }

    /* Takes one byte from the station. Nothing is ever queued, since a late packet would come while receivers sleep. */
    int16_t take(uint8_t byte)
    {
        const uint8_t *bucket;
        size_t size = airdex_kiss_read(&kiss, byte, &bucket);
        if (size == 0)
            return 0;
        /* An interrupt that never came must not silence the transmitter for good. */
        bool is_busy = is_sending && Board::milliseconds() - began_ms < 2 * packet_ms;
        int16_t status = is_busy ? 0 : send(bucket, size);
        if (is_busy || status != 0)
            dropped++;
        else
            sent++;
        return status;
    }

  private:
    static volatile bool is_sending;

    Radio &radio;
    uint8_t frame[AIRDEX_KISS_SIZE(PACKET_MAX)];
    airdex_kiss kiss;
    uint32_t began_ms = 0;
    uint32_t packet_ms = 0;

    static void on_interrupt()
    {
        is_sending = false;
    }

    int16_t send(const uint8_t *bucket, size_t size)
    {
        int16_t status = radio.finishTransmit();
        began_ms = Board::milliseconds();
        packet_ms = static_cast<uint32_t>(radio.getTimeOnAir(size) / 1000) + 1;
        is_sending = true;
        if (status == 0)
            status = radio.startTransmit(bucket, size);
        if (status != 0)
            is_sending = false;
        return status;
    }
};

template <class Radio, class Board> volatile bool Transmitter<Radio, Board>::is_sending;

} // namespace airdex

#endif
