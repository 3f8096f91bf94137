#include "scheme/step/paper/safe_step.h"

#include "transport/tracks/folding.h"

/* How many times of an unsteady flow are looked at. */
enum { EULER_TIMES = 64, RUNGE_KUTTA_TIMES = 8 };

/* Room for what happens between those times. */
static const double UNSTEADY_MARGIN = 0.9;

static gslg_status folds(Feet *feet, Flow *flow, double t, double span, bool *folded,
                         gslg_error *error) {
  TRY(feet_update(feet, flow, t, span, error));
  *folded = folding_find(feet, false).cell >= 0;
  return GSLG_OK;
}

/* Lowers `limit` to the span at which tracks from time t first fold a cell. Euler's tracks are
 * straight, so that is a root of a polynomial; curved ones are traced at shorter and shorter spans.
 */
static gslg_status lower_limit(Feet *feet, Flow *flow, double t, double span, double *limit,
                               gslg_error *error) {
  if (feet->method == GSLG_FEET_EULER) {
    TRY(feet_update(feet, flow, t, span, error));
    *limit = fmin(*limit, span * folding_find(feet, true).part);
    return GSLG_OK;
  }
  bool folded;
  TRY(folds(feet, flow, t, *limit, &folded, error));
  for (int tries = 0; folded && tries < 100; tries++)
    TRY(folds(feet, flow, t, *limit *= 0.75, &folded, error));
  return GSLG_OK;
}

static int times_to_try(const Setting *setting, const Flow *flow) {
  if (flow_is_steady(flow) || flow->level[0])
    return 0;
  return setting->options.feet == GSLG_FEET_EULER ? EULER_TIMES : RUNGE_KUTTA_TIMES;
}

/* The largest step that folds nothing at time t or in the expected run. Curved tracks are tried up
 * to `reach` times the present step. */
static gslg_status largest_step(const Setting *setting, Flow *flow, double t, double reach,
                                double *step, gslg_error *error) {
  SCRATCH(scratch);
  const gslg_options *options = &setting->options;
  const double span = options->order * options->step,
               end = (double)options->expected_steps * options->step;
  const int times = times_to_try(setting, flow);
  double limit = options->feet == GSLG_FEET_EULER ? INFINITY : reach * span;
  Feet feet;
  feet_init(&feet, &scratch, &setting->space, options->feet, 0, NULL);
  gslg_status status = lower_limit(&feet, flow, t, span, &limit, error);
  for (int k = 1; status == GSLG_OK && k <= times; k++)
    status = lower_limit(&feet, flow, fmax(end, t) * (k == 1 ? 1e-3 : (k - 1.0) / (times - 1)),
                         span, &limit, error);
  *step = limit / options->order * (times > 0 ? UNSTEADY_MARGIN : 1);
  return status;
}

/* Three digits, and clear of the limit itself. */
static double round_down(double step) {
  const double unit = pow(10, floor(log10(0.999 * step)) - 2);
  return floor(0.999 * step / unit) * unit;
}

gslg_status safe_step_check(const Setting *setting, Flow *flow, const Feet *feet,
                            gslg_error *error) {
  const Mesh *mesh = setting->space.mesh;
  const Fold fold = folding_find(feet, false);
  if (fold.cell < 0)
    return GSLG_OK;
  double step = INFINITY; /* a fault at another time must not hide this one */
  if (largest_step(setting, flow, feet->time, 1, &step, error) == GSLG_NO_MEMORY)
    return GSLG_NO_MEMORY;
  return FAIL(
      GSLG_FOLDED, "the step %g turns cell %d inside out near %s at t = %g; use a step below %.3g",
      setting->options.step, mesh->given_cell[fold.cell], mesh_phrase_cell(mesh, fold.cell).text,
      feet->time, round_down(fmin(step, fold.part * setting->options.step)));
}

/* Checks steps spread over the expected run. Raises `courant` to theirs, unless it is NULL. */
static gslg_status check_steps(const Setting *setting, Flow *flow, double *courant,
                               gslg_error *error) {
  SCRATCH(scratch);
  const gslg_options *options = &setting->options;
  const int64_t steps = MAX(1, options->expected_steps),
                times = MIN(steps, MAX(1, times_to_try(setting, flow)));
  Feet feet;
  feet_init(&feet, &scratch, &setting->space, options->feet, 0, NULL);
  for (int64_t k = 0; k < times; k++) {
    const double step = 1 + round((double)(steps - 1) * (double)k / (double)MAX(1, times - 1));
    for (int level = 1; level <= options->order && (level <= step || times == 1); level++) {
      TRY(feet_update(&feet, flow, step * options->step, level * options->step, error));
      if (courant)
        *courant = fmax(*courant, folding_courant(&setting->space, feet_ends(&feet)) / level);
      TRY(safe_step_check(setting, flow, &feet, error));
    }
  }
  return GSLG_OK;
}

gslg_status safe_step_look_ahead(const Setting *setting, Flow *flow, gslg_error *error) {
  return times_to_try(setting, flow) > 0 ? check_steps(setting, flow, NULL, error) : GSLG_OK;
}

gslg_status safe_step_survey(const Setting *setting, Flow *flow, gslg_forecast *forecast,
                             gslg_error *error) {
  TRY(largest_step(setting, flow, setting->options.step, 8, &forecast->largest_step, error));
  forecast->courant = 0;
  return check_steps(setting, flow, &forecast->courant, error);
}
