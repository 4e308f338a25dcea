/* The lines and areas of the section `measure`, in the bus's geometry. */
#include "run/bus.h"
#include "sim/measure/measure.h"
#include "sim/site/floors.h"

static void describe(void *self, thr_world_t *world, Throng__Geometry *geometry, thr_arena_t *arena)
{
    (void)self;
    const thr_element_t *section = thr_scenario_element(world->scenario, "section", "measure");
    if (!section)
        return;
    thr_list_t entries = ((const thr_measure_t *)section->config)->entries;
    thr_list_t floors = thr_floors(world->scenario);
    geometry->measures = thr_arena_alloc(arena, (size_t)entries.count, sizeof(Throng__Feature *));
    for (int32_t i = 0; i < entries.count; i++) {
        const thr_gauge_config_t *gauge = &THR_ITEM(entries, thr_gauge_config_t, i);
        Throng__Feature *shown =
            thr_bus_feature(arena, gauge->entry.name, gauge->line ? gauge->line : gauge->area);
        int32_t floor = thr_floor_find(floors, gauge->floor);
        shown->z = floor < 0 ? 0 : THR_ITEM(floors, thr_floor_t, floor).height;
        geometry->measures[geometry->n_measures++] = shown;
    }
}

static bool configure(void *self, thr_run_t *run, thr_error_t *error)
{
    (void)self, (void)error;
    thr_bus_extend(run, (thr_bus_extension_t){.describe = describe});
    return true;
}

const thr_attachment_t thr_attachment_bus_measures = {"bus_measures", .configure = configure};
