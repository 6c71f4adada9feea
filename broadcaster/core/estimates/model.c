#include "broadcaster/core/estimates/model.h"

#include "index_formats/memory/buffer.h"

#include <string.h>

const adx_feed_model *adx_estimator_find(const adx_estimator *estimator, uint32_t feed)
{
    for (size_t i = 0; i < estimator->model_count; i++)
        if (estimator->models[i].feed == feed)
            return &estimator->models[i];
    return NULL;
}

adx_feed_model *adx_estimator_model(adx_estimator *estimator, uint32_t feed)
{
    const adx_feed_model *found = adx_estimator_find(estimator, feed);
    if (found)
        return &estimator->models[found - estimator->models];
    estimator->models = adx_realloc(estimator->models, estimator->model_count + 1, sizeof *estimator->models);
    adx_feed_model *model = &estimator->models[estimator->model_count++];
    *model = (adx_feed_model){.feed = feed, .factor = 1};
    return model;
}

void adx_estimator_free(adx_estimator *estimator)
{
    adx_ways_free(estimator->ways);
    estimator->ways = NULL;
    adx_free(estimator->models);
    estimator->models = NULL;
    estimator->model_count = 0;
}

void adx_feed_model_forget_ways(adx_feed_model *model)
{
    for (unsigned i = 0; i < ADX_CONTESTS; i++) {
        if (adx_forecast_wins(&model->contests[i]))
            model->errors = (adx_errors){0};
        model->contests[i] = (adx_contest){0};
    }
}

void adx_estimator_codes(const adx_estimator *estimator, double fastest_m_s, uint8_t codes[ADX_TRUST_CODES])
{
    memset(codes, 0, ADX_TRUST_CODES);
    for (size_t i = 0; i < estimator->model_count; i++)
        for (adx_movement_kind kind = ADX_AT_REST; kind < ADX_MOVEMENT_KINDS; kind++)
            if (estimator->models[i].on_air[kind] > 0)
                adx_errors_widen_codes(&estimator->models[i].errors, kind, fastest_m_s, codes);
}
