#include "scheme/step/families.h"

#include "base/sort.h"
#include "fem/matrices.h"
#include "fem/pattern.h"

static bool same_field(const gslg_field *a, const gslg_field *b) {
  double x, y;
  if (field_is_constant(a, &x) && field_is_constant(b, &y))
    return x == y;
  return a == b || (a && b && a->fingerprint != 0 && a->fingerprint == b->fingerprint);
}

static const gslg_field *alpha_on(const Conditions *conditions, FaceIndex face) {
  const int side = conditions->side_of_face[face];
  return side < 0 ? NULL : conditions->sides[side].condition->alpha;
}

static bool same_matrix(const Setting *setting, const Conditions *conditions, int s, int r) {
  const Species *a = &setting->problem->species[s], *b = &setting->problem->species[r];
  bool same = same_field(a->term[GSLG_DIFFUSIVITY], b->term[GSLG_DIFFUSIVITY]) &&
              same_field(a->term[GSLG_REACTION], b->term[GSLG_REACTION]) &&
              a->material_count == b->material_count;
  for (int m = 0; same && m < a->material_count; m++)
    same = a->materials[m].group == b->materials[m].group &&
           same_field(a->materials[m].diffusivity, b->materials[m].diffusivity);
  const gslg_field *compared[2] = {NULL, NULL};
  for (FaceIndex f = 0; same && f < setting->space.mesh->face_count; f++) {
    const gslg_field *alpha[2] = {alpha_on(&conditions[s], f), alpha_on(&conditions[r], f)};
    same = !conditions_dirichlet(&conditions[s], f) == !conditions_dirichlet(&conditions[r], f) &&
           ((alpha[0] == compared[0] && alpha[1] == compared[1]) || same_field(alpha[0], alpha[1]));
    compared[0] = alpha[0];
    compared[1] = alpha[1];
  }
  return same;
}

gslg_status families_form(const Setting *setting, const Conditions *conditions, Families *families,
                          gslg_error *error) {
  CALLOCATE(setting->pool, families->items, setting->width);
  for (int s = 0; s < setting->width; s++) {
    Family *family = families->items;
    while (family->size > 0 && !same_matrix(setting, conditions, s, family->members[0]))
      family++;
    if (family->size == 0) {
      ALLOCATE(setting->pool, family->members, setting->width);
      CALLOCATE(setting->pool, family->is_fixed, setting->space.dof_count);
      conditions_mark(&conditions[s], family->is_fixed);
      families->count++;
    }
    family->members[family->size++] = s;
  }
  return GSLG_OK;
}

static gslg_status add_materials(const Space *space, const Species *species, Sparse *matrix,
                                 gslg_error *error) {
  SCRATCH(scratch);
  int *material; /* 0 for none */
  CALLOCATE(&scratch, material, space->mesh->cell_count);
  for (int m = 0; m < species->material_count; m++) {
    const Group *region = &space->mesh->regions.items[species->materials[m].group];
    for (Index i = 0; i < region->size; i++)
      material[region->members[i]] = m + 1;
  }
  Incidence cells;
  TRY(incidence_build(&scratch, space->mesh->cell_count, 1, material, species->material_count + 1,
                      &cells, error));
  for (int m = 0; m <= species->material_count; m++) {
    const Domain domain = {false, (Index)(cells.start[m + 1] - cells.start[m]),
                           cells.row + cells.start[m]};
    const gslg_field *nu =
        m == 0 ? species->term[GSLG_DIFFUSIVITY] : species->materials[m - 1].diffusivity;
    if (nu)
      TRY(matrix_add_stiffness(space, domain, nu, matrix, error));
    else if (domain.count > 0)
      return FAIL(GSLG_BAD_INPUT,
                  "%s: the cell near %s is in no region that has a diffusivity; name its region, "
                  "or give a value for all the rest",
                  field_label(species->materials[0].diffusivity, "diffusivity"),
                  mesh_phrase_cell(space->mesh, domain.members[0]).text);
  }
  return GSLG_OK;
}

gslg_status family_plan(const Setting *setting, const Conditions *conditions, const Family *family,
                        double inertia, LinearRequest request, System **system, gslg_error *error) {
  SCRATCH(scratch);
  const Space *space = &setting->space;
  const Species *species = &setting->problem->species[family->members[0]];
  const Conditions *own = &conditions[family->members[0]];
  Sparse matrix;
  TRY(pattern_copy(&scratch, &setting->mass, inertia, space->team, &matrix, error));

  const MassTerm reaction = {species->term[GSLG_REACTION], -(1 - 1e-9) / setting->options.step,
                             "is -1/step or less: growth that fast needs a shorter step"};
  if (reaction.coefficient)
    TRY(matrix_add_mass(space, domain_of_cells(space), reaction, &matrix, error));
  for (int c = 0; c < own->count; c++) {
    const MassTerm robin = {own->sides[c].condition->alpha, 0,
                            "is negative; alpha must be 0 or more"};
    if (robin.coefficient)
      TRY(matrix_add_mass(space, own->sides[c].faces, robin, &matrix, error));
  }
  double *row_sums = NULL; /* before the stiffness, whose rows sum to zero but for rounding */
  if (setting->options.form == GSLG_FORM_CONSERVATIVE)
    TRY(pattern_sum_rows(&scratch, &matrix, space->team, &row_sums, error));
  if (species->material_count > 0)
    TRY(add_materials(space, species, &matrix, error));
  else if (species->term[GSLG_DIFFUSIVITY])
    TRY(matrix_add_stiffness(space, domain_of_cells(space), species->term[GSLG_DIFFUSIVITY],
                             &matrix, error));
  request.method = setting->options.linear;
  request.width = family->size;
  TRY(system_create(space, &matrix, family->is_fixed, request, system, error));
  return row_sums ? system_balance(*system, row_sums, error) : GSLG_OK;
}

double family_damping(const Setting *setting, const Family *family, DofIndex dof) {
  return setting->options.step * sparse_diagonal(&family->system->matrix, dof) /
             sparse_diagonal(&setting->mass, dof) -
         (setting->options.order + 1) / 2.0;
}

void families_release(Families *families) {
  for (int f = 0; f < families->count; f++) {
    system_destroy(families->items[f].system);
    system_destroy(families->items[f].first_step);
  }
}
