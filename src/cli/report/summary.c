#include "report/summary.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "case/settings.h"
#include "report/amount.h"
#include "report/choices.h"
#include "support/unicode.h"

/* getrusage also counts the program that started us, so it is only the fallback. */
static int64_t peak_memory(void) {
  static const char key[] = "VmHWM:";
  struct rusage usage;
  int64_t kibibytes = getrusage(RUSAGE_SELF, &usage) == 0 ? usage.ru_maxrss : 0;
  FILE *status = fopen("/proc/self/status", "r");
  if (!status)
    return 1024 * kibibytes;
  for (char line[128]; fgets(line, sizeof line, status);)
    if (strncmp(line, key, strlen(key)) == 0)
      kibibytes = strtoll(line + strlen(key), NULL, 10);
  fclose(status);
  return 1024 * kibibytes;
}

gslg_status summary_gather(Summary *summary, const Case *spec, const gslg_solver *solver,
                           RunSeconds seconds, gslg_error *error) {
  summary->spec = spec;
  summary->seconds = seconds;
  summary->peak_memory = peak_memory();
  for (int i = 0; i < spec->species_count; i++) {
    TRY(gslg_solver_measure(solver, i, &summary->measures[i], error));
    TRY(gslg_solver_get_ledger(solver, i, &summary->ledgers[i], error));
    TRY(gslg_solver_get_bounds(solver, i, summary->bounds[i], error));
  }
  TRY(gslg_solver_get_options(solver, &summary->options, error));
  return gslg_solver_get_info(solver, &summary->info, error);
}

static void report_measures(const Summary *summary, int species, Section section) {
  const gslg_measures *measures = &summary->measures[species];
  const gslg_ledger *ledger = &summary->ledgers[species];
  if (measures->has_errors) {
    report_number(section, "error_l2", measures->error_l2);
    report_number(section, "error_h1", measures->error_h1);
  }
  report_number(section, "mass_initial", measures->mass_initial);
  report_number(section, "mass", measures->mass);
  report_number(section, "norm_l2", measures->norm_l2);
  report_number(section, "min", measures->min);
  report_number(section, "max", measures->max);
  report_numbers(section, "bounds", 2, summary->bounds[species]);
  report_number(section, "produced", ledger->produced);
  const Section books = report_object(section, "ledger");
  report_number(books, "in", ledger->entered);
  report_number(books, "out", ledger->left);
  report_number(books, "produced", ledger->produced);
  report_number(books, "stored", ledger->stored);
  report_number(books, "unexplained", ledger->unexplained);
}

static void report_what_ran(const Summary *summary, Section section) {
  const gslg_solver_info *info = &summary->info;
  report_text(section, "version", gslg_version());
  report_flag(section, "finished", info->steps == summary->spec->steps);
  report_integer(section, "dimension", info->dimension);
  report_integer(section, "degree", info->degree);
  report_integer(section, "cells", info->cells);
  report_integer(section, "dofs", info->dofs);
  report_integer(section, "steps", info->steps);
  report_number(section, "step", summary->spec->options.step);
  report_number(section, "time", info->time);
  report_integer(section, "threads", info->threads);
  report_text(section, "kernel", gslg_kernel_name(info->kernel));
  report_text(section, "solver", settings_linear_name(info->linear));
  report_flag(section, "operator_stored", info->operator_stored);
  report_integer(section, "factors", info->factors);
}

static void report_cost(const Summary *summary, Section section) {
  const gslg_solver_info *info = &summary->info;
  report_number(section, "courant", info->courant);
  report_integer(section, "pairs", info->pairs);
  report_integer(section, "iterations", info->iterations);
  report_number(section, "seconds_setup", summary->seconds.setup);
  report_number(section, "seconds_transport", info->seconds_transport);
  report_number(section, "seconds_source", info->seconds_source);
  report_number(section, "seconds_solve", info->seconds_solve);
  report_number(section, "seconds_norms", info->seconds_norms);
  report_number(section, "seconds_output", summary->seconds.output);
  report_number(section, "seconds_steps", summary->seconds.steps);
  report_number(section, "seconds_total", summary->seconds.total);
  report_integer(section, "peak_memory_bytes", summary->peak_memory);
}

static void report_speedup(Section section, const char *key, const double speedup[2]) {
  const Section cores = report_object(section, key);
  report_number(cores, "16_cores", speedup[0] > 0 ? speedup[0] : NAN);
  report_number(cores, "64_cores", speedup[1] > 0 ? speedup[1] : NAN);
}

void summary_report_speedups(const gslg_solver_info *info, Section section) {
  const Section predicted = report_object(section, "predicted_speedup");
  report_speedup(predicted, "colouring", info->colouring_speedup);
  report_speedup(predicted, "solve", info->solve_speedup);
}

void summary_report(const Summary *summary, Section section) {
  const Case *spec = summary->spec;
  report_what_ran(summary, section);
  choices_report(spec->preset, &summary->options, section);
  report_measures(summary, 0, section);
  if (spec->named_species) {
    const Section species = report_object(section, "species");
    for (int i = 0; i < spec->species_count; i++)
      report_measures(summary, i, report_object(species, spec->species[i].name));
  }
  report_cost(summary, section);
  summary_report_speedups(&summary->info, section);
}

static void print_method(const Summary *summary) {
  const gslg_solver_info *info = &summary->info;
  const gslg_options *asked = &summary->spec->options;
  if (case_is_steady(summary->spec)) {
    printf("  method    %s, solver lu, %s\n", amount_of(info->threads, "thread").text,
           amount_of(info->factors, "factorisation").text);
    return;
  }
  printf("  method    %s kernel, %s, solver %s%s, operator %s%s\n", gslg_kernel_name(info->kernel),
         amount_of(info->threads, "thread").text, settings_linear_name(info->linear),
         asked->linear == GSLG_LINEAR_AUTO ? " (auto)" : "",
         info->operator_stored ? "stored" : "fresh at each step",
         asked->cache == GSLG_CACHE_AUTO ? " (auto)" : "");
}

static void print_measures(const Summary *summary, int species) {
  const char *name = summary->spec->species[species].name;
  const gslg_measures *measures = &summary->measures[species];
  const gslg_ledger *ledger = &summary->ledgers[species];
  printf("  %-9s mass %.6g (from %.6g), L2 norm %.6g, min %.4g, max %.4g\n",
         unicode_printable(name).text, measures->mass, measures->mass_initial, measures->norm_l2,
         measures->min, measures->max);
  printf("            in %.6g, out %.6g, produced %.6g, stored %.6g, unexplained %.2g\n",
         ledger->entered, ledger->left, ledger->produced, ledger->stored, ledger->unexplained);
  if (isfinite(summary->bounds[species][0]) || isfinite(summary->bounds[species][1]))
    printf("            kept within [%.6g, %.6g]\n", summary->bounds[species][0],
           summary->bounds[species][1]);
  if (measures->has_errors)
    printf("            error_l2 %.3e, error_h1 %.3e\n", measures->error_l2, measures->error_h1);
}

static void print_cost(const Summary *summary) {
  const gslg_solver_info *info = &summary->info;
  printf("  time      %s: set-up %s, steps %s\n", amount_of_time(summary->seconds.total).text,
         amount_of_time(summary->seconds.setup).text, amount_of_time(summary->seconds.steps).text);
  if (info->steps > 0)
    printf("            transport %s, source %s, solve %s, norms %s, output %s\n",
           amount_of_time(info->seconds_transport).text, amount_of_time(info->seconds_source).text,
           amount_of_time(info->seconds_solve).text, amount_of_time(info->seconds_norms).text,
           amount_of_time(summary->seconds.output).text);
  printf("  memory    %s at most\n", amount_of_bytes((double)summary->peak_memory).text);
}

void summary_print(const Summary *summary, const char *folder) {
  const Case *spec = summary->spec;
  const gslg_solver_info *info = &summary->info;
  if (case_is_steady(spec))
    printf("%s: the steady state; in, out and produced are rates\n",
           unicode_printable(spec->path).text);
  else
    printf("%s: %s of %g to t = %g\n", unicode_printable(spec->path).text,
           amount_of(info->steps, "step").text, spec->options.step, info->time);
  printf("  mesh      %s in %dD, degree %d, %s", amount_of(info->cells, "cell").text,
         info->dimension, info->degree, amount_of(info->dofs, "unknown").text);
  if (!case_is_steady(spec))
    printf(", Courant number %.3g", info->courant);
  putchar('\n');
  printf("  scheme    %s\n", choices_describe(spec->preset, &summary->options).text);
  print_method(summary);
  for (int i = 0; i < spec->species_count; i++)
    print_measures(summary, i);
  print_cost(summary);
  printf("  output    %s%s\n", unicode_printable(folder).text,
         spec->output.every > 0 ? " (open solution.pvd in ParaView)" : "");
}
