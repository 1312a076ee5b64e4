/* The five GV steps of hts_engine 1.10. generator.py states them. */
#include "native.h"

#define STEPS 5

KERNEL adjust(i64 frames, i64 dims, i64 band, i64 windows, const double *matrix,
              const double *vector, const uint8_t *counted, const double *target,
              const double *p, double *restrict c)
{
    double *memory = calloc((frames + 9) * dims, sizeof(double));
    if (!memory) return NO_MEMORY;
    double *restrict mean = memory, *restrict variance = mean + dims, *restrict step = variance + dims;
    double *restrict value = step + dims, *restrict before = value + dims;
    double *restrict sum = before + dims, *restrict squares = sum + dims;
    double *restrict pull = squares + dims, *restrict rc = pull + dims, *restrict move = rc + dims;
    const double length = (double)frames, w = 1 / (length * (double)windows);
    double count = 0;

    for (i64 t = 0; t < frames; t++) {
        if (!counted[t]) continue;
        count++;
        for (i64 d = 0; d < dims; d++) mean[d] += c[t * dims + d];
    }
    for (i64 d = 0; d < dims; d++) mean[d] /= count;
    for (i64 t = 0; t < frames; t++)
        for (i64 d = 0; counted[t] && d < dims; d++) {
            double e = move[t * dims + d] = c[t * dims + d] - mean[d];
            variance[d] += e * e;
        }
    /* The first move rescales. The reference divides by zero where a trajectory is flat. */
    for (i64 d = 0; d < dims; d++) {
        int flat = !(variance[d] > 1e-20 * count * (1 + mean[d] * mean[d]));
        step[d] = flat ? 0 : sqrt(target[d] * count / variance[d]) - 1;
    }

    for (int pass = 0;; pass++) {
        for (i64 d = 0; d < dims; d++) sum[d] = squares[d] = value[d] = 0;
        for (i64 t = 0; t < frames; t++) {
            if (!counted[t]) continue;
            INDEPENDENT
            for (i64 d = 0; d < dims; d++) {
                double e = (c[t * dims + d] += step[d] * move[t * dims + d]) - mean[d];
                sum[d] += e, squares[d] += e * e;
            }
        }
        if (pass == STEPS) break;
        for (i64 d = 0; d < dims; d++) {
            double drift = sum[d] / count;
            mean[d] += drift, variance[d] = squares[d] / count - drift * drift;
            pull[d] = 2 * p[d] * (variance[d] - target[d]) / length;
        }
        for (i64 t = 0; t < frames; t++) {
            const double *row = matrix + t * band * dims, *x = c + t * dims, *b = vector + t * dims;
            if (band == 3 && t >= 2 && t + 2 < frames) {
                INDEPENDENT
                for (i64 d = 0; d < dims; d++)
                    rc[d] = row[d] * x[d] + row[dims + d] * x[d - dims]
                            + row[2 * dims + d] * x[d - 2 * dims] + row[4 * dims + d] * x[d + dims]
                            + row[8 * dims + d] * x[d + 2 * dims];
            } else {
                for (i64 d = 0; d < dims; d++) rc[d] = row[d] * x[d];
                for (i64 k = 1; k < band; k++)
                    for (i64 d = 0; d < dims; d++) {
                        if (k <= t) rc[d] += row[k * dims + d] * x[d - k * dims];
                        if (t + k < frames) rc[d] += row[k * (band + 1) * dims + d] * x[d + k * dims];
                    }
            }
            INDEPENDENT
            for (i64 d = 0; d < dims; d++) {
                double e = x[d] - mean[d];
                double h = -w * row[d] - pull[d] * (length - 1) / length
                           - 4 * p[d] * e * e / (length * length);
                value[d] += w * x[d] * (b[d] - rc[d] / 2);
                move[t * dims + d] = (w * (b[d] - rc[d]) - pull[d] * e) / h;
            }
        }
        for (i64 d = 0; d < dims; d++) {
            value[d] -= p[d] * variance[d] * (variance[d] - 2 * target[d]) / 2;
            if (pass == 0) step[d] = 0.1;
            else if (value[d] != before[d]) step[d] *= value[d] > before[d] ? 1.2 : 0.5;
            before[d] = value[d];
        }
    }
    free(memory);
    return 0;
}
