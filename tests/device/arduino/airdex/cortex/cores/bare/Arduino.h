/* The few calls of Arduino's that the example makes, over a word that stands for the hardware. */
#pragma once
#include <stddef.h>
#include <stdint.h>

extern volatile uint32_t hardware;

inline unsigned long millis()
{
    return hardware;
}

struct Port {
    void begin(unsigned long baud);
    int available();
    int read();
    void print(const char *text);
    void println(const char *text);
    void println(double number);
};

extern Port Serial, Serial1;

void setup();
void loop();
