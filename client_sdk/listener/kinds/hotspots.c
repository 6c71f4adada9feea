/* The fullest cells of a grid. */
#include "client_sdk/listener/session.h"
#include "index_formats/air/numbers/bytes.h"

enum { CELL_BYTES = 24, SPARE_CELLS = 8, CELLS_MAX = 1 << 20 };

static const char *check(const adx_query_spec *spec)
{
    return spec->as.hotspots.cell_m < 0 ? "--hotspots and --cell go together" : adx_check_look_ahead(spec);
}

static size_t memory(const adx_query_spec *spec, uint32_t max_results)
{
    (void)spec;
    return CELL_BYTES * (size_t)ADX_MIN(max_results + SPARE_CELLS, CELLS_MAX);
}

static airdex_status add(const adx_query_spec *spec, adx_session *session)
{
    return airdex_query_find_hotspots(session->legs[0], spec->as.hotspots.cells, spec->as.hotspots.cell_m);
}

const adx_option adx_options_of_hotspots[] = {
    {"hotspots", "K", ADX_INTEGER, ADX_KIND_VALUE(hotspots.cells), 1, 10000,
     "the K fullest cells of a grid, in the region or everywhere"},
    {"cell", "M", ADX_REAL, ADX_KIND_VALUE(hotspots.cell_m), 0.001, 1e9, "their side"},
    {0},
};

const adx_query_kind adx_kind_hotspots = {
    .options = adx_options_of_hotspots,
    .option = "hotspots",
    .goes_with = "count radius window bbox category ignore ahead max-speed every budget at wait-details",
    .check = check,
    .shape = adx_widen_by_look_ahead,
    .memory = memory,
    .add = add,
    .gives = ADX_GIVES_HOTSPOTS,
    .judge = ADX_JUDGE_COUNT,
};
