#include "scheme/setting.h"

#include "fem/matrices.h"
#include "fem/pattern.h"

gslg_status gslg_options_set_preset(gslg_options *options, gslg_preset preset, gslg_error *error) {
  REQUIRE(options && (unsigned)preset <= GSLG_PRESET_AUTO);
  const bool automatic = preset == GSLG_PRESET_AUTO;
  options->order = automatic ? 2 : 1;
  options->source = automatic ? GSLG_SOURCE_TRACKS : GSLG_SOURCE_INTERPOLATE;
  options->feet = automatic ? GSLG_FEET_CURVED : GSLG_FEET_EULER;
  options->form = automatic ? GSLG_FORM_AUTO : GSLG_FORM_ADVECTIVE;
  options->bounded = automatic;
  options->lower = options->upper = automatic ? NAN : 0;
  return GSLG_OK;
}

static gslg_status check_options(const gslg_options *options, gslg_error *error) {
  if (!(options->step >= 1e-100 && options->step <= 1e100))
    return FAIL(GSLG_BAD_INPUT, "the time step is %g; it must be positive, from 1e-100 to 1e100",
                options->step);
  if (options->order != 1 && options->order != 2)
    return FAIL(GSLG_BAD_INPUT, "the order in time is %d; use 1 or 2", options->order);
  if (options->bounded && !(options->lower <= options->upper && options->lower < INFINITY &&
                            options->upper > -INFINITY))
    return FAIL(GSLG_BAD_INPUT, "the bounds [%g, %g] hold no value; give the lower one first",
                options->lower, options->upper);
  REQUIRE((unsigned)options->integration <= GSLG_INTEGRATION_QUADRATURE);
  REQUIRE((unsigned)options->start <= GSLG_START_L2);
  REQUIRE((unsigned)options->source <= GSLG_SOURCE_QUADRATURE);
  REQUIRE((unsigned)options->cache <= GSLG_CACHE_OFF);
  REQUIRE((unsigned)options->feet <= GSLG_FEET_RK4);
  REQUIRE((unsigned)options->form <= GSLG_FORM_CONSERVATIVE);
  REQUIRE((unsigned)options->linear <= GSLG_LINEAR_CG);
  REQUIRE(options->expected_steps >= 0);
  return GSLG_OK;
}

gslg_status setting_init(Setting *setting, Pool *pool, const Problem *problem,
                         const gslg_options *options, gslg_error *error) {
  setting->pool = pool;
  setting->problem = problem;
  setting->width = problem->species_count;
  setting->options = *options;
  setting->options.degree += options->degree == 0;
  setting->options.order += options->order == 0;
  if (problem->species_count == 0)
    return FAIL(GSLG_BAD_INPUT,
                "the problem has no species; add one with gslg_problem_add_species");
  TRY(check_options(&setting->options, error));
  TRY(element_init(&setting->space.element, problem->mesh->dimension, setting->options.degree,
                   error));
  return team_form(options->threads, options->kernel, &setting->space.team, error);
}

gslg_status setting_discretise(Setting *setting, gslg_error *error) {
  const Problem *problem = setting->problem;
  Space *space = &setting->space;
  Sparse *mass = &setting->mass;
  TRY(space_build(setting->pool, problem->mesh, setting->options.degree, problem->periodic,
                  space->team, space, error));
  TRY(pattern_build(setting->pool, space, mass, error));
  TRY(pattern_copy(setting->pool, mass, 0, space->team, mass, error));
  TRY(matrix_add_mass(space, domain_of_cells(space), (MassTerm){0}, mass, error));
  return pattern_sum_rows(setting->pool, mass, space->team, &setting->integral, error);
}

void block_copy(const Setting *setting, const double *from, double *to) {
  const Offset size = setting_block_size(setting);
#pragma omp parallel for num_threads(team_size(setting->space.team, size / 4)) schedule(static)
  for (Offset i = 0; i < size; i++)
    to[i] = from ? from[i] : 0;
}

gslg_status block_allocate(const Setting *setting, double **block, gslg_error *error) {
  ALLOCATE(setting->pool, *block, setting_block_size(setting));
  block_copy(setting, NULL, *block);
  return GSLG_OK;
}
