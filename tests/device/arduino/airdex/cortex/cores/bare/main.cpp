#include "Arduino.h"

volatile uint32_t hardware;
Port Serial, Serial1;

void Port::begin(unsigned long baud)
{
    hardware = baud;
}
int Port::available()
{
    return hardware & 1;
}
int Port::read()
{
    return hardware & 255;
}
void Port::print(const char *text)
{
    hardware = *text;
}
void Port::println(const char *text)
{
    hardware = *text;
}
void Port::println(double number)
{
    hardware = number;
}

int main()
{
    setup();
    for (;;)
        loop();
}
