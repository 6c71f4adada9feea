/* What the formats share in which a receiver writes one sentence a line. */
#ifndef ADX_SENTENCE_LINES_H
#define ADX_SENTENCE_LINES_H

#include "broadcaster/feeds/fields.h"
#include "broadcaster/feeds/reader.h"

enum { ADX_SENTENCE_MAX = 1023 };

/* Whether one of the first few lines passes the test. A log may begin with comments, or in the middle of a line. */
bool adx_some_line_passes(const char *text, size_t size, bool (*test)(char *line));
/* Gives `take` a copy of each line, but for blank ones, comments, and those over the limit, which are skipped. */
void adx_take_lines(adx_feed *feed, const char *text, size_t size, void (*take)(adx_feed *feed, char *line));
/* Cuts a line at its commas, into at most `most` parts, and returns how many there are. */
size_t adx_split_at_commas(char *line, char **parts, size_t most);

__attribute__((format(printf, 4, 5))) void adx_fields_print(adx_fields *fields, const char *name, adx_pair_use use,
                                                            const char *format, ...);

#endif
