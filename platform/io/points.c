#include "platform/io/points.h"

#include "platform/io/file.h"
#include "platform/text/columns.h"
#include "platform/text/csv.h"
#include "platform/text/values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FILE_MAX = 256 << 20 };

typedef struct {
    size_t width;
    int at[4];
    adx_points_space space;
    bool headless, wants_times;
    int time_at;
} shape;

/* A spreadsheet's errors, such as #REF! and #N/A, begin alike. */
static bool is_comment(const char *field)
{
    return field[0] == '#' && (field[1] == '\0' || field[strspn(field, "#ABCDEFGHIJKLMNOPQRSTUVWXYZ/0!?")] != '\0');
}

static bool is_numbers(const adx_csv *csv, size_t width)
{
    double number;
    size_t count = 0;
    while (count < csv->count && adx_parse_number(csv->fields[count], ',', &number) == ADX_READ)
        count++;
    return count >= width && (width == 4 || csv->count == width);
}

static bool name_edges(const adx_csv *csv, shape *s)
{
    static const char *const names[4][8] = {{"w", "west", "x0", "xmin", "minx", "minlon", "lonmin", "left"},
                                            {"s", "south", "y0", "ymin", "miny", "minlat", "latmin", "bottom"},
                                            {"e", "east", "x1", "xmax", "maxx", "maxlon", "lonmax", "right"},
                                            {"n", "north", "y1", "ymax", "maxy", "maxlat", "latmax", "top"}};
    unsigned found = 0;
    for (size_t column = 0; column < csv->count; column++) {
        for (unsigned i = 0; i < 32; i++) {
            if (adx_same_name(csv->fields[column], names[i / 8][i % 8])) {
                s->at[i / 8] = (int)column;
                found |= 1U << i / 8;
            }
        }
    }
    return found == 15;
}

static bool accept_header(void *context, const adx_csv *csv)
{
    shape *s = context;
    adx_columns columns;
    adx_fault fault;
    *s = (shape){s->width, {0, 1, 2, 3}, ADX_POINTS_UNNAMED, is_numbers(csv, s->width), s->wants_times, -1};
    if (s->headless || s->width == 4)
        return s->headless || name_edges(csv, s);
    adx_columns_find(csv->fields, csv->count, (const char *[ADX_ROLES]){0}, &columns, &fault);
    s->space = columns.at[ADX_LON] >= 0 ? ADX_POINTS_ON_GLOBE : ADX_POINTS_ON_PLANE;
    s->at[0] = columns.at[s->space == ADX_POINTS_ON_GLOBE ? ADX_LON : ADX_X];
    s->at[1] = columns.at[s->space == ADX_POINTS_ON_GLOBE ? ADX_LAT : ADX_Y];
    s->time_at = s->wants_times ? columns.at[ADX_TIME] : -1;
    return s->at[0] >= 0;
}

static bool read_row(const adx_csv *csv, const shape *s, double *numbers, adx_fault *fault)
{
    if (csv->flaw || csv->count > csv->width)
        return adx_fault_set(fault, "%s", csv->flaw ? csv->flaw : "more fields than the first row has");
    for (size_t i = 0; i < s->width; i++) {
        const char *field = adx_csv_field(csv, s->at[i]);
        char mark = csv->delimiter == ';' || s->space == ADX_POINTS_ON_GLOBE ? ',' : 0;
        if (adx_parse_number(field, mark, &numbers[i]) != ADX_READ || !isfinite(numbers[i]))
            return adx_fault_set(fault, "\"%.60s\" is not a plain number", field);
    }
    if (s->space == ADX_POINTS_ON_GLOBE && (fabs(numbers[0]) > 180 || fabs(numbers[1]) > 90))
        return adx_fault_set(fault, "%g, %g is not on the globe", numbers[0], numbers[1]);
    return true;
}

static bool read_time(const char *field, adx_points *points, size_t *capacity, adx_fault *fault)
{
    adx_date_order order = 0;
    size_t row = points->rows - 1;
    points->times_ms = adx_grow(points->times_ms, row, capacity, sizeof *points->times_ms);
    if (adx_parse_time(field, &order, &points->times_ms[row]) != ADX_READ)
        return adx_fault_set(fault, "\"%.60s\" is not a time such as 2020-06-30T00:15:00Z", field);
    if (row > 0 && points->times_ms[row] < points->times_ms[row - 1])
        return adx_fault_set(fault, "%.60s is before the time of the row above", field);
    return true;
}

static bool read_rows(const char *path, adx_csv *csv, shape *s, size_t most, adx_points *points, adx_fault *fault)
{
    size_t capacity = 0;
    size_t time_capacity = 0;
    if (!adx_csv_find_header(csv, accept_header, s))
        return (s->width == 4 && csv->width == 0) ||
               adx_fault_set(fault, "%s: expected rows of %s", path, s->width == 4 ? "W,S,E,N" : "lon,lat or x,y");
    points->space = s->space;
    for (bool more = s->headless || adx_csv_next(csv); more; more = adx_csv_next(csv)) {
        if (csv->count > 0 && is_comment(csv->fields[0]))
            continue;
        if (points->rows == most)
            return adx_fault_set(fault, "%s:%zu: more rows than the limit of %zu", path, csv->line, most);
        points->numbers = adx_grow(points->numbers, points->rows, &capacity, s->width * sizeof(double));
        if (!read_row(csv, s, points->numbers + s->width * points->rows++, fault) ||
            (s->time_at >= 0 && !read_time(adx_csv_field(csv, s->time_at), points, &time_capacity, fault)))
            return adx_fault_set(fault, "%s:%zu: %s", path, csv->line, fault->text);
    }
    return s->width == 4 || points->rows > 0 || adx_fault_set(fault, "%s: there is no row after the header", path);
}

static bool read_file(const char *path, shape wanted, size_t most, adx_points *points, adx_fault *fault)
{
    adx_buffer text = {0};
    const char *guessed;
    *points = (adx_points){0};
    bool read = adx_file_read(path, &text, FILE_MAX, fault) && adx_text_decode(&text, NULL, &guessed, fault);
    adx_csv csv = {.at = (const char *)text.bytes};
    read = read && read_rows(path, &csv, &wanted, most, points, fault);
    adx_buffer_free(&csv.text);
    adx_buffer_free(&text);
    if (!read) {
        free(points->numbers);
        free(points->times_ms);
    }
    return read;
}

bool adx_track_read(const char *path, bool wants_times, adx_points *track, adx_fault *fault)
{
    return read_file(path, (shape){.width = 2, .wants_times = wants_times}, SIZE_MAX, track, fault);
}

bool adx_box_list_read(const char *path, size_t most, adx_points *boxes, adx_fault *fault)
{
    return read_file(path, (shape){.width = 4}, most, boxes, fault);
}
