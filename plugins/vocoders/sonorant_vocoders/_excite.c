/* Mixed excitation. excitation.py explains the tables. */
#include "native.h"

KERNEL excite(i64 frames, i64 shift, i64 bands, const double *cycles, const float *periodic,
              const float *aperiodic, i64 phases, i64 taps, const float *pulses,
              i64 length, i64 start, const float *noise, float *restrict padded)
{
    /* `padded` has `taps` spare samples at each end, for the tails of pulses. */
    float *samples = padded + taps;
    double phase = 1;
    for (i64 t = 0; t < frames; t++) {
        float *out = samples + t * shift;
        i64 before = MAX(t - 1, 0), at = (start + t * shift) % length;
        for (i64 b = 0; b < bands; b++) {
            const float *source = noise + b * (length + shift) + at;
            float gain = aperiodic[before * bands + b];
            float slope = (aperiodic[t * bands + b] - gain) / (float)shift;
            for (int n = 0; n < shift; n++) out[n] += (gain + slope * (float)n) * source[n];
        }
        for (int half = 0; half < 2; half++) {
            /* Voicing follows the nearer frame, as the filter passes from one to the next. */
            i64 near = half ? t : before, first = half * shift / 2, last = (half + 1) * shift / 2;
            if (!(cycles[near] > 0)) {
                phase = 1;
                continue;
            }
            double from = cycles[before] > 0 ? cycles[before] : cycles[near];
            double slope = ((cycles[t] > 0 ? cycles[t] : from) - from) / (double)shift;
            const float *gains = periodic + near * bands;
            /* A pulse train has a mean, which speech has not. */
            float mean = (float)sqrt(from + slope * (double)(first + last) / 2) * gains[0];
            for (i64 n = first; n < last; n++) out[n] += mean;
            for (i64 n = first; n < last; n++) {
                double step = from + slope * (double)n;
                if (phase >= 1) {
                    phase -= 1;
                    i64 late = (i64)MIN(phase / step * (double)phases, (double)(phases - 1));
                    float *target = out + n - taps / 2;
                    for (i64 b = 0; b < bands; b++) {
                        const float *pulse = pulses + (late * bands + b) * taps;
                        float height = gains[b] / (float)sqrt(step);
                        for (i64 k = 0; k < taps; k++) target[k] -= height * pulse[k];
                    }
                }
                phase += step;
            }
        }
    }
    return 0;
}
