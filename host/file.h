/* Files and pipes, through Zstandard where they are compressed. "-" is standard input or output. */
#ifndef ADX_FILE_H
#define ADX_FILE_H

#include "host/message.h"
#include "index_formats/build/buffer.h"

#include <sys/types.h>

typedef struct adx_input adx_input;
typedef struct adx_output adx_output;

/* Compression is known by the first bytes, whatever the name. NULL on failure. */
adx_input *adx_input_open(const char *path, adx_fault *fault);
/* Reads what is there, at least one byte. Returns 0 at the end, after `patience_s` of silence (if that is above 0) or
 * on a stop signal, and -1 on failure. */
ssize_t adx_input_read(adx_input *input, void *bytes, size_t size, double patience_s, adx_fault *fault);
bool adx_input_ended(const adx_input *input);
void adx_input_close(adx_input *input);

/* Appends all that is left, and refuses more than `limit` bytes in all. */
bool adx_input_read_all(adx_input *input, adx_buffer *out, size_t limit, adx_fault *fault);
bool adx_file_read(const char *path, adx_buffer *out, size_t limit, adx_fault *fault);

/* A name that ends in .zst is compressed. */
adx_output *adx_output_open(const char *path, adx_fault *fault);
bool adx_output_write(adx_output *output, const void *bytes, size_t size, adx_fault *fault);
bool adx_output_close(adx_output *output, adx_fault *fault);

/* Whether two paths lead to one existing file. */
bool adx_same_file(const char *a, const char *b);

#endif
