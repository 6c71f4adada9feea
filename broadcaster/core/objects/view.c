/* The table's objects at one moment, as a format's builder takes them. */
#include "broadcaster/core/objects/table.h"

adx_estimate adx_table_estimate(const adx_table *table, const adx_row *row, int64_t after_ms, adx_use use)
{
    const adx_estimator *estimator = &table->estimator;
    const adx_feed_model *model = adx_estimator_find(estimator, adx_feed_of_owner(adx_table_owner(table, row)));
    ADX_ASSERT(table->keeps_tracks && model);
    const adx_track *track = &table->tracks[row - table->rows];
    adx_estimate estimate = adx_track_estimate(&estimator->space, model, track, row->at, after_ms);
    if (table->travellers)
        adx_track_bend(&estimator->space, model, track, &table->travellers[row - table->rows], row->at, after_ms, use,
                       &estimate);
    return estimate;
}

static void forget_counts(adx_table *table)
{
    table->unknown_velocities = table->at_rest = 0;
    table->fastest_m_s = 0;
    for (size_t i = 0; i < table->estimator.model_count; i++) {
        adx_feed_model *model = &table->estimator.models[i];
        model->errors.objects = 0;
        for (unsigned kind = 0; kind < ADX_MOVEMENT_KINDS; kind++)
            model->on_air[kind] = 0;
    }
}

static void count_estimate(adx_table *table, const adx_row *row, const adx_estimate *estimate)
{
    adx_feed_model *model = adx_estimator_model(&table->estimator, adx_feed_of_owner(adx_table_owner(table, row)));
    model->errors.objects++;
    model->on_air[estimate->kind] += table->tracks[row - table->rows].basis != ADX_FIXED_PLACE;
    table->unknown_velocities += estimate->kind == ADX_UNKNOWN_MOVEMENT;
    table->at_rest += estimate->kind == ADX_AT_REST;
    table->has_movers = table->has_movers || estimate->kind == ADX_MOVING;
    table->fastest_m_s = ADX_MAX(table->fastest_m_s, estimate->speed_m_s);
}

/* Where the view has a row's object. It also lists the object's movement, if the view has movements. */
static adx_point place_in_view(adx_table *table, const adx_view *view, const adx_row *row)
{
    if (!view->is_estimated)
        return row->at;
    uint32_t number = (uint32_t)(row - table->rows);
    const adx_track *track = &table->tracks[number];
    adx_estimate estimate = adx_table_estimate(table, row, view->time_ms - row->time_ms, view->use);
    adx_movement movement = {estimate.velocity & 0xFFFFFF, estimate.age, track->serial, number};
    if (view->has_movements)
        adx_buffer_append(&table->movements, &movement, sizeof movement);
    count_estimate(table, row, &estimate);
    return estimate.at;
}

void adx_table_take_world(adx_table *table, const adx_view *view, adx_world *world)
{
    table->movements.size = 0;
    table->has_movers = table->has_new_fixes = false;
    table->has_been_taken = true;
    forget_counts(table);
    if (table->lent != table->records.bytes)
        adx_free(table->lent);
    world->records = table->lent = table->records.bytes;
    table->listed.size = 0;
    adx_object *objects = (adx_object *)(void *)adx_buffer_extend(&table->listed, table->objects * sizeof *objects);
    world->count = 0;
    for (adx_row *row = table->rows; row < adx_table_end(table); row++) {
        bool shown = adx_is_on_air(row);
        adx_point at = shown ? place_in_view(table, view, row) : row->at;
        bool stayed = (row->flags & ADX_ROW_AIRED) && shown && at.x == row->aired.x && at.y == row->aired.y;
        if ((row->flags & ADX_ROW_AIRED) && !stayed)
            adx_buffer_append(&table->vacated, &row->aired, sizeof row->aired);
        if (shown)
            objects[world->count++] =
                (adx_object){at, row->record, row->size, stayed && !(row->flags & ADX_ROW_REWRITTEN)};
        row->aired = at;
        row->flags = (uint8_t)((row->flags & ~(ADX_ROW_AIRED | ADX_ROW_REWRITTEN)) | (shown ? ADX_ROW_AIRED : 0));
    }
    size_t listed = table->listed.size;
    adx_buffer_append(&table->listed, table->vacated.bytes, table->vacated.size);
    world->objects = (const adx_object *)(void *)table->listed.bytes;
    world->vacated = (const adx_point *)(void *)(table->listed.bytes + listed);
    world->vacated_count = (uint32_t)(table->vacated.size / sizeof(adx_point));
    world->moving.movements = (const adx_movement *)(void *)table->movements.bytes;
    adx_buffer_free(&table->vacated);
    table->changed = false;
}
