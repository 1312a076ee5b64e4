/* Shared by every compiled kernel. Python calls them through sonorant.base.native. */
#ifndef SONORANT_NATIVE_H
#define SONORANT_NATIVE_H

#define Py_LIMITED_API 0x030B0000
#include <Python.h>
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

/* The loader picks the widest clone that the processor can run. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define WIDE __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define WIDE
#endif

/* A kernel returns this when it cannot allocate. */
#define NO_MEMORY (-1)

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

/* An empty module, so that the import system finds the library. */
#define MODULE(name)                                                            \
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = #name};   \
    PyMODINIT_FUNC PyInit_##name(void) { return PyModuleDef_Init(&definition); }

#endif
