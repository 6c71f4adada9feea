/* A command's table as --help and as a manual page. */
#include "platform/cli/options.h"

#include <stdio.h>
#include <string.h>

enum { WIDTH = 100, INDENT = 30 };

static void print_wrapped(const char *text, int column, int indent)
{
    while (*text) {
        int length = (int)strcspn(text, " ");
        if (column + length >= WIDTH || column < indent) {
            printf("%s%*s", column < indent ? "" : "\n", column < indent ? indent - column : indent, "");
            column = indent;
        } else if (column > indent) {
            column += printf(" ");
        }
        column += printf("%.*s", length, text);
        text += length + (text[length] == ' ');
    }
    putchar('\n');
}

void adx_print_help(const adx_command *command)
{
    printf("%s: %s\n\nUsage: %s %s\n\n", command->name, command->summary, command->name, command->usage);
    print_wrapped(command->description, 0, 0);
    for (const adx_option_group *group = command->groups; group->options; group++) {
        if (group->title)
            printf("\n%s:\n", group->title);
        for (const adx_option *option = group->options; option->name; option++) {
            int column = printf("  --%s %s", option->name, option->value ? option->value : "");
            print_wrapped(option->help, column < INDENT ? column : WIDTH, INDENT);
        }
    }
    printf("\nExamples:\n%s", command->examples);
}

static void print_roff(const char *text)
{
    fputs("\\&", stdout);
    for (; *text; text++)
        printf(*text == '-' || *text == '\\' ? "\\%c" : "%c", *text);
    putchar('\n');
}

void adx_print_manual(const adx_command *command)
{
    printf(".TH \"%s\" 1 \"\" \"Airdex %s\"\n.SH NAME\n%s \\- %s\n.SH SYNOPSIS\n.B %s\n", command->name,
           ADX_PROGRAM_VERSION, command->name, command->summary, command->name);
    print_roff(command->usage);
    puts(".SH DESCRIPTION");
    print_roff(command->description);
    puts(".SH OPTIONS");
    for (const adx_option_group *group = command->groups; group->options; group++) {
        if (group->title)
            printf(".SS %s\n", group->title);
        for (const adx_option *option = group->options; option->name; option++) {
            char head[128];
            snprintf(head, sizeof head, "--%s %s", option->name, option->value ? option->value : "");
            puts(".TP\n.B");
            print_roff(head);
            print_roff(option->help);
        }
    }
    puts(".SH EXIT STATUS\n0 for success, 1 for a failure, 2 for a wrong call.\n.SH EXAMPLES\n.nf");
    print_roff(command->examples);
    puts(".fi");
}
