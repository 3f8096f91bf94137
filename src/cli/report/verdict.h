/* How far a case's own level can be trusted, in plain words. */
#pragma once

#include "report/study.h"

typedef struct {
  const char *trust; /* good, rough, poor or unknown */
  double error;      /* the largest estimate on the case's own level */
  const char *text;  /* sentences, each on a line of its own; the pool's */
} Verdict;

/* The study has estimates, and at least two levels. */
gslg_status verdict_reach(Pool *pool, const Study *study, Verdict *verdict, gslg_error *error);
