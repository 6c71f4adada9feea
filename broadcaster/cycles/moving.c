/* What a format that moves is told: which attributes are fast, and whose turn it is for details. */
#include "broadcaster/cycles/station.h"
#include "platform/text/text.h"

#include <stdlib.h>
#include <string.h>

static uint32_t find_attribute(const adx_names *attributes, const char *name)
{
    uint32_t number = adx_names_find(attributes, name, strlen(name));
    for (uint32_t i = 0; i < attributes->count && number == ADX_NO_NAME; i++)
        if (adx_same_name(adx_names_get(attributes, i), name))
            number = i;
    return number;
}

/* Names on air must not change within a run, so one that no report has had yet keeps the user's spelling. */
static void settle_fast_names(adx_station *station)
{
    char *copy = adx_copy_text(station->options.motion.fast ? station->options.motion.fast : "");
    char *list = copy;
    for (const char *name; (name = adx_next_item(&list));) {
        uint32_t number = find_attribute(&station->attributes, name);
        name = number == ADX_NO_NAME ? name : adx_names_get(&station->attributes, number);
        if (*name)
            adx_names_add(&station->fast_names, name, strlen(name));
    }
    free(copy);
}

static void append_name(adx_station *station, const char *name)
{
    adx_append_utf8(&station->names, name, strlen(name));
    adx_buffer_extend(&station->names, 1);
}

/* The fast attributes come first, and then the details, of which an object's own id is the first. */
static void append_names(adx_station *station, adx_moving_world *moving)
{
    bool is_fast[ADX_ATTRIBUTES_MAX + 1] = {false};
    moving->fast_count = station->fast_names.count;
    for (uint32_t i = 0; i < moving->fast_count; i++) {
        const char *name = adx_names_get(&station->fast_names, i);
        uint32_t number = find_attribute(&station->attributes, name);
        moving->fast[i] = (uint8_t)ADX_MIN(number, ADX_ATTRIBUTES_MAX);
        is_fast[moving->fast[i]] = true;
        append_name(station, name);
    }
    if (moving->details_share == 0)
        return;
    size_t size = station->names.size;
    if (moving->has_short_ids)
        append_name(station, "id");
    for (uint32_t i = 0; i < station->attributes.count; i++)
        if (!is_fast[i])
            append_name(station, adx_names_get(&station->attributes, i));
    moving->has_details = station->names.size > size;
}

/* Objects are listed in the order of their rows. */
static uint32_t first_at_or_after(const adx_world *world, uint32_t row)
{
    uint32_t number = 0;
    while (number < world->count && world->moving.movements[number].row < row)
        number++;
    return number;
}

void adx_station_take_moving_world(adx_station *station)
{
    const adx_motion_options *options = &station->options.motion;
    adx_moving_world *moving = &station->world.moving;
    if (station->fast_names.count == 0)
        settle_fast_names(station);
    moving->details_share = options->details_share;
    moving->has_short_ids = options->short_ids;
    moving->has_details = false;
    moving->first_details = first_at_or_after(&station->world, station->next_details_row);
    moving->least_record_max = station->before.record_max;
    append_names(station, moving);
    moving->may_stand = options->hold > 1 || (!station->table.has_movers && !moving->has_details);
}

void adx_station_note_moving_build(adx_station *station, const adx_edition *edition)
{
    const adx_world *world = &station->world;
    const adx_build_notes *notes = &edition->notes;
    station->rotates = edition->header.parameters[ADX_ROTATION_PARAMETER] > 1;
    if (notes->details_sent > 0) {
        uint32_t last = (world->moving.first_details + notes->details_sent - 1) % world->count;
        station->next_details_row = world->moving.movements[last].row + 1;
    }
    if (notes->oversized > 0 && station->oversized == 0) {
        const char *id = (const char *)world->records + world->objects[notes->an_oversized].record;
        int id_size = (int)ADX_MIN(strnlen(id, world->objects[notes->an_oversized].size - 1U), 60);
        adx_log(
            "warning: %u objects, such as %.*s, go without their ids: with the categories and --fast, they do not fit "
            "in a bucket. Use a larger --bucket, fewer --fast attributes or --short-ids",
            notes->oversized, id_size, id);
    }
    station->oversized = notes->oversized;
}
