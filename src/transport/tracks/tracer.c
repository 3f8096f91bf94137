#include "transport/tracks/tracer.h"

#include <omp.h>
#include <string.h>

#include "mesh/simplex.h"
#include "transport/tracks/convoy.h"
#include "transport/tracks/walls.h"

static Station origin_of(const Origins *origins, Index track) {
  if (origins->stations)
    return origins->stations[track];
  const int n = origins->element->nodes;
  Station station = {.place.cell = origins->nodes[track] / n, .time = origins->time};
  element_node(origins->element, origins->nodes[track] % n, station.place.weight);
  return station;
}

INLINE void line_up(int dimension, const Space *space, const Station *origin, Runner *runner) {
  const Simplex simplex = simplex_of_cell(space->mesh, origin->place.cell);
  double centre[MAX_DIMENSION] = {0}, longest = 0;
  *runner = (Runner){.now.time = origin->time, .hint = -1, .gate = TRACK_INSIDE};
  simplex_point(dimension, simplex, origin->place.weight, runner->now.x);
  simplex_centre(dimension, simplex, centre);
  for (int k = 0; k < dimension; k++)
    runner->inset[k] = (dimension + 1) * INSET * (centre[k] - runner->now.x[k]);
  for (int c = 0; c <= dimension; c++)
    longest = MAX(longest, distance_squared(dimension, centre, simplex.corner[c]));
  runner->size = space->volume[origin->place.cell] / (dimension == 2 ? sqrt(longest) : longest / 2);
}

/* The end of the inset track tells the cell, and that of the true one the place in it. */
static void write_stations(const Convoy *convoy, Station *stations) {
  const Space *space = convoy->tracer->flow->space;
  Quarry insets;
  double ends[FLOW_BLOCK][MAX_DIMENSION];
  insets.count = 0;
  for (int p = 0; p < convoy->count; p++) {
    const Runner *runner = &convoy->runner[p];
    if (runner->gate >= 0) {
      stations[p] = (Station){walls_place_on_face(space->mesh, runner->gate, runner->exit.x),
                              runner->exit.time, runner->gate};
      continue;
    }
    double *end = ends[insets.count], *inset = insets.point[insets.count++];
    for (int k = 0; k < MAX_DIMENSION; k++)
      inset[k] = (end[k] = runner->now.x[k]) + runner->inset[k];
    inset[MAX_DIMENSION] = 0;
    walls_wrap(space, inset, end);
  }
  CellIndex hints[FLOW_BLOCK];
  Location found[FLOW_BLOCK];
  memset(hints, -1, sizeof hints);
  locator_follow(&space->locator, space->team.kernel, &insets, hints, found);
  for (int p = 0, k = 0; k < insets.count; p++) {
    const Runner *runner = &convoy->runner[p];
    if (runner->gate >= 0)
      continue;
    stations[p] =
        (Station){walls_place_end(space->mesh, found[k], ends[k]), runner->now.time, runner->gate};
    k++;
  }
}

/* The length of a path, as the most that a barycentric coordinate of a cell changes along it. */
static float courant_of(const Mesh *mesh, CellIndex cell, const Path *path, double length) {
  const Shape shape = simplex_shape(mesh->dimension, simplex_of_cell(mesh, cell));
  double most = 0;
  for (int end = 0; end < 2; end++) {
    const double *u = path->knots[end * (path->count - 1)].u, speed = sqrt(dot(3, u, u));
    for (int c = 0; c <= mesh->dimension && speed > 0 && (end == 0 || most == 0); c++)
      most = MAX(most, fabs(dot(3, shape.gradient[c], u)) / speed);
  }
  return (float)(most * length);
}

/* Sorts the convoy's log by runner, and then by time. */
static gslg_status keep_paths(const Convoy *convoy, const Origins *origins, Index first,
                              Paths *paths, gslg_error *error) {
  Index start[FLOW_BLOCK + 1] = {0}, filled[FLOW_BLOCK] = {0};
  Knot *knots;
  ALLOCATE(&paths->knots[omp_get_thread_num()], knots, convoy->logged);
  for (Index k = 0; k < convoy->logged; k++)
    start[convoy->log[k].runner + 1]++;
  for (int p = 0; p < convoy->count; p++)
    start[p + 1] += start[p];
  for (Index k = 0; k < convoy->logged; k++) {
    const LoggedKnot *entry = &convoy->log[convoy->span > 0 ? k : convoy->logged - 1 - k];
    knots[start[entry->runner] + filled[entry->runner]++] = entry->knot;
  }
  for (int p = 0; p < convoy->count; p++) {
    Path *path = &paths->of[first + p];
    *path = (Path){knots + start[p], filled[p], 0};
    double length = 0;
    for (int k = 1; k < path->count; k++)
      length += distance(3, path->knots[k - 1].x, path->knots[k].x);
    path->courant = courant_of(convoy->tracer->flow->space->mesh,
                               origin_of(origins, first + p).place.cell, path, length);
  }
  return GSLG_OK;
}

static gslg_status follow_convoy(Convoy *convoy, const Origins *origins, Index first, double until,
                                 const Traces *traces, gslg_error *error) {
  const Space *space = convoy->tracer->flow->space;
  const Offset dimension = space->mesh->dimension;
  for (int p = 0; p < convoy->count; p++) {
    const Station origin = origin_of(origins, first + p);
    if (dimension == 2)
      line_up(2, space, &origin, &convoy->runner[p]);
    else
      line_up(3, space, &origin, &convoy->runner[p]);
  }
  TRY(convoy_run(convoy, until, error));
  for (Index p = 0; p < convoy->count; p++) {
    const Runner *runner = &convoy->runner[p];
    for (int k = 0; traces->ends && k < dimension; k++)
      traces->ends[(first + p) * dimension + k] = runner->now.x[k];
    if (traces->gates)
      traces->gates[first + p] = runner->gate;
  }
  if (traces->stations)
    write_stations(convoy, traces->stations + first);
  return traces->paths ? keep_paths(convoy, origins, first, traces->paths, error) : GSLG_OK;
}

/* Up to FLOW_BLOCK tracks from `first`, in convoys of equal starting time. */
static gslg_status follow_block(Convoy *convoy, const Origins *origins, Index first, double until,
                                const Traces *traces, gslg_error *error) {
  const Station *stations = origins->stations;
  for (const Index end = MIN(origins->count, first + FLOW_BLOCK); first < end;
       first += convoy->count) {
    convoy->count = stations ? 1 : end - first;
    while (first + convoy->count < end && stations &&
           stations[first + convoy->count].time == stations[first].time)
      convoy->count++;
    TRY(follow_convoy(convoy, origins, first, until, traces, error));
  }
  return GSLG_OK;
}

static gslg_status make_room(Paths *paths, Index count, int threads, gslg_error *error) {
  paths_clear(paths);
  ALLOCATE(&paths->pool, paths->of, count);
  CALLOCATE(&paths->pool, paths->knots, threads);
  paths->threads = threads;
  return GSLG_OK;
}

gslg_status tracer_follow(const Tracer *tracer, Origins origins, double until, Traces traces,
                          gslg_error *error) {
  SCRATCH(scratch);
  const int threads = flow_threads(tracer->flow, 16 * (Offset)origins.count);
  Convoy *convoys;
  if (traces.paths)
    TRY(make_room(traces.paths, origins.count, threads, error));
  if (origins.count == 0)
    return GSLG_OK;
  ALLOCATE(&scratch, convoys, threads);
  Outcome outcome = {0};
#pragma omp parallel num_threads(threads)
  {
    Convoy *convoy = &convoys[omp_get_thread_num()];
    *convoy = (Convoy){.tracer = tracer, .goes_on = traces.ends, .logs = traces.paths};
#pragma omp for schedule(dynamic)
    for (Index first = 0; first < origins.count; first += FLOW_BLOCK) {
      gslg_error cause;
      outcome_record(&outcome, first, follow_block(convoy, &origins, first, until, &traces, &cause),
                     &cause);
    }
    pool_clear(&convoy->pool);
  }
  return outcome_report(&outcome, error);
}

void paths_clear(Paths *paths) {
  for (int thread = 0; thread < paths->threads; thread++)
    pool_clear(&paths->knots[thread]);
  pool_clear(&paths->pool);
  *paths = (Paths){0};
}
