#include "report/study.h"

#include <inttypes.h>
#include <math.h>

#include "picture/plot.h"
#include "report/amount.h"
#include "report/json.h"
#include "support/csv.h"
#include "support/draft.h"
#include "support/unicode.h"

static const char *const error_keys[] = {[NORM_L2] = "error_l2", [NORM_H1] = "error_h1"};
static const char *const order_keys[] = {[NORM_L2] = "order_l2", [NORM_H1] = "order_h1"};

static double refined_size(const Study *study, int level) {
  return study->in_time ? study->levels[level].step : study->levels[level].h;
}

/* From the level before; not finite if there is none, or an error is zero. */
static double order_at(const Study *study, const Subject *subject, Norm norm, int level) {
  if (level == 0)
    return NAN;
  const double *errors = subject->errors[norm];
  return log(errors[level - 1] / errors[level]) /
         log(refined_size(study, level - 1) / refined_size(study, level));
}

/* NULL if the case names no species. */
static const char *name_of(const Study *study, const Subject *subject) {
  return study->spec->named_species ? study->spec->species[subject->species].name : NULL;
}

static void print_errors(const Study *study, const Subject *subject, int level) {
  for (Norm norm = 0; norm < NORM_COUNT; norm++) {
    const double order = order_at(study, subject, norm, level);
    printf(" %10.3e", subject->errors[norm][level]);
    if (isfinite(order))
      printf(" %6.2f", order);
    else
      printf(" %6s", "-");
  }
}

void study_print_level(const Study *study) {
  const int index = study->level_count - 1;
  const Level *level = &study->levels[index];
  if (index == 0)
    printf("%11s %9s %8s %9s %10s %6s %10s %6s %11s%s\n", "unknowns", "h", "steps", "step",
           "error_l2", "order", "error_h1", "order", "time",
           study->spec->named_species ? "  species" : "");
  for (const Subject *s = study->subjects; s < study->subjects + study->subject_count; s++) {
    printf("%11s %9.3g %8" PRId64 " %9.3g", amount_grouped(level->dofs).text, level->h,
           level->steps, level->step);
    print_errors(study, s, index);
    printf(" %11s", amount_of_time(level->seconds).text);
    if (name_of(study, s))
      printf("  %s", unicode_printable(name_of(study, s)).text);
    putchar('\n');
  }
  fflush(stdout);
}

static void report_errors(const Study *study, const Subject *subject, int level, Section section) {
  for (Norm norm = 0; norm < NORM_COUNT; norm++) {
    report_number(section, error_keys[norm], subject->errors[norm][level]);
    report_number(section, order_keys[norm], order_at(study, subject, norm, level));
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
  report_errors(study, study->subjects, index, section);
  if (!study->spec->named_species)
    return;
  const Section species = report_object(section, "species");
  for (const Subject *s = study->subjects; s < study->subjects + study->subject_count; s++)
    report_errors(study, s, index, report_object(species, name_of(study, s)));
}

gslg_status study_print_json(const Study *study, gslg_error *error) {
  LOCAL_REPORT(report);
  const Section top = report_open(&report);
  report_text(top, "orders_in", study->in_time ? "step" : "h");
  const Section levels = report_list(top, "levels");
  for (int i = 0; i < study->level_count; i++)
    report_level(study, i, report_object(levels, NULL));
  return report_print(&report, error);
}

static void write_cell(FILE *file, double value) {
  fputc(',', file);
  if (isfinite(value))
    fprintf(file, "%.17g", value);
}

static void write_row(FILE *file, const Study *study, int index) {
  const Level *level = &study->levels[index];
  fprintf(file, "%d,%" PRId32 ",%" PRId32 ",%.17g,%" PRId64 ",%.17g,%.17g", index, level->cells,
          level->dofs, level->h, level->steps, level->step, level->seconds);
  for (const Subject *s = study->subjects; s < study->subjects + study->subject_count; s++)
    for (Norm norm = 0; norm < NORM_COUNT; norm++) {
      write_cell(file, s->errors[norm][index]);
      write_cell(file, order_at(study, s, norm, index));
    }
  fputc('\n', file);
}

gslg_status study_save_csv(const Study *study, const char *path, gslg_error *error) {
  LOCAL_DRAFT(table);
  TRY(draft_open(&table, error));
  fputs("level,cells,dofs,h,steps,step,seconds", table.stream);
  for (const Subject *s = study->subjects; s < study->subjects + study->subject_count; s++)
    for (Norm norm = 0; norm < NORM_COUNT; norm++) {
      csv_write_heading(table.stream, error_keys[norm], NULL, name_of(study, s));
      csv_write_heading(table.stream, order_keys[norm], NULL, name_of(study, s));
    }
  fputc('\n', table.stream);
  for (int i = 0; i < study->level_count; i++)
    write_row(table.stream, study, i);
  return draft_save(&table, path, error);
}

static gslg_status make_curve(Arena *arena, const Study *study, int index, Norm norm, Curve *curve,
                              gslg_error *error) {
  const Subject *subject = &study->subjects[index];
  const double order = order_at(study, subject, norm, study->level_count - 1);
  *curve = (Curve){.y = subject->errors[norm], .colour = index, .dashed = norm == NORM_H1};
  NEW_TEXT(arena, curve->label, "%.16s in %s", study->spec->species[subject->species].name,
           norm == NORM_L2 ? "L2" : "H1");
  if (isfinite(order))
    NEW_TEXT(arena, curve->label, "%s, order %.2f", curve->label, order);
  return GSLG_OK;
}

gslg_status study_save_plot(const Study *study, const char *path, gslg_error *error) {
  LOCAL_ARENA(scratch);
  Curve *curves;
  NEW(&scratch, curves, NORM_COUNT * study->subject_count);
  for (int i = 0; i < study->subject_count; i++)
    for (Norm norm = 0; norm < NORM_COUNT; norm++)
      TRY(make_curve(&scratch, study, i, norm, &curves[NORM_COUNT * i + norm], error));
  double sizes[STUDY_MAX_LEVELS];
  for (int i = 0; i < study->level_count; i++)
    sizes[i] = refined_size(study, i);
  Plot plot = {.x_title = study->in_time ? "time step" : "cell size h",
               .y_title = "error",
               .points = study->level_count,
               .curve_count = NORM_COUNT * study->subject_count,
               .x = sizes,
               .curves = curves};
  NEW_TEXT(&scratch, plot.title, "degree %d, order %d in time", study->spec->options.degree,
           study->spec->options.order);
  return picture_plot(&plot, path, error);
}
