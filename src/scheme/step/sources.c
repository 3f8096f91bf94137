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
  if (mesh->tilted)
    return FAIL(GSLG_BAD_INPUT, "a manufactured source cannot be derived in a tilted plane");
  const Equation equation = {mesh->dimension,
                             {mesh->axes[0], mesh->axes[1], mesh->axes[2]},
                             setting->options.form == GSLG_FORM_CONSERVATIVE,
                             setting->problem->velocity,
                             species->term[GSLG_DIFFUSIVITY],
                             species->term[GSLG_REACTION],
                             species_capacity(species),
                             {species->term[GSLG_LONGITUDINAL], species->term[GSLG_TRANSVERSE]},
                             setting->space.revolved,
                             setting->space.radial};
  return field_create_manufactured(&equation, species->term[GSLG_EXACT], field, error);
}

static gslg_status find_columns(const Setting *setting, const gslg_field *field, int **column,
                                gslg_error *error) {
  ALLOCATE(setting->pool, *column, field_species_count(field));
  for (int k = 0; k < field_species_count(field); k++) {
    const char *name = field_species_name(field, k);
    if (((*column)[k] = problem_find_species(setting->problem, name)) < 0)
      return FAIL(GSLG_BAD_INPUT, "%s: names the species '%s', which the problem does not have",
                  field_label(field, "source"), name);
  }
  return GSLG_OK;
}

static gslg_status find_named_species(const Setting *setting, Source *source, gslg_error *error) {
  source->named = field_species_count(source->field);
  TRY(find_columns(setting, source->field, &source->column, error));
  CALLOCATE(setting->pool, source->slopes, source->named);
  for (int k = 0; k < source->named; k++) {
    Slope *slope = &source->slopes[k];
    TRY(source->field->kind->differentiate(source->field, k, &slope->field, error));
    TRY(find_columns(setting, slope->field, &slope->column, error));
  }
  return GSLG_OK;
}

/* Of a load by quadrature, the range is only roughly that of f. */
static gslg_status form_load(const Setting *setting, Source *source, double t, const double *phi,
                             gslg_error *error) {
  const Space *space = &setting->space;
  const SpeciesValues block = {phi, setting->width, source->column},
                      *species = source->named ? &block : NULL;
  Survey survey;
  if (source->sampler) {
    TRY(sampler_evaluate(source->sampler, t, species, (Values){source->values, 1}, error));
    sparse_multiply(&setting->plain.mass, 1, 1, source->values, source->load, space->team);
    block_survey(setting, setting->plain.integral, source->values, 1, 1, &survey);
    source->rate = survey.total;
  } else {
    memset(source->load, 0, space->dof_count * sizeof(double));
    TRY(load_add(space, source->field, t, species, integral_degree(2 * space->element.degree - 1),
                 (Values){source->load, 1}, error));
#pragma omp parallel for num_threads(team_size(space->team, space->dof_count)) schedule(static)
    for (DofIndex i = 0; i < space->dof_count; i++)
      source->values[i] = source->load[i] / sparse_diagonal(&setting->plain.mass, i);
    block_survey(setting, NULL, source->load, 1, 1, &survey);
    source->rate = survey.total;
    block_survey(setting, NULL, source->values, 1, 1, &survey);
  }
  source->range = (Range){survey.min, survey.max};
  return GSLG_OK;
}

static gslg_status survey_at_nodes(const Setting *setting, const gslg_field *field, double t,
                                   Range *range, gslg_error *error) {
  SCRATCH(scratch);
  double *values;
  Survey survey;
  ALLOCATE(&scratch, values, setting->space.dof_count);
  TRY(field_evaluate_astray(field, setting->space.points, t, setting->space.team,
                            (Values){values, 1}, error));
  block_survey(setting, NULL, values, 1, 1, &survey);
  *range = (Range){survey.min, survey.max};
  return GSLG_OK;
}

static gslg_status form_decay(const Setting *setting, Source *source, double t, gslg_error *error) {
  const Space *space = &setting->space;
  TRY(survey_at_nodes(setting, source->coefficient, t, &source->reaction, error));
  if (!source->decay)
    return GSLG_OK;
  memset(source->decay, 0, space->dof_count * sizeof(double));
  return load_add(space, source->coefficient, t, NULL, integral_degree(2 * space->element.degree),
                  (Values){source->decay, 1}, error);
}

static gslg_status bind_reaction(const Setting *setting, const gslg_field *field, Source *source,
                                 gslg_error *error) {
  if (field_is_zero(field))
    return GSLG_OK;
  source->coefficient = field;
  if (setting->options.source != GSLG_SOURCE_TRACKS)
    ALLOCATE(setting->pool, source->decay, setting->space.dof_count);
  return form_decay(setting, source, 0, error);
}

gslg_status source_move(const Setting *setting, Source *source, double t, gslg_error *error) {
  return source->decay && field_changes(source->coefficient) ? form_decay(setting, source, t, error)
                                                             : GSLG_OK;
}

gslg_status source_build(const Setting *setting, const Species *species, Source *source,
                         gslg_error *error) {
  const Space *space = &setting->space;
  TRY(bind_reaction(setting, species->term[GSLG_REACTION], source, error));
  if (species->manufactured)
    TRY(manufacture(setting, species, &source->field, error));
  else if (!field_is_zero(species->term[GSLG_SOURCE]))
    source->field = field_retain(species->term[GSLG_SOURCE]);
  if (!source->field)
    return GSLG_OK;
  TRY(find_named_species(setting, source, error));
  if (setting->options.source == GSLG_SOURCE_TRACKS)
    return GSLG_OK;
  ALLOCATE(setting->pool, source->load, space->dof_count);
  ALLOCATE(setting->pool, source->values, space->dof_count);
  if (setting->options.source == GSLG_SOURCE_INTERPOLATE)
    TRY(sampler_create(source->field, space->points, space->team, &source->sampler, error));
  /* A steady load is kept; any other is tried, so that a fault in it shows before the run. */
  return source->named ? GSLG_OK : form_load(setting, source, setting->options.step, NULL, error);
}

gslg_status source_add(const Setting *setting, Source *source, double t, const double *phi,
                       Values rhs, gslg_error *error) {
  if (!source->load)
    return GSLG_OK;
  if (!source->field->steady)
    TRY(form_load(setting, source, t, phi, error));
  const DofIndex count = setting->space.dof_count;
#pragma omp parallel for num_threads(team_size(setting->space.team, count)) schedule(static)
  for (DofIndex i = 0; i < count; i++)
    rhs.data[i * rhs.stride] += source->load[i];
  return GSLG_OK;
}

void source_widen(const Setting *setting, int species, const Source *source, Envelope *envelope) {
  const double step = setting->options.step / setting_medium(setting, species)->now->least;
  if (source->decay)
    envelope_scale(envelope, (Range){1 / (1 + step * fmax(0, source->reaction.max)),
                                     1 / fmax(1e-9, 1 + step * source->reaction.min)});
  if (source->load)
    envelope_supply(envelope, (Range){step * source->range.min, step * source->range.max});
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
  return field_evaluate_with_species(source->field, points, t,
                                     &(SpeciesValues){named, setting->width, source->column},
                                     setting->space.team, values, error);
}

void source_release(Source *source) {
  for (int k = 0; source->slopes && k < source->named; k++)
    gslg_field_destroy(source->slopes[k].field);
  sampler_destroy(source->sampler);
  gslg_field_destroy(source->field);
}
