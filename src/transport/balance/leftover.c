#include "transport/balance/leftover.h"

#include <string.h>

#include "base/incidence.h"
#include "fem/pattern.h"

/* The terms of a packet may add up, without their signs, to this many times what is missing. */
static const double MOST_NOISE = 4;

typedef struct {
  const Hubs *hubs;
  const Passing *passing;
  double *left;      /* of each basis function */
  double *missing;   /* at each hub, by the affine images */
  FaceIndex *outlet; /* for each hub: through which fluid beside it leaves in this step, or -1 */
  FaceIndex *brink;  /* for each hub: a face at it through which fluid leaves, or -1 */
  Index *packet;     /* of each hub, or -1 */
  Index *hub;        /* of each packet */
} Inventory;

static void mark_corners(const Space *hubs, CellIndex cell, int except, FaceIndex face,
                         FaceIndex *marks) {
  for (int c = 0; c < hubs->element.nodes; c++)
    if (c != except)
      marks[space_dofs(hubs, cell)[c]] = face;
}

static void take_leaving(const Inventory *stock) {
  const Parcels *leaving = stock->passing->leaving;
  const Space *hubs = &stock->hubs->space;
  for (Index p = 0; p < leaving->count; p++) {
    const FaceIndex gate = leaving->last[p].gate;
    const BoundaryFace face = hubs->mesh->faces[gate];
    mark_corners(hubs, face.cell, face.side, gate, stock->brink);
    if (leaving->first[p].gate >= 0)
      continue;
    space_deposit(stock->hubs->whole, &leaving->first[p].place, &(double){-leaving->volume[p]}, 1,
                  stock->left);
    mark_corners(hubs, leaving->first[p].place.cell, -1, gate, stock->outlet);
  }
}

static gslg_status survey(Pool *pool, Inventory *stock, gslg_error *error) {
  const Space *whole = stock->hubs->whole;
  const Coverage *coverage = stock->passing->coverage;
  const Index count = stock->hubs->space.dof_count;
  ALLOCATE(pool, stock->left, whole->dof_count);
  ALLOCATE(pool, stock->missing, count);
  ALLOCATE(pool, stock->outlet, count);
  ALLOCATE(pool, stock->brink, count);
  ALLOCATE(pool, stock->packet, count);
  ALLOCATE(pool, stock->hub, count);
  memset(stock->outlet, -1, count * sizeof(FaceIndex));
  memset(stock->brink, -1, count * sizeof(FaceIndex));
#pragma omp parallel for num_threads(team_size(whole->team, whole->dof_count)) schedule(static)
  for (DofIndex j = 0; j < whole->dof_count; j++)
    stock->left[j] =
        stock->passing->before->integral[j] - (double)coverage->dofs[j] / coverage->scale[j];
  hubs_integrate(stock->hubs, leftover_of_cell, coverage, stock->missing);
  take_leaving(stock);
  return GSLG_OK;
}

/* The part of a hub's packet that counts. One that stays must have a volume, and a sound value. */
static double credit(const Inventory *stock, Index hub) {
  if (stock->outlet[hub] >= 0 || stock->missing[hub] <= 0)
    return stock->outlet[hub] >= 0;
  const Sparse *restriction = &stock->hubs->restriction;
  double volume = 0, size = 0;
  for (Offset e = restriction->start[hub]; e < restriction->start[hub + 1]; e++) {
    const double term = restriction->value[e] * stock->left[restriction->column[e]];
    volume += term;
    size += fabs(term);
  }
  return MOST_NOISE * volume > size ? MIN(1, MOST_NOISE * stock->missing[hub] / size) : 0;
}

/* A packet's row has all unknowns of the cells round its hub. Here it gets what is left of each,
 * times the hat function at that node. */
static gslg_status pack(Leftover *leftover, const Inventory *stock, gslg_error *error) {
  const Sparse *restriction = &stock->hubs->restriction, *pattern = &stock->passing->before->mass;
  Sparse *packets = &leftover->packets;
  Offset entries = 0;
  Index most = 0;
  for (Index hub = 0; hub < restriction->rows; hub++)
    if (stock->outlet[hub] >= 0 || stock->missing[hub] > 0) {
      entries += sparse_row_length(pattern, stock->hubs->dof[hub]);
      most++;
    }
  CALLOCATE(&leftover->pool, packets->start, (size_t)most + 1);
  ALLOCATE(&leftover->pool, packets->column, entries);
  ALLOCATE(&leftover->pool, packets->value, entries);
  CALLOCATE(&leftover->pool, leftover->volume, most);
  ALLOCATE(&leftover->pool, leftover->gate, most);
  Offset at = 0;
  for (Index hub = 0; hub < restriction->rows; hub++) {
    const double part = credit(stock, hub);
    const DofIndex own = stock->hubs->dof[hub];
    stock->packet[hub] = part == 0 ? -1 : packets->rows;
    if (part == 0)
      continue;
    for (Offset e = pattern->start[own], r = restriction->start[hub]; e < pattern->start[own + 1];
         e++, at++) {
      const DofIndex j = packets->column[at] = pattern->column[e];
      const bool is_under = r < restriction->start[hub + 1] && restriction->column[r] == j;
      packets->value[at] = is_under ? part * restriction->value[r++] * stock->left[j] : 0;
      leftover->volume[packets->rows] += packets->value[at];
    }
    stock->hub[packets->rows] = hub;
    leftover->gate[packets->rows] = stock->outlet[hub];
    packets->start[++packets->rows] = at;
  }
  return GSLG_OK;
}

typedef struct {
  const Leftover *leftover;
  const Inventory *stock;
  double error[MAX_CORNERS][MAX_NODES]; /* mean (lambda_c - its value at node j) psi_j */
} Unlumping;

/* The volume missing of a cell, as far as the packets of all its corners have it and stay. */
static double missing_in_packets(const Unlumping *job, CellIndex cell) {
  const Inventory *stock = job->stock;
  double part = leftover_of_cell(stock->passing->coverage, cell), least = 1;
  for (int c = 0; part > 0 && c < stock->hubs->space.element.nodes; c++) {
    const Index hub = space_dofs(&stock->hubs->space, cell)[c], p = stock->packet[hub];
    least = p < 0 || stock->outlet[hub] >= 0
                ? 0
                : MIN(least, job->leftover->volume[p] / stock->missing[hub]);
  }
  return part * least * stock->passing->before->content[cell];
}

static void unlump_patch(const void *context, CellIndex first, CellIndex end) {
  const Unlumping *job = context;
  const Hubs *hubs = job->stock->hubs;
  const Sparse *packets = &job->leftover->packets;
  for (CellIndex cell = first; cell < end; cell++) {
    const double volume = missing_in_packets(job, cell);
    for (int c = 0; volume > 0 && c < hubs->space.element.nodes; c++) {
      const Index p = job->stock->packet[space_dofs(&hubs->space, cell)[c]];
      for (int j = 0; j < hubs->whole->element.nodes; j++)
        packets->value[pattern_find(packets, p, space_dofs(hubs->whole, cell)[j])] +=
            volume * job->error[c][j];
    }
  }
}

/* The rule at the nodes would give short waves more energy than they had. So its error is made up,
 * as if what is missing of a cell were spread evenly; that changes no volume, and no sum. */
static void unlump(const Leftover *leftover, const Inventory *stock) {
  const Space *whole = stock->hubs->whole;
  const Element *element = &whole->element;
  const int n = element->nodes;
  Unlumping job = {leftover, stock};
  for (int c = 0; c <= element->dimension; c++)
    for (int j = 0; j < n; j++)
      for (int i = 0; i < n; i++)
        job.error[c][j] += element->mass[j * n + i] *
                           (element->lattice[i][c] - element->lattice[j][c]) / element->degree;
  colouring_run(&whole->colouring, team_size(whole->team, (Offset)leftover->packets.rows * n),
                unlump_patch, &job);
}

/* A packet that lands beside an outlet is from the rim of what leaves there. */
static FaceIndex gate_of(const Inventory *stock, const Station *station) {
  FaceIndex gate = station->gate;
  for (int c = 0; gate < 0 && c < stock->hubs->space.element.nodes; c++)
    if (station->place.weight[c] > 0)
      gate = stock->brink[space_dofs(&stock->hubs->space, station->place.cell)[c]];
  return gate;
}

static gslg_status send(Leftover *leftover, const Inventory *stock, gslg_error *error) {
  SCRATCH(scratch);
  const Space *hubs = &stock->hubs->space;
  const int corners = hubs->element.nodes;
  Index *nodes, *packet, *targets, count = 0, landed = 0;
  Station *stations;
  ALLOCATE(&scratch, nodes, leftover->packets.rows);
  ALLOCATE(&scratch, packet, leftover->packets.rows);
  for (Index p = 0; p < leftover->packets.rows; p++)
    if (leftover->gate[p] < 0) {
      nodes[count] = hubs->dof_home[stock->hub[p]];
      packet[count++] = p;
    }
  ALLOCATE(&scratch, stations, count);
  ALLOCATE(&scratch, targets, (size_t)count * corners);
  const Tracer *tracer = stock->passing->tracer;
  TRY(tracer_follow(tracer, (Origins){count, NULL, nodes, &hubs->element, 0}, tracer->flow->step,
                    (Traces){.stations = stations}, error));
  for (Index k = 0; k < count; k++)
    if ((leftover->gate[packet[k]] = gate_of(stock, &stations[k])) < 0) {
      memcpy(targets + (Offset)landed * corners, space_dofs(hubs, stations[k].place.cell),
             corners * sizeof *targets);
      stations[landed] = stations[k];
      packet[landed++] = packet[k];
    }
  Incidence at_hub;
  Sparse *landing = &leftover->landing;
  TRY(incidence_build(&leftover->pool, landed * corners, 1, targets, hubs->dof_count, &at_hub,
                      error));
  *landing = (Sparse){hubs->dof_count, at_hub.start, at_hub.row, NULL};
  ALLOCATE(&leftover->pool, landing->value, (size_t)landed * corners);
  for (Offset e = 0; e < (Offset)landed * corners; e++) {
    landing->value[e] = stations[at_hub.row[e] / corners].place.weight[at_hub.row[e] % corners];
    landing->column[e] = packet[at_hub.row[e] / corners];
  }
  return GSLG_OK;
}

gslg_status leftover_find(Leftover *leftover, const Hubs *hubs, const Passing *passing,
                          gslg_error *error) {
  SCRATCH(scratch);
  Inventory stock = {hubs, passing};
  pool_clear(&leftover->pool);
  *leftover = (Leftover){0};
  TRY(survey(&scratch, &stock, error));
  TRY(pack(leftover, &stock, error));
  unlump(leftover, &stock);
  return send(leftover, &stock, error);
}
