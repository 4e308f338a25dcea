/* What a run on trails tells the bus. All messages are allocated in the arena. */
#pragma once

#include "net/message.h"
#include "proto/mind.pb-c.h"
#include "sim/trails/hiking.h"

/** NULL if the scenario has neither terrain nor land cover. `network` may be NULL. */
Throng__Terrain *thr_describe_terrain(thr_arena_t *arena, const thr_scenario_t *scenario,
                                      const thr_network_t *network);
Throng__Trails *thr_describe_trails(thr_arena_t *arena, const thr_scenario_t *scenario,
                                    const thr_network_t *network);

/** The scenario must have the section `minds`. */
Throng__Brief *thr_describe_brief(thr_arena_t *arena, const thr_world_t *world, uint32_t day);

/** A square grid over the box, with at most about `most` samples and none closer than `finest`. */
thr_raster_t thr_grid_over(thr_box_t box, double most, double finest);
thr_box_t thr_land_cover_bounds(thr_list_t patches);
