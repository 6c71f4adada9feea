/* Medoids from the directory, after the tree-based partition querying of Mouratidis, Papadias and Papadimitriou.
 *
 * The search hears the directory a level at a time, until it has several cells for each medoid. It groups them, and
 * follows each group's middle cell down to one leaf. Where counts cannot tell, as in a category or a few leaves, it
 * hears all the leaves, and groups the objects themselves. */
#include "client_sdk/query/query.h"
#include "client_sdk/questions/groups.h"
#include "index_formats/air/numbers/fixed.h"

enum {
    CELLS_FOR_A_GROUP = 4,
    CELLS_MAX_FOR_A_GROUP = 8,
    SPARE_CELLS = 128,
};

typedef enum { SURVEYING, DESCENDING, CHOOSING, WEIGHING_OBJECTS } phase;

typedef struct {
    adx_ranking ranking;
    adx_groups groups;
    uint32_t k, capacity;
    uint8_t phase;
    bool has_reduced; /* Some cells stand for others, so none may be replaced by its children. */
} overview_state;

_Static_assert(sizeof(overview_state) <= AIRDEX_FEATURE_SIZE, "AIRDEX_FEATURE_SIZE is too small");
_Static_assert(sizeof(adx_weighted_cell) + sizeof(adx_point) <= 64, "AIRDEX_OVERVIEW_SIZE is too small");

static overview_state *state_of(const adx_search *search)
{
    return adx_search_ranking(search);
}

static adx_point middle_of(const adx_box *box)
{
    return (adx_point){box->x0 + (box->x1 - box->x0) / 2, box->y0 + (box->y1 - box->y0) / 2};
}

/* The part of a span that is in the region's bounds, with its objects taken to be spread evenly. False if it has none.
 */
static bool weigh(const adx_search *search, const adx_span *span, uint32_t count, adx_weighted_cell *cell)
{
    adx_box parts[2];
    unsigned part_count = adx_region_clip(&search->region, &span->box, parts);
    if (part_count == 0)
        return false;
    if (part_count == 2)
        adx_box_grow(&parts[0], &parts[1]);
    double share = (double)adx_box_area(&parts[0]) / (double)adx_box_area(&span->box);
    *cell = (adx_weighted_cell){.box = parts[0],
                                .centre = middle_of(&parts[0]),
                                .weight = ADX_MAX((uint32_t)(count * share + 0.5), 1),
                                .address = span->first,
                                .local = span->local,
                                .ordinal = ADX_NEVER,
                                .level = span->level};
    return true;
}

/* While descending, the first k cells are the groups, and each of the next k is the best child so far of one. */
static void offer_child(overview_state *o, const adx_weighted_cell *child)
{
    for (uint32_t i = 0; i < o->groups.count; i++) {
        const adx_weighted_cell *group = &o->groups.cells[i];
        adx_weighted_cell *best = &o->groups.cells[o->k + i];
        uint64_t gap = adx_groups_gap(&o->groups, child->centre, group->centre);
        if (group->level == ADX_LEVEL_DIRECTORY && adx_box_meets(&group->box, &child->box) && gap < best->gap) {
            *best = *child;
            best->gap = gap;
        }
    }
}

/* A node with half of a group's share of the objects may hold places that are far apart, so it must be heard. */
static bool is_heavy(const overview_state *o, const adx_weighted_cell *cell, uint32_t objects)
{
    return cell->level == ADX_LEVEL_DIRECTORY && cell->weight > objects / (2 * o->k);
}

static bool absorb(adx_search *search, const adx_span *span, uint32_t count)
{
    overview_state *o = state_of(search);
    adx_weighted_cell cell;
    if (o->phase == WEIGHING_OBJECTS)
        return false;
    if (count == 0 || o->phase > DESCENDING || !weigh(search, span, count, &cell))
        return true;
    if (o->phase == DESCENDING) {
        offer_child(o, &cell);
        return true;
    }
    /* Only an uneven tree has heavy nodes, and its directory comes again in time for the lighter nodes. */
    if (search->format->directory == ADX_UNEVEN_TREE && is_heavy(o, &cell, search->header->objects))
        return false;
    if (o->groups.count == o->capacity) {
        adx_groups_reduce(&o->groups, o->capacity / 2);
        o->has_reduced = true;
    }
    o->groups.cells[o->groups.count++] = cell;
    return true;
}

/* Returns whether there were any at this level. */
static bool push_cells(adx_search *search, adx_level level)
{
    overview_state *o = state_of(search);
    bool has_any = false;
    for (const adx_weighted_cell *cell = o->groups.cells; cell < o->groups.cells + o->groups.count; cell++) {
        adx_span span = {.box = cell->box,
                         .first = cell->address,
                         .last = cell->address,
                         .local = cell->local,
                         .level = (uint8_t)cell->level};
        if (cell->level == level)
            adx_search_push(search, &span);
        has_any = has_any || cell->level == level;
    }
    return has_any;
}

static void forget_nodes(adx_groups *groups)
{
    for (uint32_t i = groups->count; i-- > 0;)
        if (groups->cells[i].level == ADX_LEVEL_DIRECTORY)
            groups->cells[i] = groups->cells[--groups->count];
}

static void descend(adx_search *search)
{
    overview_state *o = state_of(search);
    o->phase = DESCENDING;
    for (uint32_t i = 0; i < o->groups.count; i++) {
        o->groups.cells[o->k + i] =
            (adx_weighted_cell){.ordinal = ADX_NEVER, .gap = UINT64_MAX, .level = ADX_LEVEL_NONE};
        o->groups.cells[i].gap = UINT64_MAX;
    }
    if (push_cells(search, ADX_LEVEL_DIRECTORY))
        return;
    o->phase = CHOOSING;
    push_cells(search, ADX_LEVEL_POSITIONS);
}

static void take_best_children(overview_state *o)
{
    for (uint32_t i = 0; i < o->groups.count; i++) {
        adx_weighted_cell *group = &o->groups.cells[i];
        adx_weighted_cell child = o->groups.cells[o->k + i];
        child.centre = group->centre;
        child.weight = group->weight;
        if (group->level == ADX_LEVEL_DIRECTORY)
            *group = child;
    }
}

/* In a region, the objects are known only once its cells are. */
static bool has_heavy_node(const overview_state *o)
{
    const adx_weighted_cell *end = o->groups.cells + o->groups.count;
    uint32_t objects = 0;
    for (const adx_weighted_cell *cell = o->groups.cells; cell < end; cell++)
        objects += cell->weight;
    for (const adx_weighted_cell *cell = o->groups.cells; cell < end; cell++)
        if (is_heavy(o, cell, objects))
            return true;
    return false;
}

/* Cells at the edge of a region may have nothing in it, so there the leaves must be twice as many. */
static void end_level(adx_search *search)
{
    overview_state *o = state_of(search);
    bool is_everywhere = adx_query_settings_of(adx_search_query(search))->kind == AIRDEX_EVERYWHERE;
    bool has_enough = o->has_reduced || (o->groups.count >= CELLS_FOR_A_GROUP * o->k && !has_heavy_node(o));
    if (!has_enough && push_cells(search, ADX_LEVEL_DIRECTORY)) {
        forget_nodes(&o->groups);
    } else if (o->groups.count <= (is_everywhere ? 1 : 2) * o->k) {
        o->phase = WEIGHING_OBJECTS;
        push_cells(search, ADX_LEVEL_POSITIONS);
        o->groups.count = 0;
    } else {
        adx_groups_reduce(&o->groups, o->k);
        descend(search);
    }
}

static uint32_t index_of(const adx_results *results, uint32_t ordinal)
{
    adx_entry sought = {.ordinal = ordinal & 0xFFFFFF};
    uint32_t index = adx_results_find(results, &sought, adx_by_ordinal);
    return index < results->count && adx_results_at(results, index)->ordinal == sought.ordinal ? index : ADX_NEVER;
}

/* The cell that a result stands for; NULL if there is none. */
static adx_weighted_cell *cell_of(const overview_state *o, uint32_t ordinal)
{
    for (adx_weighted_cell *cell = o->groups.cells; cell < o->groups.cells + o->groups.count; cell++)
        if (cell->ordinal == ordinal)
            return cell;
    return NULL;
}

/* Groups the objects that have cells, and drops those that are no medoids. */
static void reduce_objects(airdex_query *query, uint32_t count)
{
    overview_state *o = state_of(adx_query_search(query));
    const adx_results *results = &adx_query_findings(query)->results;
    adx_groups_reduce(&o->groups, count);
    for (uint32_t i = results->count; i-- > 0;) {
        const adx_entry *entry = adx_results_at(results, i);
        if (entry->is_marked && !cell_of(o, entry->ordinal))
            adx_query_drop_result(query, i);
    }
}

static void make_room_for_object(airdex_query *query)
{
    overview_state *o = state_of(adx_query_search(query));
    const adx_results *results = &adx_query_findings(query)->results;
    uint32_t room = ADX_MIN(o->capacity, results->capacity);
    if (o->groups.count == room)
        reduce_objects(query, room / 2);
    else if (results->count == results->capacity)
        reduce_objects(query, o->k);
}

/* An entry is marked once it has a cell. */
static void add_cell_for(overview_state *o, adx_entry *entry)
{
    ADX_ASSERT(o->groups.count < o->capacity && !entry->is_marked && !entry->unverified);
    entry->is_marked = true;
    o->groups.cells[o->groups.count++] = (adx_weighted_cell){.box = adx_box_at(entry->at),
                                                             .centre = entry->at,
                                                             .weight = 1,
                                                             .ordinal = entry->ordinal,
                                                             .level = ADX_LEVEL_NONE};
}

/* Where the index cannot tell categories, an object gets its cell only when its record has passed the filter. */
static void add_cells_for_verified(adx_search *search)
{
    overview_state *o = state_of(search);
    const adx_results *results = adx_search_results(search);
    for (uint32_t i = 0; i < results->count; i++) {
        const adx_entry *entry = adx_results_at(results, i);
        if (entry->is_marked || entry->unverified)
            continue;
        if (o->groups.count == o->capacity) {
            uint32_t ordinal = entry->ordinal;
            reduce_objects(adx_search_query(search), o->capacity / 2);
            i = index_of(results, ordinal);
        }
        add_cell_for(o, adx_results_at(results, i));
    }
}

static bool is_at_level(const adx_search *search, adx_level level)
{
    for (const adx_span *span = search->spans; span < search->spans + search->span_count; span++)
        if (span->level == level)
            return true;
    return false;
}

/* Begins the next step once the directory's cells of this one have been heard. The objects are grouped as soon as they
 * are known, so that few records are heard. */
static void go_on(adx_search *search, bool is_mid_bucket)
{
    overview_state *o = state_of(search);
    if (is_mid_bucket)
        return;
    if (o->phase == WEIGHING_OBJECTS)
        add_cells_for_verified(search);
    if (is_at_level(search, ADX_LEVEL_DICTIONARY) || is_at_level(search, ADX_LEVEL_DIRECTORY))
        return;
    if (o->phase == SURVEYING) {
        end_level(search);
    } else if (o->phase == DESCENDING) {
        take_best_children(o);
        descend(search);
    } else if (o->phase == WEIGHING_OBJECTS && !is_at_level(search, ADX_LEVEL_POSITIONS) && o->groups.count > o->k) {
        reduce_objects(adx_search_query(search), o->k);
    }
}

/* The object goes to the group whose leaf it is in, if it is nearer to the centre than that group's medoid. */
static void choose(adx_search *search, const adx_candidate *candidate)
{
    airdex_query *query = adx_search_query(search);
    overview_state *o = state_of(search);
    adx_box spot = adx_box_at(candidate->position);
    for (adx_weighted_cell *group = o->groups.cells; group < o->groups.cells + o->groups.count; group++) {
        uint64_t gap = adx_groups_gap(&o->groups, candidate->position, group->centre);
        if (!adx_box_holds(&group->box, &spot) || gap >= group->gap)
            continue;
        uint32_t index = group->ordinal == ADX_NEVER ? ADX_NEVER : index_of(adx_search_results(search), group->ordinal);
        if (index != ADX_NEVER)
            adx_query_drop_result(query, index);
        group->gap = gap;
        group->ordinal = candidate->ordinal & 0xFFFFFF;
        adx_score_by_position(search, candidate);
        return;
    }
}

static void score(adx_search *search, const adx_candidate *candidate)
{
    airdex_query *query = adx_search_query(search);
    overview_state *o = state_of(search);
    const adx_results *results = adx_search_results(search);
    uint64_t key;
    if (!adx_region_has(&search->region, candidate->position, &key) ||
        index_of(results, candidate->ordinal) != ADX_NEVER)
        return;
    if (o->phase == CHOOSING)
        choose(search, candidate);
    if (o->phase != WEIGHING_OBJECTS)
        return;
    make_room_for_object(query);
    adx_entry *kept = adx_query_keep(query, candidate, key);
    if (kept && !kept->unverified)
        add_cell_for(o, kept);
}

static bool aim(adx_search *search)
{
    overview_state *o = state_of(search);
    const adx_header *header = search->header;
    adx_box seen = header->extent;
    /* A slow lane is in use only while something moves. Its cells cannot be followed down, since they are absent. */
    bool has_absent_cells =
        adx_has_slow_lane(search->format) && adx_moving_traits_of(search->format, header).speed_bound > 0;
    o->phase = search->categories || has_absent_cells ? WEIGHING_OBJECTS : SURVEYING;
    o->has_reduced = false;
    o->groups.count = 0;
    o->groups.space = &header->space;
    seen.y0 = ADX_MAX(seen.y0, search->region.bounds.y0);
    seen.y1 = ADX_MAX(seen.y0, ADX_MIN(seen.y1, search->region.bounds.y1));
    uint64_t cosine = adx_is_globe(&header->space) ? adx_origin_at(&header->space, middle_of(&seen)).cosine : ADX_ONE;
    o->groups.scale = (uint32_t)(cosine >> (ADX_FIXED_BITS - 16));
    return search->format && search->format->directory != ADX_NO_CELL_COUNTS;
}

static adx_weighted_cell *nearest_with_medoid(const overview_state *o, adx_point to)
{
    adx_weighted_cell *nearest = NULL;
    uint64_t least = UINT64_MAX;
    for (adx_weighted_cell *cell = o->groups.cells; cell < o->groups.cells + o->groups.count; cell++) {
        uint64_t gap = adx_groups_gap(&o->groups, cell->centre, to);
        if (cell->ordinal != ADX_NEVER && gap < least) {
            nearest = cell;
            least = gap;
        }
    }
    return nearest;
}

/* A group whose leaf was lost, or had nothing in the region, gives its weight to the nearest group with a medoid. */
static void share_out_weights(overview_state *o)
{
    for (const adx_weighted_cell *cell = o->groups.cells; cell < o->groups.cells + o->groups.count; cell++) {
        adx_weighted_cell *heir = cell->ordinal == ADX_NEVER ? nearest_with_medoid(o, cell->centre) : NULL;
        if (heir)
            heir->weight += cell->weight;
    }
}

static void finish(adx_search *search)
{
    airdex_query *query = adx_search_query(search);
    overview_state *o = state_of(search);
    if (o->phase < CHOOSING) {
        adx_query_all_unknown(query, AIRDEX_UNHEARD);
    } else if (o->phase == CHOOSING) {
        share_out_weights(o);
    } else {
        add_cells_for_verified(search);
        reduce_objects(query, o->k);
    }
    adx_results_sort(adx_search_results(search), adx_by_key);
    ADX_ASSERT(adx_search_results(search)->count <= o->k);
}

static const adx_ranker ranker = {.aim = aim, .absorb = absorb, .score = score, .threshold = go_on, .finish = finish};

airdex_status airdex_query_overview(airdex_query *query, uint32_t k)
{
    airdex_status status;
    if (k == 0 || k > AIRDEX_OVERVIEW_MAX || adx_query_settings_of(query)->kind == AIRDEX_NEAREST)
        return AIRDEX_BAD_CALL;
    status = adx_query_check_ranker(query, AIRDEX_OVERVIEW_SIZE(k));
    if (status != AIRDEX_OK)
        return status;
    if (adx_query_findings(query)->results.capacity < 2 * k)
        return AIRDEX_SHORT_MEMORY;
    overview_state *o = adx_query_add_ranker(query, &ranker, sizeof *o, &status);
    o->k = k;
    o->capacity = CELLS_MAX_FOR_A_GROUP * k + SPARE_CELLS;
    o->groups.cells = adx_query_reserve_untouched(query, o->capacity * sizeof(adx_weighted_cell));
    o->groups.centres = adx_query_reserve_untouched(query, o->capacity / 2 * sizeof(adx_point));
    return status;
}

bool airdex_query_represents(const airdex_query *query, const airdex_result *result, uint32_t *count)
{
    const overview_state *o = adx_result_ranking(query, &ranker, result);
    const adx_weighted_cell *cell = o ? cell_of(o, result->order) : NULL;
    if (cell)
        *count = cell->weight;
    return cell != NULL;
}
