/* airdex-station's options, from its command line and its configuration file. */
#ifndef ADX_STATION_COMMAND_H
#define ADX_STATION_COMMAND_H

#include "broadcaster/live/live.h"
#include "broadcaster/outputs/output.h"

typedef struct {
    adx_station_options station;
    adx_live_options live;
    adx_output_options output;
    const char *feed, *to, *state, *http, *key, *config;
    adx_list also_to;
    uint32_t cycles;
    bool check, unpaced;

    /* These follow from the options. */
    adx_list destinations;
    bool paced, keeps_slots;
} adx_station_command;

/* The command refers to itself, and so must stay where it is. */
bool adx_station_command_read(int argc, char **argv, adx_station_command *c, adx_fault *fault);

#endif
