#include "index_formats/build/build.h"
#include "index_formats/dsi/layout.h"

#include <stdlib.h>

void adx_build_dsi(adx_build *build);

const adx_format_setting adx_settings_dsi[ADX_FORMAT_SETTINGS_MAX] = {
    [DSI_BASE] = {"base", "dsi: the base of its tables (default 2)", 2, DSI_BASE_MAX},
    [DSI_FRAME] = {"frame", "dsi: objects in a frame (default: from the data)", 1, DSI_FRAME_MAX},
};

/* The fewest objects that take as much of the head as the table does, and then as many as fill its last bucket. */
static void choose_frame(adx_header *header)
{
    uint32_t *objects = &header->parameters[DSI_FRAME];
    for (*objects = 1; *objects < dsi_shape_of(header).table;)
        ++*objects;
    for (uint32_t head = dsi_shape_of(header).head; dsi_shape_of(header).head <= head;)
        ++*objects;
    --*objects;
}

void adx_build_dsi(adx_build *build)
{
    adx_header *header = build->header;
    const adx_object *objects = build->world->objects;
    adx_build_fix_record_size(build);
    header->parameters[DSI_BASE] = build->settings->own[DSI_BASE] ? build->settings->own[DSI_BASE] : 2;
    header->parameters[DSI_FRAME] = build->settings->own[DSI_FRAME];
    if (!build->settings->own[DSI_FRAME])
        choose_frame(header);
    build->copies = 0; /* --m is for an index in one piece */

    dsi_shape shape = dsi_shape_of(header);
    uint32_t size = header->parameters[DSI_FRAME];
    uint32_t *order = adx_build_hilbert_order(build);
    uint64_t *least = adx_alloc(shape.frames, sizeof *least);
    adx_curve curve = adx_curve_over(&header->extent);
    for (uint32_t frame = 0; frame < shape.frames; frame++)
        least[frame] = adx_curve_value(&curve, objects[order[(size_t)frame * size]].at);
    for (uint32_t frame = 0; frame < shape.frames; frame++) {
        const uint32_t *own = order + (size_t)frame * size;
        uint32_t count = ADX_MIN(size, header->objects - frame * size);
        uint8_t *head = adx_buffer_extend(&build->parts[ADX_PART_BODY], (size_t)shape.head * header->payload);
        for (uint32_t cell = 0; cell < shape.table + count; cell++) {
            uint8_t *out =
                head + (size_t)(cell / shape.cells) * header->payload + (size_t)(cell % shape.cells) * DSI_CELL;
            if (cell < shape.table)
                adx_store(out, DSI_CELL, least[(frame + dsi_ahead(header, cell)) % shape.frames]);
            else
                adx_point_store(out, objects[own[cell - shape.table]].at);
        }
        adx_build_records(build, own, count);
    }
    adx_free(least);
    adx_free(order);
}
