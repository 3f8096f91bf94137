/* Turns a table inside out: which rows mention each entry. */
#pragma once

#include "base/memory.h"
#include "base/team.h"

/* For each target t, the rows start[t] to start[t + 1] - 1 of `row`, ascending. */
typedef struct {
  Offset *start;
  Index *row;
} Incidence;

/* Lists the rows of a table, of `width` entries each, that mention each of `targets` targets. */
gslg_status incidence_build(Pool *pool, Index rows, int width, const Index *table, Index targets,
                            Incidence *incidence, gslg_error *error);

/* The same on a team. That pays where neighbouring rows mention neighbouring targets. */
gslg_status incidence_build_on(Team team, Pool *pool, Index rows, int width, const Index *table,
                               Index targets, Incidence *incidence, gslg_error *error);

/* Turns the counts in start[1] to start[count] into running totals from start[0] = 0. */
void accumulate(Offset count, Offset *start);
