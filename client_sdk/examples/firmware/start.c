/* The least that starts a program on a Cortex-M under QEMU: its memory, and its arguments through semihosting. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { GET_COMMAND_LINE = 0x15, ARGUMENTS_MAX = 8 };

/* cortex-m.ld places these. */
extern char data_in_flash[], data_start[], data_end[], end[], stack_top[];

int main(int argc, char **argv);
void initialise_monitor_handles(void);
void reset(void);

static void read_command_line(char *text, size_t room)
{
    uintptr_t block[] = {(uintptr_t)text, room};
    __asm__ volatile("mov r0, %0\nmov r1, %1\nbkpt 0xAB" : : "r"(GET_COMMAND_LINE), "r"(block) : "r0", "r1", "memory");
}

void reset(void)
{
    static char line[512];
    static char *arguments[ARGUMENTS_MAX + 1];
    int count = 0;
    memcpy(data_start, data_in_flash, (uintptr_t)data_end - (uintptr_t)data_start);
    memset(data_end, 0, (uintptr_t)end - (uintptr_t)data_end);
    initialise_monitor_handles();
    read_command_line(line, sizeof line);
    for (char *word = strtok(line, " "); word && count < ARGUMENTS_MAX; word = strtok(NULL, " "))
        arguments[count++] = word;
    exit(main(count, arguments));
}

/* The stack, and where to go after a reset or a fault. */
__attribute__((section(".vectors"), used)) const struct {
    const char *stack;
    void (*handlers[3])(void);
} vectors = {stack_top, {reset, abort, abort}};
