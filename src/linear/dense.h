/* Small dense systems, by Gauss's elimination with partial pivoting. A singular one gives a
 * solution that is not finite. */
#pragma once

#include <math.h>

static inline void dense_exchange(double *a, double *b) {
  const double first = *a;
  *a = *b;
  *b = first;
}

/* Replaces the n x n matrix a by its factors. */
static inline void dense_factorise(int n, double *a, int *pivot) {
  for (int k = 0; k < n; k++) {
    pivot[k] = k;
    for (int i = k + 1; i < n; i++)
      pivot[k] = fabs(a[i * n + k]) > fabs(a[pivot[k] * n + k]) ? i : pivot[k];
    for (int j = 0; j < n; j++)
      dense_exchange(&a[k * n + j], &a[pivot[k] * n + j]);
    for (int i = k + 1; i < n; i++) {
      const double factor = a[i * n + k] /= a[k * n + k];
      for (int j = k + 1; j < n && factor != 0; j++)
        a[i * n + j] -= factor * a[k * n + j];
    }
  }
}

/* Replaces the right-hand side x by the solution. */
static inline void dense_solve(int n, const double *factors, const int *pivot, double *x) {
  for (int i = 0; i < n; i++) {
    dense_exchange(&x[i], &x[pivot[i]]);
    for (int j = 0; j < i; j++)
      x[i] -= factors[i * n + j] * x[j];
  }
  for (int i = n - 1; i >= 0; i--) {
    for (int j = i + 1; j < n; j++)
      x[i] -= factors[i * n + j] * x[j];
    x[i] /= factors[i * n + i];
  }
}
