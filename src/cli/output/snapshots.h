/* The .vtu snapshots of a run, and solution.pvd, which lists only those that are whole. */
#pragma once

#include "gslg/gslg.h"
#include "output/folder.h"

#define SNAPSHOTS_FILE "solution.pvd"

typedef struct {
  int64_t step;
  double time;
} Snapshot;

/* Empty when all but `folder` is zero. */
typedef struct {
  Pool pool;
  const Folder *folder;
  Snapshot *taken;
  size_t count, capacity;
  size_t durable; /* so many are known to be on the disk */
  bool unlisted;  /* the .pvd is behind */
} Snapshots;

typedef struct {
  char text[48];
} SnapshotName;

/* "solution-000010" and the suffix. */
SnapshotName snapshots_name(int64_t step, const char *suffix);

/* Takes over the snapshots that the folder's .pvd lists up to `step`. */
gslg_status snapshots_resume(Snapshots *snapshots, int64_t step, gslg_error *error);

/* Writes one of the solver's state, unless that is there already. */
gslg_status snapshots_add(Snapshots *snapshots, const gslg_solver *solver, gslg_error *error);

/* Brings the .pvd up to date; if `durable`, it and its snapshots are on the disk. */
gslg_status snapshots_flush(Snapshots *snapshots, bool durable, gslg_error *error);

void snapshots_close(Snapshots *snapshots);
