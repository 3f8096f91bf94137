#include "linear/linear.h"

#include "linear/cg.h"

struct Linear {
  Pool pool;
  const Sparse *a;
  LinearRequest request;
  LinearFacts facts;
  Cg *cg;
};

gslg_status linear_plan(const Sparse *a, const LinearRequest *request, Linear **linear,
                        gslg_error *error) {
  Linear *made;
  CREATE(made);
  made->a = a;
  made->request = *request;
  made->facts.method = GSLG_LINEAR_CG;
  *linear = made;
  return GSLG_OK;
}

gslg_status linear_prepare(Linear *linear, gslg_error *error) {
  return cg_create(linear->a, linear->request.width, false, linear->request.team, &linear->cg,
                   error);
}

gslg_status linear_solve(Linear *linear, const double *b, double *x, gslg_error *error) {
  return cg_solve(linear->cg, b, x, &linear->facts.iterations, error);
}

LinearFacts linear_facts(const Linear *linear) {
  return linear->facts;
}

void linear_destroy(Linear *linear) {
  if (!linear)
    return;
  cg_destroy(linear->cg);
  pool_clear(&linear->pool);
}
