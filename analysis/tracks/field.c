/* Head counts on a grid are smoothed by letting them diffuse over the walkable ground. In the open
 * that is a Gaussian blur, but nothing seeps through a wall, so a queue in a narrow passage keeps
 * its density. */
#include "analysis/tracks/field.h"

#include <string.h>

enum { SIDE_LIMIT = 240, PERIOD_LIMIT = 60, PROBES_PER_SIDE = 4 };
static const double FINEST_CELL = 0.125, SMOOTHING = 0.5; /* m */
static const double SHORTEST_PERIOD = 5;                  /* s */
static const double STABLE_RATE = 0.2;                    /* of diffusion, per round */

typedef struct {
    float ground;      /* the share of it that is walkable */
    float east, north; /* how freely counts pass to those neighbours */
    float density;
} cell_t;

typedef struct {
    const thr_study_t *study;
    const thr_study_level_t *level;
    thr_raster_t grid; /* its values are the head counts of one period */
    int32_t size;
    cell_t *cells;
    size_t *cursors; /* per track, its first sample that is not yet counted */
} mapper_t;

static thr_vec_t centre_of(const thr_raster_t *raster, int32_t cell)
{
    div_t place = div(cell, raster->columns);
    return thr_add(raster->origin,
                   thr_scale((thr_vec_t){place.rem + 0.5, place.quot + 0.5}, raster->cell));
}

/* In cells, from the centre of the first. */
static thr_vec_t on_grid(const thr_raster_t *raster, thr_vec_t p)
{
    return thr_sub(thr_scale(thr_sub(p, raster->origin), 1 / raster->cell), (thr_vec_t){0.5, 0.5});
}

/* Shuts the links that a wall crosses between two wholly walkable cells: such a wall is too thin
 * to show in the ground. `a` and `b` are on the grid, with x and y swapped for northward links. */
static void cut_links(mapper_t *mapper, thr_vec_t a, thr_vec_t b, bool northward)
{
    int32_t columns = mapper->grid.columns, rows = mapper->grid.rows;
    int32_t along = northward ? rows : columns, across = northward ? columns : rows;
    int32_t first = (int32_t)thr_clamp(ceil(fmin(a.y, b.y)), 0, across);
    int32_t end = (int32_t)thr_clamp(ceil(fmax(a.y, b.y)), 0, across);
    for (int32_t line = first; line < end; line++) {
        double before = floor(a.x + (line - a.y) / (b.y - a.y) * (b.x - a.x));
        if (!(before >= 0 && before < along - 1))
            continue;
        cell_t *cell = &mapper->cells[northward ? (int32_t)before * columns + line
                                                : line * columns + (int32_t)before];
        float *link = northward ? &cell->north : &cell->east;
        *link = *link < 1 ? *link : 0;
    }
}

static void survey_ground(mapper_t *mapper)
{
    const thr_raster_t *grid = &mapper->grid;
    const thr_study_t *study = mapper->study;
    cell_t *cells = mapper->cells;
    for (int32_t i = 0; i < mapper->size; i++) {
        thr_vec_t corner = thr_sub(centre_of(grid, i), (thr_vec_t){grid->cell / 2, grid->cell / 2});
        cells[i].ground =
            (float)thr_study_level_share(mapper->level, corner, grid->cell, PROBES_PER_SIDE);
        if (i % grid->columns)
            cells[i - 1].east = fminf(cells[i - 1].ground, cells[i].ground);
        if (i >= grid->columns)
            cells[i - grid->columns].north =
                fminf(cells[i - grid->columns].ground, cells[i].ground);
    }
    for (size_t i = 0; i < study->walls.count; i++) {
        const thr_study_wall_t *wall = &study->walls.items[i];
        if (!thr_study_level_shows(mapper->level, wall))
            continue;
        thr_vec_t a = on_grid(grid, wall->a), b = on_grid(grid, wall->b);
        cut_links(mapper, a, b, false);
        cut_links(mapper, (thr_vec_t){a.y, a.x}, (thr_vec_t){b.y, b.x}, true);
    }
}

/* Shares a sample among the four nearest cells, so that their size does not shift it. */
static void deposit(const mapper_t *mapper, const thr_footprint_t *sample)
{
    const thr_raster_t *grid = &mapper->grid;
    thr_vec_t at = on_grid(grid, sample->at);
    int32_t cells[4] = {0};
    double weights[4] = {0}, total = 0;
    for (int k = 0; k < 4; k++) {
        double i = floor(at.x) + (k & 1), j = floor(at.y) + (k >> 1);
        if (i < 0 || j < 0 || i >= grid->columns || j >= grid->rows)
            continue;
        cells[k] = (int32_t)(j * grid->columns + i);
        weights[k] = (1 - fabs(at.x - i)) * (1 - fabs(at.y - j)) * mapper->cells[cells[k]].ground;
        total += weights[k];
    }
    for (int k = 0; k < 4 && total > 0; k++)
        grid->values[cells[k]] += (float)(weights[k] / total);
}

/* Sets the grid to the person-frames up to `last` that were not counted before. */
static void count_until(mapper_t *mapper, int64_t last)
{
    const thr_tracks_t *tracks = &mapper->study->tracks;
    memset(mapper->grid.values, 0, (size_t)mapper->size * sizeof(float));
    for (size_t t = 0; t < tracks->list.count; t++) {
        const thr_track_t *track = &tracks->list.items[t];
        size_t i = mapper->cursors[t];
        for (; i < track->count && track->samples[i].frame <= last; i++)
            if (thr_storey_has(mapper->level->storey, track->samples[i].z))
                deposit(mapper, &track->samples[i]);
        mapper->cursors[t] = i;
    }
}

static void update_densities(const mapper_t *mapper)
{
    for (int32_t i = 0; i < mapper->size; i++)
        if (mapper->cells[i].ground > 0)
            mapper->cells[i].density = mapper->grid.values[i] / mapper->cells[i].ground;
}

/* Leaves counts per walkable cell in `density`. */
static void diffuse(const mapper_t *mapper, double deviation)
{
    const cell_t *cells = mapper->cells;
    float *counts = mapper->grid.values;
    int32_t columns = mapper->grid.columns;
    double whole = pow(deviation / mapper->grid.cell, 2) / 2;
    int rounds = (int)ceil(whole / STABLE_RATE);
    float rate = (float)(whole / rounds);
    for (int round = 0; round < rounds; round++) {
        update_densities(mapper);
        for (int32_t i = 0; i < mapper->size; i++) {
            float east = rate * cells[i].east * (cells[i].density - cells[i + 1].density);
            float north = rate * cells[i].north * (cells[i].density - cells[i + columns].density);
            counts[i] -= east + north;
            counts[i + 1] += east;
            counts[i + columns] += north;
        }
    }
    update_densities(mapper);
}

static mapper_t make_mapper(const thr_study_t *study, const thr_study_level_t *level, thr_box_t box)
{
    thr_vec_t sides = thr_sub(box.max, box.min);
    double cell = fmax(fmax(sides.x, sides.y) / SIDE_LIMIT, FINEST_CELL);
    int32_t columns = (int32_t)ceil(sides.x / cell), rows = (int32_t)ceil(sides.y / cell);
    mapper_t mapper = {study, level, {box.min, cell, columns, rows}, columns * rows};
    /* A spare row spares diffuse() the tests for the edges, whose links are shut. */
    size_t padded = (size_t)mapper.size + (size_t)columns;
    mapper.grid.values = thr_alloc(padded, sizeof(float));
    mapper.cells = thr_alloc(padded, sizeof(cell_t));
    mapper.cursors = thr_alloc(study->tracks.list.count, sizeof(size_t));
    survey_ground(&mapper);
    return mapper;
}

thr_density_field_t thr_density_field(const thr_study_t *study, const thr_study_level_t *level,
                                      thr_box_t box)
{
    const thr_tracks_t *tracks = &study->tracks;
    mapper_t mapper = make_mapper(study, level, box);
    double frames = (double)tracks->frames.to - tracks->frames.from + 1;
    int periods = (int)thr_clamp(frames / fmax(SHORTEST_PERIOD * tracks->fps, 1), 1, PERIOD_LIMIT);
    double cell = mapper.grid.cell;
    thr_density_field_t field = {mapper.grid, mapper.grid, frames / periods / tracks->fps,
                                 fmax(SMOOTHING, 0.7 * cell)};
    field.mean.values = thr_alloc((size_t)mapper.size, sizeof(float));
    field.peak.values = thr_alloc((size_t)mapper.size, sizeof(float));

    for (int period = 0; period < periods; period++) {
        double end = floor(frames * (period + 1) / periods);
        double length = end - floor(frames * period / periods);
        count_until(&mapper, tracks->frames.from + (int64_t)end - 1);
        diffuse(&mapper, field.smoothing);
        for (int32_t i = 0; i < mapper.size; i++) {
            double sum = mapper.cells[i].density / (cell * cell);
            field.mean.values[i] += (float)(sum / frames);
            field.peak.values[i] = fmaxf(field.peak.values[i], (float)(sum / length));
        }
    }
    free(mapper.grid.values);
    free(mapper.cells);
    free(mapper.cursors);
    return field;
}

thr_summit_t thr_raster_highest(const thr_raster_t *raster)
{
    int32_t highest = 0;
    for (int32_t i = 0; i < raster->columns * raster->rows; i++)
        highest = raster->values[i] > raster->values[highest] ? i : highest;
    return (thr_summit_t){raster->values[highest], centre_of(raster, highest)};
}
