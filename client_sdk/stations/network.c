/* Takes each answer from its survey to its delivery. */
#include "client_sdk/stations/network.h"

enum {
    ANSWERS_A_SURVEY = 8, /* After so many answers with gaps, every station's coverage is heard again. */
    SWITCH_TICKS_MAX = 1 << 28,
};

_Static_assert(sizeof(airdex_network) + 8 <= AIRDEX_NETWORK_SIZE(0), "AIRDEX_NETWORK_SIZE is too small");
_Static_assert(sizeof(adx_member) + sizeof(void *) <= AIRDEX_NETWORK_SIZE(1) - AIRDEX_NETWORK_SIZE(0),
               "AIRDEX_NETWORK_SIZE is too small");

airdex_status airdex_network_init(airdex_network **made, void *memory, size_t size,
                                  const airdex_network_options *options)
{
    if (!made || !memory || !options || options->plan > AIRDEX_PLAN_ALL || options->switch_ticks > SWITCH_TICKS_MAX)
        return AIRDEX_BAD_CALL;
    if (size < AIRDEX_NETWORK_SIZE(1))
        return AIRDEX_SHORT_MEMORY;
    airdex_network *network = *made = adx_align(memory, &size);
    size_t capacity = ADX_MIN((size - sizeof *network) / (sizeof(adx_member) + sizeof(void *)), AIRDEX_STATIONS_MAX);
    *network = (airdex_network){.plan = (uint8_t)options->plan,
                                .switch_ticks = options->switch_ticks,
                                .patience_ticks = options->patience_ticks,
                                .members = (adx_member *)(network + 1),
                                .capacity = (uint32_t)capacity};
    network->clients = (airdex_client **)(network->members + capacity);
    return AIRDEX_OK;
}

bool adx_admit_nothing(const airdex_query *part, const adx_box *box)
{
    (void)part;
    (void)box;
    return false;
}

/* The first header heard settles the space, and the moment at which the client is located. */
static void open_answer(airdex_network *network, adx_member *reference)
{
    network->reference = reference;
    network->record_bins = adx_merged_open(network->query, adx_member_client(reference), &network->space);
    if (network->pacing)
        network->asked = adx_link_packet_start(adx_member_link(reference));
}

static bool is_in_space(const airdex_network *network, const adx_space *space)
{
    uint8_t wanted = adx_query_settings_of(network->query)->space;
    if (!adx_space_equals(space, &network->space))
        return false;
    return wanted == AIRDEX_ANY_SPACE || (wanted == AIRDEX_GLOBE) == adx_is_globe(space);
}

static void aim_part(airdex_query *part)
{
    adx_member *member = adx_member_of(part);
    airdex_network *network = member->network;
    const adx_link *link = adx_member_link(member);
    if (!adx_link_is_ready(link) || member->silent)
        return;
    if (!network->reference)
        open_answer(network, member);
    if (!is_in_space(network, &link->header.space)) {
        member->share.status = AIRDEX_WRONG_SPACE;
        member->hooks.admits = adx_admit_nothing;
        return;
    }
    *adx_query_region(part) = *adx_query_region(network->query);
    if (!member->surveying)
        return;
    member->surveyed = true;
    member->whole = network->strategy->met(member);
    member->hooks.admits = member->whole ? NULL : adx_admit_nothing;
    adx_part_set_filter(part, member->whole ? member->filter : NULL);
}

static void add_cost(airdex_cost *sum, const airdex_cost *cost)
{
    sum->tuning += cost->tuning;
    sum->index_tuning += cost->index_tuning;
    sum->guard += cost->guard;
}

static void note_answer(airdex_query *part, airdex_answer *answer)
{
    adx_member *member = adx_member_of(part);
    airdex_answer *share = &member->share;
    member->status = (uint8_t)answer->status;
    member->unmerged = adx_member_usable(member) && (member->whole || !member->surveying);
    if (member->whole && member->surveying)
        member->asks++;
    member->surveying = false;
    if (member->unmerged && adx_query_has_searched(part))
        adx_query_findings(member->network->query)->absent_categories &= answer->absent_categories;
    share->cycle = answer->cycle;
    share->time_ms = answer->time_ms;
    add_cost(&share->cost, &answer->cost);
    const adx_link *link = adx_member_link(member);
    share->cost.latency = adx_link_slots_in(link, adx_link_tick(link) - member->network->asked);
    if (share->status != AIRDEX_WRONG_SPACE)
        share->status = member->silent || !member->surveyed ? AIRDEX_NO_SIGNAL : AIRDEX_OK;
}

airdex_status airdex_network_add(airdex_network *network, airdex_client *client, airdex_query *part)
{
    if (!network || !client || !part || adx_network_is_asked(network))
        return AIRDEX_BAD_CALL;
    if (network->count == network->capacity)
        return AIRDEX_SHORT_MEMORY;
    adx_member *member = &network->members[network->count];
    if (!adx_part_init(part, &member->hooks))
        return AIRDEX_BAD_CALL;
    *member = (adx_member){.hooks = {.aim = aim_part, .answered = note_answer},
                           .network = network,
                           .part = part,
                           .filter = adx_query_filter(part)};
    network->clients[network->count++] = client;
    adx_link_share_radio(adx_client_link(client));
    return AIRDEX_OK;
}

/* A deadline that the caller set is for the whole answer. */
static void ask_part(adx_member *member)
{
    const adx_query_settings *settings = adx_query_settings_of(member->network->query);
    member->hooks.aim = aim_part;
    member->fetched = false;
    adx_part_ask(member->part, &(adx_part_request){.client = adx_member_client(member),
                                                   .filter = member->filter,
                                                   .k = settings->k,
                                                   .deadline_ms = settings->follow ? 0 : settings->deadline_ms,
                                                   .tick = adx_network_reaches(member),
                                                   .began = member->network->asked});
}

void adx_member_ask(adx_member *member, bool (*admits)(const airdex_query *part, const adx_box *box))
{
    ADX_ASSERT(adx_member_usable(member));
    member->hooks.admits = admits;
    member->asks++;
    ask_part(member);
}

/* A station that was silent gets only a quarter of the patience, unless all were. */
static void survey(adx_member *member)
{
    bool is_missed_alone = member->silent && member->network->silent_answers == 0;
    member->hooks.admits = adx_admit_nothing;
    member->surveying = true;
    member->idle_ticks = is_missed_alone ? member->idle_ticks - member->idle_ticks / 4 : 0;
    member->silent = member->surveyed = false;
    ask_part(member);
}

/* What is known of a station's coverage only guides the plan. It is heard again now and then while answers have gaps,
 * which it may have grown to fill. */
static void survey_rest(airdex_network *network, const adx_member *except)
{
    bool is_due = network->answers_with_gaps >= ANSWERS_A_SURVEY;
    if (is_due)
        network->answers_with_gaps = 0;
    network->pacing = false;
    for (adx_member *member = network->members; member < network->members + network->count; member++) {
        bool is_known = !member->whole && member->cell_count > 0 && adx_member_usable(member);
        if (member != except && (is_due || !is_known))
            survey(member);
    }
}

static adx_member *first_usable(const airdex_network *network)
{
    for (adx_member *member = network->members; member < network->members + network->count; member++)
        if (adx_member_usable(member))
            return member;
    return NULL;
}

void adx_network_begin_answer(airdex_network *network)
{
    ADX_ASSERT(network->query && network->count > 0 && network->count <= network->capacity);
    adx_member *lead = first_usable(network);
    for (adx_member *member = network->members; member < network->members + network->count; member++) {
        member->surveyed = adx_member_usable(member);
        member->share = (airdex_answer){.cycle = member->share.cycle, .time_ms = member->share.time_ms};
        member->asks = 0;
        member->unmerged = false;
    }
    bool has_same_lead = lead && lead == network->reference;
    network->reference = NULL;
    network->asked = network->now;
    network->vain_ticks = network->pause_ticks = 0;
    network->join.eager = network->join.fetching = network->join.lacks_record = false;
    network->pacing = lead != NULL;
    if (!lead) {
        survey_rest(network, NULL);
        return;
    }
    survey(lead);
    if (has_same_lead)
        adx_part_defer(lead->part);
}

/* Adds what one station has to say about the answer. */
static void add_share(const adx_member *member, airdex_answer *answer)
{
    bool follow = adx_query_settings_of(member->network->query)->follow;
    add_cost(&answer->cost, &member->share.cost);
    /* An edition that will not change is as true for the cycle in which a moving client was located. */
    if (member->asks > 0 && !(follow && adx_member_link(member)->stamp.unchanged_next_cycle)) {
        answer->cycle = member->share.cycle;
        answer->time_ms = member->share.time_ms;
    }
    /* A station whose header did not come by the deadline may know what the others do not, as a silent one may. */
    bool is_unheard = member->silent || member->share.status == AIRDEX_NO_SIGNAL;
    if (is_unheard && answer->status == AIRDEX_UNCOVERED)
        answer->status = AIRDEX_UNHEARD;
    if (member->share.status == AIRDEX_WRONG_SPACE)
        answer->status = AIRDEX_WRONG_SPACE;
    if (member->status == AIRDEX_COMPRESSED && answer->status != AIRDEX_OK)
        answer->status = AIRDEX_COMPRESSED;
}

static void deliver(airdex_network *network, bool heard_any)
{
    airdex_query *query = network->query;
    const adx_query_settings *settings = adx_query_settings_of(query);
    bool is_last = !settings->follow || network->ending;
    airdex_answer answer = adx_merged_close(query, is_last);
    answer.cost = (airdex_cost){.latency = adx_link_slots_in(adx_query_link(query), network->now - network->asked)};
    for (uint32_t i = network->count; i-- > 0;)
        add_share(&network->members[i], &answer);
    if (network->join.lacks_record && answer.status == AIRDEX_OK)
        answer.status = AIRDEX_UNHEARD;
    network->answered = query;
    if (answer.unknown > 0)
        network->answers_with_gaps++;
    if (is_last)
        network->query = NULL;
    settings->answered(settings->context, query, &answer);
    bool goes_on = network->query == query && network->answered == query && adx_query_is_asked(query);
    if (goes_on && !adx_network_pauses(network, heard_any))
        adx_network_begin_answer(network);
}

static bool is_busy(const airdex_network *network)
{
    for (uint32_t i = 0; i < network->count; i++)
        if (adx_query_is_asked(network->members[i].part))
            return true;
    return false;
}

static void answer_in_silence(airdex_network *network)
{
    open_answer(network, network->members);
    adx_box all = adx_space_all(&network->space);
    adx_query_add_unknown(network->query, &all, AIRDEX_NO_SIGNAL);
    deliver(network, false);
}

void adx_network_proceed(airdex_network *network)
{
    while (adx_network_is_asked(network) && network->pause_ticks == 0) {
        if (network->pacing && (network->reference || !is_busy(network)))
            survey_rest(network, network->reference);
        for (uint32_t i = 0; i < network->count && network->ending; i++)
            airdex_client_end(network->clients[i]);
        if (is_busy(network))
            break;
        if (!network->reference)
            answer_in_silence(network);
        else if (!network->strategy->step(network))
            deliver(network, true);
    }
    adx_network_choose(network);
}

airdex_status adx_network_start(airdex_network *network, airdex_query *query, const adx_strategy *strategy,
                                uint32_t now)
{
    if (network->count == 0 || !adx_merged_ask(query, network->clients))
        return AIRDEX_BAD_CALL;

    network->query = query;
    network->answered = NULL;
    network->strategy = strategy;
    network->now = now;
    network->ending = false;
    network->silent_answers = 0;
    for (adx_member *member = network->members; member < network->members + network->count; member++)
        member->surveyed = false;
    adx_network_begin_answer(network);
    adx_network_choose(network);
    return AIRDEX_OK;
}

/* Between two answers of a continuous query there is nothing to answer with. */
void airdex_network_end(airdex_network *network)
{
    network->ending = true;
    if (network->query && (network->pause_ticks > 0 || (network->pacing && !network->reference))) {
        for (uint32_t i = 0; i < network->count; i++)
            airdex_query_cancel(network->members[i].part);
        airdex_query_cancel(network->query);
        network->query = NULL;
    }
    adx_network_proceed(network);
}

bool airdex_network_station(const airdex_network *network, uint32_t station, airdex_answer *share)
{
    if (station >= network->count)
        return false;
    *share = network->members[station].share;
    return true;
}
