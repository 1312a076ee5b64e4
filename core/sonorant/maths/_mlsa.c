/* The MLSA filter (Imai 1983). mlsa.py derives it and explains the spans. */
#include "native.h"

enum { LANES = REGISTER_FLOATS };
typedef float Vector __attribute__((vector_size(4 * LANES)));

enum { USUAL_ORDER = 5, HIGH_ORDER = 7 };
static const float usual_pade[] = {1.0f,        0.4999391f,    0.1107098f,
                                   0.01369984f, 0.0009564853f, 0.00003041721f};
/* (14 - k)! 7! / (14! k! (7 - k)!) */
static const float high_pade[] = {1.0f,       1.0f / 2,     3.0f / 26,      5.0f / 312,
                                  5.0f / 3432, 1.0f / 11440, 1.0f / 308880, 1.0f / 17297280};

typedef struct {
    i64 frames, shift, dims, lead;
    float alpha;
    const double *cepstra;
    const float *excitation;
    float *samples;
} Job;

/* Filters LANES spans at once. `order` is a constant wherever this is inlined, so that the chains
 * stay in registers. */
INLINE i64 filter_spans(const Job *job, const int order)
{
    const float *pade = order == USUAL_ORDER ? usual_pade : high_pade;
    const i64 frames = job->frames, shift = job->shift, dims = job->dims, lead = job->lead;
    const float alpha = job->alpha, gain = 1 - alpha * alpha;
    /* The first span needs no lead, so it keeps that many frames more. */
    const i64 kept = (MAX(frames - lead, 0) + LANES - 1) / LANES, steps = MIN(kept + lead, frames);

    char *memory = calloc((3 + order) * dims + shift + 1, sizeof(Vector));
    if (!memory) return NO_MEMORY;
    Vector *from = (Vector *)(memory + sizeof(Vector) - (uintptr_t)memory % sizeof(Vector));
    Vector *to = from + dims, *slope = to + dims, *delays = slope + dims;
    Vector *block = delays + order * dims;
    Vector first_delay[HIGH_ORDER] = {0}, first_input[HIGH_ORDER] = {0}, input[HIGH_ORDER] = {0};

    for (i64 step = -1; step < steps; step++) {
        Vector *swap = from;
        from = to, to = swap;
        for (i64 lane = 0; lane < LANES; lane++) {
            i64 frame = MIN(MAX(lane * kept + step, 0), frames - 1);
            for (i64 m = 0; m < dims; m++) to[m][lane] = (float)job->cepstra[frame * dims + m];
        }
        for (i64 m = dims - 2; m >= 0; m--) to[m] -= alpha * to[m + 1];
        if (step < 0) continue;
        for (i64 m = 0; m < dims; m++) slope[m] = (to[m] - from[m]) / (float)shift;

        Vector level, growth;
        for (i64 lane = 0; lane < LANES; lane++) {
            const float *source = job->excitation + MIN(lane * kept + step, frames - 1) * shift;
            for (i64 n = 0; n < shift; n++) block[n][lane] = source[n];
            level[lane] = expf(from[0][lane]);
            growth[lane] = expf(slope[0][lane]);
        }

        for (i64 n = 0; n < shift; n++) {
            const float elapsed = (float)n;
            Vector x = block[n] * level, y = {0}, carry[HIGH_ORDER], sum[HIGH_ORDER];
            level *= growth;

            /* exp of the term in b(1). */
            Vector b = from[1] + elapsed * slope[1];
            for (int i = order - 1; i >= 0; i--) {
                first_delay[i] = gain * first_input[i] + alpha * first_delay[i];
                Vector out = first_delay[i] * b;
                if (i + 1 < order) first_input[i + 1] = out;
                x += (i & 1 ? -pade[i + 1] : pade[i + 1]) * out;
                y += pade[i + 1] * out;
            }
            first_input[0] = x;
            x += y;

            /* exp of the rest. Each all-pass section keeps one state s: its output is
             * s - alpha * in, and its next state is in + alpha * output. */
            for (int i = 0; i < order; i++) {
                carry[i] = delays[i] = gain * input[i] + alpha * delays[i];
                sum[i] = (Vector){0};
            }
            for (i64 m = 2; m < dims; m++) {
                Vector *state = delays + (m - 1) * order;
                b = from[m] + elapsed * slope[m];
                for (int i = 0; i < order; i++) {
                    Vector out;
                    if (order == USUAL_ORDER) {
                        out = state[i] - alpha * carry[i];
                        state[i] = carry[i] + alpha * out;
                    } else {
                        /* The same section with one product. It takes longer, but seven chains
                         * hide that, and leave the multipliers less to do. */
                        Vector gap = state[i] - carry[i];
                        out = state[i] + alpha * gap;
                        state[i] = out - gap;
                    }
                    sum[i] += b * out;
                    carry[i] = out;
                }
            }
            y = (Vector){0};
            for (int i = order - 1; i >= 0; i--) {
                if (i + 1 < order) input[i + 1] = sum[i];
                x += (i & 1 ? -pade[i + 1] : pade[i + 1]) * sum[i];
                y += pade[i + 1] * sum[i];
            }
            input[0] = x;
            block[n] = x + y;
        }

        for (i64 lane = 0; lane < (step < lead ? 1 : LANES); lane++) {
            i64 frame = lane * kept + step;
            if (frame >= frames) break;
            for (i64 n = 0; n < shift; n++) job->samples[frame * shift + n] = block[n][lane];
        }
    }
    free(memory);
    return 0;
}

KERNEL filter(i64 frames, i64 shift, i64 dims, i64 lead, i64 high, double alpha,
              const double *cepstra, const float *excitation, float *samples)
{
    Job job = {frames, shift, dims, lead, (float)alpha, cepstra, excitation, samples};
#if defined(__x86_64__)
    /* A filter ringing down in silence reaches denormals, which are a hundred times slower. */
    unsigned control = __builtin_ia32_stmxcsr();
    __builtin_ia32_ldmxcsr(control | 0x8040);
#endif
    i64 result = high ? filter_spans(&job, HIGH_ORDER) : filter_spans(&job, USUAL_ORDER);
#if defined(__x86_64__)
    __builtin_ia32_ldmxcsr(control);
#endif
    return result;
}
