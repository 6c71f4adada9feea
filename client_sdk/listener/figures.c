#include "client_sdk/listener/figures.h"

#include "client_sdk/features/uncertainty.h"
#include "platform/geo/metres.h"

#include <inttypes.h>
#include <stdarg.h>

void adx_figure(const adx_figure_sink *figures, const char *key, const char *format, ...)
{
    if (!figures->json)
        return;
    va_list arguments;
    va_start(arguments, format);
    fprintf(figures->json, ", \"%s\": ", key);
    vfprintf(figures->json, format, arguments);
    va_end(arguments);
}

void adx_figure_words(const adx_figure_sink *figures, const char *format, ...)
{
    if (!figures->words)
        return;
    va_list arguments;
    va_start(arguments, format);
    fputs("  ", figures->words);
    vfprintf(figures->words, format, arguments);
    va_end(arguments);
}

static void add_motion(const airdex_motion *motion, const adx_figure_sink *figures)
{
    adx_figure(figures, "speed", "%.2f", motion->speed_m_s);
    if (motion->is_at_rest) {
        adx_figure(figures, "course", "null");
    } else {
        adx_figure(figures, "course", "%.2f", adx_course_to_print(motion->course_degrees, 2));
        adx_figure_words(figures, "%.1f m/s, course %03.0f", motion->speed_m_s,
                         adx_course_to_print(motion->course_degrees, 0));
    }
    adx_figure(figures, "age", "%" PRIu32, motion->age_s);
    if (motion->has_details)
        adx_figure(figures, "details_age", "%.3f", (double)motion->details_age_ms / 1e3);
    else
        adx_figure(figures, "details_age", "null");
}

void adx_common_figures(const airdex_query *query, const airdex_result *result, const adx_figure_sink *figures)
{
    airdex_motion motion;
    double confidence;
    double uncertainty_m;
    if (airdex_query_motion(query, result, &motion)) {
        add_motion(&motion, figures);
        bool is_known = airdex_result_velocity_is_known(result);
        adx_figure(figures, "velocity_known", "%s", is_known ? "true" : "false");
        if (!is_known)
            adx_figure_words(figures, "velocity unknown");
    }
    if (airdex_result_uncertainty(result, 0, &uncertainty_m)) {
        adx_figure(figures, "uncertainty", "%.1f", ceil(10 * uncertainty_m) / 10);
        adx_figure_words(figures, "+/- %.0f m", ceil(uncertainty_m));
    } else {
        adx_figure(figures, "uncertainty", "null");
    }
    if (airdex_result_confidence(result, &confidence)) {
        adx_figure(figures, "confidence", "%g", confidence);
        adx_figure_words(figures, "confidence %g", confidence);
    }
}

bool adx_result_trust(const airdex_result *result, adx_trust *trust, adx_mover_traits *traits)
{
    double metres;
    if (!airdex_result_uncertainty(result, 0, &metres))
        return false;
    const adx_header *header = &adx_client_link(adx_result_client(result))->header;
    *trust = header->trust;
    *traits = adx_entry_traits(&header->space, adx_result_entry(result));
    return true;
}
