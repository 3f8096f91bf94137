#include "scheme/step/tracks/pins.h"

#include <string.h>

/* A ripple falls to a third from one ring to the next. */
enum { RINGS = 3 };
static const double RIPPLE_LEFT = 3e-3;

static void enlist(Pins *pins, DofIndex dof) {
  if (pins->place[dof] < 0)
    pins->dofs[pins->place[dof] = pins->count++] = dof;
}

static gslg_status find_nodes(Pins *pins, const double *weight, gslg_error *error) {
  const Space *space = &pins->setting->space;
  ALLOCATE(&pins->pool, pins->place, space->dof_count);
  ALLOCATE(&pins->pool, pins->dofs, space->dof_count);
  CALLOCATE(&pins->pool, pins->doubt, space->dof_count);
  memset(pins->place, -1, space->dof_count * sizeof(Index));
  for (CellIndex cell = 0; cell < space->mesh->cell_count; cell++)
    for (int i = 0; weight[cell] < 1 && i < space->element.nodes; i++) {
      enlist(pins, space_dofs(space, cell)[i]);
      double *doubt = &pins->doubt[pins->place[space_dofs(space, cell)[i]]];
      *doubt = MAX(*doubt, 1 - weight[cell]);
    }
  pins->pinned = pins->count;
  for (Index ring = 0, next = 0; ring < RINGS; ring++)
    for (const Index end = pins->count; next < end; next++)
      for (Offset e = pins->mass->start[pins->dofs[next]];
           e < pins->mass->start[pins->dofs[next] + 1]; e++)
        enlist(pins, pins->mass->column[e]);
  return GSLG_OK;
}

static gslg_status cut_patch(Pins *pins, gslg_error *error) {
  const Sparse *mass = pins->mass;
  Sparse *patch = &pins->patch;
  Offset entries = 0, at = 0;
  for (Index k = 0; k < pins->count; k++)
    entries += sparse_row_length(mass, pins->dofs[k]);
  CALLOCATE(&pins->pool, patch->start, (size_t)pins->count + 1);
  ALLOCATE(&pins->pool, patch->column, entries);
  ALLOCATE(&pins->pool, patch->value, entries);
  for (; patch->rows < pins->count; patch->start[++patch->rows] = at)
    for (Offset e = mass->start[pins->dofs[patch->rows]];
         e < mass->start[pins->dofs[patch->rows] + 1]; e++) {
      const Index column = pins->place[mass->column[e]];
      Offset slot = at;
      for (; column >= 0 && slot > patch->start[patch->rows] && patch->column[slot - 1] > column;
           slot--) {
        patch->column[slot] = patch->column[slot - 1];
        patch->value[slot] = patch->value[slot - 1];
      }
      patch->column[slot] = column;
      patch->value[slot] = mass->value[e];
      at += column >= 0;
    }
  return GSLG_OK;
}

gslg_status pins_plan(Pins *pins, const Setting *setting, const Sparse *mass, const double *weight,
                      gslg_error *error) {
  const size_t columns = setting_columns(setting);
  pins_clear(pins);
  pins->setting = setting;
  pins->mass = mass;
  TRY(find_nodes(pins, weight, error));
  if (pins->count == 0)
    return GSLG_OK;
  TRY(cut_patch(pins, error));
  ALLOCATE(&pins->pool, pins->values, pins->pinned * columns);
  ALLOCATE(&pins->pool, pins->residual, pins->count * columns);
  ALLOCATE(&pins->pool, pins->has_data, pins->count);
  ALLOCATE(&pins->pool, pins->ripple, pins->count * columns);
  return cg_create(&pins->patch, (int)columns, BY_DIAGONAL, setting->space.team, &pins->projector,
                   error);
}

gslg_status pins_hold(const Pins *pins, const double *guess, double *load, gslg_error *error) {
  if (pins->pinned == 0)
    return GSLG_OK;
  const Team team = pins->setting->space.team;
  const Sparse *mass = pins->mass;
  const Offset columns = setting_columns(pins->setting);
  int64_t iterations = 0;
#pragma omp parallel for num_threads(team_size(team, 8 * (Offset)pins->count)) schedule(static)
  for (Offset p = 0; p < pins->count; p++)
    for (Offset k = 0; k < columns; k++) {
      double sum = load[pins->dofs[p] * columns + k];
      for (Offset e = mass->start[pins->dofs[p]]; e < mass->start[pins->dofs[p] + 1]; e++) {
        const Index place = pins->place[mass->column[e]];
        sum -= mass->value[e] * (place >= 0 && place < pins->pinned
                                     ? pins->values[place * columns + k]
                                     : guess[mass->column[e] * columns + k]);
      }
      pins->residual[p * columns + k] = sum;
      pins->ripple[p * columns + k] = 0;
    }
  TRY(cg_solve(pins->projector, pins->residual, RIPPLE_LEFT, pins->ripple, &iterations, error));
  for (Offset at = 0; at < pins->count * columns; at++)
    pins->ripple[at] *= at / columns < pins->pinned ? pins->doubt[at / columns] : 0;
  sparse_multiply(&pins->patch, 1, (int)columns, pins->ripple, pins->residual, team);
  for (Offset p = 0; p < pins->count; p++)
    for (Offset k = 0; k < columns; k++)
      load[pins->dofs[p] * columns + k] -= pins->residual[p * columns + k];
  return GSLG_OK;
}

static bool gives_data(const Side *side) {
  const Condition *condition = side->condition;
  return condition->kind == GSLG_FLUX ? !field_is_zero(condition->value)
                                      : condition->kind != GSLG_INFLOW;
}

static void find_data(const Pins *pins, const Conditions *conditions) {
  const Space *space = &pins->setting->space;
  memset(pins->has_data, 0, pins->count * sizeof(bool));
  for (const Side *side = conditions->sides; side < conditions->sides + conditions->count; side++)
    for (Index m = gives_data(side) ? 0 : side->faces.count; m < side->faces.count; m++) {
      const BoundaryFace face = space->mesh->faces[side->faces.members[m]];
      for (int i = 0; i < space->element.nodes; i++) {
        const Index place = pins->place[space_dofs(space, face.cell)[i]];
        if (place >= 0 && space->element.lattice[i][face.side] == 0)
          pins->has_data[place] = true;
      }
    }
}

/* Takes in the pinned nodes of the cells that got a deposit, as far as that explains their values.
 */
static void include_deposits(const Pins *pins, int species, Deposits deposits, const double *phi,
                             Range *range) {
  const Space *space = &pins->setting->space;
  for (Index p = 0; deposits.spike > 0 && p < deposits.parcels->count; p++)
    for (int i = 0; deposits.parcels->last[p].gate < 0 && i < space->element.nodes; i++) {
      const Offset dof = space_dofs(space, deposits.parcels->last[p].place.cell)[i],
                   place = pins->place[dof];
      if (place < 0 || place >= pins->pinned)
        continue;
      const double brought = pins->values[place * setting_columns(pins->setting) + species],
                   change = phi[dof * pins->setting->width + species] - brought;
      range_include(range, brought + MAX(-deposits.spike, MIN(change, deposits.spike)));
    }
}

void pins_confine(const Pins *pins, int species, const Conditions *conditions,
                  const Envelope *envelope, Deposits deposits, double *phi) {
  const Offset width = pins->setting->width, columns = setting_columns(pins->setting);
  Range range = EMPTY_RANGE;
  find_data(pins, conditions);
  include_deposits(pins, species, deposits, phi, &range);
  for (Offset p = 0; p < pins->count; p++) {
    const double solved = phi[pins->dofs[p] * width + species];
    range_include(&range, p < pins->pinned ? pins->values[p * columns + species] : solved);
    if (pins->has_data[p])
      range_include(&range, MAX(envelope->low, MIN(solved, envelope->high)));
  }
  for (Offset p = 0; p < pins->pinned; p++) {
    double *own = &phi[pins->dofs[p] * width + species];
    *own += pins->doubt[p] * (MAX(range.min, MIN(*own, range.max)) - *own);
  }
}

void pins_clear(Pins *pins) {
  cg_destroy(pins->projector);
  pool_clear(&pins->pool);
  *pins = (Pins){0};
}
