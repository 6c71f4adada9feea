#include "broadcaster/feeds/json_text.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define RECORD_SEPARATOR '\x1E'

static bool is_one_of(char c, const char *set)
{
    return c != '\0' && strchr(set, c);
}

/* An object that opens at the margin, where no value may follow, shows that the piece before was cut short. */
static bool begins_another(const adx_json_splitter *s, char c)
{
    bool is_in_object = s->objects & 1;
    bool expects_value = is_in_object ? s->last == ':' && s->lines > 1 : is_one_of(s->last, "[,");
    return s->depth > 0 && (c == RECORD_SEPARATOR || (c == '{' && s->is_at_margin && !expects_value));
}

/* Returns whether the character ends the piece. */
static bool take_character(adx_json_splitter *s, char c)
{
    s->is_at_margin = c == '\n';
    s->lines += c == '\n';
    if (s->is_quoted || s->is_other_line) {
        s->is_quoted = s->is_quoted && (c != '"' || s->is_escaped);
        s->is_escaped = c == '\\' && !s->is_escaped;
        return c == '\n';
    }
    if (isspace((uint8_t)c) || c == RECORD_SEPARATOR || (s->depth == 0 && (uint8_t)c >= 0xBB))
        return c == '\n' && s->depth == 0;
    s->last = c;
    s->is_quoted = c == '"';
    if (c == '{' || c == '[') {
        s->objects = s->objects << 1 | (c == '{');
        s->deepest = ADX_MAX(s->deepest, s->depth + 1);
        s->depth++;
    } else if (s->depth == 0) {
        s->is_other_line = true;
    } else if (c == '}' || c == ']') {
        s->objects >>= 1;
        return --s->depth == 0;
    }
    return false;
}

size_t adx_json_split(adx_json_splitter *splitter, const char *bytes, size_t size, bool *has_ended)
{
    *has_ended = true;
    for (size_t at = 0; at < size; at++) {
        if (begins_another(splitter, bytes[at]))
            return at;
        if (take_character(splitter, bytes[at]))
            return at + 1;
    }
    *has_ended = false;
    return size;
}

size_t adx_json_lead(const char *text, size_t size)
{
    size_t at = 0;
    while (at < size) {
        bool is_comment = text[at] == '#' || (text[at] == '/' && at + 1 < size && text[at + 1] == '/');
        const char *end = is_comment ? memchr(text + at, '\n', size - at) : text + at;
        if (!is_comment && !isspace((uint8_t)text[at]) && text[at] != RECORD_SEPARATOR)
            break;
        at = end ? (size_t)(end - text) + 1 : size;
    }
    return at;
}

bool adx_starts_as_json(const char *text, size_t size)
{
    size_t at = adx_json_lead(text, size);
    if (at == size || !is_one_of(text[at], "{["))
        return false;
    size_t next = at + 1 + adx_json_lead(text + at + 1, size - at - 1);
    return text[at] == '{' || next == size || is_one_of(text[next], "{[]");
}

/* 0xD8 or 0xDC if the text starts with the escape of the first or the second half of a pair; or else 0. */
static long surrogate_half(const char *text, size_t size)
{
    if (size < 6 || text[0] != '\\' || text[1] != 'u')
        return 0;
    long high = strtol((char[]){text[2], text[3], '\0'}, NULL, 16) & 0xFC;
    return high == 0xD8 || high == 0xDC ? high : 0;
}

/* These two append a token, and return its length in the text. */
static size_t mend_string(const char *text, size_t size, adx_buffer *out)
{
    size_t at = 1;
    adx_buffer_append(out, text, 1);
    while (at < size && text[at] != '"') {
        long half = surrogate_half(text + at, size - at);
        bool is_pair = half == 0xD8 && surrogate_half(text + at + 6, size - at - 6) == 0xDC;
        size_t length = ADX_MIN(text[at] == '\\' ? 2U : 1U, size - at);
        if (half)
            length = is_pair ? 12 : 6;
        adx_buffer_append(out, half && !is_pair ? "\\uFFFD" : text + at, length);
        at += length;
    }
    adx_buffer_append(out, "\"", at < size);
    return at + 1;
}

static size_t mend_word(const char *text, size_t size, adx_buffer *out)
{
    size_t length = 0;
    char word[40] = "";
    while (length < size && (isalnum((uint8_t)text[length]) || is_one_of(text[length], "+-.")))
        length++;
    memcpy(word, text, ADX_MIN(length, sizeof word - 1));
    const char *unsigned_word = word + is_one_of(*word, "+-");
    errno = 0;
    (void)strtoll(word, NULL, 10);
    bool is_long = errno == ERANGE;
    if (strcasecmp(unsigned_word, "nan") == 0 || strcasecmp(unsigned_word, "infinity") == 0 ||
        strcasecmp(unsigned_word, "inf") == 0) {
        adx_buffer_append(out, "null", 4);
        return length;
    }
    adx_buffer_append(out, "\"", is_long);
    adx_buffer_append(out, text, ADX_MAX(length, 1));
    adx_buffer_append(out, "\"", is_long);
    return ADX_MAX(length, 1);
}

void adx_json_mend(const char *text, size_t size, adx_buffer *out)
{
    for (size_t at = 0; at < size;)
        at += text[at] == '"' ? mend_string(text + at, size - at, out) : mend_word(text + at, size - at, out);
}
