/* Vectors of floats, as wide as this build's registers. No lane reads another. */
#include "native.h"

enum { LANES = REGISTER_FLOATS };
typedef float Floats __attribute__((vector_size(LANES * sizeof(float)), aligned(4), may_alias));
typedef int32_t Ints __attribute__((vector_size(LANES * sizeof(int32_t))));

INLINE Floats all(float value) { return (Floats){0} + value; }

INLINE Floats choose(Ints mask, Floats yes, Floats no)
{
    return (Floats)((mask & (Ints)yes) | (~mask & (Ints)no));
}

INLINE Floats at_most(Floats x, float most) { return choose(x > most, all(most), x); }
INLINE Floats at_least(Floats x, float least) { return choose(x < least, all(least), x); }

INLINE Floats root(Floats x)
{
    for (int lane = 0; lane < LANES; lane++) x[lane] = sqrtf(x[lane]);
    return x;
}

/* Adding this leaves a float no bits for a fraction. Its low bits are then the nearest integer. */
#define ROUNDER 12582912.0f

INLINE Floats fraction(Floats x) { return x - ((x + ROUNDER) - ROUNDER); }

/* exp x = 2ⁿ · exp r with |r| ≤ ½ log 2, and exp r by its Taylor series. */
INLINE Floats exponential(Floats x)
{
    Floats octaves = at_least(at_most(x, 60), -60) * 1.44269504f;
    Floats r = fraction(octaves) * 0.69314718f;
    Floats series = 1 + r * (1 + r * (0.5f + r * (1.0f / 6 + r * (1.0f / 24 + r * (1.0f / 120)))));
    Ints whole = (Ints)(octaves + ROUNDER) - (Ints)all(ROUNDER);
    return series * (Floats)((whole + 127) << 23);
}

/* cos 2πx and sin 2πx, from the Taylor series of the half angle. */
INLINE void on_circle(Floats turns, Floats *cosine, Floats *sine)
{
    Floats x = fraction(turns) * 3.14159265f, q = x * x;
    Floats s = x * (1 - q * (1.0f / 6 - q * (1.0f / 120 - q * (1.0f / 5040 - q * (1.0f / 362880)))));
    Floats c = 1.0f / 720 - q * (1.0f / 40320 - q * (1.0f / 3628800));
    c = 1 - q * (0.5f - q * (1.0f / 24 - q * c));
    *cosine = 1 - 2 * s * s;
    *sine = 2 * s * c;
}

/* The sum of the lanes, in halves. */
INLINE float total(Floats x)
{
    UNROLLED for (int half = LANES / 2; half; half /= 2)
        UNROLLED for (int lane = 0; lane < half; lane++) x[lane] += x[lane + half];
    return x[0];
}

enum { PROJECTED_ROWS = 3, PROJECTED_VECTORS = 4 };

/* Multiplies three of the `rows` of `x` (rows, dims) by the first columns of `basis` (dims, columns).
 * The last row stands in for any that are missing. */
INLINE void project(i64 rows, i64 dims, i64 columns, const double *x, const float *basis,
                    Floats out[PROJECTED_ROWS][PROJECTED_VECTORS])
{
    UNROLLED for (int r = 0; r < PROJECTED_ROWS; r++)
        UNROLLED for (int v = 0; v < PROJECTED_VECTORS; v++) out[r][v] = all(0);
    for (i64 d = 0; d < dims; d++, basis += columns)
        UNROLLED for (int r = 0; r < PROJECTED_ROWS; r++)
            UNROLLED for (int v = 0; v < PROJECTED_VECTORS; v++)
                out[r][v] += (float)x[MIN(r, rows - 1) * dims + d] * ((const Floats *)basis)[v];
}
