/* Where the objects of a simulation really are, and the reports by which the station learns of it.
 *
 * The world's clock counts seconds from `epoch_ms`, the station's time at 0. */
#ifndef ADX_REALITY_H
#define ADX_REALITY_H

#include "channel_sim/model/judge/oracle.h"
#include "channel_sim/model/setup/options.h"
#include "channel_sim/model/setup/vehicle.h"
#include "channel_sim/model/world/trace.h"

typedef enum {
    ADX_STILL,
    ADX_WANDERING, /* By --object-agility. In a cycle, each goes straight from one report to the next. */
    ADX_FLEET,
    ADX_TRACE,
} adx_reality_kind;

typedef struct {
    adx_vehicle reporting, seen; /* One vehicle, as of its last fix and as of the last scene. */
    double next_fix_s;
} adx_fleet_member;

/* True objects are numbered as the station's rows, or in a trace as its ids. */
typedef struct {
    const adx_sim_options *options;
    adx_station *station;
    const adx_object_store *store; /* The station's. */
    adx_reality_kind kind;
    uint32_t count;
    int64_t epoch_ms;
    double from_s, until_s; /* The step at hand. */
    bool globe;

    uint32_t *categories; /* Each object's, as in adx_fact; NULL in a trace. */
    adx_spot *starts;     /* Where each was when the step began; likewise. */
    adx_mover *movers;    /* Where each wanderer is when it ends. */
    bool *have_moved;
    adx_random random;
    adx_fleet_member *fleet;
    adx_trace trace;
} adx_reality;

/* The truth at one moment. */
typedef struct {
    adx_oracle *oracle; /* Of the objects that are somewhere and in a category asked for. */
    adx_spot *places;   /* Of each true object; x is NaN if it is nowhere. */
    bool *are_moving;   /* Faster than ADX_MOVING_M_S. */
} adx_scene;

enum { ADX_MOVING_M_S = 1 };

/* The station must have its objects, and no cycle yet. This may move its clock on. `names` are as for adx_oracle_new.
 */
void adx_reality_open(adx_reality *reality, const adx_sim_options *options, adx_station *station, const char *names);
void adx_reality_free(adx_reality *reality);

/* Settles how objects move for so long. Wanderers head for the `goals`. */
void adx_reality_begin_step(adx_reality *reality, double step_s, const adx_spot *goals, uint32_t goal_count);
/* Moves the station's clock to the step's end, and gives it the reports of the step. */
void adx_reality_end_step(adx_reality *reality);
/* For each object of the edition that the station has just built. The caller frees the array. */
adx_provenance *adx_reality_provenances(const adx_reality *reality);

/* At a time within the step, and not before that of the last scene. */
adx_scene adx_reality_scene(adx_reality *reality, double time_s);
void adx_scene_free(adx_scene *scene);

#endif
