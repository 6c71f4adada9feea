/* A board with an SX1262, and the air round it, in simulated time. A sketch runs on it through board.cpp. */
#pragma once
#include <cstddef>
#include <cstdint>

struct Modulation {
    double frequency_mhz, bandwidth_khz;
    int spreading_factor, coding_rate, preamble, sync_word;
    bool low_rate, has_crc, is_inverted, is_implicit;

    double symbol_s() const;
    double packet_s(size_t size) const;
};

/* What is on air: a capture, a packet at the end of each slot. */
struct Air {
    Modulation sent;
    const uint8_t *capture;
    size_t bucket_size, buckets;
    bool has_rnode_byte;
    double slot_s, jitter_s, silent_from_s, silent_until_s;

    size_t packet_size() const;
    double end_s(size_t slot) const;
    double start_s(size_t slot) const;
};

/* The chip, as its data sheet describes it, behind its SPI commands. A misuse ends the run. */
struct Chip {
    enum Mode { STANDBY, ASLEEP, RECEIVING, SENDING };

    Mode mode;
    Modulation set;
    bool is_lora, is_continuous, has_tcxo_power, drives_antenna;
    double busy_until_s, hears_from_s, timeout_s, sent_s, on_s;
    unsigned flags, enabled_flags, dio1_flags, starts;
    size_t next_slot, payload_size, received_size;
    uint8_t registers[0x1000], buffer[256];
    uint8_t command[300];
    size_t command_size;

    void reset();
    void select();
    uint8_t transfer(uint8_t byte);
    void deselect();
    bool dio1() const;
    /* When something next happens by itself, and doing that. */
    double next_event_s();
    void handle_event();

  private:
    void execute();
    void start_receiving(uint32_t timeout);
    bool can_hear(size_t slot) const;
    void raise(unsigned flag);
};

/* It outlives a deep sleep. */
struct World {
    Air air;
    Chip chip;
    double now_s, end_s;
    double clock_s, started_s;            /* By the board's own clock. */
    double clock_ppm, wander_ppm_an_hour; /* How fast that runs. */
    double restart_s;                     /* How long the program takes to start. */
    unsigned boots, spoiled_boot;         /* At that start, a bit of the retained memory has flipped. */
    size_t serial_slot, serial_at;        /* How far the station has got in feeding a transmitter. */
    uint8_t retained[8192];
    bool has_ended;
};

extern World *world;
[[noreturn]] void misuse(const char *what);
