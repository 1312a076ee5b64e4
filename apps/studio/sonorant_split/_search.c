/* Two dynamic programs: the best path through a graph, and the best local match of two strings. */
#include "native.h"

#define NEVER (-1e30f)

/* Each junction takes its best arc. An arc comes from a state or from an earlier junction. */
static void join(i64 states, i64 junctions, const int32_t *offsets, const int32_t *sources,
                 const float *weights, float *best, int32_t *from)
{
    for (i64 j = 1; j < junctions; j++) {
        float top = NEVER;
        int32_t source = 0;
        for (int32_t arc = offsets[j]; arc < offsets[j + 1]; arc++) {
            float score = best[sources[arc]] + weights[arc];
            source = score > top ? sources[arc] : source;
            top = score > top ? score : top;
        }
        best[states + j] = top;
        from[j] = source;
    }
}

/* Nodes are the states and then the junctions. A state stays, or is entered from `before`.
   The path runs from the first junction to the last. Returns 1 if there is none. */
KERNEL viterbi(i64 frames, i64 width, const float *scores, i64 states, const int32_t *columns,
               const int32_t *before, i64 junctions, const int32_t *offsets,
               const int32_t *sources, const float *weights, int32_t *path)
{
    i64 nodes = states + junctions;
    float *both = malloc(2 * nodes * sizeof *both);
    uint8_t *entered = malloc(frames * states + 1);
    int32_t *from = malloc((frames + 1) * junctions * sizeof *from);
    i64 status = NO_MEMORY;
    if (both && entered && from) {
        for (i64 n = 0; n < 2 * nodes; n++) both[n] = NEVER;
        both[states] = 0;
        join(states, junctions, offsets, sources, weights, both, from);
        for (i64 t = 0; t < frames; t++) {
            const float *restrict old = both + t % 2 * nodes, *restrict row = scores + t * width;
            float *restrict new = both + (t + 1) % 2 * nodes;
            uint8_t *restrict moved = entered + t * states;
            for (i64 s = 0; s < states; s++) {
                float enter = old[before[s]], stay = old[s];
                moved[s] = enter > stay;
                new[s] = MAX(enter, stay) + row[columns[s]];
            }
            new[states] = NEVER;
            join(states, junctions, offsets, sources, weights, new, from + (t + 1) * junctions);
        }
        i64 node = nodes - 1;
        status = !(both[frames % 2 * nodes + node] > NEVER / 2);
        for (i64 t = frames - 1; t >= 0 && !status; t--) {
            while (node >= states) node = from[(t + 1) * junctions + node - states];
            path[t] = (int32_t)node;
            if (entered[t * states + node]) node = before[node];
        }
    }
    free(both), free(entered), free(from);
    return status;
}

/* Smith and Waterman's local match of `length` heard sounds with a text of `count` phones.
   `profile` is (phones, length). At most two sounds in a row are passed over, so that a column
   depends on the last column alone. `found` is the phone and the sound at which the match ends. */
KERNEL match(i64 length, const int16_t *profile, i64 count, const uint8_t *text, i64 gap,
             i64 *found)
{
    int16_t *both = calloc(2 * (length + 3), sizeof *both), top = 0, one = (int16_t)gap;
    if (!both) return NO_MEMORY;
    found[0] = found[1] = 0;
    for (i64 j = 0; j < count; j++) {
        const int16_t *restrict old = both + j % 2 * (length + 3) + 3;
        const int16_t *restrict row = profile + text[j] * length;
        int16_t *restrict new = both + (j + 1) % 2 * (length + 3) + 3, most = 0;
        for (i64 i = 0; i < length; i++) {
            int16_t near = old[i - 2] - one, far = old[i - 3] - 2 * one, unheard = old[i] - one;
            int16_t past = MAX(near, far), start = MAX(old[i - 1], past), heard = start + row[i];
            int16_t better = MAX(heard, unheard), score = MAX(better, 0);
            new[i] = score;
            most = MAX(most, score);
        }
        if (most > top) {
            top = most, found[0] = j, found[1] = 0;
            while (new[found[1]] != top) found[1]++;
        }
    }
    free(both);
    return top;
}
