#include "channel_sim/model/setup/energy.h"

#define AT(member) offsetof(adx_radio_options, member)

const adx_radio_options adx_radio_defaults = {-1, -1, -1, 3.3, 2000, 60, 0};

const adx_option adx_radio_option_table[] = {
    {"radio", "sx1262|cc1101|nrf52840|wifi", ADX_CHOICE, AT(model), 0, 0,
     "whose figures to use; wifi is the BGI paper's card"},
    {"receive-ma", "MA", ADX_REAL, AT(receive_ma), 0, 1e5, "your own radio's, receiving"},
    {"sleep-ua", "UA", ADX_REAL, AT(sleep_ua), 0, 1e8, "asleep"},
    {"wake-ms", "MS", ADX_REAL, AT(wake_ms), 0, 1e4, "its time to wake"},
    {"volts", "V", ADX_REAL, AT(volts), 0.1, 100, "(default 3.3)"},
    {"battery-mah", "MAH", ADX_REAL, AT(battery_mah), 0.001, 1e7, "(default 2000)"},
    {"interval", "SECONDS", ADX_REAL, AT(interval_s), 0.001, 1e8,
     "between snapshots, for the battery's life (default 60)"},
    {0},
};

adx_radio adx_radio_of(const adx_radio_options *options)
{
    double volts = options->volts;
    const struct {
        double receive_ma, sleep_ua, wake_ms;
    } models[] = {{4.2, 0.16, 3.5}, {15, 0.5, 0.24}, {4.6, 1.5, 1.5}, {1000 / volts, 130e3 / volts, 0}},
      *model = &models[options->model];
    return (adx_radio){
        .receive_mw = volts * (options->receive_ma >= 0 ? options->receive_ma : model->receive_ma),
        .sleep_mw = volts * (options->sleep_ua >= 0 ? options->sleep_ua : model->sleep_ua) / 1e3,
        .wake_s = (options->wake_ms >= 0 ? options->wake_ms : model->wake_ms) / 1e3,
        .battery_mj = volts * options->battery_mah * 3600,
    };
}
