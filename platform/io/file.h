/* Files and pipes, through Zstandard where they are compressed. "-" is standard input or output. */
#ifndef ADX_FILE_H
#define ADX_FILE_H

#include "index_formats/memory/buffer.h"
#include "platform/text/log.h"

#include <sys/types.h>

typedef struct adx_file_reader adx_file_reader;
typedef struct adx_file_writer adx_file_writer;

/* Compression is known by the first bytes, whatever the name. NULL on failure. */
adx_file_reader *adx_file_reader_open(const char *path, adx_fault *fault);
/* Reads what is there, at least one byte. Returns 0 at the end, after `patience_s` of silence (if that is above 0) or
 * on a stop signal, and -1 on failure. */
ssize_t adx_file_reader_read(adx_file_reader *input, void *bytes, size_t size, double patience_s, adx_fault *fault);
bool adx_file_reader_ended(const adx_file_reader *input);
void adx_file_reader_close(adx_file_reader *input);

/* Appends all that is left, and refuses more than `limit` bytes in all. */
bool adx_file_reader_read_all(adx_file_reader *input, adx_buffer *out, size_t limit, adx_fault *fault);
bool adx_file_read(const char *path, adx_buffer *out, size_t limit, adx_fault *fault);
/* Waits for a writer to finish, and reads again if the file changed meanwhile. After three seconds it takes what there
 * is, and sets `*is_changing`. */
bool adx_file_read_settled(const char *path, adx_buffer *out, size_t limit, bool *is_changing, adx_fault *fault);

/* A name that ends in .zst is compressed. */
adx_file_writer *adx_file_writer_open(const char *path, adx_fault *fault);
bool adx_file_writer_write(adx_file_writer *output, const void *bytes, size_t size, adx_fault *fault);
bool adx_file_writer_close(adx_file_writer *output, adx_fault *fault);

bool adx_is_fifo(const char *path);
/* Whether two paths lead to one existing file. */
bool adx_same_file(const char *a, const char *b);

#endif
