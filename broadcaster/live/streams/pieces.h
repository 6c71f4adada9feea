/* Cuts a stream into the pieces that a reader takes one at a time: lines, JSON values, or Cursor-on-Target's events. */
#ifndef ADX_PIECES_H
#define ADX_PIECES_H

#include "broadcaster/feeds/json_text.h"
#include "broadcaster/live/live.h"

typedef struct {
    adx_input *input;
    adx_feed feed;
    adx_buffer piece;
    adx_json_splitter splitter;
    size_t lines, piece_line; /* The lines that have ended, and that on which the piece began. */
    size_t end_matched;       /* The piece ends with so much of an event's closing tag. */
    bool has_begun, is_json, is_overlong;
} adx_pieces;

adx_pieces adx_pieces_of(adx_input *input);
/* Reads each piece that ends among the bytes, until the feed fails. */
void adx_pieces_take(adx_pieces *pieces, const char *bytes, size_t size);
/* Reads the piece that has begun, if one has, as it is. */
void adx_pieces_flush(adx_pieces *pieces);
/* It also ends the feed. */
void adx_pieces_free(adx_pieces *pieces);

#endif
