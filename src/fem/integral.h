/* The loop under every matrix and load: evaluate fields at quadrature sites, a chunk of cells at a
 * time, form each cell's local result, and add it up in an order that threads do not change. */
#pragma once

#include "fem/rule.h"
#include "fem/space.h"
#include "linear/sparse.h"

/* Cells, or boundary faces. */
typedef struct {
  bool on_faces;
  Index count;
  const Index *members; /* NULL for all, in order */
  const double *scale;  /* NULL, or a factor for the integral over each cell or face of the mesh */
  /* NULL, or a factor at each site of the rule: that of cell c and site q is at [row[c]][q]. */
  const double *site_scale;
  const Index *row;
  double t; /* at which the coefficient of a matrix is taken */
} Domain;

static inline Domain domain_of_cells(const Space *space) {
  return (Domain){.count = space->mesh->cell_count};
}

static inline Domain domain_at(Domain domain, double t) {
  domain.t = t;
  return domain;
}

/* Sites in a cell, and the basis there. */
typedef struct {
  Rule rule;
  double *psi; /* [site][node] */
} Stencil;

/* One cell or face, as a local function sees it. */
typedef struct {
  CellIndex cell;
  double measure; /* volume, or area */
  const Stencil *stencil;
  const double *field;  /* [site][component] */
  const double *factor; /* [site], or NULL */
} Item;

typedef struct Integral Integral;
struct Integral {
  const Space *space;
  Domain domain;
  Stencil stencil[MAX_CORNERS]; /* one for cells; one per side for faces; of equal length */
  const gslg_field *field;      /* NULL for none */
  const gslg_field *factor;     /* a second, scalar field, or NULL */
  double t;
  const SpeciesValues *species; /* at the unknowns, if `field` names any */

  /* What is wrong with the field's components at one site, or NULL. May itself be NULL. */
  const char *(*objection)(const Integral *integral, const double *components);
  /* Writes a cell's local matrix or vector. */
  void (*local)(const Integral *integral, const Item *item, double *result);
  const void *context;

  /* Where the results go: exactly one is set. */
  Sparse *matrix; /* added */
  Values vector;  /* added */
  double *locals; /* [member][node] */
};

/* The weight of a site in an item's integral. */
static inline double item_weight(const Integral *integral, const Item *item, int q) {
  const Site *site = &item->stencil->rule.site[q];
  return item->measure * site->weight * space_girth(integral->space, item->cell, site->point);
}

/* The degree of the rule for a polynomial times a smooth coefficient. */
static inline int integral_degree(int polynomial_degree) {
  return polynomial_degree + 2;
}

/* Makes the stencils of a rule of the given degree. */
gslg_status integral_choose_rule(Pool *pool, Integral *integral, int degree, gslg_error *error);

gslg_status integral_run(const Integral *integral, gslg_error *error);
