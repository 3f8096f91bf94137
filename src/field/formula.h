/* Fields given by formulas. A constant is a formula too. */
#pragma once

#include "field/field.h"
#include "formula/names.h"
#include "formula/program.h"

/* A component of a field that formulas name; its node holds its number among a scope's. */
typedef struct {
  gslg_field *field;
  int component;
} NamedField;

/* What the leaves of a graph stand for. */
typedef struct {
  const Names *names;
  const NamedField *fields;
} Meanings;

/* The state of such a field. */
typedef struct {
  Graph graph; /* holds only what the roots need */
  NodeId roots[GSLG_MAX_COMPONENTS];
  Program at_one_time, at_many_times;
  int input_count;
  NamedField *inputs; /* in the order of their nodes; each holds a reference */
} Formula;

/* The field whose components are `roots`. It keeps nothing of `graph`, or of `meanings`, which may
 * be NULL if they name no species or field. */
gslg_status field_create_from_graph(const Graph *graph, const Meanings *meanings, int components,
                                    const NodeId *roots, uint64_t fingerprint, gslg_field **field,
                                    gslg_error *error);
