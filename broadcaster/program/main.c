/* airdex-station */
#include "broadcaster/program/advice.h"
#include "broadcaster/program/inputs.h"
#include "broadcaster/program/reload.h"
#include "broadcaster/web/web.h"
#include "platform/io/clock.h"
#include "platform/io/key.h"

#include <inttypes.h>
#include <malloc.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static void explain_empty_cycle(adx_host *host, const adx_header *header)
{
    const adx_station *station = adx_host_lock(host);
    const adx_playback *playback = adx_station_playback(station);
    char times[2][32];
    if (adx_has_replay(playback) && (playback->begin_ms < playback->replay.first_ms || header->objects == 0))
        adx_log("the first cycle has no dated object: the feed runs from %s to %s",
                adx_format_time(playback->replay.first_ms, times[0]),
                adx_format_time(playback->replay.last_ms, times[1]));
    else if (adx_station_tally(station)->outcomes[ADX_OUTSIDE] > 0 && header->objects == 0)
        adx_log("no object is inside --area");
    adx_host_unlock(host);
}

static bool prepare_cycle(adx_transmitter *transmitter, adx_fault *fault)
{
    adx_host *host = transmitter->host;
    int64_t start_ns = adx_nanoseconds();
    if (!adx_host_prepare_cycle(host, &transmitter->cycle, &transmitter->next_cycle, fault))
        return false;
    transmitter->build_ns = adx_nanoseconds() - start_ns;
    adx_cycle_advance(&transmitter->cycle, &transmitter->next_cycle);
    bool can_compress = adx_station_status_of(adx_host_lock(host)).can_compress;
    adx_host_unlock(host);
    if (host->options.compress && !can_compress)
        return adx_usage_error(fault, "--compress does not apply to --index %s",
                               host->config->air.format->reader->name);
    adx_warn_of_columns(host);
    explain_empty_cycle(host, adx_cycle_header(&transmitter->cycle));
    return true;
}

static const char *describe(const adx_transmitter *transmitter, char text[160])
{
    const adx_header *header = adx_cycle_header(&transmitter->cycle);
    snprintf(text, 160, "%s, %" PRIu32 " objects, a cycle of %" PRIu32 " buckets and %.4g s of air time",
             transmitter->host->config->air.format->reader->name, header->objects, header->layout.slots,
             (double)header->slot_ns * header->layout.slots / 1e9);
    return text;
}

/* A replay's first cycle may have few of its objects. */
static bool check_replays_end(adx_transmitter *transmitter, bool has_advised, adx_fault *fault)
{
    adx_host *host = transmitter->host;
    char text[160];
    if (!adx_has_more_to_play(adx_station_playback(host->station)) || host->config->step_s == 0)
        return true;
    adx_station_skip_to_end(host->station);
    if (!prepare_cycle(transmitter, fault))
        return false;
    adx_log("at the feed's end: %s", describe(transmitter, text));
    if (!has_advised)
        adx_advise_on_movement(host, adx_cycle_header(&transmitter->cycle));
    return true;
}

static void sum_up(const adx_transmitter *transmitter, const adx_live *live)
{
    const uint64_t *outcomes = adx_station_tally(live->host->station)->outcomes;
    char text[1024] = "";
    for (int outcome = 0; outcome < ADX_OUTCOMES; outcome++)
        if (outcomes[outcome] > 0)
            snprintf(text + strlen(text), sizeof text - strlen(text), ", %s %" PRIu64, adx_outcome_labels[outcome],
                     outcomes[outcome]);
    if (live->forbidden + live->overflowed > 0)
        snprintf(text + strlen(text), sizeof text - strlen(text),
                 "; datagrams: forbidden %" PRIu64 ", overflowed %" PRIu64, (uint64_t)live->forbidden,
                 (uint64_t)live->overflowed);
    if (transmitter->late_buckets > 0)
        adx_log("dropped %" PRIu64 " buckets that were too late for their slots", (uint64_t)transmitter->late_buckets);
    adx_log("sent %" PRIu64 " buckets; reports: %s", (uint64_t)(transmitter->buckets - transmitter->late_buckets),
            *text ? text + 2 : "none");
}

/* Everything that one run of the program holds. */
typedef struct {
    adx_station_command command;
    adx_host host;
    adx_transmitter transmitter;
    adx_live live;
    adx_web web;
    adx_reloader reloader;
} program;

/* Loads the key, the state and the feed, and builds the first cycle. */
static bool start_up(program *p, adx_fault *fault)
{
    const adx_station_command *command = &p->command;
    adx_transmitter *transmitter = &p->transmitter;
    if (command->osc.listen && !adx_live_osc(&p->live, &command->osc, true, fault))
        return false;
    if (!adx_seal_load(command->key, &transmitter->seal, fault))
        return false;
    transmitter->cycles = command->cycles;
    transmitter->paced = command->paced;
    transmitter->keeps_slots = command->keeps_slots;
    adx_sleep(0.001); /* No earlier run can then have this one's number. */
    transmitter->cycle.stamp.run = (uint64_t)adx_wall_ms();
    if (!adx_host_open(&p->host, &command->station, fault))
        return false;
    adx_object_store *store = adx_station_edit_store(p->host.station);
    adx_buffer_append(&p->reloader.configured_unknown, store->unknown.bytes, store->unknown.size);
    /* The advice needs speeds too. A file has them at hand, while a station without one starts empty. */
    if (command->main.feed || command->named_count > 0)
        adx_table_keep_tracks(&store->table);
    bool has_state = command->state && (!command->check || access(command->state, F_OK) == 0);
    if (AIRDEX_WITH_SQLITE && has_state) {
        p->web.state = adx_state_open(command->state, &p->host, &transmitter->cycle.stamp.run, command->check, fault);
        if (!p->web.state)
            return false;
    }
    p->command.output.needs_reader = adx_command_is_live(command);
    return adx_open_inputs(command, &p->live, fault) && prepare_cycle(transmitter, fault);
}

static bool check(program *p, adx_fault *fault)
{
    char text[160];
    puts(describe(&p->transmitter, text));
    adx_print_timing(&p->host, adx_cycle_header(&p->transmitter.cycle), stdout);
    if (!adx_flush_stdout(fault))
        return false;
    bool has_advised = adx_advise_on_movement(&p->host, adx_cycle_header(&p->transmitter.cycle));
    if (!check_replays_end(&p->transmitter, has_advised, fault))
        return false;
    adx_advise_on_ways(&p->host);
    return true;
}

static bool open_outputs(const adx_station_command *command, adx_transmitter *transmitter, adx_fault *fault)
{
    for (size_t i = 0; i < command->destinations.count; i++) {
        transmitter->outputs[i] = adx_output_open(command->destinations.items[i], &command->output, fault);
        if (!transmitter->outputs[i])
            return false;
        transmitter->output_count++;
    }
    return true;
}

/* Frees the tracks that were kept only for the advice at the start. */
static void drop_spare_tracks(adx_host *host)
{
    adx_object_store *store = adx_station_edit_store(adx_host_lock(host));
    if (!adx_config_estimates(host->config))
        adx_table_drop_tracks(&store->table);
    adx_host_unlock(host);
}

/* Sends until the last cycle or a stop signal. `*whole` is cleared by a fault that has already been logged. */
static bool broadcast(program *p, bool *whole, adx_fault *fault)
{
    const adx_station_command *command = &p->command;
    adx_transmitter *transmitter = &p->transmitter;
    char text[160];
    p->web.tiles = command->tiles;
    p->web.tiles_credit = command->tiles_credit;
    if (AIRDEX_WITH_MICROHTTPD && command->http && !adx_web_start(&p->web, command->http, fault))
        return false;
    if (!open_outputs(command, transmitter, fault))
        return false;

    if (AIRDEX_WITH_SQLITE && p->web.state && !adx_state_start(p->web.state, fault))
        return false;
    adx_log("sending to %s: %s", command->to, describe(transmitter, text));
    adx_advise_on_movement(&p->host, adx_cycle_header(&transmitter->cycle));
    drop_spare_tracks(&p->host);
    if (!adx_reloader_start(&p->reloader, fault) || !adx_transmit(transmitter, fault))
        return false;
    adx_reloader_join(&p->reloader);
    adx_live_close(&p->live);
    if (AIRDEX_WITH_MICROHTTPD && command->http)
        adx_web_stop(&p->web);
    /* A live station may have recovered since, while a capture keeps the cycles that it had to repeat. */
    *whole = !p->live.failed && !(transmitter->has_failed_build && command->cycles > 0);
    for (size_t i = 0; i < transmitter->output_count; i++)
        if (!adx_output_close(transmitter->outputs[i]))
            *whole = false;
    sum_up(transmitter, &p->live);
    return true;
}

int main(int argc, char **argv)
{
    static program p = {
        .transmitter = {.host = &p.host, .lock = PTHREAD_MUTEX_INITIALIZER, .turn = PTHREAD_COND_INITIALIZER},
        .live = {.host = &p.host},
        .web = {.transmitter = &p.transmitter, .live = &p.live},
        .reloader = {.first = &p.command, .live = &p.live, .transmitter = &p.transmitter},
    };
    adx_fault fault;
    bool whole = true;
    /* Editions come and go for months. Keeping them out of the heap keeps it from fragmenting. */
    mallopt(M_MMAP_THRESHOLD, 256 << 10);
    if (!adx_station_command_read(argc, argv, &p.command, &fault))
        return adx_fault_report(&fault);
    adx_catch_signals();
    adx_catch_hangups();
    p.reloader.argc = argc;
    p.reloader.argv = argv;
    if (!start_up(&p, &fault) || !(p.command.check ? check(&p, &fault) : broadcast(&p, &whole, &fault)))
        return adx_fault_report(&fault);
    if (AIRDEX_WITH_SQLITE && p.web.state && !adx_state_close(p.web.state))
        whole = false;
    adx_edition_release(p.transmitter.cycle.shared);
    adx_host_close(&p.host);
    return whole ? 0 : 1;
}
