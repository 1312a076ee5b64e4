/* The largest exponent that an MLSA filter will meet. mlsa.py builds the basis. */
#include "lanes.h"

/* `basis` is (dims, columns): 16 real parts, then their 16 imaginary parts, and so on. The largest
 * squared magnitude goes to `out`. */
KERNEL largest(i64 frames, i64 dims, i64 columns, const double *cepstra, const float *basis,
               float *out)
{
    Floats most = all(0);
    for (i64 t = 0; t < frames; t += PROJECTED_ROWS)
        for (i64 first = 0; first < columns; first += 64) {
            Floats parts[64 / LANES / PROJECTED_VECTORS][PROJECTED_ROWS][PROJECTED_VECTORS];
            UNROLLED for (int k = 0; k < 64 / LANES / PROJECTED_VECTORS; k++)
                project(frames - t, dims, columns, cepstra + t * dims,
                        basis + first + k * PROJECTED_VECTORS * LANES, parts[k]);
#define PART(r, v) parts[(v) / PROJECTED_VECTORS][r][(v) % PROJECTED_VECTORS]
            UNROLLED for (int r = 0; r < PROJECTED_ROWS; r++)
                UNROLLED for (int v = 0; v < 64 / LANES; v++)
                    if (v * LANES % 32 < 16) {
                        Floats re = PART(r, v), im = PART(r, v + 16 / LANES), size = re * re + im * im;
                        most = choose(size > most, size, most);
                    }
        }
    for (int lane = 0; lane < LANES; lane++) *out = MAX(*out, most[lane]);
    return 0;
}
