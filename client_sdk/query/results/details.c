/* Details that a client keeps from one edition to the next, by the ids of their objects.
 *
 * A leaf announces where in its cycle an object's details go by. If the object is then a result, they are wanted, and
 * are heard after the answer. Each answer appends what is kept to its results' records. */
#include "client_sdk/query/state.h"
#include "index_formats/air/wire/frame.h"

#include <string.h>

enum { PROBES = 32 }; /* An id is looked for in so many entries, from the one that its hash names. */

typedef enum { SILENT, ANNOUNCED, WANTED, HEARING, CURRENT } detail_stage;

/* What is known of one object. Its text is its id, and then its details as far as they are heard. */
typedef struct {
    int64_t true_ms;    /* When its details were true. */
    uint32_t hash;      /* Of its id. */
    uint32_t next_byte; /* The next byte of its details, counted from the start of the body. */
    uint32_t used;      /* The last answer that it was a result of, counted from 1. */
    uint16_t id_size;   /* With its NUL; 0 if the entry is free. */
    uint16_t size;      /* Of the text. */
    uint8_t stage;      /* A detail_stage, which each edition resets. */
    bool is_heard;
    bool is_cut; /* There was no room for the rest of its details. */
} kept_object;

typedef struct {
    adx_details calls;
    kept_object *entries;
    uint8_t *texts;
    uint32_t count, text_room;
    uint32_t answers;
    uint32_t wanted;    /* At most so many entries are WANTED or HEARING. */
    int64_t edition_ms; /* The time of the edition that the announcements are from. */
    uint8_t run_changes, id_epoch;
} store;

_Static_assert(sizeof(store) + 8 <= AIRDEX_DETAILS_SIZE(0, 0), "AIRDEX_DETAILS_SIZE is too small");
_Static_assert(sizeof(kept_object) <= AIRDEX_DETAILS_SIZE(1, 0) - AIRDEX_DETAILS_SIZE(0, 0), "an entry is too large");

static store *store_of(const airdex_client *client)
{
    return (store *)client->details;
}

static uint8_t *text_of(const store *s, const kept_object *object)
{
    return s->texts + (size_t)(object - s->entries) * s->text_room;
}

/* Finds an id's entry. If the object has no entry and `may_add` is set, it replaces the least recently used entry. The
 * entries of the latest answer's results are never replaced. */
static kept_object *find(const store *s, const uint8_t *id, bool may_add)
{
    uint32_t id_size = 1;
    while (id[id_size - 1] != 0)
        id_size++;
    uint32_t hash = adx_crc32c(id, id_size);
    kept_object *oldest = NULL;
    uint32_t least_rank = UINT32_MAX;
    for (uint32_t i = 0; i < ADX_MIN(s->count, PROBES); i++) {
        kept_object *object = &s->entries[(hash % s->count + i) % s->count];
        if (object->id_size == id_size && object->hash == hash && adx_id_order(text_of(s, object), id) == 0)
            return object;
        /* An object that is only announced may yet become a result, so it outranks the results of earlier answers. */
        uint32_t rank = object->used < s->answers && object->stage == ANNOUNCED ? s->answers - 1 : object->used;
        if (rank < least_rank) {
            least_rank = rank;
            oldest = object;
        }
    }
    if (!may_add || id_size >= s->text_room || least_rank == s->answers)
        return NULL;
    *oldest = (kept_object){.hash = hash, .id_size = (uint16_t)id_size};
    memcpy(text_of(s, oldest), id, id_size);
    return oldest;
}

static void announce(airdex_query *query, const adx_entry *entry, uint32_t place)
{
    store *s = store_of(query->client);
    if (place == ADX_NEVER)
        return;
    kept_object *object = find(s, adx_results_record(&query->found.results, entry), true);
    s->edition_ms = query->found.time_ms - query->search.ahead_ms;
    if (object && object->stage == SILENT) {
        object->stage = ANNOUNCED;
        object->next_byte = place;
    }
}

/* Appends the whole fields that there is room for. */
static void append(const store *s, const kept_object *object, const adx_results *results, adx_entry *entry)
{
    const uint8_t *text = text_of(s, object);
    uint8_t *record = adx_results_record(results, entry);
    uint32_t size = entry->size;
    uint32_t whole_size = size + object->size - object->id_size;
    for (uint32_t i = object->id_size; i < object->size && size < results->stride; i++) {
        record[size++] = text[i];
        if (text[i] == 0)
            entry->size = size & 0x1FFF;
    }
    entry->lacks_details = object->is_cut || entry->size < whole_size;
}

static bool review(airdex_query *query, bool is_final)
{
    store *s = store_of(query->client);
    const adx_results *results = &query->found.results;
    bool has_all = true;
    s->answers += is_final;
    for (uint32_t i = 0; i < results->count; i++) {
        adx_entry *entry = adx_results_at(results, i);
        if (entry->state != ADX_WHOLE || entry->placement != ADX_IN_LEAF)
            continue;
        kept_object *object = find(s, adx_results_record(results, entry), false);
        has_all = has_all && object && object->is_heard;
        if (!object)
            continue;
        object->used = s->answers;
        if (object->stage == ANNOUNCED) {
            object->stage = WANTED;
            s->wanted++;
        }
        if (is_final && object->is_heard)
            append(s, object, results, entry);
    }
    return has_all;
}

static uint32_t address_of(const adx_header *header, const kept_object *object)
{
    return adx_layout_base(&header->layout, ADX_LAYERS) + object->next_byte / header->payload;
}

static uint32_t next_slot(airdex_client *client, uint32_t soonest)
{
    const store *s = store_of(client);
    const adx_link *link = &client->link;
    const adx_layout *layout = &link->header.layout;

    for (const kept_object *object = s->entries; s->wanted > 0 && object < s->entries + s->count; object++) {
        bool is_wanted = object->stage == WANTED || object->stage == HEARING;
        if (!is_wanted || !adx_link_is_ready(link) || object->next_byte / link->header.payload >= layout->body)
            continue;
        uint32_t address = address_of(&link->header, object);
        uint32_t slot = adx_layout_next(layout, address, address, link->first_open_slot);
        if (slot < layout->slots && slot < soonest) {
            soonest = slot;
            client->wants_only_records = true;
        }
    }
    return soonest;
}

static void take(store *s, kept_object *object, const uint8_t *payload, uint32_t payload_size)
{
    uint8_t *text = text_of(s, object);
    if (object->stage == WANTED) {
        object->stage = HEARING;
        object->is_heard = false;
        object->size = object->id_size;
    }
    do {
        uint8_t byte = payload[object->next_byte++ % payload_size];
        object->is_heard = byte == ADX_RECORD_END;
        text[object->size++] = object->is_heard ? 0 : byte;
        object->is_cut = !object->is_heard && object->size == s->text_room;
        object->is_heard |= object->is_cut;
    } while (!object->is_heard && object->next_byte % payload_size != 0);
    if (object->is_heard) {
        object->stage = CURRENT;
        object->true_ms = s->edition_ms;
        s->wanted--;
    }
}

/* In another run, an id or an attribute's place may mean something else. So may an id in another epoch. */
static void begin_edition(store *s, const adx_link *link)
{
    for (kept_object *object = s->entries; object < s->entries + s->count; object++) {
        object->stage = SILENT;
        if (s->run_changes != link->run_changes || s->id_epoch != link->header.id_epoch)
            *object = (kept_object){0};
    }
    s->run_changes = link->run_changes;
    s->id_epoch = link->header.id_epoch;
    s->wanted = 0;
}

static void hear(airdex_client *client, const adx_reception *reception, bool is_new_edition)
{
    store *s = store_of(client);
    const adx_link *link = &client->link;
    bool was_needed = false;
    if (is_new_edition)
        begin_edition(s, link);
    if (s->wanted == 0 || !adx_link_is_ready(link))
        return;
    uint32_t address = adx_layout_address(&link->header.layout, link->slot);
    for (kept_object *object = s->entries; object < s->entries + s->count; object++) {
        if ((object->stage == WANTED || object->stage == HEARING) && address_of(&link->header, object) == address) {
            take(s, object, reception->payload, link->header.payload);
            was_needed = true;
        }
    }
    for (airdex_query *query = client->queries; query; query = query->next)
        query->unindexed += was_needed && !reception->early;
}

airdex_status airdex_client_keep_details(airdex_client *client, void *memory, size_t size, uint32_t record_size)
{
    static const adx_details calls = {.announce = announce, .review = review, .next_slot = next_slot, .hear = hear};
    if (!client || !memory || record_size == 0 || record_size > AIRDEX_RECORD_MAX)
        return AIRDEX_BAD_CALL;
    if (size < AIRDEX_DETAILS_SIZE(1, record_size))
        return AIRDEX_SHORT_MEMORY;
    size_t each = AIRDEX_DETAILS_SIZE(1, record_size) - AIRDEX_DETAILS_SIZE(0, 0);
    uint32_t count = (uint32_t)ADX_MIN((size - AIRDEX_DETAILS_SIZE(0, 0)) / each, ADX_OBJECTS_MAX);
    store *s = memset(adx_align(memory, &size), 0, sizeof *s + count * sizeof(kept_object));
    s->calls = calls;
    s->entries = (kept_object *)(s + 1);
    s->texts = (uint8_t *)(s->entries + count);
    s->count = count;
    s->text_room = record_size;
    s->answers = 2; /* A free entry then ranks below an entry that is only announced. */
    s->run_changes = client->link.run_changes;
    client->details = &s->calls;
    return AIRDEX_OK;
}

bool adx_details_time(const airdex_client *client, const char *id, int64_t *true_ms)
{
    const kept_object *object = client->details && id ? find(store_of(client), (const uint8_t *)id, false) : NULL;
    if (object && object->is_heard)
        *true_ms = object->true_ms;
    return object && object->is_heard;
}
