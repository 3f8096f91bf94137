/* The operations on vectors, for KERNELS files. */
#pragma once

#include "base/simd.h"
#include "formula/operation.h"

#if LANES == 1

INLINE Real real_apply(Op op, Real a, Real b, Real c) {
  return operation_apply(op, a, b, c);
}

#else

#include <sleef.h>

/* SLEEF's deterministic functions. Its usual ones choose their method by looking at all lanes, so
 * that a value would depend on its neighbours. These err by at most 1 ulp, but for erfc, whose best
 * version errs by 1.5. Releases without these names have only the usual ones. */
#ifdef SLEEF_LACKS_FINZ
#define SLEEF_NAME(rest) Sleef_##rest
#else
#define SLEEF_NAME(rest) Sleef_finz_##rest
#endif

#if LANES == 8
#define SLEEF(name, accuracy) SLEEF_NAME(name##d8_##accuracy##avx512f)
#define INTRINSIC(name) _mm512_##name##_pd
#elif LANES == 2
#define SLEEF(name, accuracy) SLEEF_NAME(name##d2_##accuracy##advsimd)
#define INTRINSIC(name) Sleef_##name##d2_advsimd
#else
#define SLEEF(name, accuracy) SLEEF_NAME(name##d4_##accuracy##avx2)
#define INTRINSIC(name) _mm256_##name##_pd
#endif

INLINE Mask is_equal(Real a, Real b) {
  return real_at_least(a, b) & real_at_least(b, a);
}

INLINE Mask is_false(Real a) {
  return is_equal(a, real_splat(0));
}

/* a where `keep` holds or a is NaN, and b elsewhere. */
INLINE Real first_if(Mask keep, Real a, Real b) {
  return real_select(mask_and_not(real_at_least(a, a), keep), b, a);
}

/* operation_apply in every lane. */
INLINE Real real_apply(Op op, Real a, Real b, Real c) {
  const Real yes = real_splat(1), no = real_splat(0);
  switch (op) {
  case OP_NEGATE: return -a;
  case OP_ADD: return a + b;
  case OP_SUBTRACT: return a - b;
  case OP_MULTIPLY: return a * b;
  case OP_DIVIDE: return a / b;
  case OP_LESS: return real_select(real_greater(b, a), yes, no);
  case OP_LESS_EQUAL: return real_select(real_at_least(b, a), yes, no);
  case OP_EQUAL: return real_select(is_equal(a, b), yes, no);
  case OP_UNEQUAL: return real_select(is_equal(a, b), no, yes);
  case OP_AND: return real_select(is_false(a) | is_false(b), no, yes);
  case OP_OR: return real_select(is_false(a) & is_false(b), no, yes);
  case OP_NOT: return real_select(is_false(a), yes, no);
  case OP_IF: return real_select(is_false(a), c, b);
  case OP_MIN: return first_if(real_at_least(b, a), a, b);
  case OP_MAX: return first_if(real_at_least(a, b), a, b);
  case OP_ABS: return real_abs(a);
  case OP_FLOOR: return INTRINSIC(floor)(a);
  case OP_SQRT: return INTRINSIC(sqrt)(a);
  case OP_HYPOT: return SLEEF(hypot, u05)(a, b);
  case OP_POW: return SLEEF(pow, u10)(a, b);
  case OP_EXP: return SLEEF(exp, u10)(a);
  case OP_LOG: return SLEEF(log, u10)(a);
  case OP_SIN: return SLEEF(sin, u10)(a);
  case OP_COS: return SLEEF(cos, u10)(a);
  case OP_TAN: return SLEEF(tan, u10)(a);
  case OP_ASIN: return SLEEF(asin, u10)(a);
  case OP_ACOS: return SLEEF(acos, u10)(a);
  case OP_ATAN: return SLEEF(atan, u10)(a);
  case OP_ATAN2: return SLEEF(atan2, u10)(a, b);
  case OP_SINH: return SLEEF(sinh, u10)(a);
  case OP_COSH: return SLEEF(cosh, u10)(a);
  case OP_TANH: return SLEEF(tanh, u10)(a);
  case OP_ERF: return SLEEF(erf, u10)(a);
  case OP_ERFC: return SLEEF(erfc, u15)(a);
  default: return real_splat(NAN);
  }
}

#endif
