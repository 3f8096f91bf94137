#include <inttypes.h>

#include "base/clock.h"
#include "case/probes.h"
#include "commands/prepare.h"
#include "output/recorder.h"
#include "report/progress.h"
#include "report/summary.h"
#include "support/console.h"
#include "support/interrupt.h"

typedef struct {
  bool resume, overwrite, json, quiet;
  double started_at;
  Case spec;
  Folder folder;
  Model model;
  gslg_solver *solver;
  Recorder recorder;
  int64_t step;
  RunSeconds seconds;
} Run;

static void close_run(Run *run) {
  recorder_close(&run->recorder);
  gslg_solver_destroy(run->solver);
  model_close(&run->model);
  folder_release(&run->folder);
  case_clear(&run->spec);
}

static gslg_status protect_checkpoint(const Run *run, gslg_error *error) {
  if (run->resume || run->overwrite || !folder_contains(&run->folder, CHECKPOINT_FILE))
    return GSLG_OK;
  return FAIL(GSLG_BAD_INPUT,
              "%s holds the checkpoint of an earlier run; continue that run with --resume, give "
              "another --output, or replace it with --overwrite",
              run->folder.path);
}

static gslg_status create_solver(Run *run, gslg_error *error) {
  TRY(gslg_solver_create(run->model.problem, &run->spec.options, &run->solver, error));
  console_relay_warnings(run->solver);
  return GSLG_OK;
}

/* Everything that can refuse the case, with the output folder left as it is. */
static gslg_status set_up(Run *run, const Arguments *arguments, gslg_error *error) {
  const double *probes;
  TRY(prepare_case(arguments, &run->spec, error));
  TRY(folder_reserve(&run->folder, arguments_last(arguments, "--output"), run->spec.path, error));
  TRY(protect_checkpoint(run, error));
  TRY(model_open(&run->model, &run->spec, error));
  TRY(probes_place(&run->model, &probes, error));
  TRY(model_explain(&run->model, create_solver(run, error), error));
  return recorder_create(&run->recorder, &run->model, probes, &run->folder, error);
}

static gslg_status restore(Run *run, gslg_error *error) {
  gslg_solver_info info;
  TRY(gslg_solver_restore(run->solver, folder_path(&run->folder, CHECKPOINT_FILE).text, error));
  TRY(gslg_solver_get_info(run->solver, &info, error));
  if (info.steps > run->spec.steps)
    return REFUSE(node_find(run->spec.root, "time"),
                  "the case ends at step %" PRId64 ", before the checkpoint's step %" PRId64
                  " (t = %g); give a later end",
                  run->spec.steps, info.steps, info.time);
  run->step = info.steps;
  TRY(recorder_resume(&run->recorder, run->solver, run->step, error));
  if (!run->quiet)
    complain("resuming at step %" PRId64 ", t = %g", run->step, info.time);
  return GSLG_OK;
}

static gslg_status start_or_resume(Run *run, gslg_error *error) {
  TRY(folder_create(&run->folder, error));
  /* Again, because another run may have made the folder during our set-up. */
  TRY(protect_checkpoint(run, error));
  if (run->resume && folder_contains(&run->folder, CHECKPOINT_FILE))
    return restore(run, error);
  if (run->resume && !run->quiet)
    complain("%s holds no checkpoint; starting from the beginning", run->folder.path);
  return recorder_start(&run->recorder, run->solver, error);
}

static gslg_status take_steps(Run *run, gslg_error *error) {
  LOCAL_PROGRESS(progress, run->quiet, run->step, run->spec.steps);
  while (run->step < run->spec.steps && !interrupt_heed()) {
    const gslg_status status = gslg_solver_step(run->solver, error);
    console_relay_warnings(run->solver);
    TRY(model_explain(&run->model, status, error));
    TRY(recorder_add(&run->recorder, run->solver, ++run->step, error));
    progress_update(&progress, run->step);
  }
  return GSLG_OK;
}

static gslg_status march(Run *run, gslg_error *error) {
  const double start = clock_seconds();
  run->seconds.setup = start - run->started_at;
  const gslg_status status = take_steps(run, error);
  run->seconds.steps = clock_seconds() - start;
  if (status == GSLG_OK)
    return recorder_finish(&run->recorder, run->solver, run->step, error);
  recorder_salvage(&run->recorder);
  return status;
}

static gslg_status conclude(Run *run, gslg_error *error) {
  run->seconds.output = run->recorder.seconds;
  run->seconds.total = clock_seconds() - run->started_at;
  if (run->step < run->spec.steps)
    complain("stopped at step %" PRId64 " of %" PRId64 " and saved; continue with --resume",
             run->step, run->spec.steps);
  Summary summary;
  LOCAL_REPORT(report);
  TRY(summary_gather(&summary, &run->spec, run->solver, run->seconds, error));
  summary_report(&summary, report_open(&report));
  TRY(report_save(&report, folder_path(&run->folder, "summary.json").text, error));
  if (run->json)
    return console_print_report(&report, error);
  if (!run->quiet)
    summary_print(&summary, run->folder.path);
  return GSLG_OK;
}

static gslg_status execute(const Arguments *arguments, gslg_error *error) {
  Run run
      __attribute__((cleanup(close_run))) = {.resume = arguments_flag(arguments, "--resume"),
                                             .overwrite = arguments_flag(arguments, "--overwrite"),
                                             .json = arguments_flag(arguments, "--json"),
                                             .quiet = arguments_flag(arguments, "--quiet"),
                                             .started_at = clock_seconds()};
  if (run.resume && run.overwrite)
    return FAIL(GSLG_BAD_INPUT, "--resume keeps a checkpoint and --overwrite drops it; give one");
  TRY(set_up(&run, arguments, error));
  interrupt_defer();
  TRY(start_or_resume(&run, error));
  TRY(march(&run, error));
  return conclude(&run, error);
}

const Command command_run = {
    .name = "run",
    .operand = "CASE.yaml",
    .purpose = "solve a case",
    .details = "Writes solution.pvd and its snapshots for ParaView, solution.png, history.csv,\n"
               "history.png and summary.json. Ctrl-C finishes the step and saves a checkpoint.\n"
               "\n"
               "A case file:\n"
               "  mesh: {shape: disk, n: 128}   # or a Gmsh, FreeFEM, Medit, VTK or XDMF file\n"
               "  degree: 2\n"
               "  velocity: [-y, x]\n"
               "  diffusivity: 1e-5\n"
               "  initial: exp(-100*((x - 0.25)^2 + y^2))\n"
               "  boundary: {all: {dirichlet: 0}}\n"
               "  time: {end: 2*pi, steps: 64}\n"
               "  scheme: auto\n"
               "\n"
               "Example:\n"
               "  gslg run hill.yaml --set mesh.n=256 --set time.steps=128\n",
    .options = {OPTION_SET,
                OPTION_THREADS,
                OPTION_OUTPUT,
                {"--resume", NULL, "continue from the folder's checkpoint, if it has one"},
                {"--overwrite", NULL, "start afresh in a folder that holds a checkpoint"},
                OPTION_JSON,
                OPTION_QUIET},
    .execute = execute};
