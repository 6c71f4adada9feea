/* What the OSC messages to a station mean. */
#include "broadcaster/live/live.h"
#include "platform/net/osc.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PAIRS_MAX = ADX_ATTRIBUTES_MAX + 2 };

typedef struct {
    const char *tags;
    lo_arg **values;
    size_t count;
} arguments;

/* Values are aligned for 32 bits only, so they are copied out. */
static bool read_number(const arguments *a, size_t i, double *number)
{
    lo_arg value;
    if (!strchr("ihfd", a->tags[i]))
        return false;
    memcpy(&value, (const void *)a->values[i], a->tags[i] == 'h' || a->tags[i] == 'd' ? 8 : 4);
    *number = a->tags[i] == 'i'   ? value.i
              : a->tags[i] == 'h' ? (double)value.h
              : a->tags[i] == 'f' ? (double)value.f
                                  : value.d;
    return true;
}

/* It writes at the end of `text`. snprintf would take an eighth of the time that a report does. */
static const char *spell(int64_t number, char text[32])
{
    char *at = text + 31;
    uint64_t left = number < 0 ? 0 - (uint64_t)number : (uint64_t)number;
    *at = 0;
    do {
        *--at = (char)('0' + left % 10);
        left /= 10;
    } while (left > 0);
    if (number < 0)
        *--at = '-';
    return at;
}

/* A number gets the fewest digits that give it back. NULL for a blob. */
static const char *read_text(const arguments *a, size_t i, char text[32])
{
    char tag = a->tags[i];
    double number;
    int64_t whole;
    if (tag == 's' || tag == 'S')
        return (const char *)a->values[i];
    if (!read_number(a, i, &number))
        return tag == 'T' ? "true" : tag == 'F' ? "false" : tag == 'N' ? "" : NULL;
    if (tag == 'h')
        memcpy(&whole, (const void *)a->values[i], sizeof whole);
    if (tag == 'h' || tag == 'i')
        return spell(tag == 'h' ? whole : (int64_t)number, text);
    for (int digits = tag == 'f' ? 6 : 15; digits <= 17; digits++) {
        snprintf(text, 32, "%.*g", digits, number);
        if ((tag == 'f' ? (double)strtof(text, NULL) : strtod(text, NULL)) == number)
            break;
    }
    return text;
}

static bool read_time(adx_source *source, const arguments *a, size_t i, int64_t *time_ms)
{
    adx_date_order order = ADX_ANY_ORDER;
    double seconds;
    if (!read_number(a, i, &seconds))
        return a->tags[i] == 's' &&
               adx_source_parse_time(source, true, (const char *)a->values[i], &order, time_ms) == ADX_READ;
    return adx_epoch_time(seconds, time_ms) || seconds > 0; /* too far ahead to count: dated by its arrival */
}

static adx_outcome take_report(adx_station *station, const arguments *a, bool deleted)
{
    char texts[PAIRS_MAX + 1][32];
    adx_pair pairs[PAIRS_MAX];
    adx_report report = {.pairs = pairs, .time_ms = ADX_NO_TIME, .deleted = deleted};
    const char *column = adx_station_sources(station)->options.columns[ADX_CATEGORY];
    bool sound = deleted ? a->count == 1
                         : a->count >= 3 && a->count % 2 == 1 && a->count <= 3 + 2 * PAIRS_MAX &&
                               read_number(a, 1, &report.x) && read_number(a, 2, &report.y);
    sound = sound && strchr("sSih", a->tags[0]);
    for (size_t i = 3; sound && i < a->count; i += 2) {
        const char *name = (const char *)a->values[i];
        const char *value = read_text(a, i + 1, texts[i / 2]);
        if (!strchr("sS", a->tags[i]) || !value)
            sound = false;
        else if (strcmp(name, "time") == 0)
            sound = read_time(adx_station_sources(station), a, i + 1, &report.time_ms);
        else if (strcmp(name, "category") == 0 || (column && strcmp(name, column) == 0))
            report.categories = value;
        else
            pairs[report.pair_count++] = (adx_pair){name, value};
    }
    if (!sound) {
        adx_station_count(station, ADX_MALFORMED);
        return ADX_MALFORMED;
    }
    report.id = read_text(a, 0, texts[0]);
    return adx_station_take(station, &report);
}

static adx_outcome edit_coverage(adx_station *station, const char *verb, const arguments *a)
{
    double edges[4];
    bool boxed = a->count == 4;
    adx_object_store *store = adx_station_edit_store(station);
    for (size_t i = 0; i < 4 && boxed; i++)
        boxed = read_number(a, i, &edges[i]) && edges[i] > -1e15 && edges[i] < 1e15;
    if (!store->space.step && !adx_store_settle_space(store, AIRDEX_ANY_SPACE))
        return ADX_MALFORMED;
    adx_outcome outcome = ADX_APPLIED;
    if (boxed && strcmp(verb, "add") == 0)
        outcome = adx_store_add_unknown(store, edges);
    else if ((boxed && strcmp(verb, "del") == 0) || (a->count == 0 && strcmp(verb, "clear") == 0))
        adx_store_remove_unknown(store, boxed ? edges : NULL);
    else
        outcome = ADX_MALFORMED;
    store->coverage_edited = store->coverage_edited || outcome == ADX_APPLIED;
    return outcome;
}

static void take_message(void *context, const char *path, lo_message message)
{
    static const char coverage[] = "/airdex/unknown/";
    adx_station *station = context;
    arguments a = {0};
    adx_outcome outcome = ADX_MALFORMED;
    if (message)
        a = (arguments){lo_message_get_types(message), lo_message_get_argv(message),
                        (size_t)lo_message_get_argc(message)};
    if (message && (strcmp(path, "/airdex/set") == 0 || strcmp(path, "/airdex/del") == 0)) {
        outcome = take_report(station, &a, strcmp(path, "/airdex/del") == 0);
    } else {
        if (message && strncmp(path, coverage, strlen(coverage)) == 0)
            outcome = edit_coverage(station, path + strlen(coverage), &a);
        adx_station_count(station, outcome);
    }
    adx_log_dropped(station, "OSC", outcome);
    if (outcome == ADX_MALFORMED && message && adx_station_tally(station)->outcomes[outcome] <= 3)
        adx_log("OSC: that was %.60s with the types \"%.40s\"; /airdex/set takes an id, two numbers, and pairs of a "
                "name and a value",
                path, a.tags);
}

void adx_station_take_osc(adx_station *station, uint8_t *datagram, size_t size)
{
    adx_osc_walk(datagram, size, take_message, station);
}
