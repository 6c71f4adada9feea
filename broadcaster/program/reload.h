/* On SIGHUP, takes up a new configuration, key and feed files while the station stays on air. */
#ifndef ADX_RELOAD_H
#define ADX_RELOAD_H

#include "broadcaster/host/transmitter.h"
#include "broadcaster/program/command.h"

typedef struct {
    int argc;
    char **argv;
    const adx_station_command *first; /* What the station was started with. */
    adx_live *live;
    adx_transmitter *transmitter;
    adx_buffer configured_unknown; /* The boxes that came from the options, and not from OSC. */
    pthread_t thread;
} adx_reloader;

bool adx_reloader_start(adx_reloader *reloader, adx_fault *fault);
/* Call it after a stop has been asked for. */
void adx_reloader_join(adx_reloader *reloader);

#endif
