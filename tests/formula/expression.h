/* Parsing and evaluating one expression, for the tests of this folder. */
#pragma once

#include "formula/parser.h"
#include "formula/program.h"
#include "support/check.h"

/* Starts `graph` with `formula` in it. */
static inline NodeId parsed_into(Graph *graph, const char *formula) {
  Parsed parsed;
  assert_ok(graph_start(graph, error));
  assert_ok(formula_parse(graph, NULL, formula, &parsed, error));
  return parsed.meaning.node;
}

static inline void evaluate(const Graph *graph, NodeId root, Streams streams, Team team) {
  SCRATCH(scratch);
  const Task task = {graph, .result_count = 1, .results = &root};
  Program program;
  streams.point_stride = 1;
  assert_ok(program_compile(&task, &scratch, &program, error));
  assert_ok(program_run(&program, &streams, team, error));
}

static inline double value_at(const Graph *graph, NodeId root, const double xyzt[4]) {
  double value = NAN;
  const Streams streams = {1, {xyzt, xyzt + 1, xyzt + 2}, xyzt[3], .results = &value};
  evaluate(graph, root, streams, (Team){1, GSLG_KERNEL_SCALAR});
  return value;
}
