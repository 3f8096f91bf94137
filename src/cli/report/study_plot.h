/* A convergence study as a picture of the errors against h or the step. */
#pragma once

#include "report/study.h"

gslg_status study_save_plot(const Study *study, const char *path, gslg_error *error);
