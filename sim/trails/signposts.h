/* The quickest way from every node to a target, for people without a plan of their own. */
#pragma once

#include "sim/trails/network.h"

typedef enum {
    THR_BY_ANY_LINK, /* open or not */
    THR_BY_OPEN_LINKS,
    THR_BY_OPEN_TRAILS,
} thr_means_t;

/** A cache: one byte per node, for each target and means that somebody has asked about. */
typedef struct {
    const thr_network_t *network;
    const uint8_t *shut; /* per link */
    thr_map_t known;
    THR_ARRAY(uint8_t *) trees;
} thr_signposts_t;

/** THR_NO_WAY at the target, and where it cannot be reached. */
int32_t thr_signpost(thr_signposts_t *signposts, int32_t node, int32_t target, thr_means_t means);

/** For the average hiker; infinite if the target cannot be reached. */
double thr_signposted_seconds(thr_signposts_t *signposts, int32_t node, int32_t target,
                              thr_means_t means);

/** Call it when `shut` has changed, and at the end. */
void thr_signposts_forget(thr_signposts_t *signposts);
