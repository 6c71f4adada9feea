/* The tests that a report must pass, and the notice for a name in the options that no report has. */
#include "broadcaster/core/intake/rules.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The length of the name in NAME=VALUE or NAME!=VALUE. */
static size_t name_length(const char *test)
{
    size_t length = strcspn(test, "=");
    ADX_ASSERT(length > 0 && test[length] == '=');
    return length - (test[length - 1] == '!');
}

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

bool adx_passes_where(adx_source *source, const adx_report *report)
{
    for (size_t i = 0; i < source->options.where.count; i++) {
        const char *test = source->options.where.items[i];
        size_t length = name_length(test);
        bool is_negated = test[length] == '!';
        char name[ADX_PATH_SIZE];
        snprintf(name, sizeof name, "%.*s", (int)length, test);
        const char *value = value_named(report, name);
        bool is_equal = strcmp(value ? value : "", strchr(test, '=') + 1) == 0;
        if (is_equal == is_negated)
            return false;
    }
    return true;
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
    if (options->confidence_column)
        ask_for(notes, options->confidence_column, strlen(options->confidence_column));
    for (size_t i = 0; i < options->where.count; i++)
        ask_for(notes, options->where.items[i], name_length(options->where.items[i]));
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
