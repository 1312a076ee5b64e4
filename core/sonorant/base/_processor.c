/* Which builds of the kernels can run here. */
#include "native.h"

#if defined(__x86_64__)
#include <cpuid.h>

#define HAS(word, bits) (((word) & (bits)) == (bits))

/* Returns 1 for the baseline alone, 2 with AVX2 and 3 with AVX-512, as setup.py defines them. */
KERNEL usable_builds(void)
{
    unsigned a, b, c, d, saved;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !HAS(c, bit_OSXSAVE | bit_AVX | bit_FMA | bit_POPCNT))
        return 1;
    /* The system must save the wide registers when it switches threads. */
    __asm__("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if (!__get_cpuid_count(7, 0, &a, &b, &c, &d)) return 1;
    if (!HAS(saved, 0x06) || !HAS(b, bit_AVX2 | bit_BMI | bit_BMI2)) return 1;
    if (!HAS(saved, 0xE6) || !HAS(b, bit_AVX512F | bit_AVX512VL | bit_AVX512BW | bit_AVX512DQ))
        return 2;
    return 3;
}
#else
KERNEL usable_builds(void) { return 1; }
#endif
