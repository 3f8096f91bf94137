/* What flows in through a wall that has no Dirichlet data: the value at the wall. The solution's
 * own value there will do only where diffusion damps it; elsewhere it would feed on
 * itself and grow. There the wall holds values of its own, which follow the equation along the wall
 * without diffusion. They are kept as a block of gaps from the solution, zero everywhere else. */
#pragma once

#include "scheme/problem/warnings.h"
#include "scheme/step/families.h"
#include "scheme/step/sources.h"
#include "transport/spill.h"

/* The two blocks of one time. There are no gaps if every wall has Dirichlet data. */
typedef struct {
  double *phi, *gaps;
} Solution;

typedef struct {
  const Setting *setting;
  const Conditions *conditions; /* of each species */
  const Source *sources;
  Warnings *warnings;
  Index count;            /* of the unknowns on those walls */
  DofIndex *dof;          /* of each */
  Index *place;           /* of each unknown among them, or -1 */
  struct WallNode *nodes; /* [place][species] */
  bool *warned;           /* for each species */
} Backflow;

/* Fills in the members after `warnings`. The families have their systems. */
gslg_status backflow_build(Backflow *backflow, const Families *families, gslg_error *error);

/* What a track that crossed no Dirichlet boundary brings. */
static inline double backflow_value(const Setting *setting, const Arrival *arrival, Solution past,
                                    int species) {
  const Space *space = &setting->space;
  const double value = space_value(space, &arrival->foot, past.phi + species, setting->width);
  return past.gaps ? value + space_value(space, &arrival->foot, past.gaps + species, setting->width)
                   : value;
}

/* Writes next.gaps, once next.phi at time t is known. `spill` is that of one step back. */
gslg_status backflow_advance(const Backflow *backflow, const Spill *spill, double t, Solution past,
                             Solution next, gslg_error *error);

/* Whether any gap is not zero. Here and below, `gaps` may be NULL. */
bool backflow_holds_any(const Backflow *backflow, const double *gaps);

/* Keeps a species' gaps between -width and width, for when its values have been replaced. */
void backflow_confine(const Backflow *backflow, int species, double width, double *gaps);
