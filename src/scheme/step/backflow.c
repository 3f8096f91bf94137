#include "scheme/step/backflow.h"

#include <string.h>

/* Depths and weights below this are rounding. */
static const double NEGLIGIBLE = 0x1p-30;

typedef struct WallNode {
  double damping;  /* by diffusion, reaction and Robin terms in one step; infinite if it is fixed */
  double reaction; /* its coefficient */
  bool is_free;    /* of flux and Robin data, on at least one of its faces */
} WallNode;

static WallNode *node_at(const Backflow *backflow, Offset place, int species) {
  return &backflow->nodes[place * backflow->setting->width + species];
}

static bool is_open_to(const Backflow *backflow, FaceIndex face, int species) {
  return backflow->setting->space.boundary.faces[face].partner < 0 &&
         !conditions_dirichlet(&backflow->conditions[species], face);
}

static bool has_no_flux(const Conditions *conditions, FaceIndex face) {
  if (conditions->side_of_face[face] < 0)
    return true;
  const Condition *condition = conditions->sides[conditions->side_of_face[face]].condition;
  return field_is_zero(condition->kind == GSLG_FLUX ? condition->value : condition->alpha);
}

static void number_wall_unknowns(Backflow *backflow, int species) {
  const Space *space = &backflow->setting->space;
  for (FaceIndex f = 0; f < space->mesh->face_count; f++) {
    const BoundaryFace face = space->mesh->faces[f];
    if (!is_open_to(backflow, f, species))
      continue;
    for (int i = 0; i < space->element.nodes; i++) {
      Index *place = &backflow->place[space_dofs(space, face.cell)[i]];
      if (space->element.lattice[i][face.side] == 0 && *place < 0)
        *place = backflow->count++;
    }
  }
}

static void mark_free_nodes(const Backflow *backflow, int species) {
  const Space *space = &backflow->setting->space;
  for (FaceIndex f = 0; f < space->mesh->face_count; f++) {
    const BoundaryFace face = space->mesh->faces[f];
    if (!is_open_to(backflow, f, species) || !has_no_flux(&backflow->conditions[species], f))
      continue;
    for (int i = 0; i < space->element.nodes; i++)
      if (space->element.lattice[i][face.side] == 0)
        node_at(backflow, backflow->place[space_dofs(space, face.cell)[i]], species)->is_free =
            true;
  }
}

static gslg_status gather_points(Pool *pool, const Space *space, Index count, const DofIndex *dofs,
                                 PointBuffer *buffer, gslg_error *error) {
  TRY(point_buffer_allocate(pool, count, buffer, error));
  for (int k = 0; k < 3; k++)
    for (Index p = 0; p < count; p++)
      buffer->coordinate[k][p] = space->points.coordinate[k][dofs[p]];
  return GSLG_OK;
}

static gslg_status describe_nodes(Backflow *backflow, const Family *family, int species,
                                  gslg_error *error) {
  SCRATCH(scratch);
  const Setting *setting = backflow->setting;
  const gslg_field *field = setting->problem->species[species].term[GSLG_REACTION];
  PointBuffer buffer;
  double *reaction;
  CALLOCATE(&scratch, reaction, backflow->count);
  TRY(gather_points(&scratch, &setting->space, backflow->count, backflow->dof, &buffer, error));
  if (field)
    TRY(field_evaluate_astray(field, buffer.points, 0, setting->space.team, (Values){reaction, 1},
                              error));
  for (Offset p = 0; p < backflow->count; p++) {
    WallNode *node = node_at(backflow, p, species);
    const DofIndex dof = backflow->dof[p];
    node->damping = family->is_fixed[dof] ? INFINITY : family_damping(setting, family, dof);
    node->reaction = isfinite(reaction[p]) ? reaction[p] : 0;
  }
  mark_free_nodes(backflow, species);
  return GSLG_OK;
}

gslg_status backflow_build(Backflow *backflow, const Families *families, gslg_error *error) {
  const Setting *setting = backflow->setting;
  const DofIndex dofs = setting->space.dof_count;
  if (setting->options.integration != GSLG_INTEGRATION_EXACT)
    return GSLG_OK;
  ALLOCATE(setting->pool, backflow->place, dofs);
  memset(backflow->place, -1, dofs * sizeof *backflow->place);
  for (int s = 0; s < setting->width; s++)
    number_wall_unknowns(backflow, s);
  ALLOCATE(setting->pool, backflow->dof, backflow->count);
  CALLOCATE(setting->pool, backflow->nodes, (size_t)backflow->count * setting->width);
  CALLOCATE(setting->pool, backflow->warned, setting->width);
  for (DofIndex dof = 0; dof < dofs; dof++)
    if (backflow->place[dof] >= 0)
      backflow->dof[backflow->place[dof]] = dof;
  for (const Family *family = families->items; family < families->items + families->count; family++)
    for (int k = 0; k < family->size; k++)
      TRY(describe_nodes(backflow, family, family->members[k], error));
  return GSLG_OK;
}

/* The wall nodes that hold a value of their own in this step. */
typedef struct {
  Index count, *sample;
  DofIndex *dof;
} Holders;

static gslg_status warn_of_flux(const Backflow *backflow, int species, DofIndex dof, double t,
                                gslg_error *error) {
  if (backflow->warned[species])
    return GSLG_OK;
  backflow->warned[species] = true;
  gslg_error text;
  error_write(&text,
              "at t = %g the flow enters near %s, where '%s' has flux or Robin data, too fast for "
              "its diffusion on this mesh; that can be unstable: give Dirichlet data there, or "
              "refine the mesh",
              t, space_phrase_dof(&backflow->setting->space, dof).text,
              backflow->setting->problem->species[species].name);
  return warnings_add(backflow->warnings, text.message, error);
}

/* The solution's own value feeds back, in a step, by up to the depth of the inflow in spacings of
 * the nodes, and at most by all of it. That is harmless if damping takes more. */
static double feedback_in_cell(const Element *element, const Conditions *conditions,
                               const Spill *spill, const Sample *samples) {
  double depth = 0;
  for (int i = 0; i < element->nodes; i++)
    if (conditions_first_dirichlet(conditions, spill, &samples[i].arrival) < 0)
      depth = MAX(depth, samples[i].arrival.depth);
  return depth < NEGLIGIBLE ? 0 : MIN(1, depth * element->degree);
}

static gslg_status find_holders(Pool *pool, const Backflow *backflow, const Spill *spill,
                                int species, double t, Holders *holders, gslg_error *error) {
  const Space *space = &backflow->setting->space;
  const Conditions *conditions = &backflow->conditions[species];
  bool *holds;
  CALLOCATE(pool, holds, backflow->count);
  ALLOCATE(pool, holders->sample, backflow->count);
  ALLOCATE(pool, holders->dof, backflow->count);
  holders->count = 0;
  for (Index first = 0; first < spill->size.samples; first += space->element.nodes) {
    const Sample *samples = &spill->samples[first];
    const double feedback = feedback_in_cell(&space->element, conditions, spill, samples);
    for (int i = 0; feedback > 0 && i < space->element.nodes; i++) {
      const DofIndex dof = space_dofs(space, samples->cell)[i];
      const Index place = backflow->place[dof];
      if (place < 0 || holds[place] || feedback <= node_at(backflow, place, species)->damping ||
          conditions_first_dirichlet(conditions, spill, &samples[i].arrival) >= 0)
        continue;
      if (!node_at(backflow, place, species)->is_free) {
        TRY(warn_of_flux(backflow, species, dof, t, error));
        continue;
      }
      holds[place] = true;
      holders->sample[holders->count] = first + i;
      holders->dof[holders->count++] = dof;
    }
  }
  return GSLG_OK;
}

/* The wall's value at a foot, within those of the nodes that it comes from: so it cannot grow. */
static double carry(const Setting *setting, const Location *foot, Solution past, int species) {
  double psi[MAX_NODES], value = 0, least = INFINITY, most = -INFINITY;
  element_basis(&setting->space.element, foot->weight, psi);
  for (int i = 0; i < setting->space.element.nodes; i++) {
    const Offset at = (Offset)space_dofs(&setting->space, foot->cell)[i] * setting->width + species;
    const double held = past.phi[at] + past.gaps[at];
    value += psi[i] * held;
    if (fabs(psi[i]) > NEGLIGIBLE) {
      least = MIN(least, held);
      most = MAX(most, held);
    }
  }
  return MAX(least, MIN(value, most));
}

static gslg_status evaluate_source(const Backflow *backflow, const Holders *holders, int species,
                                   double t, const double *phi, double *values, gslg_error *error) {
  SCRATCH(scratch);
  const Setting *setting = backflow->setting;
  PointBuffer buffer;
  TRY(gather_points(&scratch, &setting->space, holders->count, holders->dof, &buffer, error));
  return source_evaluate(setting, &backflow->sources[species], buffer.points, t, phi, holders->dof,
                         (Values){values, 1}, error);
}

static gslg_status advance_species(const Backflow *backflow, const Spill *spill, int species,
                                   double t, Solution past, Solution next, gslg_error *error) {
  SCRATCH(scratch);
  const Setting *setting = backflow->setting;
  const gslg_options *options = &setting->options;
  Holders holders;
  double *source;
  TRY(find_holders(&scratch, backflow, spill, species, t, &holders, error));
  CALLOCATE(&scratch, source, holders.count);
  if (holders.count > 0 && backflow->sources[species].field)
    TRY(evaluate_source(backflow, &holders, species, t, next.phi, source, error));
#pragma omp parallel for num_threads(team_size(setting->space.team, 16 * (Offset)holders.count))   \
    schedule(static)
  for (Index h = 0; h < holders.count; h++) {
    const Sample *sample = &spill->samples[holders.sample[h]];
    const Offset dof = holders.dof[h], at = dof * setting->width + species;
    const WallNode *node = node_at(backflow, backflow->place[dof], species);
    double held = (sample->stretch * carry(setting, &sample->arrival.foot, past, species) +
                   options->step * source[h]) /
                  (1 + options->step * node->reaction);
    if (options->bounded)
      held = fmax(options->lower, fmin(held, options->upper));
    next.gaps[at] = isfinite(held) ? held - next.phi[at] : 0;
  }
  return GSLG_OK;
}

gslg_status backflow_advance(const Backflow *backflow, const Spill *spill, double t, Solution past,
                             Solution next, gslg_error *error) {
  const Offset width = backflow->setting->width;
  for (Index p = 0; p < backflow->count; p++)
    for (int s = 0; s < width; s++)
      next.gaps[backflow->dof[p] * width + s] = 0;
  for (int s = 0; backflow->count > 0 && spill->size.samples > 0 && s < width; s++)
    TRY(advance_species(backflow, spill, s, t, past, next, error));
  return GSLG_OK;
}

bool backflow_holds_any(const Backflow *backflow, const double *gaps) {
  const Offset width = backflow->setting->width;
  for (Offset k = 0; gaps && k < backflow->count * width; k++)
    if (gaps[backflow->dof[k / width] * width + k % width] != 0)
      return true;
  return false;
}

void backflow_confine(const Backflow *backflow, int species, double width, double *gaps) {
  for (Index p = 0; gaps && p < backflow->count; p++) {
    double *gap = &gaps[(Offset)backflow->dof[p] * backflow->setting->width + species];
    *gap = fmax(-width, fmin(*gap, width));
  }
}
