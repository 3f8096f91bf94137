#include "scheme/step/tracks/defect.h"

/* Of what has moved, besides what has entered. A larger defect is no error of quadrature, but fluid
 * that the flow itself makes or loses, and the ledger shows it as unexplained. */
static const double MOST_PART = 10;

INLINE double activity(const double *integral, const double *phi, const double *load, Offset i,
                       Offset at) {
  return fabs(load[at] - integral[i] * phi[at]);
}

/* Leaves the sum of the load in `total`, and that of the activity in `max`. */
INLINE Survey sum_slice(const double *integral, const double *phi, const double *load,
                        Offset stride, Offset first, Offset end) {
  double total = 0, size = 0;
#pragma omp simd reduction(+ : total, size)
  for (Offset i = first; i < end; i++) {
    total += load[i * stride];
    size += activity(integral, phi, load, i, i * stride);
  }
  return (Survey){.total = total, .max = size};
}

INLINE void mend_slice(const double *integral, const double *phi, const double *part,
                       Offset columns, Offset first, Offset end, double *restrict load) {
  for (Offset i = first; i < end; i++)
    for (Offset k = 0; k < columns; k++)
      load[i * columns + k] += part[k] * activity(integral, phi, load, i, i * columns + k);
}

/* One species and its memory are the usual case, and get code of their own. */
void defect_return(const Setting *setting, const double *integral, const double *phi,
                   const Debt *debts, double *load) {
  const Offset count = setting->space.dof_count, columns = setting_columns(setting);
  const int slices = setting_slices(setting);
  double part[2 * GSLG_MAX_SPECIES];
#pragma omp parallel num_threads(team_size(setting->space.team, count *columns / 2))
  {
#pragma omp for schedule(static)
    for (int slice = 0; slice < slices; slice++)
      for (int k = 0; k < columns; k++)
        setting->slices[slice * columns + k] =
            columns == 2 ? sum_slice(integral, phi + k, load + k, 2, count * slice / slices,
                                     count * (slice + 1) / slices)
                         : sum_slice(integral, phi + k, load + k, columns, count * slice / slices,
                                     count * (slice + 1) / slices);
#pragma omp single
    for (int k = 0; k < columns; k++) {
      double total = 0, size = 0;
      for (int slice = 0; slice < slices; slice++) {
        total += setting->slices[slice * columns + k].total;
        size += setting->slices[slice * columns + k].max;
      }
      const double most = MOST_PART * size + debts[k].entered;
      part[k] = size > 1e-290 ? fmax(-most, fmin(debts[k].due - total, most)) / size : 0;
    }
#pragma omp for schedule(static)
    for (int slice = 0; slice < slices; slice++)
      if (columns == 2)
        mend_slice(integral, phi, part, 2, count * slice / slices, count * (slice + 1) / slices,
                   load);
      else
        mend_slice(integral, phi, part, columns, count * slice / slices,
                   count * (slice + 1) / slices, load);
  }
}
