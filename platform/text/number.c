#include "platform/text/values.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { TEXT_MAX = 96 };

/* The common case, exactly as strtod would give it: up to 15 digits round a point. */
static bool parse_plain(const char *text, double *number)
{
    static const double powers[] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    const char *at = text + (*text == '-');
    const char *point = NULL;
    uint64_t digits = 0;
    unsigned count = 0;
    for (; count <= 15 && (isdigit((uint8_t)*at) || (*at == '.' && !point)); at++) {
        if (*at == '.') {
            point = at;
        } else {
            digits = digits * 10 + (uint64_t)(*at - '0');
            count++;
        }
    }
    if (*at || count == 0 || count > 15)
        return false;
    *number = (*text == '-' ? -1 : 1) * (double)digits / powers[point ? at - point - 1 : 0];
    return true;
}

static bool skip(const char **at, const char *word)
{
    bool found = strncasecmp(*at, word, strlen(word)) == 0;
    *at += found ? strlen(word) : 0;
    return found;
}

static bool is_group(const char *digits)
{
    return strspn(digits, "0123456789") == 3;
}

/* Which of . and , is the decimal mark in a number that holds a comma; 0 if either could be. */
static char find_mark(const char *text, char mark)
{
    const char *comma = strrchr(text, ',');
    const char *point = strrchr(text, '.');
    const char *digits = text + strcspn(text, "0123456789");
    if (point)
        return point > comma ? '.' : ',';
    if (comma != strchr(text, ','))
        return is_group(comma + 1) ? '.' : ',';
    return is_group(comma + 1) && comma - digits <= 3 && *digits != '0' ? mark : ',';
}

/* Leaves digits, signs and a point, with a colon between degrees, minutes and seconds. */
static bool simplify(const char *at, char mark, char *out, double *sign)
{
    const char *start = out;
    while (*at) {
        bool after_digit = out > start && isdigit((uint8_t)out[-1]);
        const char *next = at;
        if (skip(&next, "\xC2\xA0") || skip(&next, "\xE2\x80\xAF") || skip(&next, " ") || skip(&next, "'") ||
            skip(&next, "\xE2\x80\x99") || skip(&next, mark == ',' ? "." : ",")) {
            bool minutes = *at == '\'' && memchr(start, ':', (size_t)(out - start));
            if (minutes)
                *out++ = ':';
            else if (after_digit && !is_group(next) && (isdigit((uint8_t)*next) || *at == '.' || *at == ','))
                return false;
        } else if (skip(&next, "\xC2\xB0") || skip(&next, "\xE2\x80\xB2") || skip(&next, "\xE2\x80\xB3") ||
                   skip(&next, "\"")) {
            *out++ = ':';
        } else if (skip(&next, "\xE2\x88\x92") || skip(&next, "\xE2\x80\x93")) {
            *out++ = '-';
        } else if (strchr("NSEWnsew", *at) && (at[1] == '\0' || (out == start && !isalpha((uint8_t)at[1])))) {
            *sign = strchr("SWsw", *next++) ? -1 : 1;
        } else {
            *out++ = (char)(*next++ == mark ? '.' : *at);
        }
        at = next;
    }
    *out = '\0';
    return true;
}

adx_reading adx_parse_number(const char *text, char mark, double *number)
{
    bool grouped = mark == ',' && strchr(text, '.') && strchr(text, '.') != strrchr(text, '.');
    if (parse_plain(text, number))
        return ADX_READ;
    char simple[TEXT_MAX];
    double sign = 1;
    mark = (char)(strchr(text, ',') ? find_mark(text, mark) : grouped ? ',' : '.');
    if (!mark)
        return ADX_AMBIGUOUS;
    if (strlen(text) >= TEXT_MAX || strpbrk(text, "xX") || !simplify(text, mark, simple, &sign))
        return ADX_UNREADABLE;
    char *end;
    *number = strtod(simple, &end);
    if (end == simple)
        return ADX_UNREADABLE;
    for (unsigned parts = 60; *end == ':' && *++end && parts <= 3600; parts *= 60)
        *number += (simple[0] == '-' ? -1 : 1) * strtod(end, &end) / parts;
    *number *= sign;
    return *end ? ADX_UNREADABLE : ADX_READ;
}

bool adx_parse_pair(const char *text, double pair[2], bool *wkt)
{
    char copy[2 * TEXT_MAX];
    if (skip(&text, "SRID=") && strchr(text, ';'))
        text = strchr(text, ';') + 1;
    *wkt = skip(&text, "POINT");
    text += strspn(text, *wkt ? " ZMzm(" : " ([");
    size_t length = strcspn(text, ")]");
    /* A list of points goes on after the first one's bracket. */
    if (length >= sizeof copy || strpbrk(text + length, "0123456789"))
        return false;
    memcpy(copy, text, length);
    copy[length] = '\0';
    char *split = strchr(copy, ';') ? strchr(copy, ';') : strstr(copy, ", ") ? strstr(copy, ", ") : strchr(copy, ' ');
    split = split ? split : strchr(copy, ',');
    if (!split)
        return false;
    *split++ = '\0';
    split += strspn(split, " ");
    if (*wkt)
        split[strcspn(split, " ")] = '\0';
    return adx_parse_number(copy, ',', &pair[0]) == ADX_READ && adx_parse_number(split, ',', &pair[1]) == ADX_READ;
}

bool adx_parse_box(const char *text, double edges[4])
{
    for (unsigned i = 0; i < 4; i++) {
        char *end;
        edges[i] = strtod(text, &end);
        if (end == text || !(edges[i] > -1e15 && edges[i] < 1e15))
            return false;
        end += strspn(end, " ");
        if (*end != (i < 3 ? ',' : '\0'))
            return false;
        text = end + 1;
    }
    return true;
}
