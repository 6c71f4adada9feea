#include "index_formats/build/edition.h"

#include <string.h>

/* A format need not have a table of settings. */
#define FORMAT(name)                                                             \
    extern const struct airdex_format airdex_format_##name;                      \
    extern const adx_format_setting adx_settings_##name[] __attribute__((weak)); \
    void adx_build_##name(adx_build *build);
#include "index_formats/formats.def"
#undef FORMAT

const adx_format adx_formats[] = {
#define FORMAT(name) {&airdex_format_##name, adx_settings_##name, adx_build_##name},
#include "index_formats/formats.def"
#undef FORMAT
};

const size_t adx_format_count = sizeof adx_formats / sizeof *adx_formats;

_Static_assert(sizeof adx_formats / sizeof *adx_formats <= ADX_FORMATS_MAX, "there are too many formats");

const adx_format *adx_format_named(const char *name)
{
    for (size_t i = 0; i < adx_format_count; i++)
        if (strcmp(adx_formats[i].reader->name, name) == 0)
            return &adx_formats[i];
    return NULL;
}
