#include "scheme/steady/jacobian.h"

#include <string.h>

#include "linear/dissection.h"

/* Nested dissection fills n log n entries in 2D, and n^(4/3) in 3D. */
double jacobian_bytes(const Setting *setting, int size) {
  const double n = setting->space.dof_count,
               entries = (double)setting->plain.mass.start[setting->space.dof_count];
  const double fill = setting->space.mesh->dimension == 2 ? 6 * n * log2(n + 1) : 34 * n * cbrt(n);
  return size * size * (14 * fmin(fill, n * n) + 40 * entries);
}

/* Member m's row has every member's unknowns, in the pattern of the mass matrix. */
static gslg_status lay_out(Jacobian *jacobian, gslg_error *error) {
  const Sparse *pattern = &jacobian->coupling->setting->plain.mass;
  const Offset size = jacobian->coupling->size;
  Sparse *matrix = &jacobian->matrix;
  matrix->rows = (Index)(pattern->rows * size);
  ALLOCATE(&jacobian->pool, matrix->start, (size_t)matrix->rows + 1);
  ALLOCATE(&jacobian->pool, matrix->column, pattern->start[pattern->rows] * size * size);
  ALLOCATE(&jacobian->pool, matrix->value, pattern->start[pattern->rows] * size * size);
  Offset at = matrix->start[0] = 0;
  for (Index row = 0; row < matrix->rows; row++) {
    for (Offset e = pattern->start[row / size]; e < pattern->start[row / size + 1]; e++)
      for (Offset k = 0; k < size; k++)
        matrix->column[at++] = (Index)(pattern->column[e] * size + k);
    matrix->start[row + 1] = at;
  }
  return GSLG_OK;
}

static gslg_status analyse(Jacobian *jacobian, gslg_error *error) {
  SCRATCH(scratch);
  const Setting *setting = jacobian->coupling->setting;
  const Space *space = &setting->space;
  const int size = jacobian->coupling->size;
  Index *order, *span, *pivots;
  ALLOCATE(&scratch, order, space->dof_count);
  ALLOCATE(&scratch, span, space->dof_count);
  ALLOCATE(&scratch, pivots, jacobian->matrix.rows);
  TRY(dissection_order(&setting->plain.mass, space->points.coordinate, space->team, order, span,
                       error));
  for (Index k = 0; k < jacobian->matrix.rows; k++)
    pivots[k] = order[k / size] * size + k % size;
  return lu_analyse(&jacobian->lu, &jacobian->matrix, pivots, error);
}

gslg_status jacobian_build(Jacobian *jacobian, const Coupling *coupling, gslg_error *error) {
  const Space *space = &coupling->setting->space;
  const double bytes = jacobian_bytes(coupling->setting, coupling->size);
  jacobian->coupling = coupling;
  if (bytes > coupling->memory || (double)space->dof_count * coupling->size > INT32_MAX)
    return FAIL(GSLG_NO_MEMORY,
                "the steady state needs %s of memory for its factors, and %s is available; use a "
                "coarser mesh, or step towards it",
                phrase_bytes(bytes).text, phrase_bytes(fmax(0, coupling->memory)).text);
  CALLOCATE(&jacobian->pool, jacobian->samplers, coupling->size);
  for (int m = 0; m < coupling->size; m++) {
    const Source *source = &coupling->sources[coupling->members[m]];
    jacobian->is_nonlinear |= source->field && source->field->is_nonlinear;
    if (source->named > 0)
      TRY(sampler_create(source->field, space->points, space->team, &jacobian->samplers[m], error));
  }
  if (jacobian->is_nonlinear && coupling->is_positive)
    ALLOCATE(&jacobian->pool, jacobian->floored, setting_block_size(coupling->setting));
  TRY(lay_out(jacobian, error));
  return analyse(jacobian, error);
}

/* The block at which the rates are taken. */
static const double *floor_of(const Jacobian *jacobian, const double *phi) {
  for (Offset at = 0; jacobian->floored && at < setting_block_size(jacobian->coupling->setting);
       at++)
    jacobian->floored[at] = MAX(0, phi[at]);
  return jacobian->floored ? jacobian->floored : phi;
}

/* Writes slopes[unknown][k] = the derivative of member m's source along member k. */
static gslg_status differentiate(const Jacobian *jacobian, int m, const double *phi, double *slopes,
                                 gslg_error *error) {
  const Coupling *coupling = jacobian->coupling;
  const Setting *setting = coupling->setting;
  const Source *source = &coupling->sources[coupling->members[m]];
  memset(slopes, 0, jacobian->matrix.rows * sizeof *slopes);
  for (int k = 0; k < source->named; k++) {
    int member = 0;
    while (coupling->members[member] != source->column[k])
      member++;
    TRY(field_evaluate_with_species(source->slopes[k].field, setting->space.points, 0,
                                    &(SpeciesValues){phi, setting->width, source->slopes[k].column},
                                    setting->space.team, (Values){slopes + member, coupling->size},
                                    error));
  }
  for (Index at = 0; at < jacobian->matrix.rows; at++)
    slopes[at] = isfinite(slopes[at]) ? slopes[at] : 0;
  return GSLG_OK;
}

gslg_status jacobian_sample_source(Jacobian *jacobian, int member, const double *phi,
                                   double *values, gslg_error *error) {
  SCRATCH(scratch);
  const Coupling *coupling = jacobian->coupling;
  const Offset width = coupling->setting->width, size = coupling->size,
               own = coupling->members[member];
  const SpeciesValues species = {floor_of(jacobian, phi), width, coupling->sources[own].column};
  double *slopes;
  TRY(sampler_evaluate(jacobian->samplers[member], 0, &species, (Values){values, 1}, error));
  if (!jacobian->floored)
    return GSLG_OK;
  ALLOCATE(&scratch, slopes, jacobian->matrix.rows);
  TRY(differentiate(jacobian, member, jacobian->floored, slopes, error));
  for (Offset i = 0; i < coupling->setting->space.dof_count; i++) {
    if (phi[i * width + own] <= 0 && values[i] < 0) { /* the source itself takes it below zero */
      jacobian->floored = NULL;
      return jacobian_sample_source(jacobian, member, phi, values, error);
    }
    for (Offset k = 0; k < size; k++)
      values[i] += slopes[i * size + k] * MIN(0, phi[i * width + coupling->members[k]]);
  }
  return GSLG_OK;
}

/* Over all members: the sums of the diagonals of J and M, and the fastest growth. */
typedef struct {
  double stiffness, mass, growth;
} Pace;

static void fill_rows(const Jacobian *jacobian, int m, const double *slopes, Pace *pace) {
  const Coupling *coupling = jacobian->coupling;
  const Equations *equations = &coupling->equations[m];
  const Measure *measure = setting_medium(coupling->setting, coupling->members[m])->now;
  const Source *source = &coupling->sources[coupling->members[m]];
  const Sparse *own = &equations->matrix;
  const Offset size = coupling->size;
  for (DofIndex i = 0; i < own->rows; i++) {
    double *value = jacobian->matrix.value + jacobian->matrix.start[i * size + m];
    for (Offset e = own->start[i]; e < own->start[i + 1]; e++, value += size) {
      for (Offset k = 0; k < size; k++)
        value[k] = slopes ? -equations->weights.value[e] * slopes[own->column[e] * size + k] : 0;
      value[m] += own->value[e];
      pace->stiffness += own->column[e] == i ? fabs(value[m]) : 0;
      pace->mass += own->column[e] == i ? measure->mass.value[e] : 0;
    }
    pace->growth = fmax(pace->growth, ((slopes ? slopes[i * size + m] : 0) - source->reaction.min) /
                                          measure->least);
  }
}

/* A fixed unknown's row says that it does not change. */
static void add_inertia(const Jacobian *jacobian, int m, double inertia) {
  const Coupling *coupling = jacobian->coupling;
  const Sparse *mass = &setting_medium(coupling->setting, coupling->members[m])->now->mass;
  const bool *is_fixed = families_find(coupling->families, coupling->members[m])->is_fixed;
  const Offset size = coupling->size;
  for (DofIndex i = 0; i < mass->rows; i++) {
    double *value = jacobian->matrix.value + jacobian->matrix.start[i * size + m];
    for (Offset e = mass->start[i]; e < mass->start[i + 1]; e++, value += size) {
      const double entry = value[m] + inertia * mass->value[e];
      if (is_fixed[i])
        memset(value, 0, size * sizeof *value);
      value[m] = !is_fixed[i]           ? entry
                 : mass->column[e] == i ? fabs(entry) + inertia * mass->value[e]
                                        : 0;
    }
  }
}

gslg_status jacobian_factorise(Jacobian *jacobian, const double *phi, double length, double caution,
                               gslg_error *error) {
  SCRATCH(scratch);
  const Coupling *coupling = jacobian->coupling;
  Pace pace = {0};
  double *slopes;
  ALLOCATE(&scratch, slopes, jacobian->matrix.rows);
  for (int m = 0; m < coupling->size; m++) {
    const bool reacts = jacobian->samplers[m] && !jacobian->is_inert;
    if (reacts)
      TRY(differentiate(jacobian, m, floor_of(jacobian, phi), slopes, error));
    fill_rows(jacobian, m, reacts ? slopes : NULL, &pace);
  }
  const double least = (pace.stiffness > 0 ? pace.stiffness / pace.mass : 1) / length;
  jacobian->is_cautious = 2 * pace.growth / caution > least;
  for (int m = 0; m < coupling->size; m++)
    add_inertia(jacobian, m, fmax(least, 2 * pace.growth / caution));
  return lu_factorise(&jacobian->lu, error);
}

void jacobian_clear(Jacobian *jacobian) {
  for (int m = 0; jacobian->samplers && m < jacobian->coupling->size; m++)
    sampler_destroy(jacobian->samplers[m]);
  lu_clear(&jacobian->lu);
  pool_clear(&jacobian->pool);
}
