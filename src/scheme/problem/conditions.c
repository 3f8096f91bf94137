#include "scheme/problem/conditions.h"

#include <string.h>

#include "base/incidence.h"
#include "fem/loads.h"
#include "fem/matrices.h"
#include "mesh/groups.h"
#include "transport/tracks/track.h"

static gslg_status claim_faces(const Space *space, const Condition *condition, int side,
                               int *side_of_face, gslg_error *error) {
  const Mesh *mesh = space->mesh;
  const Group *group =
      condition->group == WHOLE_BOUNDARY ? NULL : &mesh->boundaries.items[condition->group];
  bool any = false;
  for (Index m = 0; m < (group ? group->size : mesh->face_count); m++) {
    const FaceIndex face = group ? group->members[m] : m;
    if (space->boundary.faces[face].partner < 0) {
      side_of_face[face] = side;
      any = true;
    }
  }
  if (group && !any)
    return FAIL(GSLG_BAD_INPUT, "%s: boundary %s is periodic, and can have no condition",
                field_label(condition->value, "boundary"), group_phrase(group).text);
  return GSLG_OK;
}

/* Takes the unknowns on the side's faces that are not `claimed` yet. */
static gslg_status bind_dirichlet(const Setting *setting, Side *side, bool *claimed,
                                  gslg_error *error) {
  const Space *space = &setting->space;
  const Element *element = &space->element;
  ALLOCATE(setting->pool, side->dofs, (size_t)side->faces.count * element->nodes);
  for (Index m = 0; m < side->faces.count; m++) {
    const BoundaryFace face = space->mesh->faces[side->faces.members[m]];
    for (int i = 0; i < element->nodes; i++) {
      const DofIndex dof = space_dofs(space, face.cell)[i];
      if (element->lattice[i][face.side] == 0 && !claimed[dof]) {
        claimed[dof] = true;
        side->dofs[side->dof_count++] = dof;
      }
    }
  }
  Points points;
  TRY(space_gather_points(setting->pool, space, side->dof_count, side->dofs, &points, error));
  ALLOCATE(setting->pool, side->values, side->dof_count);
  TRY(sampler_create(side->condition->value, points, space->team, &side->sampler, error));
  return sampler_evaluate(side->sampler, 0, NULL, (Values){side->values, 1}, error);
}

static double sum_on_face(const Space *space, const double *locals, Offset member) {
  double sum = 0;
  for (int i = 0; i < space->element.nodes; i++)
    sum += locals[member * space->element.nodes + i];
  return sum;
}

static gslg_status form_alphas(const Space *space, const Side *side, double t, gslg_error *error) {
  TRY(load_on_faces(space, side->faces, side->condition->alpha, NULL, t, side->alphas, error));
  for (Index m = 0; m < side->faces.count; m++) {
    const FaceIndex face = side->faces.members[m];
    if (side->faces.scale[face] == 1 && space_face_area(space, face) > 0)
      side->mean_alpha[face] = sum_on_face(space, side->alphas, m) / space_face_area(space, face);
  }
  return GSLG_OK;
}

static gslg_status form_loads(const Setting *setting, const Side *side, gslg_error *error) {
  const Condition *condition = side->condition;
  if (condition->alpha)
    TRY(form_alphas(&setting->space, side, 0, error));
  return load_on_faces(&setting->space, side->faces, condition->value, condition->alpha,
                       setting->options.step, side->loads, error);
}

static gslg_status bind_load(const Setting *setting, Side *side, gslg_error *error) {
  const Space *space = &setting->space;
  const size_t size = (size_t)side->faces.count * space->element.nodes;
  ALLOCATE(setting->pool, side->loads, size);
  if (side->condition->alpha) {
    ALLOCATE(setting->pool, side->alphas, size);
    CALLOCATE(setting->pool, side->mean_alpha, space->mesh->face_count);
  }
  return form_loads(setting, side, error);
}

gslg_status conditions_build(const Setting *setting, const Species *species, Conditions *conditions,
                             gslg_error *error) {
  SCRATCH(scratch);
  const Space *space = &setting->space;
  const FaceIndex faces = space->mesh->face_count;
  int *shifted; /* 0 for no side */
  bool *claimed;
  CALLOCATE(setting->pool, conditions->sides, species->condition_count);
  ALLOCATE(setting->pool, conditions->side_of_face, faces);
  CALLOCATE(&scratch, shifted, faces);
  CALLOCATE(&scratch, claimed, space->dof_count);
  conditions->count = species->condition_count;
  for (int c = 0; c < conditions->count; c++)
    TRY(claim_faces(space, &species->conditions[c], c + 1, shifted, error));
  ALLOCATE(setting->pool, conditions->implicit, faces);
  for (FaceIndex f = 0; f < faces; f++) {
    conditions->side_of_face[f] = shifted[f] - 1;
    conditions->implicit[f] = 1;
  }
  Incidence members;
  TRY(incidence_build(setting->pool, faces, 1, shifted, conditions->count + 1, &members, error));
  for (int c = conditions->count - 1; c >= 0; c--) {
    Side *side = &conditions->sides[c];
    side->condition = &species->conditions[c];
    side->faces = (Domain){true, (Index)(members.start[c + 2] - members.start[c + 1]),
                           members.row + members.start[c + 1], conditions->implicit};
    side->constant = field_is_constant(side->condition->value, &side->level);
    if (side->condition->kind == GSLG_DIRICHLET)
      TRY(bind_dirichlet(setting, side, claimed, error));
    else if (side->condition->kind != GSLG_INFLOW)
      TRY(bind_load(setting, side, error));
  }
  return GSLG_OK;
}

void conditions_mark(const Conditions *conditions, bool *is_fixed) {
  for (int c = 0; c < conditions->count; c++)
    for (DofIndex i = 0; i < conditions->sides[c].dof_count; i++)
      is_fixed[conditions->sides[c].dofs[i]] = true;
}

gslg_status conditions_impose(const Conditions *conditions, double t, Values phi,
                              gslg_error *error) {
  for (int c = 0; c < conditions->count; c++) {
    const Side *side = &conditions->sides[c];
    if (side->sampler && !side->condition->value->steady)
      TRY(sampler_evaluate(side->sampler, t, NULL, (Values){side->values, 1}, error));
    for (DofIndex i = 0; i < side->dof_count; i++)
      phi.data[side->dofs[i] * phi.stride] = side->values[i];
  }
  return GSLG_OK;
}

gslg_status conditions_add_loads(const Space *space, const Conditions *conditions, double t,
                                 Values rhs, gslg_error *error) {
  const int n = space->element.nodes;
  for (int c = 0; c < conditions->count; c++) {
    const Side *side = &conditions->sides[c];
    if (!side->loads || (side->constant && side->level == 0))
      continue;
    if (!side->condition->value->steady || field_changes(side->condition->alpha))
      TRY(load_on_faces(space, side->faces, side->condition->value, side->condition->alpha, t,
                        side->loads, error));
    for (Offset m = 0; m < side->faces.count; m++) {
      const DofIndex *dofs = space_dofs(space, space->mesh->faces[side->faces.members[m]].cell);
      for (int i = 0; i < n; i++)
        rhs.data[dofs[i] * rhs.stride] += side->loads[m * n + i];
    }
  }
  return GSLG_OK;
}

gslg_status conditions_add_robin(const Space *space, const Conditions *conditions, double t,
                                 Sparse *matrix, gslg_error *error) {
  for (const Side *side = conditions->sides; side < conditions->sides + conditions->count; side++) {
    const MassTerm robin = {side->condition->alpha, 0, "is negative; alpha must be 0 or more"};
    if (robin.coefficient)
      TRY(matrix_add_mass(space, domain_at(side->faces, t), robin, matrix, error));
  }
  return GSLG_OK;
}

gslg_status conditions_move(const Space *space, const Conditions *conditions, double t,
                            gslg_error *error) {
  for (const Side *side = conditions->sides; side < conditions->sides + conditions->count; side++)
    if (field_changes(side->condition->alpha))
      TRY(form_alphas(space, side, t, error));
  return GSLG_OK;
}

gslg_status conditions_reweigh(const Setting *setting, const Conditions *conditions,
                               gslg_error *error) {
  for (int c = 0; c < conditions->count; c++)
    if (conditions->sides[c].alphas)
      TRY(form_loads(setting, &conditions->sides[c], error));
  return GSLG_OK;
}

void conditions_admit_fixed(const Conditions *conditions, Envelope *envelope) {
  Range values = EMPTY_RANGE;
  for (const Side *side = conditions->sides; side < conditions->sides + conditions->count; side++)
    for (DofIndex i = 0; i < (side->constant ? MIN(1, side->dof_count) : side->dof_count); i++)
      range_include(&values, side->values[i]);
  envelope_admit(envelope, values);
}

void conditions_widen(const Setting *setting, int species, const Conditions *conditions,
                      Envelope *envelope) {
  const Space *space = &setting->space;
  Range values = EMPTY_RANGE, amounts = {0, 0};
  for (const Side *side = conditions->sides; side < conditions->sides + conditions->count; side++) {
    for (Index m = 0; side->loads && m < side->faces.count; m++) {
      const double load = sum_on_face(space, side->loads, m);
      const CellIndex cell = space->mesh->faces[side->faces.members[m]].cell;
      if (!side->alphas) /* all of it may stay in a node's share of the cell */
        range_include(&amounts, setting->options.step * load * space->element.nodes /
                                    setting_medium(setting, species)->now->content[cell]);
      else if (sum_on_face(space, side->alphas, m) > 0)
        range_include(&values,
                      side->constant ? side->level : load / sum_on_face(space, side->alphas, m));
    }
  }
  conditions_admit_fixed(conditions, envelope);
  envelope_admit(envelope, values);
  envelope_supply(envelope, amounts);
}

gslg_status conditions_assign_roles(const Setting *setting, const Conditions *all, int **role,
                                    gslg_error *error) {
  SCRATCH(scratch);
  typedef struct {
    uint64_t bits[GSLG_MAX_SPECIES / 32];
  } SpeciesSet;
  SpeciesSet *sets = NULL;
  int count = 0, capacity = 0;
  ALLOCATE(setting->pool, *role, setting->space.mesh->face_count);
  for (FaceIndex f = 0; f < setting->space.mesh->face_count; f++) {
    SpeciesSet set = {{0}};
    int members = 0, found = 0;
    bool noted = false;
    for (int s = 0; s < setting->width; s++) {
      const gslg_condition kind = conditions_kind(&all[s], f);
      set.bits[s / 32] |= (uint64_t)((kind == GSLG_DIRICHLET) + 2 * (kind == GSLG_ROBIN))
                          << s % 32 * 2;
      members += kind == GSLG_DIRICHLET;
      noted |= kind != GSLG_FLUX;
    }
    while (found < count && memcmp(&sets[found], &set, sizeof set) != 0)
      found++;
    if (found == count) {
      RESERVE(&scratch, sets, capacity, count + 1);
      sets[count++] = set;
    }
    (*role)[f] = members == setting->width ? ROLE_STOPS : noted ? found + 1 : ROLE_SLIDES;
  }
  return GSLG_OK;
}

void conditions_release(Conditions *conditions) {
  for (int c = 0; c < conditions->count; c++)
    sampler_destroy(conditions->sides[c].sampler);
}
