#include "io/output/rows.h"

/* clang-format off */
#define SAMPLE_FIELDS                                                                              \
    {THR_CELL(thr_sample_t, id), THR_CELL_INT64, "the person"},                                    \
    {THR_CELL(thr_sample_t, frame), THR_CELL_INT64, "frame k is at k / fps seconds"},              \
    {THR_CELL(thr_sample_t, x), THR_CELL_DOUBLE, "m"},                                             \
    {THR_CELL(thr_sample_t, y), THR_CELL_DOUBLE, "m"},                                             \
    {THR_CELL(thr_sample_t, z), THR_CELL_FLOAT, "m, the height of the ground"},                    \
    {THR_CELL(thr_sample_t, vx), THR_CELL_FLOAT, "m/s"},                                           \
    {THR_CELL(thr_sample_t, vy), THR_CELL_FLOAT, "m/s"},                                           \
    {THR_CELL(thr_sample_t, state), THR_CELL_INT32, "a position in names/states"}
/* clang-format on */

const thr_layout_t thr_sample_layout = {"trajectory", offsetof(thr_sample_t, facing_x),
                                        (const thr_layout_field_t[]){SAMPLE_FIELDS, {0}}};

static const thr_layout_field_t detailed_fields[] = {
    SAMPLE_FIELDS,
    {THR_CELL(thr_sample_t, facing_x), THR_CELL_FLOAT, "where the person looks, as a unit vector"},
    {THR_CELL(thr_sample_t, facing_y), THR_CELL_FLOAT, "where the person looks, as a unit vector"},
    {THR_CELL(thr_sample_t, want_vx), THR_CELL_FLOAT, "m/s, the preferred velocity"},
    {THR_CELL(thr_sample_t, want_vy), THR_CELL_FLOAT, "m/s, the preferred velocity"},
    {0},
};
const thr_layout_t thr_detailed_sample_layout = {"trajectory", sizeof(thr_sample_t),
                                                 detailed_fields};

static const thr_layout_field_t frame_fields[] = {
    {THR_CELL(thr_frame_row_t, frame), THR_CELL_INT64, "frame k is at k / fps seconds"},
    {THR_CELL(thr_frame_row_t, trajectory_end), THR_CELL_INT64,
     "how many rows of trajectory there are up to and including this frame"},
    {THR_CELL(thr_frame_row_t, events_end), THR_CELL_INT64, "the same for events"},
    {0},
};
const thr_layout_t thr_frame_layout = {"frames", sizeof(thr_frame_row_t), frame_fields};

static const thr_layout_field_t person_fields[] = {
    {THR_CELL(thr_person_row_t, id), THR_CELL_INT64, "the person"},
    {THR_CELL(thr_person_row_t, time), THR_CELL_DOUBLE, "s, when the person appeared"},
    {THR_CELL(thr_person_row_t, crowd), THR_CELL_INT32, "a position in names/crowds, or -1"},
    {THR_CELL(thr_person_row_t, profile), THR_CELL_INT32, "a position in names/profiles, or -1"},
    {THR_CELL(thr_person_row_t, model), THR_CELL_INT32, "a position in names/models"},
    {THR_CELL(thr_person_row_t, class), THR_CELL_INT32, "the property of that name"},
    {THR_CELL(thr_person_row_t, radius), THR_CELL_FLOAT, "m"},
    {THR_CELL(thr_person_row_t, speed), THR_CELL_FLOAT, "m/s, the free walking speed"},
    {0},
};
const thr_layout_t thr_person_layout = {"agents", sizeof(thr_person_row_t), person_fields};

static const thr_layout_field_t event_fields[] = {
    {THR_CELL(thr_event_row_t, step), THR_CELL_INT64, "how many steps had been made"},
    {THR_CELL(thr_event_row_t, time), THR_CELL_DOUBLE, "s"},
    {THR_CELL(thr_event_row_t, id), THR_CELL_INT64, "the person"},
    {THR_CELL(thr_event_row_t, kind), THR_CELL_INT32, "a position in names/events"},
    {THR_CELL(thr_event_row_t, subject), THR_CELL_INT32, "the crowd, goal, state, line or link"},
    {THR_CELL(thr_event_row_t, value), THR_CELL_DOUBLE, "depends on the kind"},
    {THR_CELL(thr_event_row_t, x), THR_CELL_DOUBLE, "m"},
    {THR_CELL(thr_event_row_t, y), THR_CELL_DOUBLE, "m"},
    {0},
};
const thr_layout_t thr_event_layout = {"events", sizeof(thr_event_row_t), event_fields};

static const thr_layout_field_t wall_fields[] = {
    {THR_CELL(thr_wall_row_t, x0), THR_CELL_DOUBLE, "m; people are on the right, seen from here"},
    {THR_CELL(thr_wall_row_t, y0), THR_CELL_DOUBLE, "m"},
    {THR_CELL(thr_wall_row_t, x1), THR_CELL_DOUBLE, "m"},
    {THR_CELL(thr_wall_row_t, y1), THR_CELL_DOUBLE, "m"},
    {THR_CELL(thr_wall_row_t, z_low), THR_CELL_FLOAT, "m; it stops people from this height"},
    {THR_CELL(thr_wall_row_t, z_high), THR_CELL_FLOAT, "m; up to this height"},
    {THR_CELL(thr_wall_row_t, gate), THR_CELL_INT32, "-1 for a wall that always stands"},
    {0},
};
const thr_layout_t thr_wall_layout = {"walls", sizeof(thr_wall_row_t), wall_fields};

static const thr_layout_field_t goal_fields[] = {
    {THR_CELL(thr_goal_row_t, name), THR_CELL_TEXT, "as in the scenario"},
    {THR_CELL(thr_goal_row_t, x), THR_CELL_DOUBLE, "m, the centre"},
    {THR_CELL(thr_goal_row_t, y), THR_CELL_DOUBLE, "m, the centre"},
    {THR_CELL(thr_goal_row_t, wkt), THR_CELL_TEXT, "the shape"},
    {0},
};
const thr_layout_t thr_goal_layout = {"goals", sizeof(thr_goal_row_t), goal_fields};

static const thr_layout_field_t floor_fields[] = {
    {THR_CELL(thr_floor_row_t, name), THR_CELL_TEXT, "as in the scenario"},
    {THR_CELL(thr_floor_row_t, height), THR_CELL_DOUBLE, "m, the z of those who stand on it"},
    {THR_CELL(thr_floor_row_t, wkt), THR_CELL_TEXT, "its walkable area"},
    {0},
};
const thr_layout_t thr_floor_layout = {"floors", sizeof(thr_floor_row_t), floor_fields};
