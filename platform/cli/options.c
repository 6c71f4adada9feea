#include "platform/cli/options.h"

#include "platform/text/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void adx_list_add(adx_list *list, const char *item)
{
    /* Lists are copied with their options, so one that grows leaves its old items in place. */
    if ((list->count & (list->count - 1)) == 0) {
        const char **items = adx_keep(adx_alloc(2 * list->count + 1, sizeof *items));
        for (size_t i = 0; i < list->count; i++)
            items[i] = list->items[i];
        list->items = items;
    }
    list->items[list->count++] = item;
}

static size_t edit_distance(const char *a, const char *b)
{
    size_t row[32];
    size_t length = ADX_MIN(strlen(b), 31);
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (; *a; a++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            size_t replaced = diagonal + (*a != b[j - 1]);
            diagonal = row[j];
            row[j] = ADX_MIN(replaced, ADX_MIN(row[j], row[j - 1]) + 1);
        }
    }
    return row[length];
}

const adx_option *adx_option_find(const adx_command *command, const char *name, adx_fault *fault)
{
    const char *nearest = NULL;
    size_t least = 3;
    for (const adx_option_group *group = command->groups; group->options; group++) {
        for (const adx_option *option = group->options; option->name; option++) {
            if (strcmp(name, option->name) == 0)
                return option;
            size_t distance = edit_distance(name, option->name);
            nearest = distance < least ? option->name : nearest;
            least = ADX_MIN(least, distance);
        }
    }
    if (nearest)
        adx_fault_set(fault, "there is no option --%s; did you mean --%s?", name, nearest);
    else
        adx_fault_set(fault, "there is no option --%s; see --help", name);
    return NULL;
}

static size_t offset_of(const adx_command *command, const adx_option *option)
{
    for (const adx_option_group *group = command->groups; group->options; group++)
        for (const adx_option *own = group->options; own->name; own++)
            if (own == option)
                return group->offset + option->offset;
    abort();
}

static bool set_choice(const char *choices, const char *value, uint32_t *choice)
{
    for (*choice = 0; *choices; ++*choice) {
        size_t length = strcspn(choices, "|");
        if (length == strlen(value) && strncasecmp(choices, value, length) == 0)
            return true;
        choices += length + (choices[length] == '|');
    }
    return false;
}

static bool set_number(const adx_option *option, const char *value, void *field, adx_fault *fault)
{
    char *end;
    double number = strtod(value, &end);
    bool whole = option->kind == ADX_INTEGER;
    const char *word = whole ? NULL : strchr(option->value, '|');
    if (word && strcasecmp(value, word + 1) == 0) {
        *(double *)field = ADX_OPTION_WORD;
        return true;
    }
    if (end == value || *end || !(number >= option->least && number <= option->most) ||
        (whole && number != floor(number)))
        return adx_fault_set(fault, "--%s takes a %snumber from %.15g to %.15g%s%s, not \"%s\"", option->name,
                             whole ? "whole " : "", option->least, option->most, word ? ", or " : "",
                             word ? word + 1 : "", value);
    if (whole)
        *(uint32_t *)field = (uint32_t)number;
    else
        *(double *)field = number;
    return true;
}

bool adx_option_set(const adx_command *command, const adx_option *option, const char *value, void *target,
                    adx_fault *fault)
{
    void *field = (char *)target + offset_of(command, option);
    uint32_t choice;
    if (option->kind == ADX_INTEGER || option->kind == ADX_REAL)
        return set_number(option, value, field, fault);
    if (option->kind == ADX_CHOICE)
        return set_choice(option->value, value, field) ||
               adx_fault_set(fault, "--%s takes one of %s, not \"%s\"", option->name, option->value, value);
    if (option->kind == ADX_FLAG) {
        if (!set_choice("no|yes|false|true|off|on|0|1", value, &choice))
            return adx_fault_set(fault, "--%s takes yes or no, not \"%s\"", option->name, value);
        *(bool *)field = choice % 2;
    } else if (option->kind == ADX_TEXT) {
        *(const char **)field = value;
    } else {
        adx_list_add(field, value);
    }
    return true;
}

const char *adx_option_get(const adx_command *command, const adx_option *option, const void *target,
                           char text[ADX_OPTION_TEXT])
{
    const void *field = (const char *)target + offset_of(command, option);
    text[0] = '\0';
    if (option->kind == ADX_FLAG)
        return *(const bool *)field ? "yes" : "no";
    if (option->kind == ADX_TEXT)
        return *(const char *const *)field ? *(const char *const *)field : "";
    if (option->kind == ADX_LIST) {
        const adx_list *list = field;
        for (size_t i = 0; i < list->count; i++)
            snprintf(text + strlen(text), ADX_OPTION_TEXT - strlen(text), "%s%s", i ? " " : "", list->items[i]);
        return text;
    }
    double number = option->kind == ADX_REAL ? *(const double *)field : *(const uint32_t *)field;
    if (option->kind == ADX_CHOICE) {
        const char *word = option->value;
        for (uint32_t i = 0; i < *(const uint32_t *)field && *word; i++)
            word += strcspn(word, "|") + (strchr(word, '|') != NULL);
        snprintf(text, ADX_OPTION_TEXT, "%.*s", (int)strcspn(word, "|"), word);
    } else if (number == ADX_OPTION_WORD && strchr(option->value, '|')) {
        return strchr(option->value, '|') + 1;
    } else if (number >= option->least) {
        snprintf(text, ADX_OPTION_TEXT, "%.15g", number);
    }
    return text;
}

/* Prints the help or the version if the argument asks for it, and returns whether it did. */
static bool print_if_asked(const adx_command *command, const char *argument)
{
    if (strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0)
        adx_print_help(command);
    else if (strcmp(argument, "--help=man") == 0)
        adx_print_manual(command);
    else if (strcmp(argument, "--version") == 0)
        printf("%.*s %s\n", (int)strcspn(command->name, " "), command->name, ADX_PROGRAM_VERSION);
    else
        return false;
    return true;
}

/* Reads the option at `*at` and its value, and leaves `*at` at the last argument that it used. */
static bool read_setting(const adx_command *command, char **argv, int *at, adx_setting *setting, adx_fault *fault)
{
    char name[64];
    const char *word = argv[*at] + (argv[*at][1] == '-' ? 2 : 1);
    const char *equals = strchr(word, '=');
    const char *next = argv[*at + 1];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
    setting->option = adx_option_find(command, name, fault);
    if (!setting->option)
        return adx_blame_usage(fault);
    if (equals) {
        setting->value = equals + 1;
    } else if (setting->option->kind == ADX_FLAG) {
        setting->value = "yes";
    } else if (next && strncmp(next, "--", 2) != 0) {
        setting->value = next;
        ++*at;
    } else {
        return adx_usage_error(fault, "--%s needs a value: %s", name, setting->option->value);
    }
    return true;
}

bool adx_arguments_read(const adx_command *command, int argc, char **argv, bool takes_operand, adx_arguments *arguments,
                        adx_fault *fault)
{
    *arguments = (adx_arguments){.settings = adx_keep(adx_alloc((size_t)argc, sizeof(adx_setting)))};
    for (int i = 1; i < argc; i++) {
        if (!print_if_asked(command, argv[i]))
            continue;
        if (adx_flush_stdout(fault))
            *fault = (adx_fault){.kind = ADX_HELP_SHOWN};
        return false;
    }
    for (int i = 1; i < argc; i++) {
        bool is_option = argv[i][0] == '-' && argv[i][1] != '\0';
        if (is_option) {
            if (!read_setting(command, argv, &i, &arguments->settings[arguments->count++], fault))
                return false;
        } else if (takes_operand && !arguments->operand) {
            arguments->operand = argv[i];
        } else {
            return adx_usage_error(fault, "\"%s\" is neither an option nor an option's value; see --help", argv[i]);
        }
    }
    return true;
}

bool adx_arguments_have(const adx_arguments *arguments, const char *name)
{
    for (size_t i = 0; i < arguments->count; i++)
        if (strcmp(arguments->settings[i].option->name, name) == 0)
            return true;
    return false;
}

bool adx_arguments_apply(const adx_command *command, const adx_arguments *arguments, void *target, adx_fault *fault)
{
    for (const adx_setting *setting = arguments->settings; setting < arguments->settings + arguments->count; setting++)
        if (!adx_option_set(command, setting->option, setting->value, target, fault))
            return adx_blame_usage(fault);
    return true;
}
