/* Makes each frame's two sources, filters them, and adds the result. filters.py has the equations. */
#include "native.h"
#include "lanes.h"

#define TURN 6.28318531f
/* Row r of an array (rows, frames), at the frames of this group. */
#define ROW(array, r) (*(const Floats *)(array + (r) * frames + t))

typedef struct {
    Floats re, im;
} Complex;

/* Radix 2, in place. The result is in bit-reversed order. `circle` is cos and sin of 2πk/size. */
INLINE void forward(i64 size, const float *circle, Complex *x)
{
    for (i64 half = size / 2, stride = 2; half; half /= 2, stride *= 2)
        for (Complex *low = x; low < x + size; low += 2 * half)
            for (i64 k = 0; k < half; k++) {
                float c = circle[k * stride], s = circle[k * stride + 1];
                Complex a = low[k], b = low[k + half], d = {a.re - b.re, a.im - b.im};
                low[k] = (Complex){a.re + b.re, a.im + b.im};
                low[k + half] = (Complex){c * d.re + s * d.im, c * d.im - s * d.re};
            }
}

/* Undoes `forward`, but for a factor of `size`. */
INLINE void backward(i64 size, const float *circle, Complex *x)
{
    for (i64 half = 1, stride = size; half < size; half *= 2, stride /= 2)
        for (Complex *low = x; low < x + size; low += 2 * half)
            for (i64 k = 0; k < half; k++) {
                float c = circle[k * stride], s = circle[k * stride + 1];
                Complex a = low[k], b = low[k + half];
                Complex d = {c * b.re - s * b.im, c * b.im + s * b.re};
                low[k] = (Complex){a.re + d.re, a.im + d.im};
                low[k + half] = (Complex){a.re - d.re, a.im - d.im};
            }
}

/* The windowed pulses as the real part, and the windowed noise as the imaginary part. */
INLINE void excite(i64 hop, i64 size, float widest, const Floats source[4], Floats along,
                   Floats across, const float *window, const float *noise, Complex *x)
{
    Floats scale = 1 / root(1 + (along * along + across * across) / 2);
    memset(x, 0, (size_t)size * sizeof *x);
    for (i64 side = 0; side < 2; side++) {
        Floats step = source[1 + side], period = 1 / step, height = root(period);
        Floats narrowing = 1 / at_most(period / 2, widest);
        for (i64 n = side * hop; n < (side + 1) * hop; n++) {
            Floats place = fraction(source[0] + step * (float)(n - hop)), cosine, sine, white;
            /* The offset keeps sin πd / πd from being 0/0. */
            Floats distance = choose(place == 0, all(1e-6f), place * period);
            on_circle(distance / 2, &cosine, &sine);
            Floats fade = at_least(1 - distance * distance * narrowing * narrowing, 0);
            Floats pulse = step - sine / (TURN / 2 * distance) * fade * fade;
            on_circle(place, &cosine, &sine);
            for (int lane = 0; lane < LANES; lane++) white[lane] = noise[lane * hop + n];
            x[hop + n].re = window[n] * height * pulse;
            x[hop + n].im = window[n] * scale * white * (1 + along * cosine + across * sine);
        }
    }
}

/* Arrays by frame are (rows, frames), and `frames` is a multiple of LANES. */
KERNEL filter(i64 frames, i64 hop, i64 size, i64 knots, double most_gain,
              double widest, const float *source, const float *response, const float *gain,
              const float *balance, const float *phase, const float *beat,
              const float *places, const int32_t *reversed, const float *circle,
              const float *window, const float *taper, const float *noise, float *out)
{
    i64 bins = size / 2 + 1;
    char *memory = malloc((size_t)(size + 2 * knots + 1) * sizeof(Complex));
    if (!memory) return NO_MEMORY;
    Complex *x = (Complex *)(memory + (-(uintptr_t)memory & (sizeof(Complex) - 1)));
    Complex *for_pulses = x + size;
    Floats *for_noise = (Floats *)(for_pulses + knots);
    for (i64 t = 0; t < frames; t += LANES) {
        Floats own[4] = {ROW(source, 0), ROW(source, 1), ROW(source, 2), ROW(source, 3)};
        for (i64 k = 0; k < knots; k++) {
            Floats g = ROW(gain, k), odds = exponential(ROW(balance, k)), cosine, sine;
            g = exponential(g / root(1 + g * g / (float)(most_gain * most_gain)));
            Floats periodic = 1 / (1 + odds), height = g * root(periodic + 1e-8f) * own[3];
            on_circle(ROW(phase, k) / TURN, &cosine, &sine);
            for_pulses[k] = (Complex){height * cosine, height * sine};
            for_noise[k] = g * root(odds * periodic + 1e-8f);
        }
        excite(hop, size, (float)widest, own, ROW(beat, 0) * own[3], ROW(beat, 1) * own[3], window,
               noise + t * hop, x);
        forward(size, circle, x);
        for (i64 k = 0; k < bins; k++) {
            /* A real signal's spectrum is symmetric, which tells the two sources apart. */
            Complex *here = x + reversed[k], *mirror = x + reversed[(size - k) & (size - 1)];
            Complex p = {here->re + mirror->re, here->im - mirror->im};
            Complex z = {here->im + mirror->im, mirror->re - here->re};
            i64 j = (i64)places[k];
            float above = places[k] - (float)j, below = 1 - above;
            Floats re = below * for_pulses[j].re + above * for_pulses[j + 1].re;
            Floats im = below * for_pulses[j].im + above * for_pulses[j + 1].im;
            Floats noisy = below * for_noise[j] + above * for_noise[j + 1], cosine, sine;
            Complex e = {p.re * re - p.im * im + z.re * noisy, p.re * im + p.im * re + z.im * noisy};
            Floats level = exponential(ROW(response, k)) * (0.5f / (float)size);
            on_circle(ROW(response, bins + k) / TURN, &cosine, &sine);
            Complex y = {level * (e.re * cosine - e.im * sine), level * (e.re * sine + e.im * cosine)};
            *here = y;
            *mirror = (Complex){y.re, -y.im};
        }
        backward(size, circle, x);
        for (i64 lane = 0; lane < LANES; lane++) {
            float *restrict target = out + (t + lane) * hop;
            for (i64 n = 0; n < size; n++) target[n] += taper[n] * x[n].re[lane];
        }
    }
    free(memory);
    return 0;
}
