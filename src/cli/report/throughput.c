#include "report/throughput.h"

#include <stdio.h>

#include "case/settings.h"
#include "case/summary.h"
#include "report/amount.h"

static const char *operator_name(const gslg_solver_info *info) {
  return info->operator_stored ? "stored" : "fresh";
}

void throughput_print_headings(void) {
  printf("\n%58s%18s  %18s  %s\n", "", "million cells/s", "million unknowns/s",
         "predicted speed-up, 16/64 cores");
  printf("%3s %6s %10s %10s %7s %-8s %-8s %9s %8s  %9s %8s  %12s %12s\n", "dim", "degree", "cells",
         "unknowns", "threads", "operator", "solver", "transport", "step", "solve", "step",
         "transport", "solve");
}

static void print_speedup(const double speedup[2]) {
  char text[32] = "-";
  if (speedup[0] > 0)
    snprintf(text, sizeof text, "%.1f/%.1f", speedup[0], speedup[1]);
  printf(" %12s", text);
}

void throughput_print(const Throughput *throughput) {
  const gslg_solver_info *info = &throughput->info;
  const double cells = 1e-6 * info->cells, dofs = 1e-6 * info->dofs;
  printf("%3d %6d %10s %10s %7d %-8s %-8s %9.2f %8.2f  %9.2f %8.2f ", info->dimension, info->degree,
         amount_grouped(info->cells).text, amount_grouped(info->dofs).text, info->threads,
         operator_name(info), settings_linear_name(info->linear), cells / throughput->transport,
         cells / throughput->step, dofs / throughput->solve, dofs / throughput->step);
  print_speedup(info->colouring_speedup);
  print_speedup(info->solve_speedup);
  putchar('\n');
  fflush(stdout);
}

static void report_phase(Section section, const char *key, const gslg_solver_info *info,
                         double seconds) {
  const Section phase = report_object(section, key);
  report_number(phase, "seconds_per_step", seconds);
  report_number(phase, "cells_per_second", info->cells / seconds);
  report_number(phase, "dofs_per_second", info->dofs / seconds);
}

void throughput_report(const Throughput *throughput, Section section) {
  const gslg_solver_info *info = &throughput->info;
  report_integer(section, "dimension", info->dimension);
  report_integer(section, "degree", info->degree);
  report_integer(section, "cells", info->cells);
  report_integer(section, "dofs", info->dofs);
  report_integer(section, "threads", info->threads);
  report_text(section, "kernel", gslg_kernel_name(info->kernel));
  report_text(section, "operator", operator_name(info));
  report_text(section, "solver", settings_linear_name(info->linear));
  report_integer(section, "steps", throughput->steps);
  report_number(section, "seconds_setup", info->seconds_setup);
  report_phase(section, "transport", info, throughput->transport);
  report_phase(section, "solve", info, throughput->solve);
  report_phase(section, "step", info, throughput->step);
  summary_report_speedups(info, section);
}
