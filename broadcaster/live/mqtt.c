/* Reports from an MQTT broker: each message is a small feed. */
#include "broadcaster/live/live.h"
#include "platform/io/clock.h"
#include "platform/io/file.h"
#include "platform/net/url.h"
#include "platform/text/text.h"

#include <errno.h>
#include <mosquitto.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/socket.h>
#include <unistd.h>

#define FIRST_PAUSE_S 0.25

enum { KEEPALIVE_S = 30, BACKOFF_MAX_S = 8, LOOP_MS = 100, MESSAGES_NAMED = 3 };

typedef struct {
    char *host, *topic, *user, *password;
    int port;
    bool is_secure;
} broker;

typedef struct {
    adx_input *input;
    broker broker;
    char client_id[24];
    char cause[300]; /* Why the connection at hand failed, where the broker or the library has said. */
    bool is_subscribed;
    int64_t unreadable_since_ms; /* Every message since then has been bad; or 0. */
} subscriber;

static void free_broker(broker *b)
{
    free(b->host);
    free(b->topic);
    free(b->user);
    free(b->password);
}

static bool parse_url(const char *text, broker *b)
{
    adx_url url = adx_url_split(text);
    bool is_bracketed = url.host.length >= 2 && *url.host.start == '[';
    char *end = NULL;
    b->is_secure = strncmp(text, "mqtts://", 8) == 0;
    long port = url.port.start ? strtol(url.port.start, &end, 10) : (b->is_secure ? 8883 : 1883);
    b->port = (int)port;
    b->host = adx_url_unescape((adx_url_part){url.host.start + is_bracketed, url.host.length - 2U * is_bracketed});
    b->topic = url.path.length > 1 ? adx_url_unescape((adx_url_part){url.path.start + 1, url.path.length - 1})
                                   : adx_copy_text("#");
    b->user = adx_url_unescape(url.user);
    b->password = adx_url_unescape(url.password);
    return (b->is_secure || strncmp(text, "mqtt://", 7) == 0) && *b->host && (!end || end == url.path.start) &&
           port > 0 && port <= UINT16_MAX && mosquitto_sub_topic_check(b->topic) == MOSQ_ERR_SUCCESS;
}

static bool read_password(const char *path, broker *b, adx_fault *fault)
{
    adx_buffer text = {0};
    const char *guessed;
    if (!adx_file_read(path, &text, 4096, fault) || !adx_text_decode(&text, NULL, &guessed, fault)) {
        adx_buffer_free(&text);
        return adx_fault_set(fault, "--mqtt-password-file %s", fault->text);
    }
    *strchrnul((char *)text.bytes, '\n') = '\0';
    free(b->password);
    b->password = (char *)text.bytes;
    return true;
}

/* Whatever the result, the broker must be freed. */
static bool read_broker(const adx_input_options *options, broker *b, adx_fault *fault)
{
    char shown[ADX_URL_SHOWN_SIZE];
    if (!parse_url(options->mqtt, b))
        return adx_usage_error(fault, "--mqtt takes mqtt[s]://[USER[:PASSWORD]@]HOST[:PORT]/TOPIC, not \"%s\"",
                               adx_url_shown(options->mqtt, shown));
    if (options->mqtt_ca && !b->is_secure)
        return adx_usage_error(fault, "--mqtt-ca needs an mqtts:// URL");
    if (options->mqtt_password_file && !b->user)
        return adx_usage_error(fault, "--mqtt-password-file needs a USER@ in --mqtt");
    if (options->mqtt_ca && access(options->mqtt_ca, R_OK) != 0)
        return adx_fault_set(fault, "--mqtt-ca %s: cannot read the certificates", options->mqtt_ca);
    return !options->mqtt_password_file || read_password(options->mqtt_password_file, b, fault);
}

bool adx_check_broker(const adx_input_options *options, adx_fault *fault)
{
    broker b;
    bool is_sound = read_broker(options, &b, fault);
    free_broker(&b);
    return is_sound;
}

static void note_cause(subscriber *s, const char *cause)
{
    if (!*s->cause)
        snprintf(s->cause, sizeof s->cause, "%.299s", cause);
}

static void on_log(struct mosquitto *client, void *context, int level, const char *text)
{
    (void)client;
    if (level == MOSQ_LOG_ERR)
        note_cause(context, text);
}

static void on_connect(struct mosquitto *client, void *context, int code)
{
    subscriber *s = context;
    if (code == 0)
        mosquitto_subscribe(client, NULL, s->broker.topic, 1);
    else
        note_cause(s, mosquitto_connack_string(code));
}

static void on_subscribe(struct mosquitto *client, void *context, int id, int count, const int *granted)
{
    (void)client, (void)id;
    subscriber *s = context;
    adx_live *live = s->input->live;
    if (count == 0 || granted[0] > 2) {
        note_cause(s, "the broker refused the subscription");
        return;
    }
    live->brokers_subscribed += !s->is_subscribed;
    s->is_subscribed = true;
    adx_log("%s: subscribed", s->input->source->name);
    adx_host_lock(live->host);
    adx_health_note_reached(&s->input->source->health);
    adx_host_unlock(live->host);
}

/* One bad message on a quiet topic does not mean that the broker is failing, but five minutes of them do. So does
 * one, until there has been a good one. */
static void note_bad_message(subscriber *s, const adx_feed *feed, const char *topic)
{
    adx_live *live = s->input->live;
    int64_t now_ms = adx_wall_ms();
    if (live->failed_messages++ < MESSAGES_NAMED)
        adx_log("%s; dropped the message on %s", feed->fault.text, topic);
    if (s->unreadable_since_ms == 0)
        s->unreadable_since_ms = now_ms;
    bool is_failing = now_ms - s->unreadable_since_ms >= ADX_PATIENCE_S * INT64_C(1000);
    adx_host_lock(live->host);
    adx_health *health = &s->input->source->health;
    adx_health_note_fault(health, feed->fault.text, is_failing ? s->unreadable_since_ms : 0);
    health->is_unreadable = health->good_ms == 0;
    adx_host_unlock(live->host);
}

static void on_message(struct mosquitto *client, void *context, const struct mosquitto_message *message)
{
    (void)client;
    subscriber *s = context;
    adx_input *input = s->input;
    adx_feed feed = adx_feed_of(input->live->host, input->source, ADX_STREAMED);
    feed.batch.topic = message->topic;
    feed.terse = true;
    adx_buffer bytes = {0};
    input->live->messages++;
    /* An empty message clears a retained one. It removes the object whose id is from this topic, if there is one. */
    if (message->payloadlen == 0) {
        adx_feed_report(&feed, &(adx_report){.time_ms = ADX_NO_TIME, .deleted = true});
        return;
    }
    if (message->payloadlen > ADX_MESSAGE_MAX)
        adx_feed_fail(&feed, "a message is larger than the limit of 64 MiB");
    else
        adx_buffer_append(&bytes, message->payload, (size_t)message->payloadlen);
    if (feed.failed || !adx_feed_read(&feed, &bytes)) {
        note_bad_message(s, &feed, message->topic);
    } else if (!feed.batch.is_outdated) {
        s->unreadable_since_ms = 0;
        adx_input_note(input, NULL);
    }
    adx_buffer_free(&bytes);
}

static int set_up(subscriber *s, struct mosquitto *client)
{
    const char *certificates = s->input->options.mqtt_ca;
    mosquitto_log_callback_set(client, on_log);
    mosquitto_connect_callback_set(client, on_connect);
    mosquitto_subscribe_callback_set(client, on_subscribe);
    mosquitto_message_callback_set(client, on_message);
    int code = mosquitto_username_pw_set(client, s->broker.user, s->broker.password);
    if (code != MOSQ_ERR_SUCCESS || !s->broker.is_secure)
        return code;
    return certificates ? mosquitto_tls_set(client, certificates, NULL, NULL, NULL, NULL)
                        : mosquitto_int_option(client, MOSQ_OPT_TLS_USE_OS_CERTS, 1);
}

/* In the TLS handshake, libmosquitto 2.0.11 does not notice that the other end has closed, and tries on without a
 * pause. */
static bool is_closed(struct mosquitto *client)
{
    char byte;
    ssize_t size = recv(mosquitto_socket(client), &byte, 1, MSG_PEEK | MSG_DONTWAIT);
    return size == 0 || (size < 0 && errno != EAGAIN && errno != EINTR);
}

/* A client that has used the system's certificates cannot connect a second time, so each attempt has a new one. */
static void run_connection(subscriber *s)
{
    struct mosquitto *client = adx_or_out_of_memory(mosquitto_new(s->client_id, true, s));
    int code = set_up(s, client);
    if (code == MOSQ_ERR_SUCCESS)
        code = mosquitto_connect(client, s->broker.host, s->broker.port, KEEPALIVE_S);
    while (code == MOSQ_ERR_SUCCESS && !*s->cause && adx_input_goes_on(s->input)) {
        code = mosquitto_loop(client, LOOP_MS, 1);
        if (code == MOSQ_ERR_SUCCESS && !s->is_subscribed && is_closed(client))
            note_cause(s, "the broker closed the connection before it was set up");
    }
    if (code == MOSQ_ERR_KEEPALIVE)
        note_cause(s, "the broker does not answer");
    note_cause(s, code == MOSQ_ERR_ERRNO ? strerror(errno) : mosquitto_strerror(code));
    mosquitto_disconnect(client);
    mosquitto_destroy(client);
}

/* The password's file is read for each attempt, so that a new password needs no restart. */
static void *stay_subscribed(void *context)
{
    subscriber *s = context;
    adx_input *input = s->input;
    double pause_s = FIRST_PAUSE_S;
    do {
        adx_fault fault;
        *s->cause = '\0';
        if (read_broker(&input->options, &s->broker, &fault))
            run_connection(s);
        else
            note_cause(s, fault.text);
        free_broker(&s->broker);
        pause_s = s->is_subscribed ? FIRST_PAUSE_S : ADX_MIN(2 * pause_s, BACKOFF_MAX_S);
        input->live->brokers_subscribed -= s->is_subscribed;
        s->is_subscribed = false;
        if (adx_input_goes_on(input)) {
            adx_input_note(input, s->cause);
            adx_log("%s: %s (trying again in %g s)", input->source->name, s->cause, pause_s);
        }
    } while (adx_input_sleep(input, pause_s));
    free(s);
    return NULL;
}

static void start_library(void)
{
    mosquitto_lib_init();
}

/* Some brokers refuse an empty client id, and all must take 23 letters and digits. */
bool adx_start_subscriber(adx_input *input, adx_fault *fault)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    uint64_t number;
    pthread_once(&once, start_library);
    if (getrandom(&number, sizeof number, GRND_NONBLOCK) != sizeof number)
        number = (uint64_t)adx_nanoseconds();
    subscriber *s = adx_alloc(1, sizeof *s);
    s->input = input;
    snprintf(s->client_id, sizeof s->client_id, "airdex%016llx", (unsigned long long)number);
    adx_input_watch(input, ADX_PATIENCE_S);
    return adx_input_thread_start(&input->thread, stay_subscribed, s, fault);
}
