/* Generation with a bounded look-ahead. Its test has the plain version, a dense solve. */
#include "banded.h"

#define ROW(array, t, k) ((array) + ((t) * band + (k)) * dims)

/* Reads the frames from `start` on, whose rows of `matrix` and `vector` must be zero. A new frame
 * changes only the last `band` rows of R, so the factor of the others is kept. `taps` holds the
 * windows end to end. Returns 1 if a pivot is not positive. */
KERNEL generate(i64 start, i64 frames, i64 dims, i64 windows, i64 band, i64 lookahead,
                const i64 *widths, const double *taps, const double *means,
                const double *precisions, double *matrix, double *factor, double *vector,
                double *forward, double *x)
{
    for (i64 n = start; n < frames; n++) {
        const double *window = taps;
        for (i64 w = 0; w < windows; window += widths[w++]) {
            i64 first = n + 1 - widths[w], at = ((n - widths[w] / 2) * windows + w) * dims;
            for (i64 i = 0; first >= 0 && i < widths[w]; i++) {
                const double *p = precisions + at, *m = means + at;
                for (i64 d = 0; d < dims; d++) vector[(first + i) * dims + d] += window[i] * p[d] * m[d];
                for (i64 k = 0; k <= i; k++)
                    for (i64 d = 0; d < dims; d++)
                        ROW(matrix, first + i, k)[d] += window[i] * window[i - k] * p[d];
            }
        }
        for (i64 t = MAX(n + 1 - band, 0); t <= n; t++) {
            if (factorise_row(t, dims, band, matrix, factor)) return 1;
            memcpy(forward + t * dims, vector + t * dims, dims * sizeof(double));
            for (i64 k = 1; k < band && k <= t; k++)
                for (i64 d = 0; d < dims; d++)
                    forward[t * dims + d] -= ROW(factor, t, k)[d] * forward[(t - k) * dims + d];
        }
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
