#include "scheme/step/implicit.h"

enum { MOST_ROUNDS = 500 };

/* A species has settled once it changes by less than this part of its largest value. */
static const double SETTLED = 1e-12;

gslg_status implicit_build(Implicit *implicit, const Setting *setting, const Families *families,
                           Source *sources, gslg_error *error) {
  *implicit = (Implicit){.setting = setting, .families = families, .sources = sources};
  int largest = 0;
  for (int s = 0; s < setting->width; s++)
    implicit->coupled |= source_is_coupled(&sources[s]);
  for (int f = 0; f < families->count; f++)
    largest = MAX(largest, families->items[f].size);
  if (implicit->coupled || families->count > 1) {
    ALLOCATE(setting->pool, implicit->rhs, (size_t)setting->space.dof_count * largest);
    ALLOCATE(setting->pool, implicit->x, (size_t)setting->space.dof_count * largest);
  }
  return GSLG_OK;
}

static void gather(const Implicit *implicit, const Family *family, const double *rhs,
                   const double *phi) {
  const Offset count = implicit->setting->space.dof_count, width = implicit->setting->width;
#pragma omp parallel for num_threads(team_size(implicit->setting->space.team, count))              \
    schedule(static)
  for (Offset i = 0; i < count; i++)
    for (int k = 0; k < family->size; k++) {
      implicit->rhs[i * family->size + k] = rhs[i * width + family->members[k]];
      implicit->x[i * family->size + k] = phi[i * width + family->members[k]];
    }
}

/* Copies member k back into the block, and returns whether it has changed. */
static bool scatter(const Implicit *implicit, const Family *family, int k, double *phi) {
  const Offset count = implicit->setting->space.dof_count, width = implicit->setting->width;
  double change = 0, size = 0;
#pragma omp parallel for num_threads(team_size(implicit->setting->space.team, count))              \
    schedule(static) reduction(max                                                                 \
                               : change, size)
  for (Offset i = 0; i < count; i++) {
    const double value = implicit->x[i * family->size + k];
    double *place = &phi[i * width + family->members[k]];
    change = MAX(change, fabs(value - *place));
    size = MAX(size, fabs(value));
    *place = value;
  }
  return change > SETTLED * size;
}

static bool depends_on(const Implicit *implicit, const Family *family, int species) {
  for (int k = 0; k < family->size; k++) {
    const Source *source = &implicit->sources[family->members[k]];
    for (int named = 0; named < source->named; named++)
      if (source->column[named] == species)
        return true;
  }
  return false;
}

static gslg_status solve_family(const Implicit *implicit, const Family *family, double t,
                                const double *rhs, double *phi, bool *stale, gslg_error *error) {
  gather(implicit, family, rhs, phi);
  for (int k = 0; k < family->size; k++) {
    Source *source = &implicit->sources[family->members[k]];
    if (source_is_coupled(source))
      TRY(source_add(implicit->setting, source, t, phi, (Values){implicit->rhs + k, family->size},
                     error));
  }
  TRY(system_solve(family_stage(family)->system, implicit->rhs, implicit->x, error));
  for (int k = 0; k < family->size; k++)
    if (scatter(implicit, family, k, phi) && implicit->coupled)
      for (int f = 0; f < implicit->families->count; f++)
        stale[f] |= depends_on(implicit, &implicit->families->items[f], family->members[k]);
  return GSLG_OK;
}

gslg_status implicit_solve(const Implicit *implicit, double t, double *rhs, double *phi,
                           gslg_error *error) {
  const Families *families = implicit->families;
  if (!implicit->rhs)
    return system_solve(family_stage(families->items)->system, rhs, phi, error);
  bool stale[GSLG_MAX_SPECIES], busy = true;
  for (int f = 0; f < GSLG_MAX_SPECIES; f++)
    stale[f] = true;
  for (int round = 0; busy && round < MOST_ROUNDS; round++) {
    busy = false;
    for (int f = 0; f < families->count; f++) {
      if (!stale[f])
        continue;
      stale[f] = false;
      busy = true;
      const gslg_status status =
          solve_family(implicit, &families->items[f], t, rhs, phi, stale, error);
      if (status != GSLG_OK && (round < 2 || status == GSLG_NO_MEMORY))
        return status;
      round = status == GSLG_OK ? round : MOST_ROUNDS; /* the values have run away */
    }
  }
  if (busy)
    return FAIL(GSLG_SOLVE_FAILED,
                "at t = %g the sources that name species do not settle; use scheme: auto, or a "
                "shorter step",
                t);
  return GSLG_OK;
}
