/* Estimates of how much noise will grow over a run under the paper's affine feet. */
#pragma once

#include "scheme/problem/warnings.h"
#include "scheme/step/families.h"

typedef struct {
  const Setting *setting;
  const Families *families;
  Flow *flow;
  Warnings *warnings;
} Outlook;

/* Warns, at step number `step`, if the two-step scheme is unstable with Euler's feet. */
gslg_status stability_of_order(const Outlook *outlook, int64_t step, bool *given,
                               gslg_error *error);

/* Warns if cells whose images shrink feed a mode that diffusion does not damp. */
gslg_status stability_of_map(const Outlook *outlook, gslg_error *error);
