/* The results of a convergence study. */
#pragma once

#include "estimate/estimate.h"

typedef enum { REFINE_BOTH, REFINE_SPACE, REFINE_TIME } Refinement;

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
  Refinement refinement;
  int level_count, subject_count, estimate_count;
  Level levels[STUDY_MAX_LEVELS];
  double sizes[STUDY_MAX_LEVELS]; /* of which orders are powers: the step if it alone falls, or h */
  Subject *subjects;
  Estimate *estimates; /* for the other species */
} Study;

/* From the level before; not finite if there is none, or an error is zero. */
double study_order(const Study *study, const Subject *subject, Norm norm, int level);

typedef struct {
  char text[128];
} StudyLabel;

/* "probe_1", or "probe_1 of salt". */
StudyLabel study_label(const Study *study, const Estimate *estimate);
