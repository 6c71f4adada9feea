#include "index_formats/build/build.h"
#include "index_formats/flat/layout.h"

#include <stdlib.h>

void adx_build_flat(adx_build *build);

void adx_build_flat(adx_build *build)
{
    const adx_header *header = build->header;
    uint32_t size = flat_group_objects(header);
    uint32_t *group = adx_alloc(size, sizeof *group);
    adx_build_fix_record_size(build);
    for (uint32_t first = 0; first < header->objects; first += size) {
        uint32_t count = ADX_MIN(size, header->objects - first);
        uint8_t *positions = adx_buffer_extend(&build->parts[ADX_PART_BODY], header->payload);
        for (uint32_t i = 0; i < count; i++) {
            group[i] = first + i;
            adx_point_store(positions + 8 * (size_t)i, build->world->objects[first + i].at);
        }
        adx_build_records(build, group, count);
    }
    adx_free(group);
}
