/* For the ledger, the paper's step of second order is one of first order that also carries a third
 * of the memory m = phi^(n-1) - phi^(n-2) o X. That is small, except where the flow leaves through
 * Dirichlet data: there it is the layer that each solve builds anew. This books what leaves of it.
 */
#pragma once

#include "scheme/step/traffic.h"

/* Empty when zeroed. */
typedef struct {
  Pool pool;
  int64_t surveyed; /* the traffic's survey that the rest belongs to */
  Index count;
  Index *parcel;    /* those that leave through Dirichlet data of any species */
  Station *earlier; /* where each was a step before it set out */
} Recall;

/* Writes the traffic's `recalled`, from the last block and the one before it. */
gslg_status recall_book(Recall *recall, const Traffic *traffic, const double *last,
                        const double *before, gslg_error *error);
