#include "channel_sim/paper/paper.h"
#include "channel_sim/plots/gnuplot.h"
#include "channel_sim/verbs/verbs.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define AT(member) offsetof(adx_paper, member)

static const adx_option options[] = {
    {"out", "DIR", ADX_TEXT, AT(out), 0, 0, "for index.html, and each plot's CSV, script and SVG"},
    {"real", "FILE", ADX_TEXT, AT(real), 0, 0, "the paper's REAL set, in a square of 50 km (default: generated)"},
    {"points", "FILE", ADX_TEXT, AT(points), 0, 0, "a city's points, for the coverage experiment (default: generated)"},
    {"quick", NULL, ADX_FLAG, AT(quick), 0, 0, "fewer clients and cycles: minutes, where the paper's take hours"},
    {"only", "A,B", ADX_TEXT, AT(only), 0, 0,
     "some of 15 to 34, relations, coverage, joins, freshness and completeness"},
    {"clients", "N", ADX_INTEGER, AT(clients), 1, 100000, "for each point (default 10000)"},
    {"cycles", "N", ADX_INTEGER, AT(cycles), 2, 500, "for each monitor (default 100)"},
    {"seed", "S", ADX_INTEGER, AT(seed), 0, UINT32_MAX, "the same seed gives the same figures (default 1)"},
    {"threads", "N", ADX_INTEGER, AT(threads), 1, 256, "which change no figure (default: one a processor)"},
    {0},
};

static const adx_command command = {
    "airdex-sim paper",
    "rerun the published experiments",
    "--out DIR [OPTION]...",
    "Runs figures 15 to 34 of the Broadcast Grid Index paper, and the experiments on categories, coverage, joins, "
    "freshness and completeness. "
    "It writes one page with each plot beside the paper's claim. It needs gnuplot.",
    "  airdex-sim paper --quick --out report\n"
    "  airdex-sim paper --real greece.csv --only 16,17 --out report\n",
    (const adx_option_group[]){{"Options", options, 0}, {0}},
};

/* Reads a file once, aloud, so that what is wrong with it is said before the work and only once. */
static bool try_source(const adx_paper *paper, bool points, adx_fault *fault)
{
    adx_sim_options trial = adx_sim_defaults();
    adx_figures figures;
    trial.source = adx_paper_source(paper, points);
    trial.query_spec.knn = trial.clients = 1;
    if (!adx_sim_options_check(&trial, fault) || !adx_simulate(&trial, NULL, &figures, fault))
        return adx_fault_set(fault, "--%s: %s", points ? "points" : "real", fault->text);
    if (!(points ? paper->points : paper->real))
        adx_log("without --%s, %s is generated data (%s)", points ? "points" : "real", points ? "POINTS" : "REAL",
                trial.source);
    return true;
}

bool adx_verb_paper(int argc, char **argv, adx_fault *fault)
{
    static adx_paper paper = {.seed = 1};
    adx_arguments arguments;
    if (!adx_arguments_read(&command, argc, argv, false, &arguments, fault))
        return false;
    if (!adx_arguments_apply(&command, &arguments, &paper, fault))
        return false;
    if (!paper.out)
        return adx_usage_error(fault, "give --out DIR, for the report");
    paper.monitors = paper.clients ? paper.clients : paper.quick ? 100 : 10000;
    paper.clients = paper.clients ? paper.clients : paper.quick ? 1000 : 10000;
    paper.cycles = paper.cycles ? paper.cycles : paper.quick ? 20 : 100;
    if (!adx_paper_plan(&paper, fault))
        return false;
    if (!adx_gnuplot_require(fault))
        return false;
    if (!try_source(&paper, false, fault))
        return false;
    if (!try_source(&paper, true, fault))
        return false;
    if ((mkdir(paper.out, 0777) != 0 && errno != EEXIST) || access(paper.out, W_OK | X_OK) != 0)
        return adx_fault_set(fault, "--out %s: %s", paper.out, strerror(errno));
    if (!adx_paper_run(&paper, fault))
        return false;
    uint64_t wrong = 0;
    for (size_t i = 0; i < paper.trial_count; i++)
        wrong += paper.trials[i]->figures.wrong;
    for (size_t i = 0; i < paper.chart_count; i++)
        if (!adx_write_chart(&paper, &paper.charts[i], fault))
            return false;
    if (!adx_write_page(&paper, fault))
        return false;
    printf("%s/index.html\n", paper.out);
    return adx_flush_stdout(fault) && adx_check_none_wrong(wrong, fault);
}
