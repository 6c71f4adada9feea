/* Weighted cells, and their grouping round medoids. */
#ifndef ADX_GROUPS_H
#define ADX_GROUPS_H

#include "index_formats/search/search.h"

/* A part of the index, or one object. After grouping, it also stands for the cells that it has absorbed. */
typedef struct {
    adx_box box;
    adx_point centre; /* Of all that it stands for. */
    uint32_t weight;
    uint32_t address, local; /* Of a part of the index, as in adx_span. */
    uint32_t ordinal;        /* That of the object that stands for it, or ADX_NEVER. */
    unsigned group : 24;
    unsigned level : 8; /* ADX_LEVEL_NONE for an object. */
    uint64_t gap;       /* The squared distance to its group's centre. */
} adx_weighted_cell;

typedef struct {
    adx_weighted_cell *cells;
    adx_point *centres; /* Room for the centre of each group. */
    uint32_t count;
    const adx_space *space;
    uint32_t scale; /* Of a unit along x, in 65,536ths of one along y. */
} adx_groups;

uint64_t adx_groups_gap(const adx_groups *groups, adx_point a, adx_point b);
/* Leaves only the medoids of k groups, each with its group's weight and centre. */
void adx_groups_reduce(adx_groups *groups, uint32_t k);

#endif
