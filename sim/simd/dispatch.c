#include "sim/simd/dispatch.h"

#include <string.h>

const char *const thr_simd_names[THR_SIMD_COUNT] = {"scalar", "avx2", "avx512", "neon"};

bool thr_simd_available(thr_simd_t level)
{
#if defined(__x86_64__)
    if (level == THR_AVX2)
        return __builtin_cpu_supports("avx2");
    if (level == THR_AVX512)
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
               __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
#elif defined(__aarch64__)
    if (level == THR_NEON)
        return true;
#endif
    return level == THR_SCALAR;
}

thr_simd_t thr_simd_best(void)
{
    thr_simd_t level = THR_SIMD_COUNT - 1;
    while (!thr_simd_available(level))
        level--;
    return level;
}

bool thr_simd_parse(const char *name, thr_simd_t *level, thr_error_t *error)
{
    for (*level = THR_SCALAR; *level < THR_SIMD_COUNT; ++*level) {
        if (strcmp(name, thr_simd_names[*level]) != 0)
            continue;
        return thr_simd_available(*level) ||
               thr_misuse(error, "this CPU has no %s; use --simd %s, or leave the option out", name,
                          thr_simd_names[thr_simd_best()]);
    }
    return thr_misuse(error, "unknown SIMD level '%s'; use scalar, avx2, avx512 or neon", name);
}
