#include "io/scenario/geometry.h"
#include "io/text/text.h"

static void put_chain(thr_bytes_t *out, const thr_vec_t *points, int32_t count, bool close)
{
    char number[THR_NUMBER_TEXT];
    for (int32_t i = 0; i < count + close; i++) {
        thr_bytes_append_text(out, i ? ", " : "(");
        thr_bytes_append_text(out, thr_text_of_number(points[i % count].x, number));
        thr_bytes_append_text(out, " ");
        thr_bytes_append_text(out, thr_text_of_number(points[i % count].y, number));
    }
    thr_bytes_append_text(out, ")");
}

static void put_chains(thr_bytes_t *out, const thr_shape_t *shape)
{
    bool is_line = shape->kind == THR_SHAPE_LINE;
    int32_t parts = 0;
    for (int32_t c = 0; c < shape->chain_count; c++)
        parts += !shape->chains[c].is_hole;
    thr_bytes_append_text(out, parts > 1 ? "MULTI" : "");
    thr_bytes_append_text(out, is_line ? "LINESTRING " : "POLYGON ");
    thr_bytes_append_text(out, parts > 1 ? "(" : "");
    for (int32_t c = 0; c < shape->chain_count; c++) {
        const thr_chain_t *chain = &shape->chains[c];
        thr_bytes_append_text(out, c ? ", " : "");
        thr_bytes_append_text(out, !is_line && !chain->is_hole ? "(" : "");
        put_chain(out, chain->points, chain->count, !is_line);
        thr_bytes_append_text(
            out, !is_line && (c + 1 == shape->chain_count || !chain[1].is_hole) ? ")" : "");
    }
    thr_bytes_append_text(out, parts > 1 ? ")" : "");
}

const char *thr_shape_wkt(thr_arena_t *arena, const thr_shape_t *shape)
{
    thr_bytes_t out = {0};
    if (shape->kind == THR_SHAPE_POINT) {
        thr_bytes_append_text(&out, "POINT ");
        put_chain(&out, &shape->centre, 1, false);
    } else {
        put_chains(&out, shape);
    }
    const char *text = thr_arena_text(arena, (const char *)out.items, out.count);
    free(out.items);
    return text;
}
