/* The network's layers, and its noise. layers.py gives the shapes. */
#include "native.h"
#include "lanes.h"

/* A tile of sums stays in registers while the inputs pass. */
enum { ROWS = 6, VECTORS = 2, COLUMNS = VECTORS * LANES };

/* `weights` is (tiles, taps · inputs + 1, ROWS), with the bias last. Frames are whole tiles. */
WIDE KERNEL convolve(i64 tiles, i64 inputs, i64 taps, i64 dilation, i64 frames, i64 length,
                     const float *weights, const float *values, float *restrict out)
{
    for (i64 t = 0; t < frames; t += COLUMNS) {
        const float *weight = weights;
        for (i64 tile = 0; tile < tiles; tile++, weight += ROWS) {
            Floats sums[ROWS][VECTORS] = {0};
            for (i64 tap = 0; tap < taps; tap++) {
                const float *row = values + t + tap * dilation;
                for (i64 i = 0; i < inputs; i++, row += length, weight += ROWS)
                    for (int r = 0; r < ROWS; r++)
                        for (int v = 0; v < VECTORS; v++)
                            sums[r][v] += weight[r] * ((const Floats *)row)[v];
            }
            for (int r = 0; r < ROWS; r++)
                for (int v = 0; v < VECTORS; v++)
                    ((Floats *)(out + (tile * ROWS + r) * frames + t))[v] = sums[r][v] + weight[r];
        }
    }
    return 0;
}

/* Each value is a hash of its place, so any stretch can be made without those before it. */
WIDE KERNEL noise(i64 key, i64 first, i64 count, float *out)
{
    for (i64 n = 0; n < count; n++) {
        uint32_t x = ((uint32_t)first + (uint32_t)n) * 0x9E3779B1u + (uint32_t)key;
        x = (x ^ x >> 16) * 0x85EBCA6Bu;
        x = (x ^ x >> 13) * 0xC2B2AE35u;
        out[n] = (float)(int32_t)(x ^ x >> 16) * (1.7320508f / 2147483648.0f);
    }
    return 0;
}

MODULE(_network)
