#include "base/kernel.h"

#include <stdlib.h>
#include <strings.h>

const char *gslg_kernel_name(gslg_kernel kernel) {
  static const char *const names[] = {"auto", "scalar", "avx2", "avx512", "neon"};
  return (unsigned)kernel <= LAST_KERNEL ? names[kernel] : "unknown";
}

bool kernel_runs_here(gslg_kernel kernel) {
#ifdef __x86_64__
  if (kernel == GSLG_KERNEL_AVX2)
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
           __builtin_cpu_supports("bmi2");
  if (kernel == GSLG_KERNEL_AVX512)
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512vl");
#elif defined __aarch64__
  if (kernel == GSLG_KERNEL_NEON)
    return true;
#endif
  return kernel == GSLG_KERNEL_SCALAR;
}

static gslg_kernel widest_kernel(void) {
  gslg_kernel kernel = LAST_KERNEL;
  while (!kernel_runs_here(kernel))
    kernel--;
  return kernel;
}

gslg_status kernel_resolve(gslg_kernel *kernel, gslg_error *error) {
  const char *forced = getenv("GSLG_KERNEL");
  if (*kernel == GSLG_KERNEL_AUTO && forced && *forced) {
    while (*kernel <= LAST_KERNEL && strcasecmp(forced, gslg_kernel_name(*kernel)) != 0)
      ++*kernel;
    if (*kernel > LAST_KERNEL)
      return FAIL(GSLG_BAD_INPUT, "GSLG_KERNEL is '%s'; use scalar, avx2 or avx512, or neon on ARM",
                  forced);
  }
  if (*kernel == GSLG_KERNEL_AUTO)
    *kernel = widest_kernel();
  if (!kernel_runs_here(*kernel))
    return FAIL(GSLG_BAD_INPUT, "this processor cannot run the %s kernel; use %s",
                gslg_kernel_name(*kernel), gslg_kernel_name(widest_kernel()));
  return GSLG_OK;
}
