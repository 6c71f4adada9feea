/* The tests that a report must pass, and the notice for a name in the options that no report has. */
#include "broadcaster/core/intake/rules.h"
#include "platform/text/comparison.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Whatever their columns, the id and the categories also go by `id` and `category`. NULL if it has no such value. */
static const char *value_named(const adx_report *report, const char *name)
{
    for (size_t i = 0; i < report->pair_count; i++)
        if (strcmp(report->pairs[i].name, name) == 0)
            return report->pairs[i].value;
    for (size_t i = 0; i < report->pair_count; i++)
        if (adx_same_name(report->pairs[i].name, name))
            return report->pairs[i].value;
    if (adx_same_name(name, "id"))
        return report->id;
    return adx_same_name(name, "category") ? report->categories : NULL;
}

static adx_comparison comparison_of(const char *test)
{
    adx_comparison comparison;
    bool is_sound = adx_comparison_parse(test, &comparison);
    ADX_ASSERT(is_sound);
    (void)is_sound;
    return comparison;
}

static bool passes_all(const adx_list *tests, const adx_report *report, bool passes_without_value)
{
    for (size_t i = 0; i < tests->count; i++) {
        adx_comparison comparison = comparison_of(tests->items[i]);
        char name[ADX_PATH_SIZE];
        snprintf(name, sizeof name, "%.*s", (int)comparison.name_length, tests->items[i]);
        const char *value = value_named(report, name);
        if ((value || !passes_without_value) && !adx_comparison_holds(&comparison, value))
            return false;
    }
    return true;
}

/* A file's objects are not in the table until they are played, so the ids that have passed are remembered. A whole list
 * removes the objects that it lacks, so there none stays behind. */
static void warn_if_on_air(adx_batch *batch, const adx_report *report, bool has_passed)
{
    bool is_file = batch->carrier == ADX_IN_FILE;
    if (!report->id || report->lacks_position || adx_source_has_noticed(batch->source, ADX_NOTICE_FILTERED_ON_AIR))
        return;
    size_t size = strlen(report->id);
    if (has_passed && is_file)
        adx_names_add(&batch->passed_ids, report->id, size);
    if (has_passed || (!is_file && adx_replaces_objects(batch, false)))
        return;
    const adx_row *row = adx_table_find(&batch->station->store.table, report->id, size);
    if (is_file ? adx_names_find(&batch->passed_ids, report->id, size) != ADX_NO_NAME : row && adx_is_on_air(row))
        adx_batch_notify(batch, (adx_notice){ADX_NOTICE_FILTERED_ON_AIR, .text = report->id});
}

bool adx_passes_where(adx_batch *batch, const adx_report *report)
{
    if (batch->source->options.where.count == 0)
        return true;
    bool has_passed = passes_all(&batch->source->options.where, report, false);
    warn_if_on_air(batch, report, has_passed);
    return has_passed;
}

/* A message with other attributes and no position says nothing against its object. */
bool adx_passes_while(const adx_source *source, const adx_report *report)
{
    return passes_all(&source->options.stays_while, report, report->lacks_position);
}

static void ask_for(adx_source_notes *notes, const char *name, size_t length)
{
    if (length > 0 && adx_names_add(&notes->asked_names, name, length) == notes->matches.size)
        adx_buffer_extend(&notes->matches, 1);
}

const adx_names *adx_source_asked_names(adx_source *source)
{
    const adx_feed_options *options = &source->options;
    adx_source_notes *notes = &source->notes;
    if (notes->asked_names.count > 0)
        return &notes->asked_names;
    for (int role = 0; role < ADX_ROLES; role++)
        if (options->columns[role] && options->columns[role] != adx_no_column)
            ask_for(notes, options->columns[role], strlen(options->columns[role]));
    if (options->speed_column)
        ask_for(notes, options->speed_column, strlen(options->speed_column));
    if (options->course_column)
        ask_for(notes, options->course_column, strlen(options->course_column));
    if (options->line_column)
        ask_for(notes, options->line_column, strlen(options->line_column));
    if (options->confidence_column)
        ask_for(notes, options->confidence_column, strlen(options->confidence_column));
    for (size_t i = 0; i < options->where.count; i++)
        ask_for(notes, options->where.items[i], comparison_of(options->where.items[i]).name_length);
    for (size_t i = 0; i < options->stays_while.count; i++)
        ask_for(notes, options->stays_while.items[i], comparison_of(options->stays_while.items[i]).name_length);
    char *copy = options->keep ? adx_copy_text(options->keep) : NULL;
    char *rest = copy;
    for (const char *name; rest && (name = adx_next_item(&rest));)
        ask_for(notes, name, strlen(name));
    adx_free(copy);
    return &notes->asked_names;
}

void adx_note_asked_names(adx_source *source, const adx_report *report)
{
    if (adx_source_has_noticed(source, ADX_NOTICE_UNMATCHED_NAMES))
        return;
    const adx_names *names = adx_source_asked_names(source);
    uint8_t *matches = source->notes.matches.bytes;
    bool all_match = true;
    for (uint32_t i = 0; i < names->count; i++) {
        matches[i] = matches[i] || value_named(report, adx_names_get(names, i));
        all_match = all_match && matches[i];
    }
    if (all_match)
        source->notes.noticed |= UINT64_C(1) << ADX_NOTICE_UNMATCHED_NAMES;
}

void adx_warn_of_unmatched_names(adx_batch *batch)
{
    const adx_source *source = batch->source;
    const adx_names *names = &source->notes.asked_names;
    char text[600] = "";
    for (uint32_t i = 0; i < names->count && !adx_source_has_noticed(source, ADX_NOTICE_UNMATCHED_NAMES); i++)
        if (!source->notes.matches.bytes[i])
            snprintf(text + strlen(text), sizeof text - strlen(text), "%s\"%.80s\"", *text ? " or " : "",
                     adx_names_get(names, i));
    if (*text)
        adx_batch_notify(batch, (adx_notice){ADX_NOTICE_UNMATCHED_NAMES, .text = text});
}
