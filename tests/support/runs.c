#include "support/runs.h"

#include <stdio.h>

#include "base/error.h"
#include "support/check.h"

gslg_status field_from_text(const gslg_scope *scope, const char *text, gslg_field **field,
                            gslg_error *error) {
  char copy[2048], *rest = copy;
  const char *formulas[GSLG_MAX_COMPONENTS];
  int count = 0;
  *field = NULL;
  if (!text)
    return GSLG_OK;
  snprintf(copy, sizeof copy, "%s", text);
  while (rest && count < GSLG_MAX_COMPONENTS)
    formulas[count++] = strsep(&rest, ";");
  return gslg_field_create_formula(scope, count, formulas, field, error);
}

typedef gslg_field *Field;
#define FIELD(name) Field name __attribute__((cleanup(drop_field))) = NULL

static void drop_field(gslg_field **field) {
  gslg_field_destroy(*field);
}

static const char *name_of(const SpeciesText *text) {
  return text->name ? text->name : "phi";
}

static gslg_status add_species(gslg_problem *problem, const gslg_scope *scope,
                               const SpeciesText *text, gslg_error *error) {
  const char *terms[] = {text->diffusivity, text->reaction,
                         text->source,      text->initial ? text->initial : text->exact,
                         text->exact,       text->capacity,
                         text->longitudinal};
  int species;
  TRY(gslg_problem_add_species(problem, name_of(text), &species, error));
  for (gslg_term term = 0; term <= GSLG_LONGITUDINAL; term++) {
    FIELD(field);
    if (terms[term] && strcmp(terms[term], "manufactured") == 0) {
      TRY(gslg_problem_manufacture_source(problem, species, error));
      continue;
    }
    TRY(field_from_text(scope, terms[term], &field, error));
    TRY(gslg_problem_set_term(problem, species, term, field, error));
  }
  for (int b = 0; b < 6 && text->boundary[b].where; b++) {
    const BoundaryText *side = &text->boundary[b];
    FIELD(value);
    FIELD(alpha);
    TRY(field_from_text(scope, side->value ? side->value : text->exact, &value, error));
    TRY(field_from_text(scope, side->alpha, &alpha, error));
    TRY(gslg_problem_set_boundary(problem, species, side->where, side->kind, value, alpha, error));
  }
  FIELD(rate);
  TRY(field_from_text(scope, text->point.rate, &rate, error));
  return rate ? gslg_problem_add_point(problem, species, text->point.at, rate, error) : GSLG_OK;
}

static gslg_status describe(gslg_problem *problem, gslg_scope *scope, const ProblemText *text,
                            gslg_error *error) {
  FIELD(velocity);
  const int count = text->count > 0 ? text->count : 1;
  for (int s = 0; s < count; s++)
    TRY(gslg_scope_declare_species(scope, name_of(&text->species[s]), error));
  TRY(field_from_text(scope, text->velocity, &velocity, error));
  TRY(gslg_problem_set_velocity(problem, velocity, error));
  for (const char *axis = text->periodic; axis && *axis; axis++)
    TRY(gslg_problem_set_periodic(problem, *axis - 'x', error));
  for (int s = 0; s < count; s++)
    TRY(add_species(problem, scope, &text->species[s], error));
  for (int w = 0; w < 2 && text->wells[w].rate; w++) {
    FIELD(flow);
    FIELD(value);
    TRY(field_from_text(scope, text->wells[w].rate, &flow, error));
    TRY(field_from_text(scope, "1", &value, error));
    TRY(gslg_problem_add_well(problem, text->wells[w].at, flow, NULL, error));
    TRY(gslg_problem_set_well_value(problem, 0, w, value, error));
  }
  return GSLG_OK;
}

ProblemText aquifer_text(bool steady) {
  return (ProblemText){
      .velocity = "0.2 + 0.02*((x - 0.3)/((x - 0.3)^2 + (y - 0.5)^2) - (x - 0.7)/((x - 0.7)^2 + (y "
                  "- 0.5)^2));"
                  "0.02*(y - 0.5)*(1/((x - 0.3)^2 + (y - 0.5)^2) - 1/((x - 0.7)^2 + (y - 0.5)^2))",
      .count = 2,
      .species = {{.name = "a",
                   .source = "-a*b",
                   .boundary = {{"all", GSLG_INFLOW, "0"}},
                   .capacity = "0.3 + 0.2*(x > 0.5)",
                   .longitudinal = "0.01"},
                  {.name = "b",
                   .diffusivity = steady ? "1e-3" : "1e-3*(1 + t)",
                   .source = "-a*b",
                   .initial = "1",
                   .boundary = {{"all", GSLG_INFLOW, "1"}},
                   .capacity = steady ? "2" : "2 + t/100"}},
      .wells = {{{0.3, 0.5}, "0.04*pi"}, {{0.7, 0.5}, "-0.04*pi"}}};
}

gslg_status problem_from_text(gslg_mesh *mesh, const ProblemText *text, gslg_problem **problem,
                              gslg_error *error) {
  gslg_scope *scope;
  TRY(gslg_problem_create(mesh, problem, error));
  TRY(gslg_scope_create(&scope, error));
  const gslg_status status = describe(*problem, scope, text, error);
  gslg_scope_destroy(scope);
  return status;
}

gslg_status try_run(gslg_mesh *mesh, const ProblemText *text, gslg_options options, int steps,
                    gslg_solver **solver, gslg_error *error) {
  gslg_problem *problem = NULL;
  *solver = NULL;
  options.threads += options.threads == 0;
  gslg_status status = problem_from_text(mesh, text, &problem, error);
  if (status == GSLG_OK)
    status = gslg_solver_create(problem, &options, solver, error);
  gslg_problem_destroy(problem);
  for (int step = 0; status == GSLG_OK && step < steps; step++)
    status = gslg_solver_step(*solver, error);
  return status;
}

gslg_solver *run(gslg_mesh *mesh, const ProblemText *text, gslg_options options, int steps) {
  gslg_solver *solver;
  assert_ok(try_run(mesh, text, options, steps, &solver, error));
  return solver;
}

gslg_options unbounded_auto(double step, int degree) {
  gslg_options options = {.step = step, .degree = degree};
  assert_ok(gslg_options_set_preset(&options, GSLG_PRESET_AUTO, error));
  options.bounded = false;
  return options;
}

gslg_ledger ledger_of(const gslg_solver *solver, int species) {
  gslg_ledger ledger;
  assert_ok(gslg_solver_get_ledger(solver, species, &ledger, error));
  return ledger;
}

gslg_measures measures_of(const gslg_solver *solver, int species) {
  gslg_measures measures;
  assert_ok(gslg_solver_measure(solver, species, &measures, error));
  return measures;
}

gslg_solver_info info_of(const gslg_solver *solver) {
  gslg_solver_info info;
  assert_ok(gslg_solver_get_info(solver, &info, error));
  return info;
}

gslg_measures outcome_of(gslg_mesh *mesh, const ProblemText *text, gslg_options options,
                         int steps) {
  gslg_solver *solver = run(mesh, text, options, steps);
  const gslg_measures measures = measures_of(solver, 0);
  gslg_solver_destroy(solver);
  return measures;
}

double largest_difference(const gslg_solver *a, int species_a, const gslg_solver *b,
                          int species_b) {
  const int count = info_of(a).nodes;
  double *values = test_malloc(2 * sizeof(double) * count), largest = 0;
  assert_int_equal(count, info_of(b).nodes);
  assert_ok(gslg_solver_get_values(a, species_a, values, error));
  assert_ok(gslg_solver_get_values(b, species_b, values + count, error));
  for (int i = 0; i < count; i++)
    largest = fmax(largest, fabs(values[i] - values[count + i]));
  test_free(values);
  return largest;
}

double value_at(const gslg_solver *solver, int species, double x, double y, double z) {
  double value;
  assert_ok(gslg_solver_probe(solver, species, 1, (double[]){x, y, z}, &value, error));
  return value;
}
