/* A station on `motion` whose objects go straight, and say of themselves what a test likes. */
#ifndef TESTS_FLEET_H
#define TESTS_FLEET_H

#include "tests/support/tape.h"

/* On the plane. It is at x, y when the tape begins. */
typedef struct {
    const char *id;
    double x, y, east, north;
    unsigned every_s;     /* Between its reports. */
    double speed_factor;  /* It reports its speed times this; with 0, no speed. */
    double stuck_m_s;     /* Or else always this. */
    unsigned silent_from; /* The second from which it sends nothing, unless that is 0. */
    unsigned turns_every; /* It turns right after so many seconds, unless that is 0. */
    adx_source *source;   /* NULL reports without a feed. */
} mover;

/* Lets so many seconds go by, one at a time, in which the objects move and report. */
void fleet_drive(tape *t, mover *movers, size_t count, unsigned seconds);

/* The latest answer of a query, with a copy of what its first results say. */
typedef struct {
    airdex_answer answer;
    unsigned lacks;
    char ids[128]; /* Each is followed by a space, and by a ? before that if it is only possible. */
    airdex_motion motion[4];
    double x[4], y[4], uncertainty_m[4], later_uncertainty_m[4]; /* The later one is after ten minutes. */
    bool velocity_is_known[4];
} told;

/* An `answered` whose context is a `told`. */
void told_note(void *context, airdex_query *query, const airdex_answer *answer);
/* A query in memory of its own, which the next call uses again. Its room and its callback are filled in. */
airdex_query *told_query(told *out, airdex_query_options options);
/* Puts the objects on air as they now are, in place of what the tape had, and answers the query from that. */
void fleet_answer(tape *t, airdex_query *query);

#endif
