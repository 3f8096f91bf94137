#include "scheme/watch/outflow.h"

#include "fem/rule.h"

enum { CARRIED, DIFFUSED, WAYS };

/* The residual at a fixed unknown is shared among its Dirichlet faces by their areas. */
typedef struct Sharing {
  DofIndex *fixed; /* [face][node]: the place among the fixed unknowns, or -1 */
  double *area;    /* of the Dirichlet faces at each of those */
} Sharing;

static gslg_status tabulate_moments(Outflow *outflow, const Element *element, gslg_error *error) {
  SCRATCH(scratch);
  for (int side = 0; side <= element->dimension; side++) {
    Rule rule;
    TRY(rule_build_on_side(&scratch, element->dimension, side, element->degree + 1, &rule, error));
    for (int q = 0; q < rule.count; q++) {
      double psi[MAX_NODES];
      element_basis(element, rule.site[q].point, psi);
      for (int c = 0; c <= element->dimension; c++)
        for (int i = 0; i < element->nodes; i++)
          outflow->moment[side][c][i] += rule.site[q].weight * rule.site[q].point[c] * psi[i];
    }
  }
  return GSLG_OK;
}

static gslg_status plan_sharing(const Openings *openings, const Family *family, Sharing *sharing,
                                gslg_error *error) {
  SCRATCH(scratch);
  const Setting *setting = openings->setting;
  const Space *space = &setting->space;
  const int n = space->element.nodes;
  DofIndex *place;
  ALLOCATE(&scratch, place, space->dof_count);
  ALLOCATE(setting->pool, sharing->fixed, (size_t)space->mesh->face_count * n);
  CALLOCATE(setting->pool, sharing->area, family->system->fixed_count);
  for (DofIndex k = 0; k < family->system->fixed_count; k++)
    place[family->system->fixed[k]] = k;
  for (FaceIndex f = 0; f < space->mesh->face_count; f++) {
    const BoundaryFace face = space->mesh->faces[f];
    const bool dirichlet = conditions_dirichlet(&openings->conditions[family->members[0]], f);
    for (int i = 0; i < n; i++) {
      const DofIndex k = dirichlet && space->element.lattice[i][face.side] == 0
                             ? place[space_dofs(space, face.cell)[i]]
                             : -1;
      sharing->fixed[(Offset)f * n + i] = k;
      if (k >= 0)
        sharing->area[k] += space->boundary.faces[f].area;
    }
  }
  return GSLG_OK;
}

gslg_status outflow_build(Outflow *outflow, const Openings *openings, const Families *families,
                          gslg_error *error) {
  const Setting *setting = openings->setting;
  DofIndex most_fixed = 0;
  outflow->openings = openings;
  outflow->families = families;
  TRY(tabulate_moments(outflow, &setting->space.element, error));
  ALLOCATE(setting->pool, outflow->sharing, families->count);
  for (int f = 0; f < families->count; f++) {
    TRY(plan_sharing(openings, &families->items[f], &outflow->sharing[f], error));
    most_fixed = MAX(most_fixed, families->items[f].system->fixed_count);
  }
  ALLOCATE(setting->pool, outflow->reaction, most_fixed);
  CALLOCATE(setting->pool, outflow->rate,
            (size_t)setting->space.mesh->face_count * setting->width * WAYS);
  return GSLG_OK;
}

static double *rate_at(const Outflow *outflow, Offset face, int species) {
  return outflow->rate + (face * outflow->openings->setting->width + species) * WAYS;
}

/* This and the next two are run by all threads of a region. */
static void rate_carried(const Outflow *outflow, const double *phi) {
  const Setting *setting = outflow->openings->setting;
  const Space *space = &setting->space;
#pragma omp for schedule(static)
  for (Offset f = 0; f < space->mesh->face_count; f++) {
    const BoundaryFace face = space->mesh->faces[f];
    for (int s = 0; s < setting->width; s++)
      rate_at(outflow, f, s)[CARRIED] = 0;
    for (int i = 0; i < space->element.nodes; i++) {
      if (space->element.lattice[i][face.side] > 0)
        continue;
      double weight = 0;
      for (int c = 0; c < MAX_CORNERS; c++)
        weight += outflow->openings->normal[f * MAX_CORNERS + c] * outflow->moment[face.side][c][i];
      for (int s = 0; s < setting->width; s++)
        rate_at(outflow, f, s)[CARRIED] +=
            space->boundary.faces[f].area * weight *
            phi[(Offset)space_dofs(space, face.cell)[i] * setting->width + s];
    }
  }
}

static void rate_on_side(const Outflow *outflow, const Side *side, const Sharing *sharing,
                         int species, const double *phi) {
  const Setting *setting = outflow->openings->setting;
  const Space *space = &setting->space;
  const Offset n = space->element.nodes;
#pragma omp for schedule(static)
  for (Offset m = 0; m < side->faces.count; m++) {
    const FaceIndex f = side->faces.members[m];
    const DofIndex *dofs = space_dofs(space, space->mesh->faces[f].cell);
    double entering = 0;
    for (int i = 0; i < n; i++) {
      if (side->loads)
        entering += side->loads[m * n + i] -
                    (side->alphas
                         ? side->alphas[m * n + i] * phi[(Offset)dofs[i] * setting->width + species]
                         : 0);
      else if (sharing->fixed[f * n + i] >= 0)
        entering += space->boundary.faces[f].area * outflow->reaction[sharing->fixed[f * n + i]];
    }
    rate_at(outflow, f, species)[DIFFUSED] = -entering;
  }
}

static void rate_diffused(const Outflow *outflow, const double *phi) {
  for (int f = 0; f < outflow->families->count; f++) {
    const Family *family = &outflow->families->items[f];
    const System *system = family_system(family);
    for (int member = 0; member < family->size; member++) {
      const int species = family->members[member];
      const Conditions *conditions = &outflow->openings->conditions[species];
#pragma omp for schedule(static)
      for (DofIndex k = 0; k < system->fixed_count; k++)
        outflow->reaction[k] =
            system_reaction(system, k, member, phi + species, outflow->openings->setting->width) /
            outflow->sharing[f].area[k];
      for (int c = 0; c < conditions->count; c++)
        rate_on_side(outflow, &conditions->sides[c], &outflow->sharing[f], species, phi);
    }
  }
}

static void sum_rates(const Outflow *outflow, size_t passage, double sum[WAYS]) {
  const Setting *setting = outflow->openings->setting;
  const Mesh *mesh = setting->space.mesh;
  const size_t boundary = passage / setting->width;
  const Group *group = boundary > 0 ? &mesh->boundaries.items[boundary - 1] : NULL;
  double carried = 0, diffused = 0;
  for (Index m = 0; m < (group ? group->size : mesh->face_count); m++) {
    const double *rate =
        rate_at(outflow, group ? group->members[m] : m, (int)(passage % setting->width));
    carried += rate[CARRIED];
    diffused += rate[DIFFUSED];
  }
  sum[CARRIED] = carried;
  sum[DIFFUSED] = diffused;
}

static int threads_for(const Setting *setting) {
  return team_size(setting->space.team,
                   16 * (Offset)setting->space.mesh->face_count * setting->width);
}

void outflow_begin(const Outflow *outflow, const double *phi, Passage *passages) {
  const Setting *setting = outflow->openings->setting;
#pragma omp parallel num_threads(threads_for(setting))
  rate_carried(outflow, phi);
  for (size_t p = 0; p < outflow_count(setting); p++) {
    double sum[WAYS];
    sum_rates(outflow, p, sum);
    passages[p] = (Passage){.carried = sum[CARRIED]};
  }
}

void outflow_add_step(const Outflow *outflow, int order, const double *phi, Passage *passages) {
  const Setting *setting = outflow->openings->setting;
  const double step = setting->options.step;
#pragma omp parallel num_threads(threads_for(setting))
  {
    rate_carried(outflow, phi);
    rate_diffused(outflow, phi);
#pragma omp for schedule(dynamic)
    for (size_t p = 0; p < outflow_count(setting); p++) {
      double sum[WAYS];
      sum_rates(outflow, p, sum);
      Passage *passage = &passages[p];
      /* The two-step scheme changes the mass by d with 3 d - (the last d) = 2 step rate. */
      passage->diffused =
          order == 1 ? step * sum[DIFFUSED] : (2 * step * sum[DIFFUSED] + passage->diffused) / 3;
      passage->total += passage->diffused + step * (passage->carried + sum[CARRIED]) / 2;
      passage->carried = sum[CARRIED];
    }
  }
}
