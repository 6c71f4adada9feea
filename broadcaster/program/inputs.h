/* Which inputs a command asks for. */
#ifndef ADX_INPUTS_H
#define ADX_INPUTS_H

#include "broadcaster/program/command.h"

typedef struct {
    adx_input_kind kind;
    const adx_input_options *options;
} adx_wanted_input;

/* Gives them one at a time, from a `*place` of 0. False after the last. */
bool adx_next_wanted_input(const adx_station_command *command, size_t *place, adx_wanted_input *wanted);
/* Whether reports may come while the station is on air. */
bool adx_command_is_live(const adx_station_command *command);
/* Starts them all, and OSC. With --check, those that would only begin a thread are checked. */
bool adx_open_inputs(const adx_station_command *command, adx_live *live, adx_fault *fault);
/* Removes the objects of feeds that are no longer configured, and says so. */
void adx_forget_lost_feeds(adx_host *host);

#endif
