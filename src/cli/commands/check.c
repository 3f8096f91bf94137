#include <math.h>
#include <stdio.h>

#include "base/text.h"
#include "base/unicode.h"
#include "case/probes.h"
#include "case/settings.h"
#include "case/summary.h"
#include "commands/prepare.h"
#include "report/amount.h"
#include "report/choices.h"
#include "support/console.h"

/* `refusal` is NULL for a case that can run. */
static gslg_status print_json(const Model *model, const gslg_forecast *forecast,
                              const char *refusal, gslg_error *error) {
  const Case *spec = model->spec;
  LOCAL_REPORT(report);
  const Section top = report_open(&report);
  report_flag(top, "ok", !refusal);
  if (refusal)
    report_text(top, "error", refusal);
  report_integer(top, "dimension", model->info.dimension);
  report_integer(top, "degree", spec->options.degree);
  report_integer(top, "cells", model->info.cells);
  report_integer(top, "dofs", forecast->dofs);
  report_integer(top, "steps", spec->steps);
  report_number(top, "step", spec->options.step);
  report_number(top, "time", (double)spec->steps * spec->options.step);
  summary_report_scheme(spec->preset, &spec->options, top);
  report_text(top, "solver", settings_linear_name(forecast->linear));
  report_flag(top, "operator_stored", forecast->operator_stored);
  report_integer(top, "memory_bytes", (int64_t)forecast->memory);
  report_number(top, "courant", forecast->courant);
  report_number(top, "largest_step", forecast->largest_step);
  return console_print_report(&report, error);
}

static void print_text(const Model *model, const gslg_forecast *forecast, bool ready) {
  const Case *spec = model->spec;
  printf("%s %s\n", unicode_printable(spec->path).text, ready ? "is ready to run" : "cannot run");
  printf("  mesh               %s in %dD, degree %d, %s\n",
         amount_of(model->info.cells, "cell").text, model->info.dimension, spec->options.degree,
         amount_of(forecast->dofs, "unknown").text);
  if (case_is_steady(spec))
    printf("  time               steady\n");
  else
    printf("  time               %s of %g to t = %g\n", amount_of(spec->steps, "step").text,
           spec->options.step, (double)spec->steps * spec->options.step);
  printf("  scheme             %s\n", choices_describe(spec->preset, &spec->options).text);
  printf("  method             solver %s%s\n", settings_linear_name(forecast->linear),
         case_is_steady(spec)        ? ""
         : forecast->operator_stored ? ", operator stored"
                                     : ", operator fresh at each step");
  printf("  predicted memory   %s of %s available\n", phrase_bytes((double)forecast->memory).text,
         phrase_bytes((double)gslg_memory_available()).text);
  if (case_is_steady(spec))
    return;
  printf("  Courant number     %.3g\n", forecast->courant);
  if (isfinite(forecast->largest_step))
    printf("  largest safe step  %.3g\n", forecast->largest_step);
  else
    printf("  largest safe step  any: no fold will stop the run\n");
}

static void show_warning(void *context, const char *text) {
  (void)context;
  complain("warning: %s", text);
}

static gslg_status execute(const Arguments *arguments, gslg_error *error) {
  LOCAL_CASE(spec);
  LOCAL_MODEL(model);
  const double *probes;
  gslg_forecast forecast;
  TRY(prepare_case(arguments, &spec, error));
  TRY(model_open(&model, &spec, error));
  TRY(probes_place(&model, &probes, error));
  const gslg_status status = model_explain(
      &model,
      gslg_problem_review(model.problem, &spec.options, &forecast, show_warning, NULL, error),
      error);
  if (status != GSLG_OK && status != GSLG_FOLDED)
    return status;
  if (arguments_flag(arguments, "--json"))
    TRY(print_json(&model, &forecast, status == GSLG_OK ? NULL : error->message, error));
  else if (!arguments_flag(arguments, "--quiet"))
    print_text(&model, &forecast, status == GSLG_OK);
  return status;
}

const Command command_check = {
    .name = "check",
    .operand = "CASE.yaml",
    .purpose = "find a case's mistakes, and predict what it needs",
    .details = "Reads the case and its files, and gives the scheme, the memory, the Courant\n"
               "number, the largest step that folds no cell, and the warnings that it can\n"
               "foresee. It factorises nothing and writes nothing.\n",
    .options = {OPTION_SET, OPTION_THREADS, OPTION_JSON, OPTION_QUIET},
    .execute = execute};
