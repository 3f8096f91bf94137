/* Vectors of LANES doubles, for files that are compiled once per instruction set (kernel.h).
 *
 * Arithmetic on Real, and &, | and ^ on Mask, use the C operators. With one lane every function
 * here is plain C, so a kernel reads, and can be debugged, as scalar code.
 *
 *   real_splat(x)                   x in every lane
 *   real_load, real_store           LANES consecutive doubles, at any alignment
 *   real_select(m, a, b)            m ? a : b
 *   mask_first(n)                   true in the first n lanes
 *   mask_bits(m)                    bit l is lane l
 *   real_pack(to, m, v)             the lanes where m holds, side by side; overwrites LANES places
 *   real_look_up(base, table, at)   lane l = base[table[at[l]]]
 *   real_gather4(base, at, v)       lane l of v[k] = base[at[l] + k], for k below 4
 *   real_scatter4(base, at, v)      the reverse
 *   real_scatter_add4(base, at, v)  the reverse, adding, lane after lane: `at` may repeat
 *
 * Tags are one 32-bit integer per lane, with the C operators and functions of the same meaning.
 * tags_gather4 reads four integers at each place, whether or not all are used. */
#pragma once

#include "base/index.h"
#include "base/kernel.h"

#if LANES == 8
#include "base/simd_avx512.h"
#elif LANES == 4
#include "base/simd_avx2.h"
#elif LANES == 2
#include "base/simd_neon.h"
#else
#include "base/simd_scalar.h"
#endif

INLINE int mask_count(Mask mask) {
  return LANES == 1 ? (int)mask_bits(mask) : __builtin_popcount(mask_bits(mask));
}

INLINE void tags_store(Index *to, Tags tags) {
  __builtin_memcpy(to, &tags, sizeof tags);
}

/* Repeats the last index of a list, so that idle lanes read memory that exists. */
INLINE void pad_indices(Index *list, Index count) {
  const Index last = list[count - 1];
  for (int l = 0; l < LANES; l++)
    list[count + l] = last;
}

/* Tags as the `at` of a gather or scatter. */
typedef struct {
  Index at[LANES];
} Places;

INLINE Places places_of(Tags tags) {
  Places places;
  tags_store(places.at, tags);
  __asm__("" : "+m"(places)); /* Loading them back is cheaper than taking them out of the vector. */
  return places;
}
