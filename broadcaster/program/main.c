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

static bool prepare_cycle(adx_transmitter *transmitter, adx_fault *fault)
{
    adx_station *station = transmitter->station;
    adx_next_cycle next_cycle;
    char times[2][32];
    int64_t start_ns = adx_nanoseconds();
    if (!adx_station_prepare_cycle(station, &next_cycle, fault))
        return false;
    transmitter->build_ns = adx_nanoseconds() - start_ns;
    adx_cycle_advance(&transmitter->cycle, &next_cycle);
    const adx_header *header = adx_cycle_header(&transmitter->cycle);
    if (station->options.compress && !station->can_compress)
        return adx_usage_error(fault, "--compress does not apply to --index %s",
                               station->settings.format->reader->name);
    adx_warn_of_columns(station);
    if (station->replay.count > 0 && (station->begin_ms < station->replay.first_ms || header->objects == 0))
        adx_log("the first cycle has no dated object: the feed runs from %s to %s",
                adx_format_time(station->replay.first_ms, times[0]),
                adx_format_time(station->replay.last_ms, times[1]));
    else if (station->outcomes[ADX_OUTSIDE] > 0 && header->objects == 0)
        adx_log("no object is inside --area");
    return true;
}

static const char *describe(const adx_transmitter *transmitter, char text[160])
{
    const adx_header *header = adx_cycle_header(&transmitter->cycle);
    snprintf(text, 160, "%s, %" PRIu32 " objects, a cycle of %" PRIu32 " buckets and %.4g s of air time",
             transmitter->station->settings.format->reader->name, header->objects, header->layout.slots,
             (double)header->slot_ns * header->layout.slots / 1e9);
    return text;
}

/* A replay's first cycle may have few of its objects. */
static bool check_replays_end(adx_transmitter *transmitter, bool has_advised, adx_fault *fault)
{
    adx_station *station = transmitter->station;
    char text[160];
    if (station->replay.played == station->replay.count || station->options.step_s == 0)
        return true;
    station->held_cycles = 0;
    station->elapsed_ms = (double)(station->replay.last_ms - station->begin_ms);
    if (!prepare_cycle(transmitter, fault))
        return false;
    adx_log("at the feed's end: %s", describe(transmitter, text));
    if (!has_advised)
        adx_advise_on_movement(station, adx_cycle_header(&transmitter->cycle));
    return true;
}

static void sum_up(const adx_transmitter *transmitter, const adx_live *live)
{
    char text[1024] = "";
    for (int outcome = 0; outcome < ADX_OUTCOMES; outcome++)
        if (live->station->outcomes[outcome] > 0)
            snprintf(text + strlen(text), sizeof text - strlen(text), ", %s %" PRIu64, adx_outcome_texts[outcome].label,
                     (uint64_t)live->station->outcomes[outcome]);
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
    adx_station station;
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
    if (!adx_station_init(&p->station, &command->station, fault))
        return false;
    adx_buffer_append(&p->reloader.configured_unknown, p->station.unknown.bytes, p->station.unknown.size);
    /* The advice needs speeds too. A file has them at hand, while a station without one starts empty. */
    if (command->main.feed || command->named_count > 0)
        adx_table_keep_tracks(&p->station.table);
    bool has_state = command->state && (!command->check || access(command->state, F_OK) == 0);
    if (AIRDEX_WITH_SQLITE && has_state) {
        p->web.state =
            adx_state_open(command->state, &p->station, &transmitter->cycle.stamp.run, command->check, fault);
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
    adx_print_timing(&p->station, adx_cycle_header(&p->transmitter.cycle), stdout);
    if (!adx_flush_stdout(fault))
        return false;
    bool has_advised = adx_advise_on_movement(&p->station, adx_cycle_header(&p->transmitter.cycle));
    return check_replays_end(&p->transmitter, has_advised, fault);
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
    adx_advise_on_movement(&p->station, adx_cycle_header(&transmitter->cycle));
    adx_station_drop_spare_tracks(&p->station);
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
        .transmitter = {.station = &p.station, .lock = PTHREAD_MUTEX_INITIALIZER, .turn = PTHREAD_COND_INITIALIZER},
        .live = {.station = &p.station},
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
    adx_station_free(&p.station);
    return whole ? 0 : 1;
}
