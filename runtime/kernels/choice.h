/* What the kernels ask of their callers, whatever the scalar type. */
#ifndef HICOND_KERNELS_CHOICE_H
#define HICOND_KERNELS_CHOICE_H

#include <stdbool.h>
#include <stdint.h>

enum instruction_set { SET_AVX512, SET_AVX2, SET_PORTABLE };

enum {
    STRIP = 8,
    UPDATE_TILE = 480, /* the most rows of a boundary tile */
    PACKED_ROWS = 288, /* the most rows that an update packs at a time */
};

static inline int64_t packing_scalars(int64_t depth)
{
    return (PACKED_ROWS + STRIP) * depth;
}

bool processor_has(enum instruction_set set);
enum instruction_set best_instruction_set(void);

#endif
