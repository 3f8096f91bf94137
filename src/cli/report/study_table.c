#include "report/study_table.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "base/unicode.h"
#include "output/names.h"
#include "report/amount.h"
#include "report/verdict.h"

static void print_order(double order) {
  if (isfinite(order))
    printf(" %6.2f", order);
  else
    printf(" %6s", "-");
}

static void print_headings(const Study *study) {
  const bool exact = study->subject_count > 0;
  printf("%11s %9s %8s %9s", "unknowns", "h", "steps", "step");
  if (exact)
    printf(" %10s %6s %10s %6s", "error_l2", "order", "error_h1", "order");
  printf(" %11s%s\n", "time", exact && study->spec->named_species ? "  species" : "");
}

/* `subject` may be NULL. */
static void print_row(const Study *study, const Subject *subject, int index) {
  const Level *level = &study->levels[index];
  printf("%11s %9.3g %8" PRId64 " %9.3g", amount_grouped(level->dofs).text, level->h, level->steps,
         level->step);
  for (Norm norm = 0; subject && norm < NORM_COUNT; norm++) {
    printf(" %10.3e", subject->errors[norm][index]);
    print_order(study_order(study, subject, norm, index));
  }
  printf(" %11s", amount_of_time(level->seconds).text);
  if (subject && study->spec->named_species)
    printf("  %s", unicode_printable(species_name(study->spec, subject->species)).text);
  putchar('\n');
}

void study_print_level(const Study *study) {
  const int index = study->level_count - 1;
  if (index == 0)
    print_headings(study);
  if (study->subject_count == 0)
    print_row(study, NULL, index);
  for (int i = 0; i < study->subject_count; i++)
    print_row(study, &study->subjects[i], index);
  fflush(stdout);
}

static bool is_idle_wall(const Estimate *estimate) {
  return estimate->quantity->kind == QUANTITY_OUTFLOW && !estimate_is_significant(estimate) &&
         fabs(estimate->values[0]) < 1e-9 * estimate->scale;
}

static void print_estimate(const Study *study, const Estimate *estimate) {
  const int finest = study->level_count - 1;
  printf("%12.5g %12.5g", estimate->values[0], estimate->values[finest]);
  for (int i = 0; i <= finest; i++)
    printf(" %9.2e", estimate->errors[i]);
  print_order(estimate->orders[finest]);
  printf("  %s\n", study_label(study, estimate).text);
}

gslg_status study_print_estimates(const Study *study, gslg_error *error) {
  if (study->estimate_count == 0)
    return GSLG_OK;
  printf("\n%25s   %s\n%12s %12s", "value at the end", "estimated relative error", "level 0",
         "finest");
  for (int i = 0; i < study->level_count; i++)
    printf(" %*s %d", i < 10 ? 7 : 6, "level", i);
  printf(" %6s\n", "order");
  for (int i = 0; i < study->estimate_count; i++)
    if (!is_idle_wall(&study->estimates[i]))
      print_estimate(study, &study->estimates[i]);
  SCRATCH(scratch);
  Verdict verdict;
  TRY(verdict_reach(&scratch, study, &verdict, error));
  printf("\n%s\n", verdict.text);
  return GSLG_OK;
}
