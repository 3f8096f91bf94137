#include "linear/linear.h"

#include <math.h>

#include "base/text.h"
#include "linear/cg.h"
#include "linear/forecast.h"

struct Linear {
  Pool pool;
  const Sparse *a;
  int width;
  Team team;
  Preconditioning preconditioning;
  LinearFacts facts;
  Analysis analysis; /* from the plan until the factorisation */
  Factor *factor;
  Cg *cg;
};

static gslg_status analyse(Linear *linear, const LinearRequest *request, Forecast *forecast,
                           gslg_error *error) {
  TRY(cholesky_analyse(linear->a, request->coordinate, request->team, &linear->analysis, error));
  *forecast = forecast_cholesky(linear->a, request, &linear->analysis);
  return GSLG_OK;
}

/* Says what is needed, what there is, and what would fit. */
static gslg_status refuse(const Linear *linear, const LinearRequest *request, Forecast cg,
                          gslg_error *error) {
  const bool factorises = linear->facts.method == GSLG_LINEAR_CHOLESKY;
  const double needed = linear->facts.peak_bytes, available = fmax(request->memory, 0);
  /* Memory grows at least in proportion to the unknowns, so this many are safe. */
  const double unknowns = floor(linear->a->rows * available / needed);
  Phrase other = {""};
  if (factorises && cg.peak_bytes <= available)
    text_format(other.text, sizeof other.text, "solver: cg, which needs %s, or ",
                phrase_bytes(cg.peak_bytes).text);
  return FAIL(GSLG_NO_MEMORY,
              "%s %d unknowns needs %s of memory, but %s is available; use %sabout %.0f unknowns "
              "or fewer",
              factorises ? "the Cholesky factorisation of" : "solving by conjugate gradients for",
              linear->a->rows, phrase_bytes(needed).text, phrase_bytes(available).text, other.text,
              unknowns);
}

static bool beats(Forecast cholesky, Forecast cg, double memory) {
  return cholesky.peak_bytes <= memory && (cholesky.time < cg.time || cg.peak_bytes > memory);
}

static gslg_status choose(Linear *linear, const LinearRequest *request, gslg_error *error) {
  const Forecast cg = forecast_cg(linear->a, request);
  Forecast cholesky = forecast_cholesky_roughly(linear->a, request);
  bool factorises = request->method == GSLG_LINEAR_CHOLESKY ||
                    (request->method == GSLG_LINEAR_AUTO && beats(cholesky, cg, request->memory));
  const double analysis_bytes = forecast_analysis_bytes(linear->a);
  if (factorises && analysis_bytes <= request->memory)
    TRY(analyse(linear, request, &cholesky, error));
  cholesky.peak_bytes = fmax(cholesky.peak_bytes, analysis_bytes);
  if (request->method == GSLG_LINEAR_AUTO && !beats(cholesky, cg, request->memory)) {
    factorises = false;
    tree_clear(&linear->analysis.tree);
  }
  const Forecast picked = factorises ? cholesky : cg;
  linear->preconditioning = picked.preconditioning;
  linear->facts = (LinearFacts){.method = factorises ? GSLG_LINEAR_CHOLESKY : GSLG_LINEAR_CG,
                                .peak_bytes = picked.peak_bytes,
                                .kept_bytes = picked.kept_bytes,
                                .factor_bytes = picked.factor_bytes};
  return picked.peak_bytes <= request->memory ? GSLG_OK : refuse(linear, request, cg, error);
}

gslg_status linear_plan(const Sparse *a, const LinearRequest *request, Linear **linear,
                        gslg_error *error) {
  Linear *made;
  CREATE(made);
  made->a = a;
  made->width = request->width;
  made->team = request->team;
  const gslg_status status = choose(made, request, error);
  if (status == GSLG_OK)
    *linear = made;
  else
    linear_destroy(made);
  return status;
}

gslg_status linear_prepare(Linear *linear, gslg_error *error) {
  if (linear->facts.method == GSLG_LINEAR_CG)
    return cg_create(linear->a, linear->width, linear->preconditioning, linear->team, &linear->cg,
                     error);
  TRY(cholesky_factorise(&linear->analysis, linear->width, PACK_NEGLIGIBLE, &linear->factor,
                         error));
  tree_clear(&linear->analysis.tree);
  linear->facts.factor_bytes = factor_bytes(linear->factor);
  linear->facts.speedup[0] = factor_speedup(linear->factor, 16);
  linear->facts.speedup[1] = factor_speedup(linear->factor, 64);
  return GSLG_OK;
}

gslg_status linear_solve(Linear *linear, const double *b, double *x, gslg_error *error) {
  if (linear->cg)
    return cg_solve(linear->cg, b, 0, x, &linear->facts.iterations, error);
  factor_solve(linear->factor, b, x);
  return GSLG_OK;
}

LinearFacts linear_facts(const Linear *linear) {
  return linear->facts;
}

void linear_destroy(Linear *linear) {
  if (!linear)
    return;
  tree_clear(&linear->analysis.tree);
  factor_destroy(linear->factor);
  cg_destroy(linear->cg);
  pool_clear(&linear->pool);
}
