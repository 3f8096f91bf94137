#include "linear/forecast.h"

#include <math.h>
#include <stdlib.h>

#include "linear/factor.h"
#include "linear/product.h"

/* Nanoseconds on a nominal core, fitted to Lagrange elements on triangles and tetrahedra. Set-up
 * and solves both run on all threads, so the number of those would not change the choice. */
typedef struct {
  double per_entry, per_row;
} Price;

/* By the entries of A. */
static const Price DIAGONAL_ITERATION = {0.5, 5}, SSOR_ITERATION = {0.85, 8}, CYCLE = {3.2, 35};
static const Price SSOR_SET_UP = {28, 0}, MULTIGRID_SET_UP = {120, 0};
static const Price ORDERING[] = {[2] = {0, 1200}, [3] = {0, 3000}};

/* By those of L. */
static const Price FACTORISATION = {20, 1200}, SUBSTITUTIONS = {1, 9};
static const double PER_FLOP = 1.0 / 28;

/* SSOR holds a second copy of A, which a smaller gain than this is not worth. */
static const double WORTH_A_COPY = 0.87;

/* Rows that stand for one place in the mesh. */
enum { NEIGHBOURHOOD = 256 };

static double entries(const Sparse *a) {
  return (double)a->start[a->rows];
}

/* sum_i A_ii / sum_ij A_ij over the coupled rows of one place. It is below 1 for the mass matrix,
 * and grows like nu dt / h^2, as the condition number of the diagonally scaled matrix does. */
static double local_stiffness(const Sparse *a, Chunk place) {
  double diagonal = 0, all = 0;
  for (Index i = place.first; i < place.end; i++)
    for (Offset e = a->start[i]; e < a->start[i + 1] && a->start[i + 1] > a->start[i] + 1; e++) {
      all += a->value[e];
      diagonal += a->column[e] == i ? a->value[e] : 0;
    }
  return diagonal > 0 ? diagonal / fmax(all, 0) : 0;
}

/* That of the stiffest place, up to what pure diffusion would give. */
static double stiffness(const Sparse *a, const LinearRequest *request) {
  const int places = a->rows / NEIGHBOURHOOD + 1;
  double most = 0;
#pragma omp parallel for num_threads(product_threads(a, 1, request->team)) reduction(max : most)
  for (int c = 0; c < places; c++)
    most = fmax(most, local_stiffness(a, chunks_get(a->rows, places, c)));
  return fmin(most, pow(a->rows, 2.0 / request->dimension) / 10);
}

static double cost(Price price, double entries, double rows) {
  return price.per_entry * entries + price.per_row * rows;
}

/* Of one iteration in every solve. Eight vectors at once take twice the time of one. */
static double iteration_cost(Price price, const Sparse *a, const LinearRequest *request) {
  const div_t groups = div(request->width, 8);
  const double passes = fmax(1, 2 * groups.quot + 0.7 * groups.rem);
  return request->solves * cost(price, passes * entries(a), (double)request->width * a->rows);
}

Forecast forecast_cg(const Sparse *a, const LinearRequest *request) {
  const double n = a->rows, vectors = 8 * n * request->width, least = 8 * n + 3 * vectors;
  /* Longer rows mean a higher degree, for which all preconditioners need more iterations. */
  const double row = entries(a) / n, of_mass = fmin(7 + 1.6 * row, 55);
  const double of_stiffness = 18 * sqrt(stiffness(a, request));
  const Forecast diagonal = {fmax(of_mass, of_stiffness) *
                                 iteration_cost(DIAGONAL_ITERATION, a, request),
                             least, least, .preconditioning = BY_DIAGONAL};
  Forecast ssor = {
      cost(SSOR_SET_UP, entries(a), n) +
          fmax(8 + 0.27 * of_mass, of_stiffness / 2) * iteration_cost(SSOR_ITERATION, a, request),
      .kept_bytes = least + 2 * vectors + 8 * n + 15 * entries(a), .preconditioning = BY_SSOR};
  ssor.peak_bytes = ssor.kept_bytes + 17 * n;
  const Forecast multigrid = {cost(MULTIGRID_SET_UP, entries(a), n) +
                                  (6 + 0.6 * row) * iteration_cost(CYCLE, a, request),
                              .peak_bytes = least + 3 * vectors + 150 * n + 16 * entries(a),
                              .kept_bytes = least + 3 * vectors + 110 * n + 5 * entries(a),
                              .preconditioning = BY_MULTIGRID};
  const Forecast simple =
      ssor.time < WORTH_A_COPY * diagonal.time && ssor.peak_bytes <= request->memory ? ssor
                                                                                     : diagonal;
  return multigrid.time < simple.time && multigrid.peak_bytes <= request->memory ? multigrid
                                                                                 : simple;
}

/* For a factor of `fill` entries that takes `flops` operations. */
static Forecast factor_costs(const Sparse *a, const LinearRequest *request, double fill,
                             double flops) {
  const double n = a->rows, factor = 8.5 * fill + 32 * n;
  const double slots = 1.4 * n, work = slots * 8 * (request->width == 1 ? 1 : BLOCK_WIDTH);
  const double passes = request->width == 1 ? 1 : 1.5 * ceil((double)request->width / BLOCK_WIDTH);
  return (Forecast){.time = cost(FACTORISATION, fill, n) + PER_FLOP * flops +
                            request->solves * passes * cost(SUBSTITUTIONS, fill, n),
                    .kept_bytes = factor + work + 6 * slots,
                    .factor_bytes = factor};
}

Forecast forecast_cholesky(const Sparse *a, const LinearRequest *request,
                           const Analysis *analysis) {
  Forecast forecast = factor_costs(a, request, analysis->fill.entries, analysis->fill.flops);
  forecast.peak_bytes = forecast.kept_bytes + 20.0 * a->rows + 2 * analysis->front_bytes;
  return forecast;
}

Forecast forecast_cholesky_roughly(const Sparse *a, const LinearRequest *request) {
  const double n = a->rows;
  const bool plane = request->dimension < 3;
  const double fill = n * fmax(1, plane ? 3.5 * (log2(n) - 6.5) : 6 * cbrt(n) - 20);
  Forecast forecast = factor_costs(a, request, fill, plane ? 18 * pow(n, 1.5) : 4 * n * n);
  forecast.time += cost(ORDERING[plane ? 2 : 3], entries(a), n);
  forecast.peak_bytes = forecast.kept_bytes + 16 * n;
  return forecast;
}

double forecast_analysis_bytes(const Sparse *a) {
  return 48.0 * a->rows;
}
