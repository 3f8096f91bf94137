/* What the balance leaves of the mass: the error of the curved map's quadrature, which is of high
 * order and has no place of its own. */
#pragma once

#include "scheme/problem/setting.h"

/* Of one column: the mass that it should have, and what has come in during the step. */
typedef struct {
  double due, entered;
} Debt;

/* Brings the sum of each column of `load` to what is due. The difference goes where the block
 * `phi` varies or has moved, so none reaches clean fluid, and a constant stays one. */
void defect_return(const Setting *setting, const double *integral, const double *phi,
                   const Debt *debts, double *load);
