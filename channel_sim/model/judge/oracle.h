/* Objects as brute force sees them. It works in floating point, and shares no search code with the client. */
#ifndef ADX_ORACLE_H
#define ADX_ORACLE_H

#include "channel_sim/model/setup/workload.h"
#include "client_sdk/listener/session.h"

typedef struct {
    adx_spot at;
    uint32_t digest;     /* of its record */
    uint32_t categories; /* bit i: it has the i-th of the names that the oracle was given */
    uint32_t object;     /* its number in the world */
    bool withheld;       /* no station sends it */
} adx_fact;

/* Where an object on air comes from. */
typedef struct {
    uint32_t source; /* Its number among the true objects, or ADX_NO_NAME. */
    float fixed_s;   /* The world's time of its last fix. */
} adx_provenance;

/* Facts lie in strips of equal count by y, each in order of x, to within a unit. */
typedef struct {
    adx_fact *facts;
    double *floors; /* each strip's least y */
    uint32_t count, strip_size, strips;
    double unit;         /* of a position on air, in metres or degrees */
    uint32_t attributes; /* So many come with every record. The rest are details. */
    bool globe;
    adx_provenance *provenances;   /* One for each object, or NULL. */
    struct adx_evidence *evidence; /* NULL unless the query is a question about time or doubt. */
} adx_oracle;

/* `names` are separated by commas; with NULL, every object has the first. Objects that have movements are moved on by
 * `ahead_ms`. */
adx_oracle *adx_oracle_new(const adx_world *world, const char *names, uint32_t ahead_ms);
/* It takes the facts over, to free them. */
adx_oracle *adx_oracle_of_facts(const adx_space *space, adx_fact *facts, uint32_t count);
/* Bit i is set if an object with these categories has the i-th of the names. */
uint32_t adx_match_names(const char *names, adx_field own);
/* Takes the objects with these ids on air out of every category. The oracle must be of this world. */
void adx_oracle_ignore(adx_oracle *oracle, const adx_world *world, const adx_list *ids);
void adx_oracle_free(adx_oracle *oracle);
double adx_oracle_distance(const adx_oracle *oracle, adx_spot a, adx_spot b);
/* Calls `visit` for at least the facts in a box, which on the globe may reach beyond 180 degrees or wrap. */
void adx_oracle_scan(const adx_oracle *oracle, airdex_box box, void (*visit)(void *context, const adx_fact *fact),
                     void *context);
/* A box that holds the circle. */
airdex_box adx_oracle_circle(const adx_oracle *oracle, adx_spot centre, double radius_m);
/* It covers the id, the categories, and so many attributes. */
uint32_t adx_result_digest(const airdex_result *result, uint32_t attributes);

#endif
