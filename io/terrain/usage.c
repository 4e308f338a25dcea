/* Those tables' layouts, and their export as GeoJSON. */
#include "io/terrain/usage.h"

#include <jansson.h>

#include "io/export/export.h"

const thr_layout_t thr_link_layout = {
    "trails/links", sizeof(thr_link_row_t),
    (const thr_layout_field_t[]){
        {THR_CELL(thr_link_row_t, name), THR_CELL_TEXT, "of the trail or lift"},
        {THR_CELL(thr_link_row_t, from), THR_CELL_INT32, "the node at its start"},
        {THR_CELL(thr_link_row_t, to), THR_CELL_INT32, "the node at its end"},
        {THR_CELL(thr_link_row_t, length), THR_CELL_DOUBLE, "m, seen from above"},
        {THR_CELL(thr_link_row_t, width), THR_CELL_DOUBLE, "m"},
        {THR_CELL(thr_link_row_t, ascent), THR_CELL_DOUBLE, "m, going along it"},
        {THR_CELL(thr_link_row_t, descent), THR_CELL_DOUBLE, "m, going along it"},
        {THR_CELL(thr_link_row_t, difficulty), THR_CELL_INT32, "1 to 6; 0 for a lift"},
        {THR_CELL(thr_link_row_t, lift), THR_CELL_INT32, "1 for a lift"},
        {THR_CELL(thr_link_row_t, along), THR_CELL_INT64, "passages from its start"},
        {THR_CELL(thr_link_row_t, against), THR_CELL_INT64, "passages from its end"},
        {THR_CELL(thr_link_row_t, points), THR_CELL_INT32, "how many rows of trails/points it has"},
        {0}}};

const thr_layout_t thr_link_point_layout = {
    "trails/points", sizeof(thr_link_point_row_t),
    (const thr_layout_field_t[]){{THR_CELL(thr_link_point_row_t, x), THR_CELL_DOUBLE, "m"},
                                 {THR_CELL(thr_link_point_row_t, y), THR_CELL_DOUBLE, "m"},
                                 {THR_CELL(thr_link_point_row_t, z), THR_CELL_FLOAT, "m"},
                                 {0}}};

static void put_text(FILE *stream, const char *text)
{
    json_t *string = json_string(text);
    json_dumpf(string ? string : json_null(), stream, JSON_ENCODE_ANY);
    json_decref(string);
}

static void put_link(FILE *stream, size_t number, const thr_link_row_t *link,
                     const thr_link_point_row_t *points)
{
    fprintf(stream, "%s\n{\"type\": \"Feature\", \"properties\": {\"link\": %zu, \"name\": ",
            number ? "," : "", number);
    put_text(stream, link->name);
    fprintf(stream,
            ", \"lift\": %s, \"length\": %.1f, \"ascent\": %.1f, \"descent\": %.1f, \"passages\": "
            "%lld, \"along\": %lld, \"against\": %lld}, \"geometry\": {\"type\": \"LineString\", "
            "\"coordinates\": [",
            link->lift ? "true" : "false", link->length, link->ascent, link->descent,
            (long long)link->along + link->against, (long long)link->along,
            (long long)link->against);
    for (int32_t i = 0; i < link->points; i++)
        fprintf(stream, "%s[%.2f, %.2f, %.1f]", i ? ", " : "", points[i].x, points[i].y,
                points[i].z);
    fputs("]}}", stream);
}

static bool write_usage(const thr_export_t *export, thr_error_t *error)
{
    thr_result_rows_t links, points;
    thr_where_t where = {export->result->path};
    if (!thr_result_table(export->result, &thr_link_layout, &links, error) ||
        !thr_result_table(export->result, &thr_link_point_layout, &points, error))
        return false;
    if (!links.count)
        return thr_refuse(
            error, where,
            "GeoJSON is for the use of trails, and this run has none; export to .csv");
    fputs("{\"type\": \"FeatureCollection\", \"throng\": 1,\n", export->stream);
    const char *crs = thr_result_text(export->result, "crs");
    if (crs && *crs) {
        fputs("\"crs\": {\"type\": \"name\", \"properties\": {\"name\": ", export->stream);
        put_text(export->stream, crs);
        fputs("}},\n", export->stream);
    }
    fputs("\"features\": [", export->stream);
    for (size_t i = 0, first = 0; i < links.count; i++) {
        const thr_link_row_t *link = (const thr_link_row_t *)links.items + i;
        if (link->points < 0 || first + (size_t)link->points > points.count)
            return thr_refuse(error, where,
                              "the table of trails is damaged; run the scenario again");
        put_link(export->stream, i, link, (const thr_link_point_row_t *)points.items + first);
        first += (size_t)link->points;
    }
    fputs("\n]}\n", export->stream);
    return true;
}

const thr_exporter_t thr_exporter_geojson = {".geojson", write_usage};
