/* JSON as text: where one value ends and the next begins, and mending what writers commonly get wrong. */
#ifndef ADX_JSON_TEXT_H
#define ADX_JSON_TEXT_H

#include "index_formats/memory/buffer.h"

/* Cuts a stream into pieces. A piece is one list or object, however many lines it takes, or else a line. A zeroed
 * splitter is at the start of one. */
typedef struct {
    uint32_t depth, deepest, lines;
    uint64_t objects; /* A bit for each open value, the innermost lowest: 1 for an object and 0 for a list. */
    char last;        /* The last character outside a string that was no space. */
    bool is_quoted, is_escaped, is_at_margin, is_other_line;
} adx_json_splitter;

/* Returns how many of the bytes belong to the piece at hand, and sets `*has_ended` if they end it. */
size_t adx_json_split(adx_json_splitter *splitter, const char *bytes, size_t size, bool *has_ended);
/* The length of the spaces, record separators and comment lines at the start. */
size_t adx_json_lead(const char *text, size_t size);
bool adx_starts_as_json(const char *text, size_t size);
/* Appends the text with null for NaN and Infinity, U+FFFD for half of a surrogate pair, and quotes round a whole number
 * that has over 63 bits. */
void adx_json_mend(const char *text, size_t size, adx_buffer *out);

#endif
