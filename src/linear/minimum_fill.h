/* A fill-reducing order for a small set of unknowns. */
#pragma once

#include "linear/sparse.h"

enum { MINIMUM_FILL_SIZE = 128 };

/* Reorders up to MINIMUM_FILL_SIZE vertices whose other neighbours are all eliminated later. */
void minimum_fill_order(const Sparse *graph, Index size, Index *vertex);
