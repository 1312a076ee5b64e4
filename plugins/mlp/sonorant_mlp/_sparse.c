/* An affine layer that skips the zeros among its inputs. sparse.py gives the shapes. */
#include "native.h"

/* A block of sums stays in registers while the rows of its weights pass. */
enum { LANES = 8, VECTORS = 8, BLOCK = LANES * VECTORS };
typedef float Vector __attribute__((vector_size(LANES * sizeof(float)), aligned(4), may_alias));

/* So many rows are taken through one block of weights before the next, which keeps it in cache. */
enum { ROWS = 256 };

/* Lists the places that are not zero. A mask of 32 at a time vectorises, and saves branches. */
static inline __attribute__((always_inline)) i64 find_active(i64 size, const float *values,
                                                             int32_t *restrict active)
{
    i64 count = 0, at = 0;
    for (; at + 32 <= size; at += 32) {
        uint32_t mask = 0;
#pragma GCC unroll 1
        for (int i = 0; i < 32; i++) mask |= (uint32_t)(values[at + i] != 0) << i;
        for (; mask; mask &= mask - 1) active[count++] = (int32_t)at + __builtin_ctz(mask);
    }
    for (; at < size; at++)
        if (values[at] != 0) active[count++] = (int32_t)at;
    return count;
}

/* `weights` is (blocks, inputs + 1, BLOCK), with the bias last. `out` is (rows, blocks · BLOCK). */
WIDE KERNEL affine(i64 rows, i64 inputs, i64 blocks, const float *values, const float *weights,
                   float *restrict out)
{
    i64 ends[ROWS + 1] = {0};
    int32_t *active = malloc((size_t)(ROWS * inputs + 1) * sizeof *active);
    if (!active) return NO_MEMORY;
    for (i64 first = 0; first < rows; first += ROWS) {
        i64 count = MIN(ROWS, rows - first);
        for (i64 n = 0; n < count; n++)
            ends[n + 1] = ends[n] + find_active(inputs, values + (first + n) * inputs, active + ends[n]);
        for (i64 b = 0; b < blocks; b++) {
            const Vector *own = (const Vector *)(weights + b * (inputs + 1) * BLOCK);
            for (i64 n = 0; n < count; n++) {
                const float *x = values + (first + n) * inputs;
                Vector sums[VECTORS], *target = (Vector *)(out + ((first + n) * blocks + b) * BLOCK);
                for (int j = 0; j < VECTORS; j++) sums[j] = own[inputs * VECTORS + j];
                for (i64 k = ends[n]; k < ends[n + 1]; k++) {
                    const Vector *row = own + active[k] * VECTORS;
                    for (int j = 0; j < VECTORS; j++) sums[j] += x[active[k]] * row[j];
                }
                for (int j = 0; j < VECTORS; j++) target[j] = sums[j];
            }
        }
    }
    free(active);
    return 0;
}

MODULE(_sparse)
