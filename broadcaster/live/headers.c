/* The headers of a polled URL. Their values are often keys, so no message shows one. */
#include "broadcaster/live/live.h"
#include "platform/io/file.h"
#include "platform/text/text.h"

#include <ctype.h>
#include <string.h>

enum { FILE_MAX = 65536 };

static bool is_header(const char *text)
{
    size_t name = 0;
    while (isalnum((uint8_t)text[name]) || (text[name] && strchr("!#$%&'*+-.^_`|~", text[name])))
        name++;
    return name > 0 && text[name] == ':' && text[name + 1 + strspn(text + name + 1, " \t")] && !strpbrk(text, "\r\n");
}

static bool read_file(const char *path, adx_list *headers, adx_fault *fault)
{
    adx_buffer text = {0};
    const char *guessed;
    if (!adx_file_read(path, &text, FILE_MAX, fault) || !adx_text_decode(&text, NULL, &guessed, fault)) {
        adx_buffer_free(&text);
        return adx_fault_set(fault, "--header-file %s", fault->text);
    }
    char *rest = adx_keep(text.bytes);
    for (size_t number = 1; rest; number++) {
        const char *line = adx_trim(strsep(&rest, "\n"));
        if (!*line || *line == '#')
            continue;
        if (!is_header(line))
            return adx_fault_set(fault, "--header-file %s:%zu: a line must be \"Name: value\"", path, number);
        adx_list_add(headers, line);
    }
    return true;
}

bool adx_input_headers(const adx_input_options *options, adx_list *headers, adx_fault *fault)
{
    for (size_t i = 0; i < options->headers.count; i++) {
        if (!is_header(options->headers.items[i]))
            return adx_usage_error(fault, "--header number %zu must be \"Name: value\", on one line", i + 1);
        adx_list_add(headers, options->headers.items[i]);
    }
    return !options->header_file || read_file(options->header_file, headers, fault);
}
