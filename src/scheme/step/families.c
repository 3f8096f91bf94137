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
  const Side *side = conditions_side(conditions, face);
  return side ? side->condition->alpha : NULL;
}

static const gslg_field *implicit_reaction(const Setting *setting, const Species *species) {
  return setting->options.source == GSLG_SOURCE_TRACKS ? NULL : species->term[GSLG_REACTION];
}

static bool same_matrix(const Setting *setting, const Conditions *conditions, int s, int r) {
  const Species *a = &setting->problem->species[s], *b = &setting->problem->species[r];
  bool same = same_field(a->term[GSLG_DIFFUSIVITY], b->term[GSLG_DIFFUSIVITY]) &&
              same_field(implicit_reaction(setting, a), implicit_reaction(setting, b)) &&
              a->material_count == b->material_count;
  for (int m = 0; same && m < a->material_count; m++)
    same = a->materials[m].group == b->materials[m].group &&
           same_field(a->materials[m].diffusivity, b->materials[m].diffusivity);
  const gslg_field *compared[2] = {NULL, NULL};
  for (FaceIndex f = 0; same && f < setting->space.mesh->face_count; f++) {
    const gslg_field *alpha[2] = {alpha_on(&conditions[s], f), alpha_on(&conditions[r], f)};
    same = !conditions_dirichlet(&conditions[s], f) == !conditions_dirichlet(&conditions[r], f) &&
           (!setting->on_tracks ||
            dwell_weighting(&conditions[s], f) == dwell_weighting(&conditions[r], f)) &&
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

const Family *families_find(const Families *families, int species) {
  for (const Family *family = families->items;; family++)
    for (int k = 0; k < family->size; k++)
      if (family->members[k] == species)
        return family;
}

/* Over the cells of `part`, whose other members are kept. */
static gslg_status add_materials(const Space *space, const Species *species, Domain part,
                                 Sparse *matrix, gslg_error *error) {
  SCRATCH(scratch);
  const int kinds = species->material_count + 1;
  int *material; /* 0 for none, and `kinds` outside the part */
  CALLOCATE(&scratch, material, space->mesh->cell_count);
  for (int m = 0; m < species->material_count; m++) {
    const Group *region = &space->mesh->regions.items[species->materials[m].group];
    for (Index i = 0; i < region->size; i++)
      material[region->members[i]] = m + 1;
  }
  for (CellIndex cell = 0; part.row && cell < space->mesh->cell_count; cell++)
    material[cell] = part.row[cell] < 0 ? kinds : material[cell];
  Incidence cells;
  TRY(incidence_build(&scratch, space->mesh->cell_count, 1, material, kinds + 1, &cells, error));
  for (int m = 0; m < kinds; m++) {
    part.count = (Index)(cells.start[m + 1] - cells.start[m]);
    part.members = cells.row + cells.start[m];
    const gslg_field *nu =
        m == 0 ? species->term[GSLG_DIFFUSIVITY] : species->materials[m - 1].diffusivity;
    if (nu)
      TRY(matrix_add_stiffness(space, part, nu, matrix, error));
    else if (part.count > 0)
      return FAIL(GSLG_BAD_INPUT,
                  "%s: the cell near %s is in no region that has a diffusivity; name its region, "
                  "or give a value for all the rest",
                  field_label(species->materials[0].diffusivity, "diffusivity"),
                  mesh_phrase_cell(space->mesh, part.members[0]).text);
  }
  return GSLG_OK;
}

static gslg_status add_diffusion(const Space *space, const Species *species, Domain part,
                                 Sparse *matrix, gslg_error *error) {
  const gslg_field *nu = species->term[GSLG_DIFFUSIVITY];
  if (species->material_count > 0)
    return add_materials(space, species, part, matrix, error);
  return nu ? matrix_add_stiffness(space, part, nu, matrix, error) : GSLG_OK;
}

static gslg_status add_exchange(const Setting *setting, const Species *species,
                                const Conditions *conditions, Sparse *matrix, gslg_error *error) {
  const Space *space = &setting->space;
  const MassTerm reaction = {implicit_reaction(setting, species),
                             -(1 - 1e-9) / setting->options.step,
                             "is -1/step or less: growth that fast needs a shorter step"};
  if (reaction.coefficient)
    TRY(matrix_add_mass(space, domain_of_cells(space), reaction, matrix, error));
  for (int c = 0; c < conditions->count; c++) {
    const MassTerm robin = {conditions->sides[c].condition->alpha, 0,
                            "is negative; alpha must be 0 or more"};
    if (robin.coefficient)
      TRY(matrix_add_mass(space, conditions->sides[c].faces, robin, matrix, error));
  }
  return GSLG_OK;
}

static gslg_status add_dwelling(const Setting *setting, const Dwell *dwell, const double *excess,
                                int order, Stage *stage, Sparse *matrix, gslg_error *error) {
  const Space *space = &setting->space;
  const int n = space->element.nodes;
  ALLOCATE(&stage->pool, stage->dwelling, (size_t)dwell->count * n * n);
  dwell_form_masses(dwell, space, excess, setting_inertia(setting, order), stage->dwelling);
  for (Offset row = 0; row < dwell->count; row++) {
    const DofIndex *dofs = space_dofs(space, dwell->cells[row]);
    for (int e = 0; e < n * n; e++)
      matrix->value[pattern_find(matrix, dofs[e / n], dofs[e % n])] +=
          stage->dwelling[row * n * n + e];
  }
  return GSLG_OK;
}

gslg_status family_plan(const Setting *setting, const Conditions *conditions, const Dwell *dwell,
                        const Family *family, int order, LinearRequest request, Stage *stage,
                        gslg_error *error) {
  SCRATCH(scratch);
  const Space *space = &setting->space;
  const Species *species = &setting->problem->species[family->members[0]];
  const Conditions *own = &conditions[family->members[0]];
  Sparse matrix;
  double *excess, *row_sums = NULL;
  ALLOCATE(&scratch, excess, (size_t)dwell->count * dwell->rule.count);
  TRY(pattern_copy(&scratch, &setting->mass, setting_inertia(setting, order), space->team, &matrix,
                   error));
  TRY(add_exchange(setting, species, own, &matrix, error));
  if (dwell_weigh(dwell, own, order, WEIGHTS_MASS, excess))
    TRY(add_dwelling(setting, dwell, excess, order, stage, &matrix, error));
  /* Before the stiffness, whose rows sum to zero but for rounding. */
  if (setting->options.form != GSLG_FORM_ADVECTIVE)
    TRY(pattern_sum_rows(&scratch, &matrix, space->team, &row_sums, error));
  TRY(add_diffusion(space, species, domain_of_cells(space), &matrix, error));
  if (dwell_weigh(dwell, own, order, WEIGHTS_DIFFUSIVITY, excess))
    TRY(add_diffusion(space, species,
                      (Domain){false, dwell->count, dwell->cells, NULL, excess, dwell->row},
                      &matrix, error));
  request.method = setting->options.linear;
  request.width = family->size;
  TRY(system_create(space, &matrix, family->is_fixed, request, &stage->system, error));
  return row_sums ? system_balance(stage->system, row_sums, error) : GSLG_OK;
}

void stage_clear(Stage *stage) {
  system_destroy(stage->system);
  pool_clear(&stage->pool);
  *stage = (Stage){0};
}

double family_damping(const Setting *setting, const Family *family, DofIndex dof) {
  return setting->options.step * sparse_diagonal(&family->usual.system->matrix, dof) /
             sparse_diagonal(&setting->mass, dof) -
         (setting->options.order + 1) / 2.0;
}

void families_release(Families *families) {
  for (int f = 0; f < families->count; f++) {
    stage_clear(&families->items[f].usual);
    stage_clear(&families->items[f].first);
  }
}
