/* Figures that are joined to the ground, but were probably meant as something else. */
#include "io/plan/ground.h"

#define OTHER_STOREY 2.0 /* m */

typedef struct {
    thr_joiner_t *joiner;
    const thr_drawing_t *drawing;
    size_t outer;
    const GEOSPreparedGeometry *prepared; /* of that part, once it is needed */
    bool *is_swallowed;                   /* per figure */
    const thr_figure_t *upstairs;
} search_t;

static double area_of(const thr_joiner_t *joiner, size_t part)
{
    double area = 0;
    GEOSArea_r(joiner->geos, joiner->parts.items[part], &area);
    return area;
}

static void compare(void *item, void *data)
{
    search_t *search = data;
    thr_joiner_t *joiner = search->joiner;
    const thr_figure_t *figures = search->drawing->figures.items, *figure = item;
    size_t inner = (size_t)(figure - figures);
    if (inner == search->outer || search->is_swallowed[inner])
        return;
    if (!search->prepared)
        search->prepared = GEOSPrepare_r(joiner->geos, joiner->parts.items[search->outer]);
    const GEOSGeometry *part = joiner->parts.items[inner];
    if (!search->upstairs && figure->z - figures[search->outer].z >= OTHER_STOREY &&
        GEOSRelatePattern_r(joiner->geos, joiner->parts.items[search->outer], part, "2********") ==
            1)
        search->upstairs = figure;
    search->is_swallowed[inner] = GEOSPreparedCovers_r(joiner->geos, search->prepared, part) == 1 &&
                                  area_of(joiner, inner) < 0.999 * area_of(joiner, search->outer);
}

static void compare_all(search_t *search)
{
    thr_joiner_t *joiner = search->joiner;
    GEOSSTRtree *tree = GEOSSTRtree_create_r(joiner->geos, 10);
    for (size_t i = 0; i < joiner->parts.count; i++)
        GEOSSTRtree_insert_r(joiner->geos, tree, joiner->parts.items[i],
                             &search->drawing->figures.items[i]);
    for (search->outer = 0; search->outer < joiner->parts.count; search->outer++) {
        GEOSSTRtree_query_r(joiner->geos, tree, joiner->parts.items[search->outer], compare,
                            search);
        if (search->prepared)
            GEOSPreparedGeom_destroy_r(joiner->geos, search->prepared);
        search->prepared = NULL;
    }
    GEOSSTRtree_destroy_r(joiner->geos, tree);
}

static void warn_of_solids(const search_t *search)
{
    const thr_drawing_t *drawing = search->drawing;
    const thr_figure_t *first = NULL;
    size_t count = 0;
    for (size_t i = 0; i < drawing->figures.count; i++)
        if ((drawing->figures.items[i].label || search->is_swallowed[i]) && count++ == 0)
            first = &drawing->figures.items[i];
    if (!first)
        return;
    thr_vec_t at = drawing->points.items[thr_drawing_chain_start(drawing, first->first_chain)];
    thr_arena_t *arena = search->joiner->notes->arena;
    thr_note(search->joiner->notes, (thr_where_t){drawing->where.file, first->line},
             "the polygon at (%.10g, %.10g) %s, but is joined to the area, so people walk through "
             "it%s; if it is an obstacle, list it under 'obstacles' or make it a hole",
             at.x, at.y,
             first->label ? thr_arena_print(arena, "is called '%s'", first->label)
                          : "lies inside another",
             count > 1 ? thr_arena_print(arena, " and %zu more", count - 1) : "");
}

void thr_ground_check_figures(thr_joiner_t *joiner, const thr_drawing_t *drawing)
{
    search_t search = {joiner, drawing,
                       .is_swallowed = thr_alloc(joiner->parts.count, sizeof(bool))};
    compare_all(&search);
    warn_of_solids(&search);
    if (search.upstairs)
        thr_note(joiner->notes, (thr_where_t){drawing->where.file, search.upstairs->line},
                 "a polygon at the height of %g m lies above another, but heights are not used, so "
                 "they are joined; give each storey its own entry under 'floors'",
                 search.upstairs->z);
    free(search.is_swallowed);
}
