#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/clock.h"
#include "base/text.h"
#include "case/model.h"
#include "commands/command.h"
#include "commands/prepare.h"
#include "report/amount.h"
#include "report/throughput.h"
#include "support/console.h"

typedef struct {
  Integers dimensions, degrees, sizes, threads, caches;
  double seconds;
  bool json;
  Section results;
} Bench;

/* Closed swirls at a Courant number near one half, by dimension. */
static const char *const cases[] = {
    [2] = "mesh: {shape: square, n: n}\n"
          "velocity: [sin(pi*x)^2*sin(2*pi*y), -sin(2*pi*x)*sin(pi*y)^2]\n",
    [3] =
        "mesh: {shape: cube, n: n}\n"
        "velocity: [sin(pi*x)^2*sin(2*pi*y)*sin(2*pi*z), -sin(2*pi*x)*sin(pi*y)^2*sin(2*pi*z)/2,\n"
        "           -sin(2*pi*x)*sin(2*pi*y)*sin(pi*z)^2/2]\n"};
static const char common[] = "diffusivity: 1e-5\n"
                             "initial: 2 + sin(7*x)*cos(5*y + 3*z)\n"
                             "time: {step: 0.5/max(n, 8), steps: 1000}\n";

static const Integers default_sizes[] = {[2] = {2, {20000, 200000}}, [3] = {2, {6000, 48000}}};

static gslg_status read_operator(const Arguments *arguments, Bench *bench, gslg_error *error) {
  static const char *const names[] = {
      [GSLG_CACHE_AUTO] = "stored", [GSLG_CACHE_OFF] = "fresh", NULL};
  int cache = -1;
  TRY(arguments_choice(arguments, "--operator", names, &cache, error));
  bench->caches =
      cache < 0 ? (Integers){2, {GSLG_CACHE_OFF, GSLG_CACHE_AUTO}} : (Integers){1, {cache}};
  return GSLG_OK;
}

static Integers default_threads(void) {
  const int all = gslg_threads_default();
  Integers counts = {0};
  for (int threads = 1; threads < all; threads *= 4)
    counts.items[counts.count++] = threads;
  counts.items[counts.count++] = all;
  return counts;
}

static gslg_status read_bench(const Arguments *arguments, Bench *bench, gslg_error *error) {
  *bench = (Bench){.dimensions = {2, {2, 3}},
                   .degrees = {2, {1, 2}},
                   .threads = default_threads(),
                   .seconds = 0.2,
                   .json = arguments_flag(arguments, "--json")};
  TRY(arguments_integers(arguments, "--dimension", 2, 3, &bench->dimensions, error));
  int highest_degree = 4;
  for (int i = 0; i < bench->dimensions.count; i++)
    if (bench->dimensions.items[i] == 3)
      highest_degree = 3;
  if (arguments_integers(arguments, "--degree", 1, highest_degree, &bench->degrees, error)) {
    error_extend(error, "; only triangles have degree 4");
    return GSLG_BAD_INPUT;
  }
  TRY(arguments_integers(arguments, "--cells", 1, GSLG_MAX_CELLS, &bench->sizes, error));
  TRY(arguments_integers(arguments, "--threads", 1, GSLG_MAX_THREADS, &bench->threads, error));
  TRY(arguments_number(arguments, "--seconds", 0, 3600, &bench->seconds, error));
  return read_operator(arguments, bench, error);
}

static gslg_status measure_bandwidth(const Bench *bench, Section list, gslg_error *error) {
  for (int i = 0; i < bench->threads.count; i++) {
    const int threads = bench->threads.items[i];
    double bandwidth;
    TRY(prepare_threads(threads, error));
    TRY(gslg_memory_bandwidth(threads, &bandwidth, error));
    const Section entry = report_object(list, NULL);
    report_integer(entry, "threads", threads);
    report_number(entry, "bytes_per_second", bandwidth);
    if (!bench->json)
      printf("memory bandwidth on %s: %s/s\n", amount_of(threads, "thread").text,
             phrase_bytes(bandwidth).text);
  }
  return GSLG_OK;
}

static gslg_status time_steps(gslg_solver *solver, double seconds, Throughput *result,
                              gslg_error *error) {
  gslg_solver_info before;
  /* The first step pays for memory that has not been touched. */
  TRY(gslg_solver_step(solver, error));
  TRY(gslg_solver_get_info(solver, &before, error));
  const double start = clock_seconds();
  double elapsed;
  result->steps = 0;
  do {
    TRY(gslg_solver_step(solver, error));
    result->steps++;
    elapsed = clock_seconds() - start;
  } while (elapsed < seconds);
  TRY(gslg_solver_get_info(solver, &result->info, error));
  result->transport = (result->info.seconds_transport - before.seconds_transport) / result->steps;
  result->solve = (result->info.seconds_solve - before.seconds_solve) / result->steps;
  result->step = elapsed / result->steps;
  return GSLG_OK;
}

static gslg_status time_solver(const Bench *bench, const Model *model, const gslg_options *options,
                               gslg_error *error) {
  LOCAL_SOLVER(solver);
  Throughput result;
  TRY(prepare_threads(options->threads, error));
  TRY(gslg_solver_create(model->problem, options, &solver, error));
  TRY(time_steps(solver, bench->seconds, &result, error));
  throughput_report(&result, report_object(bench->results, NULL));
  if (!bench->json)
    throughput_print(&result);
  return GSLG_OK;
}

static gslg_status time_mesh(const Bench *bench, int dimension, int cells, gslg_error *error) {
  LOCAL_CASE(spec);
  LOCAL_MODEL(model);
  const double n = fmax(round(dimension == 2 ? sqrt(cells / 2.0) : cbrt(cells / 6.0)), 1);
  char *text;
  ALLOCATE_TEXT(&spec.pool, text, "define: {n: %.0f}\n%s%s", n, cases[dimension], common);
  TRY(case_parse(&spec, "bench", text, strlen(text), NULL, error));
  TRY(model_open(&model, &spec, error));
  gslg_options options = spec.options;
  for (int d = 0; d < bench->degrees.count; d++)
    for (int c = 0; c < bench->caches.count; c++)
      for (int t = 0; t < bench->threads.count; t++) {
        options.degree = bench->degrees.items[d];
        options.cache = (gslg_cache)bench->caches.items[c];
        options.threads = bench->threads.items[t];
        TRY(time_solver(bench, &model, &options, error));
      }
  return GSLG_OK;
}

static gslg_status execute(const Arguments *arguments, gslg_error *error) {
  LOCAL_REPORT(report);
  Bench bench;
  TRY(read_bench(arguments, &bench, error));
  const Section top = report_open(&report);
  report_text(top, "version", gslg_version());
  TRY(measure_bandwidth(&bench, report_list(top, "memory_bandwidth"), error));
  bench.results = report_list(top, "results");
  if (!bench.json)
    throughput_print_headings();
  for (int d = 0; d < bench.dimensions.count; d++) {
    const int dimension = bench.dimensions.items[d];
    const Integers *sizes = bench.sizes.count > 0 ? &bench.sizes : &default_sizes[dimension];
    for (int s = 0; s < sizes->count; s++)
      TRY(time_mesh(&bench, dimension, sizes->items[s], error));
  }
  return bench.json ? console_print_report(&report, error) : GSLG_OK;
}

const Command command_bench = {
    .name = "bench",
    .purpose = "measure this machine's throughput by phase, size and thread count",
    .details =
        "Times a swirl in the unit square and cube, clipped afresh at each step and with the\n"
        "operator stored. The speed-ups on 16 and 64 cores are predictions from the\n"
        "schedules' critical paths, not measurements. A LIST has commas between its numbers.\n"
        "\n"
        "Example:\n"
        "  gslg bench --dimension 2 --degree 2 --cells 1e5,1e6 --threads 1,8\n",
    .options = {{"--dimension", "LIST", "default: 2,3"},
                {"--degree", "LIST", "default: 1,2"},
                {"--cells", "LIST", "mesh sizes (default: 2e4,2e5 in 2D and 6e3,48e3 in 3D)"},
                {"--threads", "LIST", "default: 1, 4, 16 and so on, and all cores allowed"},
                {"--operator", "fresh|stored", "default: both"},
                {"--seconds", "S", "how long to step each solver (default: 0.2)"},
                OPTION_JSON},
    .execute = execute};
