/* Fields given by formulas. A constant is a formula too. */
#pragma once

#include "field/field.h"
#include "formula/names.h"
#include "formula/program.h"

/* The state of such a field. */
typedef struct {
  Graph graph; /* holds only what the roots need */
  NodeId roots[GSLG_MAX_COMPONENTS];
  Program at_one_time, at_many_times;
  int species_count;
  char **species;
} Formula;

/* The field whose components are `roots`. It keeps nothing of `graph`, or of `names`, which may be
 * NULL if they name no species. */
gslg_status field_create_from_graph(const Graph *graph, const Names *names, int components,
                                    const NodeId *roots, uint64_t fingerprint, gslg_field **field,
                                    gslg_error *error);
