#include "platform/text/csv.h"

#include <string.h>

enum { TITLES_MAX = 100, QUOTED_LINES_MAX = 64 };

static const char *skip_spaces(const char *at, char delimiter)
{
    while (*at == ' ' || (*at == '\t' && delimiter != '\t'))
        at++;
    return at;
}

/* Where a well-formed quoted field closes, or NULL: its quote is then part of the text. */
static const char *closing_quote(const char *at, char delimiter, unsigned lines)
{
    for (const char *start = at++; *at && at - start < ADX_LINE_MAX; at++) {
        if (*at == '\n' && --lines == 0)
            break;
        if (*at != '"' || *++at == '"')
            continue;
        char after = *skip_spaces(at, delimiter);
        return after == delimiter || after == '\n' || after == '\0' ? at - 1 : NULL;
    }
    return NULL;
}

/* Splits one row, whose quoted fields may span so many lines, and returns where it ends. */
static const char *split(adx_csv *csv, unsigned lines)
{
    size_t starts[ADX_COLUMNS_MAX];
    const char *at = csv->at;
    size_t count = 0;
    csv->text.size = 0;
    for (bool more = true; more && count < ADX_COLUMNS_MAX; at += more) {
        const char *start = skip_spaces(at, csv->delimiter);
        start += start[0] == '=' && start[1] == '"'; /* how a spreadsheet is told to keep digits as text */
        const char *close = *start == '"' ? closing_quote(start, csv->delimiter, lines) : NULL;
        starts[count++] = csv->text.size;
        for (const char *quoted = start + 1; close && quoted < close; quoted += 1 + (*quoted == '"'))
            adx_buffer_append(&csv->text, quoted, 1);
        start = at = close ? skip_spaces(close + 1, csv->delimiter) : at;
        while (*at && *at != csv->delimiter && *at != '\n')
            at++;
        memcpy(adx_buffer_extend(&csv->text, (size_t)(at - start) + 1), start, (size_t)(at - start));
        more = *at == csv->delimiter;
    }
    if (count == ADX_COLUMNS_MAX && *at && *at != '\n')
        csv->flaw = "more than 1,024 fields";
    bool empty = true;
    for (size_t i = 0; i < count; i++) {
        csv->fields[i] = adx_trim((char *)csv->text.bytes + starts[i]);
        empty = empty && !*csv->fields[i];
    }
    while (count > (empty ? 0 : csv->width) && !*csv->fields[count - 1])
        count--;
    csv->count = count;
    return strchrnul(at, '\n');
}

/* Of the lines in a text: how many there are, and how many have the delimiters of a whole row. */
static size_t count_lines(const adx_csv *csv, const char *end, size_t *full)
{
    size_t lines = 0;
    size_t delimiters = 0;
    *full = 0;
    for (const char *at = csv->at; at <= end; at++) {
        delimiters += *at == csv->delimiter;
        if (*at == '\n' || at == end) {
            *full += delimiters + 1 >= csv->width;
            delimiters = 0;
            lines++;
        }
    }
    return lines;
}

bool adx_csv_next(adx_csv *csv)
{
    do {
        if (!*csv->at)
            return false;
        const char *line_end = strchrnul(csv->at, '\n');
        const char *end = line_end;
        size_t lines = 1;
        size_t full;
        csv->count = 0;
        csv->flaw = line_end - csv->at > ADX_LINE_MAX ? "longer than the limit of 1,048,576 bytes" : NULL;
        if (!csv->flaw)
            end = split(csv, QUOTED_LINES_MAX);
        if (end != line_end)
            lines = count_lines(csv, end, &full);
        if (lines > 1 && csv->width > 0 && (full > 1 || csv->count != csv->width)) {
            end = split(csv, 1);
            lines = 1;
        }
        csv->line = csv->next_line + 1;
        csv->next_line += lines;
        csv->at = end + (*end == '\n');
    } while (csv->count == 0 && !csv->flaw);
    return true;
}

static bool read_as_header(adx_csv *csv, const char *at, size_t lines, char delimiter)
{
    csv->at = at;
    csv->next_line = lines;
    csv->delimiter = delimiter;
    csv->width = 0;
    bool read = adx_csv_next(csv);
    if (read && csv->count > 0 && csv->fields[0][0] == '#')
        csv->fields[0] = adx_trim(csv->fields[0] + 1);
    csv->width = read ? csv->count : 0;
    return read;
}

bool adx_csv_find_header(adx_csv *csv, bool (*accept)(void *context, const adx_csv *csv), void *context)
{
    struct {
        const char *at;
        size_t lines, width;
        char delimiter;
    } row = {csv->at, csv->next_line, 0, ','}, widest = row;
    for (unsigned title = 0; title < TITLES_MAX && *row.at; title++) {
        row.width = 0;
        for (const char *delimiter = ",;\t|"; *delimiter; delimiter++) {
            if (!read_as_header(csv, row.at, row.lines, *delimiter))
                continue;
            if (csv->width > row.width && accept(context, csv)) {
                row.width = csv->width;
                row.delimiter = *delimiter;
            }
            if (csv->width > widest.width) {
                widest = row;
                widest.width = csv->width;
                widest.delimiter = *delimiter;
            }
        }
        if (row.width > 0)
            return read_as_header(csv, row.at, row.lines, row.delimiter) && accept(context, csv);
        row.at = csv->at;
        row.lines = csv->next_line;
    }
    read_as_header(csv, widest.at, widest.lines, widest.delimiter);
    return false;
}

const char *adx_csv_field(const adx_csv *csv, int column)
{
    return column >= 0 && (size_t)column < csv->count ? csv->fields[column] : "";
}
