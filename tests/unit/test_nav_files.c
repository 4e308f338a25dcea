/* Meshes, road maps, vector fields and height pictures that come from files. */
#include <png.h>
#include <stdio.h>

#include "tests/support/walks.h"

static const char *file_of(const char *text)
{
    return thr_test_file("side.txt", text, strlen(text));
}

/* Three squares of 10 m in a row, at heights 0, 1 and 2. */
static const char SQUARES[] = "8\n0 0\n10 0\n20 0\n30 0\n0 10\n10 10\n20 10\n30 10\n"
                              "2\n1 5 0 1\n2 6 1 2\n"
                              "8\n0 4 0 1\n4 5 0 2\n5 6 1 3\n6 7 2 4\n"
                              "7 3 2 5\n3 2 2 6\n2 1 1 7\n1 0 0 0\n"
                              "all 3\n"
                              "5 5  4 0 1 5 4  0 0 0  1 0  0\n"
                              "15 5  4 1 2 6 5  0 0 1  2 0 1  0\n"
                              "25 5  4 2 3 7 6  0 0 2  1 1  0\n";

/* Two floors of 10 by 10, 4 m apart. A ramp leads east from the lower one, and another back. */
static const char STOREYS[] = "12\n0 0\n10 0\n10 4\n10 10\n0 10\n16 0\n16 4\n"
                              "10 6\n16 6\n16 10\n19 0\n19 10\n"
                              "4\n1 2 0 1\n5 6 1 2\n8 9 2 3\n7 3 3 4\n"
                              "16\n0 4 0 1\n4 3 0 2\n3 2 0 3\n2 6 1 4\n6 8 2 5\n8 7 3 6\n7 1 4 7\n"
                              "1 0 4 8\n0 4 4 9\n4 3 4 10\n3 9 3 11\n9 11 2 12\n11 10 2 13\n"
                              "10 5 2 14\n5 1 1 15\n1 0 0 0\n"
                              "lower 1\n5 5  4 0 1 3 4  0 0 0  1 0  0\n"
                              "ramps 3\n13 2  4 1 5 6 2  0.333333 0 -3.33333  2 0 1  0\n"
                              "17 5  4 5 10 11 9  0 0 2  2 1 2  0\n"
                              "13 8  4 7 8 9 3  -0.333333 0 7.33333  2 2 3  0\n"
                              "upper 1\n5 5  4 0 1 3 4  0 0 4  1 3  0\n";

static const char *on_mesh(const char *mesh, const char *goal, const char *crowd)
{
    return thr_test_text("planner: {nav_mesh: &mesh %s}\nelevation: {nav_mesh: *mesh}\n"
                         "mesh_walls: [*mesh]\ngoals: {out: {%s}}\n"
                         "crowds: [{%s, speed: 1.34, route: [out]}]",
                         file_of(mesh), goal, crowd);
}

static const char *changed(const char *text, const char *from, const char *to)
{
    static char result[1024];
    const char *at = strstr(text, from);
    THR_REQUIRE(at);
    snprintf(result, sizeof result, "%.*s%s%s", (int)(at - text), text, to, at + strlen(from));
    return result;
}

/* Menge's issue 145. */
static void a_faulty_mesh_is_refused_with_line_and_reason(void)
{
    static const char *const cases[][3] = {
        {"1 5 0 1", "1 8 0 1", "side.txt:11: a portal's vertex cannot be 8"},
        {"2 6 1 2", "2 6 1 3", "side.txt:25: polygon 2 lists portal 1"},
        {"2 6 1 2", "0 4 1 2", "side.txt:12: vertex 0 of portal 1 does not touch polygon 1"},
        {"1 5 0 1", "1 1 0 1", "side.txt:11: vertices 1 and 1 lie at the same place"},
        {"0 0 0  1 0", "0 0 0  1 1", "side.txt:23: polygon 0 lists portal 1"},
        {"0 0 0  1 0", "0 0 0  1 2", "side.txt:23: a polygon's portal cannot be 2"},
        {"4 5 0 2", "4 5 0 4", "side.txt:15: wall 1 ends at vertex 5, but the next wall, 4"},
        {"4 5 0 2", "4 5 0 8", "side.txt:15: the next wall cannot be 8"},
        {"4 5 0 2", "4 5 7 2", "side.txt:15: a wall's polygon cannot be 7"},
        {"0 0 2  1 1  0\n", "0 0", "side.txt:25: the file ends where a polygon's height"},
        {"20 10\n", "20,5 10\n", "side.txt:8: a vertex's coordinate cannot be '20,5'"},
        {"8\n0 0", "9000000\n0 0", "side.txt:1: the number of vertices is 9000000"},
    };
    for (size_t i = 0; i < THR_COUNT(cases); i++)
        CU_ASSERT(thr_test_refused(
            on_mesh(changed(SQUARES, cases[i][0], cases[i][1]), "at: [25, 5]", "at: [[5, 5]]"),
            cases[i][2]));
}

static void a_mesh_that_is_cut_short_anywhere_is_refused(void)
{
    char text[sizeof SQUARES] = "";
    for (size_t length = 0; length + 2 < sizeof SQUARES; length++) {
        memcpy(text, SQUARES, length);
        CU_ASSERT(thr_test_refused(on_mesh(text, "at: [25, 5]", "at: [[5, 5]]"), "side.txt:"));
    }
}

/* Menge's issue 4. */
static void a_teleport_moves_height_and_plan_to_the_new_facet(void)
{
    thr_world_t *world = thr_test_world(on_mesh(SQUARES, "at: [15, 5]", "at: [[2, 5]]"));
    thr_test_run(world, 1);
    CU_ASSERT(world->agents.z[0] == 0 && world->agents.want_x[0] > 0.99);
    thr_agent_place(&world->agents, 0, (thr_vec_t){28, 5});
    thr_test_run(world, thr_world_time(world) + world->dt);
    CU_ASSERT(world->agents.z[0] == 2 && world->agents.want_x[0] < -0.99);
    CU_ASSERT(world->table.count == 1 && thr_test_run(world, 15));
    thr_test_free(world);
}

/* Menge's issues 25 and 89. */
static void either_storey_can_hold_the_goal(void)
{
    thr_walk_log_t down = thr_test_walk(
        60, "%s", on_mesh(STOREYS, "at: [3, 3], floor: lower", "at: [[3, 3]], floor: upper"));
    thr_walk_log_t up = thr_test_walk(
        60, "%s", on_mesh(STOREYS, "at: [3, 3], floor: upper", "at: [[3, 3]], floor: lower"));
    CU_ASSERT(down.arrived && down.crossings == 0 && down.z_low == 0 && down.z_high == 4);
    CU_ASSERT(up.arrived && up.crossings == 0 && up.z_low == 0 && up.z_high == 4);
    CU_ASSERT(down.bounds.max.x > 16 && down.metres < 33 && up.metres < 33);
    CU_ASSERT(thr_test_refused(on_mesh(STOREYS, "at: [3, 3], floor: uper", "at: [[3, 3]]"),
                               "did you mean 'upper'"));
    CU_ASSERT(thr_test_refused(on_mesh(STOREYS, "at: [3, 3]", "at: [[3, 3]], floor: ramps"),
                               "person 0 at (3, 3) is not on the group 'ramps'"));
}

/* The tip of a wedge comes within 0.3 m of a long wall, so the portals beside it are long. */
static void a_narrow_gap_between_long_portals_is_avoided(void)
{
    thr_walk_log_t walk = thr_test_walk(
        60, "planner: nav_mesh\narea: {box: [0, 0, 20, 10]}\ngoals: {out: {at: [18, 0.6]}}\n"
            "obstacles: ['POLYGON ((10 0.3, 12 7, 8 7, 10 0.3))']\n"
            "crowds: [{at: [[2, 0.6]], route: [out]}]");
    CU_ASSERT(walk.arrived && walk.bounds.max.y > 7);
}

static const char ROADS[] = "4\n1 0 0\n2 0 6\n2 10 6\n1 10 0\n3\n0 1\n1 2\n2 3\n";

static const char *on_roads(const char *roads, double start_x)
{
    return thr_test_text("planner: {road_map: %s}\nobstacles: [{box: [1, -3, 9, 5]}]\n"
                         "goals: {out: {at: [11, 0]}}\ncrowds: [{at: [[%f, 0]], route: [out]}]",
                         file_of(roads), start_x);
}

/* The second start is 0.15 m from a wall, as in Menge's issue 116. */
static void a_road_map_is_followed_even_where_another_way_is_shorter(void)
{
    for (int i = 0; i < 2; i++) {
        thr_walk_log_t walk = thr_test_walk(40, "%s", on_roads(ROADS, i ? 0.85 : -1));
        CU_ASSERT(walk.arrived && walk.bounds.max.y > 5 && walk.crossings == 0);
    }
    CU_ASSERT(thr_test_refused(on_roads(changed(ROADS, "2 3", "2 4"), -1),
                               "side.txt:9: an edge's vertex cannot be 4"));
    CU_ASSERT(thr_test_refused(on_roads(changed(ROADS, "3\n0 1", "2\n0 1"), -1),
                               "side.txt:9: the file goes on"));
}

static thr_vec_t wanted_in(const char *planner, double x, double y)
{
    thr_world_t *world = thr_test_world(thr_test_text(
        "%s\nstates: {Go: {}}\ncrowds: [{at: [[%f, %f]], speed: 2, state: Go}]", planner, x, y));
    thr_vec_t want = {world->agents.want_x[0], world->agents.want_y[0]};
    want = thr_scale(want, world->agents.want_speed[0]);
    thr_test_free(world);
    return want;
}

static void a_vector_field_sets_direction_and_speed(void)
{
    const char *path = file_of("2 2\n10\n100 200\n1 0  0 0.5\n-1 0  0 0\n");
    char nearest[256], smooth[256];
    snprintf(nearest, sizeof nearest, "planner: {vector_field: %s}", path);
    snprintf(smooth, sizeof smooth, "planner: {vector_field: {file: %s, smooth: true}}", path);
    CU_ASSERT(thr_distance(wanted_in(nearest, 109, 209), (thr_vec_t){2, 0}) < 1e-6);
    CU_ASSERT(thr_distance(wanted_in(nearest, 500, 0), (thr_vec_t){0, 1}) < 1e-6);
    CU_ASSERT(thr_distance(wanted_in(nearest, 101, 211), (thr_vec_t){-2, 0}) < 1e-6);
    CU_ASSERT(thr_length(wanted_in(nearest, 111, 211)) == 0);
    CU_ASSERT(thr_distance(wanted_in(smooth, 110, 205), (thr_vec_t){1, 0.5}) < 1e-6);
    file_of("3000 3000\n1\n0 0\n1 0\n");
    CU_ASSERT(thr_test_refused(nearest, "too short"));
}

/* 16 by 8 pixels, each 10 levels brighter than the one to its left. */
static const char *ramp_picture(void)
{
    uint8_t pixels[8][16], file[1024];
    for (int i = 0; i < 8 * 16; i++)
        pixels[i / 16][i % 16] = (uint8_t)(10 * (i % 16));
    png_image image = {.version = PNG_IMAGE_VERSION, .width = 16, .height = 8};
    size_t size = sizeof file;
    THR_REQUIRE(png_image_write_to_memory(&image, file, &size, 0, pixels, 0, NULL));
    return thr_test_file("ramp.png", file, size);
}

/* The ground rises 3 in 4, so the sine of its slope is 0.6. */
static void a_height_picture_lifts_and_slows_people(void)
{
    thr_world_t *world =
        thr_test_world(thr_test_text("elevation: {height_field: &hill {picture: %s, cell: 2, "
                                     "scale: 38.25, origin: [10, 0], blur: 2}}\n"
                                     "modifiers: [{slope: {terrain: *hill, turn: 0}}]\n"
                                     "goals: {top: {at: [40, 3]}, foot: {at: [0, 9]}}\ncrowds:\n"
                                     "- {at: [[25, 3]], speed: 1, route: [top]}\n- {at: [[25, 9], "
                                     "[5, 9]], speed: 1, route: [foot]}",
                                     ramp_picture()));
    const thr_agents_t *agents = &world->agents;
    CU_ASSERT_DOUBLE_EQUAL(agents->z[thr_test_row(world, 0)], 15 * 0.75, 1e-3);
    CU_ASSERT_EQUAL(agents->z[thr_test_row(world, 2)], 0);
    thr_test_run(world, 0.3);
    CU_ASSERT_DOUBLE_EQUAL(agents->want_speed[thr_test_row(world, 0)], 1 - 0.6, 1e-3);
    CU_ASSERT_DOUBLE_EQUAL(agents->want_speed[thr_test_row(world, 1)], 1 + 0.2 * 0.6, 1e-3);
    thr_test_free(world);
    CU_ASSERT(thr_test_refused(thr_test_text("elevation: {height_field: %s}", file_of("text")),
                               "save it as PNG"));
}

THR_TEST_MAIN(TEST(a_faulty_mesh_is_refused_with_line_and_reason),
              TEST(a_mesh_that_is_cut_short_anywhere_is_refused),
              TEST(a_teleport_moves_height_and_plan_to_the_new_facet),
              TEST(either_storey_can_hold_the_goal),
              TEST(a_narrow_gap_between_long_portals_is_avoided),
              TEST(a_road_map_is_followed_even_where_another_way_is_shorter),
              TEST(a_vector_field_sets_direction_and_speed),
              TEST(a_height_picture_lifts_and_slows_people))
