/* Calls one kernel on aarch64: replay LIBRARY NAME.
 *
 * The input is pairs of 64-bit words: a kind (0 integer, 1 double, 2 array), and the value or the
 * array's size, which its bytes follow. The output is the result, and then each array. */
#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Integers and doubles travel in separate registers, so one prototype fits every kernel. */
#define EIGHT(x, i) x[i], x[i + 1], x[i + 2], x[i + 3], x[i + 4], x[i + 5], x[i + 6], x[i + 7]

int main(int count, char **names)
{
    void *library = count == 3 ? dlopen(names[1], RTLD_LAZY) : NULL;
    int64_t (*kernel)() = library ? (int64_t(*)())dlsym(library, names[2]) : NULL;
    int64_t pair[2], words[32] = {0}, sizes[32] = {0}, used = 0, reals = 0;
    double doubles[8] = {0};
    if (!kernel) return 1;
    while (fread(pair, sizeof pair, 1, stdin)) {
        if (used == 32 || reals == 8) return 2;
        if (pair[0] == 0) words[used++] = pair[1];
        if (pair[0] == 1) memcpy(doubles + reals++, pair + 1, sizeof(double));
        if (pair[0] == 2) {
            void *array = malloc(pair[1] + 1);
            sizes[used] = fread(array, 1, pair[1], stdin);
            words[used++] = (int64_t)array;
        }
    }
    int64_t result = kernel(EIGHT(doubles, 0), EIGHT(words, 0), EIGHT(words, 8), EIGHT(words, 16),
                            EIGHT(words, 24));
    fwrite(&result, sizeof result, 1, stdout);
    for (int i = 0; i < used; i++)
        if (sizes[i]) fwrite((void *)words[i], 1, sizes[i], stdout);
    return 0;
}
