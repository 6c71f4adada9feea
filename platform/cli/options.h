/* Options, described once in a table for the command line, files, sweeps, --help and the manual page. */
#ifndef ADX_OPTIONS_H
#define ADX_OPTIONS_H

#include "platform/text/log.h"
#include "platform/text/strings.h"

#include <stddef.h>

enum { ADX_OPTION_TEXT = 1024, ADX_OPTION_WORD = -2 };

typedef enum {
    ADX_FLAG,    /* bool */
    ADX_TEXT,    /* const char * */
    ADX_LIST,    /* adx_list; the option can be repeated */
    ADX_INTEGER, /* uint32_t, from `least` to `most` */
    ADX_REAL,    /* double, likewise; or ADX_OPTION_WORD, for a word that follows a bar in `value` */
    ADX_CHOICE,  /* uint32_t: the place, from 0, of a word in `value`, where bars separate them */
} adx_option_kind;

typedef struct {
    const char *name, *value;
    adx_option_kind kind;
    size_t offset;
    double least, most;
    const char *help;
} adx_option;

typedef struct {
    const char *title;         /* NULL goes on under the title before. */
    const adx_option *options; /* ending in one without a name */
    size_t offset;             /* of the struct that theirs are in */
} adx_option_group;

typedef struct {
    const char *name, *summary, *usage, *description, *examples;
    const adx_option_group *groups; /* ending in one without options */
} adx_command;

typedef struct {
    const adx_option *option;
    const char *value;
} adx_setting;

/* The command line as given. Its texts are argv's. */
typedef struct {
    adx_setting *settings;
    size_t count;
    const char *operand;
} adx_arguments;

/* Splits the arguments after argv[0]. False on a usage error, and after it has printed the help or the version. */
bool adx_arguments_read(const adx_command *command, int argc, char **argv, bool takes_operand, adx_arguments *arguments,
                        adx_fault *fault);
bool adx_arguments_have(const adx_arguments *arguments, const char *name);
/* Stores them all in `target`. */
bool adx_arguments_apply(const adx_command *command, const adx_arguments *arguments, void *target, adx_fault *fault);

const adx_option *adx_option_find(const adx_command *command, const char *name, adx_fault *fault);
/* The text is kept. */
bool adx_option_set(const adx_command *command, const adx_option *option, const char *value, void *target,
                    adx_fault *fault);
/* The option's value in `target` as text, empty if it is not set. */
const char *adx_option_get(const adx_command *command, const adx_option *option, const void *target,
                           char text[ADX_OPTION_TEXT]);
void adx_list_add(adx_list *list, const char *item);

void adx_print_help(const adx_command *command);
void adx_print_manual(const adx_command *command);

#endif
