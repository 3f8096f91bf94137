#include "report/study_data.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/decimal.h"
#include "case/json.h"
#include "output/names.h"
#include "report/verdict.h"
#include "support/console.h"
#include "support/csv.h"
#include "support/draft.h"

static const char *const error_keys[] = {[NORM_L2] = "error_l2", [NORM_H1] = "error_h1"};
static const char *const order_keys[] = {[NORM_L2] = "order_l2", [NORM_H1] = "order_h1"};

static void report_errors(const Study *study, const Subject *subject, int level, Section section) {
  for (Norm norm = 0; norm < NORM_COUNT; norm++) {
    report_number(section, error_keys[norm], subject->errors[norm][level]);
    report_number(section, order_keys[norm], study_order(study, subject, norm, level));
  }
}

static void report_level(const Study *study, int index, Section section) {
  const Level *level = &study->levels[index];
  report_integer(section, "cells", level->cells);
  report_integer(section, "dofs", level->dofs);
  report_number(section, "h", level->h);
  report_integer(section, "steps", level->steps);
  report_number(section, "step", level->step);
  report_number(section, "seconds", level->seconds);
  if (study->subject_count == 0)
    return;
  report_errors(study, study->subjects, index, section);
  if (!study->spec->named_species)
    return;
  const Section species = report_object(section, "species");
  for (const Subject *s = study->subjects; s < study->subjects + study->subject_count; s++)
    report_errors(study, s, index, report_object(species, species_name(study->spec, s->species)));
}

static void report_estimate(const Study *study, const Estimate *estimate, Section section) {
  report_text(section, "species", study->spec->species[estimate->quantity->species].name);
  report_text(section, "quantity", estimate->quantity->name);
  report_number(section, "scale", estimate->scale);
  report_numbers(section, "values", study->level_count, estimate->values);
  report_numbers(section, "changes", study->level_count, estimate->changes);
  report_numbers(section, "errors", study->level_count, estimate->errors);
  report_numbers(section, "orders", study->level_count, estimate->orders);
  report_flag(section, "settled", !estimate->unsettled);
}

static gslg_status report_verdict(const Study *study, Section section, gslg_error *error) {
  SCRATCH(scratch);
  Verdict verdict;
  char *line;
  TRY(verdict_reach(&scratch, study, &verdict, error));
  ALLOCATE_TEXT(&scratch, line, "%s", verdict.text);
  for (char *end = line; (end = strchr(end, '\n'));)
    *end = ' ';
  report_text(section, "trust", verdict.trust);
  report_number(section, "error", verdict.error);
  report_text(section, "text", line);
  return GSLG_OK;
}

gslg_status study_print_json(const Study *study, gslg_error *error) {
  LOCAL_REPORT(report);
  const Section top = report_open(&report);
  report_text(top, "orders_in", study->refinement == REFINE_TIME ? "step" : "h");
  const Section levels = report_list(top, "levels");
  for (int i = 0; i < study->level_count; i++)
    report_level(study, i, report_object(levels, NULL));
  if (study->estimate_count > 0) {
    const Section estimates = report_list(top, "estimates");
    for (int i = 0; i < study->estimate_count; i++)
      report_estimate(study, &study->estimates[i], report_object(estimates, NULL));
    TRY(report_verdict(study, report_object(top, "verdict"), error));
  }
  return console_print_report(&report, error);
}

static void write_headings(FILE *file, const Study *study) {
  fputs("level,cells,dofs,h,steps,step,seconds", file);
  for (const Subject *s = study->subjects; s < study->subjects + study->subject_count; s++)
    for (Norm norm = 0; norm < NORM_COUNT; norm++) {
      csv_write_heading(file, error_keys[norm], NULL, species_name(study->spec, s->species));
      csv_write_heading(file, order_keys[norm], NULL, species_name(study->spec, s->species));
    }
  for (int i = 0; i < study->estimate_count; i++) {
    const Quantity *quantity = study->estimates[i].quantity;
    const char *species = species_name(study->spec, quantity->species);
    csv_write_heading(file, "value", quantity->name, species);
    csv_write_heading(file, "error", quantity->name, species);
    csv_write_heading(file, "order", quantity->name, species);
  }
  fputc('\n', file);
}

static void write_cell(FILE *file, double value) {
  fputc(',', file);
  if (isfinite(value))
    fputs(decimal_of(value).text, file);
}

static void write_row(FILE *file, const Study *study, int index) {
  const Level *level = &study->levels[index];
  fprintf(file, "%d,%" PRId32 ",%" PRId32 ",%s,%" PRId64 ",%s,%s", index, level->cells, level->dofs,
          decimal_of(level->h).text, level->steps, decimal_of(level->step).text,
          decimal_of(level->seconds).text);
  for (const Subject *s = study->subjects; s < study->subjects + study->subject_count; s++)
    for (Norm norm = 0; norm < NORM_COUNT; norm++) {
      write_cell(file, s->errors[norm][index]);
      write_cell(file, study_order(study, s, norm, index));
    }
  for (int i = 0; i < study->estimate_count; i++) {
    write_cell(file, study->estimates[i].values[index]);
    write_cell(file, study->estimates[i].errors[index]);
    write_cell(file, study->estimates[i].orders[index]);
  }
  fputc('\n', file);
}

gslg_status study_save_csv(const Study *study, const char *path, gslg_error *error) {
  LOCAL_DRAFT(table);
  TRY(draft_open(&table, error));
  write_headings(table.stream, study);
  for (int i = 0; i < study->level_count; i++)
    write_row(table.stream, study, i);
  return draft_save(&table, path, error);
}
