/* Users' text: into UTF-8 however it was saved, and out again so that it stays text. */
#ifndef ADX_TEXT_H
#define ADX_TEXT_H

#include "index_formats/memory/buffer.h"
#include "platform/text/log.h"

#include <stdio.h>

/* The length of the valid UTF-8 character at `text`, or 0. */
size_t adx_utf8_length(const char *text, size_t size);
/* Appends text, with U+FFFD for each NUL or byte that is not UTF-8. */
void adx_append_utf8(adx_buffer *out, const char *text, size_t size);

/* Turns a file's bytes into UTF-8 with LF line ends and a final NUL, which `size` leaves out. Without `encoding`, it
 * goes by a byte-order mark or the bytes themselves; `*guessed` then names a code page that it had to assume. */
bool adx_text_decode(adx_buffer *text, const char *encoding, const char **guessed, adx_fault *fault);

/* Cuts spaces of any kind from both ends, in place. */
char *adx_trim(char *text);
/* Cuts the next item from a list separated by commas, in place and trimmed; NULL after the last. */
char *adx_next_item(char **list);
char *adx_copy_text(const char *text);

/* For a terminal: with control characters replaced. */
void adx_write_plain(FILE *out, const char *text);
/* With its quotes; NULL gives null. */
void adx_write_json(FILE *out, const char *text);
/* Quoted if need be, and so that no spreadsheet takes it for a formula. */
void adx_write_csv(FILE *out, const char *text);
void adx_write_html(FILE *out, const char *text);

#endif
