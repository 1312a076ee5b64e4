/* Generation with a bounded look-ahead. generator.py has the plain version, `low_delay`. */
#include "native.h"

#define ROW(array, t, k) ((array) + ((t) * band + (k)) * dims)

/* Factorises row t of R as `factorise` does, and carries the forward substitution through it. */
static inline int eliminate(i64 t, i64 band, i64 dims, const double *matrix, const double *vector,
                            double *factor, double *forward)
{
    i64 reach = MIN(band - 1, t);
    double *row = ROW(factor, t, 0), *own = forward + t * dims;
    int failed = 0;
    memcpy(row, ROW(matrix, t, 0), band * dims * sizeof(double));
    memcpy(own, vector + t * dims, dims * sizeof(double));
    for (i64 k = reach; k >= 1; k--)
        for (i64 j = k + 1; j <= reach; j++)
            for (i64 d = 0; d < dims; d++)
                row[k * dims + d] -= row[j * dims + d] * ROW(factor, t - k, j - k)[d];
    for (i64 k = 1; k <= reach; k++)
        for (i64 d = 0; d < dims; d++) {
            double scaled = row[k * dims + d], lower = scaled * ROW(factor, t - k, 0)[d];
            row[d] -= scaled * lower;
            row[k * dims + d] = lower;
            own[d] -= lower * own[d - k * dims];
        }
    for (i64 d = 0; d < dims; d++) {
        failed |= !(row[d] > 0);
        row[d] = 1 / row[d];
    }
    return failed;
}

/* A new frame changes only the last `band` rows of R, so the factor of the others is kept.
 * `matrix` and `vector` start at zero. Returns 1 if a pivot is not positive. */
WIDE KERNEL generate(i64 frames, i64 dims, i64 windows, i64 band, i64 lookahead, const i64 *widths,
                     const double *coefficients, const double *means, const double *precisions,
                     double *matrix, double *vector, double *factor, double *forward, double *x)
{
    for (i64 n = 0; n < frames; n++) {
        for (i64 w = 0; w < windows; w++) {
            i64 first = n + 1 - widths[w], at = ((n - widths[w] / 2) * windows + w) * dims;
            const double *window = coefficients + w * band;
            for (i64 i = 0; first >= 0 && i < widths[w]; i++) {
                const double *p = precisions + at, *m = means + at;
                for (i64 d = 0; d < dims; d++) vector[(first + i) * dims + d] += window[i] * p[d] * m[d];
                for (i64 k = 0; k <= i; k++)
                    for (i64 d = 0; d < dims; d++)
                        ROW(matrix, first + i, k)[d] += window[i] * window[i - k] * p[d];
            }
        }
        for (i64 t = MAX(n + 1 - band, 0); t <= n; t++)
            if (eliminate(t, band, dims, matrix, vector, factor, forward)) return 1;
        if (n < lookahead && n < frames - 1) continue;
        /* Frame n - lookahead is final. The later ones are overwritten at the next step. */
        for (i64 t = n; t >= MAX(n - lookahead, 0); t--) {
            for (i64 d = 0; d < dims; d++) x[t * dims + d] = forward[t * dims + d] * ROW(factor, t, 0)[d];
            for (i64 k = 1; k < band && t + k <= n; k++)
                for (i64 d = 0; d < dims; d++)
                    x[t * dims + d] -= ROW(factor, t + k, k)[d] * x[(t + k) * dims + d];
        }
    }
    return 0;
}

MODULE(_low_delay)
