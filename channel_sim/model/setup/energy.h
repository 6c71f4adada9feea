/* What a radio draws. Only the radio is counted, not the processor. */
#ifndef ADX_ENERGY_H
#define ADX_ENERGY_H

#include "platform/cli/options.h"

/* A figure below 0 is the named radio's. */
typedef struct {
    double receive_ma, sleep_ua, wake_ms, volts, battery_mah, interval_s;
    uint32_t model;
} adx_radio_options;

extern const adx_option adx_radio_option_table[];
extern const adx_radio_options adx_radio_defaults;

typedef struct {
    double receive_mw, sleep_mw, wake_s, battery_mj;
} adx_radio;

adx_radio adx_radio_of(const adx_radio_options *options);

/* The radio draws its receiving power while it wakes. */
static inline double adx_radio_energy_mj(const adx_radio *radio, double on_s, double total_s)
{
    return on_s * radio->receive_mw + (total_s > on_s ? total_s - on_s : 0) * radio->sleep_mw;
}

#endif
