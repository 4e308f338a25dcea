/* Counter-based random numbers: a draw is a function of (seed, purpose, id, step), so it does not
 * matter which rank makes it, or in which order. */
#pragma once

#include <stdint.h>

/** A short stream of draws. Make one where it is needed; never keep it. */
typedef struct {
    uint64_t key, id, counter;
} thr_random_t;

/** @param purpose  tells apart the users of one (id, step): thr_hash_text() of a name, or an
 *                  element's `purpose`
 *  @param step     below 2^44; a stream has 2^20 draws */
thr_random_t thr_random(uint64_t seed, uint64_t purpose, int64_t id, int64_t step);

uint64_t thr_random_bits(thr_random_t *random);
/** In [0, 1). */
double thr_random_uniform(thr_random_t *random);
/** Mean 0, deviation 1. */
double thr_random_normal(thr_random_t *random);
