#include "broadcaster/live/streams/stream_ends.h"

#include "platform/net/port.h"
#include "platform/net/url.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define GPSD_PORT "2947"
#define FILTER_KEY "?filter="

enum { GREETING_SIZE = 512, FILTER_MAX = 400, URL_SIZE = PATH_MAX };

adx_stream_kind adx_stream_kind_of(const char *feed)
{
    static const char *const schemes[] = {[ADX_UDP] = "udp",   [ADX_TCP] = "tcp",      [ADX_SERIAL] = "serial",
                                          [ADX_GPSD] = "gpsd", [ADX_APRS_IS] = "aprs", [ADX_KISS_MODEM] = "kiss"};
    for (adx_stream_kind kind = ADX_UDP; kind <= ADX_KISS_MODEM; kind++)
        if (adx_has_scheme(feed, schemes[kind]))
            return kind;
    return ADX_FIFO;
}

bool adx_is_stream_url(const char *feed)
{
    return adx_stream_kind_of(feed) != ADX_FIFO;
}

static const char *after_scheme(const char *feed)
{
    return strstr(feed, "://") + 3;
}

/* A pass of -1 lets a client read APRS-IS, and not write to it. False if the filter cannot be sent. */
static bool write_greeting(const char *feed, char greeting[GREETING_SIZE])
{
    adx_stream_kind kind = adx_stream_kind_of(feed);
    const char *query = strstr(feed, FILTER_KEY);
    greeting[0] = '\0';
    if (kind == ADX_GPSD)
        snprintf(greeting, GREETING_SIZE, "?WATCH={\"enable\":true,\"json\":true,\"split24\":true};\n");
    if (kind != ADX_APRS_IS)
        return true;
    const char *escaped = query ? query + strlen(FILTER_KEY) : "";
    char *filter = adx_url_unescape((adx_url_part){escaped, strlen(escaped)});
    bool is_sound = strlen(filter) <= FILTER_MAX && !strpbrk(filter, "\r\n") && (query || !strchr(feed, '?'));
    snprintf(greeting, GREETING_SIZE, "user N0CALL pass -1 vers airdex " ADX_PROGRAM_VERSION "%s%.400s\r\n",
             *filter ? " filter " : "", filter);
    free(filter);
    return is_sound;
}

/* Writes the URL as adx_port_parse takes it. False if a host lacks its port. */
static bool write_port_url(const char *feed, char url[URL_SIZE])
{
    const char *rest = after_scheme(feed);
    int length = (int)strcspn(rest, "/?");
    const char *colon = memrchr(rest, ':', (size_t)length);
    bool has_port = colon && colon[1] >= '0' && colon[1] <= '9' && rest[length - 1] != ']';
    bool is_gpsd = adx_stream_kind_of(feed) == ADX_GPSD;
    if (rest[0] == '/')
        snprintf(url, URL_SIZE, "%s", feed);
    else
        snprintf(url, URL_SIZE, "tcp://%.*s%s", length, rest, !has_port && is_gpsd ? ":" GPSD_PORT : "");
    return rest[0] == '/' || (length > 0 && (has_port || is_gpsd));
}

static bool read_socket_options(const adx_input_options *options, adx_address *address, adx_allow_list *allowed,
                                adx_fault *fault)
{
    if (!adx_address_parse(after_scheme(options->feed), address, fault))
        return adx_fault_prefix(fault, "%s: ", options->feed) || adx_blame_usage(fault);
    return adx_allow_list_read(options->allow.items, options->allow.count, address, options->feed, allowed, fault);
}

/* A host's name is looked up only when it is needed, since the network may come up after the station. */
bool adx_check_stream(const adx_input_options *options, adx_fault *fault)
{
    const char *feed = options->feed;
    adx_stream_kind kind = adx_stream_kind_of(feed);
    char url[URL_SIZE];
    if (kind == ADX_FIFO)
        return true;
    if (kind == ADX_UDP)
        return read_socket_options(options, &(adx_address){0}, &(adx_allow_list){0}, fault);
    bool is_device = after_scheme(feed)[0] == '/';
    if (kind == ADX_SERIAL || (kind == ADX_KISS_MODEM && is_device))
        return adx_port_parse(feed, false, &(adx_port){0}, fault) || adx_blame_usage(fault);
    if (is_device || !write_port_url(feed, url))
        return adx_usage_error(fault, "%s needs a HOST:PORT after its scheme", feed);
    if (!write_greeting(feed, (char[GREETING_SIZE]){0}))
        return adx_usage_error(fault, "aprs:// takes only ?filter= after its port, with one line of up to 400 bytes");
    return true;
}

int adx_stream_bind(const adx_input_options *options, adx_allow_list *allowed, adx_fault *fault)
{
    adx_address address;
    if (!read_socket_options(options, &address, allowed, fault))
        return -1;
    int fd = adx_udp_receiver(&address, options->interface, fault);
    if (fd < 0)
        adx_fault_prefix(fault, "%s: ", options->feed);
    return fd;
}

static int open_fifo(const char *path, adx_fault *fault)
{
    int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0)
        adx_fault_set(fault, "%s", strerror(errno));
    return fd;
}

int adx_stream_connect(const char *feed, adx_fault *fault)
{
    char url[URL_SIZE];
    char greeting[GREETING_SIZE];
    adx_port port;
    if (adx_stream_kind_of(feed) == ADX_FIFO)
        return open_fifo(feed, fault);
    write_port_url(feed, url);
    write_greeting(feed, greeting);
    int fd = adx_port_parse(url, true, &port, fault) ? adx_port_open(&port, fault) : -1;
    if (fd < 0 || !*greeting || write(fd, greeting, strlen(greeting)) == (ssize_t)strlen(greeting))
        return fd;
    adx_fault_set(fault, "it did not take our greeting");
    close(fd);
    return -1;
}
