#include "output/recorder.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "output/history_picture.h"
#include "picture/field.h"

/* Often enough to watch a run, and seldom enough that rewriting a long .pvd costs little. */
static const double FLUSH_SECONDS = 1;

gslg_status recorder_create(Recorder *recorder, const Model *model, const double *probes,
                            const Folder *folder, gslg_error *error) {
  *recorder =
      (Recorder){.model = model, .folder = folder, .snapshots.folder = folder, .saved_step = -1};
  return history_create(&recorder->history, model, probes, folder, error);
}

static gslg_status flush(Recorder *recorder, bool durable, gslg_error *error) {
  TRY(history_flush(&recorder->history, durable, error));
  TRY(snapshots_flush(&recorder->snapshots, durable, error));
  recorder->flushed_at = clock_seconds();
  return durable ? folder_sync(recorder->folder, ".", error) : GSLG_OK;
}

static gslg_status save(Recorder *recorder, const gslg_solver *solver, int64_t step,
                        gslg_error *error) {
  TRY(flush(recorder, true, error));
  TRY(gslg_solver_save(solver, folder_path(recorder->folder, CHECKPOINT_FILE).text, error));
  recorder->saved_step = step;
  return GSLG_OK;
}

static bool suits_a_file_name(const char *name) {
  for (const char *letter = name; *letter; letter++)
    if (!isalnum((unsigned char)*letter) && !strchr("_-", *letter))
      return false;
  return strlen(name) <= 64;
}

static gslg_status draw(const Recorder *recorder, const gslg_solver *solver, const char *stem,
                        gslg_error *error) {
  const Case *spec = recorder->model->spec;
  for (int i = 0; i < spec->species_count; i++) {
    char name[128];
    if (!spec->named_species)
      snprintf(name, sizeof name, "%s.png", stem);
    else if (suits_a_file_name(spec->species[i].name))
      snprintf(name, sizeof name, "%s-%s.png", stem, spec->species[i].name);
    else
      snprintf(name, sizeof name, "%s.%d.png", stem, i + 1);
    TRY(picture_field(recorder->model, solver, i, folder_path(recorder->folder, name).text, error));
  }
  return GSLG_OK;
}

static gslg_status take_snapshot(Recorder *recorder, const gslg_solver *solver, int64_t step,
                                 gslg_error *error) {
  const CaseOutput *output = &recorder->model->spec->output;
  const bool last = step == recorder->model->spec->steps;
  if (output->every == 0 || (step % output->every != 0 && !last))
    return GSLG_OK;
  TRY(snapshots_add(&recorder->snapshots, solver, error));
  if (output->pictures == PICTURES_ALL)
    return draw(recorder, solver, snapshots_name(step, "").text, error);
  return output->pictures == PICTURES_LAST && last ? draw(recorder, solver, "solution", error)
                                                   : GSLG_OK;
}

/* From the file, which alone has the steps before a resume. It must be flushed. */
static gslg_status draw_history(const Recorder *recorder, gslg_error *error) {
  const CaseOutput *output = &recorder->model->spec->output;
  if (output->every == 0 || output->pictures == PICTURES_NONE ||
      case_is_steady(recorder->model->spec))
    return GSLG_OK;
  return history_draw(recorder->model, recorder->folder, error);
}

gslg_status recorder_add(Recorder *recorder, const gslg_solver *solver, int64_t step,
                         gslg_error *error) {
  const double start = clock_seconds();
  const int64_t interval = recorder->model->spec->output.checkpoint;
  TRY(history_add(&recorder->history, solver, error));
  TRY(take_snapshot(recorder, solver, step, error));
  if (interval > 0 && step > 0 && step % interval == 0)
    TRY(save(recorder, solver, step, error));
  else if (step == 0 || start - recorder->flushed_at > FLUSH_SECONDS)
    TRY(flush(recorder, false, error));
  recorder->seconds += clock_seconds() - start;
  return GSLG_OK;
}

gslg_status recorder_start(Recorder *recorder, const gslg_solver *solver, gslg_error *error) {
  /* Left in place, it would be resumed with a history that is not its own. */
  if (unlinkat(recorder->folder->descriptor, CHECKPOINT_FILE, 0) == 0)
    TRY(folder_sync(recorder->folder, ".", error));
  else if (errno != ENOENT)
    return folder_fail(recorder->folder, CHECKPOINT_FILE, error);
  return recorder_add(recorder, solver, 0, error);
}

gslg_status recorder_resume(Recorder *recorder, const gslg_solver *solver, int64_t step,
                            gslg_error *error) {
  recorder->saved_step = step;
  TRY(snapshots_resume(&recorder->snapshots, step, error));
  TRY(history_resume(&recorder->history, solver, error));
  TRY(take_snapshot(recorder, solver, step, error));
  return flush(recorder, false, error);
}

gslg_status recorder_finish(Recorder *recorder, const gslg_solver *solver, int64_t step,
                            gslg_error *error) {
  const double start = clock_seconds();
  const Case *spec = recorder->model->spec;
  const bool wanted = step < spec->steps || spec->output.checkpointed || recorder->saved_step >= 0;
  if (wanted && recorder->saved_step != step)
    TRY(save(recorder, solver, step, error));
  else
    TRY(flush(recorder, false, error));
  TRY(draw_history(recorder, error));
  recorder->seconds += clock_seconds() - start;
  return GSLG_OK;
}

void recorder_salvage(Recorder *recorder) {
  gslg_error second_failure;
  const gslg_status status = history_flush(&recorder->history, false, &second_failure);
  snapshots_flush(&recorder->snapshots, false, &second_failure);
  if (status == GSLG_OK)
    draw_history(recorder, &second_failure);
}

void recorder_close(Recorder *recorder) {
  history_close(&recorder->history);
  snapshots_close(&recorder->snapshots);
}
