/* Forward-backward and Viterbi over a graph of states with explicit durations.
 *
 * Nodes are in topological order. Node 0 is the start and the last is the end; neither emits.
 * A node entered at frame s and left at e holds the frames [s, e). */
#include "native.h"

#define NEVER (-1e300)
#define FLOAT_NEVER (-1e30f)
/* Terms this far under the largest are lost in rounding. */
#define NEGLIGIBLE 36.0
/* A sum over durations is first taken with plain products, which is quick. Factors under
 * exp(-FLUSHED) count as 0, so a sum under RELIABLE is taken again with logarithms. */
#define FLUSHED 340.0
#define RELIABLE 1e-128
#define SCRATCH_ROWS 12

typedef struct {
    i64 nodes, frames;
    const i64 *edges, *successors, *longest;
    const double *emissions, *means, *variances, *biases;
    /* Node j may be entered from first[j] to last[j]. Its scores start at offset[j]. */
    i64 *first, *last, *offset;
    double *forward, *backward, *total, *duration, *terms, *leaving;
    /* The node's forward scores less `total`, and `duration` from the last frame backwards. */
    double *entering, *reversed;
    /* For the plain products: by frame, except `density`, which is by duration. */
    double *weights, *density, *sums, *firsts, *seconds, *ends;
} Lattice;

static double log_add(double a, double b)
{
    double high = MAX(a, b), gap = MIN(a, b) - high;
    return gap < -NEGLIGIBLE || high <= NEVER ? high : high + log1p(exp(gap));
}

/* x[t] = max(x[t - step], x[t]) + emission[t], in place from the first pointer onwards. Each value
 * waits for the one before, so two frames are taken in one step. */
static void hold(double *restrict x, const double *restrict emission, i64 frames, i64 step)
{
    double inside = FLOAT_NEVER;
    i64 t = 0;
    for (; frames >= 2; frames -= 2, t += 2 * step) {
        double one = emission[t], two = emission[t + step];
        double stays = inside + one, enters = x[t] + one, next = x[t + step];
        double longer = inside + (one + two), later = MAX(enters, next) + two;
        x[t] = MAX(stays, enters);
        x[t + step] = inside = MAX(longer, later);
    }
    if (frames) x[t] = MAX(inside, x[t]) + emission[t];
}

/* The beam. With durations left out, a path costs one addition a frame. An entry is kept if the
 * best such path through it is within `beam` of the best of all. */
static i64 prune(Lattice *l, double beam)
{
    i64 frames = l->frames, width = frames + 1, end = l->nodes - 1;
    double *after = malloc(width * (sizeof(double) + (l->nodes + 1) * sizeof(float)));
    if (!after) return NO_MEMORY;
    float *scores = (float *)(after + width), *edge = scores + l->nodes * width;
    for (i64 i = 0; i < l->nodes * width; i++) scores[i] = FLOAT_NEVER;
    for (i64 k = l->edges[0]; k < l->edges[1]; k++) scores[l->successors[k] * width] = 0;
    for (i64 j = 1; j < end; j++) {
        const double *emission = l->emissions + (j - 1) * frames;
        double bias = l->biases[j - 1];
        edge[0] = FLOAT_NEVER;
        for (i64 t = 0; t < frames; t++) after[t] = scores[j * width + t] + bias;
        hold(after, emission, frames, 1);
        for (i64 t = 0; t < frames; t++) edge[t + 1] = (float)after[t];
        for (i64 k = l->edges[j]; k < l->edges[j + 1]; k++) {
            float *next = scores + l->successors[k] * width;
            for (i64 t = 0; t < width; t++) next[t] = MAX(next[t], edge[t]);
        }
    }
    double best = scores[end * width + frames];
    double bar = MAX(best - beam - 1e-5 * fabs(best), FLOAT_NEVER / 2);
    for (i64 t = 0; t < width; t++) scores[end * width + t] = t == frames ? 0 : FLOAT_NEVER;
    l->first[end] = l->last[end] = frames;
    l->first[0] = l->last[0] = 0;
    for (i64 j = end - 1; j >= 1; j--) {
        const double *emission = l->emissions + (j - 1) * frames;
        for (i64 t = 0; t < width; t++) edge[t] = FLOAT_NEVER;
        for (i64 k = l->edges[j]; k < l->edges[j + 1]; k++) {
            const float *next = scores + l->successors[k] * width;
            for (i64 t = 0; t < width; t++) edge[t] = MAX(edge[t], next[t]);
        }
        float *own = scores + j * width;
        own[frames] = FLOAT_NEVER;
        for (i64 t = 0; t < frames; t++) after[t] = edge[t + 1];
        hold(after + frames - 1, emission + frames - 1, frames, -1);
        double bias = l->biases[j - 1], least = bar - bias;
        i64 first = 0, last = frames - 1;
        while (first < frames && own[first] + after[first] < least) first++;
        while (last > first && own[last] + after[last] < least) last--;
        l->first[j] = first < frames ? first : 1, l->last[j] = first < frames ? last : 0;
        for (i64 t = 0; t < frames; t++) own[t] = (float)(after[t] + bias);
    }
    free(after);
    return 0;
}

#define AT(scores, j, t) (l->scores[l->offset[j] + (t) - l->first[j]])
#define OPEN(j, t) ((t) >= l->first[j] && (t) <= l->last[j])

/* Fills the running sum of node j's emissions and its log duration density, and gives the range
 * of frames at which it may be left. Returns 0 if the node is pruned. */
static int load(Lattice *l, i64 j, i64 *earliest, i64 *latest)
{
    *earliest = l->frames + 1, *latest = 0;
    for (i64 k = l->edges[j]; k < l->edges[j + 1]; k++) {
        i64 next = l->successors[k];
        if (l->first[next] > l->last[next]) continue;
        *earliest = MIN(*earliest, l->first[next]), *latest = MAX(*latest, l->last[next]);
    }
    *earliest = MAX(*earliest, l->first[j] + 1);
    if (l->first[j] > l->last[j] || *earliest > *latest) return 0;
    const double *emission = l->emissions + (j - 1) * l->frames;
    l->total[l->first[j]] = 0;
    for (i64 t = l->first[j]; t < *latest; t++) l->total[t + 1] = l->total[t] + emission[t];
    double mean = l->means[j - 1], variance = l->variances[j - 1];
    double constant = l->biases[j - 1] - 0.5 * log(6.283185307179586 * variance);
    for (i64 d = 1; d <= MIN(l->longest[j - 1], *latest - l->first[j]); d++)
        l->duration[d] = l->reversed[l->frames - d] =
            constant - (d - mean) * (d - mean) / (2 * variance);
    for (i64 s = l->first[j]; s <= MIN(l->last[j], *latest - 1); s++)
        l->entering[s] = AT(forward, j, s) - l->total[s];
    return 1;
}

/* sums = a + b. Returns the largest of them. */
static double largest_sum(const double *restrict a, const double *restrict b, i64 count,
                          double *restrict sums)
{
    double tops[8] = {NEVER, NEVER, NEVER, NEVER, NEVER, NEVER, NEVER, NEVER}, top = NEVER;
    i64 i = 0;
    for (; i + 8 <= count; i += 8)
        for (int k = 0; k < 8; k++) {
            double sum = sums[i + k] = a[i + k] + b[i + k];
            tops[k] = MAX(tops[k], sum);
        }
    for (; i < count; i++) sums[i] = a[i] + b[i], top = MAX(top, sums[i]);
    for (int k = 0; k < 8; k++) top = MAX(top, tops[k]);
    return top;
}

/* Scores of every way to hold node j until frame e, less total[e], into terms[s]. Returns the
 * best of them. */
static double arrivals(Lattice *l, i64 j, i64 e, i64 *from, i64 *to)
{
    *from = MAX(l->first[j], e - l->longest[j - 1]), *to = MIN(l->last[j], e - 1);
    const double *durations = l->reversed + l->frames - e + *from;
    return largest_sum(l->entering + *from, durations, *to - *from + 1, l->terms + *from);
}

/* out[i] = exp(logs[i] - top) from `from` to `to`, where top is the largest and is returned. */
static double exponentials(const double *logs, i64 from, i64 to, double *out)
{
    double top = NEVER / 2;
    for (i64 i = from; i <= to; i++) top = MAX(top, logs[i]);
    for (i64 i = from; i <= to; i++) out[i] = logs[i] < top - FLUSHED ? 0 : exp(logs[i] - top);
    return top;
}

/* out[e] = the sum over s of in[s] density[e - s], for node j. */
static void convolve(const Lattice *l, i64 j, i64 earliest, i64 latest, i64 longest,
                     const double *restrict in, double *restrict out)
{
    for (i64 e = earliest; e <= latest; e++) out[e] = 0;
    for (i64 d = 1; d <= longest; d++) {
        double density = l->density[d];
        i64 from = MAX(earliest, l->first[j] + d), to = MIN(latest, l->last[j] + d);
        if (density > 0)
            for (i64 e = from; e <= to; e++) out[e] += density * in[e - d];
    }
}

/* For each entry s, the sums over d of weights[s + d] density[d] times 1, d and d squared. */
static void correlate(const Lattice *l, i64 j, i64 earliest, i64 latest, i64 longest,
                      double *restrict sums, double *restrict firsts, double *restrict seconds)
{
    const double *restrict weights = l->weights;
    for (i64 s = l->first[j]; s <= l->last[j]; s++) sums[s] = firsts[s] = seconds[s] = 0;
    for (i64 d = 1; d <= longest; d++) {
        double density = l->density[d], once = density * d, twice = once * d;
        i64 from = MAX(l->first[j], earliest - d), to = MIN(l->last[j], latest - d);
        if (density > 0)
            for (i64 s = from; s <= to; s++) {
                sums[s] += density * weights[s + d];
                firsts[s] += once * weights[s + d], seconds[s] += twice * weights[s + d];
            }
    }
}

/* Fills sums[e] with the probability of holding node j until e. Returns the log of their unit. */
static double plain_arrivals(Lattice *l, i64 j, i64 earliest, i64 latest)
{
    i64 longest = MIN(l->longest[j - 1], latest - l->first[j]);
    i64 last = MIN(l->last[j], latest - 1);
    double unit = exponentials(l->entering, l->first[j], last, l->weights);
    unit += exponentials(l->duration, 1, longest, l->density);
    convolve(l, j, earliest, latest, longest, l->weights, l->sums);
    return unit;
}

/* The score of holding node j until frame e: of all ways, or of the best. NEVER if none. */
static double arrival(Lattice *l, i64 j, i64 e, int viterbi)
{
    i64 from, to;
    double score = arrivals(l, j, e, &from, &to), sum = 0;
    if (score < NEVER / 2) return NEVER;
    if (viterbi) return score + l->total[e];
    for (i64 s = from; s <= to; s++)
        if (l->terms[s] > score - NEGLIGIBLE) sum += exp(l->terms[s] - score);
    return score + log(sum) + l->total[e];
}

/* For Viterbi, `backward` records the node from which the best path came. */
static void run_forward(Lattice *l, int viterbi)
{
    for (i64 k = l->edges[0]; k < l->edges[1]; k++)
        if (OPEN(l->successors[k], 0)) AT(forward, l->successors[k], 0) = 0;
    for (i64 j = 1, earliest, latest; j < l->nodes - 1; j++) {
        if (!load(l, j, &earliest, &latest)) continue;
        double unit = viterbi ? 0 : plain_arrivals(l, j, earliest, latest);
        for (i64 e = earliest; e <= latest; e++) {
            double score = !viterbi && l->sums[e] > RELIABLE ? unit + log(l->sums[e]) + l->total[e]
                                                             : arrival(l, j, e, viterbi);
            if (score <= NEVER) continue;
            for (i64 k = l->edges[j]; k < l->edges[j + 1]; k++) {
                i64 next = l->successors[k];
                if (!OPEN(next, e)) continue;
                if (!viterbi) AT(forward, next, e) = log_add(AT(forward, next, e), score);
                else if (score > AT(forward, next, e))
                    AT(forward, next, e) = score, AT(backward, next, e) = (double)j;
            }
        }
    }
}

static void trace_back(Lattice *l, double *moments)
{
    i64 e = l->frames, j = (i64)AT(backward, l->nodes - 1, e), earliest, latest, from, to;
    while (e > 0) {
        load(l, j, &earliest, &latest);
        double best = arrivals(l, j, e, &from, &to);
        i64 s = from;
        while (s < to && l->terms[s] < best) s++;
        double *own = moments + 3 * (j - 1);
        own[0] = 1, own[1] = (double)(e - s), own[2] = own[1] * own[1];
        if (s > 0) j = (i64)AT(backward, j, s);
        e = s;
    }
}

static void run_backward(Lattice *l, double likelihood, double *occupancy, double *moments)
{
    AT(backward, l->nodes - 1, l->frames) = 0;
    for (i64 j = l->nodes - 2, earliest, latest; j >= 1; j--) {
        if (!load(l, j, &earliest, &latest)) continue;
        for (i64 e = earliest; e <= latest; e++) {
            l->leaving[e] = NEVER;
            for (i64 k = l->edges[j]; k < l->edges[j + 1]; k++)
                if (OPEN(l->successors[k], e))
                    l->leaving[e] = log_add(l->leaving[e], AT(backward, l->successors[k], e));
        }
        /* Each segment adds its posterior where it starts and takes it off where it ends. */
        double *change = occupancy + (j - 1) * l->frames, *own = moments + 3 * (j - 1);
        i64 longest = MIN(l->longest[j - 1], latest - l->first[j]);
        for (i64 e = earliest; e <= latest; e++) l->leaving[e] += l->total[e];
        double unit = exponentials(l->leaving, earliest, latest, l->weights);
        unit += exponentials(l->duration, 1, longest, l->density);
        correlate(l, j, earliest, latest, longest, l->sums, l->firsts, l->seconds);
        for (i64 s = l->first[j]; s <= l->last[j]; s++) {
            /* Once sums[s] is used, it keeps the factor from a plain product to a posterior. */
            double plain = l->sums[s];
            l->sums[s] = 0;
            if (plain > RELIABLE) {
                AT(backward, j, s) = unit + log(plain) - l->total[s];
                double log_posterior = AT(forward, j, s) + AT(backward, j, s) - likelihood;
                if (log_posterior < -2 * NEGLIGIBLE) continue;
                double posterior = exp(log_posterior), factor = l->sums[s] = posterior / plain;
                change[s] += posterior, own[0] += posterior;
                own[1] += factor * l->firsts[s], own[2] += factor * l->seconds[s];
                continue;
            }
            i64 from = MAX(earliest, s + 1), to = MIN(latest, s + l->longest[j - 1]);
            const double *durations = l->duration + from - s;
            double top = largest_sum(durations, l->leaving + from, to - from + 1, l->terms + from);
            double sum = 0;
            if (top < NEVER / 2) continue;
            double log_scale = l->entering[s] + top - likelihood;
            double scale = log_scale < -2 * NEGLIGIBLE ? 0 : exp(log_scale);
            for (i64 e = from; e <= to; e++) {
                if (l->terms[e] < top - NEGLIGIBLE) continue;
                double share = exp(l->terms[e] - top), posterior = scale * share;
                double length = (double)(e - s);
                sum += share;
                change[s] += posterior;
                if (e < l->frames) change[e] -= posterior;
                own[0] += posterior, own[1] += posterior * length;
                own[2] += posterior * length * length;
            }
            AT(backward, j, s) = top + log(sum) - l->total[s];
        }
        convolve(l, j, earliest, latest, longest, l->sums, l->ends);
        for (i64 e = earliest; e < latest; e++) change[e] -= l->ends[e] * l->weights[e];
        for (i64 t = l->first[j] + 1; t < latest; t++) change[t] += change[t - 1];
        for (i64 t = l->first[j]; t < latest; t++) change[t] = MAX(change[t], 0);
        if (latest < l->frames) change[latest] = 0;
    }
}

/* Returns 1 if no path is left. `occupancy` and `moments` must start at zero. */
KERNEL search(i64 viterbi, i64 nodes, i64 frames, double beam, const i64 *edges,
              const i64 *successors, const double *emissions, const double *means,
              const double *variances, const double *biases, const i64 *longest,
              double *likelihood, double *occupancy, double *moments)
{
    Lattice lattice = {.nodes = nodes, .frames = frames, .edges = edges, .successors = successors,
                       .longest = longest, .emissions = emissions, .means = means,
                       .variances = variances, .biases = biases}, *l = &lattice;
    i64 result = NO_MEMORY, size = 0;
    if (!(l->first = malloc(3 * nodes * sizeof(i64)))) return NO_MEMORY;
    l->last = l->first + nodes, l->offset = l->last + nodes;
    if (prune(l, beam) == 0) {
        for (i64 j = 0; j < nodes; j++) l->offset[j] = size, size += l->last[j] - l->first[j] + 1;
        l->forward = malloc((2 * size + SCRATCH_ROWS * (frames + 1)) * sizeof(double));
    }
    if (l->forward) {
        double **rows[SCRATCH_ROWS] = {&l->total, &l->duration, &l->terms, &l->leaving, &l->weights,
                                       &l->density, &l->sums, &l->firsts, &l->seconds, &l->ends,
                                       &l->entering, &l->reversed};
        l->backward = l->forward + size;
        for (i64 i = 0; i < SCRATCH_ROWS; i++) *rows[i] = l->backward + size + i * (frames + 1);
        for (i64 i = 0; i < 2 * size; i++) l->forward[i] = NEVER;
        run_forward(l, (int)viterbi);
        *likelihood = AT(forward, nodes - 1, frames);
        result = !(*likelihood > NEVER / 2);
        if (!result && viterbi) trace_back(l, moments);
        else if (!result) run_backward(l, *likelihood, occupancy, moments);
    }
    free(l->forward);
    free(l->first);
    return result;
}
