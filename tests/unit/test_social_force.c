/* The kernel against Helbing's equations, in double precision over all pairs. */
#include <stdio.h>

#include "tests/support/suite.h"

#define SIDE 8.0
enum { COUNT = 200 };

typedef struct {
    thr_vec_t p, v;
    double radius, mass;
} body_t;

/* A wall is a body of no size that stands still. */
static thr_vec_t force_from(body_t self, body_t other)
{
    double distance = thr_distance(self.p, other.p);
    double overlap = self.radius + other.radius - distance;
    thr_vec_t n = thr_scale(thr_sub(self.p, other.p), 1 / distance);
    thr_vec_t t = {-n.y, n.x};
    double push = 2000 * exp(overlap / 0.08) + 120000 * fmax(overlap, 0);
    double drag = 240000 * fmax(overlap, 0) * thr_dot(thr_sub(other.v, self.v), t);
    return thr_add(thr_scale(n, push), thr_scale(t, drag));
}

static thr_vec_t reference_acceleration(const body_t *bodies, int i)
{
    body_t self = bodies[i];
    thr_vec_t wanted = thr_scale(thr_unit(thr_sub((thr_vec_t){4, 4}, self.p)), 1.3);
    thr_vec_t force = thr_scale(thr_sub(wanted, self.v), self.mass / 0.5);
    const thr_vec_t walls[] = {{0, self.p.y}, {SIDE, self.p.y}, {self.p.x, 0}, {self.p.x, SIDE}};
    for (int w = 0; w < 4; w++)
        force = thr_add(force, force_from(self, (body_t){walls[w]}));
    for (int j = 0; j < COUNT; j++)
        if (j != i)
            force = thr_add(force, force_from(self, bodies[j]));
    return thr_scale(force, 1 / self.mass);
}

/* Shakes the crowd so that many touch each other and the walls. Returns how many pairs do. */
static int shake(thr_world_t *world, body_t *bodies)
{
    thr_agents_t *agents = &world->agents;
    const float *mass = (const float *)thr_table_column(&world->table, "mass")->data;
    int contacts = 0;
    for (thr_row_t row = 0; row < COUNT; row++) {
        thr_random_t random = thr_agent_random(world, row, 99);
        thr_vec_t p = thr_agent_position(agents, row);
        p.x = thr_clamp(p.x + 0.3 * thr_random_uniform(&random) - 0.15, 0.15, SIDE - 0.15);
        p.y = thr_clamp(p.y + 0.3 * thr_random_uniform(&random) - 0.15, 0.15, SIDE - 0.15);
        thr_agent_place(agents, row, p);
        agents->vx[row] = (float)thr_random_uniform(&random) - 0.5F;
        agents->vy[row] = (float)thr_random_uniform(&random) - 0.5F;
        bodies[agents->id[row]] = (body_t){thr_agent_position(agents, row),
                                           {agents->vx[row], agents->vy[row]},
                                           agents->radius[row],
                                           mass[row]};
    }
    for (int i = 0; i < COUNT; i++)
        for (int j = 0; j < i; j++)
            contacts +=
                thr_distance(bodies[i].p, bodies[j].p) < bodies[i].radius + bodies[j].radius;
    return contacts;
}

/* With so short a step, the implicit share of the contacts changes an acceleration by under 1 %. */
static void forces_agree_with_the_reference(void)
{
    for (thr_simd_t simd = 0; simd < THR_SIMD_COUNT; simd++) {
        if (!thr_simd_available(simd))
            continue;
        thr_world_t *world = thr_test_world_with(
            "{model: social_force, dt: 1e-5, unstick: false, area: {box: [0, 0, 8, 8]},"
            " goals: {g: {at: [4, 4]}}, states: {s: {goal: {goal: g}, planner: straight}},"
            " crowds: [{area: {box: [0, 0, 8, 8]}, count: 200, state: s, speed: 1.3, max_accel: "
            "1e9,"
            "           radius: {uniform: [0.18, 0.25]}, mass: {uniform: [60, 100]}}]}",
            simd);
        body_t bodies[COUNT] = {0};
        CU_ASSERT(shake(world, bodies) > 30);
        thr_test_run(world, world->dt);
        for (thr_row_t row = 0; row < COUNT; row++) {
            int64_t id = world->agents.id[row];
            thr_vec_t v = {world->agents.vx[row], world->agents.vy[row]};
            thr_vec_t found = thr_scale(thr_sub(v, bodies[id].v), 1 / world->dt);
            thr_vec_t expected = reference_acceleration(bodies, (int)id);
            CU_ASSERT(thr_distance(found, expected) < 0.01 + 0.01 * thr_length(expected));
        }
        thr_test_free(world);
    }
}

/* The velocity of person 0 along x after one step from rest. */
static double first_kick(const char *keys, const char *points)
{
    char yaml[512];
    snprintf(yaml, sizeof yaml,
             "{model: social_force, states: {s: {planner: stand}}, %s crowds: [{at: %s, state: s,"
             " may_overlap: true}]}",
             keys, points);
    thr_world_t *world = thr_test_world(yaml);
    thr_test_run(world, world->dt);
    double speed = world->agents.vx[thr_test_row(world, 0)];
    thr_test_free(world);
    return speed;
}

static void the_force_without_contact_is_exact(void)
{
    for (int cm = 45; cm <= 115; cm += 10) {
        char points[64];
        snprintf(points, sizeof points, "[[0, 0], [%g, 0]]", -cm / 100.0);
        double expected = 25 * exp((0.4 - cm / 100.0) / 0.08);
        CU_ASSERT_DOUBLE_EQUAL(first_kick("", points) / 0.01, expected, 4e-5 + 2e-5 * expected);
    }
}

static void nobody_acts_through_a_wall(void)
{
    const char *fence = "obstacles: ['LINESTRING (0 -5, 0 5)'],";
    double alone = first_kick(fence, "[[0.3, 0]]");
    CU_ASSERT_EQUAL(first_kick(fence, "[[0.3, 0], [-0.3, 0]]"), alone);
    CU_ASSERT(first_kick("walls_hide: false, obstacles: ['LINESTRING (0 -5, 0 5)'],",
                         "[[0.3, 0], [-0.3, 0]]") > alone);
}

static void people_on_one_spot_part(void)
{
    CU_ASSERT(first_kick("", "[[1, 1], [1, 1]]") < -0.1);
}

static void utm_coordinates_lose_nothing(void)
{
    CU_ASSERT_EQUAL(first_kick("", "[[500000.25, 5000000], [499999.75, 5000000.125]]"),
                    first_kick("", "[[0.25, 0], [-0.25, 0.125]]"));
}

static void a_crush_comes_to_rest(void)
{
    thr_world_t *world = thr_test_world(
        "{model: {social_force: {limit_speed: false}}, unstick: false, area: {box: [0, 0, 12, 3]},"
        " goals: {g: {at: [12, 1.5]}}, states: {s: {goal: {goal: g}, planner: straight}},"
        " crowds: [{area: {box: [0, 0, 11, 3]}, count: 150, state: s, speed: 5}]}");
    thr_test_run(world, 20);
    double speeds = 0;
    for (thr_row_t row = 0; row < world->table.count; row++) {
        speeds += thr_length((thr_vec_t){world->agents.vx[row], world->agents.vy[row]});
        CU_ASSERT(
            thr_shape_contains(world->scenario->area, thr_agent_position(&world->agents, row)));
    }
    CU_ASSERT(speeds / world->table.count < 0.05);
    thr_test_free(world);
}

static void slow_people_get_through_a_narrow_door(void)
{
    thr_world_t *world = thr_test_world(
        "{model: social_force, area: {box: [0, 0, 8, 4]}, goals: {g: {area: {box: [7, 0, 8, 4]}}},"
        " obstacles: [{box: [4, 0, 5, 1.75]}, {box: [4, 2.25, 5, 4]}],"
        " crowds: [{area: {box: [0, 0, 3, 4]}, count: 6, speed: 0.5, route: g}]}");
    CU_ASSERT(thr_test_run(world, 120));
    thr_test_free(world);
}

THR_TEST_MAIN(TEST(forces_agree_with_the_reference), TEST(the_force_without_contact_is_exact),
              TEST(nobody_acts_through_a_wall), TEST(people_on_one_spot_part),
              TEST(utm_coordinates_lose_nothing), TEST(a_crush_comes_to_rest),
              TEST(slow_people_get_through_a_narrow_door))
