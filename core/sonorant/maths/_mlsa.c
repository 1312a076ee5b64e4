/* The MLSA filter (Imai 1983). mlsa.py derives it and explains the spans. */
#include "native.h"

#define PASTE(a, b) a##b
#define JOIN(a, b) PASTE(a, b)

enum { USUAL_ORDER = 5, HIGH_ORDER = 7 };
static const float usual_pade[] = {1.0f,        0.4999391f,    0.1107098f,
                                   0.01369984f, 0.0009564853f, 0.00003041721f};
/* (14 - k)! 7! / (14! k! (7 - k)!) */
static const float high_pade[] = {1.0f,       1.0f / 2,     3.0f / 26,      5.0f / 312,
                                  5.0f / 3432, 1.0f / 11440, 1.0f / 308880, 1.0f / 17297280};

typedef struct {
    i64 frames, shift, dims, lead, high;
    float alpha;
    const double *cepstra;
    const float *excitation;
    float *samples;
} Job;

#define LANES 4
#define NAME filter4
#define TARGET
#include "mlsa_lanes.h"

#if defined(__x86_64__)
#define LANES 8
#define NAME filter8
#define TARGET __attribute__((target("avx2,fma")))
#include "mlsa_lanes.h"

#define LANES 16
#define NAME filter16
#define TARGET __attribute__((target("avx512f,fma")))
#include "mlsa_lanes.h"
#endif

KERNEL widest(void)
{
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx512f")) return 16;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return 8;
#endif
    return 4;
}

KERNEL filter(i64 lanes, i64 frames, i64 shift, i64 dims, i64 lead, i64 high,
              double alpha, const double *cepstra, const float *excitation, float *samples)
{
    Job job = {frames, shift, dims, lead, high, (float)alpha, cepstra, excitation, samples};
#if defined(__x86_64__)
    /* A filter ringing down in silence reaches denormals, which are a hundred times slower. */
    unsigned control = __builtin_ia32_stmxcsr();
    __builtin_ia32_ldmxcsr(control | 0x8040);
    i64 result = lanes == 16 ? filter16(&job) : lanes == 8 ? filter8(&job) : filter4(&job);
    __builtin_ia32_ldmxcsr(control);
    return result;
#else
    return filter4(&job);
#endif
}

MODULE(_mlsa)
