/* NMEA 0183, of which the VDM and VDO sentences carry AIS. This file checks them, dates them and joins their parts. */
#include "broadcaster/feeds/sentences/ais.h"
#include "platform/text/strings.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { ADDRESS, PARTS, PART, SEQUENCE, CHANNEL, PAYLOAD, PADDING, FIELDS };
enum { UNFINISHED_MAX = 32, KEY_SIZE = 16, ADDRESS_SIZE = 6 };

/* A message of which some parts have come. */
typedef struct {
    char key[KEY_SIZE]; /* The talker, the number of parts, the sequence and the channel. It is empty if unused. */
    unsigned parts_heard;
    adx_ais_message message;
} unfinished;

typedef struct {
    adx_fields fields;
    unfinished waiting[UNFINISHED_MAX];
    unsigned next_waiting;
    int64_t time_ms; /* The last that a line has given. */
    bool has_ais;
} nmea_reader;

static bool is_sentence(const char *at)
{
    for (unsigned i = 1; i < ADDRESS_SIZE; i++)
        if (!isupper((uint8_t)at[i]) && !isdigit((uint8_t)at[i]))
            return false;
    return at[ADDRESS_SIZE] == ',' && strchr(at, '*');
}

/* NULL if the line has none. */
static char *find_sentence(char *line)
{
    char *at = strpbrk(line, "!$");
    while (at && !is_sentence(at))
        at = strpbrk(at + 1, "!$");
    return at;
}

static bool read_time(const adx_feed *feed, const char *text, int64_t *time_ms)
{
    adx_date_order order = feed ? (adx_date_order)adx_feed_options_of(feed)->date_order : ADX_ANY_ORDER;
    adx_reading reading =
        feed ? adx_feed_parse_time(feed, text, &order, time_ms) : adx_parse_time(text, &order, time_ms);
    return reading != ADX_UNREADABLE;
}

/* Before the sentence, there may be a time, and a tag block whose `c` is one. False if there is anything else. The feed
 * may be NULL. */
static bool read_prefix(const adx_feed *feed, char *prefix, int64_t *time_ms)
{
    char *tags = strchr(prefix, '\\');
    if (tags)
        *tags++ = '\0';
    for (char *tag; (tag = strsep(&tags, ",*\\"));)
        if (strncmp(tag, "c:", 2) == 0 && !read_time(feed, tag + 2, time_ms))
            *time_ms = ADX_NO_TIME;
    prefix += strspn(prefix, " \t[");
    size_t length = strlen(prefix);
    while (length > 0 && strchr(" \t],;:|", prefix[length - 1]))
        length--;
    prefix[length] = '\0';
    return length == 0 || read_time(feed, prefix, time_ms);
}

/* Shore stations append their own fields to the checksum, of which the last may be an epoch time. */
static void read_suffix(const char *suffix, int64_t *time_ms)
{
    const size_t epoch_digits = 10;
    const char *last = strrchr(suffix, ',');
    if (*time_ms == ADX_NO_TIME && last && strspn(last + 1, "0123456789") == epoch_digits)
        *time_ms = strtoll(last + 1, NULL, 10) * 1000;
}

static bool has_right_checksum(const char *sentence, const char *star)
{
    unsigned sum = 0;
    for (const char *at = sentence + 1; at < star; at++)
        sum ^= (uint8_t)*at;
    if (!isxdigit((uint8_t)star[1]) || !isxdigit((uint8_t)star[2]))
        return false;
    return strtoul((const char[]){star[1], star[2], '\0'}, NULL, 16) == sum;
}

static bool append_payload(adx_ais_message *message, const char *payload)
{
    for (; *payload; payload++) {
        bool is_valid = (*payload >= '0' && *payload <= 'W') || (*payload >= '`' && *payload <= 'w');
        if (!is_valid || message->bits == 6 * ADX_AIS_CHARACTERS_MAX)
            return false;
        message->sixes[message->bits / 6] = (uint8_t)(*payload - (*payload <= 'W' ? '0' : '0' + 8));
        message->bits += 6;
    }
    return true;
}

/* The message that a part belongs to, or NULL if the parts before it were lost. A first part begins one, in place of
 * the oldest if need be. */
static unfinished *message_of(nmea_reader *r, char *const fields[FIELDS], unsigned part)
{
    char key[KEY_SIZE];
    unfinished *found = NULL;
    snprintf(key, sizeof key, "%.6s%.1s%.3s,%.2s", fields[ADDRESS], fields[PARTS], fields[SEQUENCE], fields[CHANNEL]);
    for (unsigned i = 0; i < UNFINISHED_MAX && !found; i++)
        found = strcmp(r->waiting[i].key, key) == 0 ? &r->waiting[i] : NULL;
    if (part > 1)
        return found && found->parts_heard + 1 == part ? found : NULL;
    if (!found)
        found = &r->waiting[r->next_waiting++ % UNFINISHED_MAX];
    *found = (unfinished){0};
    memcpy(found->key, key, sizeof key);
    return found;
}

/* Above 9 if the field is not one digit. */
static unsigned digit_in(const char *field)
{
    return isdigit((uint8_t)field[0]) && !field[1] ? (unsigned)(field[0] - '0') : UINT8_MAX;
}

static void take_part(adx_feed *feed, char *const fields[FIELDS], int64_t time_ms)
{
    nmea_reader *r = feed->reader_state;
    unsigned parts = digit_in(fields[PARTS]);
    unsigned part = digit_in(fields[PART]);
    unsigned padding = digit_in(fields[PADDING]);
    if (parts > 9 || part < 1 || part > parts || padding > 5) {
        adx_feed_skip(feed, NULL, "its number of parts, its part or its padding is out of range");
        return;
    }
    unfinished single = {0};
    unfinished *whole = parts == 1 ? &single : message_of(r, fields, part);
    if (!whole) {
        adx_feed_skip(feed, NULL, "it is part %u of a message whose part %u did not come", part, part - 1);
        return;
    }
    bool is_sound = append_payload(&whole->message, fields[PAYLOAD]);
    whole->parts_heard = part;
    if (!is_sound || part == parts)
        whole->key[0] = '\0';
    if (!is_sound)
        adx_feed_skip(feed, NULL, "its payload has a character that AIS does not use, or is too long");
    if (!is_sound || part < parts)
        return;
    whole->message.bits -= ADX_MIN(padding, whole->message.bits);
    adx_ais_take(feed, &r->fields, &whole->message, time_ms);
}

static void take_line(adx_feed *feed, char *line)
{
    nmea_reader *r = feed->reader_state;
    char *fields[FIELDS];
    char *sentence = find_sentence(line);
    if (!sentence && line[0] != '$')
        adx_feed_skip(feed, NULL, "it is no NMEA sentence");
    if (!sentence || (strncmp(sentence + 3, "VDM", 3) != 0 && strncmp(sentence + 3, "VDO", 3) != 0))
        return;
    r->has_ais = true;
    char *star = strchr(sentence, '*');
    if (!has_right_checksum(sentence, star)) {
        adx_feed_skip(feed, NULL, "its checksum is wrong");
        return;
    }
    int64_t time_ms = ADX_NO_TIME;
    *star = *sentence = '\0';
    if (!read_prefix(feed, line, &time_ms))
        time_ms = ADX_NO_TIME;
    read_suffix(star + 1, &time_ms);
    /* In a log, a line without a time is as late as the one before. */
    if (time_ms != ADX_NO_TIME || feed->batch.carrier != ADX_IN_FILE)
        r->time_ms = time_ms;
    if (adx_split_at_commas(sentence + 1, fields, FIELDS) == FIELDS)
        take_part(feed, fields, r->time_ms);
    else
        adx_feed_skip(feed, NULL, "it has fewer than the seven fields of an AIS sentence");
}

/* A row of a table may hold a sentence too, but has other fields before it. */
static bool is_nmea_line(char *line)
{
    int64_t time_ms;
    char *sentence = find_sentence(line);
    if (!sentence)
        return false;
    *sentence = '\0';
    return read_prefix(NULL, line, &time_ms);
}

static bool is_nmea(const char *text, size_t size)
{
    return adx_some_line_passes(text, size, is_nmea_line);
}

static void read_nmea(adx_feed *feed, const char *text, size_t size)
{
    nmea_reader *r = feed->reader_state;
    if (!r) {
        r = feed->reader_state = adx_alloc(1, sizeof *r);
        r->time_ms = ADX_NO_TIME;
    }
    adx_take_lines(feed, text, size, take_line);
    if (!r->has_ais && feed->batch.carrier == ADX_IN_FILE) {
        feed->line = 0;
        adx_feed_fail(feed, "it has no AIS sentence, which in NMEA 0183 begins as !AIVDM does");
    }
}

static void free_reader(void *state)
{
    nmea_reader *r = state;
    adx_fields_free(&r->fields);
    free(r);
}

const adx_reader adx_reader_nmea = {"nmea", ADX_BY_LINES, .recognises = is_nmea, .read = read_nmea,
                                    .free_state = free_reader};
