/* Gaps that rounding has left between polygons which were meant to touch.
 *
 * A gap is closed where the area would otherwise fall apart. Where its sides are joined anyway, as
 * by a door that is drawn across it, it may be meant as a wall, and stays one. */
#include "io/plan/ground.h"
#include "sim/geometry/walls.h"

#define WIDEST 0.005    /* m; a wall is thicker */
#define NOISE 1e-5      /* m; no wall is meant to be this thin */
#define DOOR_LENGTH 0.3 /* m; nobody would pass a shorter gap anyway */

typedef struct {
    thr_vec_t at;
    double width;
    size_t count;
} tally_t;

typedef struct {
    thr_walls_t edges;
    THR_ARRAY(int32_t) part_of; /* per edge */
    thr_drawing_t patched;
    tally_t closed, left;
} survey_t;

static void list_edges(survey_t *survey, const thr_shape_t *shape)
{
    for (int32_t c = 0, part = 0; c < shape->chain_count; c++) {
        const thr_chain_t *chain = &shape->chains[c];
        part += !chain->is_hole;
        thr_walls_add(&survey->edges, chain->points, chain->count, THR_CHAIN_RING, THR_PLAIN_WALL);
        while (survey->part_of.count < survey->edges.list.count)
            THR_PUSH(survey->part_of, part);
    }
    thr_walls_index(&survey->edges);
}

static void count_gap(tally_t *tally, thr_vec_t at, double width)
{
    if (tally->count++ == 0)
        *tally = (tally_t){at, width, 1};
}

static void add_patch(survey_t *survey, thr_vec_t from, thr_vec_t to, thr_vec_t across)
{
    thr_vec_t in = thr_scale(across, -WIDEST), out = thr_scale(across, 2 * WIDEST);
    thr_vec_t corners[] = {thr_add(from, in), thr_add(to, in), thr_add(to, out),
                           thr_add(from, out)};
    thr_drawing_add_shape(
        &survey->patched,
        &(thr_shape_t){THR_SHAPE_POLYGON, .chains = &(thr_chain_t){corners, 4}, 1});
}

/* The ground is on an edge's right, so across a gap another edge runs back on its left. */
static void compare_edges(survey_t *survey, int32_t first, int32_t second)
{
    const thr_wall_t *edge = &survey->edges.list.items[first];
    const thr_wall_t *other = &survey->edges.list.items[second];
    thr_vec_t along = thr_unit(thr_sub(edge->b, edge->a)), back = {along.x, -along.y};
    thr_vec_t near = thr_rotate(thr_sub(other->b, edge->a), back);
    thr_vec_t far = thr_rotate(thr_sub(other->a, edge->a), back);
    double from = fmax(near.x, 0), to = fmin(far.x, thr_distance(edge->a, edge->b));
    if (to - from <= WIDEST)
        return;
    double slope = (far.y - near.y) / (far.x - near.x);
    double at_from = near.y + slope * (from - near.x), at_to = near.y + slope * (to - near.x);
    double width = fmax(at_from, at_to);
    if (fmin(at_from, at_to) < -1e-8 || width > WIDEST + 1e-8)
        return;
    thr_vec_t start = thr_add(edge->a, thr_scale(along, from));
    thr_vec_t end = thr_add(edge->a, thr_scale(along, to));
    thr_vec_t middle = thr_scale(thr_add(start, end), 0.5);
    if (width < NOISE || survey->part_of.items[first] != survey->part_of.items[second]) {
        add_patch(survey, start, end, (thr_vec_t){-along.y, along.x});
        count_gap(&survey->closed, middle, width);
    } else if (to - from >= DOOR_LENGTH) {
        count_gap(&survey->left, middle, width);
    }
}

static void find_gaps(survey_t *survey)
{
    thr_indices_t found = {0};
    for (int32_t i = 0; i < (int32_t)survey->edges.list.count; i++) {
        const thr_wall_t *edge = &survey->edges.list.items[i];
        thr_box_t box = thr_box_with((thr_box_t){edge->a, edge->a}, edge->b);
        found.count = 0;
        thr_walls_in_box(&survey->edges, thr_box_grown(box, 2 * WIDEST), &found);
        for (size_t k = 0; k < found.count; k++)
            if (found.items[k] > i)
                compare_edges(survey, i, found.items[k]);
    }
    free(found.items);
}

/* Where a gap bends, a speck is left between its patches, and would stand in the way. */
static thr_shape_t *without_specks(thr_arena_t *arena, const thr_shape_t *shape)
{
    THR_ARRAY(thr_chain_t) chains = {0};
    for (int32_t c = 0; c < shape->chain_count; c++) {
        thr_box_t box = THR_EMPTY_BOX;
        for (int32_t i = 0; i < shape->chains[c].count; i++)
            box = thr_box_with(box, shape->chains[c].points[i]);
        if (!shape->chains[c].is_hole || thr_distance(box.min, box.max) > 3 * WIDEST)
            THR_PUSH(chains, shape->chains[c]);
    }
    thr_shape_t *clean = thr_shape_chains(arena, shape->kind, chains.items, (int32_t)chains.count);
    clean->where = shape->where;
    free(chains.items);
    return clean;
}

static thr_shape_t *with_patches(thr_arena_t *arena, const thr_shape_t *shape,
                                 thr_drawing_t *patches, thr_error_t *error)
{
    thr_arena_t scratch = {0};
    thr_joiner_t joiner;
    thr_joiner_begin(&joiner, shape->where, error);
    thr_drawing_add_shape(patches, shape);
    GEOSGeometry *joined = thr_joiner_add(&joiner, patches) ? thr_joiner_join(&joiner) : NULL;
    const thr_shape_t *patched = thr_joiner_shape(&joiner, &scratch, joined);
    thr_shape_t *clean = patched ? without_specks(arena, patched) : NULL;
    thr_joiner_end(&joiner, joined);
    thr_arena_free(&scratch);
    return clean;
}

static void tell(thr_notes_t *notes, thr_where_t where, const tally_t *gaps, const char *outcome)
{
    if (gaps->count > 0)
        thr_note(notes, where, "a gap of %.2g mm between polygons at (%.10g, %.10g)%s %s",
                 1000 * gaps->width, gaps->at.x, gaps->at.y,
                 gaps->count > 1
                     ? thr_arena_print(notes->arena, ", like %zu more,", gaps->count - 1)
                     : "",
                 outcome);
}

thr_shape_t *thr_ground_close_gaps(thr_arena_t *arena, thr_shape_t *shape, thr_notes_t *notes,
                                   thr_error_t *error)
{
    survey_t survey = {.patched = {.where = shape->where, .error = error}};
    list_edges(&survey, shape);
    find_gaps(&survey);
    tell(notes, shape->where, &survey.closed,
         "is taken for rounding, and closed; draw a wall at least 1 cm thick");
    tell(notes, shape->where, &survey.left,
         "stays a wall, since its sides are joined elsewhere; if it is a way, let them overlap");
    if (survey.closed.count > 0)
        shape = with_patches(arena, shape, &survey.patched, error);
    thr_drawing_free(&survey.patched);
    thr_walls_free(&survey.edges);
    free(survey.part_of.items);
    return shape;
}
