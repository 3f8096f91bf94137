#include "fem/element.h"

#include <string.h>

#include "fem/rule.h"

/* psi_i is the product, over the corners c and over j < lattice[i][c], of
 * (degree lambda_c - j) / (j + 1). */
void element_basis(const Element *element, const double *point, double *psi) {
  double factor[MAX_CORNERS][MAX_DEGREE + 1];
  for (int c = 0; c < MAX_CORNERS; c++) {
    factor[c][0] = 1;
    for (int j = 0; j < element->degree && c <= element->dimension; j++)
      factor[c][j + 1] = factor[c][j] * (element->degree * point[c] - j) / (j + 1);
  }
  for (int i = 0; i < element->nodes; i++) {
    const uint8_t *node = element->lattice[i];
    psi[i] = factor[0][node[0]] * factor[1][node[1]] * factor[2][node[2]] * factor[3][node[3]];
  }
}

Jet element_jet(const Element *element, int node, const double *point, int a, int b) {
  Jet jet = {.value = 1};
  for (int c = 0; c <= element->dimension; c++)
    for (int j = 0; j < element->lattice[node][c]; j++) {
      const double f = (element->degree * point[c] - j) / (j + 1),
                   rate = element->degree / (j + 1.0);
      const double fa = rate * ((c == a + 1) - (c == 0)), fb = rate * ((c == b + 1) - (c == 0));
      jet = (Jet){jet.value * f, jet.a * f + jet.value * fa, jet.b * f + jet.value * fb,
                  jet.ab * f + jet.a * fb + jet.b * fa};
    }
  return jet;
}

void element_node(const Element *element, int node, double point[MAX_CORNERS]) {
  for (int c = 0; c < MAX_CORNERS; c++)
    point[c] = (double)element->lattice[node][c] / element->degree;
}

static void add_site(Element *element, const Site *site) {
  const int n = element->nodes;
  double psi[MAX_NODES], slope[MAX_DIMENSION][MAX_NODES];
  element_basis(element, site->point, psi);
  for (int a = 0; a < element->dimension; a++)
    for (int i = 0; i < n; i++)
      slope[a][i] = element_jet(element, i, site->point, a, a).a;
  for (int i = 0; i < n; i++) {
    element->weight[i] += site->weight * psi[i];
    for (int j = 0; j < n; j++) {
      element->mass[i * n + j] += site->weight * psi[i] * psi[j];
      for (int a = 0; a < element->dimension; a++)
        for (int b = 0; b < element->dimension; b++)
          element->stiffness[a][b][i * n + j] += site->weight * slope[a][i] * slope[b][j];
    }
  }
}

/* Every mean is a whole multiple of d! / ((2k + d)! k! k!). Rounding to that removes the error of
 * the quadrature's arithmetic, which would otherwise drain or add the same mass at every step. */
static void round_to_fractions(const Element *element, int count, double *means) {
  double denominator = 1;
  for (int m = element->dimension + 1; m <= 2 * element->degree + element->dimension; m++)
    denominator *= m;
  for (int m = 2; m <= element->degree; m++)
    denominator *= m * m;
  for (int i = 0; i < count; i++)
    means[i] = round(means[i] * denominator) / denominator;
}

gslg_status element_init(Element *element, int dimension, int degree, gslg_error *error) {
  const int highest = dimension == 2 ? 4 : 3;
  if (degree < 1 || degree > highest)
    return FAIL(GSLG_BAD_INPUT, "degree %d is not available on %s; use 1 to %d", degree,
                dimension == 2 ? "triangles" : "tetrahedra", highest);
  memset(element, 0, sizeof *element);
  element->dimension = dimension;
  element->degree = degree;
  const int n = element->nodes = lattice_size(dimension, degree);
  element->lattice = lattice(dimension, degree);
  SCRATCH(scratch);
  Rule rule;
  TRY(rule_build(&scratch, dimension, 2 * degree, &rule, error));
  for (int q = 0; q < rule.count; q++)
    add_site(element, &rule.site[q]);
  round_to_fractions(element, n, element->weight);
  round_to_fractions(element, n * n, element->mass);
  for (int a = 0; a < dimension; a++)
    for (int b = 0; b < dimension; b++)
      round_to_fractions(element, n * n, element->stiffness[a][b]);
  return GSLG_OK;
}

void element_spread(const Element *element, const double *point, double *load) {
  const int n = element->nodes, corners = element->dimension + 1;
  for (int i = 0; i < n; i++)
    load[i] = 0;
  for (int j = 0; j < n; j++) {
    double value = 0;
    for (int c = 0; c < corners; c++)
      value += point[c] * element->lattice[j][c] * corners / element->degree;
    for (int i = 0; i < n; i++)
      load[i] += element->mass[j * n + i] * value;
  }
}
