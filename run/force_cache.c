/* --cache and --cache-memory: where the forces on trails are kept, and how many. */
#include "io/terrain/folder_store.h"
#include "run/run.h"
#include "sim/trails/hiking.h"

typedef struct {

    thr_force_cache_t *cache; /* once the run has begun */
} caching_t;

static bool begin(void *self, thr_run_t *run, thr_error_t *error)
{
    caching_t *caching = self;
    thr_hiking_t *hiking = thr_hiking_of(run->world);
    if (!hiking)
        return true;
    caching->cache = &hiking->forces;
    caching->cache->cap =
        (size_t)(thr_given_or(run->options.cache_memory, THR_USUAL_CACHE_MB) * (1 << 20));
    const char *folder = run->options.cache;
    return !folder || thr_folder_store_open(&caching->cache->store, folder, error);
}

static bool finish(void *self, thr_run_t *run, thr_error_t *error)
{
    caching_t *caching = self;
    if (!caching->cache || error->status != THR_OK)
        return true;
    thr_force_cache_flush(caching->cache);
    thr_cache_counts_t all = caching->cache->counts;
    run->team->team.sum(&run->team->team, (int64_t *)&all, sizeof all / sizeof(int64_t));
    json_object_set_new(
        run->summary, "force_cache",
        json_pack("{sI sI sI sI sI sf}", "tiles_computed", (json_int_t)all.tiles_computed,
                  "blocks_loaded", (json_int_t)all.blocks_loaded, "blocks_saved",
                  (json_int_t)all.blocks_saved, "blocks_dropped", (json_int_t)all.blocks_dropped,
                  "blocks_damaged", (json_int_t)all.blocks_damaged, "peak_mb",
                  (double)all.peak_bytes / (1 << 20)));
    return true;
}

const thr_attachment_t thr_attachment_force_cache = {"force_cache", 300, sizeof(caching_t),
                                                     .begin = begin, .close = finish};
