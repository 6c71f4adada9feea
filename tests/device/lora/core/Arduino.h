/* The calls of Arduino's that the sketches and a radio's driver make. board.cpp has them. */
#pragma once
#include <stddef.h>
#include <stdint.h>

enum { LOW, HIGH, INPUT, OUTPUT, RISING, FALLING };

#define RTC_NOINIT_ATTR __attribute__((section("retained")))

unsigned long millis();
unsigned long micros();
void delay(unsigned long ms);
void delayMicroseconds(unsigned us);
void pinMode(uint32_t pin, uint32_t mode);
void digitalWrite(uint32_t pin, uint32_t level);
int digitalRead(uint32_t pin);
void attachInterrupt(uint32_t pin, void (*handler)(), uint32_t edge);

struct SerialPort {
    void begin(unsigned long)
    {
    }
    void flush()
    {
    }
    int available();
    int read();
    void write(const uint8_t *bytes, size_t size);
    void print(const char *text);
    void print(double number, int places = 0);
    template <class... Parts> void println(Parts... parts)
    {
        print(parts...);
        end_line();
    }

  private:
    void end_line();
};

extern SerialPort Serial;

void setup();
void loop();
