/* Objects that may not be there, after Dai, Yiu, Mamoulis, Tao and Vaitis. One is the nearest if it is there and all
 * that are nearer are not. */
#include "client_sdk/questions/steering.h"
#include "index_formats/motion/layout.h"

/* A product of confidences that equals the threshold on paper must not miss it by rounding. */
#define TOLERANCE (1 - 1e-12)
#define WHOLE_PROBABILITY 4294967295.0

typedef struct {
    adx_steering steering;
    double least;
    uint64_t proven_reach; /* Nothing beyond it can reach the threshold. */
    uint8_t greatest;      /* Of all the station's confidences. */
} likely_state;

_Static_assert(sizeof(likely_state) <= AIRDEX_FEATURE_SIZE, "AIRDEX_FEATURE_SIZE is too small");

static double share_of(unsigned confidence)
{
    return (double)ADX_MIN(confidence, ADX_CERTAIN) / ADX_CERTAIN;
}

/* Each span that lies within the limit has an object with the span's confidence. After a merge, that object may be
 * among the results too. If k has drawn the reach in, there were objects beyond it that are no longer seen. */
static bool is_hopeless_beyond(const adx_search *search, uint64_t limit)
{
    const likely_state *l = (const likely_state *)adx_steering_of(search);
    const adx_results *results = &adx_query_findings(adx_search_query(search))->results;
    unsigned greatest = search->merged || search->region.reach < l->proven_reach ? l->greatest : 0;
    double none_nearer = 1;
    for (uint32_t i = 0; i < results->count; i++) {
        const adx_entry *entry = adx_results_at(results, i);
        if (entry->key > limit)
            greatest = ADX_MAX(greatest, entry->confidence);
        else if (!entry->unverified)
            none_nearer *= 1 - share_of(entry->confidence);
    }
    for (const adx_span *span = search->spans; span < search->spans + search->span_count; span++) {
        if (adx_coarse_ceiling(span->far) > limit)
            greatest = ADX_MAX(greatest, span->confidence);
        else if (span->count > 0 && !search->merged)
            none_nearer *= 1 - share_of(span->confidence);
    }
    /* What the station does not cover may hold an object that is certain. */
    if (search->header->flags & (ADX_AREA | ADX_UNKNOWN_BOXES))
        greatest = ADX_CERTAIN;
    return none_nearer * share_of(greatest) < l->least;
}

static void tighten(adx_search *search)
{
    likely_state *l = (likely_state *)adx_steering_of(search);
    adx_gatherer.tighten(search);
    /* Until the root has been read, its span says nothing of confidences. */
    if (l->greatest == 0 || !is_hopeless_beyond(search, search->region.reach))
        return;
    uint64_t high = search->region.reach;
    for (uint64_t low = 0; low < high;) {
        uint64_t middle = low + (high - low) / 2;
        if (is_hopeless_beyond(search, middle))
            high = middle;
        else
            low = middle + 1;
    }
    l->proven_reach = high;
    adx_search_lower_reach(search, high);
    adx_steering_drop_distant(adx_search_query(search));
}

/* The frontier also tightens in the middle of a node, whose other children may be more likely than any so far. */
static void push_cell(adx_search *search, adx_cell *cell)
{
    likely_state *l = (likely_state *)adx_steering_of(search);
    l->greatest = ADX_MAX(l->greatest, cell->span.confidence);
    l->steering.searcher.tighten = adx_gatherer.tighten;
    if (search->k > 0 || share_of(cell->span.confidence) >= l->least)
        adx_search_push(search, &cell->span);
    if (search->k > 0)
        l->steering.searcher.tighten = tighten;
}

static void offer(adx_search *search, const adx_candidate *candidate)
{
    const likely_state *l = (const likely_state *)adx_steering_of(search);
    if (search->k > 0 ? candidate->confidence > 0 : share_of(candidate->confidence) >= l->least)
        adx_gatherer.offer(search, candidate);
}

static void aim(airdex_query *query)
{
    likely_state *l = (likely_state *)adx_query_hooks(query);
    adx_steering_aim(query, adx_hears_motion(query) && motion_has_confidences(&adx_query_link(query)->header));
    l->proven_reach = ADX_ANY_KEY;
    l->greatest = 0;
}

/* The results are nearest first. Each one's key becomes its rank, above its probability. */
static void revise(airdex_query *query)
{
    const likely_state *l = (const likely_state *)adx_query_hooks(query);
    const adx_search *search = adx_query_search(query);
    adx_results *results = &adx_query_findings(query)->results;
    if (!adx_steering_revise(query) || search->k == 0)
        return;
    bool is_cut_short = results->count == search->k && search->region.reach < l->proven_reach;
    double none_nearer = 1;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < results->count; i++) {
        adx_entry entry = results->entries[i];
        double probability = none_nearer * share_of(entry.confidence);
        none_nearer *= 1 - share_of(entry.confidence);
        uint64_t halves = (uint64_t)(2 * probability * WHOLE_PROBABILITY);
        entry.key = (uint64_t)kept << 32 | (halves + 1) / 2;
        if (probability >= l->least)
            results->entries[kept++] = entry;
    }
    adx_results_truncate(results, kept);
    if (is_cut_short && none_nearer * share_of(l->greatest) >= l->least) {
        adx_region_open(adx_query_region(query));
        adx_steering_all_unknown(query, AIRDEX_SHORT_MEMORY);
    }
}

airdex_status airdex_query_likely(airdex_query *query, double least_probability)
{
    airdex_status status;
    if (!(least_probability > 0 && least_probability <= 1))
        return AIRDEX_BAD_CALL;
    likely_state *l = (likely_state *)adx_steering_add(query, sizeof *l, &status);
    if (!l)
        return status;
    l->steering.hooks = (adx_hooks){.aim = aim, .revise = revise};
    l->steering.searcher.offer = offer;
    l->steering.searcher.push_cell = push_cell;
    l->least = least_probability * TOLERANCE;
    return AIRDEX_OK;
}

bool airdex_query_probability(const airdex_query *query, const airdex_result *result, double *probability)
{
    if (!adx_steering_behind(query, revise, result))
        return false;
    const adx_entry *entry = adx_result_entry(result);
    bool is_nearest = adx_query_settings_of(query)->kind == AIRDEX_NEAREST;
    *probability = is_nearest ? (uint32_t)entry->key / WHOLE_PROBABILITY : share_of(entry->confidence);
    return true;
}

bool airdex_result_confidence(const airdex_result *result, double *confidence)
{
    const adx_entry *entry = adx_result_entry(result);
    if (!entry || entry->placement != ADX_IN_LEAF ||
        !motion_has_confidences(&adx_client_link(adx_result_client(result))->header))
        return false;
    *confidence = share_of(entry->confidence);
    return true;
}
