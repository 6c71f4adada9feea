/* Text in memory. Nothing here reads or writes a file, so the station's library may use it. */
#ifndef ADX_STRINGS_H
#define ADX_STRINGS_H

#include "index_formats/memory/buffer.h"

#define ADX_REPLACEMENT "\xEF\xBF\xBD"

enum { ADX_SIMPLE_NAME_SIZE = 96 };

typedef struct {
    const char **items;
    size_t count;
} adx_list;

/* As a user's choice of a column, it means that no column has the role. */
extern const char adx_no_column[];

/* The length of the valid UTF-8 character at `text`, or 0. */
size_t adx_utf8_length(const char *text, size_t size);
/* Appends text, with U+FFFD for each NUL or byte that is not UTF-8. */
void adx_append_utf8(adx_buffer *out, const char *text, size_t size);

/* Cuts spaces of any kind from both ends, in place. */
char *adx_trim(char *text);
/* Cuts the next item from a list separated by commas, in place and trimmed; NULL after the last. */
char *adx_next_item(char **list);
char *adx_copy_text(const char *text);

/* A name's letters and digits, in lower case. With `bare`, a unit in brackets is left out. */
const char *adx_simple_name(const char *name, char simple[ADX_SIMPLE_NAME_SIZE], bool bare);
/* Whether two names are the same but for case, spaces and punctuation. */
bool adx_same_name(const char *a, const char *b);
/* Whether a list separated by commas has such a name. */
bool adx_list_has_name(const char *list, const char *name);

#endif
