/* airdex-station */
#include "broadcaster/feeds/feed.h"
#include "broadcaster/program/command.h"
#include "broadcaster/web/web.h"
#include "host/clock.h"
#include "host/key.h"
#include "host/udp.h"

#include <inttypes.h>
#include <malloc.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Standard input is a file like any other unless it is a stream and the station runs in real time. */
static bool is_stream(const adx_station_command *command)
{
    struct stat about;
    return command->feed && strcmp(command->feed, "-") == 0 && command->paced && !command->check &&
           !command->station.begin && command->station.step_s < 0 &&
           !(fstat(STDIN_FILENO, &about) == 0 && S_ISREG(about.st_mode));
}

static void open_inputs(const adx_station_command *command, adx_live *live)
{
    adx_station *station = live->station;
    adx_fault fault;
    bool url = command->feed && adx_is_url(command->feed);
    bool once = command->check || !command->paced;
    station->live = command->live.listen || command->live.mqtt || is_stream(command) || (url && !once);
    if (url)
        adx_live_poll(live, command->feed, once);
    else if (is_stream(command))
        adx_live_lines(live);
    else if (command->feed && !adx_feed_load(station, command->feed, false, &fault))
        adx_fail("%s", fault.text);
    if (command->station.begin && station->replay.count == 0)
        adx_say("--begin has no effect, since there is no file with times to replay");
    if (command->live.listen)
        adx_live_osc(live, command->check);
    if (command->live.mqtt)
        adx_live_mqtt(live, command->check);
}

static void draft_cycle(adx_transmitter *transmitter)
{
    adx_station *station = transmitter->station;
    adx_draft draft;
    adx_fault fault;
    char times[2][32];
    int64_t start_ns = adx_nanoseconds();
    if (!adx_station_draft(station, &draft, &fault))
        adx_fail("%s", fault.text);
    transmitter->build_ns = adx_nanoseconds() - start_ns;
    adx_cycle_advance(&transmitter->cycle, &draft);
    const adx_header *header = adx_cycle_header(&transmitter->cycle);
    if (station->options.compress && !(header->flags & ADX_COMPRESSED))
        adx_refuse("--compress does not apply to --index %s", station->settings.format->reader->name);
    if (station->replay.count > 0 && (station->begin_ms < station->replay.first_ms || header->objects == 0))
        adx_say("the first cycle has no dated object: the feed runs from %s to %s",
                adx_format_time(station->replay.first_ms, times[0]),
                adx_format_time(station->replay.last_ms, times[1]));
    else if (station->outcomes[ADX_OUTSIDE] > 0 && header->objects == 0)
        adx_say("no object is inside --area");
}

static const char *describe(const adx_transmitter *transmitter, char text[160])
{
    const adx_header *header = adx_cycle_header(&transmitter->cycle);
    snprintf(text, 160, "%s, %" PRIu32 " objects, a cycle of %" PRIu32 " buckets and %.4g s of air time",
             transmitter->station->settings.format->reader->name, header->objects, header->layout.slots,
             (double)header->bucket_ns * header->layout.slots / 1e9);
    return text;
}

/* A replay's first cycle may have few of its objects. */
static void check_replays_end(adx_transmitter *transmitter)
{
    adx_station *station = transmitter->station;
    char text[160];
    if (station->replay.played == station->replay.count || station->options.step_s == 0)
        return;
    station->elapsed_ms = (double)(station->replay.last_ms - station->begin_ms);
    draft_cycle(transmitter);
    adx_say("at the feed's end: %s", describe(transmitter, text));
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
    adx_say("sent %" PRIu64 " buckets; reports: %s", (uint64_t)transmitter->buckets, *text ? text + 2 : "none");
}

int main(int argc, char **argv)
{
    static adx_station station;
    static adx_transmitter transmitter = {
        .station = &station, .lock = PTHREAD_MUTEX_INITIALIZER, .turn = PTHREAD_COND_INITIALIZER};
    static adx_station_command command;
    static adx_live live = {.station = &station, .options = &command.live};
    static adx_web web = {.transmitter = &transmitter, .live = &live};
    adx_fault fault;
    char text[160];
    command = adx_station_command_read(argc, argv);
    if (command.live.listen)
        adx_live_osc(&live, true);
    /* Editions come and go for months. Keeping them out of the heap keeps it from fragmenting. */
    mallopt(M_MMAP_THRESHOLD, 256 << 10);
    adx_catch_signals();
    transmitter.seal = adx_seal_load(command.key);
    transmitter.cycles = command.cycles;
    transmitter.paced = command.paced;
    adx_sleep(0.001); /* so that no earlier run can have this one's number */
    transmitter.cycle.stamp.run = (uint64_t)adx_wall_ms();
    if (!adx_station_init(&station, &command.station, &fault))
        adx_fail("%s", fault.text);
    bool has_state = command.state && (!command.check || access(command.state, F_OK) == 0);
    if (AIRDEX_WITH_SQLITE && has_state &&
        !(web.state = adx_state_open(command.state, &station, &transmitter.cycle.stamp.run, command.check, &fault)))
        adx_fail("%s", fault.text);
    open_inputs(&command, &live);
    draft_cycle(&transmitter);

    bool fine = true;
    if (command.check) {
        puts(describe(&transmitter, text));
        adx_flush_output();
        check_replays_end(&transmitter);
    } else {
        if (AIRDEX_WITH_MICROHTTPD && command.http)
            adx_web_start(&web, command.http);
        transmitter.outlet = adx_outlet_open(command.to, command.interface, command.hops);
        if (AIRDEX_WITH_SQLITE && has_state)
            adx_state_start(web.state);
        adx_say("sending to %s: %s", command.to, describe(&transmitter, text));
        adx_transmit(&transmitter);
        adx_live_join(&live);
        if (AIRDEX_WITH_MICROHTTPD && command.http)
            adx_web_stop(&web);
        fine = adx_outlet_close(transmitter.outlet) && !live.failed;
        sum_up(&transmitter, &live);
    }
    fine = (!AIRDEX_WITH_SQLITE || !has_state || adx_state_close(web.state)) && fine;
    adx_edition_release(transmitter.cycle.shared);
    adx_station_free(&station);
    return fine ? 0 : 1;
}
