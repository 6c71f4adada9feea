#include "broadcaster/live/live.h"
#include "platform/io/thread.h"

#include <stdio.h>
#include <string.h>

bool adx_live_spawn(adx_live *live, void *(*run)(void *), void *context, adx_fault *fault)
{
    if (!adx_thread_start(&live->threads[live->thread_count], run, context, fault))
        return false;
    live->thread_count++;
    return true;
}

adx_source *adx_live_add_source(adx_live *live, const char *name, double patience_s)
{
    pthread_mutex_lock(&live->station->lock);
    adx_source *source = adx_sources_add(&live->station->sources, name, live->options->stale_s, patience_s);
    pthread_mutex_unlock(&live->station->lock);
    return source;
}

void adx_live_note(adx_live *live, adx_source *source, const char *fault)
{
    pthread_mutex_lock(&live->station->lock);
    if (fault)
        adx_source_note_fault(source, fault);
    else
        adx_source_note_good(source);
    pthread_mutex_unlock(&live->station->lock);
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
bool adx_live_poll(adx_live *live, const char *url, bool once, adx_fault *fault)
{
    (void)live, (void)url, (void)once;
    return adx_usage_error(fault, "a URL as the feed needs a build with AIRDEX_WITH_CURL");
}
#endif

#if !AIRDEX_WITH_MOSQUITTO
bool adx_live_mqtt(adx_live *live, bool dry, adx_fault *fault)
{
    (void)live, (void)dry;
    return adx_usage_error(fault, "--mqtt needs a build with AIRDEX_WITH_MOSQUITTO");
}
#endif
