/* One step of a banded factorisation, for any kernel. maths/banded.py states the storage. */
#include "native.h"

/* Computes row t of R = LDL' from the rows before it: 1/D[t], then L[t, t-k].
 * Returns 1 if a pivot is not positive. */
INLINE i64 factorise_row(i64 t, i64 dims, i64 band,
    const double *matrix, double *factor)
{
    i64 failed = 0, stride = band * dims;
    double *row = factor + t * stride;
    i64 reach = MIN(band - 1, t);
    if (band == 3 && t >= 2) {
        const double *own = matrix + t * stride, *last = row - stride, *first = last - stride;
        INDEPENDENT
        for (i64 d = 0; d < dims; d++) {
            double far = own[2 * dims + d], near = own[dims + d] - far * last[dims + d];
            double one = near * last[d], two = far * first[d];
            double pivot = own[d] - near * one - far * two;
            failed |= !(pivot > 0);
            row[d] = 1 / pivot, row[dims + d] = one, row[2 * dims + d] = two;
        }
        return failed;
    }
    memcpy(row, matrix + t * stride, stride * sizeof(double));
    /* First row[k] = L[t, t-k] D[t-k], from the farthest inwards. */
    for (i64 k = reach; k >= 1; k--)
        for (i64 j = k + 1; j <= reach; j++) {
            const double *earlier = row - k * stride + (j - k) * dims;
            for (i64 d = 0; d < dims; d++) row[k * dims + d] -= row[j * dims + d] * earlier[d];
        }
    for (i64 k = 1; k <= reach; k++)
        for (i64 d = 0; d < dims; d++) {
            double scaled = row[k * dims + d], lower = scaled * row[d - k * stride];
            row[d] -= scaled * lower;
            row[k * dims + d] = lower;
        }
    for (i64 d = 0; d < dims; d++) {
        failed |= !(row[d] > 0);
        row[d] = 1 / row[d];
    }
    return failed;
}
