/* What the programs say of the station's codes, with the names of the options that help. */
#include "broadcaster/host/host.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define BY_ARRIVAL ", so such reports are dated by their arrival; --time-column names another column, or none"

enum { DROPS_NAMED = 3, TEXT_SIZE = 1024 };

const char *const adx_outcome_causes[ADX_OUTCOMES] = {
    [ADX_APPLIED] = "applied",
    [ADX_LATE] = "older than the object's latest report, or than its delete",
    [ADX_OUTSIDE] = "outside --area",
    [ADX_FILTERED] = "left out by --where or --while",
    [ADX_ATTRIBUTES_ONLY] = "it has no position",
    [ADX_NO_FIX] = "no fix: the position is 0,0, not finite, or out of range (as when lon and lat are swapped)",
    [ADX_PROJECTED] = ("the position is not in degrees; for projected metres, give --space plane, and name "
                       "columns with --x-column and --y-column"),
    [ADX_MALFORMED] = "it is malformed, or its id is empty",
    [ADX_OTHER_SPACE] = "its position is not in the station's space; see --space",
    [ADX_LONG_ID] = "the id is longer than the limit of 255 bytes",
    [ADX_LONG_RECORD] = "the record is longer than the limit of 4,096 bytes; choose attributes with --keep",
    [ADX_OVER_RECORD] = "the record does not fit in --record; raise it, or choose attributes with --keep",
    [ADX_MANY_OBJECTS] = "there are more objects than the limit of --max-objects",
    [ADX_MANY_ATTRIBUTES] =
        "the attributes pass the limit of 200 names or 4,000 bytes of names; choose some with --keep",
    [ADX_MANY_CATEGORIES] = "there are more categories than the limit of 4,096",
    [ADX_LONG_CATEGORY] = "a category's name is longer than the limit of 40 bytes",
    [ADX_MANY_BOXES] = "there are more unknown boxes than the limit of 16,384",
};

/* A letter in braces stands for a fact of the notice: its source, its text and its other text, its time and its other
 * time, or its count. */
static const char *const notice_words[ADX_NOTICE_CODES] = {
    [ADX_NOTICE_SOURCE_STALE] = "{s} is stale, so the air says that the area is unknown",
    [ADX_NOTICE_SOURCE_RECOVERED] = "{s} is up to date",
    [ADX_NOTICE_TWO_IN_SNAPSHOT] = "{s}: warning: the id \"{a}\" is at two places in one snapshot, so the second gets "
                                   "#2 after it; --id-column chooses another id",
    [ADX_NOTICE_MOVED_IN_SNAPSHOT] = "{s}: warning: the id \"{a}\" is at two places in one snapshot, so the later "
                                     "report counts; --id-column chooses another id",
    [ADX_NOTICE_TWO_AT_ONCE] =
        "{s}: warning: the id \"{a}\" is at two places with no time between them, so the last row counts; if they are "
        "two objects, see --id-column, and if they are a track, --time-column",
    [ADX_NOTICE_RENAMED_ID] = "{s}: the id \"{a}\" is already another object's, so this one is \"{b}\"",
    [ADX_NOTICE_SHARED_ID] = "{s}: another feed also has \"{a}\", which is one ship or aircraft in both",
    [ADX_NOTICE_UNMATCHED_NAMES] = "{s}: warning: no report so far has {a}, which the options name",
    [ADX_NOTICE_DAY_NUMBERS] =
        "{s}: reading its times as a spreadsheet's day numbers, unless --time-unit seconds says otherwise",
    [ADX_NOTICE_TINY_TIME] = "{s}: the time {t} is zero, or only the second of the minute" BY_ARRIVAL,
    [ADX_NOTICE_FUTURE_TIME] = "{s}: the time {t} is in the future" BY_ARRIVAL,
    [ADX_NOTICE_DATE_ONLY] = "{s}: the time {t} is a date without a time of day" BY_ARRIVAL,
    [ADX_NOTICE_TIME_YEARS_BEHIND] = "{s}: the time {t} is years behind" BY_ARRIVAL,
    [ADX_NOTICE_FILE_OF_SECONDS] = "{s}: its times are only seconds of the minute, so each object's last row counts; "
                                   "--time-column names another column, or none",
    [ADX_NOTICE_FILE_OF_DATES] = "{s}: its times look like dates of opening, so all objects are shown at once; --step "
                                 "or --begin replays them, and --time-column none makes them an attribute",
    [ADX_NOTICE_STRAY_TIMES] = "{s}: {n} of its times, such as {t}, are years from the rest, so each takes that of the "
                               "row before; --time-column none leaves all times out",
    [ADX_NOTICE_MOSTLY_LATE] = "{s}: warning: most reports are late, being older than their object's latest; check "
                               "--id-column and --time-column",
    [ADX_NOTICE_MOSTLY_EXPIRED] = "{s}: warning: most reports have expired when they arrive, so they are not on air; "
                                  "check --ttl and the feed's clock and zone, or give --time-column none",
    [ADX_NOTICE_OUTDATED_SNAPSHOT] =
        "{s}: ignoring a snapshot of {t}, since there has been one of {u}; --time-column none takes every one",
    [ADX_NOTICE_LOOKS_LIKE_DEGREES] =
        "{s}: warning: x and y are taken as metres, but look like degrees; if they are, give --space globe",
    [ADX_NOTICE_LARGE_ATTRIBUTE] =
        "{s}: leaving out \"{a}\" where it takes a record past the limit of 4,096 bytes; --keep chooses attributes",
    [ADX_NOTICE_GUESSED_SPEED_UNIT] = "{s}: taking \"{a}\" as metres a second; --speed-unit names another unit",
    [ADX_NOTICE_WRONG_SPEED_UNIT] = "{s}: warning: an object's speeds fit its fixes only in another unit, so that one "
                                    "is used for it; --speed-unit names the unit",
    [ADX_NOTICE_WRONG_VELOCITY] = "{s}: warning: an object's speeds or courses disagree with its fixes, so the fixes "
                                  "are used for it; check --speed-column, --course-column and --speed-unit",
    [ADX_NOTICE_FILTERED_ON_AIR] =
        "{s}: --where ignored a report of \"{a}\", which stays on air as it was; --while would remove it",
    [ADX_NOTICE_HOUR_REPEATED] = "{s}: warning: a report of \"{a}\" is an hour before its latest, and is ignored; if "
                                 "the feed's clocks have gone back, name their zone with --time-zone",
    [ADX_NOTICE_CLOCK_STEPPED_BACK] = "the clock has stepped back by {n} s, so the objects' times go back with it",
    [ADX_NOTICE_BAD_CONFIDENCE] =
        "warning: --confidence-column: {a} has \"{b}\", which is no number from 0 to 1; such objects count as certain",
    [ADX_NOTICE_OVERSIZED_OBJECTS] =
        "warning: {n} objects, such as {a}, go without their ids: with the categories and --fast, they do not fit in a "
        "bucket. Use a larger --bucket, fewer --fast attributes or --short-ids",
};

static const char *fact_of(const adx_notice *notice, char letter, char room[32])
{
    switch (letter) {
    case 's':
        return notice->source;
    case 'a':
        return notice->text;
    case 'b':
        return notice->other_text;
    case 't':
        return adx_format_time(notice->time_ms, room);
    case 'u':
        return adx_format_time(notice->other_time_ms, room);
    default:
        ADX_ASSERT(letter == 'n');
        snprintf(room, 32, "%" PRIu64, notice->count);
        return room;
    }
}

static void log_drop(const char *source, adx_outcome outcome, uint64_t count)
{
    uint64_t leading = count;
    while (leading > 0 && leading % 10 == 0)
        leading /= 10;
    bool is_power_of_ten = leading == 1;
    if (count <= DROPS_NAMED || is_power_of_ten)
        adx_log("%s: dropped a report (%" PRIu64 " so far): %s", source, count, adx_outcome_causes[outcome]);
}

void adx_log_dropped(const adx_station *station, const char *source, adx_outcome outcome)
{
    if (outcome >= ADX_NO_FIX)
        log_drop(source, outcome, adx_station_tally(station)->outcomes[outcome]);
}

void adx_log_notice(void *context, const adx_notice *notice)
{
    char text[TEXT_SIZE] = "";
    (void)context;
    if (notice->code == ADX_NOTICE_DROPPED_IN_REPLAY) {
        log_drop("the replay", notice->outcome, notice->count);
        return;
    }
    ADX_ASSERT(notice_words[notice->code]);
    for (const char *words = notice_words[notice->code]; *words;) {
        char room[32];
        int plain = (int)strcspn(words, "{");
        bool has_fact = words[plain] != '\0';
        size_t used = strlen(text);
        snprintf(text + used, sizeof text - used, "%.*s%.300s", plain, words,
                 has_fact ? fact_of(notice, words[plain + 1], room) : "");
        words += (size_t)plain + (has_fact ? strlen("{x}") : 0);
    }
    adx_log("%s", text);
}

bool adx_explain_space_flaw(const adx_space_flaw *flaw, adx_fault *fault)
{
    static const char *const causes[] = {
        [ADX_BOX_UPSIDE_DOWN] = "its south edge is above its north edge",
        [ADX_BOX_BACKWARDS] = "X0 is above X1",
        [ADX_BOX_OFF_GLOBE] = "it is not on the globe; for metres, see --space",
    };
    const double *edges = flaw->edges;
    ADX_ASSERT(flaw->kind != ADX_SOUND_SPACE);
    if (flaw->kind == ADX_TOO_FINE)
        return adx_fault_set(fault, "--resolution on the globe is at least 0.023 m");
    return adx_fault_set(fault, "%s %.10g,%.10g,%.10g,%.10g: %s", flaw->is_area ? "--area" : "the unknown box",
                         edges[0], edges[1], edges[2], edges[3], causes[flaw->kind]);
}
