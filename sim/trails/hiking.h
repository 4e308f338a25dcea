/* People on trails: what one world keeps of them, shared by the files of this folder. */
#pragma once

#include "sim/trails/force_cache.h"
#include "sim/trails/signposts.h"
#include "sim/world/world.h"

typedef enum {
    THR_ADRIFT,   /* has yet to find the trails */
    THR_AT_NODE,  /* near `node`, and on no way from there yet */
    THR_HELD_UP,  /* at `spot`, until a way from `node` opens */
    THR_JOINING,  /* crosses the country to `segment` of `way` */
    THR_WALKING,  /* on `segment` of `way` */
    THR_QUEUING,  /* for the lift `next`, at the end of `way` if there is one */
    THR_RIDING,   /* on the lift `way` */
    THR_ARRIVING, /* crosses the country from the last node to the goal */
    THR_RESTING,  /* at `spot`, at least until step `since` */
} thr_walker_mode_t;

enum {
    THR_WALKER_STEERED = 1 << 0,   /* the planner `trail` is in charge */
    THR_WALKER_NEW_GOAL = 1 << 1,  /* and has not yet looked at the goal */
    THR_WALKER_ON_RECORD = 1 << 2, /* entering `way` was reported, and leaving it not yet */
    THR_WALKER_TAKES_LIFTS = 1 << 3,
};

/** Further values of `next`. */
enum { THR_AT_TARGET = -2, THR_UNDECIDED = -3 };

/** The column "walker". */
typedef struct {
    int32_t way, segment;
    int32_t next;   /* the way after this one */
    int32_t node;   /* see the modes */
    int32_t goal;   /* that it was last steered to */
    int32_t target; /* that goal's node */
    int32_t cursor; /* the next item of its itinerary, or -1 to follow the signposts */
    int16_t place;  /* in the queue, from 0 */
    uint8_t mode, flags;
    float lane;    /* from 0, next to the middle, to 1, at the right edge */
    float held_up; /* s for which it has been; negative while it overtakes */
    int64_t since; /* the step in which it entered the way or the queue; see also the modes */
    thr_vec_t spot;
} thr_walker_t;

/** The scratch column "footing": what a walker needs of its segment in every step, in one cache
 * line. */
typedef struct {
    thr_vec_t end; /* of the segment, in the direction of walking */
    float forward_x, forward_y;
    float later; /* from there to the end of the link */
    float half_width;
    float calm;          /* no cached force acts this near to the middle */
    float lane;          /* the offset to the left that the walker likes */
    float fitness, pace; /* the share of its speed that one so fit makes here */
    float z, grade;      /* at `end` */
    float corner;        /* per metre of offset, how far before `end` the inner corner may lie */
    int32_t key;
} thr_footing_t;

/** Itineraries lie end to end in one replicated list: a leg's ways, then an item for its goal. */
typedef struct {
    int32_t way; /* THR_NO_WAY in a goal's item */
    int32_t goal;
    float stay; /* s */
    int32_t is_last;
} thr_itinerary_item_t;

typedef struct {
    double next_seat; /* s: when the next one may board */
    int64_t length;   /* of the queue at the last boarding */
} thr_station_t;

typedef struct {
    thr_network_t network;
    thr_signposts_t signposts;
    thr_force_cache_t forces;

    thr_walker_t *walkers;
    thr_footing_t *footings;
    float *fitness, *takes_lifts;

    /* Resources. */
    uint8_t *verdicts;       /* per link: what commands have made of it */
    thr_station_t *stations; /* per way of a lift */
    int64_t *passages;       /* summed, per way: how many have entered it */
    thr_resource_t *itineraries, *departures;

    /* These follow from the step and the verdicts; see thr_hiking_refresh(). */
    uint8_t *shut; /* per link */
    int32_t shut_count;
    const thr_weather_t *weather;
    double next_change;
} thr_hiking_t;

/** Builds the network and adds the systems, unless that is done. For elements, as they attach. */
bool thr_hiking_attach(thr_world_t *world, const thr_element_t *element, thr_error_t *error);

/** NULL if the scenario has no trails. */
thr_hiking_t *thr_hiking_of(thr_world_t *world);

/** Brings `shut` and `weather` up to date. Every step starts with it. */
void thr_hiking_refresh(thr_hiking_t *hiking, const thr_world_t *world);

/** Opens or closes all links of that name, whatever their hours. All ranks must call it alike.
 *  Returns how many there are. */
int32_t thr_trail_set_open(thr_hiking_t *hiking, const char *name, bool open);

static inline thr_station_t *thr_station(const thr_hiking_t *hiking, int32_t way)
{
    return &hiking->stations[way - 2 * hiking->network.first_lift];
}

/* ---- Between the files of this folder ---- */

bool thr_conditions_attach(thr_hiking_t *hiking, thr_world_t *world, thr_error_t *error);
void thr_lifts_attach(thr_hiking_t *hiking, thr_world_t *world);
void thr_hikes_attach(thr_hiking_t *hiking, thr_world_t *world);

/** Puts a rider where the lift has got to, or sets it down at the end. */
void thr_lift_carry(thr_hiking_t *hiking, thr_world_t *world, thr_row_t row);
