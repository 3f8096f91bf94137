/* What each level of a study gives for the field, the probes and the outflows of the species that
 * have no exact solution. They are read at times at which all levels end a step, since
 * interpolating in time would add an error of its own. */
#pragma once

#include "estimate/cloud.h"

enum { STUDY_MAX_LEVELS = 12 };

typedef enum { QUANTITY_FIELD, QUANTITY_PROBE, QUANTITY_OUTFLOW } QuantityKind;

typedef struct {
  QuantityKind kind;
  const char *name; /* "field", or as in history.csv without the species */
  int species;
  int index; /* of the probe or the boundary; -1 for the whole boundary */
  int moments;
  size_t width;                     /* numbers at each moment */
  const double *weights;            /* of those numbers in the quantity's norm */
  double *levels[STUDY_MAX_LEVELS]; /* the numbers, moment by moment */
  int taken;                        /* moments so far, on the newest level */
} Quantity;

/* A species' quantities follow each other, and its field comes first. */
typedef struct {
  Pool pool;
  const double *probes;
  Cloud cloud;
  Quantity *quantities;
  int count, level_count;
  int64_t shared; /* times after 0 that the levels have in common, evenly spaced */
  int64_t stride; /* steps of the newest level between two of them */
} Readings;

#define LOCAL_READINGS(name) Readings name __attribute__((cleanup(readings_clear))) = {0}

/* Fills zeroed readings. `shared` divides the number of steps of every level. */
gslg_status readings_create(Readings *readings, const Model *model, int64_t shared,
                            gslg_error *error);

/* Starts the next level, which takes `steps` steps. */
gslg_status readings_add_level(Readings *readings, const Model *model, const gslg_solver *solver,
                               int64_t steps, gslg_error *error);

/* To be called after each step. */
gslg_status readings_take(Readings *readings, const gslg_solver *solver, int64_t step,
                          gslg_error *error);

void readings_clear(Readings *readings);
