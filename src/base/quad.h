/* Four doubles, for rows too short to fill a wider vector. They are worth using only in kernels
 * with several lanes. */
#pragma once

#include <stdint.h>

typedef double Quad __attribute__((vector_size(32), aligned(8), may_alias));
typedef int64_t QuadBits __attribute__((vector_size(32), aligned(8), may_alias));

/* Macros, because without AVX no function can take or return a Quad. */
#define QUAD_AT(address) (*(const Quad *)(address))
#define QUAD_SUM(q) (((q)[0] + (q)[2]) + ((q)[1] + (q)[3]))
