/* A = L L^T in a given order, by CHOLMOD. */
#pragma once

#include <cholmod.h>

#include "linear/sparse.h"

typedef struct {
  cholmod_common common;
  cholmod_factor *l;
} Supernodal;

/* Adjacent columns of L that are stored with one list of rows, which starts with their own. */
typedef struct {
  Index first, columns, rows;
  const int64_t *row; /* ascending */
  double *value;      /* by columns, each `rows` long */
} Supernode;

/* Finds the pattern of L. Whether it fails or not, supernodal_clear must follow. */
gslg_status supernodal_analyse(const Sparse *a, const Index *order, Team team, Supernodal *s,
                               gslg_error *error);

/* Finds its values, on the calling thread alone. */
gslg_status supernodal_factorise(const Sparse *a, Team team, Supernodal *s, gslg_error *error);

/* The bytes that supernodal_factorise holds at its peak, the pattern included. */
double supernodal_peak_bytes(const Sparse *a, const Supernodal *s);

/* Gives the memory of the values from `first` to before `end` back to the system. */
void supernodal_discard(double *first, const double *end);

/* `s` may also be zeroed or already cleared. */
void supernodal_clear(Supernodal *s);

static inline Supernode supernodal_node(const Supernodal *s, Index k) {
  const int64_t *column = s->l->super, *row = s->l->pi, *value = s->l->px;
  return (Supernode){column[k], column[k + 1] - column[k], row[k + 1] - row[k],
                     (const int64_t *)s->l->s + row[k], (double *)s->l->x + value[k]};
}

/* The unknown that column j of L stands for. */
static inline Index supernodal_unknown(const Supernodal *s, Index j) {
  return ((const int64_t *)s->l->Perm)[j];
}

/* The entries below the diagonal in column j, without the supernode's padding. */
static inline Index supernodal_below(const Supernodal *s, Index j) {
  return ((const int64_t *)s->l->ColCount)[j] - 1;
}
