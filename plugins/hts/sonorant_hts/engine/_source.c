/* The excitation of hts_engine 1.10, with its very noise. */
#include "native.h"

#define BLOCK 256
#define LANES 16
#define MULTIPLIER 1103515245u
#define INCREMENT 12345u

/* log x for a positive normal float, in a form that vectorises. */
static inline float logarithm(float x)
{
    int32_t bits;
    memcpy(&bits, &x, 4);
    int32_t exponent = (bits - 0x3f3504f3) >> 23;
    bits -= exponent * (1 << 23);
    memcpy(&x, &bits, 4);
    float z = (x - 1) / (x + 1), z2 = z * z;
    float series = 2 + z2 * (2.f / 3 + z2 * (2.f / 5 + z2 * (2.f / 7 + z2 * (2.f / 9))));
    return z * series + (float)exponent * 0.69314718f;
}

/* Gaussian noise by the polar method, on 15 bits of a congruential generator with seed 1.
 * `noise` has room for 2 * BLOCK more than `count`. */
KERNEL gaussian_noise(i64 count, float *restrict noise)
{
    /* Lane i holds the states of pair i, and jumps LANES pairs at a time. */
    uint32_t first[LANES], second[LANES], state = 1, times = 1, plus = 0;
    for (int i = 0; i < 2 * LANES; i++) {
        (i & 1 ? second : first)[i / 2] = state = state * MULTIPLIER + INCREMENT;
        times *= MULTIPLIER, plus = plus * MULTIPLIER + INCREMENT;
    }
    for (i64 done = 0; done < count;) {
        float pairs[2 * BLOCK];
        int32_t inside[BLOCK];
        for (int at = 0; at < BLOCK; at += LANES)
            for (int i = 0; i < LANES; i++) {
                int32_t x = 2 * (int32_t)(first[i] >> 16 & 32767) - 32767;
                int32_t y = 2 * (int32_t)(second[i] >> 16 & 32767) - 32767;
                first[i] = first[i] * times + plus, second[i] = second[i] * times + plus;
                /* In whole numbers, so that the test of the unit circle is exact. */
                int32_t radius = x * x + y * y;
                float log_s = logarithm((float)radius * (1.f / (32767.f * 32767.f)));
                float scale = sqrtf(fabsf(2 * log_s) / (float)radius);
                pairs[2 * (at + i)] = (float)x * scale, pairs[2 * (at + i) + 1] = (float)y * scale;
                inside[at + i] = radius <= 32767 * 32767;
            }
        for (int i = 0; i < BLOCK; i++) {
            memcpy(noise + done, pairs + 2 * i, 2 * sizeof(float));
            done += 2 * inside[i];
        }
    }
    return 0;
}

/* `periods` is in samples, 0 where unvoiced. Without a low-pass filter (taps = 0), only unvoiced
 * samples draw noise. With one, all do, and a voiced frame is L pulses + (1 - L) noise.
 * `out` starts at zero, and has `taps` samples to spare. */
KERNEL excite(i64 frames, i64 shift, const double *periods, i64 taps, const float *filters,
              const float *noise, float *restrict out)
{
    double period = 0, counter = 0;
    for (i64 t = 0; t < frames; t++, out += shift) {
        const float *filter = filters + t * taps;
        double slope = (periods[t] - period) / (double)shift;
        if (t == 0 || period == 0 || periods[t] == 0) slope = 0, counter = period = periods[t];
        if (taps || period == 0) {
            for (i64 n = 0; n < shift; n++) out[n + taps / 2] += noise[n];
            for (i64 k = 0; period != 0 && k < taps; k++)
                for (i64 n = 0; n < shift; n++) out[n + k] -= filter[k] * noise[n];
            noise += shift;
        }
        for (i64 n = 0; periods[t] != 0 && n < shift; n++, period += slope) {
            if ((counter += 1) < period) continue;
            float height = (float)sqrt(period);
            counter -= period;
            if (!taps) out[n] = height;
            for (i64 k = 0; k < taps; k++) out[n + k] += height * filter[k];
        }
        period = periods[t];
    }
    return 0;
}

/* The MGLSA filter: `stages` all-pole sections on the warped frequency axis. Row t + 1 of
 * `coefficients` is the gain and the filter that frame t moves towards. If the frames are
 * `apart`, each starts from rest and holds row t. */
KERNEL mglsa(i64 frames, i64 shift, i64 dims, i64 stages, i64 apart, double alpha,
             const double *coefficients, double *samples)
{
    double *b = calloc((stages + 1) * dims, sizeof(double));
    if (!b) return NO_MEMORY;
    for (i64 t = 0; t < frames; t++)
        for (i64 n = 0; n < shift; n++, samples++) {
            const double *from = coefficients + t * dims, share = (double)n / (double)shift;
            if (apart && n == 0) memset(b + dims, 0, stages * dims * sizeof(double));
            for (i64 m = 0; m < dims; m++)
                b[m] = apart ? from[m] : from[m] + share * (from[dims + m] - from[m]);
            double x = *samples * b[0];
            for (double *state = b + dims; state < b + (stages + 1) * dims; state += dims) {
                /* state[1] is the first section's output, and the rest are all-pass states. */
                double carry = state[1];
                x -= b[1] * carry;
                for (i64 m = 2; m < dims; m++) {
                    double out = state[m] - alpha * carry;
                    state[m] = carry + alpha * out;
                    x -= b[m] * (carry = out);
                }
                state[1] = alpha * state[1] + (1 - alpha * alpha) * x;
            }
            *samples = x;
        }
    free(b);
    return 0;
}
