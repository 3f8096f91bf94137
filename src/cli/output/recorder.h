/* What a run writes while it steps, and in which order. Whenever the process dies, the folder's
 * checkpoint has behind it a history and snapshots that reach at least its step. */
#pragma once

#include "output/history.h"
#include "output/snapshots.h"

typedef struct {
  const Model *model;
  const Folder *folder;
  History history;
  Snapshots snapshots;
  int64_t saved_step; /* of the folder's checkpoint, or -1 */
  double flushed_at, seconds;
} Recorder;

#define LOCAL_RECORDER(name) Recorder name __attribute__((cleanup(recorder_close))) = {0}

/* Fills a zeroed recorder, which must be closed even after a failure. Touches no file. */
gslg_status recorder_create(Recorder *recorder, const Model *model, const double *probes,
                            const Folder *folder, gslg_error *error);

/* Records step 0, after removing any checkpoint. */
gslg_status recorder_start(Recorder *recorder, const gslg_solver *solver, gslg_error *error);

/* Instead: takes up the files where the checkpoint of `step`, restored in the solver, left them. */
gslg_status recorder_resume(Recorder *recorder, const gslg_solver *solver, int64_t step,
                            gslg_error *error);

/* Records the step just taken. */
gslg_status recorder_add(Recorder *recorder, const gslg_solver *solver, int64_t step,
                         gslg_error *error);

/* Brings the files up to date, saves a run that stops early or keeps checkpoints, and draws its
 * history. */
gslg_status recorder_finish(Recorder *recorder, const gslg_solver *solver, int64_t step,
                            gslg_error *error);

/* Instead, after a failure: writes what it can of the steps that succeeded. */
void recorder_salvage(Recorder *recorder);

void recorder_close(Recorder *recorder);
