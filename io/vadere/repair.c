/* Elements that Vadere runs with, though they are misdrawn or misplaced. */
#include <string.h>

#include "io/vadere/ground.h"
#include "io/vadere/prepare.h"

#define FARTHEST_MOVE 1.0 /* m, of a person who is off the ground */
#define TOUCHING 1e-6     /* m */

typedef struct {
    thr_ground_t ground;
    thr_vadere_t *vadere;
    thr_document_t *document;
    const char *noun; /* of the elements at hand */
    thr_geometries_t obstacles;
    thr_node_t *targets; /* by id: the element, or an empty list if it is off the ground */
    thr_map_t taken;     /* the millimetres that people stand on */
} repair_t;

/** Mends the element, and returns false if it is to be left out. */
typedef bool mender_t(repair_t *self, thr_node_t *element);

static void sift(repair_t *self, const char *key, const char *noun, mender_t *mend)
{
    thr_node_t *list = (thr_node_t *)thr_vadere_list(self->vadere, self->vadere->topography, key);
    int32_t kept = 0;
    self->noun = noun;
    for (int32_t i = 0; i < list->count; i++) {
        thr_node_t *element = list->members[i].value;
        if (self->vadere->error->status != THR_OK || element->kind != THR_NODE_MAP ||
            mend(self, element))
            list->members[kept++] = list->members[i];
    }
    list->count = kept;
}

static void warn(const repair_t *self, const thr_node_t *element, const char *text)
{
    const thr_node_t *attributes = thr_vadere_at(element, "attributes");
    thr_document_warn(self->document, element->where, "%s %.20s %s", self->noun,
                      thr_vadere_id(attributes ? attributes : element), text);
}

static bool leave_out(const repair_t *self, const thr_node_t *element, const char *why)
{
    warn(self, element, thr_arena_print(&self->document->arena, "%s, and is left out", why));
    return false;
}

static void set_shape(repair_t *self, thr_node_t *element, const GEOSGeometry *geometry)
{
    thr_node_t *shape = thr_vadere_at(element, "shape");
    if (shape && shape->kind == THR_NODE_MAP)
        thr_node_set(self->document, shape, "wkt",
                     thr_ground_wkt(&self->ground, geometry, shape->where));
}

static void set_position(repair_t *self, thr_node_t *element, thr_vec_t at)
{
    thr_node_t *position = thr_node_set(self->document, element, "position",
                                        thr_node_map(self->document, element->where));
    thr_vadere_put_number(self->vadere, position, "x", at.x);
    thr_vadere_put_number(self->vadere, position, "y", at.y);
}

static const GEOSGeometry *mended_shape(repair_t *self, thr_node_t *element)
{
    bool is_mended = false;
    const GEOSGeometry *shape = thr_ground_shape(&self->ground, element, &is_mended);
    if (is_mended)
        set_shape(self, element, shape);
    if (is_mended && thr_ground_has_size(&self->ground, shape))
        warn(self, element, "has an outline that crosses itself; all that it goes round is used");
    return shape;
}

static bool is_on_ground(const repair_t *self, const GEOSGeometry *shape)
{
    return GEOSPreparedDistanceWithin_r(self->ground.geos, self->ground.prepared, shape,
                                        TOUCHING) == 1;
}

static double radius_of(const repair_t *self, const thr_node_t *own)
{
    const thr_node_t *usual = thr_vadere_at(self->vadere->topography, "attributesPedestrian");
    return thr_vadere_number(self->vadere, own ? own : usual, "radius", NULL, 0.2);
}

static bool mend_obstacle(repair_t *self, thr_node_t *obstacle)
{
    const GEOSGeometry *shape = mended_shape(self, obstacle);
    if (!thr_ground_has_size(&self->ground, shape))
        return leave_out(self, obstacle, "has no size");
    THR_PUSH(self->obstacles, shape); /* NOLINT(bugprone-sizeof-expression) */
    return true;
}

static bool mend_region(repair_t *self, thr_node_t *region)
{
    const GEOSGeometry *shape = mended_shape(self, region);
    if (!thr_ground_has_size(&self->ground, shape))
        return leave_out(self, region, "has no size");
    thr_box_t box;
    thr_vadere_shape(self->vadere, region, &box);
    if (!thr_boxes_meet(thr_box_grown(box, -TOUCHING), self->vadere->bounds))
        return leave_out(self, region, "lies outside the bounds");
    GEOSContextHandle_t geos = self->ground.geos;
    return (is_on_ground(self, shape) &&
            GEOSPreparedTouches_r(geos, self->ground.prepared, shape) != 1) ||
           leave_out(self, region, "lies in an obstacle");
}

static bool mend_trap(repair_t *self, thr_node_t *area)
{
    return GEOSisEmpty_r(self->ground.geos, mended_shape(self, area)) != 1 ||
           leave_out(self, area, "has no points");
}

static bool differs(const thr_node_t *a, const thr_node_t *b)
{
    if (!a || !b || a->count != b->count)
        return a != b;
    bool found = a->kind == THR_NODE_SCALAR && strcmp(a->text, b->text) != 0;
    for (int32_t i = 0; i < a->count; i++) {
        const char *key = a->members[i].key;
        if (!key || (strcmp(key, "shape") != 0 && strcmp(key, "visible") != 0))
            found |= differs(a->members[i].value, key ? thr_node_get(b, key) : b->members[i].value);
    }
    return found;
}

/* A part without a size cannot be joined to a polygon, so it gets one. */
static void join_targets(repair_t *self, thr_node_t *first, const thr_node_t *second)
{
    const double thickness = 1e-3;
    thr_ground_t *ground = &self->ground;
    const GEOSGeometry *parts[] = {thr_ground_shape(ground, first, NULL),
                                   thr_ground_shape(ground, second, NULL)};
    for (size_t i = 0; i < THR_COUNT(parts); i++)
        if (!thr_ground_has_size(ground, parts[i]))
            parts[i] = thr_ground_grown(ground, parts[i], thickness);
    set_shape(self, first, thr_ground_union(ground, (thr_geometries_t){parts, THR_COUNT(parts)}));
    if (differs(first, second))
        warn(self, second,
             "is one goal with an earlier target of that id, whose settings differ; "
             "those of the earlier hold for both");
}

/** A target that is off the ground can still be reached if it counts from far enough away. */
static bool reaches_ground(repair_t *self, thr_node_t *target, const GEOSGeometry *shape)
{
    thr_node_t *holder = thr_vadere_at(target, "absorber.deletionDistance")
                             ? thr_vadere_at(target, "absorber")
                             : target;
    double spare = thr_vadere_number(self->vadere, holder, "deletionDistance", NULL, 0) -
                   radius_of(self, NULL);
    if (spare <= 0 || !is_on_ground(self, thr_ground_grown(&self->ground, shape, spare)))
        return false;
    set_shape(self, target, thr_ground_grown(&self->ground, shape, spare));
    thr_vadere_put_number(self->vadere, holder, "deletionDistance", radius_of(self, NULL));
    warn(self, target,
         "lies outside the bounds or in an obstacle, and is widened to where it counts as reached");
    return true;
}

static bool mend_target(repair_t *self, thr_node_t *target)
{
    const char *id = thr_vadere_id(target);
    thr_node_t *first = thr_node_get(self->targets, id);
    const GEOSGeometry *shape = mended_shape(self, target);
    if (!is_on_ground(self, shape) && !reaches_ground(self, target, shape)) {
        if (!first)
            thr_node_set(self->document, self->targets, id,
                         thr_node_list(self->document, target->where));
        return leave_out(self, target, "lies outside the bounds or in an obstacle");
    }
    if (first && first->kind == THR_NODE_MAP) {
        join_targets(self, first, target);
        return false;
    }
    thr_node_set(self->document, self->targets, id, target);
    return true;
}

static bool mend_changer(repair_t *self, thr_node_t *changer)
{
    thr_node_t *next = thr_vadere_at(changer, "nextTarget");
    if (next && next->kind == THR_NODE_SCALAR) { /* as the first releases with changers have it */
        thr_node_t *list = thr_node_list(self->document, next->where);
        thr_node_push(self->document, list, next);
        next = thr_node_set(self->document, changer, "nextTarget", list);
    }
    for (int32_t i = 0; next && i < next->count; i++) {
        const thr_node_t *target = thr_node_get(self->targets, next->members[i].value->text);
        if (!target || target->kind != THR_NODE_MAP)
            return leave_out(self, changer, "names a target that is not there");
    }
    return mend_trap(self, changer);
}

/* Diversions act on those who walk, so people who wait for a changer to send them off get a first
 * target from it. */
static void take_changers_target(repair_t *self, thr_node_t *element, const GEOSGeometry *start)
{
    thr_vadere_t *vadere = self->vadere;
    const thr_node_t *changers = thr_vadere_list(vadere, vadere->topography, "targetChangers");
    for (int32_t i = 0; i < changers->count; i++) {
        const thr_node_t *changer = changers->members[i].value;
        const thr_node_t *next = thr_vadere_list(vadere, changer, "nextTarget");
        thr_vec_t unused;
        if (next->count == 0 ||
            !thr_ground_nearest(&self->ground, thr_ground_shape(&self->ground, changer, NULL),
                                start, thr_vadere_number(vadere, changer, "reachDistance", NULL, 0),
                                &unused))
            continue;
        thr_node_set(self->document, element, "targetIds", thr_node_copy(self->document, next));
        warn(self, element,
             "has no target but from a target changer; those whom the changer would "
             "leave standing walk to its targets too");
        return;
    }
}

/* A source whose target does not exist is left for the translation to refuse. */
static bool is_cut_off(repair_t *self, const thr_node_t *element, const GEOSGeometry *start,
                       const thr_node_t *target)
{
    if (!target)
        return !thr_vadere_at(element, "shape");
    return target->kind != THR_NODE_MAP ||
           !thr_ground_may_join(&self->ground, start,
                                thr_ground_shape(&self->ground, target, NULL));
}

/** Ends the route before the first target that cannot be reached. */
static void mend_route(repair_t *self, thr_node_t *element, const GEOSGeometry *start)
{
    const thr_node_t *ids = thr_vadere_list(self->vadere, element, "targetIds");
    thr_node_t *route = thr_node_list(self->document, ids->where);
    double done = thr_vadere_number(self->vadere, element, "nextTargetListIndex", NULL, 0);
    for (int32_t i = (int32_t)thr_clamp(done, 0, ids->count); i < ids->count; i++) {
        thr_node_t *id = ids->members[i].value;
        const thr_node_t *target = thr_node_get(self->targets, id->text);
        if (is_cut_off(self, element, start, target)) {
            warn(self, element,
                 thr_arena_print(
                     &self->document->arena, "has no way to target %.20s, so %s", id->text,
                     route->count ? "people stay at the target before it and never finish"
                                  : "people stay where they are and never finish"));
            thr_vadere_put_text(self->vadere, element, "stranded", "true");
            break;
        }
        thr_node_push(self->document, route, id);
        if (thr_vadere_is_true(target, "absorbing") ||
            thr_vadere_is_true(target, "absorber.enabled"))
            break;
    }
    thr_node_set(self->document, element, "targetIds", route);
    if (route->count == 0)
        take_changers_target(self, element, start);
}

/* A run itself passes over the spots of a source that are walled off, if they are few. */
static void trim_source(repair_t *self, thr_node_t *source, const GEOSGeometry *shape)
{
    const thr_node_t *ids = thr_vadere_list(self->vadere, source, "targetIds");
    const thr_node_t *target =
        ids->count ? thr_node_get(self->targets, ids->members[0].value->text) : NULL;
    if (!target)
        return;
    double share = 1;
    const GEOSGeometry *part = thr_ground_joined_part(
        &self->ground, shape, thr_ground_shape(&self->ground, target, NULL), &share);
    if (share == 0 || share > 0.85)
        return;
    set_shape(self, source, part);
    warn(self, source,
         "is partly walled off from its target; its people all appear in the rest of it");
}

static bool mend_source(repair_t *self, thr_node_t *source)
{
    thr_ground_t *ground = &self->ground;
    if (thr_vadere_at(source, "dynamicElementType") &&
        !thr_vadere_class_is(source, "dynamicElementType", "PEDESTRIAN"))
        return leave_out(self, source, "makes no pedestrians");
    const GEOSGeometry *shape = mended_shape(self, source);
    const thr_node_t *body = thr_vadere_at(source, "spawner.eventElement");
    double radius = radius_of(self, body ? body : thr_vadere_at(source, "attributesPedestrian"));
    const GEOSGeometry *room = thr_ground_room_near(ground, shape, radius, radius + 1e-3);
    thr_vec_t spot;
    if (!thr_ground_nearest(ground, room, shape, radius, &spot) || !is_on_ground(self, shape))
        return leave_out(self, source,
                         "has no room for anybody: it lies outside the bounds or in an obstacle");
    if (!thr_ground_has_size(ground, shape) || GEOSIntersects_r(ground->geos, room, shape) != 1) {
        set_position(self, source, spot);
        warn(self, source,
             thr_arena_print(
                 &self->document->arena,
                 "has no size, or is too near a wall; its people come one by one at (%g, %g)",
                 spot.x, spot.y));
    }
    shape = thr_ground_shape(ground, source, NULL);
    mend_route(self, source, shape);
    trim_source(self, source, shape);
    return true;
}

static bool take_spot(repair_t *self, thr_vec_t at)
{
    int64_t millimetres[] = {llrint(at.x * 1000), llrint(at.y * 1000)};
    return (*thr_map_put(&self->taken, thr_hash_bytes(0, millimetres, sizeof millimetres)))++ == 0;
}

/** The nearest spot with room that nobody has taken, tried along a spiral. */
static bool find_spot(repair_t *self, thr_vec_t from, double radius, thr_vec_t *spot)
{
    enum { TRIES = 1000 };
    const double golden_angle = 2.399963;
    thr_ground_t *ground = &self->ground;
    const GEOSGeometry *start = thr_ground_point(ground, from);
    const GEOSGeometry *room = thr_ground_room_near(ground, start, radius * sqrt(TRIES), radius);
    if (!thr_ground_nearest(ground, room, start, FARTHEST_MOVE + radius, &from))
        return false;
    for (int i = 0; i < TRIES; i++) {
        double away = i ? radius * sqrt(3 + i) : 0;
        *spot = thr_add(from, thr_scale(thr_direction(i * golden_angle), away));
        bool is_free =
            i == 0 || (GEOSIntersects_r(ground->geos, room, thr_ground_point(ground, *spot)) == 1 &&
                       thr_ground_is_clear(ground, from, *spot));
        if (is_free && take_spot(self, *spot))
            return true;
    }
    return false;
}

static bool mend_person(repair_t *self, thr_node_t *person)
{
    const double clearance = 2e-4; /* m from a wall, which the builder asks for */
    if (thr_vadere_at(person, "type") && !thr_vadere_class_is(person, "type", "PEDESTRIAN"))
        return true;
    thr_vec_t at = thr_vadere_point(self->vadere, person, "position");
    thr_vec_t corner = {clearance, clearance}, other = {clearance, -clearance};
    bool is_inside = thr_ground_is_clear(&self->ground, thr_sub(at, corner), thr_add(at, corner)) &&
                     thr_ground_is_clear(&self->ground, thr_sub(at, other), thr_add(at, other));
    if (!is_inside || !take_spot(self, at)) {
        const char *fault = is_inside ? "is on the same point as somebody else"
                                      : "is outside the bounds or in an obstacle";
        double radius = radius_of(self, thr_vadere_at(person, "attributes"));
        if (!find_spot(self, at, THR_MAX(radius, 0.01), &at))
            return leave_out(self, person, fault);
        set_position(self, person, at);
        warn(self, person,
             thr_arena_print(&self->document->arena, "%s, and is moved to (%g, %g)", fault, at.x,
                             at.y));
    }
    mend_route(self, person, thr_ground_point(&self->ground, at));
    return true;
}

void thr_vadere_repair(thr_vadere_t *vadere)
{
    repair_t self = {thr_ground_open(vadere), vadere, vadere->document};
    self.targets = thr_node_map(vadere->document, vadere->topography->where);
    sift(&self, "obstacles", "obstacle", mend_obstacle);
    /* Without any ground, the builder says what is wrong. */
    if (vadere->error->status == THR_OK && thr_ground_lay(&self.ground, self.obstacles)) {
        sift(&self, "stairs", "stair", mend_region);
        sift(&self, "measurementAreas", "area", mend_region);
        sift(&self, "absorbingAreas", "absorbing area", mend_trap);
        sift(&self, "targets", "target", mend_target);
        sift(&self, "targetChangers", "target changer", mend_changer);
        sift(&self, "dynamicElements", "person", mend_person);
        sift(&self, "sources", "source", mend_source);
    }
    free(self.obstacles.items);
    thr_map_free(&self.taken);
    thr_ground_close(&self.ground);
}
