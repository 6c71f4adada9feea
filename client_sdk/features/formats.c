#include "airdex.h"

#define FORMAT(name) extern const airdex_format airdex_format_##name; // NOLINT(readability-redundant-declaration)
#include "index_formats/formats.def"
#undef FORMAT

const airdex_format *const *airdex_format_list(void)
{
    /* A client takes the first reader that suits the channel. */
    static const airdex_format *const list[] = {
        &airdex_format_pack_by_category,
#define FORMAT(name) &airdex_format_##name,
#include "index_formats/formats.def"
#undef FORMAT
        NULL,
    };
    return list;
}
