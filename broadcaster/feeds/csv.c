/* CSV and TSV feeds. */
#include "platform/text/csv.h"
#include "broadcaster/feeds/csv_ids.h"
#include "broadcaster/feeds/fields.h"
#include "broadcaster/feeds/reader.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { TITLES_MAX = 100 };

typedef struct {
    adx_csv csv;
    adx_feed *feed;
    adx_columns columns;
    adx_fault fault;
    bool sound, headed;
    char *names[ADX_COLUMNS_MAX];
    size_t name_count;
    adx_date_order date_order;
    int lat_first;
    char mark;
} csv_feed;

static const char *row_id(const csv_feed *f)
{
    return f->columns.at[ADX_ID] >= 0 ? adx_csv_field(&f->csv, f->columns.at[ADX_ID]) : NULL;
}

static bool accept_header(void *context, const adx_csv *csv)
{
    csv_feed *f = context;
    f->sound = adx_columns_find(csv->fields, csv->count, adx_feed_options_of(f->feed)->columns, &f->columns, &f->fault);
    return adx_columns_have_position(&f->columns);
}

static void fail_without_header(csv_feed *f)
{
    char names[240] = "";
    for (size_t i = 0; i < f->csv.count; i++)
        snprintf(names + strlen(names), sizeof names - strlen(names), "%s\"%.30s\"", i ? ", " : "", f->csv.fields[i]);
    accept_header(f, &f->csv);
    if (f->csv.flaw)
        adx_feed_fail(f->feed, "%s", f->csv.flaw);
    else if (f->csv.count > 0 && (strcmp(f->csv.fields[0], "MSG") == 0 || strstr(f->csv.fields[0], "!AIVDM")))
        adx_feed_fail(f->feed, "it looks like a receiver's log that has been changed, as by a spreadsheet; give the "
                               "lines as the receiver wrote them");
    else if (f->csv.count < 2 && !adx_feed_options_of(f->feed)->columns[ADX_POSITION] && !f->feed->is_piecewise)
        adx_feed_fail(f->feed,
                      "it begins with %s, and is in no format that is known; --help lists them. If it is a table of "
                      "one column, name that with --position-column",
                      names);
    else if (!f->sound)
        adx_feed_fail(f->feed, "%s; there are %s", f->fault.text, names);
    else
        adx_feed_fail(f->feed,
                      "no header names the position among %s; add a header, or use --lon-column and --lat-column, or "
                      "--x-column and --y-column, or --position-column for both in one field",
                      names);
}

/* Every attribute needs a name of its own. */
static void copy_names(csv_feed *f)
{
    for (; f->name_count < f->csv.count; f->name_count++) {
        const char *given = f->csv.fields[f->name_count];
        char name[320];
        bool taken = !*given;
        for (size_t i = 0; i < f->name_count; i++)
            taken = taken || strcmp(f->names[i], given) == 0;
        snprintf(name, sizeof name, "%.255s_%zu", *given ? given : "column", f->name_count + 1);
        f->names[f->name_count] = adx_copy_text(taken ? name : given);
    }
}

static void check_kept(csv_feed *f, const char *keep)
{
    char *copy = adx_copy_text(keep);
    char *list = copy;
    for (const char *item; (item = adx_next_item(&list));) {
        bool found = !*item;
        for (size_t i = 0; i < f->name_count; i++)
            found = found || adx_same_name(f->names[i], item);
        if (!found)
            adx_feed_fail(f->feed, "there is no column \"%s\", which --keep names", item);
    }
    free(copy);
}

static void take_header(csv_feed *f)
{
    const adx_feed_options *options = adx_feed_options_of(f->feed);
    f->headed = true;
    copy_names(f);
    if (f->sound && f->columns.at[ADX_ID] < 0 && !options->columns[ADX_ID] && f->feed->batch.carrier == ADX_IN_FILE)
        f->columns.at[ADX_ID] = adx_csv_find_id_by_values(&f->csv, &f->columns);
    f->date_order = (adx_date_order)options->date_order;
    f->lat_first = options->position_order          ? (int)options->position_order - 1
                   : options->space == AIRDEX_PLANE ? 0
                                                    : f->columns.lat_first;
    bool commas = f->csv.delimiter == ';' || f->columns.at[ADX_LON] >= 0;
    f->mark = (char)(options->decimal_mark ? " .,"[options->decimal_mark] : commas ? ',' : 0);
    if (!f->sound)
        adx_feed_fail(f->feed, "%s", f->fault.text);
    else if (options->keep)
        check_kept(f, options->keep);
    if (!f->feed->failed)
        adx_feed_log_columns(f->feed, f->names, &f->columns, NULL);
}

/* Lets `shows` see the rows after the one at hand, until it returns true. */
static bool look_ahead(csv_feed *f, bool (*shows)(csv_feed *f, const adx_csv *row))
{
    adx_csv *ahead = adx_alloc(1, sizeof *ahead);
    *ahead = (adx_csv){.at = f->csv.at, .width = f->csv.width, .delimiter = f->csv.delimiter};
    bool shown = false;
    while (!shown && adx_csv_next(ahead))
        shown = ahead->count <= ahead->width && shows(f, ahead);
    adx_buffer_free(&ahead->text);
    free(ahead);
    return shown;
}

static adx_reading read_time(csv_feed *f, const adx_csv *row, adx_report *report)
{
    const char *time = adx_csv_field(row, f->columns.at[ADX_TIME]);
    char both[160];
    if (f->columns.date >= 0 && strchr(time, ':') && (size_t)(strchr(time, ':') - time) <= 2) {
        snprintf(both, sizeof both, "%.70s %.70s", adx_csv_field(row, f->columns.date), time);
        time = both;
    }
    return adx_report_read_time(report, f->feed, f->names[f->columns.at[ADX_TIME]], time, &f->date_order);
}

static bool shows_date_order(csv_feed *f, const adx_csv *row)
{
    read_time(f, row, &(adx_report){0});
    return f->date_order != ADX_ANY_ORDER;
}

static bool shows_another_day(csv_feed *f, const adx_csv *row)
{
    enum { DAY_MS = 86400000 };
    adx_report reports[2];
    return read_time(f, row, &reports[0]) != ADX_UNREADABLE && read_time(f, &f->csv, &reports[1]) != ADX_UNREADABLE &&
           reports[0].time_ms / DAY_MS != reports[1].time_ms / DAY_MS;
}

static bool take_time(csv_feed *f, adx_report *report)
{
    const char *text = adx_csv_field(&f->csv, f->columns.at[ADX_TIME]);
    adx_reading reading = read_time(f, &f->csv, report);
    if (reading == ADX_AMBIGUOUS && look_ahead(f, shows_date_order))
        reading = read_time(f, &f->csv, report);
    if (reading == ADX_AMBIGUOUS) {
        /* Within one day, either reading puts the reports in the same order. */
        if (f->feed->batch.carrier != ADX_IN_FILE || f->feed->host->options.begin || look_ahead(f, shows_another_day)) {
            adx_feed_fail(f->feed,
                          "\"%.60s\" could have the day or the month first; choose with --date-order dmy or mdy", text);
            return false;
        }
        if (!f->feed->terse)
            adx_log(
                "%s:%zu: \"%.60s\" could have the day or the month first, and is the only date; taking the day first, "
                "unless --date-order mdy says otherwise",
                f->feed->batch.source->name, f->feed->line, text);
        f->date_order = ADX_DAY_FIRST;
    }
    if (reading == ADX_UNREADABLE)
        adx_feed_skip(f->feed, row_id(f), "%s \"%.60s\" is not a time", f->names[f->columns.at[ADX_TIME]], text);
    return reading != ADX_UNREADABLE;
}

static bool shows_position_order(csv_feed *f, const adx_csv *row)
{
    double pair[2];
    bool wkt;
    if (adx_parse_pair(adx_csv_field(row, f->columns.at[ADX_POSITION]), pair, &wkt) &&
        (fabs(pair[0]) > 90) != (fabs(pair[1]) > 90))
        f->lat_first = fabs(pair[1]) > 90;
    return f->lat_first >= 0;
}

static bool take_pair(csv_feed *f, adx_report *report)
{
    const char *name = f->names[f->columns.at[ADX_POSITION]];
    const char *text = adx_csv_field(&f->csv, f->columns.at[ADX_POSITION]);
    double pair[2];
    bool wkt;
    if (!adx_parse_pair(text, pair, &wkt)) {
        adx_feed_skip(f->feed, row_id(f), "%s \"%.60s\" is not one position", name, text);
        return false;
    }
    if (adx_same_name(name, "xy")) {
        report->space = AIRDEX_PLANE;
        f->lat_first = 0;
    }
    if (!wkt && f->lat_first < 0 && !shows_position_order(f, &f->csv) && !look_ahead(f, shows_position_order)) {
        adx_feed_fail(
            f->feed,
            "\"%.60s\" could have the latitude or the longitude first; choose with --position-order lat,lon or lon,lat",
            text);
        return false;
    }
    bool swapped = !wkt && f->lat_first > 0;
    report->x = pair[swapped];
    report->y = pair[!swapped];
    return true;
}

static bool shows_mark(csv_feed *f, const adx_csv *row)
{
    for (int role = ADX_X; role <= ADX_Y; role++) {
        const char *text = adx_csv_field(row, f->columns.at[role]);
        double number;
        if (strpbrk(text, ".,") && adx_parse_number(text, 0, &number) == ADX_READ)
            f->mark = strrchr(text, '.') || strchr(text, ',') != strrchr(text, ',') ? '.' : ',';
    }
    return f->mark != 0;
}

/* Whether a number is written as 1.250 is, which where decimals have a comma means 1250. */
static bool may_be_grouped(const char *text)
{
    const char *digits = text + (*text == '-');
    size_t leading = strspn(digits, "0123456789");
    const char *point = digits + leading;
    return leading >= 1 && leading <= 3 && *digits != '0' && *point == '.' && strlen(point) == 4 &&
           strspn(point + 1, "0123456789") == 3;
}

/* Degrees are never thousands, but metres in a file with semicolons may be. */
static void settle_point(csv_feed *f, const char *text, double *number)
{
    if (f->columns.at[ADX_LON] >= 0 || f->mark != ',' || !may_be_grouped(text))
        return;
    if (adx_feed_options_of(f->feed)->decimal_mark)
        *number = round(*number * 1000);
    else if (f->csv.delimiter == ';')
        adx_feed_remark(
            f->feed, ADX_REMARK_POINT,
            "warning: taking the point in \"%s\" for decimals; if it marks thousands, give --decimal-mark comma", text);
}

static bool take_number(csv_feed *f, int column, double *number)
{
    const char *text = adx_csv_field(&f->csv, column);
    adx_reading reading = adx_parse_number(text, f->mark, number);
    if (reading == ADX_AMBIGUOUS && look_ahead(f, shows_mark))
        reading = adx_parse_number(text, f->mark, number);
    if (reading == ADX_AMBIGUOUS)
        adx_feed_fail(
            f->feed,
            "the comma in \"%.60s\" could mark thousands or decimals; choose with --decimal-mark point or comma", text);
    else if (reading == ADX_UNREADABLE)
        adx_feed_skip(f->feed, row_id(f), "%s \"%.60s\" is not a number", f->names[column], text);
    else
        settle_point(f, text, number);
    return reading == ADX_READ;
}

static bool repeats_header(const csv_feed *f)
{
    size_t last = f->csv.count - 1;
    return f->csv.count == f->name_count && last > 0 && strcmp(f->csv.fields[last], f->names[last]) == 0 &&
           strcmp(f->csv.fields[last - 1], f->names[last - 1]) == 0;
}

static bool take_position(csv_feed *f, adx_report *report)
{
    const int *at = f->columns.at;
    bool is_globe = at[ADX_LON] >= 0;
    int first = at[ADX_POSITION] >= 0 ? at[ADX_POSITION] : at[is_globe ? ADX_LON : ADX_X];
    /* A line of notes below a table has one field, and is no object. */
    report->lacks_position = !*adx_csv_field(&f->csv, first) && f->csv.count > 1;
    if (report->lacks_position)
        return true;
    if (at[ADX_POSITION] >= 0)
        return take_pair(f, report);
    report->space = is_globe ? AIRDEX_GLOBE : AIRDEX_PLANE;
    return take_number(f, first, &report->x) && take_number(f, at[is_globe ? ADX_LAT : ADX_Y], &report->y);
}

static void take_row(csv_feed *f)
{
    const adx_csv *csv = &f->csv;
    const int *at = f->columns.at;
    if (csv->flaw || csv->count > csv->width) {
        if (csv->flaw)
            adx_feed_skip(f->feed, row_id(f), "%s", csv->flaw);
        else
            adx_feed_skip(f->feed, row_id(f), "%zu fields, where the header has %zu", csv->count, csv->width);
        return;
    }
    if (repeats_header(f) || (csv->count == 1 && csv->width > 1 && csv->fields[0][0] == '#'))
        return;
    adx_pair pairs[ADX_COLUMNS_MAX];
    adx_report report = {.time_ms = ADX_NO_TIME};
    if (!take_position(f, &report) || (at[ADX_TIME] >= 0 && !take_time(f, &report)))
        return;
    for (size_t i = 0; i < f->name_count; i++) {
        const char *value = adx_csv_field(csv, (int)i);
        bool is_padding = !*value && strncmp(f->names[i], "column_", 7) == 0;
        pairs[i] = (adx_pair){f->names[i], value, is_padding ? ADX_NOT_SENT : ADX_ATTRIBUTE};
    }
    adx_report_take_pairs(&report, pairs, f->name_count, &f->columns);
    if (report.id && !*report.id)
        adx_feed_skip(f->feed, row_id(f), "%s is empty", f->names[at[ADX_ID]]);
    else
        adx_feed_report(f->feed, &report);
}

typedef struct {
    size_t fields, bytes;
} row_size;

/* Many files lack their last line end, so that alone shows a cut only where the source has always had it. */
static bool is_cut_short(const csv_feed *f, row_size own, row_size least)
{
    bool is_unusual = f->feed->batch.carrier == ADX_POLLED && f->feed->batch.source->ends_its_rows;
    if (least.fields == SIZE_MAX)
        return own.fields < f->csv.width && f->feed->batch.carrier != ADX_IN_FILE;
    return own.fields < least.fields || (is_unusual && own.bytes < least.bytes);
}

static void take_rows(csv_feed *f, bool whole)
{
    adx_feed *feed = f->feed;
    row_size least = {SIZE_MAX, SIZE_MAX};
    for (const char *start = f->csv.at; !feed->failed && adx_csv_next(&f->csv); start = f->csv.at) {
        bool lacks_line_end = f->csv.at[-1] != '\n';
        row_size own = {f->csv.count, (size_t)(f->csv.at - start) - !lacks_line_end};
        feed->line = f->csv.line;
        if (whole && lacks_line_end && is_cut_short(f, own, least)) {
            feed->batch.is_cut = true;
            adx_feed_skip(feed, NULL, "the last row is cut short");
            return;
        }
        least = (row_size){ADX_MIN(least.fields, own.fields), ADX_MIN(least.bytes, own.bytes)};
        take_row(f);
    }
}

/* A message with one row is one report, like a line of a stream. */
static void take_table(csv_feed *f)
{
    adx_batch *batch = &f->feed->batch;
    const char *row_end = strchrnul(f->csv.at, '\n');
    bool ends_its_rows = strchr(f->csv.at, '\0')[-1] == '\n';
    if (batch->carrier != ADX_STREAMED || row_end[strspn(row_end, "\n")])
        adx_feed_list(f->feed, ADX_PLAIN_LIST, ADX_NO_TIME);
    if (!*f->csv.at && !ends_its_rows && batch->source->ends_its_rows)
        batch->is_cut = true;
    take_rows(f, true);
    if (!batch->is_cut)
        batch->source->ends_its_rows = ends_its_rows;
}

static void read_csv(adx_feed *feed, const char *text, size_t size)
{
    bool whole = !feed->is_piecewise;
    (void)size;
    if (!feed->reader_state)
        feed->reader_state = adx_alloc(1, sizeof(csv_feed));
    csv_feed *f = feed->reader_state;
    f->feed = feed;
    f->csv.at = text;
    f->csv.next_line = whole ? 0 : feed->line - 1;
    if (!f->headed) {
        bool found = adx_csv_find_header(&f->csv, accept_header, f);
        feed->line = whole ? f->csv.line : feed->line;
        if (found)
            take_header(f);
        else if (whole || feed->line >= TITLES_MAX)
            fail_without_header(f);
    }
    if (f->headed && whole)
        take_table(f);
    else if (f->headed)
        take_rows(f, false);
}

static void free_csv(void *state)
{
    csv_feed *csv = state;
    for (size_t i = 0; i < csv->name_count; i++)
        free(csv->names[i]);
    adx_buffer_free(&csv->csv.text);
    free(csv);
}

static bool is_any_text(const char *text, size_t size)
{
    (void)text, (void)size;
    return true;
}

const adx_reader adx_reader_csv = {"csv", ADX_BY_LINES, .recognises = is_any_text, .read = read_csv,
                                   .free_state = free_csv};
