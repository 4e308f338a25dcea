#include "mental/panorama.h"

enum { SLICES = 24 };

#define EYE_HEIGHT 1.7
/** The field of view reaches this far above and below the horizon. */
#define HALF_FIELD (30 * THR_DEGREE)
#define FARTHEST 20000.0
/** A ray starts this far out, which lets one see from beside a wall, and then takes ever longer
 *  steps. */
#define NEAREST 6.0
#define GROWTH 0.03
/** The top of the terrain's range of heights that counts as peaks, if that range is hilly. */
#define PEAK_SHARE 0.3
#define HILLY 50.0
/** m. The ground underfoot is no peak to look at. */
#define NEAREST_PEAK 100.0

typedef struct {
    Throng__Sight kind;
    double top; /* m; NAN beyond the terrain */
} ground_t;

thr_scenery_t thr_scenery_of(const Throng__Terrain *terrain, const Throng__Cover *cover)
{
    if (!terrain || terrain->columns < 2 || terrain->rows < 2 || !(terrain->cell > 0) ||
        terrain->n_heights != (size_t)terrain->columns * terrain->rows)
        return (thr_scenery_t){NULL, cover, INFINITY};
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < terrain->n_heights; i++) {
        low = THR_MIN(low, terrain->heights[i]);
        high = THR_MAX(high, terrain->heights[i]);
    }
    return (thr_scenery_t){terrain, cover,
                           high - low > HILLY ? high - PEAK_SHARE * (high - low) : INFINITY};
}

static double height_at(const Throng__Terrain *terrain, thr_vec_t p)
{
    if (!terrain)
        return 0;
    double u = (p.x - terrain->x) / terrain->cell, v = (p.y - terrain->y) / terrain->cell;
    if (!(u >= 0 && v >= 0 && u < terrain->columns - 1 && v < terrain->rows - 1))
        return NAN;
    const float *corner = terrain->heights + (size_t)v * terrain->columns + (size_t)u;
    double east = u - floor(u), north = v - floor(v);
    return (1 - north) * ((1 - east) * corner[0] + east * corner[1]) +
           north * ((1 - east) * corner[terrain->columns] + east * corner[terrain->columns + 1]);
}

static ground_t ground_at(const thr_scenery_t *scenery, thr_vec_t p, double distance)
{
    static const Throng__Sight by_cover[] = {THRONG__SIGHT__PASTURE, THRONG__SIGHT__FOREST,
                                             THRONG__SIGHT__WATER, THRONG__SIGHT__BUILDINGS,
                                             THRONG__SIGHT__ROCK};
    ground_t ground = {THRONG__SIGHT__PASTURE, height_at(scenery->terrain, p)};
    const Throng__Cover *cover = scenery->cover;
    double i = cover ? round((p.x - cover->x) / cover->cell) : -1;
    double j = cover ? round((p.y - cover->y) / cover->cell) : -1;
    if (cover && i >= 0 && j >= 0 && i < cover->columns && j < cover->rows) {
        size_t index = (size_t)j * cover->columns + (size_t)i;
        ground.kind = by_cover[cover->kinds.data[index] % THR_COUNT(by_cover)];
        ground.top += cover->heights.data[index];
    }
    bool is_bare = ground.kind == THRONG__SIGHT__PASTURE || ground.kind == THRONG__SIGHT__ROCK;
    if (is_bare && ground.top > scenery->peak_line && distance > NEAREST_PEAK)
        ground.kind = THRONG__SIGHT__PEAKS;
    return ground;
}

/** Adds the angles that each kind of thing fills. Returns how far the farthest is. */
static double cast_ray(const thr_scenery_t *scenery, thr_vec_t from, double eye,
                       thr_vec_t direction, double visibility, double *angles)
{
    double horizon = -HALF_FIELD, steepest = -INFINITY, depth = 0, distance = NEAREST;
    while (distance <= visibility && horizon < HALF_FIELD) {
        ground_t ground =
            ground_at(scenery, thr_add(from, thr_scale(direction, distance)), distance);
        if (isnan(ground.top))
            break;
        if ((ground.top - eye) / distance > steepest) {
            steepest = (ground.top - eye) / distance;
            double angle = thr_clamp(thr_angle((thr_vec_t){1, steepest}), horizon, HALF_FIELD);
            angles[ground.kind] += angle - horizon;
            horizon = angle;
            depth = distance;
        }
        distance += THR_MAX(NEAREST / 2, GROWTH * distance);
    }
    angles[THRONG__SIGHT__SKY] += HALF_FIELD - horizon;
    return depth;
}

thr_panorama_t thr_panorama(const thr_scenery_t *scenery, thr_vec_t from, double visibility)
{
    enum { KINDS = THRONG__SIGHT__DEPTH };
    double angles[KINDS] = {0}, depth = 0, entropy = 0;
    double eye = height_at(scenery->terrain, from) + EYE_HEIGHT;
    for (int slice = 0; slice < SLICES; slice++)
        depth += cast_ray(scenery, from, eye, thr_direction(2 * THR_PI * (slice + 0.5) / SLICES),
                          THR_MIN(visibility, FARTHEST), angles);
    thr_panorama_t panorama;
    for (int kind = 0; kind < KINDS; kind++) {
        double share = angles[kind] / (SLICES * 2 * HALF_FIELD);
        panorama.sights[kind] = (float)share;
        entropy -= share > 0 ? share * thr_log(share) : 0;
    }
    panorama.sights[THRONG__SIGHT__DEPTH] = (float)(depth / SLICES);
    panorama.sights[THRONG__SIGHT__VARIETY] = (float)THR_MAX(entropy / thr_log(KINDS), 0);
    return panorama;
}
