#pragma once
#include <stdint.h>

enum { NRF_SPIM2 };

struct SPIClass {
    template <class... Pins> explicit SPIClass(Pins...)
    {
    }
    template <class... Pins> void begin(Pins...)
    {
    }
    uint8_t transfer(uint8_t byte);
};

extern SPIClass SPI;
