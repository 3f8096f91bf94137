#include "transport/balance/levelling.h"

#include <string.h>

#include "fem/integral.h"
#include "fem/pattern.h"
#include "gslg/machine.h"
#include "mesh/simplex.h"

/* A surplus below this part of a hub's volume is not worth a solve. */
static const double NEGLIGIBLE = 1e-9;

/* Unlike those of the stiffness matrix, these couplings are negative on any mesh. */
static void local_graph(const Integral *integral, const Item *item, double *local) {
  const Mesh *mesh = integral->space->mesh;
  const Simplex simplex = simplex_of_cell(mesh, item->cell);
  const int n = mesh->dimension + 1;
  memset(local, 0, n * n * sizeof *local);
  for (int i = 0; i < n; i++)
    for (int j = 0; j < i; j++) {
      const double coupling =
          item->measure / distance_squared(mesh->dimension, simplex.corner[i], simplex.corner[j]);
      local[i * n + j] = local[j * n + i] = -coupling;
      local[i * n + i] += coupling;
      local[j * n + j] += coupling;
    }
}

static gslg_status build_graph(Levelling *levelling, gslg_error *error) {
  const Space *space = &levelling->hubs->space;
  Pool *pool = &levelling->pool;
  Sparse graph;
  TRY(pattern_copy(pool, &levelling->hubs->pattern, 0, space->team, &graph, error));
  TRY(integral_run(
      &(Integral){
          .space = space, .domain = domain_of_cells(space), .local = local_graph, .matrix = &graph},
      error));
  const Index count = graph.rows;
  TRY(space_find_pieces(pool, space, &levelling->root, error));
  ALLOCATE(pool, levelling->order, count);
  ALLOCATE(pool, levelling->total, count);
  ALLOCATE(pool, levelling->upwind.start, (size_t)count + 1);
  ALLOCATE(pool, levelling->upwind.column, graph.start[count] / 2 + 1);
  ALLOCATE(pool, levelling->upwind.value, graph.start[count] / 2 + 1);
  levelling->graph = graph;
  return GSLG_OK;
}

/* The potential is fixed at the root of each piece. */
static gslg_status build_system(Levelling *levelling, double solves, gslg_error *error) {
  SCRATCH(scratch);
  const Index count = levelling->graph.rows;
  bool *is_fixed;
  ALLOCATE(&scratch, is_fixed, count);
  for (Index v = 0; v < count; v++)
    is_fixed[v] = levelling->root[v] == v;
  const LinearRequest request = {
      .width = 1, .solves = solves, .memory = (double)gslg_memory_available() / 2};
  System *system = NULL;
  gslg_status status =
      system_create(&levelling->hubs->space, &levelling->graph, is_fixed, request, &system, error);
  if (status == GSLG_OK)
    status = linear_prepare(system->linear, error);
  if (status == GSLG_OK)
    levelling->system = system;
  else
    system_destroy(system);
  return status;
}

/* Takes from the surplus its mean over each piece, and tells whether any is left. */
static gslg_status centre(const Levelling *levelling, double *surplus, bool *any,
                          gslg_error *error) {
  SCRATCH(scratch);
  const double *volume = levelling->hubs->volume;
  double(*sum)[2];
  CALLOCATE(&scratch, sum, levelling->graph.rows);
  for (Index v = 0; v < levelling->graph.rows; v++) {
    sum[levelling->root[v]][0] += surplus[v];
    sum[levelling->root[v]][1] += volume[v];
  }
  *any = false;
  for (Index v = 0; v < levelling->graph.rows; v++) {
    surplus[v] -= volume[v] * sum[levelling->root[v]][0] / sum[levelling->root[v]][1];
    *any |= fabs(surplus[v]) > NEGLIGIBLE * volume[v];
  }
  return GSLG_OK;
}

static void add_row(Levelling *levelling, Index v, const double *potential, const double *held) {
  const Sparse *graph = &levelling->graph;
  Sparse *upwind = &levelling->upwind;
  Offset at = upwind->start[upwind->rows];
  double total = held[v];
  for (Offset e = graph->start[v]; e < graph->start[v + 1]; e++) {
    const double drop = potential[graph->column[e]] - potential[v];
    upwind->column[at] = graph->column[e];
    upwind->value[at] = -graph->value[e] * drop;
    total += drop > 0 ? upwind->value[at] : 0;
    at += drop > 0;
  }
  levelling->order[upwind->rows] = v;
  levelling->total[upwind->rows] = total;
  upwind->start[++upwind->rows] = at;
}

/* Each hub comes after those uphill of it, and otherwise as near its own place as may be, so that
 * the sweep stays in the caches. */
static gslg_status order_downhill(Levelling *levelling, const double *potential, const double *held,
                                  gslg_error *error) {
  SCRATCH(scratch);
  const Sparse *graph = &levelling->graph;
  Index *stack;
  Offset *next; /* the entry of each hub's row to look at; past the row once the hub is placed */
  ALLOCATE(&scratch, stack, graph->rows);
  ALLOCATE(&scratch, next, graph->rows);
  memcpy(next, graph->start, graph->rows * sizeof *next);
  levelling->upwind.rows = 0;
  levelling->upwind.start[0] = 0;
  for (Index first = 0; first < graph->rows; first++) {
    Index depth = 0;
    if (next[first] == graph->start[first])
      stack[depth++] = first;
    while (depth > 0) {
      const Index v = stack[depth - 1];
      if (next[v] == graph->start[v + 1]) {
        add_row(levelling, stack[--depth], potential, held);
        continue;
      }
      const Index u = graph->column[next[v]++];
      if (potential[u] > potential[v] && next[u] == graph->start[u])
        stack[depth++] = u;
    }
  }
  return GSLG_OK;
}

gslg_status levelling_plan(Levelling *levelling, const Hubs *hubs, const double *held,
                           double *surplus, double solves, gslg_error *error) {
  SCRATCH(scratch);
  double *potential;
  bool any;
  levelling->hubs = hubs;
  if (levelling->graph.rows == 0)
    TRY(build_graph(levelling, error));
  CALLOCATE(&scratch, potential, levelling->graph.rows);
  TRY(centre(levelling, surplus, &any, error));
  if (any && !levelling->system)
    TRY(build_system(levelling, solves, error));
  if (any)
    TRY(system_solve(levelling->system, surplus, potential, error));
  return order_downhill(levelling, potential, held, error);
}

INLINE void sweep(const Levelling *levelling, Offset width, double *block) {
  const Sparse *upwind = &levelling->upwind;
  for (Index row = 0; row < upwind->rows; row++) {
    double *own = block + levelling->order[row] * width;
    const double scale = 1 / levelling->total[row];
    for (Offset e = upwind->start[row]; e < upwind->start[row + 1]; e++)
      for (Offset k = 0; k < width; k++)
        own[k] += upwind->value[e] * block[upwind->column[e] * width + k];
    for (Offset k = 0; k < width; k++)
      own[k] *= scale;
  }
}

void levelling_apply(const Levelling *levelling, Offset width, double *block) {
  if (width == 1)
    sweep(levelling, 1, block);
  else if (width == 2)
    sweep(levelling, 2, block);
  else
    sweep(levelling, width, block);
}

void levelling_clear(Levelling *levelling) {
  system_destroy(levelling->system);
  pool_clear(&levelling->pool);
  *levelling = (Levelling){0};
}
