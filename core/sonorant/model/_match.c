/* Asking glob questions of labels. */
#include "native.h"

/* The columns of one pattern; matcher.py builds the table. */
enum { START, LENGTH, ANCHOR, NEXT, FIRST_OWNER, LAST_OWNER, FORM, COLUMNS };
enum { OPEN_LEFT = 1, OPEN_RIGHT = 2 };

static int glob(const uint8_t *pattern, i64 length, const uint8_t *text, i64 size)
{
    i64 p = 0, t = 0, star = -1, resume = 0;
    while (t < size) {
        if (p < length && pattern[p] == '*') {
            star = p++, resume = t;
        } else if (p < length && (pattern[p] == '?' || pattern[p] == text[t])) {
            p++, t++;
        } else if (star >= 0) {
            p = star + 1, t = ++resume;
        } else {
            return 0;
        }
    }
    while (p < length && pattern[p] == '*') p++;
    return p == length;
}

/* Does a pattern with no inner star match with its anchor at text[at]? */
static inline int matches_at(const int32_t *row, const uint8_t *patterns, const uint8_t *text,
                             i64 size, i64 at)
{
    i64 from = at - row[ANCHOR], to = from + row[LENGTH];
    if (from < 0 || to > size) return 0;
    if ((from > 0 && !(row[FORM] & OPEN_LEFT)) || (to < size && !(row[FORM] & OPEN_RIGHT)))
        return 0;
    const uint8_t *pattern = patterns + row[START];
    for (i64 i = 0; i < row[LENGTH]; i++)
        if (pattern[i] != text[from + i] && pattern[i] != '?') return 0;
    return 1;
}

static inline void say_yes(const int32_t *row, const int32_t *owners, uint8_t *answers)
{
    for (i64 i = row[FIRST_OWNER]; i < row[LAST_OWNER]; i++) answers[owners[i]] = 1;
}

/* Patterns are chained by a hash of their anchor: up to four literal bytes. One pass over a
 * label then meets only the patterns that can match. `loose` chains those with no anchor. */
KERNEL answer(i64 labels, const uint8_t *texts, const i64 *bounds, const uint8_t *patterns,
              const int32_t *table, const int32_t *chains, i64 loose, const int32_t *owners,
              i64 questions, uint8_t *answers)
{
    for (i64 n = 0; n < labels; n++, answers += questions) {
        const uint8_t *text = texts + bounds[n];
        i64 size = bounds[n + 1] - bounds[n];
        for (i64 at = 0; at < size; at++) {
            uint32_t key = 0;
            for (i64 k = 0; k < 4 && at + k < size; k++) {
                key = key << 8 | text[at + k];
                for (i64 i = chains[(key * 2654435761u) >> 16]; i >= 0;) {
                    const int32_t *row = table + i * COLUMNS;
                    if (matches_at(row, patterns, text, size, at)) say_yes(row, owners, answers);
                    i = row[NEXT];
                }
            }
        }
        for (i64 i = loose; i >= 0; i = table[i * COLUMNS + NEXT]) {
            const int32_t *row = table + i * COLUMNS;
            if (glob(patterns + row[START], row[LENGTH], text, size))
                say_yes(row, owners, answers);
        }
    }
    return 0;
}

/* The columns of one numeric question: its text before the digits and after them. */
enum { BEFORE, AFTER, END, FOLLOWING, NUMBER_COLUMNS };

/* Each question's first number in each label. `chains` lists the questions by their first byte.
 * `found` starts at -1. */
KERNEL numbers(i64 labels, const uint8_t *texts, const i64 *bounds, const uint8_t *patterns,
               const int32_t *table, const int32_t *chains, i64 questions, double *found)
{
    for (i64 n = 0; n < labels; n++, found += questions) {
        const uint8_t *end = texts + bounds[n + 1];
        for (const uint8_t *start = texts + bounds[n]; start < end; start++)
            for (i64 i = chains[*start]; i >= 0; i = table[i * NUMBER_COLUMNS + FOLLOWING]) {
                const int32_t *row = table + i * NUMBER_COLUMNS;
                const uint8_t *at = start, *pattern = patterns + row[BEFORE], *digits;
                double value = 0;
                if (found[i] >= 0) continue;
                while (pattern < patterns + row[AFTER] && at < end && *at == *pattern) at++, pattern++;
                if (pattern < patterns + row[AFTER]) continue;
                for (digits = at; at < end && *at >= '0' && *at <= '9'; at++)
                    value = MIN(10 * value + (*at - '0'), 1e9);
                if (at == digits) continue;
                while (pattern < patterns + row[END] && at < end && *at == *pattern) at++, pattern++;
                if (pattern == patterns + row[END]) found[i] = value;
            }
    }
    return 0;
}
