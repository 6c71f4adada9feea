/* The paper's verdicts. */
#include "channel_sim/paper/paper.h"
#include "tests/support/check.h"

TEST(a_claim_of_the_best_step_differs_if_another_is_even_slightly_better)
{
    static const adx_series series[] = {{"BGI"}, {0}};
    static adx_trial trials[2];
    adx_plot plot = {.series = series};
    adx_chart chart = {.plot = &plot, .series_count = 1, .step_count = 2, .steps = {16, 32}};
    for (unsigned step = 0; step < 2; step++) {
        trials[step].figures.measures[ADX_TUNING].mean = step == 0 ? 10.5 : 10;
        chart.trials[0][step] = &trials[step];
    }
    adx_claim claim = {.low = 1, .high = 1, .kind = ADX_BEST, .step = 16};
    CHECK(!adx_chart_judge(&chart, &claim, ADX_TUNING).agrees);
    claim.step = 32;
    CHECK(adx_chart_judge(&chart, &claim, ADX_TUNING).agrees);
}
