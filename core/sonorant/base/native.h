/* Shared by every compiled kernel. Python calls them through sonorant.base.native.
 *
 * setup.py builds each kernel once for each set of vector instructions. */
#ifndef SONORANT_NATIVE_H
#define SONORANT_NATIVE_H

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef int64_t i64;

#if defined(_WIN32)
#define KERNEL __declspec(dllexport) i64
#else
#define KERNEL __attribute__((visibility("default"))) i64
#endif

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 32")

/* Put before a loop whose rounds touch separate memory, so that it is vectorised unchecked. */
#if defined(__clang__)
#define INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define INDEPENDENT _Pragma("GCC ivdep")
#endif

/* The floats in one of this build's vector registers. */
#if defined(__AVX512F__)
#define REGISTER_FLOATS 16
#elif defined(__AVX2__)
#define REGISTER_FLOATS 8
#else
#define REGISTER_FLOATS 4
#endif

/* A kernel returns this when it cannot allocate. */
#define NO_MEMORY (-1)

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

#endif
