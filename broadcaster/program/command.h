/* airdex-station's options, from its command line and its configuration file. */
#ifndef ADX_STATION_COMMAND_H
#define ADX_STATION_COMMAND_H

#include "broadcaster/live/live.h"

typedef struct {
    adx_station_options station;
    adx_live_options live;
    const char *feed, *to, *interface, *state, *http, *key, *config;
    uint32_t cycles, hops;
    bool check, paced;
} adx_station_command;

bool adx_station_command_read(int argc, char **argv, adx_station_command *read, adx_fault *fault);

#endif
