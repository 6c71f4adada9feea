#include "broadcaster/program/inputs.h"

#include "platform/io/file.h"
#include "platform/net/udp.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Standard input and a FIFO are files like any other, unless the station runs in real time. */
static adx_input_kind kind_of_feed(const adx_station_command *command, const char *feed)
{
    bool is_real_time = command->paced && !command->check;
    struct stat about;
    if (adx_is_stream_url(feed))
        return ADX_FROM_STREAM;
    if (adx_is_url(feed))
        return is_real_time ? ADX_FROM_URL : ADX_FROM_URL_ONCE;
    if (!is_real_time || command->station.begin || command->station.step_s >= 0)
        return ADX_FROM_FILE;
    if (strcmp(feed, "-") != 0)
        return adx_is_fifo(feed) ? ADX_FROM_STREAM : ADX_FROM_FILE;
    return fstat(STDIN_FILENO, &about) == 0 && S_ISREG(about.st_mode) ? ADX_FROM_FILE : ADX_FROM_PIPE;
}

/* The main feed and each named one have two places: one for a FEED, and one for a broker. */
bool adx_next_wanted_input(const adx_station_command *command, size_t *place, adx_wanted_input *wanted)
{
    while (*place < 2 * (command->named_count + 1)) {
        const adx_input_options *options = *place < 2 ? &command->main : &command->named[*place / 2 - 1];
        bool is_broker = (*place)++ % 2 == 1;
        if (is_broker ? options->mqtt : options->feed) {
            *wanted = (adx_wanted_input){is_broker ? ADX_FROM_BROKER : kind_of_feed(command, options->feed), options};
            return true;
        }
    }
    return false;
}

bool adx_command_is_live(const adx_station_command *command)
{
    adx_wanted_input wanted;
    for (size_t place = 0; adx_next_wanted_input(command, &place, &wanted);)
        if (wanted.kind != ADX_FROM_FILE && wanted.kind != ADX_FROM_URL_ONCE)
            return true;
    return command->osc.listen != NULL;
}

void adx_forget_lost_feeds(adx_host *host)
{
    uint32_t count = adx_station_remove_orphans(adx_host_lock(host));
    adx_host_unlock(host);
    if (count > 0)
        adx_log("removed %u objects of feeds that are no longer in the configuration", count);
}

/* What is read at once goes first, so that a bad file stops the station before any thread has begun. */
bool adx_open_inputs(const adx_station_command *command, adx_live *live, adx_fault *fault)
{
    adx_station *station = live->host->station;
    adx_wanted_input wanted;
    if (adx_command_is_live(command))
        adx_station_go_live(station, false);
    for (size_t place = 0; adx_next_wanted_input(command, &place, &wanted);) {
        if (!adx_input_check(wanted.kind, wanted.options, fault))
            return false;
        adx_live_add(live, wanted.kind, wanted.options);
    }
    adx_forget_lost_feeds(live->host);
    for (adx_input *input = live->inputs; input; input = input->next)
        if ((input->kind == ADX_FROM_FILE || input->kind == ADX_FROM_URL_ONCE) && !adx_input_start(input, false, fault))
            return false;
    if (command->station.begin && !adx_has_replay(adx_station_playback(station)))
        adx_log("--begin has no effect, since there is no file with times to replay");
    if (command->check)
        return true;
    if (command->osc.listen)
        adx_watch_osc(station, command->main.stale_s);
    if (command->osc.listen && !adx_live_osc(live, &command->osc, false, fault))
        return false;
    for (adx_input *input = live->inputs; input; input = input->next)
        if (input->kind != ADX_FROM_FILE && input->kind != ADX_FROM_URL_ONCE && !adx_input_start(input, false, fault))
            return false;
    return true;
}
