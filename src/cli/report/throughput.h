/* The results of `gslg bench`, as a table and as JSON. */
#pragma once

#include "case/json.h"
#include "gslg/solver.h"

/* One timed solver. */
typedef struct {
  gslg_solver_info info;
  int steps;
  double transport, solve, step; /* seconds for each step */
} Throughput;

void throughput_print_headings(void);
void throughput_print(const Throughput *throughput);
void throughput_report(const Throughput *throughput, Section section);
