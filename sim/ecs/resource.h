/* State that belongs to no agent. A checkpoint holds the table's migrated columns and these. */
#pragma once

#include "base/memory.h"

typedef enum {
    THR_REPLICATED, /* the same bytes on every rank */
    THR_SUMMED,     /* int64_t values of which each rank holds a share; their wrapping sum counts */
} thr_sharing_t;

/** Its bytes hold no pointers. A replicated one may grow; a restore may then move its bytes, so
 *  keep the resource and not `bytes.items`. One that keeps its size is restored in place. */
typedef struct {
    const char *name;
    thr_sharing_t sharing;
    thr_bytes_t bytes;
} thr_resource_t;
