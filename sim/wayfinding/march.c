#include "sim/wayfinding/march.h"

#include "sim/geometry/entrance.h"

enum { FORBIDDEN = -1 };

static size_t page_count(const thr_field_t *field)
{
    return field->lattice->cells.count / THR_PAGE_SPOTS + 1;
}

void thr_field_open(thr_field_t *field)
{
    field->pages = thr_alloc(page_count(field), sizeof(thr_spot_t *));
    field->bytes = page_count(field) * sizeof(thr_spot_t *);
}

void thr_field_free(thr_field_t *field)
{
    for (size_t page = 0; page < page_count(field); page++)
        free(field->pages[page]);
    free(field->pages);
    free(field->front.items);
    free(field->sources.items);
    free(field->gate_shut);
}

thr_spot_t *thr_field_add_page(thr_field_t *field, int32_t page)
{
    field->bytes += THR_PAGE_SPOTS * sizeof(thr_spot_t);
    return field->pages[page] = thr_alloc(THR_PAGE_SPOTS, sizeof(thr_spot_t));
}

/* A way from a cell to the goal. */
typedef struct {
    double cost;
    int toll;
    thr_vec_t direction;
} way_t;

static void offer(thr_field_t *field, int32_t cell, way_t way)
{
    thr_spot_t *spot = thr_field_spot(field, cell);
    uint8_t toll = (uint8_t)THR_MIN(way.toll, UINT8_MAX);
    float cost = (float)way.cost;
    if ((spot->flags & THR_SPOT_REACHED) &&
        (toll > spot->toll || (toll == spot->toll && cost >= spot->cost)))
        return;
    double longer = THR_MAX(fabs(way.direction.x), fabs(way.direction.y));
    thr_vec_t scaled = thr_scale(way.direction, longer > 0 ? INT8_MAX / longer : 0);
    *spot = (thr_spot_t){cost, (int8_t)lrint(scaled.x), (int8_t)lrint(scaled.y), toll,
                         spot->flags | THR_SPOT_REACHED};
    thr_heap_push(&field->front, toll * THR_TOLL_METRES + cost, cell);
}

static int toll_between(thr_field_t *field, int32_t from, int32_t to, uint32_t link)
{
    bool may_squeeze = (link & THR_LINK_GAP) && field->body > 0;
    if (!(link & THR_LINK_WALL) && !may_squeeze)
        return 0;
    thr_lattice_t *lattice = field->lattice;
    thr_vec_t a = thr_cell_centre(lattice, from), b = thr_cell_centre(lattice, to);
    float z = (lattice->cells.items[from].z + lattice->cells.items[to].z) / 2;
    thr_wall_filter_t now = thr_field_filter(field, z), always = now;
    always.gate_shut = NULL;
    bool is_stopped = (link & THR_LINK_WALL) && thr_walls_block(lattice->sight->walls, a, b, &now);
    if (is_stopped && thr_walls_block(lattice->sight->walls, a, b, &always))
        return FORBIDDEN;
    return THR_TOLL_DOOR * is_stopped +
           THR_TOLL_GAP *
               (may_squeeze && thr_sight_squeezes(lattice->sight, a, b, field->body, &now));
}

static thr_vec_t offset_between(const thr_cell_t *from, const thr_cell_t *to)
{
    return (thr_vec_t){(to->x - from->x) * THR_LATTICE_UNIT, (to->y - from->y) * THR_LATTICE_UNIT};
}

/* Improves `way` if a plane front that has passed the neighbours at the offsets `a` and `b` arrives
 * sooner, and from between them. */
static void cross_triangle(way_t *way, thr_vec_t a, double cost_a, thr_vec_t b, double cost_b,
                           double slowness)
{
    thr_vec_t edge = thr_sub(b, a);
    double rise = (cost_b - cost_a) / slowness, squared = thr_dot(edge, edge);
    double area = thr_cross(a, b);
    if (area == 0 || rise * rise >= squared)
        return;
    thr_vec_t normal = area > 0 ? (thr_vec_t){edge.y, -edge.x} : (thr_vec_t){-edge.y, edge.x};
    thr_vec_t downhill =
        thr_scale(thr_sub(thr_scale(normal, sqrt(squared - rise * rise)), thr_scale(edge, rise)),
                  1 / squared);
    double cost = cost_a + slowness * thr_dot(a, downhill);
    if (thr_cross(a, downhill) * area >= 0 && thr_cross(downhill, b) * area >= 0 &&
        cost < way->cost && cost >= cost_a)
        *way = (way_t){cost, way->toll, downhill};
}

/* Offers `cell` the ways that lead past its newly settled neighbour. */
static void relax(thr_field_t *field, int32_t cell, int32_t settled, int toll)
{
    const thr_cell_t *cells = field->lattice->cells.items, *here = &cells[cell];
    thr_spot_t next = *thr_field_spot(field, settled);
    thr_vec_t toward = offset_between(here, &cells[settled]);
    way_t way = {next.cost + here->slowness * thr_length(toward), next.toll + toll, toward};
    for (int32_t i = here->first_link; toll == 0 && i < here[1].first_link; i++) {
        uint32_t link = field->lattice->links.items[i];
        int32_t other = (int32_t)(link & THR_LINK_CELL);
        const thr_spot_t *spot = thr_field_spot(field, other);
        if (other != settled && (spot->flags & THR_SPOT_SETTLED) && spot->toll == next.toll &&
            toll_between(field, cell, other, link) == 0)
            cross_triangle(&way, toward, next.cost, offset_between(here, &cells[other]), spot->cost,
                           here->slowness);
    }
    offer(field, cell, way);
}

static void settle_next(thr_field_t *field)
{
    int32_t cell = thr_heap_pop(&field->front).index;
    thr_spot_t *spot = thr_field_spot(field, cell);
    if (spot->flags & THR_SPOT_SETTLED)
        return;
    spot->flags |= THR_SPOT_SETTLED;
    const thr_cell_t *here = &field->lattice->cells.items[cell];
    for (int32_t i = here->first_link; i < here[1].first_link; i++) {
        uint32_t link = field->lattice->links.items[i];
        int32_t other = (int32_t)(link & THR_LINK_CELL);
        if (thr_field_spot(field, other)->flags & (THR_SPOT_SETTLED | THR_SPOT_AT_GOAL))
            continue;
        int toll = toll_between(field, other, cell, link);
        if (toll != FORBIDDEN)
            relax(field, other, cell, toll);
    }
}

static thr_approach_t approach_from(const thr_field_t *field, int32_t cell)
{
    return (thr_approach_t){field->lattice->sight, field->goal,
                            .filter = thr_field_filter(field, field->lattice->cells.items[cell].z),
                            .body = field->body};
}

/* Whether the goal is a step away from the cell, at no more than that toll; if so, where. */
static bool enters(const thr_field_t *field, int32_t cell, int toll, thr_vec_t *entry)
{
    thr_approach_t approach = approach_from(field, cell);
    approach.body = toll >= THR_TOLL_GAP ? 0 : approach.body;
    approach.filter.gate_shut = toll >= THR_TOLL_DOOR ? NULL : approach.filter.gate_shut;
    return thr_entrance_find(&approach, thr_cell_centre(field->lattice, cell),
                             2 * thr_level_side(field->lattice->cells.items[cell].level), entry);
}

static bool is_source(const thr_field_t *field, int32_t cell)
{
    thr_vec_t entry;
    return !(fabsf(field->lattice->cells.items[cell].z - field->goal_z) > 0.5F) &&
           enters(field, cell, THR_TOLL_GAP, &entry);
}

thr_indices_t thr_field_sources(thr_field_t *field)
{
    if (field->sources.items)
        return field->sources;
    thr_indices_t near = {0};
    thr_lattice_near(field->lattice, field->goal->bounds, &near);
    THR_RESERVE(field->sources, 1);
    for (size_t i = 0; i < near.count; i++)
        if (is_source(field, near.items[i]))
            THR_PUSH(field->sources, near.items[i]);
    free(near.items);
    return field->sources;
}

static void begin(thr_field_t *field)
{
    thr_indices_t sources = thr_field_sources(field);
    for (size_t i = 0; i < sources.count; i++) {
        int32_t cell = sources.items[i];
        thr_vec_t centre = thr_cell_centre(field->lattice, cell);
        thr_vec_t entry;
        int toll = 0;
        while (!enters(field, cell, toll, &entry))
            toll = toll ? THR_TOLL_GAP : THR_TOLL_DOOR;
        double cost = thr_distance(centre, entry) * field->lattice->cells.items[cell].slowness;
        offer(field, cell, (way_t){cost, toll, thr_sub(entry, centre)});
        thr_field_spot(field, cell)->flags |= toll ? 0 : THR_SPOT_AT_GOAL;
    }
    field->has_begun = true;
}

bool thr_field_settle(thr_field_t *field, int32_t cell)
{
    if (!field->has_begun)
        begin(field);
    const thr_spot_t *spot = thr_field_spot(field, cell);
    while (!(spot->flags & THR_SPOT_SETTLED) && field->front.count > 0)
        settle_next(field);
    return spot->flags & THR_SPOT_SETTLED;
}

static bool look(const thr_field_t *field, int32_t cell)
{
    const thr_lattice_t *lattice = field->lattice;
    thr_wall_filter_t filter = thr_field_filter(field, lattice->cells.items[cell].z);
    if (fabsf(filter.z - field->goal_z) > 0)
        return false;
    thr_vec_t from = thr_cell_centre(lattice, cell);
    thr_vec_t target = thr_shape_target(field->goal, from, field->body / 2), entry;
    thr_vec_t to = thr_just_before(from, target);
    thr_approach_t approach = approach_from(field, cell);
    const thr_stairs_t *stairs = lattice->levels.stairs;
    return thr_sight_is_clear(lattice->sight, from, to,
                              fmax(lattice->options.clearance, field->body / 2), &filter) &&
           !(stairs && thr_walls_block(&stairs->rims, from, to, &filter)) &&
           !thr_sight_squeezes(lattice->sight, from, to, field->body, &filter) &&
           thr_entrance_find(&approach, from, thr_distance(from, target) + 1e-6, &entry);
}

bool thr_field_in_view(thr_field_t *field, int32_t cell)
{
    thr_spot_t *spot = thr_field_spot(field, cell);
    if (!(spot->flags & THR_SPOT_VIEWED))
        spot->flags |= THR_SPOT_VIEWED | (look(field, cell) ? THR_SPOT_IN_VIEW : 0);
    return spot->flags & THR_SPOT_IN_VIEW;
}
