#include "index_formats/air/wire/kiss.h"

enum {
    BEFORE_FRAME, /* The stream may have been joined in mid-frame. */
    IN_FRAME,
    AFTER_ESCAPE,
    IN_BROKEN_FRAME,
};

enum {

    RNODE_ERROR = 0x90, /* To plain KISS, it would be data for the ninth port. */
};

static adx_kiss_event unwrap(const uint8_t *frame, size_t frame_size, const uint8_t **bucket, size_t *size)
{
    if (frame_size == 0)
        return ADX_KISS_NOTHING;
    if (frame[0] % 16 != ADX_KISS_DATA || (frame[0] == RNODE_ERROR && frame_size == 2)) {
        *bucket = frame;
        *size = frame_size;
        return ADX_KISS_REPORT;
    }
    *size = adx_ax25_bucket(frame + 1, frame_size - 1, bucket);
    return *size > 0 ? ADX_KISS_BUCKET : ADX_KISS_JUNK;
}

static adx_kiss_event end_frame(adx_kiss_reader *reader, const uint8_t **bucket, size_t *size)
{
    bool is_broken = reader->state == AFTER_ESCAPE || reader->state == IN_BROKEN_FRAME;
    size_t used = reader->used;
    reader->state = IN_FRAME;
    reader->used = 0;
    return is_broken ? ADX_KISS_JUNK : unwrap(reader->buffer, used, bucket, size);
}

adx_kiss_event adx_kiss_read(adx_kiss_reader *reader, uint8_t byte, const uint8_t **bucket, size_t *size)
{
    if (byte == ADX_KISS_END)
        return end_frame(reader, bucket, size);
    if (reader->state == AFTER_ESCAPE) {
        reader->state = byte == ADX_KISS_ESCAPED_END || byte == ADX_KISS_ESCAPED_ESCAPE ? IN_FRAME : IN_BROKEN_FRAME;
        byte = byte == ADX_KISS_ESCAPED_END ? ADX_KISS_END : ADX_KISS_ESCAPE;
    } else if (reader->state == IN_FRAME && byte == ADX_KISS_ESCAPE) {
        reader->state = AFTER_ESCAPE;
    }
    if (reader->state != IN_FRAME)
        return ADX_KISS_NOTHING;
    if (reader->used == reader->capacity)
        reader->state = IN_BROKEN_FRAME;
    else
        reader->buffer[reader->used++] = byte;
    return ADX_KISS_NOTHING;
}

uint8_t *adx_kiss_escape(uint8_t *out, const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        if (bytes[i] == ADX_KISS_END || bytes[i] == ADX_KISS_ESCAPE) {
            *out++ = ADX_KISS_ESCAPE;
            *out++ = bytes[i] == ADX_KISS_END ? ADX_KISS_ESCAPED_END : ADX_KISS_ESCAPED_ESCAPE;
        } else {
            *out++ = bytes[i];
        }
    }
    return out;
}
