#include "sim/models/orca/orca.h"

#include "sim/behavior/stride_terms.h"
#include "sim/models/huddle.h"
#include "sim/models/orca/half_planes.h"
#include "sim/models/orca/orca_walls.h"

#define LARGEST_CLAIM 0.1F   /* m/s by which right of way shifts a velocity toward the preferred */
#define IMPATIENT_AFTER 3.0F /* s of being stuck, after which density no longer slows */

/* The shortest change of the relative velocity that avoids a neighbour, or just fails to. */
typedef struct {
    v2 normal; /* points out of the velocity obstacle */
    vf depth;  /* along the normal; negative outside */
    vm overlaps;
} escape_t;

/* The obstacle is a cone round the neighbour, cut off by a disc at the horizon. Bodies that overlap
 * have the disc alone, and one step to part. */
THR_INLINE escape_t find_escape(v2 offset, v2 relative, vf contact, vf per_horizon, float per_step)
{
    vf squared = v2_dot(offset, offset);
    vf leg_squared = squared - contact * contact;
    vm overlaps = vf_at_most(leg_squared, vf_all(0));
    vf rate = vf_select(overlaps, vf_all(per_step), per_horizon);
    v2 from_disc = v2_along(relative, -rate, offset);
    vm is_centred = vf_less(v2_dot(from_disc, from_disc), vf_all(THR_TINY * THR_TINY));
    from_disc = v2_select(is_centred, v2_scale(offset, vf_all(-0.01F)), from_disc);
    vf from_disc_squared = v2_dot(from_disc, from_disc);
    vf toward = v2_dot(from_disc, offset);
    vm on_disc = overlaps | (vf_less(toward, vf_all(0)) &
                             vf_less(contact * contact * from_disc_squared, toward * toward));

    vf root = vf_sqrt(vf_select(on_disc, from_disc_squared, leg_squared));
    vf leg = vf_select(vf_is_positive(v2_cross(offset, from_disc)), root, -root);
    v2 off_leg = v2_along(v2_scale(v2_left(offset), leg), -contact, offset);
    v2 normal =
        v2_scale(v2_select(on_disc, from_disc, off_leg), 1.0F / vf_select(on_disc, root, squared));
    vf depth = vf_select(on_disc, contact * rate - root, -v2_dot(relative, normal));
    return (escape_t){normal, depth, overlaps};
}

THR_INLINE v2 claim(v2 velocity, v2 wanted, vf lead)
{
    return v2_add(velocity,
                  v2_limit(v2_scale(v2_sub(wanted, velocity), lead), vf_all(LARGEST_CLAIM)));
}

/* Whoever has the higher priority does less of the avoiding; `lead` is the agent's, from -1 to 1.
 */
static thr_plane_t ranked_plane(const thr_huddle_t *huddle, const thr_other_t *other, vf lead,
                                vf per_horizon)
{
    vf their_speed = vf_gather(huddle->agents->want_speed, other->row);
    v2 own = claim(huddle->velocity, huddle->wanted, vf_max(lead, vf_all(0)));
    v2 theirs = claim(other->velocity, v2_scale(thr_heading_of(huddle, other), their_speed),
                      vf_max(-lead, vf_all(0)));
    escape_t escape = find_escape(other->offset, v2_sub(own, theirs),
                                  thr_contact_with(huddle, other), per_horizon, 1 / huddle->dt);
    vm has_slack = vm_not(escape.overlaps) &
                   vf_is_positive(escape.depth * v2_dot(escape.normal, other->offset));
    vf share = vf_select(has_slack, vf_all(0.5F), 0.5F - 0.5F * lead);
    return (thr_plane_t){escape.normal, v2_dot(escape.normal, own) + share * escape.depth};
}

THR_INLINE thr_plane_t even_plane(const thr_huddle_t *huddle, const thr_other_t *other,
                                  vf per_horizon)
{
    v2 relative = v2_sub(huddle->velocity, other->velocity);
    escape_t escape = find_escape(other->offset, relative, thr_contact_with(huddle, other),
                                  per_horizon, 1 / huddle->dt);
    return (thr_plane_t){escape.normal,
                         v2_dot(escape.normal, huddle->velocity) + 0.5F * escape.depth};
}

static void add_people(thr_program_t *program, const thr_orca_t *model, const thr_huddle_t *huddle)
{
    vf per_horizon = vf_inverse(vf_max(thr_own(huddle, model->time_horizon), vf_all(huddle->dt)));
    vf priority = model->is_pedvo ? thr_own(huddle, model->priority) : vf_all(0);
    for (int32_t k = 0; k < huddle->count; k++) {
        const thr_other_t *other = &huddle->others[k];
        thr_plane_t plane = even_plane(huddle, other, per_horizon);
        if (model->is_pedvo) {
            vf lead = vf_clamp(priority - vf_gather(model->priority, other->row), -1, 1);
            vm is_ranked = other->real & vf_is_positive(vf_abs(lead));
            if (vm_any(is_ranked)) {
                thr_plane_t ranked = ranked_plane(huddle, other, lead, per_horizon);
                plane.normal = v2_select(is_ranked, ranked.normal, plane.normal);
                plane.offset = vf_select(is_ranked, ranked.offset, plane.offset);
            }
        }
        program->planes[program->count++] = thr_plane_where(other->real, plane);
    }
}

static void add_walls(thr_program_t *program, const thr_orca_t *model, const thr_huddle_t *huddle,
                      vf max_speed)
{
    const thr_agents_t *agents = huddle->agents;
    if (huddle->world->scenario->walls.list.count == 0)
        return;
    vf horizon = vf_max(thr_own(huddle, model->wall_horizon), vf_all(huddle->dt));
    vf range = huddle->radius + horizon * max_speed;
    THR_EACH_LANE(lane, thr_huddle_near_walls(huddle, range))
    {
        thr_row_t row = vi_in_lane(&huddle->row, lane);
        thr_half_plane_t found[THR_MOST_WALL_PLANES];
        int count = thr_orca_wall_planes(
            thr_walls_near(huddle->world, row, vf_in_lane(&range, lane), false),
            agents->radius[row], (thr_vec_t){agents->vx[row], agents->vy[row]},
            vf_in_lane(&horizon, lane), found, THR_MOST_WALL_PLANES);
        for (; program->count < count; program->count++)
            program->planes[program->count] = thr_no_plane();
        for (int i = 0; i < count; i++) {
            vf_set_lane(&program->planes[i].normal.x, lane, found[i].x);
            vf_set_lane(&program->planes[i].normal.y, lane, found[i].y);
            vf_set_lane(&program->planes[i].offset, lane, found[i].offset);
        }
    }
    program->hard_count = program->count;
}

static vf speed_in_crowd(const thr_orca_t *model, const thr_huddle_t *huddle)
{
    const float sigma = 1.5F;
    const float wall_sigma = 0.75F;
    vm is_aware = vf_less(vf_all(0.5F), thr_own(huddle, model->density_aware));
    vf wall_range = vf_min(huddle->range, vf_all(1 + 3 * wall_sigma));
    vf weight = vf_all(0);
    THR_EACH_LANE(lane, is_aware & thr_huddle_near_walls(huddle, wall_range))
    {
        thr_row_t row = vi_in_lane(&huddle->row, lane);
        thr_vec_t ahead = {huddle->agents->want_x[row], huddle->agents->want_y[row]};
        thr_near_walls_t walls =
            thr_walls_near(huddle->world, row, vf_in_lane(&wall_range, lane), false);
        vf_set_lane(&weight, lane, thr_stride_wall_weight(ahead, walls, wall_sigma));
    }
    for (int32_t k = 0; k < huddle->count; k++)
        weight += vf_keep(huddle->others[k].real,
                          thr_stride_weight(huddle->heading, huddle->others[k].offset, sigma));
    vf limit = thr_stride_limit(weight, sigma, thr_own(huddle, model->stride_factor),
                                thr_own(huddle, model->stride_buffer));
    vf speed = vf_select(is_aware, vf_min(huddle->wanted_speed, limit), huddle->wanted_speed);
    if (!model->stuck)
        return speed;
    /* Otherwise a dense jam could never be pushed apart. */
    vf impatience = vf_clamp(thr_own(huddle, model->stuck) / IMPATIENT_AFTER, 0, 1);
    return speed + impatience * (huddle->wanted_speed - speed);
}

THR_INLINE v2 stretch(v2 a, v2 axis, vf factor)
{
    return v2_along(a, (factor - 1.0F) * v2_dot(a, axis), axis);
}

/* A turning bias solves the program in a plane that is squeezed across the heading. */
static v2 solve_pedvo(thr_program_t *program, const thr_orca_t *model, const thr_huddle_t *huddle,
                      vf max_speed)
{
    vf speed = speed_in_crowd(model, huddle);
    vf bias = thr_own(huddle, model->turning_bias);
    vm is_biased = vm_not(vf_equal(bias, vf_all(1))) & vf_less(vf_all(1e-5F), speed);
    v2 across = v2_left(huddle->heading);
    for (int i = 0; i < program->count && vm_any(is_biased); i++) {
        thr_plane_t *plane = &program->planes[i];
        v2 normal = stretch(plane->normal, across, bias);
        vf inverse = vf_inverse(v2_length(normal));
        plane->normal = v2_select(is_biased, v2_scale(normal, inverse), plane->normal);
        plane->offset = vf_select(is_biased, plane->offset * inverse, plane->offset);
    }
    v2 best = THR_KERNEL(thr_program_solve)(program, huddle->active,
                                            v2_scale(huddle->heading, speed), max_speed);
    return v2_select(is_biased, v2_limit(stretch(best, across, bias), max_speed), best);
}

static v2 choose(const void *self, const thr_huddle_t *huddle)
{
    const thr_orca_t *model = self;
    vf max_speed = thr_own(huddle, huddle->agents->max_speed);
    thr_program_t program;
    program.count = program.hard_count = 0;
    add_walls(&program, model, huddle, max_speed);
    add_people(&program, model, huddle);
    if (model->is_pedvo)
        return solve_pedvo(&program, model, huddle, max_speed);
    return THR_KERNEL(thr_program_solve)(&program, huddle->active, huddle->wanted, max_speed);
}

void THR_KERNEL(thr_orca_steer)(const void *model, const thr_pass_t *pass)
{
    THR_KERNEL(thr_steer_huddles)(model, pass, choose);
}
