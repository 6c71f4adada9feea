#include "broadcaster/feeds/sentences/lines.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LINES_TRIED = 8, BYTES_TRIED = 1 << 16 };

static size_t line_length(const char *line, const char *end)
{
    const char *stop = memchr(line, '\n', (size_t)(end - line));
    return (size_t)((stop ? stop : end) - line);
}

/* The copy is without the line's carriage return. False if it says nothing. */
static bool copy_line(char line[ADX_SENTENCE_MAX + 1], const char *start, size_t length)
{
    length = ADX_MIN(length, ADX_SENTENCE_MAX);
    length -= length > 0 && start[length - 1] == '\r';
    memcpy(line, start, length);
    line[length] = '\0';
    char first = line[strspn(line, " \t")];
    return first != '\0' && first != '#';
}

bool adx_some_line_passes(const char *text, size_t size, bool (*test)(char *line))
{
    char line[ADX_SENTENCE_MAX + 1];
    size = ADX_MIN(size, BYTES_TRIED);
    unsigned tried = 0;
    for (size_t at = 0, length; at < size && tried < LINES_TRIED; at += length + 1) {
        length = line_length(text + at, text + size);
        if (!copy_line(line, text + at, length))
            continue;
        if (test(line))
            return true;
        tried++;
    }
    return false;
}

void adx_take_lines(adx_feed *feed, const char *text, size_t size, void (*take)(adx_feed *feed, char *line))
{
    char line[ADX_SENTENCE_MAX + 1];
    for (size_t at = 0, length; at < size && !feed->failed; at += length + 1) {
        length = line_length(text + at, text + size);
        feed->line += !feed->is_piecewise;
        if (!copy_line(line, text + at, length))
            continue;
        if (length > ADX_SENTENCE_MAX)
            adx_feed_skip(feed, NULL, "the sentence is longer than the limit of 1,023 bytes");
        else
            take(feed, line);
    }
}

size_t adx_split_at_commas(char *line, char **parts, size_t most)
{
    size_t count = 0;
    while (line && count < most)
        parts[count++] = strsep(&line, ",");
    return count;
}

void adx_fields_print(adx_fields *fields, const char *name, adx_pair_use use, const char *format, ...)
{
    char value[64];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(value, sizeof value, format, arguments);
    va_end(arguments);
    adx_fields_add(fields, name, value, use);
}
