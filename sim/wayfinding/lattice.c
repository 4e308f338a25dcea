/* Growing the quadtree. */
#include "sim/wayfinding/lattice.h"

#define SHARP_TURN (15 * THR_DEGREE)
#define WALL_BERTH 0.3   /* m: walking is a little slower within this of a plain wall */
#define NARROW 0.8       /* m: passages below this width are slow */
#define NARROW_STEP 0.2  /* m less that add one to the slowness */
#define LARGEST_RISE 0.3 /* m across a leaf */
#define WALL_GRADE 1.5   /* a square splits if a wall is nearer than this many of its sides */

enum {
    TILES_ACROSS = 64,     /* on a square site */
    WALL_SQUARES = 200000, /* squares along walls grow until about this many line them */
    MANY_CORNERS = 5000,
    FEW_EDGES = 12,
};

/* A wall, gap or stair's rim. */
typedef struct {
    const thr_wall_t *wall;
    bool is_solid, is_sharp_at_a, is_sharp_at_b;
} edge_t;

typedef struct {
    thr_lattice_t *lattice;
    bool *is_sharp;          /* per wall, at its start */
    int wall_level;          /* of leaves along plain walls */
    double corner_grade;     /* as WALL_GRADE */
    THR_ARRAY(edge_t) edges; /* a stack: those near each square from the tile down */
    thr_heights_t heights;
    thr_indices_t found;
} grower_t;

typedef struct {
    int32_t x, y; /* its centre */
    int level;
    size_t first_edge; /* its edges run from here to the top of the stack */
} square_t;

static double wall_distance(const thr_wall_t *wall, thr_vec_t p)
{
    return thr_distance(p, thr_segment_nearest(wall->a, wall->b, p));
}

static double corner_distance(edge_t edge, thr_vec_t p)
{
    double to_a = edge.is_sharp_at_a ? thr_distance(p, edge.wall->a) : INFINITY;
    return edge.is_sharp_at_b ? THR_MIN(to_a, thr_distance(p, edge.wall->b)) : to_a;
}

/* The two sides of a fence do not, however its coordinates round. */
static bool face_each_other(const thr_wall_t *one, const thr_wall_t *other, thr_vec_t p)
{
    thr_vec_t along = thr_unit(thr_sub(one->b, one->a));
    thr_vec_t across = thr_sub(thr_segment_nearest(other->a, other->b, p), one->a);
    return thr_dot(along, thr_sub(other->b, other->a)) < 0 && thr_cross(across, along) > 1e-3;
}

/* Whether a passage near the square could fall between the centres of squares of its size. */
static bool is_at_passage(const grower_t *grower, square_t square, thr_vec_t centre)
{
    const thr_wall_t *near[FEW_EDGES];
    int count = 0;
    for (size_t i = square.first_edge; i < grower->edges.count; i++) {
        edge_t edge = grower->edges.items[i];
        if (!edge.is_solid || wall_distance(edge.wall, centre) > 2 * thr_level_side(square.level))
            continue;
        if (count == FEW_EDGES)
            return true;
        for (int k = 0; k < count; k++)
            if (face_each_other(near[k], edge.wall, centre))
                return true;
        near[count++] = edge.wall;
    }
    return false;
}

static void find_heights(grower_t *grower, thr_vec_t p)
{
    thr_lattice_t *lattice = grower->lattice;
    const thr_shape_t *area = lattice->scenario->area;
    grower->heights.count = 0;
    if (lattice->levels.floors.count > 0)
        thr_ground_heights(&lattice->levels, p, &grower->heights);
    else if (!area || thr_shape_contains(area, p))
        THR_PUSH(grower->heights, NAN);
}

/* Whether the square is on a flight that rises too much across it for a step to the next. */
static bool is_too_steep(grower_t *grower, thr_vec_t centre, double side)
{
    if (!grower->lattice->levels.stairs || side <= LARGEST_RISE)
        return false;
    find_heights(grower, centre);
    for (size_t i = 0; i < grower->heights.count; i++) {
        float z = grower->heights.items[i];
        const thr_stair_t *flight = thr_stair_at(&grower->lattice->levels, centre, z);
        if (flight && flight->to >= 0 &&
            (flight->high - flight->low) * side >
                LARGEST_RISE * fmin(thr_distance(flight->corners[1], flight->corners[2]),
                                    thr_distance(flight->corners[3], flight->corners[0])))
            return true;
    }
    return false;
}

static bool must_split(grower_t *grower, square_t square)
{
    if (square.level == 0)
        return false;
    thr_vec_t centre = thr_lattice_point(grower->lattice, square.x, square.y);
    double side = thr_level_side(square.level), to_wall = INFINITY, to_corner = INFINITY;
    for (size_t i = square.first_edge; i < grower->edges.count; i++) {
        to_wall = fmin(to_wall, wall_distance(grower->edges.items[i].wall, centre));
        to_corner = fmin(to_corner, corner_distance(grower->edges.items[i], centre));
    }
    if (to_wall > 0.75 * side) {
        find_heights(grower, centre);
        if (grower->heights.count == 0)
            return false;
    }
    if (to_corner < grower->corner_grade * side || is_too_steep(grower, centre, side))
        return true;
    return to_wall < WALL_GRADE * side &&
           (square.level > grower->wall_level ||
            (square.level > 1 && is_at_passage(grower, square, centre)));
}

/* The width of the passage at `p`, up to NARROW, given the offset to its nearest wall. A wall
 * that is not right opposite counts as farther, so that the width opens smoothly at a mouth. */
static double passage_width(const grower_t *grower, square_t square, thr_vec_t p, float z,
                            thr_vec_t nearest)
{
    double width = NARROW, near = thr_length(nearest);
    for (size_t i = square.first_edge; 2 * near < NARROW && i < grower->edges.count; i++) {
        edge_t edge = grower->edges.items[i];
        if (!edge.is_solid || !thr_wall_spans(edge.wall, z))
            continue;
        thr_vec_t offset = thr_sub(thr_segment_nearest(edge.wall->a, edge.wall->b, p), p);
        double far = thr_length(offset), opposed = -thr_dot(offset, nearest);
        if (opposed > 0)
            width = THR_MIN(width, (near + far) * near * far / opposed);
    }
    return width;
}

/* Near a corner the slowness grows faster than an arc round it shrinks, so the cheapest way round
 * keeps exactly the clearance. Narrow passages are slow, so nobody cuts through a row of seats. */
static thr_cell_t make_cell(const grower_t *grower, square_t square, float z)
{
    thr_lattice_t *lattice = grower->lattice;
    thr_vec_t centre = thr_lattice_point(lattice, square.x, square.y), nearest = {NARROW, 0};
    thr_cell_t cell = {square.x, square.y, z, .level = (uint8_t)square.level, .has_more = true};
    double to_corner = lattice->options.clearance, cut = 0.75 * thr_level_side(square.level);
    for (size_t i = square.first_edge; i < grower->edges.count; i++) {
        edge_t edge = grower->edges.items[i];
        if (!thr_wall_spans(edge.wall, z))
            continue;
        thr_vec_t offset = thr_sub(thr_segment_nearest(edge.wall->a, edge.wall->b, centre), centre);
        cell.is_cut |= thr_dot(offset, offset) < cut * cut;
        if (edge.is_solid && thr_dot(offset, offset) < thr_dot(nearest, nearest))
            nearest = offset;
        double distance = corner_distance(edge, centre);
        to_corner = THR_MIN(to_corner, distance);
    }
    double by_wall = fmax(1 - thr_length(nearest) / WALL_BERTH, 0);
    double by_corner = lattice->options.clearance / fmax(to_corner, THR_LATTICE_UNIT) - 1;
    double by_width = (NARROW - passage_width(grower, square, centre, z, nearest)) / NARROW_STEP;
    cell.slowness = (float)(1 + fmax(by_wall * by_wall, 1.5 * by_corner) + by_width);
    if (thr_stair_at(&lattice->levels, centre, z))
        cell.slowness *= (float)lattice->options.stair_cost;
    return cell;
}

static int32_t add_leaf(grower_t *grower, square_t square)
{
    thr_lattice_t *lattice = grower->lattice;
    find_heights(grower, thr_lattice_point(lattice, square.x, square.y));
    if (grower->heights.count == 0)
        return THR_NO_CELL;
    int32_t first = (int32_t)lattice->cells.count;
    for (size_t i = 0; i < grower->heights.count; i++)
        THR_PUSH(lattice->cells, make_cell(grower, square, grower->heights.items[i]));
    lattice->cells.items[lattice->cells.count - 1].has_more = false;
    return ~first;
}

/* How far from its centre an edge can matter to a square or its parts. */
static double reach_of(const grower_t *grower, int level)
{
    double side = thr_level_side(level);
    double to_farthest_part = 0.71 * (side - thr_level_side(0));
    return fmax(fmax(grower->corner_grade, 2) * side,
                to_farthest_part + fmax(grower->lattice->options.clearance, NARROW));
}

/* Returns the square's entry in the tree, and pops its edges. */
static int32_t grow(grower_t *grower, square_t square)
{
    thr_lattice_t *lattice = grower->lattice;
    size_t end = grower->edges.count;
    int32_t entry = (int32_t)lattice->tree.count;
    if (must_split(grower, square)) {
        lattice->tree.count += 4;
        THR_RESERVE(lattice->tree, lattice->tree.count);
        int32_t quarter = 1 << (square.level - 1);
        double reach = reach_of(grower, square.level - 1);
        for (int part = 0; part < 4; part++) {
            square_t child = {square.x + (part & 1 ? quarter : -quarter),
                              square.y + (part & 2 ? quarter : -quarter), square.level - 1, end};
            thr_vec_t centre = thr_lattice_point(lattice, child.x, child.y);
            for (size_t i = square.first_edge; i < end; i++)
                if (wall_distance(grower->edges.items[i].wall, centre) < reach)
                    THR_PUSH(grower->edges, grower->edges.items[i]);
            int32_t grown = grow(grower, child);
            lattice->tree.items[entry + part] = grown;
        }
    } else {
        entry = add_leaf(grower, square);
    }
    grower->edges.count = square.first_edge;
    return entry;
}

static void push_edges(grower_t *grower, const thr_walls_t *walls, thr_box_t box)
{
    grower->found.count = 0;
    thr_walls_in_box(walls, box, &grower->found);
    for (size_t i = 0; i < grower->found.count; i++) {
        int32_t index = grower->found.items[i];
        edge_t edge = {&walls->list.items[index]};
        edge.is_solid = walls == grower->lattice->sight->walls && thr_wall_is_solid(edge.wall);
        edge.is_sharp_at_a = edge.is_solid && grower->is_sharp[index];
        edge.is_sharp_at_b = edge.is_solid && edge.wall->next < 0;
        THR_PUSH(grower->edges, edge);
    }
}

static int32_t grow_tile(grower_t *grower, int32_t column, int32_t row)
{
    thr_lattice_t *lattice = grower->lattice;
    int level = lattice->top_level;
    square_t tile = {(2 * column + 1) << level, (2 * row + 1) << level, level, 0};
    thr_vec_t centre = thr_lattice_point(lattice, tile.x, tile.y);
    thr_box_t box = thr_box_grown((thr_box_t){centre, centre}, reach_of(grower, level));
    push_edges(grower, lattice->sight->walls, box);
    push_edges(grower, &lattice->sight->gaps, box);
    if (lattice->levels.stairs)
        push_edges(grower, &lattice->levels.stairs->rims, box);
    return grow(grower, tile);
}

static void lay_tiles(thr_lattice_t *lattice)
{
    const thr_scenario_t *scenario = lattice->scenario;
    thr_box_t box = scenario->area ? scenario->area->bounds : thr_scenario_bounds(scenario);
    if (!scenario->area && lattice->levels.floors.count == 0)
        box = thr_box_grown(box, 5 + 0.1 * thr_distance(box.min, box.max));
    /* Odd offsets keep centres off the walls of plans that are drawn in round numbers. */
    lattice->origin = thr_sub(box.min, (thr_vec_t){0.00137, 0.00071});
    thr_vec_t size = thr_sub(box.max, lattice->origin);
    double side = fmax(sqrt(size.x * size.y), fmax(size.x, size.y) / TILES_ACROSS) / TILES_ACROSS;
    lattice->top_level = 2;
    while (thr_level_side(lattice->top_level + 1) < side)
        lattice->top_level++;
    lattice->columns = (int32_t)(size.x / thr_level_side(lattice->top_level)) + 1;
    lattice->rows = (int32_t)(size.y / thr_level_side(lattice->top_level)) + 1;
    lattice->tree.count = (size_t)lattice->columns * (size_t)lattice->rows;
    THR_RESERVE(lattice->tree, lattice->tree.count);
}

/* Larger and busier sites get coarser leaves where that costs only smoothness. */
static void choose_grades(grower_t *grower, const thr_walls_t *walls)
{
    double length = 0;
    size_t corners = 0;
    for (size_t i = 0; i < walls->list.count; i++) {
        grower->is_sharp[i] = thr_wall_turn(walls, (int32_t)i) > SHARP_TURN;
        corners += grower->is_sharp[i];
        length += thr_distance(walls->list.items[i].a, walls->list.items[i].b);
    }
    grower->corner_grade = corners > MANY_CORNERS ? WALL_GRADE : 3;
    grower->wall_level = 1;
    while (length > WALL_SQUARES * thr_level_side(grower->wall_level))
        grower->wall_level++;
}

void thr_lattice_build(thr_lattice_t *lattice, const thr_scenario_t *scenario, thr_sight_t *sight,
                       thr_lattice_options_t options)
{
    *lattice = (thr_lattice_t){scenario, options, sight, thr_levels(scenario)};
    lay_tiles(lattice);
    grower_t grower = {lattice, thr_alloc(sight->walls->list.count, sizeof(bool))};
    choose_grades(&grower, sight->walls);
    for (int32_t tile = 0; tile < lattice->columns * lattice->rows; tile++) {
        int32_t grown = grow_tile(&grower, tile % lattice->columns, tile / lattice->columns);
        lattice->tree.items[tile] = grown;
    }
    free(grower.is_sharp);
    free(grower.edges.items);
    free(grower.heights.items);
    free(grower.found.items);
    thr_lattice_link(lattice);
}

void thr_lattice_free(thr_lattice_t *lattice)
{
    free(lattice->levels.found.items);
    free(lattice->tree.items);
    free(lattice->cells.items);
    free(lattice->links.items);
}
