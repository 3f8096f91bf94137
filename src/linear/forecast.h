/* What each method would cost, from counts alone: the same on any machine and team. */
#pragma once

#include "linear/cg.h"
#include "linear/cholesky.h"
#include "linear/linear.h"

typedef struct {
  double time; /* of the set-up and all solves, in nanoseconds on a nominal machine */
  double peak_bytes, kept_bytes, factor_bytes;
  Preconditioning preconditioning;
} Forecast;

/* With the quickest preconditioner that fits in memory. */
Forecast forecast_cg(const Sparse *a, const LinearRequest *request);

/* From the pattern of the factor. The ordering is done, and no longer counts. */
Forecast forecast_cholesky(const Sparse *a, const LinearRequest *request, const Analysis *analysis);

/* Before any ordering, from the growth of nested dissection on a compact domain; on the low side.
 */
Forecast forecast_cholesky_roughly(const Sparse *a, const LinearRequest *request);

/* The bytes that ordering and analysis hold at their peak. */
double forecast_analysis_bytes(const Sparse *a);
