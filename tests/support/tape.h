/* A station recorded on a tape in memory, and a client that plays it and holds each answer against brute force. */
#ifndef TESTS_TAPE_H
#define TESTS_TAPE_H

#include "broadcaster/host/host.h"
#include "tests/support/check.h"

#define TAPE_START_MS INT64_C(1790000000000)

enum { THINGS_MAX = 4096, CYCLES_MAX = 160 };

/* Its id is its number. Its one attribute, `note`, is `note` letters long. */
typedef struct {
    double x, y;
    unsigned note;
    unsigned kinds; /* bit i: it is in the category that is the i-th letter */
    bool present;
} thing;

typedef struct {
    thing *things; /* at their positions on air */
    uint32_t count, number, start;
} aired_cycle;

typedef struct {
    adx_host host; /* Its time is the test's own, and passes only with tape_wait and with the cycles recorded. */
    adx_station *station;
    adx_object_store *store;
    const adx_settings *settings;
    double waited_ms;
    adx_cycle cycle;
    adx_seal seal;
    adx_buffer bytes;
    uint32_t slots, count, cycle_count, first_cycle;
    thing things[THINGS_MAX];
    aired_cycle cycles[CYCLES_MAX];
} tape;

/* `options` are a station's, to which the format under test is added. */
tape *tape_new(const char *options, bool changing);
/* Likewise with just these options. */
tape *tape_of(const char *options, bool changing);
void tape_free(tape *t);
void tape_wait(tape *t, double seconds);
void tape_put(tape *t, uint32_t number, thing what);
void tape_drop(tape *t, uint32_t number);
/* Fills it with clustered things in a box. */
void tape_scatter(tape *t, uint32_t count, airdex_box box);
/* Moves, rewrites, drops and revives about this share of the things. */
void tape_stir(tape *t, double share, airdex_box box);
void tape_record(tape *t, uint32_t cycles);
/* The next cycle is the first of a new run. */
void tape_restart(tape *t);
uint8_t *tape_bucket(const tape *t, uint32_t slot);

typedef struct play play;
struct play {
    airdex_query_options query; /* its room and callbacks are filled in */
    airdex_client_options client;
    const char *filter;
    uint32_t start, tick_offset;
    uint32_t lose_from, lose_count; /* slots */
    double loss, roam;              /* the client moves up to `roam` on each axis in a cycle */
    size_t work;
    /* May change the bucket and return its new size. */
    size_t (*tamper)(play *p, uint32_t slot, uint8_t *bucket, size_t size);
    void *context;

    /* What came of it. */
    const tape *tape;
    uint32_t now, answers, complete, listens, tuning;
    airdex_answer last;
    airdex_counters counters;
    airdex_status status; /* the last that was not AIRDEX_OK */
    bool held[THINGS_MAX], whole;
    uint32_t last_cycle;
};

void tape_play(const tape *t, play *p);
/* A query of any kind in or near the box. */
airdex_query_options any_query(const tape *t, airdex_box box);

/* brute.c */
void check_answer(play *p, const airdex_query *query, const airdex_answer *answer);
double metres_between(bool globe, double x0, double y0, double x1, double y1);

#endif
