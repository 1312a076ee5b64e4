/* Banded normal equations, for all dimensions side by side. banded.py states the storage. */
#include "banded.h"

/* A row of R and of r for the static window and two of width 3, in one pass over the dimensions.
 * `p` and `m` point at the row's own frame, which has two more on each side. */
INLINE void usual_row(i64 dims, const double *taps,
    const double *restrict p, const double *restrict m, double *restrict row, double *restrict rhs)
{
    const i64 frame = 3 * dims;
    const double a0 = taps[3], a1 = taps[4], a2 = taps[5], b0 = taps[6], b1 = taps[7], b2 = taps[8];
    for (i64 d = 0; d < dims; d++) {
        const i64 a = dims + d, b = 2 * dims + d;
        double own = taps[0] * p[d], a_next = a0 * p[a + frame], b_next = b0 * p[b + frame];
        double a_own = a1 * p[a], b_own = b1 * p[b];
        double a_last = a2 * p[a - frame], b_last = b2 * p[b - frame];
        rhs[d] = own * m[d] + a_next * m[a + frame] + a_own * m[a] + a_last * m[a - frame]
                 + b_next * m[b + frame] + b_own * m[b] + b_last * m[b - frame];
        row[d] = taps[0] * own + a0 * a_next + a1 * a_own + a2 * a_last
                 + b0 * b_next + b1 * b_own + b2 * b_last;
        row[a] = a0 * a_own + a1 * a_last + b0 * b_own + b1 * b_last;
        row[b] = a0 * a_last + b0 * b_last;
    }
}

/* R = W'PW and r = W'Pm (Toda, 18 and 19). Window w has coefficients[w][0 .. widths[w]). */
KERNEL normal_equations(i64 frames, i64 dims, i64 windows, i64 band, const i64 *widths,
                        const double *coefficients, const double *means,
                        const double *precisions, double *restrict matrix,
                        double *restrict vector)
{
    const int usual = windows == 3 && widths[0] == 1 && widths[1] == 3 && widths[2] == 3;
    for (i64 t = 0; t < frames; t++) {
        double *row = matrix + t * band * dims, *rhs = vector + t * dims;
        if (usual && t >= 2 && t + 2 < frames) {
            usual_row(dims, coefficients, precisions + 3 * t * dims, means + 3 * t * dims, row, rhs);
            continue;
        }
        memset(row, 0, band * dims * sizeof(double));
        memset(rhs, 0, dims * sizeof(double));
        for (i64 w = 0; w < windows; w++) {
            const double *window = coefficients + w * band;
            i64 reach = widths[w] / 2;
            for (i64 i = 0; i < widths[w]; i++) {
                i64 centre = t + reach - i;
                if (window[i] == 0 || centre < reach || centre >= frames - reach) continue;
                const double *p = precisions + (centre * windows + w) * dims;
                const double *m = means + (centre * windows + w) * dims;
                for (i64 d = 0; d < dims; d++) rhs[d] += window[i] * p[d] * m[d];
                for (i64 k = 0; k <= i; k++) {
                    double product = window[i] * window[i - k];
                    if (product == 0) continue;
                    for (i64 d = 0; d < dims; d++) row[k * dims + d] += product * p[d];
                }
            }
        }
    }
    return 0;
}

/* R = LDL'. Returns 1 if a pivot is not positive. */
KERNEL factorise(i64 frames, i64 dims, i64 band, const double *matrix, double *factor)
{
    i64 failed = 0;
    for (i64 t = 0; t < frames; t++) failed |= factorise_row(t, dims, band, matrix, factor);
    return failed;
}

/* x = inv(LDL') x. */
KERNEL substitute(i64 frames, i64 dims, i64 band, const double *restrict factor, double *x)
{
    for (i64 t = 0; t < frames; t++)
        for (i64 k = 1; k < band && k <= t; k++) {
            const double *lower = factor + (t * band + k) * dims;
            for (i64 d = 0; d < dims; d++) x[t * dims + d] -= lower[d] * x[(t - k) * dims + d];
        }
    for (i64 t = frames - 1; t >= 0; t--) {
        for (i64 d = 0; d < dims; d++) x[t * dims + d] *= factor[t * band * dims + d];
        for (i64 k = 1; k < band && t + k < frames; k++) {
            const double *lower = factor + ((t + k) * band + k) * dims;
            for (i64 d = 0; d < dims; d++) x[t * dims + d] -= lower[d] * x[(t + k) * dims + d];
        }
    }
    return 0;
}

/* y = Rx. */
KERNEL multiply(i64 frames, i64 dims, i64 band, const double *matrix, const double *x,
                double *restrict y)
{
    for (i64 t = 0; t < frames; t++) {
        for (i64 d = 0; d < dims; d++) y[t * dims + d] = matrix[t * band * dims + d] * x[t * dims + d];
        for (i64 k = 1; k < band && k <= t; k++) {
            const double *entry = matrix + (t * band + k) * dims;
            for (i64 d = 0; d < dims; d++) y[t * dims + d] += entry[d] * x[(t - k) * dims + d];
            for (i64 d = 0; d < dims; d++) y[(t - k) * dims + d] += entry[d] * x[t * dims + d];
        }
    }
    return 0;
}

/* The band of P = inv(LDL'), from P = inv(D) inv(L) + (I - L')P, last row first (Takahashi).
 * `inverse` starts at zero. */
KERNEL invert(i64 frames, i64 dims, i64 band, const double *restrict factor, double *inverse)
{
#define ENTRY(a, b) (inverse + (MAX(a, b) * band + MAX(a, b) - MIN(a, b)) * dims)
    for (i64 t = frames - 1; t >= 0; t--) {
        i64 last = MIN(t + band, frames) - 1;
        memcpy(ENTRY(t, t), factor + t * band * dims, dims * sizeof(double));
        for (i64 j = last; j >= t; j--)
            for (i64 k = t + 1; k <= last; k++) {
                double *restrict out = ENTRY(t, j);
                const double *lower = factor + (k * band + k - t) * dims, *known = ENTRY(k, j);
                for (i64 d = 0; d < dims; d++) out[d] -= lower[d] * known[d];
            }
    }
    return 0;
}
