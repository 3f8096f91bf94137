#include "report/study.h"

#include <math.h>
#include <stdio.h>

#include "base/unicode.h"
#include "output/names.h"

double study_order(const Study *study, const Subject *subject, Norm norm, int level) {
  if (level == 0)
    return NAN;
  const double *errors = subject->errors[norm];
  return log(errors[level - 1] / errors[level]) /
         log(study->sizes[level - 1] / study->sizes[level]);
}

StudyLabel study_label(const Study *study, const Estimate *estimate) {
  const char *species = species_name(study->spec, estimate->quantity->species);
  StudyLabel label;
  snprintf(label.text, sizeof label.text, "%.60s%s%.60s", estimate->quantity->name,
           species ? " of " : "", species ? species : "");
  unicode_make_printable(label.text);
  return label;
}
