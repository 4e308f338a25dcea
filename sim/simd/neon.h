/* sim/simd/vector.h in NEON on AArch64. */
#pragma once

#include <arm_neon.h>

#define THR_KERNEL(name) name##_neon
enum { THR_LANES = 4, THR_WINDOW = 16 };

typedef float32x4_t vf;
typedef int32x4_t vi;
typedef int32x4_t vm;

THR_INLINE vf vf_all(float a)
{
    return vdupq_n_f32(a);
}

THR_INLINE vi vi_all(int32_t a)
{
    return vdupq_n_s32(a);
}

THR_INLINE vi vi_lane(void)
{
    return (vi){0, 1, 2, 3};
}

THR_INLINE vf vf_sqrt(vf a)
{
    return vsqrtq_f32(a);
}

THR_INLINE vf vf_min(vf a, vf b)
{
    /* vminq_f32 treats signed zeros and NaN unlike the other instruction sets. */
    return vbslq_f32(vcltq_f32(a, b), a, b);
}

THR_INLINE vf vf_max(vf a, vf b)
{
    return vbslq_f32(vcgtq_f32(a, b), a, b);
}

THR_INLINE vm vf_less(vf a, vf b)
{
    return a < b;
}

THR_INLINE vm vf_at_most(vf a, vf b)
{
    return a <= b;
}

THR_INLINE vm vf_equal(vf a, vf b)
{
    return a == b;
}

THR_INLINE vm vi_less(vi a, vi b)
{
    return a < b;
}

THR_INLINE vm vi_equal(vi a, vi b)
{
    return a == b;
}

THR_INLINE vm vm_not(vm mask)
{
    return ~mask;
}

THR_INLINE unsigned vm_bits(vm mask)
{
    return (unsigned)vaddvq_s32(mask & (vi){1, 2, 4, 8});
}

THR_INLINE vi vi_select(vm mask, vi a, vi b)
{
    return vbslq_s32((uint32x4_t)mask, a, b);
}

THR_INLINE vi vi_add(vi a, vi b)
{
    return (vi)((uint32x4_t)a + (uint32x4_t)b);
}

THR_INLINE vi vi_sub(vi a, vi b)
{
    return (vi)((uint32x4_t)a - (uint32x4_t)b);
}

THR_INLINE vi vi_mul(vi a, vi b)
{
    return (vi)((uint32x4_t)a * (uint32x4_t)b);
}

THR_INLINE vi vi_min(vi a, vi b)
{
    return vminq_s32(a, b);
}

THR_INLINE vi vi_max(vi a, vi b)
{
    return vmaxq_s32(a, b);
}

THR_INLINE int32_t vi_largest(vi a)
{
    return vmaxvq_s32(a);
}

THR_INLINE vi vf_round(vf a)
{
    return vcvtnq_s32_f32(a);
}

THR_INLINE vf vi_to_float(vi a)
{
    return vcvtq_f32_s32(a);
}

THR_INLINE vi vi_gather(const void *array, vi index)
{
    int32_t found[THR_LANES];
    for (int lane = 0; lane < THR_LANES; lane++)
        memcpy(&found[lane], (const int32_t *)array + index[lane], sizeof(int32_t));
    return vld1q_s32(found);
}

THR_INLINE vi vi_gather_bytes(const uint8_t *array, vi index)
{
    return (vi){array[index[0]], array[index[1]], array[index[2]], array[index[3]]};
}

THR_INLINE vi vi_window(const void *array, vi index)
{
    vi bytes = vi_add(vi_mul(index, vi_all(0x04040404)), vi_all(0x03020100));
    return (vi)vqtbl4q_u8(vld1q_u8_x4(array), (uint8x16_t)bytes);
}

THR_INLINE void vi_scatter(void *array, vi index, vi value, vm mask)
{
    for (int lane = 0; lane < THR_LANES; lane++)
        if (mask[lane])
            memcpy((int32_t *)array + index[lane], &(int32_t){value[lane]}, sizeof(int32_t));
}
