/* Walking decision trees on the answers to their questions. */
#include "native.h"

/* So many contexts go down a tree together, so that none waits for another's memory. */
enum { ABREAST = 8 };

/* A node is (question, no, yes). A negative child c is the leaf ~c. */
KERNEL walk(i64 contexts, i64 questions, const uint8_t *answers, const int32_t *nodes, i64 trees,
            const int32_t *roots, i64 *leaves)
{
    for (i64 k = 0; k < trees; k++)
        for (i64 first = 0; first < contexts; first += ABREAST) {
            const i64 count = MIN(ABREAST, contexts - first);
            i64 at[ABREAST], all_ended = roots[k];
            for (i64 n = 0; n < count; n++) at[n] = roots[k];
            while (all_ended >= 0) {
                all_ended = -1;
                for (i64 n = 0; n < count; n++) {
                    /* One that has ended reads node 0 and ignores it, which saves a branch. */
                    const i64 ended = at[n] >> 63;
                    const int32_t *node = nodes + 3 * (at[n] & ~ended);
                    const i64 next = node[1 + (answers[(first + n) * questions + node[0]] != 0)];
                    all_ended &= at[n] = (at[n] & ended) | (next & ~ended);
                }
            }
            for (i64 n = 0; n < count; n++) leaves[(first + n) * trees + k] = ~at[n];
        }
    return 0;
}
