#include "platform/text/text.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

static bool starts_with(const adx_buffer *text, const char *mark, size_t size)
{
    return text->size >= size && memcmp(text->bytes, mark, size) == 0;
}

static const char *marked_encoding(const adx_buffer *text)
{
    if (starts_with(text, "\xFF\xFE\0\0", 4) || starts_with(text, "\0\0\xFE\xFF", 4))
        return "UTF-32";
    if (starts_with(text, "\xFF\xFE", 2) || starts_with(text, "\xFE\xFF", 2))
        return "UTF-16";
    if (starts_with(text, "\xEF\xBB\xBF", 3))
        return "UTF-8";
    size_t zeros[2] = {0};
    size_t sample = ADX_MIN(text->size, 256);
    for (size_t i = 0; i < sample; i++)
        zeros[i % 2] += text->bytes[i] == 0;
    return 4 * zeros[1] > sample && zeros[0] < zeros[1] / 4   ? "UTF-16LE"
           : 4 * zeros[0] > sample && zeros[1] < zeros[0] / 4 ? "UTF-16BE"
                                                              : NULL;
}

/* A few damaged bytes do not make a code page of a file that is otherwise UTF-8. */
static bool looks_like_utf8(const adx_buffer *text)
{
    size_t valid = 0;
    size_t invalid = 0;
    for (size_t at = 0; at < text->size; at++) {
        if (text->bytes[at] < 0x80)
            continue;
        size_t length = adx_utf8_length((const char *)text->bytes + at, text->size - at);
        ++*(length ? &valid : &invalid);
        at += length ? length - 1 : 0;
    }
    return invalid <= valid;
}

static bool convert(adx_buffer *text, const char *encoding, adx_fault *fault)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return adx_fault_set(fault, "--encoding %s is not known here; `iconv -l` lists those that are", encoding);
    adx_buffer out = {0};
    char *in = (char *)text->bytes;
    size_t unit = strncmp(encoding, "UTF-16", 6) == 0 ? 2 : strncmp(encoding, "UTF-32", 6) == 0 ? 4 : 1;
    for (size_t left = text->size; left > 0;) {
        char block[4096];
        char *end = block;
        size_t room = sizeof block;
        bool stuck = iconv(converter, &in, &left, &end, &room) == (size_t)-1 && errno != E2BIG;
        adx_buffer_append(&out, block, sizeof block - room);
        if (stuck) {
            adx_buffer_append(&out, ADX_REPLACEMENT, 3);
            in += ADX_MIN(unit, left);
            left -= ADX_MIN(unit, left);
        }
    }
    iconv_close(converter);
    adx_buffer_free(text);
    *text = out;
    return true;
}

bool adx_text_decode(adx_buffer *text, const char *encoding, const char **guessed, adx_fault *fault)
{
    const char *marked = marked_encoding(text);
    *guessed = !marked && !encoding && !looks_like_utf8(text) ? "Windows-1252" : NULL;
    encoding = marked ? marked : encoding ? encoding : *guessed;
    if (encoding && strcmp(encoding, "UTF-8") != 0 && !convert(text, encoding, fault))
        return false;
    adx_buffer_extend(text, 3);
    uint8_t *bytes = text->bytes;
    size_t size = 0;
    for (size_t at = 0; at + 3 < text->size; at++) {
        bool line_start = size == 0 || bytes[size - 1] == '\n';
        if (line_start && memcmp(bytes + at, "\xEF\xBB\xBF", 3) == 0)
            at += 2;
        else if (bytes[at] != '\r')
            bytes[size++] = bytes[at] ? bytes[at] : ' ';
        else if (bytes[at + 1] != '\n' && (bytes[at + 1] != '\r' || bytes[at + 2] != '\n'))
            bytes[size++] = '\n';
    }
    size -= size > 0 && bytes[size - 1] == '\x1A';
    bytes[text->size = size] = 0;
    return true;
}

/* Writes each character as `escape` has it, or as it is if that returns false. */
static unsigned code_point(const char *text, size_t length)
{
    unsigned character = length == 1 ? (uint8_t)text[0] : (uint8_t)text[0] & 0x7FU >> length;
    for (size_t i = 1; i < length; i++)
        character = character << 6 | ((uint8_t)text[i] & 0x3FU);
    return character;
}

static void write_escaped(FILE *out, const char *text, bool (*escape)(FILE *out, unsigned character))
{
    for (size_t size = strlen(text); size > 0;) {
        size_t length = adx_utf8_length(text, size);

        if (length == 0)
            fputs(ADX_REPLACEMENT, out);
        else if (!escape(out, code_point(text, length)))
            fwrite(text, 1, length, out);
        text += length ? length : 1;
        size -= length ? length : 1;
    }
}

/* Besides the C0 and C1 controls, these are Unicode's marks and overrides of direction, and its line and paragraph
 * separators. Any of them could make a line read as something else. */
static bool is_control(unsigned character)
{
    static const unsigned ranges[][2] = {{0, 0x1F},        {0x7F, 0x9F},     {0x61C, 0x61C},
                                         {0x200E, 0x200F}, {0x2028, 0x202E}, {0x2066, 0x2069}};
    for (size_t i = 0; i < sizeof ranges / sizeof *ranges && character >= ranges[i][0]; i++)
        if (character <= ranges[i][1])
            return true;
    return false;
}

static bool escape_plain(FILE *out, unsigned character)
{
    return is_control(character) && fprintf(out, character <= UINT8_MAX ? "\\x%02x" : "\\u%04x", character);
}

static bool escape_json(FILE *out, unsigned character)
{
    if (character == '"' || character == '\\')
        return fprintf(out, "\\%c", character) != 0;
    return is_control(character) && fprintf(out, "\\u%04x", character);
}

static bool escape_csv(FILE *out, unsigned character)
{
    return character == '"' ? fputs("\"\"", out) != EOF : escape_plain(out, character);
}

static bool escape_html(FILE *out, unsigned character)
{
    return character < 0x80 && strchr("<>&\"'", (int)character) && fprintf(out, "&#%u;", character);
}

void adx_write_plain(FILE *out, const char *text)
{
    write_escaped(out, text, escape_plain);
}

void adx_write_json(FILE *out, const char *text)
{
    if (!text) {
        fputs("null", out);
        return;
    }
    fputc('"', out);
    write_escaped(out, text, escape_json);
    fputc('"', out);
}

void adx_write_csv(FILE *out, const char *text)
{
    bool formula = *text && strchr("=+-@", *text) && text[strspn(text, "0123456789+-.,e")] != '\0';
    const char *quote = strpbrk(text, ",;\"") ? "\"" : "";
    fprintf(out, "%s%s", quote, formula ? "'" : "");
    write_escaped(out, text, escape_csv);
    fputs(quote, out);
}

void adx_write_html(FILE *out, const char *text)
{
    write_escaped(out, text, escape_html);
}
