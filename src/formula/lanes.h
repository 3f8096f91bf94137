/* The operations on vectors, for KERNELS files. */
#pragma once

#include "formula/operation.h"

#if LANES == 1

typedef double Lanes;

INLINE Lanes lanes_fill(double value) {
  return value;
}

INLINE Lanes lanes_apply(Op op, Lanes a, Lanes b, Lanes c) {
  return operation_apply(op, a, b, c);
}

#else

#include <immintrin.h>
#include <sleef.h>

typedef double Lanes __attribute__((vector_size(LANES * sizeof(double)), may_alias));

/* SLEEF's deterministic functions. Its usual ones choose their method by looking at all lanes, so
 * that a value would depend on its neighbours. These err by at most 1 ulp, but for erfc, whose best
 * version errs by 1.5. */
#if LANES == 8
#define SLEEF(name, accuracy) Sleef_finz_##name##d8_##accuracy##avx512f
#define INTRINSIC(name) _mm512_##name##_pd
#else
#define SLEEF(name, accuracy) Sleef_finz_##name##d4_##accuracy##avx2
#define INTRINSIC(name) _mm256_##name##_pd
#endif

/* All ones in the lanes where a comparison holds. */
typedef long long Truth __attribute__((vector_size(sizeof(Lanes))));

INLINE Lanes lanes_fill(double value) {
  return INTRINSIC(set1)(value);
}

INLINE Lanes lanes_choose(Truth truth, Lanes yes, Lanes no) {
  return (Lanes)((truth & (Truth)yes) | (~truth & (Truth)no));
}

INLINE Lanes lanes_number(Truth truth) {
  return lanes_choose(truth, lanes_fill(1), lanes_fill(0));
}

INLINE Truth lanes_is_nan(Lanes a) {
  return ~(a <= INFINITY);
}

/* operation_apply in every lane. */
INLINE Lanes lanes_apply(Op op, Lanes a, Lanes b, Lanes c) {
  switch (op) {
  case OP_NEGATE: return -a;
  case OP_ADD: return a + b;
  case OP_SUBTRACT: return a - b;
  case OP_MULTIPLY: return a * b;
  case OP_DIVIDE: return a / b;
  case OP_LESS: return lanes_number(a < b);
  case OP_LESS_EQUAL: return lanes_number(a <= b);
  case OP_EQUAL: return lanes_number(a == b);
  case OP_UNEQUAL: return lanes_number(a != b);
  case OP_AND: return lanes_number((a != 0) & (b != 0));
  case OP_OR: return lanes_number((a != 0) | (b != 0));
  case OP_NOT: return lanes_number(a == 0);
  case OP_IF: return lanes_choose(a != 0, b, c);
  case OP_MIN: return lanes_choose((a <= b) | lanes_is_nan(a), a, b);
  case OP_MAX: return lanes_choose((b <= a) | lanes_is_nan(a), a, b);
  case OP_ABS: return INTRINSIC(andnot)(lanes_fill(-0.0), a);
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
  default: return lanes_fill(NAN);
  }
}

#endif
