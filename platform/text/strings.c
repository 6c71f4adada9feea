#include "platform/text/strings.h"

#include <ctype.h>
#include <string.h>

const char adx_no_column[] = "none";

size_t adx_utf8_length(const char *text, size_t size)
{
    const uint8_t *bytes = (const uint8_t *)text;
    if (size == 0 || bytes[0] < 0x80)
        return size > 0;
    size_t length = bytes[0] < 0xC2 ? 0 : bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : bytes[0] < 0xF5 ? 4 : 0;
    uint32_t code = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if (i >= size || (bytes[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3F);
    }
    bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
    return overlong || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000) ? 0 : length;
}

void adx_append_utf8(adx_buffer *out, const char *text, size_t size)
{
    size_t done = 0;
    for (size_t at = 0; at < size;) {
        size_t length = (signed char)text[at] > 0 ? 1 : text[at] ? adx_utf8_length(text + at, size - at) : 0;
        if (length == 0) {
            adx_buffer_append(out, text + done, at - done);
            adx_buffer_append(out, ADX_REPLACEMENT, 3);
            done = ++at;
        }
        at += length;
    }
    adx_buffer_append(out, text + done, size - done);
}

static size_t space_at(const char *text)
{
    if ((uint8_t)*text < 0x80)
        return *text == ' ' || *text == '\t' || *text == '\r' || *text == '\n';
    static const char *const wide[] = {"\xC2\xA0", "\xE2\x80\x8B", "\xE2\x80\xAF", "\xEF\xBB\xBF"};
    for (size_t i = 0; i < sizeof wide / sizeof *wide; i++)
        if (strncmp(text, wide[i], strlen(wide[i])) == 0)
            return strlen(wide[i]);
    return 0;
}

char *adx_trim(char *text)
{
    while (space_at(text))
        text += space_at(text);
    char *end = text;
    for (char *at = text; *at;) {
        size_t space = space_at(at);
        at += space ? space : 1;
        end = space ? end : at;
    }
    *end = '\0';
    return text;
}

char *adx_next_item(char **list)
{
    char *item = strsep(list, ",");
    return item ? adx_trim(item) : NULL;
}

char *adx_copy_text(const char *text)
{
    size_t size = strlen(text) + 1;
    return memcpy(adx_alloc(size, 1), text, size);
}

const char *adx_simple_name(const char *name, char simple[ADX_SIMPLE_NAME_SIZE], bool bare)
{
    size_t length = 0;
    for (; *name && length + 1 < ADX_SIMPLE_NAME_SIZE && !(bare && length > 0 && strchr("([", *name)); name++)
        if (isalnum((uint8_t)*name) || (uint8_t)*name >= 0x80)
            simple[length++] = (char)tolower((uint8_t)*name);
    simple[length] = '\0';
    return simple;
}

bool adx_same_name(const char *a, const char *b)
{
    char first[ADX_SIMPLE_NAME_SIZE];
    char second[ADX_SIMPLE_NAME_SIZE];
    return strcmp(a, b) == 0 ||
           (*adx_simple_name(a, first, false) && strcmp(first, adx_simple_name(b, second, false)) == 0);
}

bool adx_list_has_name(const char *list, const char *name)
{
    char *copy = adx_copy_text(list);
    char *rest = copy;
    const char *item = adx_next_item(&rest);
    while (item && !adx_same_name(item, name))
        item = adx_next_item(&rest);
    adx_free(copy);
    return item != NULL;
}
