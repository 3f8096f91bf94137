#include "formula/operation.h"

#include "base/words.h"

const Operation operations[OP_COUNT] = {
    [OP_CONSTANT] = {"pi", 0, 0},   [OP_X] = {"x", 0, 0},          [OP_Y] = {"y", 0, 0},
    [OP_Z] = {"z", 0, 0},           [OP_T] = {"t", 0, 0},          [OP_SPECIES] = {NULL, 0, 0},
    [OP_FIELD] = {NULL, 0, 0},      [OP_SIGNAL] = {NULL, 0, 0},    [OP_SERIES] = {NULL, 0, 0},
    [OP_NEGATE] = {NULL, 1, 1},     [OP_ADD] = {NULL, 2, 1},       [OP_SUBTRACT] = {NULL, 2, 1},
    [OP_MULTIPLY] = {NULL, 2, 1},   [OP_DIVIDE] = {NULL, 2, 4},    [OP_LESS] = {NULL, 2, 1},
    [OP_LESS_EQUAL] = {NULL, 2, 1}, [OP_EQUAL] = {NULL, 2, 1},     [OP_UNEQUAL] = {NULL, 2, 1},
    [OP_AND] = {NULL, 2, 1},        [OP_OR] = {NULL, 2, 1},        [OP_NOT] = {NULL, 1, 1},
    [OP_IF] = {"if", 3, 1},         [OP_MIN] = {"min", 2, 1},      [OP_MAX] = {"max", 2, 1},
    [OP_ABS] = {"abs", 1, 1},       [OP_FLOOR] = {"floor", 1, 1},  [OP_SQRT] = {"sqrt", 1, 8},
    [OP_HYPOT] = {"hypot", 2, 40},  [OP_POW] = {"pow", 2, 80},     [OP_EXP] = {"exp", 1, 16},
    [OP_LOG] = {"log", 1, 24},      [OP_SIN] = {"sin", 1, 24},     [OP_COS] = {"cos", 1, 24},
    [OP_TAN] = {"tan", 1, 40},      [OP_ASIN] = {"asin", 1, 40},   [OP_ACOS] = {"acos", 1, 40},
    [OP_ATAN] = {"atan", 1, 40},    [OP_ATAN2] = {"atan2", 2, 60}, [OP_SINH] = {"sinh", 1, 60},
    [OP_COSH] = {"cosh", 1, 60},    [OP_TANH] = {"tanh", 1, 60},   [OP_ERF] = {"erf", 1, 80},
    [OP_ERFC] = {"erfc", 1, 80}};

bool operation_find(const char *name, size_t length, Op *op) {
  for (int k = 0; k < OP_COUNT; k++)
    if (operations[k].name && words_match(name, length, operations[k].name)) {
      *op = (Op)k;
      return true;
    }
  return false;
}
