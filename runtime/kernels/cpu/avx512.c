/* The kernels for AVX-512. */
#include "runtime/kernels/kernels.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET __attribute__((target("avx512f,avx512dq,avx2,fma")))
#define KERNEL_TABLE TYPED(avx512_kernels)
#define VECTOR_BYTES 64
#define REGISTER_COLUMNS 8
#define HAS_MASK_REGISTERS 1
#include "runtime/kernels/cpu/vector.inc"

#if SCALAR_SINGLE
#define OPERATION(name) _mm512_##name##_ps
#define SWAP_PAIRS 0xb1
typedef __mmask16 part;
#else
#define OPERATION(name) _mm512_##name##_pd
#define SWAP_PAIRS 0x55
typedef __mmask8 part;
#endif

INLINE part first_reals(int count)
{
    return (part)((1U << count) - 1);
}

INLINE vector load_part(const scalar *from, part lanes)
{
    return OPERATION(maskz_loadu)(lanes, from);
}

INLINE void store_part(scalar *to, part lanes, vector value)
{
    OPERATION(mask_storeu)(to, lanes, value);
}

INLINE void store_past_cache(scalar *to, vector value)
{
    OPERATION(stream)((real *)to, value);
}

INLINE void finish_stores(void)
{
    _mm_sfence();
}

/* Spreads consecutive values over the given lanes. */
INLINE vector load_expanded(const scalar *from, part lanes)
{
    return OPERATION(maskz_expandloadu)(lanes, from);
}

INLINE vector fused(vector a, vector b, vector c)
{
    return OPERATION(fmadd)(a, b, c);
}

INLINE vector swap_pairs(vector a)
{
    return OPERATION(permute)(a, SWAP_PAIRS);
}

INLINE real lane_sum(vector a)
{
    return OPERATION(reduce_add)(a);
}

#include "runtime/kernels/cpu/table.inc"
#endif
