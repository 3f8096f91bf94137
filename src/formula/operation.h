/* The operations of the formula language, and what each means on numbers. */
#pragma once

#include <math.h>

#include "base/kernel.h"

typedef enum {
  /* Leaves. The coordinates are in order. */
  OP_CONSTANT,
  OP_X,
  OP_Y,
  OP_Z,
  OP_T,
  OP_SPECIES,
  /* Leaves whose values are given: they depend on the point, on the time, or on both. */
  OP_FIELD,
  OP_SIGNAL,
  OP_SERIES,
  /* Operators. */
  OP_NEGATE,
  OP_ADD,
  OP_SUBTRACT,
  OP_MULTIPLY,
  OP_DIVIDE,
  OP_LESS,
  OP_LESS_EQUAL,
  OP_EQUAL,
  OP_UNEQUAL,
  OP_AND,
  OP_OR,
  OP_NOT,
  /* Functions. */
  OP_IF,
  OP_MIN,
  OP_MAX,
  OP_ABS,
  OP_FLOOR,
  OP_SQRT,
  OP_HYPOT,
  OP_POW,
  OP_EXP,
  OP_LOG,
  OP_SIN,
  OP_COS,
  OP_TAN,
  OP_ASIN,
  OP_ACOS,
  OP_ATAN,
  OP_ATAN2,
  OP_SINH,
  OP_COSH,
  OP_TANH,
  OP_ERF,
  OP_ERFC
} Op;

static inline bool op_is_input(Op op) {
  return op >= OP_FIELD && op <= OP_SERIES;
}

enum { OP_COUNT = OP_ERFC + 1, MAX_ARITY = 3 };

typedef struct {
  const char *name; /* NULL for an operator; "pi" is the only constant with a name */
  int arity;
  int cost; /* roughly, in additions */
} Operation;

extern const Operation operations[OP_COUNT];

/* The operation whose name is the `length` letters at `name`, in any case. */
bool operation_find(const char *name, size_t length, Op *op);

/* op(a, b, c), for any operation but a leaf. Truth is 1, and any number but 0 counts as true. */
INLINE double operation_apply(Op op, double a, double b, double c) {
  switch (op) {
  case OP_NEGATE: return -a;
  case OP_ADD: return a + b;
  case OP_SUBTRACT: return a - b;
  case OP_MULTIPLY: return a * b;
  case OP_DIVIDE: return a / b;
  case OP_LESS: return a < b;
  case OP_LESS_EQUAL: return a <= b;
  case OP_EQUAL: return a == b;
  case OP_UNEQUAL: return a != b;
  case OP_AND: return a != 0 && b != 0;
  case OP_OR: return a != 0 || b != 0;
  case OP_NOT: return a == 0;
  case OP_IF: return a != 0 ? b : c;
  /* Not fmin and fmax, which would hide a NaN. */
  case OP_MIN: return a <= b || isnan(a) ? a : b;
  case OP_MAX: return b <= a || isnan(a) ? a : b;
  case OP_ABS: return fabs(a);
  case OP_FLOOR: return floor(a);
  case OP_SQRT: return sqrt(a);
  case OP_HYPOT: return hypot(a, b);
  case OP_POW: return pow(a, b);
  case OP_EXP: return exp(a);
  case OP_LOG: return log(a);
  case OP_SIN: return sin(a);
  case OP_COS: return cos(a);
  case OP_TAN: return tan(a);
  case OP_ASIN: return asin(a);
  case OP_ACOS: return acos(a);
  case OP_ATAN: return atan(a);
  case OP_ATAN2: return atan2(a, b);
  case OP_SINH: return sinh(a);
  case OP_COSH: return cosh(a);
  case OP_TANH: return tanh(a);
  case OP_ERF: return erf(a);
  case OP_ERFC: return erfc(a);
  default: return NAN;
  }
}
