/* The results of a convergence study, as a table, CSV, JSON and a plot. */
#pragma once

#include "case/case.h"

enum { STUDY_MAX_LEVELS = 12 };

typedef enum { NORM_L2, NORM_H1, NORM_COUNT } Norm;

/* A species that has an exact solution. */
typedef struct {
  int species;
  double errors[NORM_COUNT][STUDY_MAX_LEVELS];
} Subject;

typedef struct {
  int32_t cells, dofs;
  int64_t steps;
  double h, step, seconds;
} Level;

typedef struct {
  const Case *spec;
  bool in_time; /* orders are powers of the step; otherwise of h */
  int level_count, subject_count;
  Level levels[STUDY_MAX_LEVELS];
  Subject *subjects;
} Study;

/* The newest level as rows of a table, with the headings if it is the first. */
void study_print_level(const Study *study);

gslg_status study_print_json(const Study *study, gslg_error *error);
gslg_status study_save_csv(const Study *study, const char *path, gslg_error *error);
gslg_status study_save_plot(const Study *study, const char *path, gslg_error *error);
