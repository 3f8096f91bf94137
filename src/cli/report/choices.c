#include "report/choices.h"

#include <math.h>
#include <stdio.h>

#include "case/scheme.h"

Label choices_describe(gslg_preset preset, const gslg_options *options) {
  Label label;
  const char *bounds = !options->bounded       ? "no bounds"
                       : isnan(options->lower) ? "bounds from the data"
                                               : "bounds as given";
  if (isinf(options->step))
    snprintf(label.text, sizeof label.text, "%s: streamline upwinding, form %s, %s",
             scheme_presets[preset], scheme_forms[options->form], bounds);
  else
    snprintf(label.text, sizeof label.text, "%s: feet %s, form %s, source %s, order %d, %s",
             scheme_presets[preset], scheme_feet[options->feet], scheme_forms[options->form],
             scheme_sources[options->source], options->order, bounds);
  return label;
}
