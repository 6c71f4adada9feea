/* All that a station knows of the world: the objects, the names of their attributes, its space and its coverage. The
 * intake writes it, the scheduler reads it, and the state saves it. */
#ifndef ADX_STORE_H
#define ADX_STORE_H

#include "broadcaster/core/basics/config.h"
#include "broadcaster/core/objects/deletes.h"
#include "broadcaster/core/objects/table.h"
#include "index_formats/air/wire/id_kinds.h"

typedef enum {
    ADX_SOUND_SPACE,
    ADX_TOO_FINE, /* The resolution is finer than the globe allows. */
    ADX_BOX_UPSIDE_DOWN,
    ADX_BOX_BACKWARDS,
    ADX_BOX_OFF_GLOBE,
} adx_space_flaw_kind;

/* Why a space does not suit the station's settings. */
typedef struct {
    adx_space_flaw_kind kind;
    double edges[4];
    bool is_area; /* Otherwise the edges are those of an unknown box. */
} adx_space_flaw;

typedef struct {
    adx_table table;
    adx_names attributes;
    uint32_t attributes_epoch; /* It changes when attributes are taken back. */
    adx_names categories;      /* Some may no longer have an object. */
    int64_t categories_counted_ms;
    adx_deletes deletes;
    adx_recent claims; /* For each id that might be shared, who had it first. */
    adx_id_kinds id_kinds;
    bool row_ids; /* Some ids are only row numbers. */

    adx_space space;
    bool space_settled;  /* Until a report or a setting shows the space, the station is on the globe. */
    adx_space_flaw flaw; /* Of the last attempt to settle the space. */
    double resolution_m;
    adx_area given_area;
    adx_box area;         /* The same in air units. It may wrap. */
    adx_buffer unknown;   /* Boxes, each as four doubles. */
    bool coverage_edited; /* The unknown boxes are no longer just those that were configured. */

    bool has_gap_in_past; /* Since the last cycle, its coverage has grown or its clock has stepped back. */
    bool unsaved;         /* Something besides the rows has changed since the last save. */
} adx_object_store;

void adx_store_init(adx_object_store *store, const adx_station_config *config);
void adx_store_free(adx_object_store *store);

/* With AIRDEX_ANY_SPACE, it is the globe for the time being. If these two fail, they change only the store's `flaw`. */
bool adx_store_settle_space(adx_object_store *store, airdex_space space);
/* Hides the objects outside the new area, and shows those inside. */
bool adx_store_set_area(adx_object_store *store, const adx_area *area);
/* AIRDEX_ANY_SPACE until it is settled. */
airdex_space adx_store_space(const adx_object_store *store);
bool adx_store_covers(const adx_object_store *store, adx_point at);

adx_outcome adx_store_add_unknown(adx_object_store *store, const double edges[4]);
/* With NULL, it removes all. */
void adx_store_remove_unknown(adx_object_store *store, const double edges[4]);
/* Puts other boxes in place of those that were configured. Each buffer is like the store's `unknown`. */
void adx_store_replace_unknown(adx_object_store *store, const adx_buffer *before, const adx_buffer *now);
/* Lists the unknown boxes in air units. For a station that is blind, that is its whole area. */
void adx_store_list_unknown(const adx_object_store *store, bool is_blind, adx_buffer *boxes);

#endif
