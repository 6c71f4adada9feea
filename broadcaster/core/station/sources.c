/* A station's list of sources. */
#include "broadcaster/core/station/internal.h"

adx_source *adx_station_sources(const adx_station *station)
{
    return (adx_source *)&station->direct;
}

adx_source *adx_station_add_source(adx_station *station, const char *name, const char *feed_name,
                                   const adx_feed_options *options)
{
    adx_source *last = &station->direct;
    while (last->next)
        last = last->next;
    last->next = adx_alloc(1, sizeof *last);
    adx_source_init(last->next, name, feed_name, options);
    last->next->options.confidence_column = station->direct.options.confidence_column;
    station->has_named_feeds = station->has_named_feeds || feed_name;
    return last->next;
}

void adx_station_watch_source(adx_station *station, adx_source *source, adx_health_rules rules)
{
    adx_health_set_ttl(&source->health, adx_station_ttl_s(station, source));
    adx_health_watch(&source->health, rules, station->now_ms);
}

void adx_station_remove_source(adx_station *station, adx_source *source)
{
    adx_source *before = &station->direct;
    while (before->next != source)
        before = before->next;
    before->next = source->next;
    adx_source_free(source);
    adx_free(source);
}

uint32_t adx_station_remove_orphans(adx_station *station)
{
    adx_table *table = &station->store.table;
    uint32_t before = table->objects;
    for (adx_row *row = table->rows; table->owners && row < adx_table_end(table); row++) {
        const adx_source *source = &station->direct;
        while (source && !adx_same_feed(source->owner, adx_table_owner(table, row)))
            source = source->next;
        if (!source)
            adx_table_remove(table, row);
    }
    return before - table->objects;
}

bool adx_station_mark_file(adx_station *station, adx_source *source, uint64_t mark)
{
    source->file_mark = mark;
    if (source->feed_name)
        return false;
    bool was_played = mark == station->playback.feed_mark;
    station->playback.feed_mark = mark;
    station->store.unsaved = true;
    return was_played;
}

void adx_station_notify_once(const adx_station *station, adx_source *source, adx_notice notice)
{
    if (adx_source_has_noticed(source, notice.code))
        return;
    source->notes.noticed |= UINT64_C(1) << notice.code;
    notice.source = source->name;
    adx_notify(&station->config.notifier, &notice);
}
