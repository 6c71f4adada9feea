#include "airdex.h"

#define NAME(status) [status] = #status

const char *airdex_status_name(airdex_status status)
{
    static const char *const names[] = {
        NAME(AIRDEX_OK),
        NAME(AIRDEX_BAD_CALL),
        NAME(AIRDEX_SHORT_MEMORY),
        NAME(AIRDEX_UNKNOWN_FORMAT),
        NAME(AIRDEX_UNKNOWN_VERSION),
        NAME(AIRDEX_UNKNOWN_FLAG),
        NAME(AIRDEX_WRONG_KEY),
        NAME(AIRDEX_UNHEARD),
        NAME(AIRDEX_UNCOVERED),
        NAME(AIRDEX_COMPRESSED),
        NAME(AIRDEX_NO_SIGNAL),
        NAME(AIRDEX_WRONG_SPACE),
        NAME(AIRDEX_NOT_ON_AIR),
        NAME(AIRDEX_BAD_STATE),
        NAME(AIRDEX_SLOW_LANE),
    };
    return (size_t)status < sizeof names / sizeof *names ? names[status] : "AIRDEX_UNNAMED";
}
