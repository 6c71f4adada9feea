/* Runs a sketch in the world of world.h, and prints what it says with the time, and last what the radio cost.
 *
 *     sketch CAPTURE [NAME=NUMBER]...
 *
 * Each start of the program is a new process, so that a deep sleep forgets all but the retained memory. An ESP32's
 * clock is off only while it sleeps, and any other's always. */
#include "world.h"

#include <Arduino.h>
#include <SPI.h>
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <esp_sleep.h>
#include <string>
#include <sys/mman.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>
#include <vector>

World *world;
SerialPort Serial;
SPIClass SPI;
extern char __start_retained[] __attribute__((weak)), __stop_retained[] __attribute__((weak)); // NOLINT

namespace
{
#ifdef ARDUINO_ARCH_ESP32
enum { NSS = 8, RESET = 12, BUSY = 13, DIO1 = 14, HAS_CRYSTAL_AWAKE = 1 };
#else
enum { NSS = 42, RESET = 38, BUSY = 46, DIO1 = 47, HAS_CRYSTAL_AWAKE = 0 };
#endif
const double SPI_BYTE_S = 5e-6, CALL_S = 2e-6, SERIAL_BYTE_S = 10.0 / 115200;

void (*interrupt)();
double sleep_s;
std::string line;

[[noreturn]] void leave()
{
    std::fflush(stdout);
    _exit(0);
}

/* The rate goes up and down at a steady pace, and turns every two hours. */
double clock_rate(bool is_asleep)
{
    double hours = std::fabs(std::fmod(world->now_s / 3600 + 3, 4) - 2) - 1;
    return is_asleep || !HAS_CRYSTAL_AWAKE ? 1 + (world->clock_ppm + world->wander_ppm_an_hour * hours) / 1e6 : 1;
}

/* Lets so many seconds of the board's clock go by. */
void pass(double seconds, bool is_asleep = false)
{
    Chip &chip = world->chip;
    while (seconds > 0) {
        double rate = clock_rate(is_asleep);
        double event_s = chip.next_event_s();
        double step_s = std::min(seconds, 10.0) / rate;
        bool has_event = event_s <= world->now_s + step_s;
        step_s = has_event ? event_s - world->now_s : step_s;
        seconds -= has_event ? step_s * rate : std::min(seconds, 10.0);
        world->now_s = has_event ? event_s : world->now_s + step_s;
        world->clock_s += step_s * rate;
        chip.on_s += chip.mode == Chip::ASLEEP ? 0 : step_s;
        bool was_high = chip.dio1();
        if (has_event)
            chip.handle_event();
        if (chip.dio1() && !was_high && interrupt)
            interrupt();
        world->has_ended = world->now_s >= world->end_s;
        if (world->has_ended)
            leave();
    }
}

std::vector<uint8_t> kiss_frame(size_t slot)
{
    const Air &air = world->air;
    std::vector<uint8_t> frame = {0xC0, 0};
    for (size_t i = 0; i < air.bucket_size; i++) {
        uint8_t byte = air.capture[slot % air.buckets * air.bucket_size + i];
        if (byte == 0xC0 || byte == 0xDB)
            frame.push_back(0xDB);
        frame.push_back(byte == 0xC0 ? 0xDC : byte == 0xDB ? 0xDD : byte);
    }
    frame.push_back(0xC0);
    return frame;
}

double option(char **argv, const char *name, double otherwise)
{
    for (size_t length = std::strlen(name); *argv; argv++)
        if (std::strncmp(*argv, name, length) == 0 && (*argv)[length] == '=')
            return std::strtod(*argv + length + 1, nullptr);
    return otherwise;
}

[[noreturn]] void start()
{
    size_t size = static_cast<size_t>(__stop_retained - __start_retained);
    if (size > sizeof world->retained)
        misuse("too much memory is retained");
    world->retained[size / 2] ^= ++world->boots == world->spoiled_boot;
    std::copy(world->retained, world->retained + size, __start_retained);
    world->started_s = world->clock_s;
    pass(world->restart_s);
    setup();
    for (;;)
        loop();
}
} // namespace

void misuse(const char *what)
{
    std::fprintf(stderr, "at %.3f s, %s\n", world->now_s, what);
    _exit(1);
}

unsigned long millis()
{
    return static_cast<uint32_t>(static_cast<uint64_t>((world->clock_s - world->started_s) * 1e3));
}

unsigned long micros()
{
    pass(CALL_S);
    return static_cast<unsigned long>((world->clock_s - world->started_s) * 1e6);
}

int gettimeofday(timeval *now, void *) noexcept // NOLINT(readability-inconsistent-declaration-parameter-name)
{
    const double near_the_wrap_s = 4294000;
    double seconds = world->clock_s + near_the_wrap_s;
    *now = {static_cast<time_t>(seconds), static_cast<suseconds_t>(std::fmod(seconds, 1) * 1e6)};
    return 0;
}

void delay(unsigned long ms)
{
    pass(static_cast<double>(ms) / 1e3);
}

void delayMicroseconds(unsigned us)
{
    pass(us / 1e6);
}

void pinMode(uint32_t, uint32_t)
{
}

void digitalWrite(uint32_t pin, uint32_t level)
{
    static bool is_selected;
    if (pin == RESET && level == HIGH)
        world->chip.reset();
    if (pin == NSS && level == LOW)
        world->chip.select();
    if (pin == NSS && level == HIGH && is_selected)
        world->chip.deselect();
    is_selected = pin == NSS ? level == LOW : is_selected;
}

int digitalRead(uint32_t pin)
{
    const Chip &chip = world->chip;
    pass(10 * CALL_S);
    return pin == BUSY ? chip.mode == Chip::ASLEEP || world->now_s < chip.busy_until_s : pin == DIO1 && chip.dio1();
}

void attachInterrupt(uint32_t pin, void (*handler)(), uint32_t edge)
{
    if (pin != DIO1 || edge != RISING)
        misuse("the interrupt is not on DIO1's rising edge");
    interrupt = handler;
}

uint8_t SPIClass::transfer(uint8_t byte)
{
    pass(SPI_BYTE_S);
    return world->chip.transfer(byte);
}

void esp_sleep_enable_timer_wakeup(uint64_t us)
{
    sleep_s = static_cast<double>(us) / 1e6;
}

void esp_light_sleep_start()
{
    if (world->chip.mode != Chip::ASLEEP)
        misuse("the board sleeps while the radio is on");
    pass(sleep_s, true);
}

void esp_deep_sleep_start()
{
    std::copy(__start_retained, __stop_retained, world->retained);
    esp_light_sleep_start();
    leave();
}

/* The station writes each bucket at the end of its slot. */
int SerialPort::available()
{
    double due_s = static_cast<double>(world->serial_slot + 1) * world->air.slot_s +
                   static_cast<double>(world->serial_at) * SERIAL_BYTE_S;
    if (world->now_s >= due_s)
        return 1;
    pass(std::min(due_s - world->now_s + CALL_S, 0.01));
    return 0;
}

int SerialPort::read()
{
    std::vector<uint8_t> frame = kiss_frame(world->serial_slot);
    uint8_t byte = frame[world->serial_at++];
    if (world->serial_at == frame.size()) {
        world->serial_slot++;
        world->serial_at = 0;
    }
    return byte;
}

void SerialPort::write(const uint8_t *bytes, size_t size)
{
    std::printf("%.4f wrote ", world->now_s);
    for (size_t i = 0; i < size; i++)
        std::printf("%02x", bytes[i]);
    std::puts("");
}

void SerialPort::print(const char *text)
{
    line += text;
}

void SerialPort::print(double number, int)
{
    line += std::to_string(std::lround(number));
}

void SerialPort::end_line()
{
    std::printf("%.4f %.4f %s\n", world->now_s, world->chip.on_s, line.c_str());
    line.clear();
}

int main(int, char **argv)
{
    static uint8_t capture[1 << 25];
    FILE *file = std::fopen(argv[1], "rb");
    size_t size = file ? std::fread(capture, 1, sizeof capture, file) : 0;
    auto whole = [argv](const char *name, int otherwise) { return static_cast<int>(option(argv, name, otherwise)); };
    world =
        static_cast<World *>(mmap(nullptr, sizeof *world, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0));
    Air &air = world->air;
    air.sent = {869.525,
                option(argv, "khz", 125),
                whole("sf", 7),
                5,
                whole("preamble", 8),
                whole("sync", 0x12),
                whole("low_rate", 0) != 0,
                true,
                false,
                false};
    air.capture = capture;
    air.bucket_size = static_cast<size_t>(whole("bucket", 255));
    air.buckets = size / air.bucket_size;
    air.has_rnode_byte = whole("rnode_byte", 0);
    air.slot_s = option(argv, "slot", 4);
    air.jitter_s = option(argv, "jitter", 0);
    air.silent_from_s = option(argv, "silent_from", 0);
    air.silent_until_s = option(argv, "silent_until", 0);
    world->end_s = std::min(option(argv, "seconds", 1e9), static_cast<double>(air.buckets) * air.slot_s);
    world->clock_ppm = option(argv, "ppm", 0);
    world->wander_ppm_an_hour = option(argv, "wander", 0);
    world->restart_s = option(argv, "restart", 0.25);
    world->spoiled_boot = static_cast<unsigned>(whole("spoil", 0));
    world->chip.reset();
    for (int status = 0; !world->has_ended;) {
        pid_t child = fork();
        if (child == 0)
            start();
        if (waitpid(child, &status, 0) != child || status != 0)
            return 1;
    }
    std::printf("end: %.1f s, radio %.3f s, starts %u, boots %u\n", world->now_s, world->chip.on_s, world->chip.starts,
                world->boots);
}
