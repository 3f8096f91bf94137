/* The paper's scheme LG', for comparison: phi o X is sampled at the sites of a rule. */
#include <string.h>

#include "transport/sweep.h"

static gslg_status take_site(const Sweep *sweep, Worker *worker, CellIndex cell, const Site *site,
                             const Ending *ending, gslg_error *error) {
  const Element *element = &sweep->space->element;
  const int n = element->nodes;
  const double stretch = sweep_stretch(sweep, cell), weight = stretch * sweep->space->volume[cell];
  double psi[MAX_NODES], chi[MAX_NODES], matrix[MAX_NODES * MAX_NODES];
  element_basis(element, site->point, psi);
  if (ending->crossings > 0) {
    Spill *spill = &worker->spill;
    TRY(spill_reserve(spill, n, (SpillSize){1, ending->crossings}, error));
    for (int i = 0; i < n; i++)
      spill->weights[(Offset)spill->size.samples * n + i] = weight * site->weight * psi[i];
    spill->samples[spill->size.samples++] = (Sample){cell, stretch, spill_keep(spill, ending)};
    return GSLG_OK;
  }
  element_basis(element, ending->foot.weight, chi);
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      matrix[i * n + j] = site->weight * psi[i] * chi[j];
  return sweep_take_pair(sweep, worker, cell, ending->foot.cell, matrix, weight, worker->loads,
                         error);
}

gslg_status sweep_by_quadrature(const Sweep *sweep, Worker *worker, CellIndex first, CellIndex end,
                                gslg_error *error) {
  enum { LONGEST_RULE = 15 };
  const Space *space = sweep->space;
  const Rule *rule = sweep->settings.rule;
  for (CellIndex cell = first; cell < end; cell++) {
    Index points[LONGEST_RULE];
    for (int q = 0; q < LONGEST_RULE; q++)
      points[q] = cell * rule->count + q;
    Tracker tracker;
    TRY(tracker_focus(&tracker, sweep->map.sites, sweep->settings.role, rule->count, points,
                      error));
    memset(worker->loads, 0, space->element.nodes * sweep->settings.width * sizeof(double));
    CellIndex hint = cell;
    for (int q = 0; q < rule->count; q++) {
      const Ending ending =
          track_follow(&tracker, &(Track){1, {cell * rule->count + q}, {1}}, hint);
      hint = ending.foot.cell >= 0 ? ending.foot.cell : hint;
      TRY(take_site(sweep, worker, cell, &rule->site[q], &ending, error));
    }
    sweep_add_load(sweep, cell, sweep_weight(sweep, cell), worker->loads);
  }
  return GSLG_OK;
}
