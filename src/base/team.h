/* Who computes: a number of OpenMP threads and an instruction set. Every parallel region names its
 * thread count, so the host's OpenMP settings stay as they are. */
#pragma once

#include "base/index.h"
#include "base/kernel.h"

typedef struct {
  int threads;
  gslg_kernel kernel;
} Team;

/* Resolves 0 threads and GSLG_KERNEL_AUTO. */
gslg_status team_form(int threads, gslg_kernel kernel, Team *team, gslg_error *error);

/* The threads worth waking for a loop of about `work` simple operations. It is one or all: teams of
 * changing size would make the OpenMP runtime end and start threads, which undoes their pinning. */
static inline int team_size(Team team, Offset work) {
  return work < 8192 ? 1 : team.threads;
}

/* Zeroes an array in even shares, so that each page is first touched by the thread that a static
 * loop gives it to. */
void team_zero(Team team, void *array, size_t bytes);

/* The outcome of a parallel loop: the failure of its lowest failed item, on any number of threads.
 * Successful when zeroed. */
typedef struct {
  gslg_status status;
  Offset item;
  gslg_error error;
} Outcome;

/* Any thread may call this; it does nothing for GSLG_OK. */
void outcome_record(Outcome *outcome, Offset item, gslg_status status, const gslg_error *error);

gslg_status outcome_report(const Outcome *outcome, gslg_error *error);
