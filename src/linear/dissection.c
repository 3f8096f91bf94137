#include "linear/dissection.h"

#include <math.h>
#include <string.h>

#include "linear/minimum_fill.h"
#include "linear/product.h"
#include "linear/separator.h"
#include "linear/tasks.h"

enum { MAX_SAMPLES = 127 };

/* About SUBTREES runs keep 64 cores busy. One with fewer entries of A than SMALLEST is mostly
 * boundary, and the factor of one with more than LARGEST leaves the cache. */
enum { SUBTREES = 64, SMALLEST = 1 << 13, LARGEST = 1 << 15 };

typedef struct {
  const double *const *coordinate;
  const Index *order;
  Index *span;
  Index run; /* the most unknowns in a subtree that is one run */
} Dissection;

/* The normals of the planes that are tried. */
static const int8_t NORMALS[][3] = {{1, 0, 0}, {0, 1, 0},  {0, 0, 1}, {1, 1, 0}, {1, -1, 0},
                                    {1, 0, 1}, {1, 0, -1}, {0, 1, 1}, {0, 1, -1}};

typedef struct {
  const double *axis[3]; /* NULL where the normal has no component */
  const int8_t *normal;
  double level;
  double cost; /* proportional to the vertices along the plane, as estimated */
} Plane;

typedef struct {
  double height;
  Index vertex;
} Sample;

static double height(const Plane *plane, Index v) {
  double sum = 0;
  for (int d = 0; d < 3; d++)
    if (plane->axis[d])
      sum += plane->normal[d] * plane->axis[d][v];
  return sum;
}

/* The largest change of height along an edge from `v`. */
static double hop(const Part *part, const Plane *plane, Sample v) {
  double longest = 0;
  for (Offset e = part->graph->start[v.vertex]; e < part->graph->start[v.vertex + 1]; e++) {
    const double change = fabs(height(plane, part->graph->column[e]) - v.height);
    longest = MAX(longest, change);
  }
  return longest;
}

/* Puts the plane through the median of a sample. Its cost is one over the thickness of the middle
 * slab counted in edges, which holds on graded and stretched meshes too. */
static void place_plane(const Part *part, Plane *plane) {
  Sample sample[MAX_SAMPLES];
  const int samples = MIN(part->size / 16 + 24, MAX_SAMPLES);
  for (int s = 0; s < samples; s++) {
    const Index v = part->vertex[(Offset)part->size * (2 * s + 1) / (2 * samples)];
    const Sample next = {height(plane, v), v};
    int at = s;
    for (; at > 0 && sample[at - 1].height > next.height; at--)
      sample[at] = sample[at - 1];
    sample[at] = next;
  }
  const int low = samples / 4, high = samples - 1 - low;
  double hops = 0;
  for (int s = low; s <= high; s++)
    hops += hop(part, plane, sample[s]);
  plane->level = sample[samples / 2].height;
  plane->cost = hops / (sample[high].height - sample[low].height);
}

static Plane best_plane(const Part *part, const double *const coordinate[3]) {
  Plane best = {.cost = INFINITY};
  for (size_t n = 0; n < LENGTH(NORMALS); n++) {
    Plane plane = {.normal = NORMALS[n], .cost = INFINITY};
    bool known = true;
    for (int d = 0; d < 3; d++) {
      plane.axis[d] = NORMALS[n][d] ? coordinate[d] : NULL;
      known &= !NORMALS[n][d] || coordinate[d];
    }
    if (known)
      place_plane(part, &plane);
    if (plane.cost < best.cost)
      best = plane;
  }
  return best;
}

/* Where no plane gives a fair cut, the numbers do: they follow a space-filling curve. */
static void cut_in_two(const Part *part, const double *const coordinate[3]) {
  const Plane plane = best_plane(part, coordinate);
  Index right = 0;
  for (Index k = 0; k < part->size; k++) {
    const bool above = height(&plane, part->vertex[k]) > plane.level;
    part->side[part->vertex[k]] = above ? RIGHT : LEFT;
    right += above;
  }
  if (MIN(right, part->size - right) < part->size / 8)
    for (Index k = 0; k < part->size; k++)
      part->side[part->vertex[k]] = k < part->size / 2 ? LEFT : RIGHT;
}

/* Sorts the vertices by side, and counts them. The sort is stable, so that neighbouring columns of
 * a separator stay close in space. */
static void group_by_side(const Part *part, Index count[3]) {
  for (Index k = 0; k < part->size; k++)
    count[part->side[part->vertex[k]]]++;
  Index next[3] = {0, count[LEFT], count[LEFT] + count[RIGHT]};
  for (Index k = 0; k < part->size; k++)
    part->band[next[part->side[part->vertex[k]]]++] = part->vertex[k];
  memcpy(part->vertex, part->band, part->size * sizeof *part->vertex);
}

static Part subpart(Part part, Index first, Index size) {
  part.size = size;
  part.vertex += first;
  part.band += first;
  part.queue += 2 * (Offset)first;
  return part;
}

/* Unless it starts a run already. */
static void start_cluster(const Dissection *d, const Part *subtree, Index offset, bool is_run) {
  const Index first = (Index)(subtree->vertex - d->order);
  if (offset < subtree->size && d->span[first + offset] < 0)
    d->span[first + offset] = is_run ? first : STARTS_CLUSTER;
}

CREATES_TASKS static void dissect(const Dissection *d, Part part, bool within_run) {
  const bool is_small = part.size <= d->run;
  if (is_small)
    start_cluster(d, &part, 0, !within_run);
  if (part.size <= MINIMUM_FILL_SIZE) {
    minimum_fill_order(part.graph, part.size, part.vertex);
    return;
  }
  Index count[3] = {0};
  cut_in_two(&part, d->coordinate);
  separator_find(&part);
  group_by_side(&part, count);
  start_cluster(d, &part, count[LEFT] + count[RIGHT], !is_small);
  const Part left = subpart(part, 0, count[LEFT]);
#pragma omp task if (!is_small)
  dissect(d, left, is_small);
  dissect(d, subpart(part, count[LEFT], count[RIGHT]), is_small);
}

static Index longest_run(const Sparse *a) {
  const Offset all = a->start[a->rows], entries = MIN(MAX(all / SUBTREES, SMALLEST), LARGEST);
  return (Index)MAX(entries * a->rows / MAX(all, 1), MINIMUM_FILL_SIZE);
}

gslg_status dissection_order(const Sparse *a, const double *const coordinate[3], Team team,
                             Index *order, Index *span, gslg_error *error) {
  SCRATCH(scratch);
  const Dissection d = {coordinate, order, span, longest_run(a)};
  Part whole = {.graph = a, .vertex = order};
  ALLOCATE(&scratch, whole.side, a->rows);
  ALLOCATE(&scratch, whole.visit, a->rows);
  ALLOCATE(&scratch, whole.band, a->rows);
  ALLOCATE(&scratch, whole.queue, 2 * (Offset)a->rows);
#pragma omp parallel num_threads(product_threads(a, 1, team))
  {
#pragma omp for schedule(static)
    for (Index i = 0; i < a->rows; i++) {
      span[i] = IN_CLUSTER;
      whole.visit[i].in_band = false;
    }
#pragma omp single
    {
      /* Unknowns that are coupled to no other go last, out of the way. */
      for (Index i = 0, alone = a->rows; i < a->rows; i++)
        order[sparse_row_length(a, i) > 1 ? whole.size++ : --alone] = i;
      for (Offset first = whole.size; first < a->rows; first += d.run)
        span[first] = (Index)first;
      dissect(&d, whole, false);
    }
  }
  return GSLG_OK;
}
