#include "report/choices.h"

#include <math.h>
#include <stdio.h>

#include "case/scheme.h"

void choices_report(gslg_preset preset, const gslg_options *options, Section section) {
  const Section scheme = report_object(section, "scheme");
  report_text(scheme, "preset", scheme_presets[preset]);
  report_text(scheme, "feet", scheme_feet[options->feet]);
  report_text(scheme, "form", scheme_forms[options->form]);
  report_text(scheme, "source", scheme_sources[options->source]);
  report_integer(scheme, "order", options->order);
  if (!options->bounded)
    report_number(scheme, "bounds", NAN);
  else if (isnan(options->lower))
    report_text(scheme, "bounds", "auto");
  else
    report_numbers(scheme, "bounds", 2, (const double[]){options->lower, options->upper});
}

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
