#include <math.h>
#include <stdio.h>

#include "base/clock.h"
#include "base/words.h"
#include "case/limits.h"
#include "case/model.h"
#include "commands/prepare.h"
#include "output/folder.h"
#include "report/progress.h"
#include "report/study_data.h"
#include "report/study_plot.h"
#include "report/study_table.h"
#include "support/console.h"

typedef struct {
  int levels;
  Refinement refinement;
  double step_factor; /* by which the step shrinks from level to level */
  bool json, quiet;
} Plan;

static gslg_status read_plan(const Arguments *arguments, Plan *plan, gslg_error *error) {
  *plan = (Plan){.levels = 4,
                 .json = arguments_flag(arguments, "--json"),
                 .quiet = arguments_flag(arguments, "--quiet")};
  TRY(arguments_integer(arguments, "--levels", 2, STUDY_MAX_LEVELS, &plan->levels, error));
  int refinement = REFINE_BOTH;
  TRY(arguments_choice(arguments, "--refine", WORDS("both", "space", "time"), &refinement, error));
  plan->refinement = (Refinement)refinement;
  const bool fixed_step = plan->refinement == REFINE_SPACE;
  if (arguments_flag(arguments, "--step-power") + arguments_flag(arguments, "--step-factor") +
          fixed_step >
      1)
    return FAIL(GSLG_BAD_INPUT, "give only one of --step-power, --step-factor and --refine space");
  double power = fixed_step ? 0 : 1;
  TRY(arguments_number(arguments, "--step-power", 0.25, 6, &power, error));
  plan->step_factor = exp2(power);
  return arguments_number(arguments, "--step-factor", 1.1, 64, &plan->step_factor, error);
}

static double steps_at(const Plan *plan, const Case *spec, int level) {
  return ceil((double)spec->steps * pow(plan->step_factor, level) - 1e-9);
}

static gslg_status choose_subjects(Case *spec, Study *study, gslg_error *error) {
  CALLOCATE(&spec->pool, study->subjects, spec->species_count);
  for (int i = 0; i < spec->species_count; i++)
    if (spec->species[i].terms[GSLG_EXACT])
      study->subjects[study->subject_count++].species = i;
  return GSLG_OK;
}

static gslg_status check_finest_level(const Plan *plan, const Model *model, gslg_error *error) {
  const int finest = plan->levels - 1;
  const double cells = ldexp(model->info.cells, model->info.dimension * finest);
  const double steps = steps_at(plan, model->spec, finest);
  if (case_is_steady(model->spec) && plan->refinement == REFINE_TIME)
    return FAIL(GSLG_BAD_INPUT, "a steady state has no step to refine; drop --refine time");
  if (steps == 0 && !case_is_steady(model->spec))
    return REFUSE(node_find(model->spec->root, "time"), "a study needs at least one step");
  if (plan->refinement != REFINE_TIME && cells > GSLG_MAX_CELLS)
    return FAIL(GSLG_BAD_INPUT, "the last level would have %.3g cells; give fewer --levels", cells);
  if (steps > CASE_MAX_STEPS)
    return FAIL(GSLG_BAD_INPUT, "the last level would take %.3g steps; give fewer --levels", steps);
  return GSLG_OK;
}

/* The greatest common divisor of the levels' numbers of steps. */
static int64_t shared_times(const Plan *plan, const Case *spec) {
  int64_t divisor = 0;
  for (int i = 0; i < plan->levels; i++)
    for (int64_t steps = (int64_t)steps_at(plan, spec, i); steps > 0;) {
      const int64_t rest = divisor % steps;
      divisor = steps;
      steps = rest;
    }
  return divisor > 0 ? divisor : 1;
}

static gslg_status prepare_estimates(const Plan *plan, const Model *model, Readings *readings,
                                     Study *study, gslg_error *error) {
  TRY(readings_create(readings, model, shared_times(plan, model->spec), error));
  /* Two levels that are the same would agree, and pass for exact. */
  for (int i = 1; i < plan->levels && readings->count > 0 && plan->refinement == REFINE_TIME; i++)
    if (steps_at(plan, model->spec, i) == steps_at(plan, model->spec, i - 1))
      return FAIL(GSLG_BAD_INPUT,
                  "levels %d and %d would take the same steps; give a larger --step-factor", i - 1,
                  i);
  study->estimate_count = readings->count;
  CALLOCATE(&readings->pool, study->estimates, readings->count);
  return GSLG_OK;
}

static gslg_status solve(const Model *model, const Level *level, bool quiet, Readings *readings,
                         gslg_solver **solver, gslg_error *error) {
  gslg_options options = model->spec->options;
  options.step = level->step;
  options.expected_steps = level->steps;
  TRY(gslg_solver_create(model->problem, &options, solver, error));
  TRY(readings_add_level(readings, model, *solver, level->steps, error));
  console_relay_warnings(*solver);
  if (level->steps == 0)
    return readings_take(readings, *solver, 0, error);
  LOCAL_PROGRESS(progress, quiet, 0, level->steps);
  for (int64_t step = 1; step <= level->steps; step++) {
    const gslg_status status = gslg_solver_step(*solver, error);
    console_relay_warnings(*solver);
    TRY(status);
    TRY(readings_take(readings, *solver, step, error));
    progress_update(&progress, step);
  }
  return GSLG_OK;
}

static gslg_status measure_errors(const gslg_solver *solver, Study *study, gslg_error *error) {
  for (Subject *s = study->subjects; s < study->subjects + study->subject_count; s++) {
    gslg_measures measures;
    TRY(gslg_solver_measure(solver, s->species, &measures, error));
    s->errors[NORM_L2][study->level_count] = measures.error_l2;
    s->errors[NORM_H1][study->level_count] = measures.error_h1;
  }
  return GSLG_OK;
}

static gslg_status add_level(const Plan *plan, Model *model, Readings *readings, Study *study,
                             gslg_error *error) {
  const double start = clock_seconds();
  const int index = study->level_count;
  if (index > 0 && plan->refinement != REFINE_TIME)
    TRY(model_refine(model, error));
  Level *level = &study->levels[index];
  /* Halved by definition: the longest edge of a refined mesh need not be. */
  level->h = index == 0 ? model->info.longest_edge : ldexp(study->levels[0].h, -model->refinements);
  level->steps = (int64_t)steps_at(plan, model->spec, index);
  level->step = model->spec->options.step *
                (level->steps > 0 ? (double)model->spec->steps / (double)level->steps : 1);
  study->sizes[index] = plan->refinement == REFINE_TIME ? level->step : level->h;

  LOCAL_SOLVER(solver);
  gslg_solver_info info;
  TRY(model_explain(model, solve(model, level, plan->quiet, readings, &solver, error), error));
  TRY(gslg_solver_get_info(solver, &info, error));
  TRY(measure_errors(solver, study, error));
  estimate_errors(readings, study->sizes, plan->refinement == REFINE_TIME ? 2 : info.degree + 1,
                  study->estimates);
  level->cells = info.cells;
  level->dofs = info.dofs;
  level->seconds = clock_seconds() - start;
  study->level_count++;
  return GSLG_OK;
}

/* After every level, so that a study that is stopped keeps what it found. */
static gslg_status record(const Plan *plan, const Study *study, Folder *folder, gslg_error *error) {
  if (!plan->json && !plan->quiet)
    study_print_level(study);
  TRY(folder_create(folder, error));
  TRY(study_save_csv(study, folder_path(folder, "converge.csv").text, error));
  return study_save_plot(study, folder_path(folder, "converge.png").text, error);
}

static gslg_status execute(const Arguments *arguments, gslg_error *error) {
  LOCAL_CASE(spec);
  LOCAL_FOLDER(folder);
  LOCAL_MODEL(model);
  LOCAL_READINGS(readings);
  Plan plan;
  TRY(read_plan(arguments, &plan, error));
  TRY(prepare_case(arguments, &spec, error));
  Study study = {.spec = &spec, .refinement = plan.refinement};
  TRY(choose_subjects(&spec, &study, error));
  TRY(folder_reserve(&folder, arguments_last(arguments, "--output"), spec.path, error));
  TRY(model_open(&model, &spec, error));
  TRY(check_finest_level(&plan, &model, error));
  TRY(prepare_estimates(&plan, &model, &readings, &study, error));
  while (study.level_count < plan.levels) {
    TRY(add_level(&plan, &model, &readings, &study, error));
    TRY(record(&plan, &study, &folder, error));
  }
  if (plan.json)
    return study_print_json(&study, error);
  if (plan.quiet)
    return GSLG_OK;
  TRY(study_print_estimates(&study, error));
  printf("Orders are powers of %s. converge.csv and converge.png are in %s\n",
         plan.refinement == REFINE_TIME ? "the step" : "h", folder.path);
  return GSLG_OK;
}

const Command command_converge = {
    .name = "converge",
    .operand = "CASE.yaml",
    .purpose = "refine mesh and step, and find the errors and their orders",
    .details =
        "The case is the coarsest level, and errors are measured against its key 'exact'.\n"
        "Without that key, those of the field, the probes and the outflows are estimated from\n"
        "the levels. Prints the errors and orders, and writes converge.csv and converge.png.\n"
        "\n"
        "Examples:\n"
        "  gslg converge river.yaml --refine time --levels 3\n"
        "  gslg converge wave.yaml --set source=manufactured --levels 3 --step-power 2\n",
    .options = {{"--levels", "N", "runs to make (default: 4)"},
                {"--refine", "both|space|time", "what each level refines (default: both)"},
                {"--step-factor", "F", "divide the step by F at each level (default: 2)"},
                {"--step-power", "P", "keep the step proportional to h^P"},
                OPTION_SET,
                OPTION_THREADS,
                OPTION_OUTPUT,
                OPTION_JSON,
                OPTION_QUIET},
    .execute = execute};
