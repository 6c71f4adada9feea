/* An id comes again, but never twice at one time, and its rows lie close to each other as a track's do. A district or a
 * kind may look like that too. So the column must also be called a number, or the rows must come in snapshots. */
#include "broadcaster/feeds/csv_ids.h"

#include "index_formats/memory/names.h"
#include "platform/text/values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define NEAR_SHARE 0.05 /* Of the spread of all rows. */

enum { ROWS_READ = 20000, COLUMNS_TRIED = 64 };

typedef struct {
    double x, y;
    uint32_t time; /* Its number among the times. */
} sample;

typedef struct {
    adx_names values;
    adx_buffer latest; /* For each value, its last sample. */
    adx_buffer steps;  /* The length of each step from one row of a value to its next, as a double. */
    bool is_ruled_out;
} candidate;

static void note_row(candidate *c, const char *value, sample row)
{
    uint32_t known = c->values.count;
    uint32_t number = adx_names_add(&c->values, value, strlen(value));
    if (number == known)
        adx_buffer_extend(&c->latest, sizeof row);
    sample *latest = (sample *)(void *)c->latest.bytes + number;
    double step = hypot(row.x - latest->x, row.y - latest->y);
    c->is_ruled_out = !*value || (number < known && latest->time == row.time && step > 0);
    if (number < known)
        adx_buffer_append(&c->steps, &step, sizeof step);
    *latest = row;
}

static bool makes_tracks(const candidate *c, double spread)
{
    const double *steps = (const double *)(const void *)c->steps.bytes;
    size_t count = c->steps.size / sizeof *steps;
    size_t near = 0;
    for (size_t i = 0; i < count; i++)
        near += steps[i] <= NEAR_SHARE * spread;
    return !c->is_ruled_out && c->values.count > 1 && 2 * count >= c->values.count && 10 * near >= 9 * count;
}

static bool is_called_number(const char *name)
{
    static const char *const endings[] = {"id",    "number", "num",    "no",       "nr",          "ref",
                                          "plate", "imei",   "serial", "callsign", "registration"};
    char simple[ADX_SIMPLE_NAME_SIZE];
    size_t length = strlen(adx_simple_name(name, simple, true));
    for (size_t i = 0; i < sizeof endings / sizeof *endings; i++)
        if (length >= strlen(endings[i]) && strcmp(simple + length - strlen(endings[i]), endings[i]) == 0)
            return true;
    return false;
}

typedef struct {
    candidate candidates[COLUMNS_TRIED];
    adx_names times;
    uint32_t rows;
    double least[2], most[2];
} survey;

static void survey_row(survey *s, const adx_csv *row, const adx_columns *columns)
{
    int first = columns->at[ADX_LON] >= 0 ? ADX_LON : ADX_X;
    const char *time = adx_csv_field(row, columns->at[ADX_TIME]);
    double at[2];
    for (int axis = 0; axis < 2; axis++)
        if (adx_parse_number(adx_csv_field(row, columns->at[first + axis]), ',', &at[axis]) != ADX_READ ||
            !isfinite(at[axis]))
            return;
    for (int axis = 0; axis < 2; axis++) {
        s->least[axis] = s->rows ? fmin(s->least[axis], at[axis]) : at[axis];
        s->most[axis] = s->rows ? fmax(s->most[axis], at[axis]) : at[axis];
    }
    s->rows++;
    sample own = {at[0], at[1], adx_names_add(&s->times, time, strlen(time))};
    for (size_t i = 0; i < ADX_MIN(row->width, COLUMNS_TRIED); i++)
        if (!s->candidates[i].is_ruled_out && !adx_columns_use(columns, i))
            note_row(&s->candidates[i], adx_csv_field(row, (int)i), own);
}

int adx_csv_find_id_by_values(const adx_csv *header, const adx_columns *columns)
{
    if (columns->at[ADX_TIME] < 0 || (columns->at[ADX_LON] < 0 && columns->at[ADX_X] < 0))
        return -1;
    survey *s = adx_alloc(1, sizeof *s);
    adx_csv *row = adx_alloc(1, sizeof *row);
    *row = (adx_csv){.at = header->at, .width = header->width, .delimiter = header->delimiter};
    for (unsigned i = 0; i < ROWS_READ && adx_csv_next(row); i++)
        if (!row->flaw && row->count <= row->width)
            survey_row(s, row, columns);
    double spread = hypot(s->most[0] - s->least[0], s->most[1] - s->least[1]);
    bool has_snapshots = s->times.count > 1 && 2 * s->times.count <= s->rows;
    int best = -1;
    for (size_t i = 0; i < COLUMNS_TRIED; i++) {
        candidate *c = &s->candidates[i];
        if (best < 0 && i < header->count && s->times.count > 1 && makes_tracks(c, spread) &&
            (has_snapshots || is_called_number(header->fields[i])))
            best = (int)i;
        adx_names_free(&c->values);
        adx_buffer_free(&c->latest);
        adx_buffer_free(&c->steps);
    }
    adx_names_free(&s->times);
    adx_buffer_free(&row->text);
    free(row);
    free(s);
    return best;
}
