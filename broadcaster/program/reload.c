#include "broadcaster/program/reload.h"

#include "broadcaster/program/inputs.h"
#include "platform/io/clock.h"
#include "platform/io/key.h"
#include "platform/io/thread.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>

#define NAP_S 0.05

/* Besides all that a [feed NAME] may set. */
static const char reloadable[] = "name,area,unknown,unknown-file,key";

static bool has_same_value(const adx_command *command, const adx_option *option, const void *a, const void *b)
{
    char texts[2][ADX_OPTION_TEXT];
    return strcmp(adx_option_get(command, option, a, texts[0]), adx_option_get(command, option, b, texts[1])) == 0;
}

static void name_what_needs_a_restart(const adx_station_command *first, const adx_station_command *next)
{
    const adx_command *command = &adx_station_options_command;
    adx_fault unused;
    for (const adx_option_group *group = command->groups; group->options; group++)
        for (const adx_option *option = group->options; option->name; option++)
            if (!has_same_value(command, option, first, next) && !adx_list_has_name(reloadable, option->name) &&
                !adx_option_find(&adx_named_feed_command, option->name, &unused))
                adx_log("reload: --%s cannot change without a restart, and stays as it was", option->name);
}

/* Makes `next` what the station will really run with. */
static void keep_fixed_options(const adx_station_command *first, adx_station_command *next)
{
    adx_station_options options = first->station;
    options.feed = next->station.feed;
    options.name = next->station.name;
    options.area = next->station.area;
    options.unknown = next->station.unknown;
    options.unknown_file = next->station.unknown_file;
    options.ttl_s = next->station.ttl_s;
    next->station = options;
    next->osc = first->osc;
    next->paced = first->paced;
    next->check = false;
}

static bool is_standard_input(adx_input_kind kind, const adx_input_options *options)
{
    return strcmp(adx_input_place(kind, options), "-") == 0;
}

/* The trial takes the space that the running station has found, unless its own options state one. */
static bool settle_trial_space(adx_host *running, adx_host *trial, adx_fault *fault)
{
    airdex_space space = adx_store_space(adx_station_store(adx_host_lock(running)));
    adx_host_unlock(running);
    airdex_space stated = adx_store_space(adx_station_store(trial->station));
    if (stated == AIRDEX_ANY_SPACE)
        return adx_host_settle_space(trial, space, fault);
    return space == AIRDEX_ANY_SPACE || space == stated ||
           adx_fault_set(fault, "--space cannot change without a restart");
}

/* Loads everything into a station of its own, so that nothing reaches the air from a configuration that fails. */
static bool try_out(adx_reloader *r, const adx_station_command *next, adx_buffer *unknown, adx_fault *fault)
{
    adx_host trial;
    adx_live live = {.host = &trial};
    adx_wanted_input wanted;
    bool is_sound = adx_host_open(&trial, &next->station, fault) && settle_trial_space(r->live->host, &trial, fault);
    for (size_t place = 0; is_sound && adx_next_wanted_input(next, &place, &wanted);) {
        is_sound = adx_input_check(wanted.kind, wanted.options, fault);
        if (is_sound && wanted.kind == ADX_FROM_FILE && !is_standard_input(wanted.kind, wanted.options)) {
            adx_input *input = adx_live_add(&live, wanted.kind, wanted.options);
            input->source->is_quiet = true;
            is_sound = adx_input_start(input, false, fault);
        }
    }
    if (is_sound) {
        const adx_buffer *boxes = &adx_station_store(trial.station)->unknown;
        adx_buffer_append(unknown, boxes->bytes, boxes->size);
    }
    adx_live_close(&live);
    adx_host_close(&trial);
    return is_sound;
}

static bool apply_to_station(adx_reloader *r, const adx_station_command *next, const adx_buffer *unknown,
                             adx_fault *fault)
{
    adx_host *host = r->live->host;
    adx_station *station = adx_host_lock(host);
    if (adx_command_is_live(next))
        adx_station_go_live(station, false);
    if (next->osc.listen)
        adx_watch_osc(station, next->main.stale_s);
    adx_store_replace_unknown(adx_station_edit_store(station), &r->configured_unknown, unknown);
    bool is_applied = adx_host_reload(host, &next->station, fault);
    adx_host_unlock(host);
    return is_applied;
}

static bool is_same_input(const adx_input *input, const adx_wanted_input *wanted)
{
    return input->kind == wanted->kind &&
           adx_feed_owner(input->options.name) == adx_feed_owner(wanted->options->name) &&
           strcmp(adx_input_place(input->kind, &input->options), adx_input_place(wanted->kind, wanted->options)) == 0;
}

static bool has_same_options(const adx_input *input, const adx_input_options *options)
{
    const adx_command *command = &adx_named_feed_command;
    for (const adx_option_group *group = command->groups; group->options; group++)
        for (const adx_option *option = group->options; option->name; option++)
            if (!has_same_value(command, option, &input->options, options))
                return false;
    return true;
}

/* A subscription that has not changed goes on, since messages would be lost while it is made again. */
static bool renew_input(adx_live *live, const adx_wanted_input *wanted, adx_fault *fault)
{
    adx_input *input = live->inputs;
    while (input && !is_same_input(input, wanted))
        input = input->next;
    bool is_unchanged = input && has_same_options(input, wanted->options);
    if (is_standard_input(wanted->kind, wanted->options)) {
        if (!is_unchanged)
            adx_log("reload: standard input, and how it is read, cannot change without a restart");
        return true;
    }
    if (is_unchanged && wanted->kind == ADX_FROM_BROKER)
        return true;
    if (!input)
        input = adx_live_add(live, wanted->kind, wanted->options);
    adx_input_stop(input);
    if (!is_unchanged)
        adx_input_set_options(input, wanted->options);
    return adx_input_start(input, true, fault);
}

/* The rest of its replay goes with a file, as it would if the file had been emptied. */
static void remove_input(adx_live *live, adx_input *input, bool has_successor)
{
    adx_batch batch = {.station = live->host->station,
                       .source = input->source,
                       .carrier = ADX_IN_FILE,
                       .is_reload = true,
                       .is_cut = has_successor};
    if (input->kind == ADX_FROM_FILE) {
        adx_host_lock(live->host);
        adx_batch_end(&batch, true);
        adx_host_unlock(live->host);
    }
    adx_live_remove(live, input);
}

static void remove_unwanted_inputs(adx_live *live, const adx_station_command *next)
{
    for (adx_input *input = live->inputs, *after; input; input = after) {
        bool is_wanted = is_standard_input(input->kind, &input->options);
        bool has_successor = false;
        adx_wanted_input wanted;
        after = input->next;
        for (size_t place = 0; adx_next_wanted_input(next, &place, &wanted);) {
            is_wanted = is_wanted || is_same_input(input, &wanted);
            has_successor = has_successor || adx_feed_owner(wanted.options->name) == input->source->owner;
        }
        if (!is_wanted)
            remove_input(live, input, has_successor);
    }
}

static bool apply(adx_reloader *r, const adx_station_command *next, const adx_buffer *unknown, adx_fault *fault)
{
    adx_wanted_input wanted;
    bool is_whole = apply_to_station(r, next, unknown, fault);
    remove_unwanted_inputs(r->live, next);
    for (size_t place = 0; adx_next_wanted_input(next, &place, &wanted);)
        is_whole = renew_input(r->live, &wanted, fault) && is_whole;
    adx_forget_lost_feeds(r->live->host);
    return is_whole;
}

static void reload(adx_reloader *r)
{
    adx_station_command next;
    adx_buffer unknown = {0};
    adx_seal seal;
    adx_fault fault;
    bool is_sound = adx_station_command_read(r->argc, r->argv, &next, &fault) && adx_seal_load(next.key, &seal, &fault);
    if (is_sound) {
        name_what_needs_a_restart(r->first, &next);
        keep_fixed_options(r->first, &next);
        is_sound = try_out(r, &next, &unknown, &fault);
    }
    if (!is_sound) {
        adx_log("not reloaded: %s; the running configuration stays", fault.text);
        adx_buffer_free(&unknown);
        return;
    }
    adx_transmitter_change_key(r->transmitter, seal);
    if (apply(r, &next, &unknown, &fault))
        adx_log("reloaded");
    else
        adx_log("reloaded only in part: %s", fault.text);
    adx_buffer_free(&r->configured_unknown);
    r->configured_unknown = unknown;
}

static void *await_hangups(void *context)
{
    while (adx_sleep(NAP_S))
        if (adx_take_hangup())
            reload(context);
    return NULL;
}

bool adx_reloader_start(adx_reloader *reloader, adx_fault *fault)
{
    return adx_thread_start(&reloader->thread, await_hangups, reloader, fault);
}

void adx_reloader_join(adx_reloader *reloader)
{
    pthread_kill(reloader->thread, SIGHUP); /* It cuts the thread's nap short. */
    pthread_join(reloader->thread, NULL);
    adx_buffer_free(&reloader->configured_unknown);
}
