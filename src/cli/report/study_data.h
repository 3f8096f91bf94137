/* A convergence study for other programs to read. */
#pragma once

#include "report/study.h"

gslg_status study_print_json(const Study *study, gslg_error *error);
gslg_status study_save_csv(const Study *study, const char *path, gslg_error *error);
