#include "transport/balance/leftover.h"

#include <string.h>

#include "base/sort.h"

/* The terms of a packet may add up, without their signs, to this many times what is missing. */
static const double MOST_NOISE = 4;

typedef struct {
  const Hubs *hubs;
  const Passing *passing;
  double *left;      /* of each basis function */
  double *missing;   /* at each hub, by the affine images */
  FaceIndex *outlet; /* for each hub: through which fluid beside it leaves in this step, or -1 */
  FaceIndex *brink;  /* for each hub: a face at it through which fluid leaves, or -1 */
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

static gslg_status pack(Leftover *leftover, const Inventory *stock, gslg_error *error) {
  const Sparse *restriction = &stock->hubs->restriction;
  Sparse *packets = &leftover->packets;
  Offset entries = 0;
  Index most = 0;
  for (Index hub = 0; hub < restriction->rows; hub++)
    if (stock->outlet[hub] >= 0 || stock->missing[hub] > 0) {
      entries += restriction->start[hub + 1] - restriction->start[hub];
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
    if (part == 0)
      continue;
    for (Offset e = restriction->start[hub]; e < restriction->start[hub + 1]; e++, at++) {
      packets->column[at] = restriction->column[e];
      packets->value[at] = part * restriction->value[e] * stock->left[restriction->column[e]];
      leftover->volume[packets->rows] += packets->value[at];
    }
    stock->hub[packets->rows] = hub;
    leftover->gate[packets->rows] = stock->outlet[hub];
    packets->start[++packets->rows] = at;
  }
  return GSLG_OK;
}

/* A packet has the value at its hub, where the fluid has the mean round it; that would give short
 * waves more energy than they had. So neighbours trade as much as their hat functions share. */
static gslg_status blend(Leftover *leftover, const Inventory *stock, gslg_error *error) {
  SCRATCH(scratch);
  const Sparse *mass = &stock->hubs->mass;
  const double *volume = leftover->volume;
  double *part; /* of its hub that each packet is */
  Sparse *matrix = &leftover->blend;
  Index *packet; /* of each hub, unless that is leaving */
  Offset entries = 0, at = 0;
  ALLOCATE(&scratch, packet, mass->rows);
  ALLOCATE(&scratch, part, leftover->packets.rows);
  memset(packet, -1, mass->rows * sizeof *packet);
  for (Index p = 0; p < leftover->packets.rows; p++) {
    packet[stock->hub[p]] = leftover->gate[p] < 0 ? p : -1;
    double whole = 0;
    for (Offset e = mass->start[stock->hub[p]]; e < mass->start[stock->hub[p] + 1]; e++, entries++)
      whole += mass->value[e];
    part[p] = volume[p] / whole;
  }
  CALLOCATE(&leftover->pool, matrix->start, (size_t)leftover->packets.rows + 1);
  ALLOCATE(&leftover->pool, matrix->column, entries);
  ALLOCATE(&leftover->pool, matrix->value, entries);
  for (Index p = 0; p < leftover->packets.rows; p++) {
    const Index v = stock->hub[p];
    Offset own = at;
    double kept = 1;
    for (Offset e = mass->start[v]; e < mass->start[v + 1]; e++) {
      const Index u = mass->column[e], q = u == v ? p : packet[u];
      if (u != v && (q < 0 || packet[v] < 0))
        continue;
      own = u == v ? at : own;
      if (u != v) {
        const double traded = mass->value[e] * MIN(part[p], part[q]);
        matrix->value[at] = traded / volume[q];
        kept -= traded / volume[p];
      }
      matrix->column[at++] = q;
    }
    matrix->value[own] = kept;
    matrix->start[++matrix->rows] = at;
  }
  return GSLG_OK;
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
  TRY(blend(leftover, &stock, error));
  return send(leftover, &stock, error);
}
