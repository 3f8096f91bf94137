#include "fem/loads.h"

#include <string.h>

#include "mesh/simplex.h"

static void local_load(const Integral *integral, const Item *item, double *local) {
  const int n = integral->space->element.nodes;
  memset(local, 0, n * sizeof *local);
  for (int q = 0; q < item->stencil->rule.count; q++) {
    const double value =
        item_weight(integral, item, q) * item->field[q] * (item->factor ? item->factor[q] : 1);
    for (int i = 0; i < n; i++)
      local[i] += value * item->stencil->psi[q * n + i];
  }
}

gslg_status load_add(const Space *space, const gslg_field *f, double t,
                     const SpeciesValues *species, int degree, Values load, gslg_error *error) {
  SCRATCH(scratch);
  Integral integral = {.space = space,
                       .domain = domain_of_cells(space),
                       .field = f,
                       .t = t,
                       .species = species,
                       .local = local_load,
                       .vector = load};
  TRY(integral_choose_rule(&scratch, &integral, degree, error));
  return integral_run(&integral, error);
}

gslg_status load_on_faces(const Space *space, Domain faces, const gslg_field *f,
                          const gslg_field *factor, double t, double *locals, gslg_error *error) {
  SCRATCH(scratch);
  Integral integral = {
      .space = space, .domain = faces, .field = f, .factor = factor, .t = t, .local = local_load};
  integral.locals = locals;
  TRY(integral_choose_rule(&scratch, &integral, integral_degree(2 * space->element.degree), error));
  return integral_run(&integral, error);
}

/* With v = slope b of psi_i, the mean over a cell of (slope a of f) v is
 *   d (mean of f v on side 0 - mean of f v on side a + 1) - mean of f (slope a of v).
 * This is the weight of one site in that sum; `side` is -1 for a site inside the cell. */
static double weight_by_parts(const Element *element, const Site *site, int side, int node, int a,
                              int b) {
  const Jet jet = element_jet(element, node, site->point, a, b);
  return site->weight *
         (side < 0 ? -jet.ab : element->dimension * ((side == 0) - (side == a + 1)) * jet.b);
}

static void local_gradient_load(const Integral *integral, const Item *item, double *local) {
  const int n = integral->space->element.nodes, dimension = integral->space->mesh->dimension;
  const Shape shape = simplex_shape(dimension, simplex_of_cell(integral->space->mesh, item->cell));
  const double *weights = integral->context; /* [site][a][b][node] */
  double metric[MAX_DIMENSION * MAX_DIMENSION];
  for (int ab = 0; ab < dimension * dimension; ab++)
    metric[ab] = item->measure *
                 dot(3, shape.gradient[1 + ab / dimension], shape.gradient[1 + ab % dimension]);
  memset(local, 0, n * sizeof *local);
  for (int q = 0; q < item->stencil->rule.count; q++)
    for (int ab = 0; ab < dimension * dimension; ab++, weights += n) {
      /* A constant adds nothing but rounding, so one is taken off. */
      const double value = metric[ab] * (item->field[q] - item->field[0]);
      for (int i = 0; i < n; i++)
        local[i] += value * weights[i];
    }
}

gslg_status load_add_gradient(const Space *space, const gslg_field *f, int degree, Values load,
                              gslg_error *error) {
  SCRATCH(scratch);
  const Element *element = &space->element;
  const int dimension = element->dimension, per_site = dimension * dimension * element->nodes;
  Integral integral = {.space = space,
                       .domain = domain_of_cells(space),
                       .field = f,
                       .local = local_gradient_load,
                       .vector = load};
  Rule *all = &integral.stencil[0].rule;
  double *weights = NULL;
  for (int side = element->degree > 1 ? -1 : 0; side <= dimension; side++) {
    Rule rule;
    TRY(side < 0 ? rule_build(&scratch, dimension, degree, &rule, error)
                 : rule_build_on_side(&scratch, dimension, side, degree, &rule, error));
    RESIZE(&scratch, all->site, all->count + rule.count);
    RESIZE(&scratch, weights, (all->count + rule.count) * per_site);
    for (int q = 0; q < rule.count; q++, all->count++) {
      all->site[all->count] = rule.site[q];
      for (int e = 0; e < per_site; e++) {
        const int ab = e / element->nodes;
        weights[all->count * per_site + e] = weight_by_parts(
            element, &rule.site[q], side, e % element->nodes, ab / dimension, ab % dimension);
      }
    }
  }
  integral.context = weights;
  return integral_run(&integral, error);
}
