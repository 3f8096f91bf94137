#include "case/settings.h"

#include <math.h>
#include <strings.h>

#include "case/domain.h"
#include "case/limits.h"
#include "case/point.h"
#include "case/scheme.h"
#include "case/value.h"

enum { DEFAULT_SNAPSHOTS = 20 };

static const char *const linear_names[] = {[GSLG_LINEAR_AUTO] = "auto",
                                           [GSLG_LINEAR_CHOLESKY] = "cholesky",
                                           [GSLG_LINEAR_CG] = "cg",
                                           NULL};

const char *settings_linear_name(gslg_linear linear) {
  return linear == GSLG_LINEAR_LU ? "lu" : linear_names[linear];
}

static gslg_status read_time(Case *spec, gslg_error *error) {
  static const char example[] = "{end: 1, step: 0.01}";
  const Node *time;
  TRY(value_require(spec->root, "time", example, &time, error));
  if (time->kind == NODE_SCALAR && strcasecmp(time->text, "steady") == 0) {
    spec->options.step = INFINITY;
    return GSLG_OK;
  }
  if (time->kind == NODE_SCALAR)
    return REFUSE(time, "expected the word steady, or keys with values, such as %s", example);
  TRY(value_expect_keys(time, WORDS("end", "step", "steps"), example, error));
  const Node *end_node = node_find(time, "end"), *step_node = node_find(time, "step"),
             *steps_node = node_find(time, "steps");
  if ((end_node != NULL) + (step_node != NULL) + (steps_node != NULL) != 2)
    return REFUSE(time, "give two of end, step and steps, such as %s", example);
  double end = 0, step = 0;
  TRY(value_number(spec->scope, end_node, &end, error));
  TRY(value_number(spec->scope, step_node, &step, error));
  TRY(value_integer(spec->scope, steps_node, step_node ? 0 : 1, CASE_MAX_STEPS, &spec->steps,
                    error));
  if (step_node && step <= 0)
    return REFUSE(step_node, "must be positive, not %g", step);
  if (!step_node)
    step = end / (double)spec->steps;
  if (end_node && (end < 0 || step <= 0))
    return REFUSE(end_node, "must be positive, not %g", end);
  if (!steps_node) {
    const double steps = floor(end / step + 1e-9);
    if (steps > CASE_MAX_STEPS)
      return REFUSE(step_node, "gives %g steps, and a run may take at most %g; use a longer step",
                    steps, CASE_MAX_STEPS);
    spec->steps = (int64_t)steps;
  }
  spec->options.step = step;
  spec->options.expected_steps = spec->steps > 0 ? spec->steps : 1;
  return GSLG_OK;
}

static gslg_status read_pictures(const Node *node, Pictures *pictures, gslg_error *error) {
  int choice = PICTURES_LAST;
  if (node && words_find(WORDS("true", "yes", "on"), node->text) >= 0)
    choice = PICTURES_ALL;
  else if (node && words_find(WORDS("false", "no", "off"), node->text) >= 0)
    choice = PICTURES_NONE;
  else
    TRY(value_choice(node, WORDS("last", "all", "none"), &choice, error));
  *pictures = (Pictures)choice;
  return GSLG_OK;
}

static gslg_status read_probes(Case *spec, const Node *list, gslg_error *error) {
  TRY(value_expect_list(list, "[[0.25, 0], [0, 0.5]]", error));
  CALLOCATE(&spec->pool, spec->output.probes, list ? list->count : 0);
  FOR_CHILDREN (point, list)
    TRY(point_read(spec, point, "as in the list [[0.25, 0], [0, 0.5]]",
                   &spec->output.probes[spec->output.probe_count++], error));
  return GSLG_OK;
}

static gslg_status read_output(Case *spec, const Node *node, gslg_error *error) {
  TRY(value_expect_keys(node, WORDS("every", "pictures", "probes", "checkpoint", "velocity"),
                        "{every: 10}", error));
  CaseOutput *output = &spec->output;
  const int64_t every = (spec->steps + DEFAULT_SNAPSHOTS / 2) / DEFAULT_SNAPSHOTS;
  output->every = every > 0 ? every : 1;
  TRY(value_integer(spec->scope, node_find(node, "every"), 0, CASE_MAX_STEPS, &output->every,
                    error));
  const Node *checkpoint = node_find(node, "checkpoint");
  spec->options.open_ended = output->checkpointed = checkpoint != NULL;
  TRY(value_integer(spec->scope, checkpoint, 0, CASE_MAX_STEPS, &output->checkpoint, error));
  TRY(value_flag(node_find(node, "velocity"), &output->velocity, error));
  TRY(read_pictures(node_find(node, "pictures"), &output->pictures, error));
  return read_probes(spec, node_find(node, "probes"), error);
}

gslg_status settings_read(Case *spec, gslg_error *error) {
  int64_t degree = 1;
  int linear = GSLG_LINEAR_AUTO;
  TRY(domain_read(spec, error));
  TRY(value_integer(spec->scope, node_find(spec->root, "degree"), 1, 4, &degree, error));
  TRY(read_time(spec, error));
  TRY(scheme_read(spec, node_find(spec->root, "scheme"), error));
  TRY(value_choice(node_find(spec->root, "solver"), linear_names, &linear, error));
  spec->options.degree = (int)degree;
  spec->options.linear = (gslg_linear)linear;
  return read_output(spec, node_find(spec->root, "output"), error);
}
