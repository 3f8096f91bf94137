/* The four routines of BLAS and LAPACK that CHOLMOD, too, is made of. Matrices go by columns, and
 * symmetric ones by their lower triangles. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  double *value;
  int stride; /* from one column to the next */
} Dense;

/* Fortran passes the length of each text after the other arguments. */
void dpotrf_(const char *, const int *, double *, const int *, int *, size_t);
void dtrsm_(const char *, const char *, const char *, const char *, const int *, const int *,
            const double *, const double *, const int *, double *, const int *, size_t, size_t,
            size_t, size_t);
void dsyrk_(const char *, const char *, const int *, const int *, const double *, const double *,
            const int *, const double *, double *, const int *, size_t, size_t);
void dgemm_(const char *, const char *, const int *, const int *, const int *, const double *,
            const double *, const int *, const double *, const int *, const double *, double *,
            const int *, size_t, size_t);

/* The part of a matrix from entry (i, j) on. */
static inline Dense dense_from(Dense a, int i, int j) {
  return (Dense){a.value + i + (ptrdiff_t)j * a.stride, a.stride};
}

/* Replaces A, of order n, by L. False if A is not positive definite. */
static inline bool blas_factorise(int n, Dense a) {
  int failed = 0;
  dpotrf_("L", &n, a.value, &a.stride, &failed, 1);
  return !failed;
}

/* B = B L^-T, for an m x n matrix B. */
static inline void blas_divide(int m, int n, Dense l, Dense b) {
  dtrsm_("R", "L", "T", "N", &m, &n, &(double){1}, l.value, &l.stride, b.value, &b.stride, 1, 1, 1,
         1);
}

/* C += sign A A^T, for an n x k matrix A. */
static inline void blas_add_square(int n, int k, double sign, Dense a, Dense c) {
  dsyrk_("L", "N", &n, &k, &sign, a.value, &a.stride, &(double){1}, c.value, &c.stride, 1, 1);
}

/* C -= A B^T, for an m x k matrix A and an n x k matrix B. */
static inline void blas_subtract_product(int m, int n, int k, Dense a, Dense b, Dense c) {
  dgemm_("N", "T", &m, &n, &k, &(double){-1}, a.value, &a.stride, b.value, &b.stride, &(double){1},
         c.value, &c.stride, 1, 1);
}
