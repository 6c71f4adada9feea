/* What an edition says of its objects besides their positions, kept to judge questions about time and doubt. */
#ifndef ADX_EVIDENCE_H
#define ADX_EVIDENCE_H

#include "channel_sim/model/judge/oracle.h"

typedef struct {
    adx_spot rate; /* Of its coordinates, each second. */
    double age_s;  /* At the edition's time. */
    double confidence;
    adx_movement_kind kind;
} adx_traits;

/* An object of the trails. Times are in seconds from the edition's. */
typedef struct {
    const double *times_s;
    const adx_spot *spots;
    uint32_t count;
    double gone_s;
    adx_fact fact; /* It is at its last fix. */
} adx_way;

typedef struct adx_evidence {
    adx_traits *traits; /* One for each object. */
    int64_t edition_ms;
    double fastest_m_s;
    adx_trust trust;
    adx_way *ways;
    double *times_s;
    adx_spot *spots;
    uint32_t way_count;
    double step_s; /* On air, a trail begins and ends at a multiple of this. */
} adx_evidence;

/* `names` are as for adx_oracle_new. */
adx_evidence *adx_evidence_new(const adx_world *world, const char *names, const adx_list *ignored, int64_t edition_ms);
/* It may be NULL. */
void adx_evidence_free(adx_evidence *evidence);

#endif
