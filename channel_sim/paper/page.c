/* The report: every plot beside its claims. */
#include "channel_sim/paper/paper.h"
#include "platform/text/text.h"

#include <ctype.h>
#include <inttypes.h>

#define NOTABLE_SHARE 0.01 /* From this share of incomplete answers on, a verdict names it. */

static const char head[] =
    "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width\">\n<title>Airdex: the published "
    "experiments</title>\n<style>\n"
    "body{font:16px/1.5 system-ui,sans-serif;max-width:68rem;margin:2rem auto;padding:0 1rem;color:#222}\n"
    "h2{border-top:1px solid #ccc;padding-top:1rem}\n"
    "figure{display:flex;flex-wrap:wrap;gap:1.5rem;align-items:center;margin:1rem 0}\n"
    "img{max-width:100%;height:auto}figcaption{flex:1;min-width:18rem}\n"
    "table{border-collapse:collapse;width:100%}td,th{text-align:left;padding:.3rem .5rem;vertical-align:top;"
    "border-bottom:1px solid #e3e3e3}\n"
    "table+table{margin-top:1rem}small{display:block;color:#555;font-weight:400}.agrees{color:#17692f}.differs{color:#"
    "a32020;font-weight:600}\n"
    ".warning{background:#fff3cd;padding:.5rem 1rem}\n"
    "</style>\n<h1>The published experiments, run again</h1>\n";

static void write_source(FILE *out, const adx_paper *paper, bool points)
{
    bool given = points ? paper->points : paper->real;
    fprintf(out, "<p%s>%s is <code>", given ? "" : " class=\"warning\"", points ? "POINTS" : "REAL");
    adx_write_html(out, adx_paper_source(paper, points));
    fprintf(out, "</code>%s</p>\n",
            given    ? "."
            : points ? ", which is generated data: <code>--points</code> was not given."
                     : ", which is generated data, not the paper's: <code>--real</code> was not given.");
}

static void write_method(FILE *out, const adx_paper *paper)
{
    uint64_t answers = 0;
    uint64_t wrong = 0;
    for (size_t i = 0; i < paper->trial_count; i++) {
        answers += paper->trials[i]->figures.answers;
        wrong += paper->trials[i]->figures.wrong;
    }
    fprintf(out,
            "<p>The numbered figures are those of Mouratidis, Bakiras and Papadias, <cite>Continuous Monitoring of "
            "Spatial Queries in Wireless Broadcast Environments</cite>. Here every index is encoded, and the client "
            "reads real bytes: %zu simulations, %" PRIu64 " answers checked against brute force, %" PRIu64
            " wrong.</p>\n",
            paper->trial_count, answers, wrong);
    write_source(out, paper, false);
    write_source(out, paper, true);
    fprintf(
        out,
        "<p>SKEW is <code>skew:100000</code>. A point is the mean over %u clients for a snapshot, and over %u "
        "clients and %u cycles for a monitor, with seed %u; where answers hold thousands of objects there are "
        "fewer clients. Clients start anywhere in the data's extent. Bars are 95%% intervals. Each CSV file has "
        "the options of every point.</p>\n"
        "<p>The paper's tuning appears to count index buckets alone, so its claims are held against "
        "<code>index_tuning</code>, with the figure for all <code>tuning</code> beneath. A ratio over several "
        "points is their geometric mean. It agrees with a claim if it is within a factor of %g, and each claim states "
        "that range.</p>\n"
        "<p>Narrow BGI has coordinates and counts in the fewest bits that hold them. Every client has the same working "
        "memory, but only <code>pack</code> can keep buckets in it, so its monitor is also shown with the least.</p>\n",
        paper->clients, paper->monitors, paper->cycles, paper->seed, ADX_AGREEMENT);
}

static void write_tolerance(FILE *out, const adx_claim *claim)
{
    if (claim->kind == ADX_BEST)
        fputs("<small>only the same best agrees</small>", out);
    else if (claim->high >= ADX_UNBOUNDED)
        fprintf(out, "<small>agrees from %.3g up</small>", claim->low / ADX_AGREEMENT);
    else
        fprintf(out, "<small>agrees from %.3g to %.3g</small>", claim->low / ADX_AGREEMENT,
                claim->high * ADX_AGREEMENT);
}

static void write_claim(FILE *out, const adx_chart *chart, const adx_claim *claim)
{
    adx_finding found = adx_chart_judge(chart, claim, chart->plot->measure);
    const char *verdict = found.agrees ? "agrees" : "differs";
    fprintf(out, "<tr><td>%s", claim->text);
    write_tolerance(out, claim);
    fputs("<td>", out);
    if (claim->kind == ADX_BEST)
        fprintf(out, "%g is best<small>%g costs %.2f times that</small>", found.best_step, claim->step, found.figure);
    else
        fprintf(out, claim->kind == ADX_VALUE ? "%.0f s" : "%.2f times", found.figure);
    if (claim->kind == ADX_RATIO && claim->step == 0)
        fprintf(out, "<small>from %.2f to %.2f</small>", found.least, found.most);
    if (chart->plot->measure == ADX_INDEX_TUNING)
        fprintf(out, "<small>all tuning: %.2f</small>", adx_chart_judge(chart, claim, ADX_TUNING).figure);
    fprintf(out, "<td class=\"%s\">%s\n", verdict, verdict);
    if (found.incomplete >= NOTABLE_SHARE)
        fprintf(out, "<small>with up to %.0f%% of answers incomplete</small>\n", 100 * found.incomplete);
}

/* An incomplete answer may cost less than a whole one, so a plot cannot be read without their share. */
static void write_incomplete(FILE *out, const adx_chart *chart)
{
    bool has_any = false;
    for (unsigned series = 0; series < chart->series_count; series++) {
        unsigned worst = 0;
        for (unsigned step = 1; step < chart->step_count; step++)
            if (chart->trials[series][step]->figures.complete.mean <
                chart->trials[series][worst]->figures.complete.mean)
                worst = step;
        const adx_figures *f = &chart->trials[series][worst]->figures;
        if (f->incomplete == 0)
            continue;
        double percent = 100 / (double)f->answers;
        if (!has_any)
            fputs("<table><tr><th>Incomplete answers<th>at worst<th>lack positions<th>lack records\n", out);
        fprintf(out, "<tr><td>%s<td>%.1f%% at %g<td>%.1f%%<td>%.1f%%\n", chart->plot->series[series].name,
                percent * (double)f->incomplete, chart->steps[worst], percent * (double)f->missing_positions,
                percent * (double)f->missing_records);
        has_any = true;
    }
    fputs(has_any ? "</table>\n" : "", out);
}

static void write_figure(FILE *out, const adx_chart *chart)
{
    const adx_claim *claims = chart->plot->claims;
    fprintf(out, "<figure><img src=\"%s.svg\" width=\"480\" height=\"400\" alt=\"(%c) %s, by %s\">\n<figcaption>",
            chart->name, chart->letter, chart->plot->title, chart->plot->axis->label);
    fputs(claims->text ? "<table><tr><th>The claim<th>Our figure<th>\n" : "<p>No figure was published for this.</p>",
          out);
    for (const adx_claim *claim = claims; claim < claims + ADX_CLAIMS_MAX && claim->text; claim++)
        write_claim(out, chart, claim);
    fputs(claims->text ? "</table>\n" : "", out);
    write_incomplete(out, chart);
    if (chart->trials[0][0]->options.channel.spare_records)
        fputs("<p>Records are spared: as in the paper, a bucket heard for them is never lost.</p>\n", out);
    fprintf(out, "<p><a href=\"%s.csv\">Data</a> · <a href=\"%s.gp\">script</a></figcaption></figure>\n", chart->name,
            chart->name);
}

static void write_total(FILE *out, const adx_paper *paper)
{
    unsigned agree = 0;
    unsigned differ = 0;
    unsigned agree_incomplete = 0;
    for (const adx_chart *chart = paper->charts; chart < paper->charts + paper->chart_count; chart++) {
        const adx_claim *claims = chart->plot->claims;
        for (const adx_claim *claim = claims; claim < claims + ADX_CLAIMS_MAX && claim->text; claim++) {
            adx_finding found = adx_chart_judge(chart, claim, chart->plot->measure);
            agree += found.agrees;
            differ += !found.agrees;
            agree_incomplete += found.agrees && found.incomplete >= NOTABLE_SHARE;
        }
    }
    fprintf(out, "<p id=\"total\"><b>Of %u claims, %u agree and %u differ.</b>", agree + differ, agree, differ);
    if (agree_incomplete > 0)
        fprintf(out, " Of those that agree, %u rest on runs in which %g%% or more of the answers were incomplete.",
                agree_incomplete, 100 * NOTABLE_SHARE);
    fputs("</p>\n", out);
}

bool adx_write_page(const adx_paper *paper, adx_fault *fault)
{
    FILE *out = adx_paper_create(paper, "index", "html", fault);
    if (!out)
        return false;
    fputs(head, out);
    write_total(out, paper);
    write_method(out, paper);
    for (const adx_chart *chart = paper->charts; chart < paper->charts + paper->chart_count; chart++) {
        const adx_experiment *experiment = chart->experiment;
        if (chart->plot == experiment->plots) {
            fprintf(out, "<h2 id=\"%s\">", experiment->name);
            if (isdigit((unsigned char)*experiment->name))
                fprintf(out, "Figure %s. ", experiment->name);
            fprintf(out, "%s</h2>\n", experiment->title);
            if (experiment->note)
                fprintf(out, "<p>%s</p>\n", experiment->note);
        }
        write_figure(out, chart);
    }
    fputs("</html>\n", out);
    return adx_paper_close(paper, out, fault);
}
