/* One simulation, as its options describe it. */
#ifndef ADX_SIM_OPTIONS_H
#define ADX_SIM_OPTIONS_H

#include "broadcaster/config/options.h"
#include "channel_sim/model/setup/channel.h"
#include "channel_sim/model/setup/energy.h"
#include "client_sdk/listener/query_spec.h"

typedef struct {
    const char *source;
    adx_station_options station;
    adx_query_spec query_spec;
    adx_channel_options channel;
    adx_radio_options radio;
    adx_list join;
    double client_agility, object_agility, client_speed, object_speed; /* below 0: not set */
    double coverage, fix_every_s;
    uint32_t clients, places, cycles, memory, relations, stations, threads;
    bool recompute, separate;
    bool quiet; /* say nothing about the feed */
} adx_sim_options;

enum { ADX_PLACES_UNIFORM, ADX_PLACES_OBJECTS, ADX_PLACES_MOVERS };

extern const adx_option adx_sim_option_table[];

/* The groups of a command whose options struct begins with an adx_sim_options. */
#define ADX_SIM_GROUPS                                                                                         \
    {"Clients and objects", adx_sim_option_table, 0}, ADX_QUERY_GROUPS(offsetof(adx_sim_options, query_spec)), \
        {"The channel", adx_channel_option_table, offsetof(adx_sim_options, channel)},                         \
        {"The receiver", adx_receiver_option_table, offsetof(adx_sim_options, channel)},                       \
        {"The radio", adx_radio_option_table, offsetof(adx_sim_options, radio)},                               \
        {"On air", adx_air_option_table, offsetof(adx_sim_options, station)},                                  \
        {"Of one index", adx_format_option_table, offsetof(adx_sim_options, station)},                         \
        {"The feed", adx_feed_option_table, offsetof(adx_sim_options, station)},                               \
    {                                                                                                          \
        "Reading it", adx_reading_option_table, offsetof(adx_sim_options, station.feed)                        \
    }

/* A command with those groups and no others. */
extern const adx_command adx_sim_command;

adx_sim_options adx_sim_defaults(void);
/* The options of a quiet run, from the project's own words separated by spaces. A later word wins over an earlier.
 * The words must be right. */
adx_sim_options adx_sim_options_of(const char *words);
/* Refuses what is contradictory, before any work. */
bool adx_sim_options_check(adx_sim_options *options, adx_fault *fault);
uint32_t adx_sim_station_count(const adx_sim_options *options);

/* Why an option would have no effect beside these, which have been checked; NULL if it would have one. */
const char *adx_sim_ignores(const adx_sim_options *options, const adx_option *option);

/* The share that moves in a cycle, and how fast it goes. */
typedef struct {
    double agility, speed_m_s;
} adx_motion;

adx_motion adx_sim_motion(const adx_sim_options *options, bool of_objects);
/* For how long clients and generated objects move in a cycle; below 0, for as long as it is on air. */
double adx_sim_step_s(const adx_sim_options *options);
bool adx_sim_has_own_rate(const adx_sim_options *options);

#endif
