/* A convergence study on the terminal. */
#pragma once

#include "report/study.h"

/* The newest level as rows of a table, with the headings if it is the first. */
void study_print_level(const Study *study);

/* The table of the estimated errors and the verdict, if there are estimates. */
gslg_status study_print_estimates(const Study *study, gslg_error *error);
