/* The report: every plot beside its claims. */
#include "channel_sim/paper/paper.h"
#include "platform/text/text.h"

#include <ctype.h>
#include <inttypes.h>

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
    "small{display:block;color:#555}.agrees{color:#17692f}.differs{color:#a32020;font-weight:600}\n"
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
        "fewer clients. Clients start anywhere in the data's extent. Each CSV file has the confidence intervals and "
        "the options of every point.</p>\n"
        "<p>The paper's tuning appears to count index buckets alone, so its claims are held against "
        "<code>index_tuning</code>, with the figure for all <code>tuning</code> beneath. A ratio over several "
        "points is their geometric mean. It agrees with a claim if it is within a factor of %g.</p>\n",
        paper->clients, paper->monitors, paper->cycles, paper->seed, ADX_AGREEMENT);
}

static void write_claim(FILE *out, const adx_chart *chart, const adx_claim *claim)
{
    adx_finding found = adx_chart_judge(chart, claim, chart->plot->measure);
    const char *verdict = found.agrees ? "agrees" : "differs";
    fprintf(out, "<tr><td>%s<td>", claim->text);
    if (claim->kind == ADX_BEST)
        fprintf(out, "%g is best<small>%g costs %.2f times that</small>", found.best_step, claim->step, found.figure);
    else
        fprintf(out, claim->kind == ADX_VALUE ? "%.0f s" : "%.2f times", found.figure);
    if (claim->kind == ADX_RATIO && claim->step == 0)
        fprintf(out, "<small>from %.2f to %.2f</small>", found.least, found.most);
    if (chart->plot->measure == ADX_INDEX_TUNING)
        fprintf(out, "<small>all tuning: %.2f</small>", adx_chart_judge(chart, claim, ADX_TUNING).figure);
    fprintf(out, "<td class=\"%s\">%s\n", verdict, verdict);
}

static void write_figure(FILE *out, const adx_chart *chart)
{
    const adx_claim *claims = chart->plot->claims;
    fprintf(out, "<figure><img src=\"%s.svg\" width=\"480\" height=\"360\" alt=\"%s, by %s\">\n<figcaption>",
            chart->name, chart->plot->title, chart->plot->axis->label);
    fputs(claims->text ? "<table><tr><th>The claim<th>Our figure<th>\n" : "No figure was published for this.", out);
    for (const adx_claim *claim = claims; claim < claims + ADX_CLAIMS_MAX && claim->text; claim++)
        write_claim(out, chart, claim);
    fprintf(out, "%s<p><a href=\"%s.csv\">Data</a> · <a href=\"%s.gp\">script</a></figcaption></figure>\n",
            claims->text ? "</table>" : "", chart->name, chart->name);
}

bool adx_write_page(const adx_paper *paper, adx_fault *fault)
{
    FILE *out = adx_paper_create(paper, "index", "html", fault);
    if (!out)
        return false;
    fputs(head, out);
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
