#include "io/flow/budget.h"

/* An outlet's values are extrapolated from its cells, and so miss its flux by up to this part. */
static const double IMBALANCE = 0.01;

/* The cells account for a missing inflow if they show it to within this factor. */
static const double ACCOUNTED = 2;

typedef struct {
  double in, out;
} Budget;

static double area_of(const Volumes *volumes, Index s) {
  return volumes->rows[volumes->volume_count + s].size;
}

static Budget add_up(const Volumes *volumes, const SideFlow *flows) {
  Budget budget = {0};
  for (Index s = 0; s < volumes->side_count; s++)
    *(flows[s].speed < 0 ? &budget.in : &budget.out) += fabs(flows[s].speed) * area_of(volumes, s);
  return budget;
}

/* The flow also leaves a wall where it separates, but only from a small part of one. A patch may be
 * an outlet if it has an opening already, or if most of it would open. */
static gslg_status keep_walls(const Volumes *volumes, const SideFlow *flows, SideFlow *trial,
                              gslg_error *error) {
  SCRATCH(scratch);
  double *votes;
  CALLOCATE(&scratch, votes, volumes->mesh->boundaries.count + 1);
  for (Index s = 0; s < volumes->side_count; s++)
    votes[volumes->sides[s].group + 1] += flows[s].open   ? INFINITY
                                          : trial[s].open ? area_of(volumes, s)
                                                          : -area_of(volumes, s);
  for (Index s = 0; s < volumes->side_count; s++)
    if (!trial[s].open || votes[volumes->sides[s].group + 1] <= 0)
      trial[s] = flows[s];
  return GSLG_OK;
}

/* Where the flow turns back into an outlet, OpenFOAM's inletOutlet has the velocity zero, as a wall
 * has, although the pressure drives fluid in. So the cells are asked about such sides. */
static gslg_status find_backflow(const Volumes *volumes, const double *given, double missing,
                                 SideFlow *flows, gslg_error *error) {
  SCRATCH(scratch);
  SideFlow *trial;
  ALLOCATE(&scratch, trial, volumes->side_count);
  for (Index s = 0; s < volumes->side_count; s++) {
    const Side *side = &volumes->sides[s];
    trial[s] = flows[s];
    trial[s].known &= dot(3, flows[s].velocity, flows[s].velocity) > 0 ||
                      dot(3, side->normal, given + 3 * (Offset)side->volume) >= 0;
  }
  TRY(sides_classify(volumes, given, trial, error));
  TRY(keep_walls(volumes, flows, trial, error));
  const double found = add_up(volumes, trial).in - add_up(volumes, flows).in;
  if (found < missing / ACCOUNTED || found > missing * ACCOUNTED)
    return GSLG_OK;
  for (Index s = 0; s < volumes->side_count; s++) {
    trial[s].speed *= flows[s].open ? 1 : missing / found;
    flows[s] = trial[s];
  }
  return GSLG_OK;
}

gslg_status budget_close(const Volumes *volumes, const double *given, SideFlow *flows,
                         gslg_error *error) {
  const Budget budget = add_up(volumes, flows);
  if (budget.out - budget.in > IMBALANCE * budget.out)
    return find_backflow(volumes, given, budget.out - budget.in, flows, error);
  for (Index s = 0; budget.in - budget.out < IMBALANCE * budget.out && s < volumes->side_count; s++)
    flows[s].speed *= flows[s].speed > 0 ? budget.in / budget.out : 1;
  return GSLG_OK;
}
