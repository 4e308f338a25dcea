/* Ghosts: copies of the agents within reach of another rank's blocks. Blocks are at least two
 * reaches wide, so only the eight blocks round an agent's own can matter. */
#include <string.h>

#include "decomp/decomp_private.h"

/* How far a coordinate is from the block before its own, its own, and the one after. */
static void find_gaps(thr_fixed_t coordinate, int level, thr_fixed_t gaps[3])
{
    thr_fixed_t side = (thr_fixed_t)1 << (THR_FIXED_BITS + level);
    gaps[0] = coordinate & (side - 1);
    gaps[1] = 0;
    gaps[2] = side - gaps[0];
}

/* Returns the agent's zone. */
static uint8_t address_ghost(struct thr_decomp *self, const thr_world_t *world, thr_row_t row,
                             thr_fixed_t band)
{
    int level = self->partition.level;
    thr_block_t block = thr_partition_block(
        &self->partition, thr_block_at(level, world->agents.x[row], world->agents.y[row]));
    thr_fixed_t across[3];
    thr_fixed_t up[3];
    find_gaps(world->agents.x[row], level, across);
    find_gaps(world->agents.y[row], level, up);
    uint8_t zone = THR_ZONE_INTERIOR;
    for (int j = 0; j < 3; j++) {
        for (int i = 0; up[j] <= band && i < 3; i++) {
            if (across[i] > band || block.owners[j][i] == world->team->rank)
                continue;
            zone = THR_MAX(zone, THR_ZONE_BEHIND);
            if (THR_MAX(across[i], up[j]) > band / 2)
                continue;
            zone = THR_ZONE_BORDER;
            thr_parcel_t *parcel = &self->post.parcels[block.owners[j][i]];
            if (parcel->rows.count == 0 || parcel->rows.items[parcel->rows.count - 1] != row)
                THR_PUSH(parcel->rows, row);
        }
    }
    return zone;
}

static void begin(void *data, thr_world_t *world, float reach, uint8_t *zone)
{
    struct thr_decomp *self = data;
    thr_fixed_t band = thr_band_for(reach);
    uint8_t *end = self->near_edge + world->table.count;
    if (band > self->band)
        memset(self->near_edge, 1, (size_t)world->table.count);
    for (uint8_t *at = self->near_edge; (at = memchr(at, 1, (size_t)(end - at))); at++) {
        thr_row_t row = (thr_row_t)(at - self->near_edge);
        uint8_t own = address_ghost(self, world, row, band);
        zone[row] = THR_MAX(zone[row], own);
    }
    thr_post_send_to_peers(&self->post, &world->table, THR_GHOSTED);
}

static void end(void *data, thr_world_t *world)
{
    struct thr_decomp *self = data;
    thr_post_receive_from_peers(&self->post, &world->table, THR_GHOSTED);
}

void thr_ghosts_attach(thr_world_t *world)
{
    THR_PUSH(world->borders, (thr_border_t){begin, end, world->decomp});
}
