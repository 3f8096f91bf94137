#include "scheme/watch/norms.h"

#include "fem/matrices.h"
#include "fem/pattern.h"

gslg_status norms_build(Norms *norms, const Setting *setting, gslg_error *error) {
  const Space *space = &setting->space;
  norms->setting = setting;
  CALLOCATE(setting->pool, norms->exact, setting->width);
  for (int s = 0; s < setting->width; s++) {
    const gslg_field *exact = setting->problem->species[s].term[GSLG_EXACT];
    if (!exact)
      continue;
    TRY(sampler_create(exact, space->points, space->team, &norms->exact[s], error));
    if (norms->pair)
      continue;
    ALLOCATE(setting->pool, norms->pair, 2 * (size_t)space->dof_count);
    TRY(pattern_copy(setting->pool, &setting->plain.mass, 0, space->team, &norms->stiffness,
                     error));
    TRY(matrix_add_stiffness(space, domain_of_cells(space), NULL, &norms->stiffness, error));
  }
  return GSLG_OK;
}

static gslg_status update_errors(const Norms *norms, int species, double t, const double *phi,
                                 Tally *tally, gslg_error *error) {
  const Setting *setting = norms->setting;
  const Team team = setting->space.team;
  const Offset count = setting->space.dof_count;
  TRY(sampler_evaluate(norms->exact[species], t, NULL, (Values){norms->pair, 2}, error));
#pragma omp parallel for num_threads(team_size(team, count / 2)) schedule(static)
  for (Offset i = 0; i < count; i++)
    norms->pair[2 * i + 1] = norms->pair[2 * i] - phi[i * setting->width + species];
  for (int norm = 0; norm < NORMS; norm++) {
    double square[2];
    sparse_energy(norm == NORM_L2 ? &setting->plain.mass : &norms->stiffness, 2, norms->pair,
                  square, team);
    tally->exact[norm] = fmax(tally->exact[norm], square[0]);
    tally->error[norm] = fmax(tally->error[norm], square[1]);
  }
  return GSLG_OK;
}

gslg_status norms_update(const Norms *norms, double t, const double *phi, Tally *tallies,
                         gslg_error *error) {
  const Setting *setting = norms->setting;
  double square[GSLG_MAX_SPECIES];
  Survey surveys[GSLG_MAX_SPECIES];
  if (setting->media.count == 1)
    block_survey(setting, setting->media.items->now->integral, phi, setting->width, setting->width,
                 surveys);
  for (int s = 0; setting->media.count > 1 && s < setting->width; s++)
    block_survey(setting, setting_medium(setting, s)->now->integral, phi + s, setting->width, 1,
                 &surveys[s]);
  sparse_energy(&setting->plain.mass, setting->width, phi, square, setting->space.team);
  for (int s = 0; s < setting->width; s++) {
    const Survey sum = surveys[s];
    if (!isfinite(square[s] + sum.total))
      return FAIL(t == 0 ? GSLG_BAD_INPUT : GSLG_SOLVE_FAILED,
                  "at t = %g '%s' is too large for its norm to be finite%s", t,
                  setting->problem->species[s].name,
                  t > 0 && setting->options.integration == GSLG_INTEGRATION_QUADRATURE
                      ? "; quadrature can be unstable, and exact integration is not"
                      : "");
    tallies[s].mass = sum.total;
    tallies[s].min = sum.min;
    tallies[s].max = sum.max;
    tallies[s].l2 = sqrt(fmax(square[s], 0));
    if (norms->exact[s])
      TRY(update_errors(norms, s, t, phi, &tallies[s], error));
  }
  return GSLG_OK;
}

void norms_release(Norms *norms) {
  for (int s = 0; norms->exact && s < norms->setting->width; s++)
    sampler_destroy(norms->exact[s]);
}
