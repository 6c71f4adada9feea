/* Users' text: into UTF-8 however it was saved, and out again so that it stays text. */
#ifndef ADX_TEXT_H
#define ADX_TEXT_H

#include "platform/text/log.h"
#include "platform/text/strings.h"

#include <stdio.h>

/* Turns a file's bytes into UTF-8 with LF line ends and a final NUL, which `size` leaves out. Without `encoding`, it
 * goes by a byte-order mark or the bytes themselves; `*guessed` then names a code page that it had to assume. */
bool adx_text_decode(adx_buffer *text, const char *encoding, const char **guessed, adx_fault *fault);

/* For a terminal: with control characters replaced. */
void adx_write_plain(FILE *out, const char *text);
/* With its quotes; NULL gives null. */
void adx_write_json(FILE *out, const char *text);
/* Quoted if need be, and so that no spreadsheet takes it for a formula. */
void adx_write_csv(FILE *out, const char *text);
void adx_write_html(FILE *out, const char *text);

#endif
