/* The composite term of a flow map. Each cell's affine image is clipped exactly and then bent. Its
 * load gets a weight, which is 1 where all is well:
 *
 * - It falls to 0 where the image is too distorted to trust, or folds.
 * - In the incompressible form it is at most the Jacobian, so that no fluid is taken twice.
 *
 * What a weight holds back, the balance makes up (balance/balance.h). The advective form has none,
 * and takes that part from the tracks of the cell's nodes, as all forms do at an inlet. */
#include <string.h>

#include "mesh/simplex.h"
#include "transport/detached.h"
#include "transport/sweep.h"

/* X - X_h in longest edges of the cell: up to which it is trusted, and from which it is not. */
#include <stdio.h> //TUNE
#include <stdlib.h> //TUNE
#define TUNE(n,v) ({static double x=-1; if(x<0) x=getenv(n)?atof(getenv(n)):v; x;}) //TUNE
#define TRUSTED TUNE("TRUSTED",0.5)
#define DISTRUSTED (2*TRUSTED)
double MOST_BEND; static void __attribute__((constructor)) tune(void){MOST_BEND=TUNE("BEND",0.25);}
/* The part of the highest modes that a unit of strain takes away. At 1, noise still gathers where
 * a flow compresses. */
#define DAMPING TUNE("DAMPING",4)
/* How far a Jacobian may be from 1 by the error of the polynomial alone. */
#define LEEWAY TUNE("LEEWAY",0.2)

/* A cell and its image. */
typedef struct {
  Target target;
  double trust, damping;
  bool is_straight;
  int from_inlets; /* nodes whose tracks came in through one */
  Jacobian jacobian;
  const double *missing; /* the mass matrix of the part that no source covers, or NULL */
  double covered;        /* the relative volume of the rest */
} Image;

INLINE void examine_in(int dimension, const FlowMap *map, CellIndex cell, Image *image) {
  const Simplex feet = simplex_at(dimension, flow_map_nodes(map, cell), map->feet);
  const double distortion = flow_map_distortion(dimension, map, cell, image->target.gap),
               affine = simplex_volume(dimension, feet) / map->space->volume[cell];
  image->target.cell = cell;
  image->from_inlets = flow_map_count_inlets(map, cell);
  image->trust = MAX(0, MIN(1, (DISTRUSTED - distortion) / (DISTRUSTED - TRUSTED)));
  image->is_straight = map->settings.feet != GSLG_FEET_CURVED || distortion < 0x1p-40;
  image->jacobian = (Jacobian){affine, affine, affine, affine, 1};
}

static void examine(const FlowMap *map, CellIndex cell, Image *image) {
  if (map->element.dimension == 2)
    examine_in(2, map, cell, image);
  else
    examine_in(3, map, cell, image);
}

static bool is_fed(const FlowMap *map, const Image *image) {
  return image->from_inlets == map->element.nodes;
}

/* Folded images have no trust. In a flow without divergence, a Jacobian near 1 is taken for 1: the
 * rest is the error of the polynomial. */
static void judge(const FlowMap *map, Image *image) {
  Jacobian *jacobian = &image->jacobian;
  const bool is_exact = map->settings.solenoidal && map->settings.feet == GSLG_FEET_CURVED &&
                        jacobian->bent == 1 && jacobian->least > 1 - LEEWAY &&
                        jacobian->most < 1 + LEEWAY;
  const double strain = is_exact || map->settings.form == GSLG_FORM_ADVECTIVE
                            ? MAX(jacobian->most - 1, 1 / jacobian->least - 1)
                            : 0;
  image->damping = MIN(1, DAMPING * strain + TUNE("B", 1) * jacobian->shift + TUNE("C", 0) * jacobian->shift* jacobian->shift);
  image->damping *= image->damping > 0x1p-40;
  if (is_fed(map, image) && map->settings.form != GSLG_FORM_CONSERVATIVE) {
    image->trust = 1;
    image->damping = 0;
    *jacobian = (Jacobian){1, 1, 1, 1, 1};
  } else if (!(jacobian->least > 0) || (image->from_inlets == 0 && image->covered < 1e-3)) {
    image->trust = 0;
  } else if (is_exact && map->settings.form != GSLG_FORM_CONSERVATIVE) {
    jacobian->least = jacobian->mean = jacobian->most = 1;
  } else {
    image->trust *= pow(jacobian->bent, TUNE("POW",1));
    if (map->settings.form == GSLG_FORM_ADVECTIVE)
      image->trust *= MAX(0, MIN(1, jacobian->least / TUNE("CRUSH",0.25) - 1)) *
                      (strain > 0x1p-40 ? MAX(0, MIN(1, flow_map_passage(map, image->target.cell) / TUNE("PASS",1) - 1)) : 1);
  }
}

static double weight_of(const FlowMap *map, const Image *image) {
  switch (image->trust > 0 ? map->settings.form : GSLG_FORM_ADVECTIVE) {
  case GSLG_FORM_INCOMPRESSIBLE: return image->trust * MIN(1, image->jacobian.least);
  case GSLG_FORM_CONSERVATIVE: return image->trust * image->jacobian.mean;
  default: return image->trust;
  }
}

static bool lacks_at_wall(const Image *image) {
  return image->missing && image->from_inlets == 0;
}

/* Of each of the `columns` loads in an array [node][column]. What a wall cuts off an image gets the
 * mean of the rest. A flow that compresses makes waves too short for the mesh, which nothing else
 * would damp. */
static void refine_loads(const FlowMap *map, const Image *image, int columns, double *loads) {
  const int n = map->space->element.nodes;
  const double damping = image->damping;
  for (int k = 0; k < columns && (damping > 0 || lacks_at_wall(image)); k++) {
    double load[MAX_NODES], sum = 0;
    for (int i = 0; i < n; i++)
      sum += load[i] = loads[i * columns + k];
    for (int e = 0; lacks_at_wall(image) && e < n * n; e++)
      load[e / n] += image->missing[e] * sum / image->covered;
    for (int i = 0; i < n; i++) {
      double rough = 0;
      for (int j = 0; j < n; j++)
        rough += map->roughness[i * n + j] * load[j];
      loads[i * columns + k] = load[i] - damping * rough;
    }
  }
}

static void record_coverage(const Sweep *sweep, const Image *image, double weight) {
  const Coverage *coverage = sweep->map.coverage;
  const Target *target = &image->target;
  const double *volume = sweep->space->volume;
  const double taken =
      weight * volume[target->cell] * image->jacobian.affine / image->jacobian.mean;
  for (const Overlap *o = target->overlaps; o < target->overlaps + target->count; o++)
    coverage_add(&coverage->cells[o->source],
                 COVERAGE_UNIT * taken * o->volume / volume[o->source]);
  CHOOSE_KERNEL(sweep->space->team.kernel, bend_kernel)
      ->cover(target, weight * volume[target->cell], coverage);
}

static gslg_status give_load(const Sweep *sweep, Worker *worker, const Image *image, double weight,
                             gslg_error *error) {
  const Target *target = &image->target;
  const int n = sweep->space->element.nodes, width = sweep->settings.width;
  weight *= sweep->space->volume[target->cell];
  if (sweep->rhs) {
    CHOOSE_KERNEL(sweep->space->team.kernel, bend_kernel)
        ->carry(target, sweep->phi, width, worker->loads);
    refine_loads(sweep->map.flow, image, width, worker->loads);
    sweep_add_load(sweep, target->cell, weight, worker->loads);
    return GSLG_OK;
  }
  for (const Overlap *o = target->overlaps; o < target->overlaps + target->count; o++) {
    refine_loads(sweep->map.flow, image, n, o->matrix);
    TRY(sweep_take_pair(sweep, worker, target->cell, o->source, o->matrix, weight, NULL, error));
  }
  return GSLG_OK;
}

/* Lists the part of a cell that takes its values from the tracks of its nodes. */
static gslg_status spill_rest(const Sweep *sweep, Spill *spill, const Image *image, double weight,
                              gslg_error *error) {
  const Element *element = &sweep->space->element;
  const int n = element->nodes;
  const double doubt = sweep->map.flow->settings.form == GSLG_FORM_ADVECTIVE ? 1 - weight : 0;
  const bool fed = image->missing && image->from_inlets > 0 && weight > 0;
  if (!fed && doubt == 0)
    return GSLG_OK;
  double matrix[MAX_NODES * MAX_NODES] = {0};
  if (fed) {
    memcpy(matrix, image->missing, n * n * sizeof *matrix);
    refine_loads(sweep->map.flow, image, n, matrix);
  }
  TRY(spill_reserve(spill, n, (SpillSize){n, 0}, error));
  for (int j = 0; j < n; j++, spill->size.samples++) {
    spill->samples[spill->size.samples] = (Sample){.cell = image->target.cell};
    for (int i = 0; i < n; i++)
      spill->weights[(Offset)spill->size.samples * n + i] =
          sweep->space->volume[image->target.cell] *
          (weight * matrix[i * n + j] + doubt * element->mass[i * n + j]);
  }
  return GSLG_OK;
}

/* The image has its overlaps, if any, and knows what they leave missing. */
static gslg_status finish(const Sweep *sweep, Worker *worker, Image *image, gslg_error *error) {
  const FlowMap *map = sweep->map.flow;
  Target *target = &image->target;
  target->map = map;
  target->flood = &worker->search.flood;
  target->spare = worker->spare;
  if (target->count > 0 && !image->is_straight)
    CHOOSE_KERNEL(sweep->space->team.kernel, bend_kernel)->bend(target, &image->jacobian);
  judge(map, image);
  double weight = weight_of(map, image);
  if (getenv("AT")) { double at[3]={0},R; sscanf(getenv("AT"),"%lf,%lf,%lf,%lf",&R,at,at+1,at+2); const Mesh*m=map->space->mesh; Simplex s=simplex_of_cell(m,target->cell); double near=9; for(int c=0;c<=m->dimension;c++) near=fmin(near,distance(m->dimension,s.corner[c],at)); if(near<R&&weight>0) {double self=0,tr=0; for(int o=0;o<target->count;o++) if(target->overlaps[o].source==target->cell) self=target->overlaps[o].volume; fprintf(stderr,"cell %d near %.3f trust %.2f w %.2f bent %.2f J %.2f [%.2f %.2f %.2f] count %d self %.2f cov %.2f %g\n",target->cell,near,image->trust,weight,image->jacobian.bent,image->jacobian.affine,image->jacobian.least,image->jacobian.mean,image->jacobian.most,target->count,self,image->covered,tr);} } //TUNE
  if (weight > 0 && map->settings.form != GSLG_FORM_ADVECTIVE) {
    if (sweep->map.coverage->dofs)
      record_coverage(sweep, image, weight);
    weight *= lacks_at_wall(image) ? image->covered : 1;
  }
  sweep->map.coverage->weight[target->cell] =
      map->settings.form == GSLG_FORM_CONSERVATIVE ? image->trust : weight;
  if (weight > 0 && target->count > 0)
    TRY(give_load(sweep, worker, image, weight, error));
  return spill_rest(sweep, &worker->spill, image, weight, error);
}

static gslg_status reserve_overlaps(Worker *worker, Index count, gslg_error *error) {
  RESERVE(&worker->pool, worker->overlaps, worker->overlap_capacity, count + MOST_SITES);
  return GSLG_OK;
}

static void add_overlap(const Worker *worker, Index pair, Yield yield, int n, Target *target) {
  double *matrix = worker->sums + (Offset)pair * yield_size(yield, n);
  const double volume = matrix[(yield == YIELD_MATRICES ? 2 : 1) * n * n];
  target->overlaps[target->count] =
      (Overlap){worker->search.flood.pairs.source[pair], pair, volume, matrix};
  target->count += volume != 0;
}

/* Finds the sources with the tree, and what they leave missing. */
static gslg_status carry_exposed(const Sweep *sweep, Worker *worker, Image *image,
                                 gslg_error *error) {
  const FlowMap *map = sweep->map.flow;
  const int n = sweep->space->element.nodes;
  Target *target = &image->target;
  target->count = 0;
  if (image->trust > 0 && !is_fed(map, image)) {
    TRY(search_tree(&worker->search, map->corners, target->cell, error));
    TRY(sweep_clip(sweep, worker, YIELD_MATRICES, error));
    TRY(reserve_overlaps(worker, worker->search.flood.pairs.count, error));
    target->overlaps = worker->overlaps;
    for (Index pair = 0; pair < worker->search.flood.pairs.count; pair++)
      add_overlap(worker, pair, YIELD_MATRICES, n, target);
    if (!sweep->space->boundary.convex)
      detached_drop(map, &worker->search.flood.pairs, target);
  }
  double missing[MAX_NODES * MAX_NODES];
  memcpy(missing, sweep->space->element.mass, n * n * sizeof *missing);
  image->covered = 0;
  for (const Overlap *o = target->overlaps; target->count && o < target->overlaps + target->count;
       o++) {
    image->covered += o->volume;
    for (int e = 0; e < n * n; e++)
      missing[e] -= o->matrix[n * n + e];
  }
  image->missing = sweep_is_whole(image->covered) ? NULL : missing;
  const gslg_status status = finish(sweep, worker, image, error);
  image->missing = NULL;
  return status;
}

/* Finishes the cells whose pieces add up, and sets the bits of the others. */
static gslg_status carry_flooded(const Sweep *sweep, Worker *worker, Image *images, int count,
                                 uint64_t *exposed, gslg_error *error) {
  const Pairs *pairs = &worker->search.flood.pairs;
  Index start[BATCH + 2] = {0};
  RESERVE(&worker->pool, worker->order, worker->order_capacity, pairs->count + 1);
  TRY(reserve_overlaps(worker, pairs->count, error));
  for (Index pair = 0; pair < pairs->count; pair++)
    start[pairs->target[pair] + 2]++;
  for (int t = 2; t <= count; t++)
    start[t] += start[t - 1];
  for (Index pair = 0; pair < pairs->count; pair++)
    worker->order[start[pairs->target[pair] + 1]++] = pair;
  for (int t = 0; t < count; t++) {
    Image *image = &images[t];
    image->target.overlaps = worker->overlaps;
    image->target.count = 0;
    image->covered = 0;
    image->missing = NULL;
    for (Index k = start[t]; k < start[t + 1]; k++)
      add_overlap(worker, worker->order[k], YIELD_MATRIX, sweep->space->element.nodes,
                  &image->target);
    for (int o = 0; o < image->target.count; o++)
      image->covered += worker->overlaps[o].volume;
    if (sweep_is_whole(image->covered))
      TRY(finish(sweep, worker, image, error));
    else
      *exposed |= (uint64_t)1 << t;
  }
  return GSLG_OK;
}

gslg_status sweep_curved(const Sweep *sweep, Worker *worker, CellIndex first, CellIndex end,
                         gslg_error *error) {
  const FlowMap *map = sweep->map.flow;
  const int n = sweep->space->element.nodes, size = sweep_batch_size(n);
  if (!worker->spare)
    ALLOCATE(&worker->pool, worker->spare, map->sites.count * n * n);
  Image images[BATCH];
  for (; first < end; first += size) {
    const int count = MIN(size, end - first);
    uint64_t exposed = 0;
    for (int t = 0; t < count; t++) {
      examine(map, first + t, &images[t]);
      exposed |= (uint64_t)(images[t].trust == 0 || images[t].from_inlets > 0) << t;
    }
    TRY(search_flood(&worker->search, map->corners, first, count, exposed, error));
    TRY(sweep_clip(sweep, worker, YIELD_MATRIX, error));
    TRY(carry_flooded(sweep, worker, images, count, &exposed, error));
    for (; exposed; exposed &= exposed - 1)
      TRY(carry_exposed(sweep, worker, &images[__builtin_ctzll(exposed)], error));
  }
  return GSLG_OK;
}
