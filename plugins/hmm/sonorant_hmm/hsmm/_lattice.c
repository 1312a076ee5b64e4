/* Forward-backward and Viterbi over a graph of states with explicit durations.
 *
 * Nodes are in topological order. Node 0 is the start and the last is the end; neither emits.
 * A node entered at frame s and left at e holds the frames [s, e). */
#include "native.h"

#define NEVER (-1e300)
#define FLOAT_NEVER (-1e30f)
/* Terms this far under the largest are lost in rounding. */
#define NEGLIGIBLE 36.0

typedef struct {
    i64 nodes, frames;
    const i64 *edges, *successors, *longest;
    const double *emissions, *means, *variances, *biases;
    /* Node j may be entered from first[j] to last[j]. Its scores start at offset[j]. */
    i64 *first, *last, *offset;
    double *forward, *backward, *total, *duration, *terms, *leaving;
} Lattice;

static double log_add(double a, double b)
{
    double high = MAX(a, b), gap = MIN(a, b) - high;
    return gap < -NEGLIGIBLE || high <= NEVER ? high : high + log1p(exp(gap));
}

/* The beam. With durations left out, a path costs one addition a frame. An entry is kept if the
 * best such path through it is within `beam` of the best of all. */
static i64 prune(Lattice *l, double beam)
{
    i64 frames = l->frames, width = frames + 1, end = l->nodes - 1;
    float *scores = malloc((l->nodes + 1) * width * sizeof(float));
    if (!scores) return NO_MEMORY;
    float *edge = scores + l->nodes * width;
    for (i64 i = 0; i < l->nodes * width; i++) scores[i] = FLOAT_NEVER;
    for (i64 k = l->edges[0]; k < l->edges[1]; k++) scores[l->successors[k] * width] = 0;
    for (i64 j = 1; j < end; j++) {
        const double *emission = l->emissions + (j - 1) * frames;
        double inside = edge[0] = FLOAT_NEVER;
        for (i64 t = 0; t < frames; t++) {
            double entering = scores[j * width + t] + l->biases[j - 1];
            edge[t + 1] = (float)(inside = MAX(inside, entering) + emission[t]);
        }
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
        double inside = own[frames] = FLOAT_NEVER;
        l->first[j] = 1, l->last[j] = 0;
        for (i64 t = frames - 1, found = 0; t >= 0; t--) {
            inside = MAX(inside, edge[t + 1]) + emission[t];
            if (own[t] + inside + l->biases[j - 1] >= bar) {
                if (!found++) l->last[j] = t;
                l->first[j] = t;
            }
            own[t] = (float)(inside + l->biases[j - 1]);
        }
    }
    free(scores);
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
        l->duration[d] = constant - (d - mean) * (d - mean) / (2 * variance);
    return 1;
}

/* Scores of every way to hold node j until frame e, into terms[s]. Returns the best s, or -1. */
static i64 arrivals(Lattice *l, i64 j, i64 e, i64 *from, i64 *to)
{
    i64 best = -1;
    double top = NEVER / 2;
    *from = MAX(l->first[j], e - l->longest[j - 1]), *to = MIN(l->last[j], e - 1);
    for (i64 s = *from; s <= *to; s++) {
        l->terms[s] = AT(forward, j, s) + l->duration[e - s] + l->total[e] - l->total[s];
        if (l->terms[s] > top) top = l->terms[s], best = s;
    }
    return best;
}

/* For Viterbi, `backward` records the node from which the best path came. */
static void run_forward(Lattice *l, int viterbi)
{
    for (i64 k = l->edges[0]; k < l->edges[1]; k++)
        if (OPEN(l->successors[k], 0)) AT(forward, l->successors[k], 0) = 0;
    for (i64 j = 1, earliest, latest, from, to; j < l->nodes - 1; j++) {
        if (!load(l, j, &earliest, &latest)) continue;
        for (i64 e = earliest; e <= latest; e++) {
            i64 best = arrivals(l, j, e, &from, &to);
            if (best < 0) continue;
            double score = l->terms[best], sum = 0;
            if (!viterbi) {
                for (i64 s = from; s <= to; s++)
                    if (l->terms[s] > score - NEGLIGIBLE) sum += exp(l->terms[s] - score);
                score += log(sum);
            }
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
        i64 s = arrivals(l, j, e, &from, &to);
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
        for (i64 s = l->first[j]; s <= l->last[j]; s++) {
            i64 from = MAX(earliest, s + 1), to = MIN(latest, s + l->longest[j - 1]);
            double top = NEVER, sum = 0;
            for (i64 e = from; e <= to; e++) {
                l->terms[e] = l->duration[e - s] + l->total[e] - l->total[s] + l->leaving[e];
                top = MAX(top, l->terms[e]);
            }
            if (top < NEVER / 2) continue;
            double log_scale = AT(forward, j, s) + top - likelihood;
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
            AT(backward, j, s) = top + log(sum);
        }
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
        l->forward = malloc((2 * size + 4 * (frames + 1)) * sizeof(double));
    }
    if (l->forward) {
        l->backward = l->forward + size, l->total = l->backward + size;
        l->duration = l->total + frames + 1, l->terms = l->duration + frames + 1;
        l->leaving = l->terms + frames + 1;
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

MODULE(_lattice)
