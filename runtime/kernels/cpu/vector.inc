/* The vector type, for the TARGET and VECTOR_BYTES of the including file. */

#define KERNEL TARGET static
/* UNROLLED is a loop whose count is a constant once inlined, so that its arrays live in registers.
 * With a check on every access, the unrolled code would take many minutes to compile. */
/* NOLINTBEGIN(bugprone-macro-parentheses): the loop's variable is declared here */
#if defined(__OPTIMIZE__) && !defined(__SANITIZE_ADDRESS__)
#define INLINE TARGET static inline __attribute__((always_inline, unused))
#define UNROLLED(i, count) _Pragma("GCC unroll 16") for (int i = 0; i < (count); i++)
#else
#define INLINE TARGET static __attribute__((unused))
#define UNROLLED(i, count) for (int i = 0; i < (count); i++)
#endif
/* NOLINTEND(bugprone-macro-parentheses) */

typedef real vector __attribute__((vector_size(VECTOR_BYTES)));
#if SCALAR_SINGLE
typedef int32_t bits __attribute__((vector_size(VECTOR_BYTES)));
#else
typedef int64_t bits __attribute__((vector_size(VECTOR_BYTES)));
#endif
typedef real unaligned_vector
    __attribute__((vector_size(VECTOR_BYTES), aligned(sizeof(real)), may_alias));

enum {
    PARTS = SCALAR_COMPLEX ? 2 : 1,
    REALS = VECTOR_BYTES / sizeof(real),
    LANES = REALS / PARTS, /* scalars in a vector */
    CACHE_LINE = 64
};

INLINE int smaller(int a, int b)
{
    return a < b ? a : b;
}

INLINE vector load(const scalar *from)
{
    return *(const unaligned_vector *)from;
}

INLINE void store(scalar *to, vector value)
{
    *(unaligned_vector *)to = value;
}

INLINE vector splat(real value)
{
    return value - (vector){0};
}

/* `even` in the lanes of real parts, `odd` in those of imaginary parts. */
INLINE vector alternate(real even, real odd)
{
    vector result = {0};
    UNROLLED (i, REALS)
        result[i] = i % 2 ? odd : even;
    return result;
}

/* For prefetching: it need not lie in any array. */
INLINE const void *address_beyond(const void *from, ptrdiff_t bytes)
{
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): pointer arithmetic may not leave the array */
    return (const void *)((uintptr_t)from + (uintptr_t)bytes);
}

INLINE void prefetch(const void *from, ptrdiff_t bytes)
{
    __builtin_prefetch(address_beyond(from, bytes), 0, 2);
}
