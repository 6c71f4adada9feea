#include "platform/text/values.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

typedef struct {
    int parts[3], widths[3], count; /* the date's numbers, as written */
    int month;                      /* if it was named */
    int hour, minute, offset_minutes;
    double second;
    char separator;
    bool clocked, has_zone, twelve_hour, afternoon;
} spelling;

static int take_digits(const char **at, int most, int *width)
{
    int value = 0;
    for (*width = 0; *width < most && isdigit((uint8_t) * *at); ++*width)
        value = value * 10 + (*(*at)++ - '0');
    return value;
}

static bool take_clock(const char **at, spelling *s)
{
    int width;
    s->hour = take_digits(at, 2, &width);
    *at += **at == ':';
    s->minute = take_digits(at, 2, &width);
    s->clocked = true;
    if (width < 2)
        return false;
    *at += **at == ':';
    s->second = take_digits(at, 2, &width);
    if (width > 0 && (**at == '.' || **at == ',')) {
        ++*at;
        int fraction = take_digits(at, 9, &width);
        s->second += fraction / pow(10, width);
    }
    return !isdigit((uint8_t) * *at);
}

static bool take_offset(const char **at, spelling *s)
{
    int sign = *(*at)++ == '-' ? -1 : 1;
    int width;
    int hours = take_digits(at, 2, &width);
    bool read = width > 0;
    *at += **at == ':';
    int minutes = take_digits(at, 2, &width);
    s->has_zone = true;
    s->offset_minutes = sign * (60 * hours + minutes);
    return read && hours <= 14 && minutes < 60;
}

static int find_word(const char *list, const char *word, size_t length)
{
    for (int i = 1; *list; i++) {
        size_t own = strcspn(list, " ");
        if ((length == own || (length >= 3 && length < own)) && strncasecmp(list, word, length) == 0)
            return i;
        list += own + (list[own] == ' ');
    }
    return 0;
}

static bool take_word(const char **at, spelling *s)
{
    static const int offsets[] = {0, 0, 0, -5, -4, -6, -5, -7, -6, -8, -7, 1, 2};
    const char *word = *at;
    while (isalpha((uint8_t) * *at))
        ++*at;
    size_t length = (size_t)(*at - word);
    int month = find_word("january february march april may june july august september october november december", word,
                          length);
    int zone = find_word("z utc gmt est edt cst cdt mst mdt pst pdt cet cest", word, length);
    int half = find_word("am pm", word, length);
    s->month = month ? month : s->month;
    s->offset_minutes = zone ? 60 * offsets[zone - 1] : s->offset_minutes;
    s->has_zone = s->has_zone || zone;
    s->twelve_hour = s->twelve_hour || half;
    s->afternoon = s->afternoon || half == 2;
    return month || zone || half ||
           find_word("t at st nd rd th monday tuesday wednesday thursday friday saturday sunday", word, length);
}

static bool take_number(const char **at, spelling *s)
{
    size_t digits = strspn(*at, "0123456789");
    if (((*at)[digits] == ':' || (s->count == 3 && digits >= 4)) && !s->clocked)
        return take_clock(at, s);
    bool compact = s->count == 0 && (digits == 8 || digits == 14);
    if (s->count == 3 || (digits > 4 && !compact))
        return false;
    do {
        s->parts[s->count] = take_digits(at, compact && s->count > 0 ? 2 : 4, &s->widths[s->count]);
    } while (++s->count < 3 && compact);
    s->separator = (char)(s->count == 1 ? **at : s->separator);
    return true;
}

static bool spell(const char *at, spelling *s)
{
    for (bool fine = true; *at;) {
        if (isdigit((uint8_t)*at))
            fine = take_number(&at, s);
        else if (isalpha((uint8_t)*at))
            fine = take_word(&at, s);
        else if (s->clocked && (*at == '+' || *at == '-'))
            fine = take_offset(&at, s);
        else
            fine = strchr(" ,./-_\xC2\xA0\xE2\x80\xAF", *at++) != NULL;
        if (!fine)
            return false;
    }
    return s->count + (s->month > 0) == 3 || (s->clocked && s->count + s->month == 0);
}

static adx_reading arrange(const spelling *s, adx_date_order *order, struct tm *date)
{
    const int *parts = s->parts;
    bool year_first = s->widths[0] == 4;
    int last = s->count - 1;
    int year = s->count == 0 ? 1970 : parts[year_first ? 0 : last];
    year += s->count > 0 && !year_first && s->widths[last] <= 2 ? (year < 70 ? 2000 : 1900) : 0;
    *date = (struct tm){.tm_year = year - 1900, .tm_mday = 1};
    if (s->count == 0)
        return ADX_READ;
    if (s->month || year_first) {
        date->tm_mon = (s->month ? s->month : parts[1]) - 1;
        date->tm_mday = parts[year_first ? last : 0];
        return ADX_READ;
    }
    if (*order == ADX_ANY_ORDER && (parts[0] > 12 || parts[1] > 12 || s->separator == '.'))
        *order = parts[1] > 12 ? ADX_MONTH_FIRST : ADX_DAY_FIRST;
    date->tm_mday = parts[*order == ADX_MONTH_FIRST];
    date->tm_mon = parts[*order != ADX_MONTH_FIRST] - 1;
    return *order == ADX_ANY_ORDER && parts[0] != parts[1] ? ADX_AMBIGUOUS : ADX_READ;
}

bool adx_epoch_time(double number, int64_t *time_ms)
{
    double size = fabs(number);
    double ms = size < 1e11 ? number * 1e3 : size < 1e14 ? number : size < 1e17 ? number / 1e3 : number / 1e6;
    *time_ms = fabs(ms) < 1e14 ? llround(ms) : ADX_NO_TIME;
    return *time_ms != ADX_NO_TIME;
}

double adx_day_number(const char *text)
{
    enum { YEAR_2000 = 36526, YEAR_2100 = 73051, DIGITS = 5 };
    double number;
    bool has_shape = strspn(text, "0123456789") == DIGITS && strchr(".,", text[DIGITS]);
    if (!has_shape || adx_parse_number(text, ',', &number) != ADX_READ)
        return 0;
    return number >= YEAR_2000 && number < YEAR_2100 ? number : 0;
}

/* A sheet writes a time with so few decimals that only its whole seconds are right. */
int64_t adx_day_number_ms(double days)
{
    enum { YEAR_1970 = 25569, DAY_S = 86400 };
    return 1000 * llround((days - YEAR_1970) * DAY_S);
}

adx_reading adx_parse_local_time(const char *text, adx_date_order *order, int64_t *time_ms, bool *is_local)
{
    *is_local = false;
    double number;
    size_t digits = strspn(text, "0123456789");
    bool compact =
        !text[digits] && (digits == 8 || digits == 14) && (!strncmp(text, "19", 2) || !strncmp(text, "20", 2));
    bool numeric = !strpbrk(text + (*text == '-'), ":/ -T") && strchr(text, '.') == strrchr(text, '.') &&
                   adx_parse_number(text, ',', &number) == ADX_READ;
    spelling s = {0};
    struct tm date;
    adx_date_order shown = *order;
    adx_reading reading = (compact || !numeric) && spell(text, &s) ? arrange(&s, &shown, &date) : ADX_UNREADABLE;
    if (reading != ADX_UNREADABLE) {
        struct tm written = date;
        time_t midnight = timegm(&date);
        int hour = s.twelve_hour ? s.hour % 12 + 12 * s.afternoon : s.hour;
        if (date.tm_mon == written.tm_mon && date.tm_mday == written.tm_mday && date.tm_year < 3000 &&
            (hour <= 24 || s.count == 0) && s.minute < 60 && s.second < 61) {
            *time_ms = ((int64_t)midnight + 60 * (int64_t)(60 * hour + s.minute - s.offset_minutes)) * 1000 +
                       llround(s.second * 1e3);
            *order = shown;
            *is_local = !s.has_zone;
            return reading;
        }
    }
    return numeric && adx_epoch_time(number, time_ms) ? ADX_READ : ADX_UNREADABLE;
}

adx_reading adx_parse_time(const char *text, adx_date_order *order, int64_t *time_ms)
{
    bool is_local;
    return adx_parse_local_time(text, order, time_ms, &is_local);
}

const char *adx_format_time(int64_t time_ms, char text[32])
{
    time_t seconds = (time_t)floor((double)time_ms / 1e3);
    struct tm date;
    if (!gmtime_r(&seconds, &date) || !strftime(text, 32, "%Y-%m-%dT%H:%M:%SZ", &date))
        text[0] = '\0';
    return text;
}
