/* Linking the lattice's cells, and finding them by place. */
#include "sim/wayfinding/lattice.h"

#define WALLED UINT32_MAX
#define NEIGHBOURHOOD 0.4 /* m round a link for which walls are fetched */

/* Cells come in the tree's order, so one fetch of walls and gaps serves many links. */
typedef struct {
    thr_lattice_t *lattice;
    thr_box_t box;
    thr_indices_t walls, gaps; /* in it */
} linker_t;

static void fetch_around(linker_t *linker, thr_vec_t a, thr_vec_t b)
{
    if (thr_box_has(linker->box, a) && thr_box_has(linker->box, b))
        return;
    linker->box = thr_box_grown(thr_segment_box(a, b), NEIGHBOURHOOD);
    linker->walls.count = linker->gaps.count = 0;
    thr_walls_in_box(linker->lattice->sight->walls, linker->box, &linker->walls);
    thr_walls_in_box(&linker->lattice->sight->gaps, linker->box, &linker->gaps);
}

static bool crosses(const thr_wall_t *wall, thr_vec_t a, thr_vec_t b, float z)
{
    return thr_wall_spans(wall, z) && thr_segments_meet(a, b, wall->a, wall->b);
}

/* The marks of the link from `a` to `b`, or WALLED. */
static uint32_t marks_between(linker_t *linker, thr_vec_t a, thr_vec_t b, float z)
{
    const thr_sight_t *sight = linker->lattice->sight;
    uint32_t marks = 0;
    bool stops[2] = {false, false};
    fetch_around(linker, a, b);
    for (size_t i = 0; i < linker->walls.count; i++) {
        const thr_wall_t *wall = &sight->walls->list.items[linker->walls.items[i]];
        if (!crosses(wall, a, b, z))
            continue;
        marks = THR_LINK_WALL;
        stops[thr_wall_faces(wall, a)] |= wall->style.gate < 0 && wall->style.classes == UINT32_MAX;
    }
    if (stops[0] && stops[1])
        return WALLED;
    for (size_t i = 0; i < linker->gaps.count; i++)
        if (crosses(&sight->gaps.list.items[linker->gaps.items[i]], a, b, z))
            return marks | THR_LINK_GAP;
    return marks;
}

static int32_t cell_of_height(const thr_lattice_t *lattice, int32_t leaf, float z)
{
    for (int32_t cell = leaf;; cell++) {
        if (lattice->cells.items[cell].z == z)
            return cell;
        if (!lattice->cells.items[cell].has_more)
            return -1;
    }
}

/* The cell of that leaf onto which one steps from the height `z`, or -1. */
static int32_t step_into(thr_lattice_t *lattice, int32_t leaf, float z)
{
    if (leaf < 0 || isnan(z))
        return leaf;
    int32_t level = cell_of_height(lattice, leaf, z);
    if (level >= 0)
        return level;
    z = thr_ground_height(&lattice->levels, thr_cell_centre(lattice, leaf), z);
    return cell_of_height(lattice, leaf, z);
}

static void add_link(linker_t *linker, int32_t from, int32_t to)
{
    thr_lattice_t *lattice = linker->lattice;
    const thr_cell_t *a = &lattice->cells.items[from], *b = &lattice->cells.items[to];
    uint32_t marks = 0;
    if (a->is_cut || b->is_cut)
        marks = marks_between(linker, thr_cell_centre(lattice, from), thr_cell_centre(lattice, to),
                              (a->z + b->z) / 2);
    if (marks != WALLED)
        THR_PUSH(lattice->links, (uint32_t)to | marks);
}

static void link_cell(linker_t *linker, int32_t index)
{
    thr_lattice_t *lattice = linker->lattice;
    thr_cell_t cell = lattice->cells.items[index];
    int32_t half = 1 << cell.level;
    for (int side = 0; side < 4; side++) {
        int32_t out = side & 1 ? half : -half - 1;
        int level = 0;
        for (int32_t along = -half; along < half; along += 2 << level) {
            int32_t leaf = thr_lattice_leaf(lattice, cell.x + (side & 2 ? along : out),
                                            cell.y + (side & 2 ? out : along), &level);
            int32_t other = step_into(lattice, leaf, cell.z);
            if (other >= 0)
                add_link(linker, index, other);
        }
    }
}

void thr_lattice_link(thr_lattice_t *lattice)
{
    linker_t linker = {lattice, THR_EMPTY_BOX};
    THR_RESERVE(lattice->cells, lattice->cells.count + 1);
    for (size_t cell = 0; cell <= lattice->cells.count; cell++) {
        lattice->cells.items[cell].first_link = (int32_t)lattice->links.count;
        if (cell < lattice->cells.count)
            link_cell(&linker, (int32_t)cell);
    }
    free(linker.walls.items);
    free(linker.gaps.items);
}

/* The cell at (x, y) whose height is nearest to `z`, unless it is on another storey. */
static int32_t cell_at(const thr_lattice_t *lattice, int32_t x, int32_t y, float z, int *level)
{
    int32_t best = thr_lattice_leaf(lattice, x, y, level);
    if (best < 0 || isnan(z))
        return best;
    const thr_cell_t *cells = lattice->cells.items;
    for (int32_t cell = best; cells[cell].has_more; cell++)
        if (fabsf(cells[cell + 1].z - z) < fabsf(cells[best].z - z))
            best = cell + 1;
    return fabsf(cells[best].z - z) > 1 ? -1 : best;
}

static int32_t nearest_in_view(const thr_lattice_t *lattice, thr_vec_t p, int32_t x, int32_t y,
                               int32_t step, const thr_wall_filter_t *filter)
{
    int32_t best = -1;
    double least = INFINITY;
    for (int i = 0; i < 9; i++) {
        int level;
        int32_t cell =
            cell_at(lattice, x + (i % 3 - 1) * step, y + (i / 3 - 1) * step, filter->z, &level);
        if (cell < 0)
            continue;
        thr_vec_t centre = thr_cell_centre(lattice, cell);
        if (thr_distance(p, centre) < least &&
            !thr_walls_block(lattice->sight->walls, p, centre, filter)) {
            least = thr_distance(p, centre);
            best = cell;
        }
    }
    return best;
}

int32_t thr_lattice_locate(const thr_lattice_t *lattice, thr_vec_t p, double clearance,
                           const thr_wall_filter_t *filter)
{
    int level = lattice->top_level;
    thr_vec_t units = thr_scale(thr_sub(p, lattice->origin), 1 / THR_LATTICE_UNIT);
    int32_t x = (int32_t)thr_clamp(units.x, 0, (lattice->columns << (level + 1)) - 1);
    int32_t y = (int32_t)thr_clamp(units.y, 0, (lattice->rows << (level + 1)) - 1);
    int32_t cell = cell_at(lattice, x, y, filter->z, &level);
    if (cell >= 0 &&
        (!lattice->cells.items[cell].is_cut || clearance > thr_level_side(level) ||
         !thr_walls_block(lattice->sight->walls, p, thr_cell_centre(lattice, cell), filter)))
        return cell;
    cell = nearest_in_view(lattice, p, x, y, 2 << level, filter);
    return cell >= 0 ? cell : nearest_in_view(lattice, p, x, y, 4 << level, filter);
}

static void collect(const thr_lattice_t *lattice, int32_t entry, thr_vec_t centre, int level,
                    thr_box_t box, thr_indices_t *found)
{
    double side = thr_level_side(level);
    if (entry == THR_NO_CELL || !thr_box_has(thr_box_grown(box, 3 * side), centre))
        return;
    if (entry < 0) {
        int32_t cell = ~entry;
        do
            THR_PUSH(*found, cell);
        while (lattice->cells.items[cell++].has_more);
        return;
    }
    for (int part = 0; part < 4; part++) {
        thr_vec_t shift = {part & 1 ? side / 4 : -side / 4, part & 2 ? side / 4 : -side / 4};
        collect(lattice, lattice->tree.items[entry + part], thr_add(centre, shift), level - 1, box,
                found);
    }
}

void thr_lattice_near(const thr_lattice_t *lattice, thr_box_t box, thr_indices_t *found)
{
    int level = lattice->top_level;
    for (int32_t tile = 0; tile < lattice->columns * lattice->rows; tile++) {
        int32_t column = tile % lattice->columns, row = tile / lattice->columns;
        thr_vec_t centre =
            thr_lattice_point(lattice, (2 * column + 1) << level, (2 * row + 1) << level);
        collect(lattice, lattice->tree.items[tile], centre, level, box, found);
    }
}
