#include "scheme/step/dwell.h"

#include <string.h>

#include "fem/matrices.h"

/* In steps. It keeps the weights finite. */
static const double YOUNGEST = 1e-6;

static gslg_status find_cells(Dwell *dwell, const Space *space, const Tracer *tracer,
                              const bool *admits, gslg_error *error) {
  SCRATCH(scratch);
  const Mesh *mesh = space->mesh;
  Element *linear;
  Index *home;
  FaceIndex *gates;
  ALLOCATE(&scratch, linear, 1);
  ALLOCATE(&scratch, gates, mesh->vertex_count);
  TRY(element_init(linear, mesh->dimension, 1, error));
  TRY(space_find_homes(&scratch, mesh->cell_count * linear->nodes, mesh->cells, mesh->vertex_count,
                       &home, error));
  TRY(tracer_follow(tracer, (Origins){mesh->vertex_count, NULL, home, linear, tracer->flow->step},
                    -tracer->flow->step, (Traces){.gates = gates}, error));
  ALLOCATE(&dwell->pool, dwell->row, mesh->cell_count);
  ALLOCATE(&dwell->pool, dwell->cells, mesh->cell_count);
  for (CellIndex cell = 0; cell < mesh->cell_count; cell++) {
    bool young = false;
    for (int c = 0; c <= mesh->dimension; c++) {
      const CellIndex next = mesh_neighbours(mesh, cell)[c];
      young |= gates[mesh_cell(mesh, cell)[c]] >= 0 || (next < 0 && admits[-1 - next]);
    }
    dwell->row[cell] = young ? dwell->count : -1;
    if (young)
      dwell->cells[dwell->count++] = cell;
  }
  return GSLG_OK;
}

static gslg_status find_ages(Dwell *dwell, const Tracer *tracer, Index first, Index end,
                             gslg_error *error) {
  SCRATCH(scratch);
  const Index sites = dwell->rule.count, count = (end - first) * sites;
  Station *origins, *ends;
  CALLOCATE(&scratch, origins, count);
  ALLOCATE(&scratch, ends, count);
  for (Index k = 0; k < count; k++) {
    origins[k].time = tracer->flow->step;
    origins[k].place.cell = dwell->cells[first + k / sites];
    memcpy(origins[k].place.weight, dwell->rule.site[k % sites].point, sizeof(double[MAX_CORNERS]));
  }
  TRY(tracer_follow(tracer, (Origins){count, origins}, -tracer->flow->step,
                    (Traces){.stations = ends}, error));
  for (Index k = 0; k < count; k++) {
    dwell->age[(Offset)first * sites + k] = fmax(YOUNGEST, 1 - ends[k].time / tracer->flow->step);
    dwell->gates[(Offset)first * sites + k] = ends[k].gate;
  }
  return GSLG_OK;
}

gslg_status dwell_measure(Dwell *dwell, const Space *space, const Tracer *tracer,
                          const bool *admits, gslg_error *error) {
  enum { CHUNK = 4096 };
  TRY(rule_build(&dwell->pool, space->mesh->dimension, stiffness_rule_degree(&space->element),
                 &dwell->rule, error));
  TRY(find_cells(dwell, space, tracer, admits, error));
  ALLOCATE(&dwell->pool, dwell->age, (size_t)dwell->count * dwell->rule.count);
  ALLOCATE(&dwell->pool, dwell->gates, (size_t)dwell->count * dwell->rule.count);
  for (Index first = 0; first < dwell->count; first += CHUNK)
    TRY(find_ages(dwell, tracer, first, MIN(first + CHUNK, dwell->count), error));
  return GSLG_OK;
}

bool dwell_weigh(const Dwell *dwell, const Conditions *conditions, int order, Weighting which,
                 double *excess) {
  bool any = false;
  for (Offset k = 0; k < (Offset)dwell->count * dwell->rule.count; k++) {
    const double age = dwell->age[k];
    const double part = order == 1 ? fmin(age, 1) : 1.5 * fmin(age, 1) - fmax(age - 1, 0) / 2;
    excess[k] = 0;
    if (dwell->gates[k] >= 0 && dwell_weighting(conditions, dwell->gates[k]) == which)
      excess[k] = (which == WEIGHTS_MASS ? 1 / part : part) - 1;
    any |= excess[k] != 0;
  }
  return any;
}

bool dwell_has_new_fluid(const Dwell *dwell, Offset row) {
  for (Offset k = row * dwell->rule.count; k < (row + 1) * dwell->rule.count; k++)
    if (dwell->gates[k] >= 0 && dwell->age[k] < 1)
      return true;
  return false;
}

FaceIndex dwell_inlet(const Dwell *dwell, const Conditions *conditions, Index row) {
  for (int q = 0; q < dwell->rule.count; q++) {
    const FaceIndex gate = dwell->gates[(Offset)row * dwell->rule.count + q];
    if (gate >= 0 && dwell_weighting(conditions, gate) == WEIGHTS_MASS)
      return gate;
  }
  return -1;
}

void dwell_form_masses(const Dwell *dwell, const Measure *measure, const double *excess,
                       double scale, double *locals) {
  const Space *space = measure->space;
  const int n = space->element.nodes;
#pragma omp parallel for num_threads(team_size(space->team, (Offset)dwell->count *n *n))           \
    schedule(static)
  for (Offset row = 0; row < dwell->count; row++) {
    double *local = memset(locals + row * n * n, 0, n * n * sizeof *locals);
    for (int q = 0; q < dwell->rule.count; q++) {
      const Site *site = &dwell->rule.site[q];
      const double weight = scale * space->volume[dwell->cells[row]] * site->weight *
                            measure_density(measure, dwell->cells[row], site->point) *
                            excess[row * dwell->rule.count + q];
      double psi[MAX_NODES];
      element_basis(&space->element, site->point, psi);
      for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
          local[i * n + j] += weight * (psi[i] * psi[j]);
    }
  }
}
