/* Adds the trails, and how many people took each, to the result. */
#include "run/output.h"
#include "io/terrain/usage.h"
#include "sim/trails/hiking.h"

static void add_tables(thr_run_t *run, const thr_network_t *network, const int64_t *passages)
{
    THR_ARRAY(thr_link_row_t) rows = {0};
    THR_ARRAY(thr_link_point_row_t) points = {0};
    for (size_t i = 0; i < network->links.count; i++) {
        const thr_link_t *link = &network->links.items[i];
        THR_PUSH(rows, (thr_link_row_t){link->name, link->ends[0], link->ends[1], link->length,
                                        link->width, link->ascent[0], link->ascent[1],
                                        link->difficulty, link->lift != NULL, passages[2 * i],
                                        passages[2 * i + 1], link->count + 1});
        const thr_segment_t *segments = network->segments.items + link->first;
        for (int32_t k = 0; k < link->count; k++)
            THR_PUSH(points,
                     (thr_link_point_row_t){segments[k].a.x, segments[k].a.y, segments[k].za});
        thr_vec_t end = network->nodes.items[link->ends[1]];
        THR_PUSH(points, (thr_link_point_row_t){end.x, end.y, segments[link->count - 1].zb});
    }
    thr_output_add_table(run, &thr_link_layout, rows.items, rows.count);
    thr_output_add_table(run, &thr_link_point_layout, points.items, points.count);
    free(rows.items);
    free(points.items);
}

static bool finish(void *self, thr_run_t *run, thr_error_t *error)
{
    (void)self;
    if (error->status != THR_OK || !run->world || !thr_output_is_wanted(run) ||
        !thr_hiking_of(run->world))
        return true;
    const thr_hiking_t *hiking = thr_hiking_of(run->world);
    size_t ways = 2 * hiking->network.links.count;
    int64_t *passages = thr_arena_copy(&run->world->arena, hiking->passages, ways, sizeof(int64_t));
    run->world->team->sum(run->world->team, passages, ways);
    if (run->world->team->rank == 0)
        add_tables(run, &hiking->network, passages);
    return true;
}

const thr_attachment_t thr_attachment_trails_output = {"trails_output", 310, .close = finish};
