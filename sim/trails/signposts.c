#include "sim/trails/signposts.h"

#include <string.h>

#include "base/heap.h"

enum { NO_EXIT = UINT8_MAX };

static bool may_use(const thr_signposts_t *signposts, int32_t way, thr_means_t means)
{
    const thr_link_t *link = thr_way_link(signposts->network, way);
    if (link->one_way && way & 1)
        return false;
    return means == THR_BY_ANY_LINK ||
           (!signposts->shut[way >> 1] && !(link->lift && means == THR_BY_OPEN_TRAILS));
}

static uint8_t exit_number(const thr_network_t *network, int32_t way)
{
    const int32_t *exits = network->exits + network->first_exit[thr_way_start(network, way)];
    uint8_t number = 0;
    while (exits[number] != way)
        number++;
    return number;
}

/** Dijkstra's search, backwards from the target. */
static uint8_t *grow_tree(const thr_signposts_t *signposts, int32_t target, thr_means_t means)
{
    const thr_network_t *network = signposts->network;
    uint8_t *tree = memset(thr_alloc(network->nodes.count, 1), NO_EXIT, network->nodes.count);
    double *seconds = thr_alloc(network->nodes.count, sizeof(double));
    for (size_t node = 0; node < network->nodes.count; node++)
        seconds[node] = INFINITY;
    seconds[target] = 0;
    thr_heap_t heap = {0};
    thr_heap_push(&heap, 0, target);
    while (heap.count) {
        thr_heap_item_t top = thr_heap_pop(&heap);
        if (top.cost > seconds[top.index])
            continue;
        for (int32_t i = network->first_exit[top.index]; i < network->first_exit[top.index + 1];
             i++) {
            int32_t way = network->exits[i] ^ 1, from = thr_way_start(network, way);
            double cost = top.cost + thr_way_seconds(network, way);
            if (cost < seconds[from] && may_use(signposts, way, means)) {
                seconds[from] = cost;
                tree[from] = exit_number(network, way);
                thr_heap_push(&heap, cost, from);
            }
        }
    }
    free(heap.items);
    free(seconds);
    return tree;
}

static const uint8_t *tree_for(thr_signposts_t *signposts, int32_t target, thr_means_t means)
{
    uint64_t *known = thr_map_put(&signposts->known, thr_cell_key(target, means));
    if (!*known) {
        THR_PUSH(signposts->trees, grow_tree(signposts, target, means));
        *known = signposts->trees.count;
    }
    return signposts->trees.items[*known - 1];
}

static int32_t read_sign(const thr_network_t *network, const uint8_t *tree, int32_t node)
{
    return tree[node] == NO_EXIT ? THR_NO_WAY
                                 : network->exits[network->first_exit[node] + tree[node]];
}

int32_t thr_signpost(thr_signposts_t *signposts, int32_t node, int32_t target, thr_means_t means)
{
    return read_sign(signposts->network, tree_for(signposts, target, means), node);
}

double thr_signposted_seconds(thr_signposts_t *signposts, int32_t node, int32_t target,
                              thr_means_t means)
{
    const uint8_t *tree = tree_for(signposts, target, means);
    double seconds = 0;
    while (node != target) {
        int32_t way = read_sign(signposts->network, tree, node);
        if (way == THR_NO_WAY)
            return INFINITY;
        seconds += thr_way_seconds(signposts->network, way);
        node = thr_way_end(signposts->network, way);
    }
    return seconds;
}

void thr_signposts_forget(thr_signposts_t *signposts)
{
    for (size_t i = 0; i < signposts->trees.count; i++)
        free(signposts->trees.items[i]);
    free(signposts->trees.items);
    thr_map_free(&signposts->known);
    *signposts = (thr_signposts_t){signposts->network, signposts->shut};
}
