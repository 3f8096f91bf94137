#include "transport/balance/hubs.h"

#include <string.h>

#include "base/incidence.h"
#include "fem/pattern.h"

static gslg_status number_hubs(Pool *pool, Hubs *hubs, gslg_error *error) {
  SCRATCH(scratch);
  const Space *whole = hubs->whole;
  const Mesh *mesh = whole->mesh;
  const int corners = mesh->dimension + 1, n = whole->element.nodes;
  Space *space = &hubs->space;
  Index *hub_of_dof, *table;
  ALLOCATE(&scratch, hub_of_dof, whole->dof_count);
  ALLOCATE(pool, hubs->dof, mesh->vertex_count);
  ALLOCATE(pool, table, (size_t)mesh->cell_count * corners);
  space->dof_count = 0;
  for (DofIndex dof = 0; dof < whole->dof_count; dof++)
    if (whole->dof_home[dof] % n < corners)
      hubs->dof[hub_of_dof[dof] = space->dof_count++] = dof;
#pragma omp parallel for num_threads(team_size(whole->team, mesh->cell_count)) schedule(static)
  for (CellIndex cell = 0; cell < mesh->cell_count; cell++)
    for (int c = 0; c < corners; c++)
      table[(Offset)cell * corners + c] = hub_of_dof[space_dofs(whole, cell)[c]];
  space->dofs = space->nodes = table;
  space->node_count = space->dof_count;
  TRY(space_find_homes(pool, mesh->cell_count * corners, table, space->dof_count, &space->dof_home,
                       error));
  space->home = space->dof_home;
  return space_gather_points(pool, whole, space->dof_count, hubs->dof, &space->points, error);
}

static gslg_status build_restriction(Pool *pool, Hubs *hubs, gslg_error *error) {
  const Space *whole = hubs->whole;
  const Element *element = &whole->element;
  Sparse *matrix = &hubs->restriction;
  matrix->rows = hubs->space.dof_count;
  CALLOCATE(pool, matrix->start, (size_t)matrix->rows + 2);
  for (int filling = 0; filling <= 1; filling++) {
    for (DofIndex dof = 0; dof < whole->dof_count; dof++) {
      const Index *own = space_dofs(&hubs->space, whole->dof_home[dof] / element->nodes);
      const uint8_t *node = element->lattice[whole->dof_home[dof] % element->nodes];
      for (int c = 0; c <= element->dimension; c++) {
        const Offset at = node[c] > 0 ? matrix->start[own[c] + 2 - filling]++ : -1;
        if (filling && at >= 0) {
          matrix->column[at] = dof;
          matrix->value[at] = (double)node[c] / element->degree;
        }
      }
    }
    if (filling)
      break;
    accumulate(matrix->rows, matrix->start + 1);
    ALLOCATE(pool, matrix->column, matrix->start[matrix->rows + 1]);
    ALLOCATE(pool, matrix->value, matrix->start[matrix->rows + 1]);
  }
  return GSLG_OK;
}

static double one(const void *context, CellIndex cell) {
  (void)context;
  (void)cell;
  return 1;
}

void hubs_measure(const Hubs *hubs) {
  hubs_integrate(hubs, one, NULL, hubs->volume);
}

gslg_status hubs_create(Pool *pool, const Measure *measure, Hubs **hubs, gslg_error *error) {
  const Space *space = measure->space;
  Hubs *made;
  ALLOCATE(pool, made, 1);
  *made = (Hubs){.whole = space, .measure = measure, .space = *space};
  TRY(element_init(&made->space.element, space->mesh->dimension, 1, error));
  TRY(number_hubs(pool, made, error));
  TRY(build_restriction(pool, made, error));
  ALLOCATE(pool, made->volume, made->space.dof_count);
  hubs_measure(made);
  TRY(pattern_build(pool, &made->space, &made->pattern, error));
  *hubs = made;
  return GSLG_OK;
}

typedef struct {
  const Space *space;
  const Measure *measure;
  CellValue *value;
  const void *context;
  double *sums;
} Integration;

static void integrate_patch(const void *context, CellIndex first, CellIndex end) {
  const Integration *job = context;
  const int corners = job->space->element.nodes;
  for (CellIndex cell = first; cell < end; cell++) {
    const double part = job->value(job->context, cell) / corners, *density = job->measure->density,
                 content = job->measure->content[cell];
    for (int c = 0; c < corners; c++)
      job->sums[space_dofs(job->space, cell)[c]] +=
          part * (density ? (corners * content +
                             job->space->volume[cell] * density[(Offset)cell * corners + c]) /
                                (corners + 1)
                          : content);
  }
}

void hubs_integrate(const Hubs *hubs, CellValue *value, const void *context, double *sums) {
  const Space *space = &hubs->space;
  memset(sums, 0, space->dof_count * sizeof *sums);
  colouring_run(&space->colouring, team_size(space->team, space->mesh->cell_count), integrate_patch,
                &(Integration){space, hubs->measure, value, context, sums});
}

typedef struct {
  const Hubs *hubs;
  Offset width;
  const double *added, *weight, *taken;
  double *load;
  double product[MAX_CORNERS][MAX_NODES]; /* the mean of lambda_c psi_i */
} Loading;

/* For `count` functions from the `k0`th, which are one or two. */
INLINE void load_cell(int corners, int n, int count, const Loading *job, Offset cell, Offset k0) {
  const Hubs *hubs = job->hubs;
  const double volume = hubs->whole->volume[cell], weight = job->taken ? job->weight[cell] : 0,
               *taken = job->taken ? job->taken : job->added;
  double load[2 * MAX_NODES];
  for (int e = 0; e < n * count; e++)
    load[e] = -0.0;
  UNROLLED_FOR (int c = 0; c < corners; c++) {
    const Offset at = hubs->space.dofs[cell * corners + c] * job->width + k0;
    UNROLLED_FOR (int k = 0; k < count; k++) {
      const double value = volume * (job->added[at + k] - weight * taken[at + k]);
      UNROLLED_FOR (int i = 0; i < n; i++)
        load[i * count + k] += job->product[c][i] * value;
    }
  }
  if (hubs->measure->density)
    measure_weigh(hubs->measure, (CellIndex)cell, count, load);
  UNROLLED_FOR (int i = 0; i < n; i++) {
    double *own = job->load + hubs->whole->dofs[cell * n + i] * job->width + k0;
    UNROLLED_FOR (int k = 0; k < count; k++)
      own[k] += load[i * count + k];
  }
}

INLINE void load_cells(int corners, int n, const Loading *job, CellIndex first, CellIndex end) {
  for (CellIndex cell = first; cell < end; cell++) {
    for (Offset k = 0; k + 1 < job->width; k += 2)
      load_cell(corners, n, 2, job, cell, k);
    if (job->width % 2)
      load_cell(corners, n, 1, job, cell, job->width - 1);
  }
}

static void load_patch(const void *context, CellIndex first, CellIndex end) {
  const Loading *job = context;
  const Element *element = &job->hubs->whole->element;
  switch (10 * element->dimension + element->degree) {
  case 21: load_cells(3, 3, job, first, end); break;
  case 22: load_cells(3, 6, job, first, end); break;
  case 31: load_cells(4, 4, job, first, end); break;
  case 32: load_cells(4, 10, job, first, end); break;
  case 33: load_cells(4, 20, job, first, end); break;
  case 23: load_cells(3, 10, job, first, end); break;
  default: load_cells(3, 15, job, first, end); break;
  }
}

void hubs_add_load(const Hubs *hubs, int width, const double *added, const double *weight,
                   const double *taken, double *load) {
  const Space *whole = hubs->whole;
  const Element *element = &whole->element;
  const int n = element->nodes;
  Loading job = {hubs, width, added, weight, taken};
  job.load = load;
  for (int c = 0; c <= element->dimension; c++)
    for (int e = 0; e < n * n; e++)
      job.product[c][e / n] += element->mass[e] * element->lattice[e % n][c] / element->degree;
  colouring_run(&whole->colouring, team_size(whole->team, (Offset)whole->mesh->cell_count * n),
                load_patch, &job);
}
