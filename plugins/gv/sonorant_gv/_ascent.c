/* Ascent of Toda's equation 27. ascent.py names the terms. */
#include "native.h"

typedef struct {
    i64 frames, dims, band;
    const double *matrix, *counted, *target, *precision;
    double count;
} Problem;

/* What moving dimension d by a * direction does to the objective:
 * a slope - a^2 curve / 2 - (N / 2)(P change^2 + 2 pull change), change = 2 a cross + a^2 spread */
typedef struct { double slope, curve, cross, spread, pull, precision, count; } Line;

static inline double change(const Line *l, double a) { return a * (2 * l->cross + a * l->spread); }

static inline double gain(const Line *l, double a)
{
    double v = change(l, a);
    return a * (l->slope - a * l->curve / 2) - l->count * v * (l->precision * v / 2 + l->pull);
}

/* Newton's method on that quartic. A step is taken only if it gains, so the result never loses. */
static inline double best_step(const Line *l)
{
    double a = 0, best = 0;
    for (int i = 0; i < 4; i++) {
        double rate = 2 * (l->cross + a * l->spread), pull = l->pull + l->precision * change(l, a);
        double first = l->slope - a * l->curve - l->count * pull * rate;
        double firm = l->curve + l->count * l->precision * rate * rate;
        double step = first / MAX(firm + 2 * l->count * pull * l->spread, firm / 8);
        if (!(fabs(step) > 1e-2 * fabs(a))) break;
        int halvings = 0;
        while (!(gain(l, a + step) > best) && halvings < 40) step /= 2, halvings++;
        if (halvings == 40) break;
        best = gain(l, a += step);
    }
    return a;
}

/* pull = P (v - target). */
static inline void find_pull(const Problem *p, const double *variance, double *restrict pull)
{
    for (i64 d = 0; d < p->dims; d++) pull[d] = 0;
    for (i64 k = 0; k < p->dims; k++)
        for (i64 d = 0; d < p->dims; d++)
            pull[d] += p->precision[k * p->dims + d] * (variance[k] - p->target[k]);
}

enum { FROM_ML, FROM_SCALED, FROM_BETTER };

/* `c` comes in as the ML trajectory, where the residual r - Rc is zero. Pass 0 moves along the
 * centred trajectory, which is the scaling of equation 39. Each later pass is one step. */
KERNEL ascend(i64 frames, i64 dims, i64 band, const double *matrix, const double *counted,
              const double *target, const double *precision, i64 coupled, i64 start,
              i64 newton, i64 steps, double *restrict c)
{
    Problem problem = {frames, dims, band, matrix, counted, target, precision, 0}, *p = &problem;
    /* `direction` has `band` rows of zeros at each end. `p_dd` is the diagonal of P. */
    double *memory = malloc((3 * frames + 2 * band + 12) * dims * sizeof(double));
    if (!memory) return NO_MEMORY;
    double *restrict direction = memory + band * dims;
    double *restrict residual = direction + (frames + band) * dims;
    double *restrict bent = residual + frames * dims, *restrict mean = bent + frames * dims;
    double *restrict variance = mean + dims, *restrict pull = variance + dims;
    double *restrict p_dd = pull + dims, *restrict step = p_dd + dims;
    double *restrict slope = step + dims, *restrict curve = slope + dims;
    double *restrict cross = curve + dims, *restrict spread = cross + dims;
    double *restrict drift = spread + dims, *restrict flat = drift + dims;
    memset(memory, 0, band * dims * sizeof(double));
    memset(direction + frames * dims, 0, (frames + band) * dims * sizeof(double));
    memset(mean, 0, 12 * dims * sizeof(double));

    for (i64 t = 0; t < frames; t++) {
        p->count += counted[t];
        for (i64 d = 0; d < dims; d++) mean[d] += counted[t] * c[t * dims + d];
    }
    const double count = p->count, share = 1 / count;
    for (i64 d = 0; d < dims; d++) mean[d] *= share, p_dd[d] = precision[d * dims + d];

    for (i64 pass = 0; pass <= steps; pass++) {
        memset(slope, 0, 5 * dims * sizeof(double));
        for (i64 t = 0; t < frames; t++) {
            const double *restrict diagonal = matrix + t * band * dims, in = counted[t];
            double *restrict x = c + t * dims, *restrict u = direction + t * dims;
            double *restrict g = residual + t * dims, *restrict ru = bent + t * dims;
            if (pass == 0) {
                for (i64 d = 0; d < dims; d++) {
                    u[d] = in * (x[d] - mean[d]);
                    variance[d] += share * u[d] * u[d];
                }
                continue;
            }
            INDEPENDENT
            for (i64 d = 0; d < dims; d++) {
                x[d] += step[d] * u[d], g[d] -= step[d] * ru[d];
                double e = in * (x[d] - mean[d]);
                /* Equations 30 and 33, then 35 and 38 with the sign held so that it ascends. */
                double gradient = g[d] - 2 * e * pull[d];
                double stiff = 2 * share * (in * (count - 1) * pull[d] + 2 * e * e * p_dd[d]);
                u[d] = newton ? gradient / (diagonal[d] + MAX(stiff, 0)) : gradient;
                slope[d] += u[d] * g[d], cross[d] += share * e * u[d];
                drift[d] += share * in * u[d], spread[d] += share * in * u[d] * u[d];
            }
        }
        for (i64 t = 0; t < frames; t++) {
            const double *restrict u = direction + t * dims, *row = matrix + t * band * dims;
            double *restrict ru = bent + t * dims;
            if (band == 3 && t >= 2 && t + 2 < frames) {
                INDEPENDENT
                for (i64 d = 0; d < dims; d++) {
                    ru[d] = row[d] * u[d] + row[dims + d] * u[d - dims]
                            + row[2 * dims + d] * u[d - 2 * dims] + row[4 * dims + d] * u[d + dims]
                            + row[8 * dims + d] * u[d + 2 * dims];
                    curve[d] += u[d] * ru[d];
                }
                continue;
            }
            for (i64 d = 0; d < dims; d++) ru[d] = row[d] * u[d];
            for (i64 k = 1; k < band; k++) {
                const double *below = row + k * dims, *above = row + k * (band + 1) * dims;
                if (k <= t)
                    for (i64 d = 0; d < dims; d++) ru[d] += below[d] * u[d - k * dims];
                if (t + k < frames)
                    for (i64 d = 0; d < dims; d++) ru[d] += above[d] * u[d + k * dims];
            }
            for (i64 d = 0; d < dims; d++) curve[d] += u[d] * ru[d];
        }
        if (pass == 0) find_pull(p, variance, pull);

        /* One dimension after another, each seeing the variances that the others have reached. */
        double total = 0;
        for (i64 d = 0; d < dims; d++) {
            Line line = {slope[d], curve[d], cross[d], spread[d] - drift[d] * drift[d],
                         pull[d], p_dd[d], count};
            if (pass > 0) {
                step[d] = flat[d] ? 0 : best_step(&line);
            } else {
                line.cross = line.spread = variance[d];
                /* A trajectory that is flat but for rounding has no shape to bring out. */
                flat[d] = !(variance[d] > 1e-16 * (1 + mean[d] * mean[d]));
                step[d] = start == FROM_ML || flat[d] ? 0 : sqrt(target[d] / variance[d]) - 1;
                if (start == FROM_BETTER && !coupled && !(gain(&line, step[d]) > 0)) step[d] = 0;
            }
            total += gain(&line, step[d]);
            double moved = change(&line, step[d]);
            if (!coupled) pull[d] += p_dd[d] * moved;
            else for (i64 k = 0; k < dims; k++) pull[k] += precision[d * dims + k] * moved;
            mean[d] += step[d] * drift[d];
        }
        if (pass == 0 && start == FROM_BETTER && !(total > 0)) {
            memset(step, 0, dims * sizeof(double));
            find_pull(p, variance, pull);
        }
    }
    for (i64 t = 0; t < frames; t++)
        for (i64 d = 0; d < dims; d++) c[t * dims + d] += step[d] * direction[t * dims + d];
    free(memory);
    return 0;
}
