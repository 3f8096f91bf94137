#include "scheme/watch/guard.h"

/* How far values may leave their range, in widths of it, before a warning and before the end. A
 * sharp front overshoots by a quarter, and a flow that the mesh cannot resolve by a few times. */
static const double OVERSHOOT = 0.6, BLOW_UP = 30;

/* A range counts as at least this part of its values. */
static const double NARROWEST = 1e-3;

/* The part of a species that may go missing. */
static const double MOST_LOSS = 0.1;

static const char *cure(const Setting *setting) {
  if (setting->options.integration == GSLG_INTEGRATION_QUADRATURE)
    return "quadrature can be unstable, and exact integration is not";
  return setting->options.feet == GSLG_FEET_CURVED &&
                 setting->options.form != GSLG_FORM_CONSERVATIVE
             ? "refine the mesh there, or give bounds"
             : "use scheme: auto";
}

/* A density may gather without limit, but the integral of its size may not. */
static double mean_size(const Setting *setting, const double *phi) {
  double sum = 0, volume = 0;
  for (DofIndex i = 0; i < setting->space.dof_count; i++) {
    sum += fabs(setting->plain.integral[i] * phi[(Offset)i * setting->width]);
    volume += fabs(setting->plain.integral[i]);
  }
  return sum / volume;
}

static double excess_of(const Setting *setting, Range found, const Envelope *envelope,
                        const double *phi) {
  const double size = MAX(-envelope->low, envelope->high);
  const double beyond = MAX(envelope->low - found.min, found.max - envelope->high);
  if (!(size > 0))
    return 0;
  if (setting->options.form != GSLG_FORM_CONSERVATIVE)
    return beyond / MAX(envelope->high - envelope->low, NARROWEST * size);
  return beyond > OVERSHOOT * size ? mean_size(setting, phi) / size - 1 : 0;
}

static Phrase place_of(const Setting *setting, const double *phi, double sign) {
  DofIndex best = 0;
  for (DofIndex i = 0; i < setting->space.dof_count; i++)
    if (sign * phi[(Offset)i * setting->width] > sign * phi[(Offset)best * setting->width])
      best = i;
  return space_phrase_dof(&setting->space, best);
}

gslg_status guard_range(Guard *guard, int species, Range found, const Envelope *envelope, double t,
                        const double *phi, gslg_error *error) {
  const Setting *setting = guard->setting;
  const double excess = excess_of(setting, found, envelope, phi + species);
  const bool stops = excess > BLOW_UP && setting->options.integration == GSLG_INTEGRATION_EXACT;
  if (!stops && (guard->on_range || !(excess > OVERSHOOT)))
    return GSLG_OK;
  const bool above = found.max - envelope->high > envelope->low - found.min;
  gslg_error text;
  error_write(&text, "at t = %g '%s' reaches %.3g near %s, where its data allow %.3g to %.3g", t,
              setting->problem->species[species].name, above ? found.max : found.min,
              place_of(setting, phi + species, above ? 1 : -1).text, envelope->low, envelope->high);
  if (stops)
    return FAIL(GSLG_SOLVE_FAILED, "%s: the run is unstable; %s", text.message, cure(setting));
  return WARN_ONCE(guard->warnings, &guard->on_range, "%s; %s", text.message, cure(setting));
}

gslg_status guard_mass(Guard *guard, int species, const Tally *tally, Books books,
                       const Envelope *envelope, double t, gslg_error *error) {
  const Setting *setting = guard->setting;
  if (setting->divergence == DIVERGENCE_REAL || setting->problem->well_count > 0)
    return GSLG_OK;
  const Account *account = &books.accounts[species];
  double amount = fmax(fabs(tally->mass_initial) + account->entered + fabs(account->produced),
                       fabs(tally->mass));
  /* The mass of a field that changes its sign may be small by chance. */
  if (envelope->low < 0 && envelope->high > 0)
    amount = fmax(amount, setting_medium(setting, species)->now->total *
                              fmin(-envelope->low, envelope->high));
  const double unexplained = guard_unexplained(tally, books, species);
  if (!(fabs(unexplained) > MOST_LOSS * amount && amount > 0))
    return GSLG_OK;
  return WARN_ONCE(
      guard->warnings, &guard->on_mass,
      "by t = %g '%s' has %s a mass of %.3g, %.0f%% of it, although the flow is closed; "
      "scheme: auto keeps the mass",
      t, setting->problem->species[species].name, unexplained < 0 ? "lost" : "gained",
      fabs(unexplained), 100 * fabs(unexplained) / amount);
}
