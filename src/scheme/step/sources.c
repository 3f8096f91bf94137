#include "scheme/step/sources.h"

#include <string.h>

#include "fem/loads.h"
#include "field/derived.h"

static gslg_status manufacture(const Setting *setting, const Species *species, gslg_field **field,
                               gslg_error *error) {
  const Mesh *mesh = setting->problem->mesh;
  if (!species->term[GSLG_EXACT])
    return FAIL(GSLG_BAD_INPUT,
                "a manufactured source is derived from the exact solution, and '%s' has none",
                species->name);
  if (species->material_count > 0)
    return FAIL(GSLG_BAD_INPUT,
                "a manufactured source needs the diffusivity of '%s' as one formula, not by region",
                species->name);
  const Equation equation = {mesh->dimension,
                             {mesh->axes[0], mesh->axes[1], mesh->axes[2]},
                             setting->options.form == GSLG_FORM_CONSERVATIVE,
                             setting->problem->velocity,
                             species->term[GSLG_DIFFUSIVITY],
                             species->term[GSLG_REACTION]};
  return field_create_manufactured(&equation, species->term[GSLG_EXACT], field, error);
}

static gslg_status find_named_species(const Setting *setting, Source *source, gslg_error *error) {
  source->named = field_species_count(source->field);
  ALLOCATE(setting->pool, source->column, source->named);
  for (int k = 0; k < source->named; k++) {
    const char *name = field_species_name(source->field, k);
    if ((source->column[k] = problem_find_species(setting->problem, name)) < 0)
      return FAIL(GSLG_BAD_INPUT, "%s: names the species '%s', which the problem does not have",
                  field_label(source->field, "source"), name);
  }
  return GSLG_OK;
}

/* Writes the whole load into source->load, or adds it to `rhs` if that is not NULL. */
static gslg_status form_load(const Setting *setting, const Source *source, double t,
                             const double *phi, double *rhs, gslg_error *error) {
  const Space *space = &setting->space;
  const SpeciesValues block = {phi, setting->width, source->column},
                      *species = source->named ? &block : NULL;
  if (!source->sampler) {
    if (!rhs)
      memset(source->load, 0, space->dof_count * sizeof(double));
    return load_add(space, source->field, t, species,
                    integral_degree(2 * space->element.degree - 1),
                    (Values){rhs ? rhs : source->load, 1}, error);
  }
  TRY(sampler_evaluate(source->sampler, t, species, (Values){source->values, 1}, error));
  (rhs ? sparse_multiply_add : sparse_multiply)(&setting->mass, 1, 1, source->values,
                                                rhs ? rhs : source->load, space->team);
  return GSLG_OK;
}

gslg_status source_build(const Setting *setting, const Species *species, Source *source,
                         gslg_error *error) {
  const Space *space = &setting->space;
  if (species->manufactured)
    TRY(manufacture(setting, species, &source->field, error));
  else if (!field_is_zero(species->term[GSLG_SOURCE]))
    source->field = field_retain(species->term[GSLG_SOURCE]);
  if (!source->field)
    return GSLG_OK;
  TRY(find_named_species(setting, source, error));
  ALLOCATE(setting->pool, source->load, space->dof_count);
  if (setting->options.source == GSLG_SOURCE_INTERPOLATE) {
    ALLOCATE(setting->pool, source->values, space->dof_count);
    TRY(sampler_create(source->field, space->points, space->team, &source->sampler, error));
  }
  /* A steady load is kept; any other is tried, so that a fault in it shows before the run. */
  return source->named ? GSLG_OK
                       : form_load(setting, source, setting->options.step, NULL, NULL, error);
}

gslg_status source_add(const Setting *setting, const Source *source, double t, const double *phi,
                       Values rhs, gslg_error *error) {
  if (!source->field)
    return GSLG_OK;
  if (!source->field->steady && rhs.stride == 1)
    return form_load(setting, source, t, phi, rhs.data, error);
  if (!source->field->steady)
    TRY(form_load(setting, source, t, phi, NULL, error));
  const DofIndex count = setting->space.dof_count;
#pragma omp parallel for num_threads(team_size(setting->space.team, count)) schedule(static)
  for (DofIndex i = 0; i < count; i++)
    rhs.data[i * rhs.stride] += source->load[i];
  return GSLG_OK;
}

gslg_status source_evaluate(const Setting *setting, const Source *source, Points points, double t,
                            const double *block, const Index *rows, Values values,
                            gslg_error *error) {
  SCRATCH(scratch);
  const Offset width = setting->width;
  if (source->named == 0)
    return field_evaluate_astray(source->field, points, t, setting->space.team, values, error);
  double *named;
  ALLOCATE(&scratch, named, points.count * width);
  for (Offset p = 0; p < points.count; p++)
    memcpy(named + p * width, block + rows[p] * width, width * sizeof *named);
  Sampler *sampler;
  TRY(sampler_create(source->field, points, setting->space.team, &sampler, error));
  const gslg_status status = sampler_evaluate(
      sampler, t, &(SpeciesValues){named, setting->width, source->column}, values, error);
  sampler_destroy(sampler);
  return status;
}

void source_release(Source *source) {
  sampler_destroy(source->sampler);
  gslg_field_destroy(source->field);
}
