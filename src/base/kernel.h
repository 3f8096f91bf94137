/* Code that is compiled once per instruction set, and chosen at run time.
 *
 * A file listed under KERNELS in its layer's CMakeLists.txt is built with LANES set to 1, and to 4
 * and 8 on x86-64 or 2 on ARM. It defines KERNEL(name); its header has DECLARE_KERNELS(Type, name);
 * and callers take CHOOSE_KERNEL(kernel, name), which points to the variant. */
#pragma once

#include "base/error.h"
#include "gslg/machine.h"

#if LANES == 8
#define KERNEL(name) name##_avx512
#elif LANES == 4
#define KERNEL(name) name##_avx2
#elif LANES == 2
#define KERNEL(name) name##_neon
#else
#define KERNEL(name) name##_scalar
#endif

#ifdef __x86_64__
#define DECLARE_KERNELS(Type, name) extern Type name##_scalar, name##_avx2, name##_avx512
#define CHOOSE_KERNEL(kernel, name)                                                                \
  ((kernel) == GSLG_KERNEL_AVX512 ? &name##_avx512                                                 \
   : (kernel) == GSLG_KERNEL_AVX2 ? &name##_avx2                                                   \
                                  : &name##_scalar)
#elif defined __aarch64__
#define DECLARE_KERNELS(Type, name) extern Type name##_scalar, name##_neon
#define CHOOSE_KERNEL(kernel, name) ((kernel) == GSLG_KERNEL_NEON ? &name##_neon : &name##_scalar)
#else
#define DECLARE_KERNELS(Type, name) extern Type name##_scalar
#define CHOOSE_KERNEL(kernel, name) ((void)(kernel), &name##_scalar)
#endif

/* For functions that constant arguments, such as the dimension, should specialise. In a build that
 * is not for speed, that would only take the compiler's time. */
#if defined(__OPTIMIZE__) && !defined(GSLG_INSTRUMENTED)
#define INLINE static inline __attribute__((always_inline, unused))
#else
#define INLINE static inline __attribute__((unused))
#endif

/* A short loop whose length is such a constant: its arrays then live in registers. */
#ifdef __clang__
#define UNROLLED_FOR for
#else
#define UNROLLED_FOR _Pragma("GCC unroll 20") for
#endif

/* One whose body is long enough as it is. */
#define ROLLED_FOR _Pragma("GCC unroll 1") for

#define LAST_KERNEL GSLG_KERNEL_NEON

bool kernel_runs_here(gslg_kernel kernel);

/* Replaces GSLG_KERNEL_AUTO by the kernel it stands for, and refuses one that cannot run here. */
gslg_status kernel_resolve(gslg_kernel *kernel, gslg_error *error);
