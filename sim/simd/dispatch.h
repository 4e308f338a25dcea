/* Choosing a kernel at run time.
 *
 * A file named *.simd.c is compiled once per instruction set, over sim/simd/vector.h:
 *
 *     thing.h        THR_KERNEL_DECLARE(void, thr_thing, (thr_world_t *world));
 *     thing.simd.c   void THR_KERNEL(thr_thing)(thr_world_t *world) { ... }
 *     thing.c        THR_KERNEL_FOR(world->simd, thr_thing)(world);
 */
#pragma once

#include "base/error.h"

typedef enum { THR_SCALAR, THR_AVX2, THR_AVX512, THR_NEON, THR_SIMD_COUNT } thr_simd_t;

extern const char *const thr_simd_names[THR_SIMD_COUNT];

bool thr_simd_available(thr_simd_t level);
thr_simd_t thr_simd_best(void);
/** Refuses an unknown name, and a level that this CPU lacks. */
bool thr_simd_parse(const char *name, thr_simd_t *level, thr_error_t *error);

/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define THR_KERNEL_DECLARE(result, name, parameters)                                               \
    result name##_scalar parameters, name##_avx2 parameters, name##_avx512 parameters,             \
        name##_neon parameters
/* NOLINTEND(bugprone-macro-parentheses) */

#if defined(__x86_64__)
#define THR_KERNEL_FOR(level, name)                                                                \
    ((level) == THR_AVX512 ? name##_avx512 : (level) == THR_AVX2 ? name##_avx2 : name##_scalar)
#elif defined(__aarch64__)
#define THR_KERNEL_FOR(level, name) ((level) == THR_NEON ? name##_neon : name##_scalar)
#else
#define THR_KERNEL_FOR(level, name) ((void)(level), name##_scalar)
#endif
