/* sim/simd/vector.h in plain C, one lane wide. */
#pragma once

#define THR_KERNEL(name) name##_scalar
enum { THR_LANES = 1, THR_WINDOW = 1 };

typedef float vf;
typedef int32_t vi;
typedef int vm;

THR_INLINE vf vf_all(float a)
{
    return a;
}

THR_INLINE vi vi_all(int32_t a)
{
    return a;
}

THR_INLINE vi vi_lane(void)
{
    return 0;
}

THR_INLINE vf vf_sqrt(vf a)
{
    return sqrtf(a);
}

THR_INLINE vf vf_min(vf a, vf b)
{
    return a < b ? a : b;
}

THR_INLINE vf vf_max(vf a, vf b)
{
    return a > b ? a : b;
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
    return !mask;
}

THR_INLINE unsigned vm_bits(vm mask)
{
    return (unsigned)mask;
}

THR_INLINE vi vi_select(vm mask, vi a, vi b)
{
    return mask ? a : b;
}

THR_INLINE vi vi_add(vi a, vi b)
{
    return (vi)((uint32_t)a + (uint32_t)b);
}

THR_INLINE vi vi_sub(vi a, vi b)
{
    return (vi)((uint32_t)a - (uint32_t)b);
}

THR_INLINE vi vi_mul(vi a, vi b)
{
    return (vi)((uint32_t)a * (uint32_t)b);
}

THR_INLINE vi vi_min(vi a, vi b)
{
    return a < b ? a : b;
}

THR_INLINE vi vi_max(vi a, vi b)
{
    return a > b ? a : b;
}

THR_INLINE int32_t vi_largest(vi a)
{
    return a;
}

THR_INLINE vi vf_round(vf a)
{
    return (vi)lrintf(a);
}

THR_INLINE vf vi_to_float(vi a)
{
    return (float)a;
}

THR_INLINE vi vi_gather(const void *array, vi index)
{
    vi found;
    memcpy(&found, (const int32_t *)array + index, sizeof found);
    return found;
}

THR_INLINE vi vi_gather_bytes(const uint8_t *array, vi index)
{
    return array[index];
}

THR_INLINE vi vi_window(const void *array, vi index)
{
    return vi_gather(array, index);
}

THR_INLINE void vi_scatter(void *array, vi index, vi value, vm mask)
{
    if (mask)
        memcpy((int32_t *)array + index, &value, sizeof value);
}
