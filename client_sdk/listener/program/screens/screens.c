/* The table of screens, and what they share. */
#include "client_sdk/listener/program/listen.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define SCREEN(name) &adx_screen_##name,
static const adx_screen *const screens[] = {
#include "client_sdk/listener/program/screens/screens.def"
};
#undef SCREEN

const adx_screen *adx_screen_named(const char *name, adx_fault *fault)
{
    if (!name)
        return screens[0];
    adx_fault_set(fault, "--print takes");
    for (size_t i = 0; i < sizeof screens / sizeof screens[0]; i++) {
        if (strcmp(screens[i]->name, name) == 0)
            return screens[i];
        adx_fault_set(fault, "%s %s,", fault->text, screens[i]->name);
    }
    adx_fault_set(fault, "%s not \"%.60s\"", fault->text, name);
    return NULL;
}

static int by_slot(const void *a, const void *b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) - (*(const uint64_t *)a < *(const uint64_t *)b);
}

void adx_print_heard(const adx_channel *channels, uint32_t count)
{
    adx_buffer all = {0};
    adx_buffer_extend(&all, 0);
    for (uint32_t i = 0; i < count; i++)
        adx_buffer_append(&all, channels[i].heard.bytes, channels[i].heard.size);
    uint64_t *slots = (uint64_t *)(void *)all.bytes;
    if (count > 1)
        qsort(slots, all.size / sizeof *slots, sizeof *slots, by_slot);
    putchar('[');
    for (size_t i = 0; i < all.size / sizeof *slots; i++)
        printf("%s%" PRIu64, i ? ", " : "", slots[i]);
    putchar(']');
    adx_buffer_free(&all);
}
