/* What an extract has lost at its edge.
 *
 * GDAL passes over the nodes that a way names but the file lacks, and so draws a straight line
 * where there is none. It also drops a multipolygon that it cannot close. It tells of neither, so
 * the file is surveyed first. */
#pragma once

#include "base/hash.h"
#include "base/maths.h"
#include "base/memory.h"

/** Zero is empty. Nodes must be noted before ways. */
typedef struct {
    thr_map_t nodes; /* by id: the packed position */
    thr_map_t gaps;  /* hashes of a way's id, and the positions on both sides of a gap in it */
    size_t multipolygons;
} thr_osm_gaps_t;

/** Stands for the way in thr_osm_is_gap() where a relation hides which it was. */
#define THR_ANY_WAY INT64_MIN

void thr_osm_note_node(thr_osm_gaps_t *gaps, int64_t id, thr_vec_t degrees);
void thr_osm_note_way(thr_osm_gaps_t *gaps, int64_t id, const int64_t *nodes, size_t count);
/** Whether nodes are missing from the way between these two points. */
bool thr_osm_is_gap(const thr_osm_gaps_t *gaps, int64_t way, thr_vec_t a, thr_vec_t b);
void thr_osm_gaps_free(thr_osm_gaps_t *gaps);

/** `tidy` is from thr_osm_tidy(). */
void thr_osm_survey_xml(thr_osm_gaps_t *gaps, thr_bytes_t tidy);
/** False if the file is no whole PBF. */
bool thr_osm_survey_pbf(thr_osm_gaps_t *gaps, const char *path);
