/* An affine layer that skips the zeros among its inputs. sparse.py gives the shapes. */
#include "native.h"

/* A block of sums stays in registers while the rows of the weights pass. */
enum { LANES = 8, VECTORS = 8, BLOCK = LANES * VECTORS };
typedef float Vector __attribute__((vector_size(LANES * sizeof(float)), aligned(4), may_alias));

/* Lists the places that are not zero. A mask of 32 at a time vectorises, and saves branches. */
static inline __attribute__((always_inline)) i64 find_active(i64 size, const float *values,
                                                             i64 *restrict active)
{
    i64 count = 0, at = 0;
    for (; at + 32 <= size; at += 32) {
        uint32_t mask = 0;
#pragma GCC unroll 1
        for (int i = 0; i < 32; i++) mask |= (uint32_t)(values[at + i] != 0) << i;
        for (; mask; mask &= mask - 1) active[count++] = at + __builtin_ctz(mask);
    }
    for (; at < size; at++)
        if (values[at] != 0) active[count++] = at;
    return count;
}

WIDE KERNEL affine(i64 rows, i64 inputs, i64 outputs, const float *values, const float *weights,
                   float *restrict out)
{
    i64 *active = malloc((size_t)(inputs + 1) * sizeof *active);
    if (!active) return NO_MEMORY;
    const float *bias = weights + inputs * outputs;
    for (i64 n = 0; n < rows; n++, values += inputs, out += outputs) {
        i64 count = find_active(inputs, values, active);
        if (outputs < BLOCK) {
            memcpy(out, bias, (size_t)outputs * sizeof *out);
            for (i64 k = 0; k < count; k++)
                for (i64 j = 0; j < outputs; j++)
                    out[j] += values[active[k]] * weights[active[k] * outputs + j];
            continue;
        }
        for (i64 next = 0; next < outputs; next += BLOCK) {
            /* The last block overlaps the one before, so that every block is whole. */
            i64 at = MIN(next, outputs - BLOCK);
            Vector sums[VECTORS];
            for (int j = 0; j < VECTORS; j++) sums[j] = ((const Vector *)(bias + at))[j];
            for (i64 k = 0; k < count; k++) {
                const Vector *row = (const Vector *)(weights + active[k] * outputs + at);
                for (int j = 0; j < VECTORS; j++) sums[j] += values[active[k]] * row[j];
            }
            for (int j = 0; j < VECTORS; j++) ((Vector *)(out + at))[j] = sums[j];
        }
    }
    free(active);
    return 0;
}

MODULE(_sparse)
