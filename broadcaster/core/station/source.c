#include "broadcaster/core/station/source.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

_Static_assert(ADX_NOTICE_CODES <= 64, "a source has a bit for each notice");

adx_owner adx_feed_owner(const char *feed_name)
{
    if (!feed_name)
        return ADX_MAIN_FEED;
    return (adx_owner)(adx_crc32c((const uint8_t *)feed_name, strlen(feed_name)) | 1) << 32;
}

static void free_notes(adx_source_notes *notes)
{
    adx_names_free(&notes->known_names);
    adx_buffer_free(&notes->numbers);
    adx_names_free(&notes->ranked_names);
    adx_recent_free(&notes->aliases);
    adx_buffer_free(&notes->ranks);
    adx_names_free(&notes->asked_names);
    adx_buffer_free(&notes->matches);
    *notes = (adx_source_notes){0};
}

void adx_source_set_options(adx_source *source, const adx_feed_options *options)
{
    const char *time_column = options->columns[ADX_TIME];
    const char *confidence_column = source->options.confidence_column;
    source->options = *options;
    /* The column of confidences is the station's, and is fixed for its run. */
    source->options.confidence_column = confidence_column;
    if (time_column && strcasecmp(time_column, adx_no_column) == 0)
        source->options.columns[ADX_TIME] = adx_no_column;
    free_notes(&source->notes);
}

void adx_source_init(adx_source *source, const char *name, const char *feed_name, const adx_feed_options *options)
{
    *source = (adx_source){.feed_name = feed_name, .ttl_s = -1, .owner = adx_feed_owner(feed_name)};
    snprintf(source->name, sizeof source->name, "%s", name);
    adx_source_set_options(source, options);
}

void adx_source_free(adx_source *source)
{
    free_notes(&source->notes);
    adx_recent_free(&source->entities);
    adx_recent_free(&source->snapshot_times);
}
