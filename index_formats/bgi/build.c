#include "index_formats/build/build.h"
#include "index_formats/bgi/layout.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void adx_build_bgi(adx_build *build);

enum { GRID_MAX = 1024, DIRTY_GRID_MAX = 2048 };

const adx_format_setting adx_settings_bgi[ADX_FORMAT_SETTINGS_MAX] = {
    [BGI_GRID] = {"grid", "bgi: cells a side (default: from the data)", 1, GRID_MAX},
    [BGI_DIRTY_GRID] = {"dirty-grid", "bgi: likewise for the dirty grid", 1, DIRTY_GRID_MAX},
};

/* The power of two nearest to `ideal`; the side before, while that is within a factor of two. */
static uint32_t choose_side(const adx_build *build, unsigned which, uint32_t given, double ideal)
{
    ideal = fmin(fmax(ideal, 2), GRID_MAX);
    if (given)
        return given;
    uint32_t kept = build->before ? build->before->parameters[which] : 0;
    return kept > ideal / 2 && kept < ideal * 2 ? kept : 1U << lround(log2(ideal));
}

/* Writes the upper level, and returns the objects in order of cell. */
static uint32_t *write_upper(adx_build *build)
{
    const adx_world *world = build->world;
    adx_header *header = build->header;
    adx_grid grid = bgi_grid(header, BGI_GRID);
    uint32_t cells = bgi_cells(header, BGI_GRID);
    uint32_t *ranks = adx_alloc(world->count, sizeof *ranks);
    uint32_t *starts = adx_alloc(cells, sizeof *starts);
    for (uint32_t i = 0; i < world->count; i++) {
        ranks[i] = adx_grid_rank(&grid, adx_grid_cell(&grid, world->objects[i].at));
        starts[ranks[i]]++;
    }
    for (uint32_t cell = 0; cell < cells && adx_is_narrow(header); cell++)
        header->parameters[BGI_FULLEST] = ADX_MAX(header->parameters[BGI_FULLEST], starts[cell]);
    uint32_t per_bucket = bgi_cells_per_bucket(header);
    adx_writer writer = {0};
    for (uint32_t cell = 0, offset = 0; cell < cells; cell++) {
        if (cell % per_bucket == 0) {
            writer = adx_writer_over(adx_buffer_extend(&build->index, header->payload), header->payload);
            adx_put_bits(&writer, bgi_offset_bits(header), offset);
        }
        adx_put_bits(&writer, bgi_count_bits(header), starts[cell]);
        offset += starts[cell];
        starts[cell] = offset - starts[cell];
    }
    uint32_t *order = adx_alloc(world->count, sizeof *order);
    for (uint32_t i = 0; i < world->count; i++)
        order[starts[ranks[i]]++] = i;
    adx_free(ranks);
    adx_free(starts);
    return order;
}

static void write_lower(adx_build *build, const uint32_t *order)
{
    const adx_header *header = build->header;
    uint32_t per_bucket = bgi_points_per_bucket(header);
    for (uint32_t first = 0; first < header->objects; first += per_bucket) {
        adx_writer writer = adx_writer_over(adx_buffer_extend(&build->index, header->payload), header->payload);
        for (uint32_t i = first; i < ADX_MIN(first + per_bucket, header->objects); i++)
            adx_put_point(&writer, header, build->world->objects[order[i]].at);
    }
}

/* One byte a cell, in order of rank. */
static uint8_t *mark_changes(const adx_build *build)
{
    const adx_world *world = build->world;
    adx_grid grid = bgi_grid(build->header, BGI_DIRTY_GRID);
    uint8_t *dirty = adx_alloc(bgi_cells(build->header, BGI_DIRTY_GRID), 1);
    for (uint32_t i = 0; i < world->count; i++)
        if (!world->objects[i].unchanged)
            dirty[adx_grid_rank(&grid, adx_grid_cell(&grid, world->objects[i].at))] = 1;
    for (uint32_t i = 0; i < world->vacated_count; i++)
        dirty[adx_grid_rank(&grid, adx_grid_cell(&grid, world->vacated[i]))] = 1;
    return dirty;
}

static uint32_t run_length(const uint8_t *cells, uint32_t count, uint8_t value)
{
    const uint8_t *end = memchr(cells, !value, count);
    return end ? (uint32_t)(end - cells) : count;
}

/* Writes a share as a bitmap if that fits, and otherwise as runs. False if neither does. */
static bool write_share(const uint8_t *cells, uint32_t count, uint8_t *out, size_t room)
{
    adx_writer writer = adx_writer_over(out, room);
    if (8 + count <= writer.end) {
        adx_put_bits(&writer, 8, BGI_BITMAP);
        for (uint32_t i = 0; i < count; i++)
            adx_put_bits(&writer, 1, cells[i]);
        return true;
    }
    enum { ORDERS = 15 };
    uint32_t bits[2][ORDERS] = {0};
    unsigned best[2] = {0};
    uint8_t value = 0;
    for (uint32_t at = 0, runs = 0; at < count; value = !value) {
        uint32_t length = run_length(cells + at, count - at, value);
        for (unsigned order = 0; order < ORDERS; order++)
            bits[value][order] += adx_golomb_bits(length - value, order);
        at += length;
        if (++runs > writer.end)
            return false;
    }
    for (unsigned i = 0; i < 2; i++)
        for (unsigned order = 0; order < ORDERS; order++)
            best[i] = bits[i][order] < bits[i][best[i]] ? order : best[i];
    adx_put_bits(&writer, 8, best[0] << 4 | best[1]);
    value = 0;
    for (uint32_t at = 0; at < count; value = !value) {
        uint32_t length = run_length(cells + at, count - at, value);
        adx_put_golomb(&writer, best[value], length - value);
        at += length;
    }
    return adx_writer_fits(&writer);
}

static bool write_lead(adx_build *build, const uint8_t *dirty, uint32_t shares)
{
    const adx_header *header = build->header;
    adx_buffer *lead = &build->parts[ADX_PART_LEAD];
    uint32_t cells = bgi_cells(header, BGI_DIRTY_GRID);
    uint32_t share = adx_ceil_div(cells, shares);
    lead->size = 0;
    for (uint32_t i = 0; i < shares; i++) {
        uint32_t first = ADX_MIN(i * share, cells);
        if (!write_share(dirty + first, ADX_MIN(share, cells - first), adx_buffer_extend(lead, header->payload),
                         header->payload))
            return false;
    }
    return true;
}

static void write_dirty_grid(adx_build *build)
{
    adx_header *header = build->header;
    uint8_t *dirty = mark_changes(build);
    header->flags |= ADX_CHANGES;
    size_t room = adx_build_tail_room(build, (uint32_t)(build->index.size / header->payload));
    if (!write_share(dirty, bgi_cells(header, BGI_DIRTY_GRID), adx_buffer_extend(&build->tail, room), room)) {
        build->tail.size = 0;
        header->fields_size = 0;
        for (uint32_t shares = 1; !write_lead(build, dirty, shares);)
            shares += shares / 8 + 1;
    }
    adx_free(dirty);
}

/* A cell holds about one bucket of positions. Narrow counts are cheap enough for a finer grid: the counts that a search
 * hears grow with the cells and its positions shrink with them, so the best side goes with the fourth root. */
static double ideal_side(const adx_header *header)
{
    return adx_is_narrow(header) ? 3 * pow(header->objects, 0.25)
                                 : sqrt(header->objects / (0.8 * bgi_points_per_bucket(header)));
}

void adx_build_bgi(adx_build *build)
{
    adx_header *header = build->header;
    const adx_settings *settings = build->settings;
    header->parameters[BGI_GRID] = choose_side(build, BGI_GRID, settings->own[BGI_GRID], ideal_side(header));
    /* There are some ten dirty-grid cells to an object. */
    header->parameters[BGI_DIRTY_GRID] =
        choose_side(build, BGI_DIRTY_GRID, settings->own[BGI_DIRTY_GRID], sqrt(10.0 * header->objects));
    adx_build_fix_record_size(build);
    uint32_t *order = write_upper(build);
    write_lower(build, order);
    adx_build_records(build, order, header->objects);
    adx_free(order);
    if (build->before && build->before->parameters[BGI_DIRTY_GRID] == header->parameters[BGI_DIRTY_GRID])
        write_dirty_grid(build);
}
