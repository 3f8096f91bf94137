#include "scheme/problem/conditions.h"

#include <string.h>

#include "base/sort.h"
#include "fem/loads.h"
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
  PointBuffer buffer;
  TRY(point_buffer_allocate(setting->pool, side->dof_count, &buffer, error));
  for (int k = 0; k < 3; k++)
    for (DofIndex i = 0; i < side->dof_count; i++)
      buffer.coordinate[k][i] = space->points.coordinate[k][side->dofs[i]];
  ALLOCATE(setting->pool, side->values, side->dof_count);
  TRY(sampler_create(side->condition->value, buffer.points, space->team, &side->sampler, error));
  return sampler_evaluate(side->sampler, 0, NULL, (Values){side->values, 1}, error);
}

static gslg_status bind_load(const Setting *setting, Side *side, gslg_error *error) {
  const Space *space = &setting->space;
  const Condition *condition = side->condition;
  const size_t size = (size_t)side->faces.count * space->element.nodes;
  ALLOCATE(setting->pool, side->loads, size);
  if (condition->alpha) {
    ALLOCATE(setting->pool, side->alphas, size);
    TRY(load_on_faces(space, side->faces, condition->alpha, NULL, 0, side->alphas, error));
  }
  return load_on_faces(space, side->faces, condition->value, condition->alpha,
                       setting->options.step, side->loads, error);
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
  for (FaceIndex f = 0; f < faces; f++)
    conditions->side_of_face[f] = shifted[f] - 1;
  Incidence members;
  TRY(incidence_build(setting->pool, faces, 1, shifted, conditions->count + 1, &members, error));
  for (int c = conditions->count - 1; c >= 0; c--) {
    Side *side = &conditions->sides[c];
    side->condition = &species->conditions[c];
    side->faces = (Domain){true, (Index)(members.start[c + 2] - members.start[c + 1]),
                           members.row + members.start[c + 1]};
    side->constant = field_is_constant(side->condition->value, &side->level);
    TRY(side->condition->kind == GSLG_DIRICHLET ? bind_dirichlet(setting, side, claimed, error)
                                                : bind_load(setting, side, error));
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
    if (!side->condition->value->steady)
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

gslg_status conditions_assign_roles(const Setting *setting, const Conditions *all, int **role,
                                    gslg_error *error) {
  SCRATCH(scratch);
  typedef struct {
    uint64_t bits[GSLG_MAX_SPECIES / 64];
  } SpeciesSet;
  SpeciesSet *sets = NULL;
  int count = 0, capacity = 0;
  ALLOCATE(setting->pool, *role, setting->space.mesh->face_count);
  for (FaceIndex f = 0; f < setting->space.mesh->face_count; f++) {
    SpeciesSet set = {{0}};
    int members = 0, found = 0;
    for (int s = 0; s < setting->width; s++)
      if (conditions_dirichlet(&all[s], f)) {
        set.bits[s / 64] |= (uint64_t)1 << s % 64;
        members++;
      }
    while (found < count && memcmp(&sets[found], &set, sizeof set) != 0)
      found++;
    if (found == count) {
      RESERVE(&scratch, sets, capacity, count + 1);
      sets[count++] = set;
    }
    (*role)[f] = members == setting->width ? ROLE_STOPS : members == 0 ? ROLE_SLIDES : found + 1;
  }
  return GSLG_OK;
}

void conditions_release(Conditions *conditions) {
  for (int c = 0; c < conditions->count; c++)
    sampler_destroy(conditions->sides[c].sampler);
}
