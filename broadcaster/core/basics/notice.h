/* What a station tells its owner in passing. A notice is a code with its facts, and the owner chooses the words. */
#ifndef ADX_NOTICE_H
#define ADX_NOTICE_H

#include "broadcaster/core/basics/tally.h"

#include <stdint.h>

typedef enum {
    ADX_NOTICE_SOURCE_STALE,
    ADX_NOTICE_SOURCE_RECOVERED,
    ADX_NOTICE_TWO_IN_SNAPSHOT,   /* `text` is the id, and the second object gets a number after it. */
    ADX_NOTICE_MOVED_IN_SNAPSHOT, /* `text` is the id, and the later report counts. */
    ADX_NOTICE_TWO_AT_ONCE,       /* `text` is the id. */
    ADX_NOTICE_RENAMED_ID,        /* The id `text` becomes `other_text`. */
    ADX_NOTICE_SHARED_ID,         /* `text` is the id. */
    ADX_NOTICE_UNMATCHED_NAMES,   /* `text` lists the names. */
    ADX_NOTICE_DAY_NUMBERS,
    ADX_NOTICE_TINY_TIME, /* For this and the next three, `time_ms` is the time. */
    ADX_NOTICE_FUTURE_TIME,
    ADX_NOTICE_DATE_ONLY,
    ADX_NOTICE_TIME_YEARS_BEHIND,
    ADX_NOTICE_FILE_OF_SECONDS,
    ADX_NOTICE_FILE_OF_DATES,
    ADX_NOTICE_STRAY_TIMES, /* There are `count` of them, such as `time_ms`. */
    ADX_NOTICE_MOSTLY_LATE,
    ADX_NOTICE_MOSTLY_EXPIRED,
    ADX_NOTICE_OUTDATED_SNAPSHOT, /* It is of `time_ms`, and came after one of `other_time_ms`. */
    ADX_NOTICE_LOOKS_LIKE_DEGREES,
    ADX_NOTICE_LARGE_ATTRIBUTE,    /* `text` is its name. */
    ADX_NOTICE_BAD_CONFIDENCE,     /* The object `text` has the value `other_text`. */
    ADX_NOTICE_OVERSIZED_OBJECTS,  /* There are `count` of them, such as `text`. */
    ADX_NOTICE_DROPPED_IN_REPLAY,  /* `outcome` says why, and `count` how many reports have had that outcome. */
    ADX_NOTICE_GUESSED_SPEED_UNIT, /* `text` is the name of the speed. */
    ADX_NOTICE_WRONG_SPEED_UNIT,
    ADX_NOTICE_WRONG_VELOCITY,
    ADX_NOTICE_FILTERED_ON_AIR,    /* The filter has passed over a report of the object `text`, which stays on air. */
    ADX_NOTICE_HOUR_REPEATED,      /* A report of `text` is about an hour before that object's latest. */
    ADX_NOTICE_CLOCK_STEPPED_BACK, /* By `count` seconds. */
    ADX_NOTICE_CODES,
} adx_notice_code;

/* Its texts last only for the call. */
typedef struct {
    adx_notice_code code;
    const char *source; /* The source's name, or NULL if it is about the station. */
    const char *text, *other_text;
    int64_t time_ms, other_time_ms;
    uint64_t count;
    adx_outcome outcome;
} adx_notice;

/* `take` must not call the station. */
typedef struct {
    void (*take)(void *context, const adx_notice *notice);
    void *context;
} adx_notifier;

/* These stay the same in later releases, since programs compare with them. */
extern const char *const adx_notice_labels[ADX_NOTICE_CODES];

static inline void adx_notify(const adx_notifier *notifier, const adx_notice *notice)
{
    notifier->take(notifier->context, notice);
}

#endif
