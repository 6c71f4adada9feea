/* What the listener needs to know of an alarm. */
#ifndef ADX_ALARM_H
#define ADX_ALARM_H

#include "airdex.h"

bool adx_alarm_is_cautious(const airdex_query *query);

#endif
