#include "io/geo/osm_gaps.h"

#define UNITS_PER_DEGREE 1e7 /* as OpenStreetMap and GDAL store positions */

static uint64_t packed(thr_vec_t degrees)
{
    return thr_cell_key((int64_t)floor(thr_clamp(degrees.x, -200, 200) * UNITS_PER_DEGREE + 0.5),
                        (int64_t)floor(thr_clamp(degrees.y, -200, 200) * UNITS_PER_DEGREE + 0.5));
}

/* The same in both directions, since a ring may be turned round. */
static uint64_t gap_key(int64_t way, uint64_t a, uint64_t b)
{
    uint64_t words[] = {(uint64_t)way, THR_MIN(a, b), THR_MAX(a, b)};
    return thr_hash_bytes(0, words, sizeof words);
}

void thr_osm_note_node(thr_osm_gaps_t *gaps, int64_t id, thr_vec_t degrees)
{
    *thr_map_put(&gaps->nodes, (uint64_t)id) = packed(degrees);
}

static void note_gap(thr_osm_gaps_t *gaps, int64_t way, uint64_t a, uint64_t b)
{
    thr_map_put(&gaps->gaps, gap_key(way, a, b));
    thr_map_put(&gaps->gaps, gap_key(THR_ANY_WAY, a, b));
}

void thr_osm_note_way(thr_osm_gaps_t *gaps, int64_t id, const int64_t *nodes, size_t count)
{
    const uint64_t *first = NULL, *latest = NULL;
    bool is_broken = false;
    for (size_t i = 0; i < count; i++) {
        const uint64_t *here = thr_map_find(&gaps->nodes, (uint64_t)nodes[i]);
        if (here && latest && is_broken)
            note_gap(gaps, id, *latest, *here);
        is_broken = !here;
        first = first ? first : here;
        latest = here ? here : latest;
    }
    if (first && is_broken && nodes[0] == nodes[count - 1])
        note_gap(gaps, id, *latest, *first); /* GDAL closes an area there */
}

bool thr_osm_is_gap(const thr_osm_gaps_t *gaps, int64_t way, thr_vec_t a, thr_vec_t b)
{
    return thr_map_find(&gaps->gaps, gap_key(way, packed(a), packed(b))) != NULL;
}

void thr_osm_gaps_free(thr_osm_gaps_t *gaps)
{
    thr_map_free(&gaps->nodes);
    thr_map_free(&gaps->gaps);
}
