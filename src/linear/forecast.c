#include "linear/forecast.h"

#include <math.h>

#include "linear/factor.h"
#include "linear/product.h"

/* The nominal machine, in nanoseconds. */
static const double PER_BYTE = 1.0 / 30, PER_FLOP = 1.0 / 40;
static const double ORDERING_PER_ENTRY = 120, MULTIGRID_SET_UP_PER_ENTRY = 60; /* of A */
static const double FACTORING_PER_ENTRY = 40;                                  /* of L */

/* A multigrid iteration costs this many of Jacobi's. */
static const double CYCLE_COST = 7;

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

Forecast forecast_cg(const Sparse *a, const LinearRequest *request) {
  const double n = a->rows, vectors = 8 * n * request->width;
  const double iteration = PER_BYTE * (12 * entries(a) + 24 * n + 10 * vectors);
  /* Longer rows mean a higher degree, for which both preconditioners need more iterations. */
  const double row = entries(a) / n, cycles = 12 + row / 2;
  const double iterations = fmax(20 + row, 18 * sqrt(stiffness(a, request)));
  Forecast jacobi = {.time = request->solves * iterations * iteration};
  jacobi.peak_bytes = jacobi.kept_bytes = 8 * n + 3 * vectors;
  const Forecast multigrid = {
      .time = MULTIGRID_SET_UP_PER_ENTRY * entries(a) +
              request->solves * cycles * CYCLE_COST * iteration,
      .peak_bytes = jacobi.kept_bytes + 3 * vectors + 150 * n + 16 * entries(a),
      .kept_bytes = jacobi.kept_bytes + 3 * vectors + 110 * n + 5 * entries(a),
      .multigrid = true};
  return multigrid.time < jacobi.time && multigrid.peak_bytes <= request->memory ? multigrid
                                                                                 : jacobi;
}

/* For a factor of `fill` entries that takes `flops` operations. */
static Forecast factor_costs(const Sparse *a, const LinearRequest *request, double fill,
                             double flops) {
  const double n = a->rows, factor = 8.5 * fill + 32 * n;
  const double slots = 1.4 * n, work = slots * 8 * (request->width == 1 ? 1 : BLOCK_WIDTH);
  const double passes = ceil((double)request->width / BLOCK_WIDTH);
  return (Forecast){.time = FACTORING_PER_ENTRY * fill + PER_FLOP * flops +
                            request->solves * passes * PER_BYTE * 2 * (factor + 3 * work),
                    .kept_bytes = factor + work + 6 * slots,
                    .factor_bytes = factor};
}

Forecast forecast_cholesky(const Sparse *a, const LinearRequest *request,
                           const Analysis *analysis) {
  Forecast forecast = factor_costs(a, request, analysis->fill.entries, analysis->fill.flops);
  forecast.peak_bytes = forecast.kept_bytes + 16.0 * a->rows + 2 * analysis->front_bytes;
  return forecast;
}

Forecast forecast_cholesky_roughly(const Sparse *a, const LinearRequest *request) {
  const double n = a->rows;
  const bool plane = request->dimension < 3;
  const double fill = plane ? 1.5 * n * log2(n) : 3 * pow(n, 4.0 / 3);
  Forecast forecast = factor_costs(a, request, fill, plane ? 8 * pow(n, 1.5) : 3 * n * n);
  forecast.time += ORDERING_PER_ENTRY * entries(a);
  forecast.peak_bytes = forecast.kept_bytes + 16 * n;
  return forecast;
}

double forecast_analysis_bytes(const Sparse *a) {
  return 48.0 * a->rows;
}
