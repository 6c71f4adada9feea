#include "client_sdk/listener/picture/picture.h"

#include "index_formats/air/wire/id_kinds.h"
#include "platform/text/ais_categories.h"

#include <stdlib.h>
#include <string.h>

/* A target that answers may have lost goes once both have passed. AIS leaves up to three minutes between reports. */
enum { MISSES_KEPT = 3, UNHEARD_KEPT_MS = 180000 };

void adx_picture_open(adx_picture *picture, uint32_t query_count, bool is_live)
{
    ADX_ASSERT(query_count <= ADX_QUERIES_MAX);
    *picture = (adx_picture){.query_count = query_count, .is_live = is_live};
    pthread_mutex_init(&picture->lock, NULL);
    for (uint32_t i = 0; i < query_count; i++)
        picture->queries[i].status = AIRDEX_NO_SIGNAL;
}

void adx_picture_close(adx_picture *picture)
{
    for (size_t i = 0; i < picture->count; i++)
        adx_buffer_free(&picture->targets[i].texts);
    adx_free(picture->targets);
    pthread_mutex_destroy(&picture->lock);
}

static void append_text(adx_target *target, const char *text)
{
    adx_buffer_append(&target->texts, text ? text : "", text ? strlen(text) + 1 : 1);
}

/* Where other ids are as long as MMSIs, the header cannot say, but a category of AIS does. */
static bool has_mmsi(const adx_target *target, uint8_t mmsi_lengths)
{
    static const char *const kinds[] = {ADX_AIS_CLASS_A, ADX_AIS_CLASS_B, ADX_AIS_BASE_STATION, ADX_AIS_AID,
                                        ADX_AIS_AIRCRAFT};
    uint8_t bit = adx_id_length_bit(adx_target_id(target), strlen(adx_target_id(target)));
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
        mmsi_lengths |= adx_target_is(target, kinds[i]) ? bit : 0;
    return (bit & mmsi_lengths) != 0;
}

static void fill_target(adx_target *target, const adx_picture_news *news, const airdex_result *result)
{
    airdex_motion motion = {0};
    const char *name;
    const char *value;
    target->texts.size = 0;
    append_text(target, result->id);
    append_text(target, result->categories);
    for (uint32_t i = 0; airdex_result_attribute(result, i, &name, &value); i++) {
        if (name && value && *value) {
            append_text(target, name);
            append_text(target, value);
        }
    }
    target->has_velocity = airdex_query_motion(news->query, result, &motion) && airdex_result_velocity_is_known(result);
    target->has_uncertainty = adx_result_trust(result, &target->trust, &target->traits);
    target->x = result->x;
    target->y = result->y;
    target->speed_m_s = motion.speed_m_s;
    target->course_degrees = motion.course_degrees;
    target->age_s = motion.age_s;
    target->time_ms = news->time_ms;
    target->misses = 0;
    target->is_mmsi = news->has_own_ids[result->station] && has_mmsi(target, news->mmsi_lengths[result->station]);
}

/* Takes the query's bit from each target that its answer shows to have left, or may have lost for too long. */
static void release_targets(adx_picture *picture, const adx_picture_news *news)
{
    for (size_t i = 0; i < picture->count; i++) {
        adx_target *target = &picture->targets[i];
        if (!(target->queries >> news->number & 1))
            continue;
        adx_sighting at = adx_target_at(picture, target, news->time_ms);
        bool is_overdue = ++target->misses > MISSES_KEPT && news->time_ms - target->time_ms > UNHEARD_KEPT_MS;
        if (is_overdue || !adx_answer_may_hide(news->query, news->answer, at.x, at.y))
            target->queries &= ~(1U << news->number);
    }
}

static void drop_released(adx_picture *picture)
{
    size_t kept = 0;
    for (size_t i = 0; i < picture->count; i++) {
        if (picture->targets[i].queries != 0)
            picture->targets[kept++] = picture->targets[i];
        else
            adx_buffer_free(&picture->targets[i].texts);
    }
    picture->count = kept;
    picture->changes++;
}

/* A plotter takes few digits, so a new target gets the least number that is free. */
static void number_new_targets(adx_picture *picture, size_t first_new)
{
    bool *is_taken = adx_alloc(picture->count + 1, sizeof *is_taken);
    uint32_t number = 0;
    for (size_t i = 0; i < first_new; i++)
        is_taken[ADX_MIN(picture->targets[i].number, picture->count)] = true;
    for (size_t i = first_new; i < picture->count; i++) {
        while (is_taken[number])
            number++;
        picture->targets[i].number = number++;
    }
    adx_free(is_taken);
}

static void take_results(adx_picture *picture, const adx_picture_news *news)
{
    adx_names ids = {0};
    airdex_result result;
    size_t first_new = picture->count;
    for (size_t i = 0; i < picture->count; i++)
        adx_names_add(&ids, adx_target_id(&picture->targets[i]), strlen(adx_target_id(&picture->targets[i])));
    for (adx_answer_cursor cursor = {0}; adx_answer_next(news->query, news->style, &cursor, &result);) {
        if (!result.id)
            continue;
        uint32_t place = adx_names_add(&ids, result.id, strlen(result.id));
        if (place == picture->count) {
            picture->targets = adx_grow(picture->targets, picture->count, &picture->capacity, sizeof *picture->targets);
            picture->targets[picture->count++] = (adx_target){0};
        }
        ADX_ASSERT(place < picture->count);
        fill_target(&picture->targets[place], news, &result);
        picture->targets[place].queries |= 1U << news->number;
    }
    number_new_targets(picture, first_new);
    adx_names_free(&ids);
}

void adx_picture_withdraw(adx_picture *picture, uint32_t query_number)
{
    pthread_mutex_lock(&picture->lock);
    picture->queries[query_number].status = AIRDEX_NO_SIGNAL;
    for (size_t i = 0; i < picture->count; i++)
        picture->targets[i].queries &= ~(1U << query_number);
    drop_released(picture);
    pthread_mutex_unlock(&picture->lock);
}

void adx_picture_take(adx_picture *picture, const adx_picture_news *news)
{
    adx_query_record *record = &picture->queries[news->number];
    if (news->answer->status == AIRDEX_NO_SIGNAL) {
        adx_picture_withdraw(picture, news->number);
        return;
    }
    pthread_mutex_lock(&picture->lock);
    picture->is_globe = news->style->globe;
    record->status = news->answer->status;
    record->given_ms = news->now_ms;
    record->air_time_ms = news->answer->time_ms;
    *(record->status == AIRDEX_OK ? &record->complete : &record->incomplete) += 1;
    release_targets(picture, news);
    take_results(picture, news);
    drop_released(picture);
    pthread_mutex_unlock(&picture->lock);
}

void adx_picture_note_link(adx_picture *picture, const airdex_client *client, int64_t now_ms)
{
    uint64_t unheard_ms;
    pthread_mutex_lock(&picture->lock);
    picture->counters = airdex_client_counters(client);
    picture->link = airdex_client_link(client, &unheard_ms);
    picture->heard_ms = picture->link == AIRDEX_LINK_SEARCHING ? 0 : now_ms - (int64_t)unheard_ms;
    pthread_mutex_unlock(&picture->lock);
}

airdex_status adx_picture_status(const adx_picture *picture)
{
    for (uint32_t i = 0; i < picture->query_count; i++)
        if (picture->queries[i].status != AIRDEX_OK)
            return picture->queries[i].status;
    return AIRDEX_OK;
}
