#include "broadcaster/feeds/fields.h"

#include <math.h>
#include <string.h>
#include <strings.h>

void adx_fields_clear(adx_fields *fields)
{
    fields->count = fields->name_texts.size = fields->value_texts.size = 0;
}

bool adx_fields_add(adx_fields *fields, const char *name, const char *value, adx_pair_use use)
{
    if (fields->count == ADX_COLUMNS_MAX)
        return false;
    fields->name_starts[fields->count] = fields->name_texts.size;
    fields->value_starts[fields->count] = fields->value_texts.size;
    fields->pairs[fields->count++].use = use;
    adx_buffer_append(&fields->name_texts, name, strlen(name) + 1);
    adx_buffer_append(&fields->value_texts, value, strlen(value) + 1);
    return true;
}

void adx_fields_close(adx_fields *fields)
{
    for (size_t i = 0; i < fields->count; i++) {
        fields->pairs[i].name = fields->names[i] = (char *)fields->name_texts.bytes + fields->name_starts[i];
        fields->pairs[i].value = (char *)fields->value_texts.bytes + fields->value_starts[i];
    }
}

const char *adx_fields_value(const adx_fields *fields, const char *name)
{
    for (size_t i = 0; i < fields->count; i++)
        if (strcmp(fields->names[i], name) == 0)
            return fields->pairs[i].value;
    return NULL;
}

void adx_fields_free(adx_fields *fields)
{
    adx_buffer_free(&fields->name_texts);
    adx_buffer_free(&fields->value_texts);
}

void adx_report_take_pairs(adx_report *report, adx_pair *pairs, size_t count, const adx_columns *columns)
{
    const int *at = columns->at;
    for (int role = 0; role < ADX_ROLES; role++)
        if (at[role] >= 0)
            pairs[at[role]].use = role == ADX_TIME ? ADX_ON_REQUEST : ADX_NOT_SENT;
    if (columns->date >= 0)
        pairs[columns->date].use = ADX_ON_REQUEST;
    if (at[ADX_ID] >= 0) {
        const char *name = pairs[at[ADX_ID]].name;
        report->id = pairs[at[ADX_ID]].value;
        report->id_is_row_number = false;
        report->id_is_mmsi = strcasecmp(name, "mmsi") == 0;
        report->id_is_global = report->id_is_mmsi || strcasecmp(name, "icao24") == 0 || strcmp(name, "hex") == 0;
    }
    if (at[ADX_CATEGORY] >= 0)
        report->categories = pairs[at[ADX_CATEGORY]].value;
    report->pairs = pairs;
    report->pair_count = count;
}

adx_reading adx_report_read_time(adx_report *report, const adx_feed *feed, const char *name, const char *text,
                                 adx_date_order *order)
{
    const double days_max = 1e6;
    adx_time_unit unit = (adx_time_unit)adx_feed_options_of(feed)->time_unit;
    double days;
    if (unit == ADX_IN_DAYS && adx_parse_number(text, ',', &days) == ADX_READ && fabs(days) < days_max) {
        report->time_ms = days > 0 ? adx_source_local_time(feed->batch.source, feed->batch.carrier != ADX_IN_FILE,
                                                           adx_day_number_ms(days))
                                   : 0;
        return ADX_READ;
    }
    report->day_number = unit == ADX_ANY_TIME_UNIT ? adx_day_number(text) : 0;
    report->is_called_date = report->day_number > 0 && strcasestr(name, "date");
    adx_reading reading = adx_feed_parse_time(feed, text, order, &report->time_ms);
    if (reading == ADX_UNREADABLE)
        report->time_ms = ADX_NO_TIME;
    return reading;
}

static const char *value_at(const adx_fields *fields, int column)
{
    return column >= 0 ? fields->pairs[column].value : "";
}

/* The order of two numbers in one field is the user's, that of the field's name, or the only one that fits. */
static bool take_pair(adx_feed *feed, const adx_fields *fields, const adx_columns *columns, adx_report *report)
{
    const adx_feed_options *options = adx_feed_options_of(feed);
    int8_t *shown = &feed->batch.source->notes.lat_first;
    const adx_pair *field = &fields->pairs[columns->at[ADX_POSITION]];
    double pair[2];
    bool is_wkt;
    if (!adx_parse_pair(field->value, pair, &is_wkt)) {
        adx_feed_skip(feed, report->id, "%s \"%.60s\" is not one position", field->name, field->value);
        return false;
    }
    if ((fabs(pair[0]) > 90) != (fabs(pair[1]) > 90) && *shown == 0)
        *shown = fabs(pair[1]) > 90 ? 1 : -1;
    bool is_lat_first = *shown > 0;
    if (is_wkt || (options->space == AIRDEX_PLANE && !options->position_order))
        is_lat_first = false;
    else if (options->position_order || columns->lat_first >= 0)
        is_lat_first = options->position_order ? options->position_order == 2 : columns->lat_first;
    else if (*shown == 0)
        adx_feed_fail(
            feed,
            "\"%s\" could have the latitude or the longitude first; choose with --position-order lat,lon or lon,lat",
            field->name);
    report->x = pair[is_lat_first];
    report->y = pair[!is_lat_first];
    report->space = AIRDEX_ANY_SPACE;
    return !feed->failed;
}

static bool take_number(adx_feed *feed, const adx_pair *field, const adx_report *report, double *number)
{
    char mark = adx_feed_options_of(feed)->decimal_mark == 1 ? '.' : ',';
    if (adx_parse_number(field->value, mark, number) == ADX_READ)
        return true;
    adx_feed_skip(feed, report->id, "%s \"%.60s\" is not a number", field->name, field->value);
    return false;
}

static bool take_position(adx_feed *feed, const adx_fields *fields, const adx_columns *columns, adx_report *report)
{
    const int *at = columns->at;
    bool is_globe = at[ADX_LON] >= 0;
    int first = at[is_globe ? ADX_LON : ADX_X];
    int second = at[is_globe ? ADX_LAT : ADX_Y];
    if (at[ADX_POSITION] >= 0)
        first = second = at[ADX_POSITION];
    report->lacks_position = !*value_at(fields, first) || !*value_at(fields, second);
    if (report->lacks_position)
        return true;
    if (at[ADX_POSITION] >= 0)
        return take_pair(feed, fields, columns, report);
    report->space = is_globe ? AIRDEX_GLOBE : AIRDEX_PLANE;
    return take_number(feed, &fields->pairs[first], report, &report->x) &&
           take_number(feed, &fields->pairs[second], report, &report->y);
}

/* A member such as `t` may mean something else, so a time that cannot be read leaves its report undated. */
static void take_time(adx_feed *feed, const adx_pair *field, adx_report *report)
{
    adx_date_order order = (adx_date_order)adx_feed_options_of(feed)->date_order;
    adx_reading reading = adx_report_read_time(report, feed, field->name, field->value, &order);
    if (reading == ADX_AMBIGUOUS)
        adx_feed_fail(feed, "\"%.60s\" could have the day or the month first; choose with --date-order dmy or mdy",
                      field->value);
    else if (reading == ADX_UNREADABLE && *field->value)
        adx_feed_remark(feed, ADX_REMARK_BAD_TIME,
                        "%s %zu: %s \"%.60s\" is not a time, so such reports count as undated; --time-column names "
                        "another column, or none",
                        feed->line ? "line" : "report", feed->line ? feed->line : feed->batch.reports + 1, field->name,
                        field->value);
}

void adx_feed_take_fields(adx_feed *feed, adx_fields *fields, const adx_columns *columns, adx_report *report,
                          const char *other_id)
{
    const char *id_column = adx_feed_options_of(feed)->columns[ADX_ID];
    adx_report_take_pairs(report, fields->pairs, fields->count, columns);
    if (id_column && columns->at[ADX_ID] < 0 && !report->deleted) {
        adx_feed_skip(feed, NULL, "it has no \"%s\", which --id-column names", id_column);
        return;
    }
    if (adx_columns_have_position(columns) && !take_position(feed, fields, columns, report))
        return;
    if (columns->at[ADX_TIME] >= 0)
        take_time(feed, &fields->pairs[columns->at[ADX_TIME]], report);
    if (!report->lacks_position && !report->deleted)
        adx_feed_log_columns(feed, fields->names, columns, other_id);
    if (!feed->failed)
        adx_feed_report(feed, report);
}

void adx_feed_take_known_fields(adx_feed *feed, adx_fields *fields, adx_report *report, const char *other_id)
{
    adx_columns columns;
    adx_fields_close(fields);
    adx_columns_choose(fields->names, fields->count, adx_feed_options_of(feed)->columns, &columns);
    adx_feed_take_fields(feed, fields, &columns, report, other_id);
}
