#include "channel_sim/model/run.h"
#include "channel_sim/verbs/verbs.h"
#include "platform/io/file.h"
#include "platform/text/text.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

enum { POINTS_MAX = 1000000, AXES_MAX = 128 };

typedef struct {
    adx_sim_options sim;
    const char *out, *shard;
} options;

static const adx_option own_options[] = {
    {"out", "FILE", ADX_TEXT, offsetof(options, out), 0, 0,
     "add the rows to this file, and skip the points that it has (default: standard output)"},
    {"shard", "I/N", ADX_TEXT, offsetof(options, shard), 0, 0,
     "do only the I-th of N shares; I may count from 0 or from 1"},
    {0},
};

static const adx_command command = {
    "airdex-sim sweep",
    "simulate every combination of some values",
    "SOURCE[,SOURCE]... [OPTION]...",
    "Takes the options of airdex-sim run, and writes one CSV row a point, with every parameter. Give a list of values "
    "with commas, or by repeating the option; only repeating works for values that hold commas, such as --category. "
    "A flag is swept as --recompute=no,yes.",
    "  airdex-sim sweep skew:10000,skew:100000 --knn 1,4,16 --index bgi,pack --out knn.csv\n"
    "  parallel airdex-sim sweep towns:5000 --knn 4 --loss 0,0.1,0.2 --seed 1,2,3 --shard {}/4 --out part{}.csv ::: 1 "
    "2 3 4\n",
    (const adx_option_group[]){{"The sweep", own_options, 0}, ADX_SIM_GROUPS, {0}},
};

typedef struct {
    const adx_option *option; /* NULL: the source */
    adx_list values;
} axis;

typedef struct {
    options fixed;
    axis axes[AXES_MAX];
    size_t axis_count;
    uint32_t points, shard, shards;
    FILE *out;
    adx_buffer done; /* the file as it was found */
} sweep;

static void add_values(sweep *s, const adx_option *option, const char *value, bool split)
{
    axis *a = s->axes;
    while (a < s->axes + s->axis_count && a->option != option)
        a++;
    s->axis_count += a == s->axes + s->axis_count;
    a->option = option;
    char *list = adx_keep(adx_copy_text(value));
    for (const char *item = split ? adx_next_item(&list) : value; item; item = split ? adx_next_item(&list) : NULL)
        adx_list_add(&a->values, item);
}

static bool read_axes(sweep *s, const adx_arguments *arguments, adx_fault *fault)
{
    if (!arguments->operand)
        return adx_usage_error(fault, "there is no SOURCE: give a feed, uniform:N, skew:N or towns:N");
    add_values(s, NULL, arguments->operand, access(arguments->operand, F_OK) != 0);
    for (const adx_setting *setting = arguments->settings; setting < arguments->settings + arguments->count;
         setting++) {
        const adx_option *option = setting->option;
        bool own = option >= own_options && option < own_options + 2;
        bool holds_commas = option->value && (strchr(option->value, ',') || strcmp(option->value, "BOX") == 0 ||
                                              strcmp(option->value, "FILE") == 0);
        if (!own && option->kind != ADX_LIST && strcmp(option->name, "threads") != 0)
            add_values(s, option, setting->value, !holds_commas);
        else if (!adx_option_set(&command, option, setting->value, &s->fixed, fault))
            return adx_blame_usage(fault);
    }
    s->points = 1;
    for (size_t i = 0; i < s->axis_count; i++) {
        if (s->axes[i].values.count > POINTS_MAX / s->points)
            return adx_usage_error(fault, "the sweep has more points than the limit of 1,000,000");
        s->points *= (uint32_t)s->axes[i].values.count;
    }
    return true;
}

static bool read_shard(sweep *s, adx_fault *fault)
{
    const char *text = s->fixed.shard ? s->fixed.shard : "1/1";
    char *slash;
    char *end = NULL;
    unsigned long shard = strtoul(text, &slash, 10);
    unsigned long shards = *slash == '/' ? strtoul(slash + 1, &end, 10) : 0;
    if (slash == text || !end || *end || shards == 0 || shards > POINTS_MAX || shard > shards)
        return adx_usage_error(fault, "--shard takes I/N, with I no more than N, not \"%s\"", text);
    s->shards = (uint32_t)shards;
    s->shard = (uint32_t)((shard + shards - 1) % shards);
    return true;
}

/* The last axis varies fastest. */
static bool point_at(const sweep *s, uint32_t point, options *chosen, adx_fault *fault)
{
    options o = s->fixed;
    for (size_t i = s->axis_count; i-- > 0;) {
        const axis *a = &s->axes[i];
        const char *value = a->values.items[point % a->values.count];
        point /= (uint32_t)a->values.count;
        if (!a->option)
            o.sim.source = value;
        else if (!adx_option_set(&command, a->option, value, &o, fault))
            return adx_blame_usage(fault);
    }
    if (!adx_sim_options_check(&o.sim, fault))
        return adx_blame_usage(fault);
    o.sim.station.index = o.sim.station.index ? o.sim.station.index : adx_formats[0].reader->name;
    adx_timing_options *timing = &o.sim.station.timing;
    timing->bucket = adx_timing_bucket(timing);
    if (!timing->lora && timing->rate == 0)
        timing->rate = ADX_DEFAULT_RATE;
    *chosen = o;
    return true;
}

/* The start of a point's row, or with NULL of the header. The caller frees it. */
static char *parameters_of(const options *o, uint32_t point)
{
    static char *text; /* not local, or GCC 12 takes what is returned for a dangling pointer */
    static size_t size;
    FILE *out = adx_or_out_of_memory(open_memstream(&text, &size));
    fprintf(out, o ? "%u," : "point,", point);
    adx_write_csv(out, o ? o->sim.source : "source");
    for (const adx_option_group *group = command.groups + 1; group->options; group++) {
        for (const adx_option *option = group->options; option->name; option++) {
            char value[ADX_OPTION_TEXT];
            if (strcmp(option->name, "threads") == 0)
                continue;
            fputc(',', out);
            for (const char *at = option->name; !o && *at; at++)
                fputc(*at == '-' ? '_' : *at, out);
            adx_write_csv(out, o ? adx_option_get(&command, option, o, value) : "");
        }
    }
    fputc(',', out);
    fclose(out);
    return text;
}

static void write_figures(FILE *out, const adx_figures *f)
{
    if (f)
        fprintf(out, "%" PRIu32 ",%" PRIu64 ",%" PRIu32 ",%" PRIu64 ",%" PRIu64 ",%" PRIu64, f->objects,
                f->cycle_buckets, f->copies, f->answers, f->wrong, f->incomplete);
    else
        fputs("objects,cycle_buckets,copies,answers,wrong,incomplete", out);
    for (int i = 0; i < ADX_MEASURES; i++) {
        const char *name = adx_measure_names[i];
        if (f)
            fprintf(out, ",%.8g,%.4g,%.8g,%.8g", f->measures[i].mean, f->measures[i].ci95, f->measures[i].p50,
                    f->measures[i].p99);
        else
            fprintf(out, ",%s_mean,%s_ci95,%s_p50,%s_p99", name, name, name, name);
    }
    fprintf(out, f ? ",%.6g\n" : ",battery_days\n", f ? f->battery_days : 0);
}

static bool flush(const sweep *s, adx_fault *fault)
{
    if (fflush(s->out) != 0 || ferror(s->out))
        return adx_fault_set(fault, "%s: %s", s->fixed.out ? s->fixed.out : "standard output", strerror(errno));
    return true;
}

/* A row that an interruption cut short is dropped. */
static bool open_output(sweep *s, adx_fault *fault)
{
    const char *path = s->fixed.out;
    char *header = adx_keep(parameters_of(NULL, 0));
    s->out = path ? fopen(path, "a") : stdout;
    if (!s->out || (path && flock(fileno(s->out), LOCK_EX | LOCK_NB) != 0))
        return adx_fault_set(fault, "--out %s: %s", path,
                             errno == EWOULDBLOCK ? "another sweep is writing it; give each shard its own file"
                                                  : strerror(errno));
    if (path && ftell(s->out) > 0 && !adx_file_read(path, &s->done, (size_t)1 << 31, fault))
        return adx_fault_set(fault, "--out %s", fault->text);
    if (s->done.size > 0 && memcmp(s->done.bytes, header, ADX_MIN(s->done.size, strlen(header))) != 0)
        return adx_fault_set(fault, "--out %s holds something other than a sweep; name another file", path);
    size_t found = s->done.size;
    while (s->done.size > 0 && s->done.bytes[s->done.size - 1] != '\n')
        s->done.size--;
    if (s->done.size < found && ftruncate(fileno(s->out), (off_t)s->done.size) != 0)
        return adx_fault_set(fault, "--out %s: %s", path, strerror(errno));
    if (s->done.size == 0) {
        fputs(header, s->out);
        write_figures(s->out, NULL);
    }
    adx_buffer_extend(&s->done, 1);
    return flush(s, fault);
}

/* Whether the file has these parameters under any point's number; if so, how many answers were wrong. */
static bool is_done(const sweep *s, const char *parameters, uint64_t *wrong)
{
    const char *own = strchr(parameters, ',');
    const char *row = strstr((const char *)s->done.bytes, own);
    const char *field = row ? row + strlen(own) : NULL;
    for (unsigned i = 0; i < 4 && field; i++)
        field = strchr(field, ',') ? strchr(field, ',') + 1 : NULL;
    *wrong += field ? strtoull(field, NULL, 10) : 0;
    return row != NULL;
}

bool adx_verb_sweep(int argc, char **argv, adx_fault *fault)
{
    static sweep s;
    adx_arguments arguments;
    if (!adx_arguments_read(&command, argc, argv, true, &arguments, fault))
        return false;
    adx_progress progress = {.what = "sweeping"};
    uint64_t wrong = 0;
    options o;
    s.fixed.sim = adx_sim_defaults();
    if (!read_axes(&s, &arguments, fault))
        return false;
    if (!read_shard(&s, fault))
        return false;
    for (uint32_t point = 0; point < s.points; point++)
        if (!point_at(&s, point, &o, fault))
            return false;
    if (!open_output(&s, fault))
        return false;
    for (uint32_t point = s.shard; point < s.points; point += s.shards) {
        if (!point_at(&s, point, &o, fault))
            return false;
        char *parameters = parameters_of(&o, point);
        adx_figures figures;
        o.sim.quiet = point != s.shard;
        adx_progress_show(&progress, (double)point / s.points);
        if (!is_done(&s, parameters, &wrong)) {
            if (!adx_simulate(&o.sim, NULL, &figures, fault))
                return adx_fault_set(fault, "point %" PRIu32 ": %s", point, fault->text);
            adx_progress_end(&progress);
            fputs(parameters, s.out);
            write_figures(s.out, &figures);
            if (!flush(&s, fault))
                return false;
            wrong += figures.wrong;
        }
        free(parameters);
    }
    adx_progress_end(&progress);
    return adx_check_none_wrong(wrong, fault);
}
