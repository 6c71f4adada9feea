/* A feed with times, as the true tracks of its objects. An object is somewhere only between two fixes that are at most
 * ADX_TRACE_GAP_MS apart, and goes straight from one to the other. */
#ifndef ADX_TRACE_H
#define ADX_TRACE_H

#include "channel_sim/model/setup/workload.h"

enum { ADX_TRACE_GAP_MS = 300000 };

typedef struct {
    int64_t time_ms;
    adx_point at;
    uint32_t categories; /* As in adx_fact. */
} adx_trace_fix;

/* A zeroed one is empty. */
typedef struct {
    adx_names ids;        /* An object's number is that of its id. */
    adx_trace_fix *fixes; /* By object, and then by time. */
    size_t *firsts;       /* Each object's first fix, and then one past the last of all. */
    adx_space space;
    int64_t fleet_out_ms; /* From when three quarters as many objects report as at the busiest. */
} adx_trace;

typedef struct {
    adx_spot at;
    double speed_m_s;
    uint32_t categories;
} adx_true_state;

/* The station's replay must not have begun. `names` are as for adx_match_names. */
void adx_trace_read(adx_trace *trace, const adx_station *station, const char *names);
/* False if the object is nowhere at that time. */
bool adx_trace_find(const adx_trace *trace, uint32_t object, double time_ms, adx_true_state *found);
void adx_trace_free(adx_trace *trace);

#endif
