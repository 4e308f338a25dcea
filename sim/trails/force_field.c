#include "sim/trails/force_field.h"

/** Raise it with every change to the forces, so that no old cache entry is found. */
#define FIELD_VERSION 1

/* The edge's force grows over EDGE_RAMP, starting EDGE_MARGIN inside the trail. */
#define EDGE_FORCE 2.0
#define EDGE_MARGIN 0.15
#define EDGE_RAMP 0.6
#define BARRIER_FORCE 2.0
#define BARRIER_RANGE 0.8
/** Nothing acts farther from a trail's edge or a barrier. */
#define RANGE 2.0

void thr_force_field_build(thr_force_field_t *field, const thr_network_t *network,
                           thr_list_t land_cover)
{
    *field = (thr_force_field_t){network};
    for (int32_t i = 0; i < land_cover.count; i++) {
        const thr_patch_t *patch = &THR_ITEM(land_cover, thr_patch_t, i);
        if (patch->kind != THR_COVER_WATER && patch->kind != THR_COVER_BUILDING)
            continue;
        for (int32_t c = 0; c < patch->area->chain_count; c++) {
            thr_chain_t ring = patch->area->chains[c];
            for (int32_t k = 0; k < ring.count; k++)
                THR_PUSH(field->barriers.list,
                         (thr_stroke_t){ring.points[k], ring.points[(k + 1) % ring.count]});
        }
    }
    thr_strokes_index(&field->barriers);
}

void thr_force_field_free(thr_force_field_t *field)
{
    thr_strokes_free(&field->barriers);
    free(field->near_paths.items);
    free(field->near_barriers.items);
}

static double half_width(const thr_force_field_t *field, int32_t segment)
{
    return field->network->links.items[field->network->segments.items[segment].link].width / 2;
}

double thr_force_field_calm(thr_force_field_t *field, int32_t segment)
{
    double half = half_width(field, segment);
    thr_box_t box = thr_stroke_box(field->network->paths.list.items[segment]);
    thr_strokes_in_box(&field->barriers, thr_box_grown(box, half + BARRIER_RANGE),
                       &field->near_barriers);
    return field->near_barriers.count ? 0 : half - EDGE_MARGIN;
}

static void gather(thr_force_field_t *field, int64_t x, int64_t y, int side)
{
    const thr_strokes_t *paths = &field->network->paths;
    thr_box_t box = {{(double)x * THR_FORCE_CELL, (double)y * THR_FORCE_CELL},
                     {(double)(x + side) * THR_FORCE_CELL, (double)(y + side) * THR_FORCE_CELL}};
    thr_strokes_in_box(&field->barriers, thr_box_grown(box, RANGE), &field->near_barriers);
    thr_strokes_in_box(paths, thr_box_grown(box, RANGE + field->network->widest / 2),
                       &field->near_paths);
    size_t kept = 0;
    for (size_t i = 0; i < field->near_paths.count; i++) {
        int32_t index = field->near_paths.items[i];
        if (thr_boxes_meet(thr_stroke_box(paths->list.items[index]),
                           thr_box_grown(box, RANGE + half_width(field, index))))
            field->near_paths.items[kept++] = index;
    }
    field->near_paths.count = kept;
}

/** The edge is that of all trails together, so there is none across a junction. */
static thr_vec_t edge_force(const thr_force_field_t *field, thr_vec_t p)
{
    double outside = RANGE;
    thr_vec_t inward = {0, 0};
    for (size_t i = 0; i < field->near_paths.count; i++) {
        thr_stroke_t path = field->network->paths.list.items[field->near_paths.items[i]];
        thr_vec_t to = thr_sub(thr_segment_nearest(path.a, path.b, p), p);
        double beyond = thr_length(to) - half_width(field, field->near_paths.items[i]);
        if (beyond <= -EDGE_MARGIN)
            return (thr_vec_t){0, 0};
        if (beyond < outside) {
            outside = beyond;
            inward = to;
        }
    }
    return thr_scale(thr_unit(inward),
                     EDGE_FORCE * THR_MIN((outside + EDGE_MARGIN) / EDGE_RAMP, 1));
}

static thr_vec_t barrier_force(const thr_force_field_t *field, thr_vec_t p)
{
    double least = BARRIER_RANGE;
    thr_vec_t away = {0, 0};
    for (size_t i = 0; i < field->near_barriers.count; i++) {
        thr_stroke_t edge = field->barriers.list.items[field->near_barriers.items[i]];
        thr_vec_t from = thr_sub(p, thr_segment_nearest(edge.a, edge.b, p));
        if (thr_length(from) < least) {
            least = thr_length(from);
            away = from;
        }
    }
    return thr_scale(thr_unit(away), BARRIER_FORCE * (1 - least / BARRIER_RANGE));
}

void thr_force_field_compute(thr_force_field_t *field, int64_t x, int64_t y, int side,
                             thr_force_t *cells)
{
    gather(field, x, y, side);
    for (int j = 0; j < side; j++)
        for (int i = 0; i < side; i++) {
            thr_vec_t p = {((double)(x + i) + 0.5) * THR_FORCE_CELL,
                           ((double)(y + j) + 0.5) * THR_FORCE_CELL};
            thr_vec_t force = thr_add(edge_force(field, p), barrier_force(field, p));
            *cells++ = (thr_force_t){(int8_t)lrint(force.x / THR_FORCE_UNIT),
                                     (int8_t)lrint(force.y / THR_FORCE_UNIT)};
        }
}

uint64_t thr_force_field_key(thr_force_field_t *field, int64_t x, int64_t y, int side)
{
    gather(field, x, y, side);
    int64_t head[] = {FIELD_VERSION, x, y, side, (int64_t)field->near_paths.count};
    uint64_t key = thr_hash_bytes(0, head, sizeof head);
    for (size_t i = 0; i < field->near_paths.count; i++) {
        int32_t index = field->near_paths.items[i];
        double half = half_width(field, index);
        key = thr_hash_bytes(key, &field->network->paths.list.items[index], sizeof(thr_stroke_t));
        key = thr_hash_bytes(key, &half, sizeof half);
    }
    for (size_t i = 0; i < field->near_barriers.count; i++)
        key = thr_hash_bytes(key, &field->barriers.list.items[field->near_barriers.items[i]],
                             sizeof(thr_stroke_t));
    return key;
}
