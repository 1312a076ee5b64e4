/* Walking decision trees on the answers to their questions. */
#include "native.h"

/* A node is (question, no, yes). A negative child c is the leaf ~c. */
KERNEL walk(i64 contexts, i64 questions, const uint8_t *answers, const int32_t *nodes, i64 trees,
            const int32_t *roots, i64 *leaves)
{
    for (i64 n = 0; n < contexts; n++, answers += questions)
        for (i64 k = 0; k < trees; k++) {
            i64 at = roots[k];
            while (at >= 0) at = nodes[3 * at + 1 + (answers[nodes[3 * at]] != 0)];
            *leaves++ = ~at;
        }
    return 0;
}
