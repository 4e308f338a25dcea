/* Floors above each other, and stairs. A person's z alone says which of them it stands on. */
#pragma once

#include "sim/scenario/scenario.h"

typedef struct {
    thr_entry_t entry;
    double height;
    const thr_shape_t *area;
    thr_list_t obstacles; /* of const thr_shape_t * */
} thr_floor_t;

/** A flight between two floors or, without `to`, a level zone that is walked like stairs. */
typedef struct {
    thr_entry_t entry;
    const thr_shape_t *area;
    thr_vec_t up;     /* once sealed, a unit vector */
    int32_t from, to; /* floors, or -1; once sealed, `from` is the lower */

    /* Derived, for a flight. */
    thr_vec_t corners[4]; /* clockwise; the foot runs from 0 to 1, and the head from 2 to 3 */
    float low, high;      /* heights; a zone has its floor's */
} thr_stair_t;

/** The section `stairs`. */
typedef struct {
    thr_list_t list;   /* of thr_stair_t */
    thr_walls_t rims;  /* the edges at which people step on and off, as fences */
    thr_walls_t boxes; /* per stair, the diagonal of its bounds */
} thr_stairs_t;

/** Of thr_floor_t; empty if the scenario has one plane. */
thr_list_t thr_floors(const thr_scenario_t *scenario);
/** Of thr_stair_t. */
thr_list_t thr_stairs(const thr_scenario_t *scenario);

/** The position of the floor of that name, or for NULL of the first; -1 if there is none. */
int32_t thr_floor_find(thr_list_t floors, const char *name);
/** That floor, or NULL with advice. */
const thr_floor_t *thr_floor_named(thr_list_t floors, const char *name, thr_where_t where,
                                   thr_error_t *error);

/** Whether a body of that radius stands on the floor, clear of its walls and flights. */
bool thr_floor_has_room(const thr_scenario_t *scenario, int32_t floor, thr_vec_t p, double radius);

/** Both lists, looked up once for many queries. */
typedef struct {
    thr_list_t floors;
    const thr_stairs_t *stairs; /* or NULL */
    thr_indices_t found;        /* scratch; free its items */
} thr_levels_t;

thr_levels_t thr_levels(const thr_scenario_t *scenario);
/** The same, owned by the world. */
thr_levels_t *thr_world_levels(thr_world_t *world);

/** The stair on which somebody at about the height `z` stands, or NULL. */
const thr_stair_t *thr_stair_at(thr_levels_t *levels, thr_vec_t p, float z);
/** The height of the stair or floor on which somebody at about the height `z` stands. */
float thr_ground_height(thr_levels_t *levels, thr_vec_t p, float z);

typedef THR_ARRAY(float) thr_heights_t;

/** Sets `heights` to those of all floors and flights on which one can stand at `p`. */
void thr_ground_heights(thr_levels_t *levels, thr_vec_t p, thr_heights_t *heights);

/** A plain wall that acts on that floor alone (-1 for the first), or without floors everywhere. */
thr_wall_style_t thr_floor_style(thr_list_t floors, int32_t floor);

/* ---- Among floors.c, floor_walls.c and stairs.c ---- */

/** Checks the stairs and derives their shape. */
bool thr_stairs_derive(thr_stairs_t *stairs, thr_scenario_t *scenario, thr_error_t *error);
bool thr_flight_holds(const thr_stair_t *flight, thr_vec_t p);
float thr_flight_height(const thr_stair_t *flight, thr_vec_t p);
/** Whether the flight starts at, ends at or passes that height. */
static inline bool thr_flight_reaches(const thr_stair_t *flight, double height)
{
    return flight->to >= 0 && (float)height >= flight->low && (float)height <= flight->high;
}
/** Inside its area, and outside its obstacles. */
bool thr_floor_holds(const thr_floor_t *floor, thr_vec_t p);
/** Adds the walls of all floors and flights. */
void thr_floors_add_walls(thr_scenario_t *scenario);
