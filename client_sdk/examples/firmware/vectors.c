/* The least that starts newlib on QEMU's mps2-an386: a stack, and where to go after a reset or a fault. */
#include <stdint.h>
#include <stdlib.h>

void newlib_start(void) __asm__("_start");

__attribute__((section(".vectors"), used)) const struct {
    uintptr_t stack;
    void (*handlers[3])(void);
} vectors = {0x20010000, {newlib_start, abort, abort}};
