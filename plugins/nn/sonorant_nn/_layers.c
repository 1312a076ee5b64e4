/* Dense and convolution layers, and noise. layers.py gives the shapes. */
#include "native.h"

enum { LANES = 8 };
typedef float Vector __attribute__((vector_size(LANES * sizeof(float)), aligned(4), may_alias));

/* A dense layer keeps a block of sums in registers while the rows of its weights pass. */
enum { VECTORS = 8, BLOCK = LANES * VECTORS };

/* So many rows are taken through one block of weights before the next, which keeps it in cache. */
enum { ROWS = 256 };

/* Lists the places that are not zero. A mask of 32 at a time vectorises, and saves branches. */
INLINE i64 find_active(i64 size, const float *values, int32_t *restrict active)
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
KERNEL dense(i64 rows, i64 inputs, i64 blocks, const float *values, const float *weights,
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
            const Vector *block = (const Vector *)(weights + b * (inputs + 1) * BLOCK);
            for (i64 n = 0; n < count; n++) {
                const float *x = values + (first + n) * inputs;
                Vector sums[VECTORS], *target = (Vector *)(out + ((first + n) * blocks + b) * BLOCK);
                for (int j = 0; j < VECTORS; j++) sums[j] = block[inputs * VECTORS + j];
                for (i64 k = ends[n]; k < ends[n + 1]; k++) {
                    const Vector *row = block + active[k] * VECTORS;
                    for (int j = 0; j < VECTORS; j++) sums[j] += x[active[k]] * row[j];
                }
                for (int j = 0; j < VECTORS; j++) target[j] = sums[j];
            }
        }
    }
    free(active);
    return 0;
}

/* A convolution keeps a tile of sums in registers while the inputs pass. */
enum { TILE_ROWS = 6, TILE_VECTORS = 2, TILE_FRAMES = TILE_VECTORS * LANES };

/* `weights` is (tiles, taps · inputs + 1, TILE_ROWS), with the bias last. Frames are whole tiles. */
KERNEL convolve(i64 tiles, i64 inputs, i64 taps, i64 dilation, i64 frames, i64 length,
                const float *weights, const float *values, float *restrict out)
{
    for (i64 t = 0; t < frames; t += TILE_FRAMES) {
        const float *weight = weights;
        for (i64 tile = 0; tile < tiles; tile++, weight += TILE_ROWS) {
            Vector sums[TILE_ROWS][TILE_VECTORS] = {0};
            for (i64 tap = 0; tap < taps; tap++) {
                const float *row = values + t + tap * dilation;
                for (i64 i = 0; i < inputs; i++, row += length, weight += TILE_ROWS)
                    for (int r = 0; r < TILE_ROWS; r++)
                        for (int v = 0; v < TILE_VECTORS; v++)
                            sums[r][v] += weight[r] * ((const Vector *)row)[v];
            }
            for (int r = 0; r < TILE_ROWS; r++)
                for (int v = 0; v < TILE_VECTORS; v++)
                    ((Vector *)(out + (tile * TILE_ROWS + r) * frames + t))[v] = sums[r][v] + weight[r];
        }
    }
    return 0;
}

/* Each value is a hash of its place, so any stretch can be made without those before it. */
KERNEL noise(i64 key, i64 first, i64 count, float *out)
{
    for (i64 n = 0; n < count; n++) {
        uint32_t x = ((uint32_t)first + (uint32_t)n) * 0x9E3779B1u + (uint32_t)key;
        x = (x ^ x >> 16) * 0x85EBCA6Bu;
        x = (x ^ x >> 13) * 0xC2B2AE35u;
        out[n] = (float)(int32_t)(x ^ x >> 16) * (1.7320508f / 2147483648.0f);
    }
    return 0;
}
