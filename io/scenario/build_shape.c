/* A shape as a scenario writes it. */
#include "base/words.h"
#include "io/scenario/build.h"
#include "io/scenario/geometry.h"
#include "io/scenario/picture.h"
#include "io/text/text.h"

typedef struct {
    const char *file;
    thr_list_t circle, box;
    double radius, angle;
    thr_picture_layout_t picture;
} written_t;

#define COORDINATES -THR_COORDINATE_LIMIT, THR_COORDINATE_LIMIT, THR_LIST
#define PICTURE(name, type) #name, type, offsetof(written_t, picture.name)

static const thr_param_t params[] = {
    {THR_FIELD(written_t, file, THR_PATH), .help = "A .wkt, .geojson or .png file"},
    {THR_FIELD(written_t, circle, THR_NUMBER), NULL, "m", "The centre, as [x, y]", COORDINATES},
    {THR_FIELD(written_t, radius, THR_NUMBER), "-1", "m", "Of the circle", -1, 1e7},
    {THR_FIELD(written_t, box, THR_NUMBER), NULL, "m", "Two corners, as [x0, y0, x1, y1]",
     COORDINATES},
    {THR_FIELD(written_t, angle, THR_NUMBER), "0", "degrees", "Turns the box about (x0, y0)", -1e6,
     1e6},
    {PICTURE(scale, THR_NUMBER), NULL, "m", "The side of one pixel of a picture", 1e-5, 1e4},
    {PICTURE(width, THR_NUMBER), NULL, "m", "The picture's width, instead of its scale", 1e-3, 1e7},
    {PICTURE(origin, THR_POINT), "[0, 0]", "m", "The picture's lower left corner"},
    {PICTURE(threshold, THR_NUMBER), "0.5", NULL, "Darker pixels are obstacles", 0, 1},
    {0},
};

const thr_record_t thr_shape_record = {sizeof(written_t), params};

static thr_shape_t *from_file(thr_builder_t *builder, const written_t *written, thr_where_t where)
{
    thr_arena_t *arena = &builder->scenario->arena;
    thr_build_depends_on(builder, written->file);
    if (thr_path_has_extension(written->file, ".png"))
        return thr_shape_from_picture(arena, written->file, &written->picture, where,
                                      builder->error);
    return thr_shape_from_file(arena, written->file, where, builder->error);
}

/* Such as a `scale` beside a WKT file, whose user expects it to have an effect. */
static void warn_of_idle_keys(thr_builder_t *builder, const thr_node_t *node,
                              const written_t *written)
{
    bool is_picture = written->file && thr_path_has_extension(written->file, ".png");
    const char *used = is_picture           ? "file scale width origin threshold"
                       : written->file      ? "file"
                       : written->box.items ? "box angle"
                                            : "circle radius";
    for (int32_t i = 0; i < node->count; i++) {
        char *key =
            thr_text_lower(thr_arena_string(&builder->document->arena, node->members[i].key));
        if (thr_word_index(used, key, strlen(key)) < 0)
            thr_scenario_warn(builder->scenario, node->where,
                              "'%s' has no effect on this shape, which takes only: %s", key, used);
    }
}

static thr_shape_t *from_mapping(thr_builder_t *builder, const thr_node_t *node, const char *what)
{
    thr_arena_t *arena = &builder->scenario->arena;
    written_t written = {0};
    if (!thr_build_record(builder, &thr_shape_record, node, what, &written))
        return NULL;
    const double *centre = written.circle.items;
    const double *box = written.box.items;
    bool is_one = (written.file != NULL) + (centre != NULL) + (box != NULL) == 1;
    if (is_one)
        warn_of_idle_keys(builder, node, &written);
    if (is_one && written.file)
        return from_file(builder, &written, node->where);
    if (is_one && centre && written.circle.count == 2 && written.radius >= 0)
        return thr_shape_circle(arena, (thr_vec_t){centre[0], centre[1]}, written.radius);
    if (is_one && box && written.box.count == 4)
        return thr_shape_box(arena, (thr_vec_t){box[0], box[1]},
                             (thr_vec_t){box[2] - box[0], box[3] - box[1]},
                             written.angle * THR_DEGREE);
    thr_error_set(builder->error, THR_BAD_INPUT, node->where,
                  "'%s' is not a shape; write WKT, [x, y], {file: plan.wkt}, "
                  "{box: [x0, y0, x1, y1]} or {circle: [x, y], radius: r}",
                  what);
    return NULL;
}

const thr_shape_t *thr_build_shape(thr_builder_t *builder, const thr_node_t *node, const char *what)
{
    thr_arena_t *arena = &builder->scenario->arena;
    thr_shape_t *shape = NULL;
    thr_vec_t point;
    if (node->kind == THR_NODE_MAP)
        shape = from_mapping(builder, node, what);
    else if (node->kind == THR_NODE_SCALAR)
        shape = thr_shape_from_wkt(arena, node->text, node->where, builder->error);
    else if (thr_build_point(builder, node, what, &point))
        shape = thr_shape_point(arena, point);
    if (shape)
        shape->where = node->where;
    return shape;
}
