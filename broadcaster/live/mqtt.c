/* Reports from an MQTT broker: each message is a small feed. */
#include "broadcaster/feeds/feed.h"
#include "broadcaster/live/live.h"
#include "platform/io/clock.h"
#include "platform/io/file.h"
#include "platform/text/text.h"

#include <ctype.h>
#include <errno.h>
#include <mosquitto.h>
#include <stdlib.h>
#include <string.h>

enum { KEEPALIVE_S = 30, BACKOFF_MAX_S = 8, LOOP_MS = 100 };

typedef struct {
    adx_live *live;
    adx_source *source;
    struct mosquitto *client;
    const char *host, *topic, *user, *password;
    const char *refusal; /* the broker's */
    int port;
    bool secure;
    char name[256];
} subscriber;

static char *unescape(char *text)
{
    char *out = text;
    for (const char *in = text; *in; in++) {
        bool escaped = in[0] == '%' && isxdigit((uint8_t)in[1]) && isxdigit((uint8_t)in[2]);
        *out++ = (char)(escaped ? strtol((char[]){in[1], in[2], 0}, NULL, 16) : *in);
        in += escaped ? 2 : 0;
    }
    *out = '\0';
    return text;
}

static bool parse_url(subscriber *s, char *url)
{
    s->secure = strncmp(url, "mqtts://", 8) == 0;
    if (!s->secure && strncmp(url, "mqtt://", 7) != 0)
        return false;
    char *rest = url + (s->secure ? 8 : 7);
    char *host = strsep(&rest, "/");
    s->topic = rest && *rest ? unescape(rest) : "#";
    char *at = strrchr(host, '@');
    if (at) {
        *at = '\0';
        s->user = unescape(strsep(&host, ":"));
        s->password = host ? unescape(host) : NULL;
        host = at + 1;
    }
    char *port = strchr(*host == '[' ? strchrnul(host, ']') : host, ':');
    char *end = NULL;
    long number = port ? strtol(port + 1, &end, 10) : s->secure ? 8883 : 1883;
    bool whole = !end || !*end;
    if (port)
        *port = '\0';
    s->host = host + (*host == '[');
    *strchrnul(host, ']') = '\0';
    s->port = (int)number;
    return *s->host && whole && number > 0 && number <= UINT16_MAX &&
           mosquitto_sub_topic_check(s->topic) == MOSQ_ERR_SUCCESS;
}

static void on_connect(struct mosquitto *client, void *context, int code)
{
    subscriber *s = context;
    s->refusal = code ? mosquitto_connack_string(code) : NULL;
    if (code == 0)
        mosquitto_subscribe(client, NULL, s->topic, 1);
}

static void on_subscribe(struct mosquitto *client, void *context, int id, int count, const int *granted)
{
    (void)client, (void)id;
    subscriber *s = context;
    s->live->mqtt_connected = count > 0 && granted[0] <= 2;
    adx_log("%s: %s", s->name, s->live->mqtt_connected ? "subscribed" : "the broker refused the subscription");
    pthread_mutex_lock(&s->live->station->lock);
    if (s->live->mqtt_connected)
        adx_source_note_reached(s->source);
    else
        adx_source_note_fault(s->source, "the broker refused the subscription");
    pthread_mutex_unlock(&s->live->station->lock);
}

static void on_message(struct mosquitto *client, void *context, const struct mosquitto_message *message)
{
    (void)client;
    subscriber *s = context;
    adx_feed feed = {.station = s->live->station, .name = s->name, .fallback_id = message->topic, .terse = true};
    adx_buffer bytes = {0};
    s->live->messages++;
    if (message->payloadlen > ADX_MESSAGE_MAX)
        adx_feed_fail(&feed, "a message is larger than the limit of 64 MiB");
    else
        adx_buffer_append(&bytes, message->payload, (size_t)message->payloadlen);
    if ((feed.failed || !adx_feed_read(&feed, &bytes)) && s->live->failed_messages++ < 3)
        adx_log("%s; dropped the message on %s", feed.fault.text, message->topic);
    /* One bad message on a quiet topic does not mean that the broker is failing. */
    if (!feed.failed)
        adx_live_note(s->live, s->source, NULL);
    adx_buffer_free(&bytes);
}

static void *stay_subscribed(void *context)
{
    subscriber *s = context;
    for (double pause_s = 0.25; !adx_stopping(); adx_sleep(pause_s)) {
        int code = mosquitto_connect_async(s->client, s->host, s->port, KEEPALIVE_S);
        while (code == MOSQ_ERR_SUCCESS && !adx_stopping())
            code = mosquitto_loop(s->client, LOOP_MS, 1);
        const char *cause = s->refusal               ? s->refusal
                            : code == MOSQ_ERR_ERRNO ? strerror(errno)
                                                     : mosquitto_strerror(code);
        pause_s = s->live->mqtt_connected ? 0.25 : ADX_MIN(2 * pause_s, BACKOFF_MAX_S);
        s->live->mqtt_connected = false;
        s->refusal = NULL;
        adx_live_note(s->live, s->source, cause);
        if (!adx_stopping())
            adx_log("%s: %s (trying again in %g s)", s->name, cause, pause_s);
    }
    mosquitto_disconnect(s->client);
    mosquitto_destroy(s->client);
    mosquitto_lib_cleanup();
    return NULL;
}

static bool read_password(const char *path, const char **password, adx_fault *fault)
{
    adx_buffer text = {0};
    const char *guessed;
    if (!adx_file_read(path, &text, 4096, fault) || !adx_text_decode(&text, NULL, &guessed, fault))
        return adx_fault_set(fault, "--mqtt-password-file %s", fault->text);
    *strchrnul((char *)text.bytes, '\n') = '\0';
    *password = adx_keep(text.bytes);
    return true;
}

bool adx_live_mqtt(adx_live *live, bool dry, adx_fault *fault)
{
    const adx_live_options *options = live->options;
    subscriber *s = adx_keep(adx_alloc(1, sizeof *s));
    s->live = live;
    adx_url_shown(options->mqtt, s->name);
    if (!parse_url(s, adx_keep(adx_copy_text(options->mqtt))))
        return adx_usage_error(fault, "--mqtt takes mqtt[s]://[USER[:PASSWORD]@]HOST[:PORT]/TOPIC, not \"%s\"",
                               s->name);
    if ((options->mqtt_ca && !s->secure) || (options->mqtt_password_file && !s->user))
        return adx_usage_error(fault, "%s",
                               s->secure || !options->mqtt_ca ? "--mqtt-password-file needs a USER@ in --mqtt"
                                                              : "--mqtt-ca needs an mqtts:// URL");
    if (options->mqtt_password_file && !read_password(options->mqtt_password_file, &s->password, fault))
        return false;
    if (dry)
        return true;
    mosquitto_lib_init();
    s->client = mosquitto_new(NULL, true, s);
    if (!s->client || mosquitto_username_pw_set(s->client, s->user, s->password) != MOSQ_ERR_SUCCESS)
        return adx_fault_set(fault, "--mqtt: cannot set up a client");
    if (s->secure &&
        (options->mqtt_ca ? mosquitto_tls_set(s->client, options->mqtt_ca, NULL, NULL, NULL, NULL)
                          : mosquitto_int_option(s->client, MOSQ_OPT_TLS_USE_OS_CERTS, 1)) != MOSQ_ERR_SUCCESS)
        return adx_fault_set(fault, "--mqtt-ca %s: cannot read the certificates",
                             options->mqtt_ca ? options->mqtt_ca : "(the system's)");
    s->source = adx_live_add_source(live, s->name, ADX_PATIENCE_S);
    mosquitto_connect_callback_set(s->client, on_connect);
    mosquitto_subscribe_callback_set(s->client, on_subscribe);
    mosquitto_message_callback_set(s->client, on_message);
    return adx_live_spawn(live, stay_subscribed, s, fault);
}
