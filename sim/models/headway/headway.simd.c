/* The second half of the headway kernel: walls, and the velocity that follows from all senses. */
#include "base/hash.h"
#include "sim/models/headway/headway_senses.h"

#define STANDING 0.02F      /* m/s: who wants less counts as standing */
#define REACTION 0.1F       /* s: the part of the time gap that no urgency removes */
#define FILE_DENSITY 1.3F   /* per m2: the most that a single file behind feels like */
#define TURN_TIME 0.18F     /* s */
#define WIDEST_SWERVE 2.5F  /* 68 degrees */
#define ACCELERATION 4.0F   /* m/s2 */
#define EAGERNESS 0.4F      /* m/s more than one walks, with which meetings are foreseen */
#define OVERTAKE_TIME 1.3F  /* s of headway below which one looks for another lane */
#define STIFFNESS 3.5F      /* m/s of giving way, per m of overlap */
#define PATIENCE 1.5F       /* s of stall after which one squeezes past at ... */
#define CREEP 0.5F          /* m/s */
#define LONGEST_STALL 11.0F /* s after which nobody in the way holds one back */
#define FIDGET 0.25F        /* largest random swerve of somebody who is held up */
#define WALL_SPACE 0.33F    /* m: as personal_space */
#define WALL_LOOK 0.22F     /* m of walking within which a heading may meet a wall */
#define WALL_CROWD 1.5F     /* m within which a wall counts as a crowd */

/* Turns a weighted head count into persons per m2: 1 over the weight's integral. */
#define PER_AREA (6 / (THR_HEADWAY_SIGHT * THR_HEADWAY_SIGHT))

typedef struct {
    vf swerve, lopsided;      /* as in senses_t */
    vf confined;              /* share of the view that walls at the sides take */
    vf most_left, most_right; /* the widest swerves that walls leave room for */
} wall_senses_t;

typedef struct {
    vm pushes;
    v2 toward;
    vf distance;
} wall_t;

THR_INLINE wall_t wall_at(const thr_wall_layer_t *layer)
{
    vf distance = vf_load(layer->distance);
    vf inverse = 1.0F / vf_max(distance, vf_all(1e-7F));
    return (wall_t){vf_less(vf_all(0), vf_load(layer->pushes)),
                    {vf_load(layer->near_x) * inverse, vf_load(layer->near_y) * inverse},
                    distance};
}

/* Takes from `vector` whatever goes toward the wall by more than `most`. */
THR_INLINE v2 slide(v2 vector, const wall_t *wall, vf most)
{
    vf excess = v2_dot(vector, wall->toward) - most;
    vm hits = wall->pushes & vf_less(vf_all(0), excess);
    return v2_select(hits, v2_sub(vector, v2_scale(wall->toward, excess)), vector);
}

/* Also bends the heading along the walls, so that the lane is the one that will be walked. */
THR_INLINE wall_senses_t sense_walls(walker_t *me, vf radius, const thr_lane_walls_t *walls)
{
    wall_senses_t senses = {.most_left = vf_all(WIDEST_SWERVE),
                            .most_right = vf_all(WIDEST_SWERVE)};
    for (size_t k = 0; k < walls->count; k++) {
        wall_t wall = wall_at(&walls->items[k]);
        vf left = vf_keep(wall.pushes, v2_cross(me->want, wall.toward));
        vf gap = wall.distance - radius;
        vf near = vf_clamp(1.0F - gap * (1 / WALL_SPACE), 0, 1.5F);
        vf crowding = positive(1.0F - wall.distance * (1 / WALL_CROWD));
        vf closeness = positive(1.0F - wall.distance * (1 / THR_HEADWAY_SIGHT));
        senses.swerve -= near * near * left;
        senses.lopsided -= crowding * crowding * left;
        vf beside = left * left * closeness;
        senses.confined += (beside * beside) * (beside * beside);
        /* Whoever swerved into the funnel of a door would come to a halt against it. */
        vf room = WIDEST_SWERVE * ramp(gap * (1 / WALL_LOOK));
        vm is_ahead = vf_less(vf_all(0.2F), v2_dot(me->want, wall.toward));
        senses.most_left = vf_select(is_ahead & vf_less(vf_all(0.3F), left),
                                     vf_min(room, senses.most_left), senses.most_left);
        senses.most_right = vf_select(is_ahead & vf_less(left, vf_all(-0.3F)),
                                      vf_min(room, senses.most_right), senses.most_right);
        me->heading = slide(me->heading, &wall, positive(gap) * (1 / WALL_LOOK));
    }
    vf inverse = 1.0F / vf_max(v2_length(me->heading), vf_all(0.3F));
    me->heading = v2_scale(me->heading, inverse);
    senses.lopsided = vf_clamp(senses.lopsided, -1, 1);
    senses.confined = vf_min(senses.confined, vf_all(0.6F));
    return senses;
}

THR_INLINE v2 swerved(v2 want, vf swerve)
{
    vf inverse = 1.0F / vf_sqrt(1.0F + swerve * swerve);
    return (v2){(want.x - swerve * want.y) * inverse, (want.y + swerve * want.x) * inverse};
}

THR_INLINE walker_t walker_at(const thr_headway_t *model, const thr_lanes_t *lanes, vf speed)
{
    const thr_agents_t *agents = &lanes->world->agents;
    walker_t me = {
        .want = v2_gather(agents->want_x, agents->want_y, lanes->row),
        .free_speed = thr_lanes_get(lanes, agents->want_speed),
    };
    me.goal = vi_gather(agents->goal, lanes->row);
    me.goal = vi_select(vi_less(me.goal, vi_all(0)), vi_all(-2), me.goal);
    /* The course outlasts a change of the preferred direction, which rounds off corners. */
    v2 course = v2_gather(model->course_x, model->course_y, lanes->row);
    me.swerve = vf_clamp(v2_cross(me.want, course) / vf_max(v2_dot(me.want, course), vf_all(0.3F)),
                         -WIDEST_SWERVE, WIDEST_SWERVE);
    me.heading = swerved(me.want, me.swerve);
    vf eager = vf_min(speed + EAGERNESS, me.free_speed);
    me.intent = v2_scale(me.want, eager);

    vf pressed = positive(thr_lanes_get(lanes, model->behind) - FILE_DENSITY);
    float reaction = THR_MAX(REACTION, (float)lanes->world->dt);
    me.closing_rate = 1.0F / (reaction + model->time_gap / (1.0F + model->urgency * pressed));

    me.per_stride = 1.0F / vf_clamp(OVERTAKE_TIME * eager, 0.1F, THR_HEADWAY_LEAST_GAP + 0.4F);

    vf stall = thr_lanes_get(lanes, model->stall);
    vf impatience = ramp(stall * (1 / PATIENCE));
    vf despair = ramp((stall - 2 * PATIENCE) * (1 / (LONGEST_STALL - 2 * PATIENCE)));
    me.creep = CREEP * impatience;
    me.dodge = model->dodge * (1.0F - 0.6F * impatience);
    me.shun = model->shun * (1.0F - impatience) * ramp(speed * (1 / 0.7F));
    /* Those who stand give way to a shove, but not to a brush. */
    me.shoulder = vf_select(vf_less(me.free_speed, vf_all(STANDING)), vf_all(0.8F),
                            1.0F - 0.25F * impatience - 0.75F * despair);
    return me;
}

/* The speed that the crowd allows. */
THR_INLINE vf crowd_limit(const thr_headway_t *model, const walker_t *me, const senses_t *senses,
                          vf ahead, vf behind)
{
    vf pushed = model->pressure * positive(behind - ahead) * behind * behind * (1 / 9.0F);
    vf room = 2.0F / (positive(ahead - pushed) + model->own_density);
    vf limit = room * (model->shuffle + model->stride * room * room * room);
    /* A smooth minimum of that and the free speed. */
    vf excess = vf_min(me->free_speed / limit, vf_all(1e4F));
    limit = me->free_speed / vf_sqrt(1.0F + excess * excess);
    limit = vf_select(vf_less(vf_all(0), ahead), limit, me->free_speed);
    vf oncoming = total(senses->oncoming);
    return vf_max(limit * (1.0F - model->caution * oncoming / (oncoming + 0.3F)), me->creep);
}

/* In [-1, 1): a function of the seed, the person and the half second. */
THR_INLINE vf fidget(const thr_lanes_t *lanes)
{
    const thr_world_t *world = lanes->world;
    uint64_t moment = (uint64_t)(2 * thr_world_time(world));
    uint64_t key = thr_mix(thr_mix((uint64_t)world->scenario->seed) + moment);
    vi bits = vi_gather(world->agents.id, lanes->row << 1) ^ (int32_t)(key >> 33);
    for (int round = 0; round < 3; round++)
        bits = vi_mul(bits ^ ((bits >> 15) & 0x1ffff), vi_all(0x2c1b3c6d));
    return vi_to_float(bits >> 8) * 0x1p-23F;
}

THR_INLINE void turn(const thr_headway_t *model, const thr_lanes_t *lanes, const walker_t *me,
                     const senses_t *senses, const wall_senses_t *walls, vf density, vf held_up)
{
    vf lopsided = total(senses->lopsided) + model->wall_spread * density * walls->lopsided;
    /* Among oncoming people one stays in file, which is what keeps lanes. */
    vf restless = model->overtake * total(senses->overtake) +
                  model->spread * ramp(density * (1 / 1.2F)) * lopsided;
    vf aim = total(senses->swerve) + model->keep_off_walls * walls->swerve +
             restless / (1.0F + 3.0F * total(senses->oncoming)) +
             model->follow * total(senses->drift) / (total(senses->stream) + 0.2F) +
             FIDGET * held_up * fidget(lanes);
    float share = THR_MIN((float)lanes->world->dt / TURN_TIME, 0.5F);
    vf swerve = me->swerve +
                (vf_max(vf_min(aim, walls->most_left), -walls->most_right) - me->swerve) * share;
    /* A decay that is left to run on ends in subnormal numbers, which are slow. */
    v2 course = swerved(me->want, vf_keep(vf_less(vf_all(1e-5F), vf_abs(swerve)), swerve));
    thr_lanes_put(lanes, model->course_x, course.x);
    thr_lanes_put(lanes, model->course_y, course.y);
}

THR_INLINE void count_stall(const thr_headway_t *model, const thr_lanes_t *lanes,
                            const walker_t *me, vm obstructed, v2 velocity)
{
    vf least = vf_min(0.4F * me->free_speed, vf_all(0.25F));
    vm stalled = obstructed & vf_less(v2_dot(velocity, me->want), least) &
                 vf_at_most(vf_all(STANDING), me->free_speed);
    vf rate = vf_select(stalled, vf_all(1), vf_select(obstructed, vf_all(-0.3F), vf_all(-2)));
    vf stall = thr_lanes_get(lanes, model->stall) + rate * (float)lanes->world->dt;
    thr_lanes_put(lanes, model->stall, vf_clamp(stall, 0, LONGEST_STALL));
}

/* Walking at `speed`, giving way to bodies, and sliding along walls. */
THR_INLINE v2 velocity_of(const thr_headway_t *model, const thr_lanes_t *lanes, const walker_t *me,
                          const senses_t *senses, const thr_lane_walls_t *walls, vf speed)
{
    float dt = (float)lanes->world->dt;
    float stiffness = THR_MIN(STIFFNESS, 0.25F / dt);
    v2 velocity = {speed * me->heading.x + stiffness * total(senses->push_x),
                   speed * me->heading.y + stiffness * total(senses->push_y)};
    vf radius = lanes->radius * model->wall_squeeze * (0.75F + 0.25F * me->shoulder);
    for (size_t k = 0; k < walls->count; k++) {
        wall_t wall = wall_at(&walls->items[k]);
        velocity = slide(velocity, &wall, (wall.distance - radius) * (0.5F / THR_MAX(dt, 0.05F)));
    }
    vf fastest = vf_max(me->free_speed, vf_all(CREEP));
    vf share = fastest / vf_max(v2_length(velocity), fastest);
    return v2_scale(velocity, share);
}

THR_INLINE void steer_batch(const thr_headway_t *model, const thr_lanes_t *lanes,
                            const shown_t *shown, const thr_lane_walls_t *walls)
{
    const thr_world_t *world = lanes->world;
    v2 before = v2_gather(world->agents.vx, world->agents.vy, lanes->row);
    vf speed = v2_length(before);
    walker_t me = walker_at(model, lanes, speed);
    wall_senses_t wall_senses = sense_walls(&me, lanes->radius * model->wall_squeeze, walls);

    const thr_lane_walls_t screens = world->scenario->walls_hide ? *walls : (thr_lane_walls_t){0};
    senses_t senses = sense_neighbours(model, &me, lanes, shown, &screens);

    vf per_area = PER_AREA * (1.0F + model->confinement * wall_senses.confined);
    vf ahead = total(senses.ahead) * per_area;
    vf behind = total(senses.behind) * per_area;
    vf limit = vf_min(senses.limit, crowd_limit(model, &me, &senses, ahead, behind));
    /* People enter the world walking. */
    vm is_new = vf_less(thr_lanes_get(lanes, model->behind), vf_all(0));
    speed = vf_select(is_new, limit, vf_min(limit, speed + ACCELERATION * (float)world->dt));

    v2 velocity = velocity_of(model, lanes, &me, &senses, walls, speed);
    thr_lanes_put(lanes, world->agents.next_vx, velocity.x);
    thr_lanes_put(lanes, world->agents.next_vy, velocity.y);
    thr_lanes_put(lanes, model->behind, total(senses.behind) * PER_AREA);
    vf held_up =
        ramp(1.0F - 2.0F * v2_dot(velocity, me.want) / vf_max(me.free_speed, vf_all(1e-6F)));
    turn(model, lanes, &me, &senses, &wall_senses, 0.5F * (ahead + behind), held_up);
    count_stall(model, lanes, &me, senses.obstructed, velocity);
}

/* By slot. Release it with free(). */
static shown_t *show(const thr_grid_t *grid, const thr_agents_t *agents)
{
    shown_t *shown = thr_realloc(NULL, (size_t)grid->count, sizeof *shown);
    for (int32_t slot = 0; slot < grid->count; slot++) {
        thr_row_t row = grid->row[slot];
        bool walks = agents->want_speed[row] >= STANDING;
        shown[slot] = (shown_t){.x = grid->x[slot],
                                .y = grid->y[slot],
                                .radius = grid->radius[slot],
                                .goal = walks ? agents->goal[row] : -1,
                                .want_x = walks ? agents->want_x[row] : 0,
                                .want_y = walks ? agents->want_y[row] : 0,
                                .vx = agents->vx[row],
                                .vy = agents->vy[row]};
    }
    return shown;
}

void THR_KERNEL(thr_headway_steer)(const thr_headway_t *model, const thr_pass_t *pass, float reach)
{
    const thr_headway_t copy = *model; /* which no store can change, so it stays in registers */
    const thr_grid_t *grid = thr_pass_grid(pass, reach);
    shown_t *shown = show(grid, &pass->world->agents);
    thr_lane_walls_t walls = {0};
    for (int32_t first = 0; first < grid->count; first += THR_LANES) {
        thr_lanes_t lanes = thr_lanes_at(pass, grid, first);
        if (!vm_any(lanes.active))
            continue;
        thr_lanes_walls(&lanes, reach, &walls);
        steer_batch(&copy, &lanes, shown, &walls);
    }
    free(walls.items);
    free(shown);
}
