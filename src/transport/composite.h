/* The composite term (phi o X, psi_i). Its sums do not depend on the number of threads. */
#pragma once

#include "fem/rule.h"
#include "linear/sparse.h"
#include "transport/coverage.h"
#include "transport/flow_map.h"
#include "transport/spill.h"

typedef struct Composite Composite;

typedef struct {
  int width;         /* functions carried at once */
  bool conservative; /* weights each cell by |X(K)| / |K| */
  const int *role;   /* of each boundary face: see track.h; NULL with a flow map */
  /* The paper's LG' in place of exact integration: the rule, or NULL. */
  const Rule *rule;
} CompositeSettings;

/* X is either the feet of the vertices and, for a rule, of its sites, cell by cell, which must not
 * fold; or a flow map, whose pass adds to a coverage. */
typedef struct {
  const Feet *vertices, *sites;
  const FlowMap *flow;
  const Coverage *coverage;
} Map;

/* The space and what the settings point to must outlive the composite term. The caller destroys it,
 * after a failure too. */
gslg_status composite_create(const Space *space, CompositeSettings settings, Composite **composite,
                             gslg_error *error);

/* Creates one unless `*composite` is one already. After a failure that is NULL. */
gslg_status composite_require(const Space *space, CompositeSettings settings, Composite **composite,
                              gslg_error *error);

/* Adds `scale` times the part from inside the mesh to `rhs`, and lists the rest in `spill`. */
gslg_status composite_apply(Composite *composite, Map map, const double *phi, double scale,
                            double *rhs, Spill *spill, gslg_error *error);

/* The same part as a matrix, in `pool`. */
gslg_status composite_store(Composite *composite, Map map, Pool *pool, Sparse *matrix, Spill *spill,
                            gslg_error *error);

/* Pairs of cells clipped so far. */
int64_t composite_pairs(const Composite *composite);

void composite_destroy(Composite *composite);
