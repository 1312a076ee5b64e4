/* Makes each frame's two sources, filters them, and adds the result. filters.py has the equations.
 * Each lane is a frame, so a frame's result is the same in any block. */
#include "lanes.h"

#define TURN 6.28318531f
/* Row r of an array (rows, frames), at the frames of this group. */
#define ROW(array, r) (*(const Floats *)(array + (r) * frames + t))

typedef struct {
    Floats re, im;
} Complex;

INLINE Complex plus(Complex a, Complex b) { return (Complex){a.re + b.re, a.im + b.im}; }
INLINE Complex minus(Complex a, Complex b) { return (Complex){a.re - b.re, a.im - b.im}; }

/* x times the point `on` the circle, or with `sign` -1 times its conjugate. */
INLINE Complex turned(Complex x, const float *on, float sign)
{
    float c = on[0], s = sign * on[1];
    return (Complex){c * x.re - s * x.im, c * x.im + s * x.re};
}

/* The stage of radix 2 that is left over when the size is no power of 4. It needs no turning. */
INLINE void last_stage(i64 size, Complex *x)
{
    for (Complex *pair = x; pair < x + size; pair += 2) {
        Complex a = pair[0], b = pair[1];
        pair[0] = plus(a, b), pair[1] = minus(a, b);
    }
}

/* An FFT in place, two stages at a time. The result is in bit-reversed order. `circle` is cos and
 * sin of 2πk/size. */
INLINE void forward(i64 size, const float *circle, Complex *x)
{
    i64 span = size;
    for (i64 stride = 2; span >= 4; span /= 4, stride *= 4)
        for (Complex *group = x; group < x + size; group += span)
            for (i64 k = 0, q = span / 4; k < q; k++) {
                Complex *at = group + k;
                Complex even = plus(at[0], at[2 * q]), odd = plus(at[q], at[3 * q]);
                Complex near = minus(at[0], at[2 * q]), d = minus(at[q], at[3 * q]), far = {d.im, -d.re};
                at[0] = plus(even, odd);
                at[q] = turned(minus(even, odd), circle + 2 * k * stride, -1);
                at[2 * q] = turned(plus(near, far), circle + k * stride, -1);
                at[3 * q] = turned(minus(near, far), circle + 3 * k * stride, -1);
            }
    if (span == 2) last_stage(size, x);
}

/* Undoes `forward`, but for a factor of `size`. */
INLINE void backward(i64 size, const float *circle, Complex *x)
{
    const int left_over = __builtin_ctzll(size) % 2;
    if (left_over) last_stage(size, x);
    for (i64 span = left_over ? 8 : 4; span <= size; span *= 4)
        for (Complex *group = x; group < x + size; group += span)
            for (i64 k = 0, q = span / 4, stride = 2 * size / span; k < q; k++) {
                Complex *at = group + k, b = turned(at[q], circle + 2 * k * stride, 1);
                Complex c = turned(at[2 * q], circle + k * stride, 1);
                Complex d = turned(at[3 * q], circle + 3 * k * stride, 1);
                Complex even = plus(at[0], b), odd = minus(at[0], b);
                Complex near = plus(c, d), e = minus(c, d), far = {-e.im, e.re};
                at[0] = plus(even, near), at[2 * q] = minus(even, near);
                at[q] = plus(odd, far), at[3 * q] = minus(odd, far);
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
