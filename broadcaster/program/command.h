/* airdex-station's options, from its command line and its configuration file. */
#ifndef ADX_STATION_COMMAND_H
#define ADX_STATION_COMMAND_H

#include "broadcaster/live/live.h"
#include "broadcaster/outputs/output.h"

typedef struct {
    adx_station_options station;
    adx_input_options main;   /* The FEED and --mqtt. */
    adx_input_options *named; /* Those of [feed NAME]. */
    size_t named_count;
    adx_osc_options osc;
    adx_output_options output;
    const char *to, *state, *http, *tiles, *tiles_credit, *key, *config;
    adx_list also_to;
    uint32_t cycles;
    bool check, unpaced;

    /* These follow from the options. */
    adx_list destinations;
    bool paced, keeps_slots;
} adx_station_command;

extern const adx_command adx_station_options_command;
/* Its offsets are within adx_input_options. */
extern const adx_option adx_input_option_table[];
/* What a [feed NAME] may set besides its `feed`; the target is an adx_input_options. */
extern const adx_command adx_named_feed_command;

/* config.c: reads `c->config`, but for what the arguments have set. */
bool adx_read_config(adx_station_command *c, const adx_arguments *arguments, adx_fault *fault);
/* The command refers to itself, and so must stay where it is. */
bool adx_station_command_read(int argc, char **argv, adx_station_command *c, adx_fault *fault);

#endif
