/* Surveys a PBF file: a series of a length, a header and a compressed block. */
#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>
#include <zlib.h>

#include "io/geo/osm_gaps.h"
#include "osm_pbf.pb-c.h"

enum { LARGEST_BLOB = 64 << 20 }; /* twice what the format allows */

static void note_node(thr_osm_gaps_t *gaps, const Osm__Block *block, int64_t id, int64_t lon,
                      int64_t lat)
{
    thr_vec_t nanodegrees = {(double)block->lon_offset + block->granularity * (double)lon,
                             (double)block->lat_offset + block->granularity * (double)lat};
    thr_osm_note_node(gaps, id, thr_scale(nanodegrees, 1e-9));
}

static void sum_differences(int64_t *numbers, size_t count)
{
    for (size_t i = 1; i < count; i++)
        numbers[i] = (int64_t)((uint64_t)numbers[i] + (uint64_t)numbers[i - 1]);
}

static void note_dense_nodes(thr_osm_gaps_t *gaps, const Osm__Block *block, Osm__DenseNodes *dense)
{
    sum_differences(dense->id, dense->n_id);
    sum_differences(dense->lon, dense->n_lon);
    sum_differences(dense->lat, dense->n_lat);
    for (size_t i = 0; i < dense->n_id && i < dense->n_lon && i < dense->n_lat; i++)
        note_node(gaps, block, dense->id[i], dense->lon[i], dense->lat[i]);
}

static bool is_multipolygon(const Osm__Strings *strings, const Osm__Relation *relation)
{
    static const char word[] = "multipolygon";
    for (size_t i = 0; strings && i < relation->n_values; i++) {
        uint32_t at = relation->values[i];
        if (at < strings->n_items && strings->items[at].len == strlen(word) &&
            memcmp(strings->items[at].data, word, strlen(word)) == 0)
            return true;
    }
    return false;
}

static void survey_group(thr_osm_gaps_t *gaps, const Osm__Block *block, const Osm__Group *group)
{
    for (size_t i = 0; i < group->n_nodes; i++)
        note_node(gaps, block, group->nodes[i]->id, group->nodes[i]->lon, group->nodes[i]->lat);
    if (group->dense)
        note_dense_nodes(gaps, block, group->dense);
    for (size_t i = 0; i < group->n_ways; i++) {
        Osm__Way *way = group->ways[i];
        sum_differences(way->nodes, way->n_nodes);
        thr_osm_note_way(gaps, way->id, way->nodes, way->n_nodes);
    }
    for (size_t i = 0; i < group->n_relations; i++)
        gaps->multipolygons += is_multipolygon(block->strings, group->relations[i]);
}

static Osm__Block *unpack_block(const Osm__Blob *blob)
{
    if (blob->has_raw)
        return osm__block__unpack(NULL, blob->raw.len, blob->raw.data);
    if (blob->raw_size < 0 || blob->raw_size > LARGEST_BLOB)
        return NULL;
    uLongf size = (uLongf)blob->raw_size;
    uint8_t *bytes = thr_alloc(size, 1);
    Osm__Block *block = uncompress(bytes, &size, blob->zlib_data.data, blob->zlib_data.len) == Z_OK
                            ? osm__block__unpack(NULL, size, bytes)
                            : NULL;
    free(bytes);
    return block;
}

static bool survey_blob(thr_osm_gaps_t *gaps, thr_bytes_t bytes)
{
    Osm__Blob *blob = osm__blob__unpack(NULL, bytes.count, bytes.items);
    Osm__Block *block = blob ? unpack_block(blob) : NULL;
    bool fine = block != NULL;
    for (size_t i = 0; fine && i < block->n_groups; i++)
        survey_group(gaps, block, block->groups[i]);
    osm__block__free_unpacked(block, NULL);
    osm__blob__free_unpacked(blob, NULL);
    return fine;
}

static bool read_bytes(FILE *file, uint32_t size, thr_bytes_t *bytes)
{
    bytes->count = 0;
    return size > 0 && size <= LARGEST_BLOB &&
           fread(thr_bytes_extend(bytes, size), 1, size, file) == size;
}

bool thr_osm_survey_pbf(thr_osm_gaps_t *gaps, const char *path)
{
    FILE *file = fopen(path, "rb");
    thr_bytes_t bytes = {0};
    bool fine = file != NULL;
    for (uint32_t size = 0; fine && fread(&size, sizeof size, 1, file) == 1;) {
        Osm__BlobHeader *header = read_bytes(file, ntohl(size), &bytes)
                                      ? osm__blob_header__unpack(NULL, bytes.count, bytes.items)
                                      : NULL;
        fine = header && read_bytes(file, (uint32_t)header->size, &bytes) &&
               (strcmp(header->type, "OSMData") != 0 || survey_blob(gaps, bytes));
        osm__blob_header__free_unpacked(header, NULL);
    }
    if (file)
        fclose(file);
    free(bytes.items);
    return fine;
}
