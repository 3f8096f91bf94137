/* From text to a graph. */
#pragma once

#include "formula/names.h"

enum { MAX_NESTING = 200 };

typedef struct {
  Meaning meaning;
  uint64_t capitalised; /* bit `op` is set if the built-in name of `op` was written with capitals */
} Parsed;

/* Adds `formula` to `graph`, which holds the nodes of `names`. `names` may be NULL. */
gslg_status formula_parse(Graph *graph, const Names *names, const char *formula, Parsed *parsed,
                          gslg_error *error);
