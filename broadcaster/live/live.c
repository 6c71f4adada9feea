#include "broadcaster/live/live.h"

#include <stdio.h>
#include <string.h>

void adx_live_spawn(adx_live *live, void *(*run)(void *), void *context)
{
    if (pthread_create(&live->threads[live->thread_count++], NULL, run, context) != 0)
        adx_fail("cannot start a thread");
}

void adx_live_join(adx_live *live)
{
    while (live->thread_count > 0)
        pthread_join(live->threads[--live->thread_count], NULL);
}

const char *adx_url_shown(const char *url, char shown[256])
{
    const char *host = strstr(url, "://") ? strstr(url, "://") + 3 : url;
    const char *at = memrchr(host, '@', strcspn(host, "?"));
    const char *rest = at ? at + 1 : host;
    snprintf(shown, 256, "%.*s%.*s", (int)(host - url), url, (int)strcspn(rest, "?"), rest);
    return shown;
}

#if !AIRDEX_WITH_CURL
void adx_live_poll(adx_live *live, const char *url, bool once)
{
    (void)live, (void)url, (void)once;
    adx_refuse("a URL as the feed needs a build with AIRDEX_WITH_CURL");
}
#endif

#if !AIRDEX_WITH_MOSQUITTO
void adx_live_mqtt(adx_live *live, bool dry)
{
    (void)live, (void)dry;
    adx_refuse("--mqtt needs a build with AIRDEX_WITH_MOSQUITTO");
}
#endif
