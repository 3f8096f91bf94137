#include "estimate/estimate.h"

#include <math.h>

/* Below this, a relative change is round-off or the linear solver's tolerance. */
static const double NOISE = 1e-9;

/* A probe that the plume never reaches, or a wall, is measured against this part of what its
 * species reaches elsewhere. Against its own size, it would be all error. */
static const double LEAST_SHARE = 0.01;

/* Changes that fall more slowly than this give no estimate to rely on, unless they are harmless. */
static const double LOWEST_ORDER = 0.5, HARMLESS_CHANGE = 1e-3;

/* The norm of a - b at one moment; `b` may be NULL. A point that a level has lost is left out. */
static double norm_at(const Quantity *quantity, int moment, const double *a, const double *b) {
  const size_t first = (size_t)moment * quantity->width;
  double sum = 0;
  for (size_t i = 0; i < quantity->width; i++) {
    const double gap = a[first + i] - (b ? b[first + i] : 0);
    if (!isnan(gap))
      sum += quantity->weights[i] * gap * gap;
  }
  return sqrt(sum);
}

static double largest_norm(const Quantity *quantity, const double *a, const double *b) {
  double largest = 0;
  for (int moment = 0; moment < quantity->moments; moment++)
    largest = fmax(largest, norm_at(quantity, moment, a, b));
  return largest;
}

/* The largest value of a field, and the largest integral of its magnitude. */
typedef struct {
  double value, mass;
} Reach;

static Reach reach_of(const Quantity *field, const double *numbers) {
  Reach reach = {0};
  for (int moment = 0; moment < field->moments; moment++) {
    double mass = 0;
    for (size_t i = 0; i < field->width; i++) {
      const double size = fmax(fabs(*numbers++), 0);
      reach.value = fmax(reach.value, size);
      mass += field->weights[i] * size;
    }
    reach.mass = fmax(reach.mass, mass);
  }
  return reach;
}

static double scale_of(const Quantity *quantity, int finest, Reach reach) {
  const double elsewhere = quantity->kind == QUANTITY_PROBE     ? reach.value
                           : quantity->kind == QUANTITY_OUTFLOW ? reach.mass
                                                                : 0;
  const double scale =
      fmax(largest_norm(quantity, quantity->levels[finest], NULL), LEAST_SHARE * elsewhere);
  return scale > 0 ? scale : 1;
}

/* The p for which errors C s^p on three sizes s would give these two changes. The sizes need not
 * fall by one factor, since a level takes a whole number of steps. */
static double observed_order(const double sizes[3], double earlier, double later) {
  if (!(earlier > NOISE && later > NOISE))
    return NAN;
  const double up = log(sizes[0] / sizes[1]), down = log(sizes[2] / sizes[1]);
  double low = -31, high = 32; /* so that no midpoint is 0 */
  for (int i = 0; i < 40; i++) {
    const double order = (low + high) / 2;
    if (expm1(order * up) / -expm1(order * down) < earlier / later)
      low = order;
    else
      high = order;
  }
  return low;
}

static void compare_levels(Estimate *estimate, int count, const double *sizes) {
  const Quantity *quantity = estimate->quantity;
  const int end = quantity->moments - 1;
  double *changes = estimate->changes;
  for (int i = 0; i < count; i++) {
    const double *own = quantity->levels[i];
    estimate->values[i] =
        quantity->kind == QUANTITY_FIELD ? norm_at(quantity, end, own, NULL) : own[end];
    changes[i] =
        i < 1 ? NAN : largest_norm(quantity, own, quantity->levels[i - 1]) / estimate->scale;
    estimate->orders[i] = i < 2 ? NAN : observed_order(sizes + i - 2, changes[i - 1], changes[i]);
  }
}

static void extrapolate(Estimate *estimate, int finest, const double *sizes, double highest_order) {
  const Quantity *quantity = estimate->quantity;
  const double observed = estimate->orders[finest], change = estimate->changes[finest];
  const double order = isnan(observed) ? 1 : fmin(fmax(observed, LOWEST_ORDER), highest_order);
  const double rest =
      finest < 1 ? NAN : change / (pow(sizes[finest - 1] / sizes[finest], order) - 1);
  for (int i = 0; i <= finest; i++) {
    const double distance = largest_norm(quantity, quantity->levels[i], quantity->levels[finest]);
    estimate->errors[i] = distance / estimate->scale + rest;
  }
  estimate->unsettled = finest >= 2 && !(observed >= LOWEST_ORDER) && change > HARMLESS_CHANGE;
}

void estimate_errors(const Readings *readings, const double *sizes, double highest_order,
                     Estimate *estimates) {
  const int finest = readings->level_count - 1;
  Reach reach = {0};
  for (int i = 0; i < readings->count; i++) {
    const Quantity *quantity = &readings->quantities[i];
    if (quantity->kind == QUANTITY_FIELD)
      reach = reach_of(quantity, quantity->levels[finest]);
    estimates[i] = (Estimate){.quantity = quantity, .scale = scale_of(quantity, finest, reach)};
    compare_levels(&estimates[i], readings->level_count, sizes);
    extrapolate(&estimates[i], finest, sizes, highest_order);
  }
}

bool estimate_is_significant(const Estimate *estimate) {
  return estimate->errors[0] > NOISE;
}
