/* A text of JSON: one document, or many, as in JSON Lines and RFC 8142. */
#include "broadcaster/feeds/json/json.h"
#include "broadcaster/feeds/json_text.h"

#include <stdlib.h>
#include <string.h>

json_t *adx_json_parse(const char *text, size_t size, json_error_t *error)
{
    json_t *document = json_loadb(text, size, JSON_ALLOW_NUL, error);
    if (document || json_error_code(error) == json_error_premature_end_of_input)
        return document;
    adx_buffer mended = {0};
    adx_json_mend(text, size, &mended);
    document = json_loadb((const char *)mended.bytes, mended.size, JSON_ALLOW_NUL, error);
    adx_buffer_free(&mended);
    return document;
}

static bool take_piece(adx_json_reader *r, const char *text, size_t size, const adx_json_splitter *splitter,
                       json_error_t *error)
{
    if (splitter->deepest > ADX_NESTING_MAX) {
        *error = (json_error_t){.line = 1, .text = "it nests deeper than the limit of 64"};
        return false;
    }
    r->document = adx_json_parse(text, size, error);
    if (!r->document)
        return false;
    adx_json_take_document(r);
    json_decref(r->document);
    return true;
}

static size_t count_lines(const char *text, size_t size)
{
    size_t lines = 0;
    for (size_t at = 0; at < size; at++)
        lines += text[at] == '\n';
    return lines;
}

/* One broken record among many is skipped. A broken document fails, since what follows the flaw is only its pieces. */
static void take_pieces(adx_json_reader *r, const char *text, size_t size)
{
    adx_feed *feed = r->feed;
    size_t at = adx_json_lead(text, size);
    size_t first_at = at;
    size_t line = ADX_MAX(feed->line, 1) + count_lines(text, at);
    bool has_separators = memchr(text, '\x1E', at) != NULL;
    while (at < size && !feed->failed) {
        adx_json_splitter splitter = {0};
        json_error_t error;
        bool has_ended;
        size_t length = adx_json_split(&splitter, text + at, size - at, &has_ended);
        size_t next = at + length + adx_json_lead(text + at + length, size - at - length);
        bool is_alone = at == first_at && next == size;
        bool is_document = is_alone || (at == first_at && !has_separators && (splitter.lines > 1 || text[at] == '['));
        if (!is_alone)
            feed->line = line;
        if (!is_document && splitter.lines == 0 && length > ADX_LINE_MAX) {
            feed->batch.is_cut = true;
            adx_feed_skip(feed, NULL, "longer than the limit of 1,048,576 bytes");
        } else if (!take_piece(r, text + at, length, &splitter, &error)) {
            feed->batch.is_cut = true;
            feed->line = line + (is_document ? (size_t)ADX_MAX(error.line, 1) - 1 : 0);
            if (is_document)
                adx_feed_fail(feed, "%s", error.text);
            else
                adx_feed_skip(feed, NULL, "%s", error.text);
        }
        line += count_lines(text + at, next - at);
        at = next;
    }
}

void adx_read_json(adx_feed *feed, const char *text, size_t size)
{
    adx_json_reader *r = adx_alloc(1, sizeof *r);
    r->feed = feed;
    r->has_ais = memmem(text, size, "\"AIS\"", strlen("\"AIS\"")) != NULL;
    take_pieces(r, text, size);
    adx_fields_free(&r->fields);
    adx_buffer_free(&r->text);
    adx_buffer_free(&r->last_names);
    adx_names_free(&r->keys);
    adx_buffer_free(&r->key_roles);
    free(r);
}
