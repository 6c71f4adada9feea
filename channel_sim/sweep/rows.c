/* A sweep's CSV file. A row is the point's number, its parameters and its figures. */
#include "channel_sim/sweep/sweep.h"
#include "platform/io/file.h"
#include "platform/text/text.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

typedef struct {
    FILE *file;
    char *text;
    size_t size;
} line;

static FILE *begin_line(line *l)
{
    *l = (line){0};
    l->file = adx_or_out_of_memory(open_memstream(&l->text, &l->size));
    return l->file;
}

/* The caller frees the text. */
static char *end_line(line *l)
{
    fclose(l->file);
    return adx_or_out_of_memory(l->text);
}

/* With a comma before and after. Without options, it writes the names. */
static void write_parameters(FILE *out, const adx_sim_options *options)
{
    fputc(',', out);
    adx_write_csv(out, options ? options->source : "source");
    for (const adx_option_group *group = adx_sim_command.groups; group->options; group++) {
        for (const adx_option *option = group->options; option->name; option++) {
            char value[ADX_OPTION_TEXT];
            if (strcmp(option->name, "threads") == 0)
                continue;
            fputc(',', out);
            if (options)
                adx_write_csv(out, adx_option_get(&adx_sim_command, option, options, value));
            for (const char *at = option->name; !options && *at; at++)
                fputc(*at == '-' ? '_' : *at, out);
        }
    }
    fputc(',', out);
}

static void write_figure_names(FILE *out)
{
    fputs("objects,cycle_buckets,copies,answers,wrong,incomplete", out);
    for (int i = 0; i < ADX_COVERED; i++) {
        const char *name = adx_measure_names[i];
        fprintf(out, ",%s_mean,%s_ci95,%s_p50,%s_p99", name, name, name, name);
    }
    fputs(",battery_days,cycle_seconds,missing_positions,missing_records", out);
    for (int i = ADX_COVERED; i < ADX_MEASURES; i++)
        fprintf(out, ",%s_mean,%s_ci95", adx_measure_names[i], adx_measure_names[i]);
}

static void write_figures(FILE *out, const adx_figures *f)
{
    fprintf(out, "%" PRIu32 ",%" PRIu64 ",%" PRIu32, f->objects, f->cycle_buckets, f->copies);
    fprintf(out, ",%" PRIu64 ",%" PRIu64 ",%" PRIu64, f->answers, f->wrong, f->incomplete);
    for (const adx_summary *s = f->measures; s < f->measures + ADX_COVERED; s++)
        fprintf(out, ",%.8g,%.4g,%.8g,%.8g", s->mean, s->ci95, s->p50, s->p99);
    fprintf(out, ",%.6g,%.9g", f->battery_days, f->cycle_s);
    fprintf(out, ",%" PRIu64 ",%" PRIu64, f->missing_positions, f->missing_records);
    for (const adx_summary *s = f->measures + ADX_COVERED; s < f->measures + ADX_MEASURES; s++) {
        if (s->count > 0)
            fprintf(out, ",%.8g,%.4g", s->mean, s->ci95);
        else
            fputs(",,", out);
    }
}

static bool add_line(adx_sweep *sweep, const char *text, adx_fault *fault)
{
    sweep->rows.size--;
    memcpy(adx_buffer_extend(&sweep->rows, strlen(text) + 1), text, strlen(text) + 1);
    fputs(text, sweep->file);
    if (fflush(sweep->file) != 0 || ferror(sweep->file))
        return adx_fault_set(fault, "%s: %s", sweep->out ? sweep->out : "standard output", strerror(errno));
    return true;
}

static bool take_up_file(adx_sweep *sweep, const char *header, adx_fault *fault)
{
    adx_buffer *rows = &sweep->rows;
    const char *path = sweep->out;
    sweep->file = fopen(path, "a");
    if (!sweep->file || flock(fileno(sweep->file), LOCK_EX | LOCK_NB) != 0)
        return adx_fault_set(fault, "--out %s: %s", path,
                             errno == EWOULDBLOCK ? "another sweep is writing it; give each shard its own file"
                                                  : strerror(errno));
    if (ftell(sweep->file) > 0 && !adx_file_read(path, rows, (size_t)1 << 31, fault))
        return adx_fault_set(fault, "--out %s", fault->text);
    if (rows->size > 0 && memcmp(rows->bytes, header, ADX_MIN(rows->size, strlen(header))) != 0)
        return adx_fault_set(
            fault, "--out %s holds something other than a sweep with this version's columns; name another file", path);
    size_t found = rows->size;
    while (rows->size > 0 && rows->bytes[rows->size - 1] != '\n')
        rows->size--;
    if (rows->size < found && ftruncate(fileno(sweep->file), (off_t)rows->size) != 0)
        return adx_fault_set(fault, "--out %s: %s", path, strerror(errno));
    return true;
}

bool adx_sweep_open(adx_sweep *sweep, adx_fault *fault)
{
    line l;
    FILE *out = begin_line(&l);
    fputs("point", out);
    write_parameters(out, NULL);
    write_figure_names(out);
    fputc('\n', out);
    const char *header = adx_keep(end_line(&l));
    sweep->file = stdout;
    if (sweep->out && !take_up_file(sweep, header, fault))
        return false;
    sweep->is_resumed = sweep->rows.size > 0;
    memset(adx_buffer_extend(&sweep->rows, 1), 0, 1);
    return add_line(sweep, sweep->is_resumed ? "" : header, fault);
}

bool adx_sweep_add_row(adx_sweep *sweep, uint32_t point, const adx_sim_options *options, const adx_figures *figures,
                       adx_fault *fault)
{
    line l;
    FILE *out = begin_line(&l);
    fprintf(out, "%" PRIu32, point);
    write_parameters(out, options);
    write_figures(out, figures);
    fputc('\n', out);
    char *row = end_line(&l);
    bool is_added = add_line(sweep, row, fault);
    free(row);
    return is_added;
}

const char *adx_sweep_find_row(const adx_sweep *sweep, const adx_sim_options *options)
{
    line l;
    write_parameters(begin_line(&l), options);
    char *parameters = end_line(&l);
    const char *row = strstr((const char *)sweep->rows.bytes, parameters);
    free(parameters);
    return row ? row + l.size : NULL;
}

int adx_sweep_column(const char *name, const char *suffix)
{
    line l;
    write_figure_names(begin_line(&l));
    char *names = end_line(&l);
    char *rest = names;
    int found = -1;
    const char *item;
    for (int column = 0; (item = adx_next_item(&rest)); column++)
        if (strncmp(item, name, strlen(name)) == 0 && strcmp(item + strlen(name), suffix) == 0)
            found = column;
    free(names);
    return found;
}

double adx_sweep_figure(const char *figures, int column)
{
    for (int i = 0; i < column; i++) {
        figures += strcspn(figures, ",\n");
        if (*figures != ',')
            return 0;
        figures++;
    }
    return column < 0 ? 0 : strtod(figures, NULL);
}
