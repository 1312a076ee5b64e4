/* For each question, the sum of the statistics of the contexts that answer yes.
 *
 * Contexts are taken 64 at a time, so that a question's answers are one word. Where most of them
 * say yes, the few that say no are taken from the sum of all. */
#include "native.h"

#define GROUP 64
#define WIDEST 32

/* Adds `width` columns of a group of contexts. So few stay in the cache for all the questions,
 * and a constant width lets the compiler keep the sums in registers. */
INLINE void add_columns(const int width, i64 size, i64 columns, const double *values,
                        i64 asked_count, const uint64_t *words, double *totals)
{
    double own[GROUP][WIDEST], all[WIDEST] = {0};
    for (i64 r = 0; r < size; r++)
        for (int c = 0; c < width; c++) all[c] += own[r][c] = values[r * columns + c];
    for (i64 a = 0; a < asked_count; a++, totals += columns) {
        uint64_t word = words[a];
        if (!word) continue;
        double most = 2 * __builtin_popcountll(word) > size, sign = 1 - 2 * most;
        double sums[WIDEST];
        UNROLLED for (int c = 0; c < width; c++) sums[c] = 0;
        for (word ^= most ? ~(uint64_t)0 >> (GROUP - size) : 0; word; word &= word - 1)
            UNROLLED for (int c = 0; c < width; c++) sums[c] += own[__builtin_ctzll(word)][c];
        UNROLLED for (int c = 0; c < width; c++) totals[c] += most * all[c] + sign * sums[c];
    }
}

INLINE void add_bit(uint8_t *restrict bytes, const uint8_t *restrict row, i64 count, uint8_t bit)
{
    for (i64 q = 0; q < count; q++) bytes[q] |= bit & -(uint8_t)(row[q] != 0);
}

/* `values` has a row for each of `members`, which are rows of `answers`. */
KERNEL add_yes(i64 count, const i64 *members, i64 questions, const uint8_t *answers,
               i64 columns, const double *values, i64 asked_count, const i64 *asked,
               double *totals)
{
    uint64_t *words = malloc((asked_count + 1) * sizeof(uint64_t) + questions);
    if (!words) return NO_MEMORY;
    uint8_t *bytes = (uint8_t *)(words + asked_count);
    for (i64 start = 0; start < count; start += GROUP) {
        i64 size = MIN(GROUP, count - start), c = 0;
        memset(words, 0, asked_count * sizeof(uint64_t));
        for (i64 first = 0; first < size; first += 8) {
            memset(bytes, 0, questions);
            for (i64 r = first; r < MIN(first + 8, size); r++)
                add_bit(bytes, answers + members[start + r] * questions, questions, 1 << (r - first));
            for (i64 a = 0; a < asked_count; a++) words[a] |= (uint64_t)bytes[asked[a]] << first;
        }
#define ADD(width)                                                                       \
    for (; c + width <= columns; c += width)                                             \
    add_columns(width, size, columns, values + start * columns + c, asked_count, words, totals + c)
        ADD(WIDEST);
        ADD(16);
        ADD(8);
        ADD(2);
        ADD(1);
    }
    free(words);
    return 0;
}
