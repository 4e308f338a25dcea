/* A shape as a scenario writes it. */
#include "base/words.h"
#include "io/plan/plan.h"
#include "io/scenario/build.h"
#include "io/scenario/site_check.h"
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
    {THR_FIELD(written_t, file, THR_PATH), .help = "A plan as WKT, GeoJSON, PNG or JPEG"},
    {THR_FIELD(written_t, circle, THR_NUMBER), NULL, "m", "The centre, as [x, y]", COORDINATES},
    {THR_FIELD(written_t, radius, THR_NUMBER), "-1", "m", "Of the circle", -1, 1e7},
    {THR_FIELD(written_t, box, THR_NUMBER), NULL, "m", "Two corners, as [x0, y0, x1, y1]",
     COORDINATES},
    {THR_FIELD(written_t, angle, THR_NUMBER), "0", "degrees", "Turns the box about (x0, y0)", -1e6,
     1e6},
    {PICTURE(scale, THR_NUMBER), NULL, "m",
     "One unit of the file, such as 0.001 for mm, or a pixel", 1e-5, 1e4},
    {PICTURE(width, THR_NUMBER), NULL, "m", "The picture's width, instead of its scale", 1e-3, 1e7},
    {PICTURE(origin, THR_POINT), "[0, 0]", "m",
     "Where the file's (0, 0) goes, or a picture's lower left corner"},
    {PICTURE(threshold, THR_NUMBER), "0.5", NULL, "Darker pixels are obstacles", 0, 1},
    {0},
};

const thr_record_t thr_shape_record = {sizeof(written_t), params};

static thr_shape_t *from_file(thr_builder_t *builder, const written_t *written, thr_where_t where,
                              thr_plan_reading_t reading)
{
    thr_arena_t *arena = &builder->scenario->arena;
    reading.scale = written->picture.scale;
    reading.origin = written->picture.origin;
    thr_shape_t *shape =
        thr_plan_is_picture(written->file)
            ? thr_plan_from_picture(arena, written->file, &written->picture, where, reading.notes,
                                    builder->error)
            : thr_plan_from_file(arena, written->file, where, &reading, builder->error);
    thr_build_depends_on(builder, written->file);
    return shape;
}

/* Such as a `radius` beside a box, whose user expects it to have an effect. */
static void warn_of_idle_keys(thr_builder_t *builder, const thr_node_t *node,
                              const written_t *written)
{
    bool is_picture = written->file && thr_plan_is_picture(written->file);
    const char *used = is_picture           ? "file scale width origin threshold"
                       : written->file      ? "file scale origin"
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

static thr_shape_t *from_mapping(thr_builder_t *builder, const thr_node_t *node, const char *what,
                                 const thr_plan_reading_t *reading)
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
        return from_file(builder, &written, node->where, *reading);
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

static thr_shape_t *from_node(thr_builder_t *builder, const thr_node_t *node, const char *what,
                              const thr_plan_reading_t *reading);

static thr_shape_t *from_list(thr_builder_t *builder, const thr_node_t *list, const char *what,
                              const thr_plan_reading_t *reading)
{
    thr_arena_t *arena = &builder->scenario->arena;
    const thr_shape_t **shapes = thr_arena_alloc(arena, (size_t)list->count, sizeof(void *));
    for (int32_t i = 0; i < list->count; i++) {
        shapes[i] = from_node(builder, list->members[i].value, what, reading);
        if (!shapes[i])
            return NULL;
    }
    return thr_plan_join(arena, shapes, (size_t)list->count, list->where, reading, builder->error);
}

/* WKT has letters and a bracket, which no mistyped coordinate has. */
static bool lists_shapes(const thr_node_t *list)
{
    const thr_node_t *first = list->count > 0 ? list->members[0].value : NULL;
    return first && (first->kind != THR_NODE_SCALAR || strchr(first->text, '('));
}

static thr_shape_t *from_node(thr_builder_t *builder, const thr_node_t *node, const char *what,
                              const thr_plan_reading_t *reading)
{
    thr_arena_t *arena = &builder->scenario->arena;
    thr_shape_t *shape = NULL;
    thr_vec_t point;
    if (node->kind == THR_NODE_MAP)
        shape = from_mapping(builder, node, what, reading);
    else if (node->kind == THR_NODE_SCALAR)
        shape = thr_plan_from_wkt(arena, node->text, node->where, reading, builder->error);
    else if (lists_shapes(node))
        shape = from_list(builder, node, what, reading);
    else if (thr_build_point(builder, node, what, &point))
        shape = thr_shape_point(arena, point);
    if (shape)
        shape->where = node->where;
    return shape;
}

/* Whether the node is the scenario's area or a floor's. */
static bool is_ground(const thr_node_t *root, const thr_node_t *node)
{
    const thr_node_t *floors = thr_node_get(root, "floors");
    for (int32_t i = 0; floors && i < floors->count; i++)
        if (node == thr_floor_area_node(floors->members[i].value))
            return true;
    return node == thr_node_get(root, "area");
}

const thr_shape_t *thr_build_shape(thr_builder_t *builder, const thr_node_t *node, const char *what)
{
    thr_scenario_t *scenario = builder->scenario;
    thr_notes_t notes = {&scenario->arena};
    thr_plan_reading_t reading = {&notes, .is_ground = is_ground(builder->document->root, node),
                                  .system = scenario->crs};
    const thr_shape_t *shape = from_node(builder, node, what, &reading);
    for (size_t i = 0; i < notes.list.count; i++)
        THR_PUSH(scenario->warnings, notes.list.items[i]);
    free(notes.list.items);
    return shape;
}
