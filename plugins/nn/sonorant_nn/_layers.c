/* Dense and convolution layers, and noise. layers.py gives the shapes. */
#include "lanes.h"

/* A dense layer keeps VECTORS sums for each of a GROUP of rows in registers. It must visit any input
 * that one of them needs, so a group pays only where the registers are wide. */
enum { BLOCK = 64, VECTORS = LANES == 16 ? 4 : 8, GROUP = LANES == 16 ? 4 : 1 };

/* So many groups are taken through one block of weights before the next, which keeps it in cache. */
enum { GROUPS = 256 / GROUP };

/* Lists the inputs that are not zero in any of the rows. A mask of 32 at a time vectorises. */
INLINE i64 find_active(i64 size, const float *const rows[GROUP], int32_t *restrict active)
{
    i64 count = 0;
    for (i64 at = 0; at < size; at += 32) {
        uint32_t mask = 0;
        for (int r = 0; r < GROUP; r++)
            if (at + 32 <= size) {
#pragma GCC unroll 1
                for (int i = 0; i < 32; i++) mask |= (uint32_t)(rows[r][at + i] != 0) << i;
            } else {
                for (int i = 0; at + i < size; i++) mask |= (uint32_t)(rows[r][at + i] != 0) << i;
            }
        for (; mask; mask &= mask - 1) active[count++] = (int32_t)at + __builtin_ctz(mask);
    }
    return count;
}

/* `weights` is (blocks, inputs + 1, BLOCK), with the bias last. `out` is (rows, outputs). A zero
 * adds nothing to a sum, so a row's result does not depend on the others in its group. */
KERNEL dense(i64 rows, i64 inputs, i64 outputs, const float *values, const float *weights,
             float *restrict out)
{
    i64 ends[GROUPS + 1] = {0};
    const float *x[GROUPS][GROUP];
    int32_t *active = malloc((size_t)(GROUPS * inputs + 1) * sizeof *active);
    if (!active) return NO_MEMORY;
    for (i64 first = 0; first < rows; first += GROUPS * GROUP) {
        i64 groups = MIN(GROUPS, (rows - first + GROUP - 1) / GROUP);
        for (i64 g = 0; g < groups; g++) {
            /* The last row stands in for any past the end. */
            for (int r = 0; r < GROUP; r++) x[g][r] = values + MIN(first + g * GROUP + r, rows - 1) * inputs;
            ends[g + 1] = ends[g] + find_active(inputs, x[g], active + ends[g]);
        }
        for (i64 column = 0; column < outputs; column += VECTORS * LANES) {
            const float *block = weights + column / BLOCK * (inputs + 1) * BLOCK + column % BLOCK;
            const i64 width = MIN(VECTORS * LANES, outputs - column);
            for (i64 g = 0; g < groups; g++) {
                Floats sums[GROUP][VECTORS], kept[GROUP][VECTORS];
                UNROLLED for (int r = 0; r < GROUP; r++)
                    UNROLLED for (int j = 0; j < VECTORS; j++)
                        sums[r][j] = ((const Floats *)(block + inputs * BLOCK))[j];
                for (i64 k = ends[g]; k < ends[g + 1]; k++) {
                    const Floats *row = (const Floats *)(block + (i64)active[k] * BLOCK);
                    UNROLLED for (int r = 0; r < GROUP; r++)
                        UNROLLED for (int j = 0; j < VECTORS; j++) sums[r][j] += x[g][r][active[k]] * row[j];
                }
                UNROLLED for (int r = 0; r < GROUP; r++)
                    UNROLLED for (int j = 0; j < VECTORS; j++) kept[r][j] = sums[r][j];
                for (i64 r = 0, row = first + g * GROUP; r < GROUP && row < rows; r++, row++)
                    if (width == VECTORS * LANES) memcpy(out + row * outputs + column, kept[r], sizeof kept[r]);
                    else memcpy(out + row * outputs + column, kept[r], (size_t)width * sizeof(float));
            }
        }
    }
    free(active);
    return 0;
}

/* A convolution keeps the sums of TILE_ROWS outputs over some frames in registers. */
#if defined(__x86_64__) && !defined(__AVX512F__)
enum { TILE_ROWS = 6, MOST_VECTORS = 2 }; /* There are only 16 registers. */
#else
enum { TILE_ROWS = 6, MOST_VECTORS = 4 };
#endif

typedef struct {
    i64 outputs, inputs, taps, dilation, frames, length, adding;
    float least;
    const float *weights, *values;
    float *out;
} Layer;

/* Computes `vectors` · LANES frames from `t` on. `vectors` is a constant wherever this is inlined. */
INLINE void convolve_frames(const Layer *l, i64 t, const int vectors)
{
    const float *weight = l->weights;
    for (i64 first = 0; first < l->outputs; first += TILE_ROWS, weight += TILE_ROWS) {
        Floats sums[TILE_ROWS][MOST_VECTORS];
        UNROLLED for (int r = 0; r < TILE_ROWS; r++)
            UNROLLED for (int v = 0; v < vectors; v++) sums[r][v] = all(0);
        for (i64 tap = 0; tap < l->taps; tap++) {
            const float *row = l->values + t + tap * l->dilation;
            for (i64 i = 0; i < l->inputs; i++, row += l->length, weight += TILE_ROWS)
                UNROLLED for (int r = 0; r < TILE_ROWS; r++)
                    UNROLLED for (int v = 0; v < vectors; v++) sums[r][v] += weight[r] * ((const Floats *)row)[v];
        }
        UNROLLED for (int r = 0; r < TILE_ROWS; r++)
            UNROLLED for (int v = 0; v < vectors; v++)
                if (first + r < l->outputs) {
                    Floats *target = (Floats *)(l->out + (first + r) * l->frames + t) + v;
                    Floats y = at_least(sums[r][v] + weight[r], l->least);
                    if (l->adding) y += *target;
                    *target = y;
                }
    }
}

/* `weights` is (tiles, taps · inputs + 1, TILE_ROWS), with the bias last. `frames` is a multiple of
 * 16. No output is under `least`. With `adding`, they are added to `out`. */
KERNEL convolve(i64 outputs, i64 inputs, i64 taps, i64 dilation, i64 frames, i64 length, i64 adding,
                double least, const float *weights, const float *values, float *out)
{
    const Layer layer = {outputs, inputs, taps, dilation, frames, length, adding, (float)least, weights, values, out};
    i64 t = 0;
    for (; t + MOST_VECTORS * LANES <= frames; t += MOST_VECTORS * LANES) convolve_frames(&layer, t, MOST_VECTORS);
#if REGISTER_FLOATS == 16
    if (frames - t == 3 * LANES) convolve_frames(&layer, t, 3);
    if (frames - t == 2 * LANES) convolve_frames(&layer, t, 2);
    if (frames - t == LANES) convolve_frames(&layer, t, 1);
#endif
    return 0;
}

/* Gives the first `count` columns of `values` (rows, frames) zero mean and unit variance. They go
 * into `out` (rows, length) from the column `offset` on, and the rest of it is zero. */
KERNEL normalise(i64 rows, i64 frames, i64 count, i64 offset, i64 length, double epsilon,
                 const float *values, float *restrict out)
{
    Floats *means = calloc((size_t)(2 * frames + 1), sizeof(float)), *scales = means + frames / LANES;
    if (!means) return NO_MEMORY;
    const Floats *row = (const Floats *)values;
    const i64 vectors = frames / LANES;
    for (i64 r = 0; r < rows; r++)
        for (i64 v = 0; v < vectors; v++) means[v] += row[r * vectors + v];
    for (i64 v = 0; v < vectors; v++) means[v] /= (float)rows;
    for (i64 r = 0; r < rows; r++)
        for (i64 v = 0; v < vectors; v++) {
            Floats centred = row[r * vectors + v] - means[v];
            scales[v] += centred * centred;
        }
    for (i64 v = 0; v < vectors; v++) scales[v] = 1 / root(scales[v] / (float)rows + (float)epsilon);
    for (i64 r = 0; r < rows; r++, out += length) {
        for (i64 v = 0; v < vectors; v++) ((Floats *)(out + offset))[v] = (row[r * vectors + v] - means[v]) * scales[v];
        memset(out, 0, (size_t)offset * sizeof(float));
        memset(out + offset + count, 0, (size_t)(length - offset - count) * sizeof(float));
    }
    free(means);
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
