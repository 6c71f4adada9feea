/* The Heltec WiFi LoRa 32 V3 and the RAK4631, under Arduino, for airdex_radiolib.h.
 *
 * The pins are from the makers' board-config.h, in Heltec_ESP32 and RAK-nRF52-RUI. For another board
 * with an SX1262, copy the struct that is nearest. */
#ifndef AIRDEX_BOARDS_H
#define AIRDEX_BOARDS_H

#include "airdex_radiolib.h"

#include <Arduino.h>
#include <RadioLib.h>
#include <SPI.h>

#if defined(ARDUINO_ARCH_ESP32)
#include <esp_sleep.h>
#include <sys/time.h>

/* A variable that deep sleep keeps, and that no start overwrites. The ESP32-S3 has 8 KB for them. */
#define AIRDEX_RETAINED RTC_NOINIT_ATTR

namespace airdex
{

struct Board {
    static const uint32_t SLEEP_CLOCK_PPM = 20000; /* It is an RC oscillator. */
    static const uint32_t START_MS = 500;          /* From deep sleep until the radio is set up, with a margin. */
    static const bool RESTARTS = true;

    static Module *begin()
    {
        const int8_t nss = 8, sck = 9, mosi = 10, miso = 11, reset = 12, busy = 13, dio1 = 14;
        static Module module(nss, dio1, reset, busy, SPI);
        /* millis() starts again after deep sleep, while the time of day has gone on. */
        timeval now;
        gettimeofday(&now, nullptr);
        started_ms() = static_cast<uint32_t>(now.tv_sec * 1000LL + now.tv_usec / 1000) - millis();
        SPI.begin(sck, miso, mosi, nss);
        return &module;
    }

    static float tcxo_volts()
    {
        return 1.8F;
    }

    static uint32_t milliseconds()
    {
        return started_ms() + millis();
    }

    static void idle(uint32_t)
    {
        delay(1);
    }

    static void sleep(uint32_t ms)
    {
        Serial.flush();
        esp_sleep_enable_timer_wakeup(ms * 1000ULL);
        esp_light_sleep_start();
    }

    /* It does not return: the program starts again. */
    static void sleep_deeply(uint32_t ms)
    {
        Serial.flush();
        esp_sleep_enable_timer_wakeup(ms * 1000ULL);
        esp_deep_sleep_start();
    }

  private:
    static uint32_t &started_ms()
    {
        static uint32_t ms;
        return ms;
    }
};

} // namespace airdex

#elif defined(ARDUINO_ARCH_NRF52)
#include <Adafruit_TinyUSB.h> /* Serial needs it. */

#define AIRDEX_RETAINED

namespace airdex
{

/* The nRF52840 cannot wake from its deepest sleep by a timer. It keeps its RAM through the next, at a few microamps. */
struct Board {
    static const uint32_t SLEEP_CLOCK_PPM =
        500; /* It is enough for the chip's RC oscillator, and so for its crystal. */
    static const uint32_t START_MS = 0;
    static const bool RESTARTS = false;

    static Module *begin()
    {
        const uint8_t antenna_power = 37, reset = 38, nss = 42, sck = 43, mosi = 44, miso = 45, busy = 46, dio1 = 47;
        static SPIClass spi(NRF_SPIM2, miso, sck, mosi);
        static Module module(nss, dio1, reset, busy, spi);
        pinMode(antenna_power, OUTPUT);
        digitalWrite(antenna_power, HIGH);
        spi.begin();
        return &module;
    }

    static float tcxo_volts()
    {
        return 3.3F;
    }

    static uint32_t milliseconds()
    {
        return millis();
    }

    static void idle(uint32_t)
    {
        delay(1);
    }

    static void sleep(uint32_t ms)
    {
        delay(ms);
    }

    static void sleep_deeply(uint32_t ms)
    {
        delay(ms);
    }
};

} // namespace airdex

#else
#error "airdex_boards.h knows the Heltec WiFi LoRa 32 V3 and the RAK4631; write a Board for yours"
#endif

#endif
