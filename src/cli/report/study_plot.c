#include "report/study_plot.h"

#include <math.h>

#include "picture/plot.h"

enum { MOST_ESTIMATES = 20 }; /* as many as the legend has room for beside the frame */

static gslg_status add_label(Pool *pool, const char *name, double order, Curve *curve,
                             gslg_error *error) {
  curve->label = name;
  if (isfinite(order))
    ALLOCATE_TEXT(pool, curve->label, "%s, order %.2f", name, order);
  return GSLG_OK;
}

static gslg_status add_errors(Pool *pool, const Study *study, Curve *curves, int *count,
                              gslg_error *error) {
  for (int i = 0; i < study->subject_count; i++)
    for (Norm norm = 0; norm < NORM_COUNT; norm++) {
      const Subject *subject = &study->subjects[i];
      Curve *curve = &curves[(*count)++];
      *curve = (Curve){.y = subject->errors[norm], .colour = i, .dashed = norm == NORM_H1};
      const char *name;
      ALLOCATE_TEXT(pool, name, "%.16s in %s", study->spec->species[subject->species].name,
                    norm == NORM_L2 ? "L2" : "H1");
      TRY(add_label(pool, name, study_order(study, subject, norm, study->level_count - 1), curve,
                    error));
    }
  return GSLG_OK;
}

/* Kind by kind, so that every field has its place before any probe or outflow. */
static gslg_status add_estimates(Pool *pool, const Study *study, Curve *curves, int *count,
                                 gslg_error *error) {
  const int most = *count + MOST_ESTIMATES;
  for (QuantityKind kind = QUANTITY_FIELD; kind <= QUANTITY_OUTFLOW; kind++)
    for (int i = 0; i < study->estimate_count && *count < most; i++) {
      const Estimate *estimate = &study->estimates[i];
      if (estimate->quantity->kind != kind || !estimate_is_significant(estimate))
        continue;
      Curve *curve = &curves[*count];
      *curve = (Curve){.y = estimate->errors,
                       .colour = (*count)++ - study->subject_count,
                       .dashed = kind == QUANTITY_OUTFLOW};
      const char *name;
      ALLOCATE_TEXT(pool, name, "%.32s", study_label(study, estimate).text);
      TRY(add_label(pool, name, estimate->orders[study->level_count - 1], curve, error));
    }
  return GSLG_OK;
}

gslg_status study_save_plot(const Study *study, const char *path, gslg_error *error) {
  SCRATCH(scratch);
  Curve *curves;
  CALLOCATE(&scratch, curves, NORM_COUNT * study->subject_count + MOST_ESTIMATES);
  Plot plot = {.x_title = study->refinement == REFINE_TIME ? "time step" : "cell size h",
               .y_title = study->subject_count > 0 ? "error" : "estimate",
               .points = study->level_count,
               .x = study->sizes,
               .curves = curves};
  TRY(add_errors(&scratch, study, curves, &plot.curve_count, error));
  TRY(add_estimates(&scratch, study, curves, &plot.curve_count, error));
  ALLOCATE_TEXT(&scratch, plot.title, "degree %d, order %d in time", study->spec->options.degree,
                study->spec->options.order);
  return picture_plot(&plot, path, error);
}
