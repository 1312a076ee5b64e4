/* The rows of spaces.py: [1, m, m o, m o^2], for the windows' values o and their masks m. */
#include "native.h"

#define LOG_TWO_PI 1.8378770664093453
/* A smaller occupancy is what rounding left of none. */
#define LEAST_OCCUPANCY 1e-13
#define LANES 4

/* `taps` holds the windows end to end. A mask is set only where its whole window has values. */
KERNEL rows(i64 frames, i64 dims, i64 windows, const double *statics, const i64 *widths,
            const double *taps, const uint8_t *masks, double *out)
{
    for (i64 t = 0; t < frames; t++, out += 1 + windows * (1 + 2 * dims)) {
        const double *tap = taps;
        out[0] = 1;
        for (i64 w = 0; w < windows; tap += widths[w++]) {
            double *restrict value = out + 1 + windows + w * dims;
            double *restrict square = value + windows * dims;
            out[1 + w] = masks[t * windows + w];
            for (i64 d = 0; d < dims; d++) value[d] = 0;
            for (i64 lag = 0; masks[t * windows + w] && lag < widths[w]; lag++) {
                const double *frame = statics + (t + lag - widths[w] / 2) * dims;
                for (i64 d = 0; d < dims; d++) value[d] += tap[lag] * frame[d];
            }
            for (i64 d = 0; d < dims; d++) square[d] = value[d] * value[d];
        }
    }
    return 0;
}

/* sums += occupancy rows */
KERNEL accumulate(i64 states, i64 frames, i64 columns, const double *occupancy,
                  const double *restrict values, double *restrict sums)
{
    for (i64 j = 0; j < states; j++, sums += columns)
        for (i64 t = 0; t < frames; t++) {
            double share = occupancy[j * frames + t];
            if (share > LEAST_OCCUPANCY)
                for (i64 c = 0; c < columns; c++) sums[c] += share * values[t * columns + c];
        }
    return 0;
}

/* The sum of the logarithms, with one for every four values while their product is in range. */
static inline double sum_of_logs(const double *values, i64 count)
{
    double sum = 0, product = 1;
    i64 d = 0;
    for (; d + LANES <= count; d += LANES) {
        product *= (values[d] * values[d + 1]) * (values[d + 2] * values[d + 3]);
        if (product < 1e-100 || product > 1e100) sum += log(product), product = 1;
    }
    for (; d < count; d++) product *= values[d];
    return sum + log(product);
}

/* For each row of sums, -1/2 N (log 2 pi v + s / v) over its windows and dimensions, where s is the
 * sample variance and v is that or the floor. */
KERNEL fitted(i64 count, i64 windows, i64 dims, const double *sums, const double *floors,
              double *out)
{
    double *restrict variances = malloc(2 * dims * sizeof(double));
    if (!variances) return NO_MEMORY;
    double *restrict ratios = variances + dims;
    for (i64 i = 0; i < count; i++, sums += 1 + windows * (1 + 2 * dims)) {
        out[i] = 0;
        for (i64 w = 0; w < windows; w++) {
            const double *first = sums + 1 + windows + w * dims, *second = first + windows * dims;
            double scale = 1 / MAX(sums[1 + w], 1e-10), total = dims * LOG_TWO_PI;
            for (i64 d = 0; d < dims; d++) {
                double mean = first[d] * scale, spread = second[d] * scale - mean * mean;
                variances[d] = MAX(spread, floors[w * dims + d]);
                ratios[d] = spread / variances[d];
            }
            for (i64 d = 0; d < dims; d++) total += ratios[d];
            out[i] -= 0.5 * sums[1 + w] * (total + sum_of_logs(variances, dims));
        }
    }
    free(variances);
    return 0;
}
