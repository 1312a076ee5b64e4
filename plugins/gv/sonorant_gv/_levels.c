/* The loudness of mel-cepstral frames. clicks.py gives the equation. */
#include "lanes.h"

/* `cosines` is (dims, columns), of which the first `bins` count. */
KERNEL powers(i64 frames, i64 dims, i64 bins, i64 columns, const double *cepstra,
              const float *cosines, float *out)
{
    for (i64 t = 0; t < frames; t += PROJECTED_ROWS) {
        Floats sums[PROJECTED_ROWS] = {0}, logs[PROJECTED_ROWS][PROJECTED_VECTORS], place;
        for (int lane = 0; lane < LANES; lane++) place[lane] = (float)lane;
        for (i64 first = 0; first < bins; first += PROJECTED_VECTORS * LANES) {
            project(frames - t, dims, columns, cepstra + t * dims, cosines + first, logs);
            UNROLLED for (int v = 0; v < PROJECTED_VECTORS; v++, place += LANES)
                UNROLLED for (int r = 0; r < PROJECTED_ROWS; r++)
                    sums[r] += choose(place < (float)bins, exponential(logs[r][v]), all(0));
        }
        for (i64 r = 0; r < MIN(PROJECTED_ROWS, frames - t); r++) out[t + r] = total(sums[r]) / (float)bins;
    }
    return 0;
}
