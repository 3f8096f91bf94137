#include "transport/search.h"

#include <string.h>

#include "mesh/simplex.h"

enum { LONGEST_WALK = 48, MOST_PAIRS = 1 << 25, MOST_COPIES = 1 << 16 };

/* A walker whose barycentric coordinate is below this is more than a few cells from its point. */
static const double FAR = -4;

typedef struct Visit {
  uint64_t key; /* the epoch, then the source; entries of other epochs are free */
  uint64_t targets;
} Visit;

gslg_status search_make_frames(Pool *pool, const Space *space, double **frames, gslg_error *error) {
  const Mesh *mesh = space->mesh;
  const int dimension = mesh->dimension, size = frame_size(dimension);
  ALLOCATE(pool, *frames, (size_t)mesh->cell_count * size);
#pragma omp parallel for num_threads(team_size(space->team, mesh->cell_count)) schedule(static)
  for (CellIndex cell = 0; cell < mesh->cell_count; cell++) {
    const Simplex simplex = simplex_of_cell(mesh, cell);
    const Shape shape = simplex_shape(dimension, simplex);
    double *frame = *frames + (Offset)cell * size;
    frame[size - 1] = frame[size - 2] = 0;
    for (int k = 0; k < dimension; k++) {
      for (int p = 0; p < dimension; p++)
        frame[p * dimension + k] = shape.gradient[p + 1][k];
      frame[dimension * dimension + k] = simplex.corner[0][k];
    }
  }
  return GSLG_OK;
}

void search_init(Search *search, Pool *pool, const Space *space, const double *frames, int extra) {
  const int dimension = space->mesh->dimension;
  *search = (Search){.pool = pool,
                     .space = space,
                     .record_size = planes_size(dimension) + extra,
                     .pairs = {.dimension = dimension, .frames = frames}};
}

/* Returns whether the pair is new. Sources come in runs of consecutive cells, so their own index
 * spreads them well; a long stride then leaves an occupied run in one probe. */
INLINE bool visit(Visit *visits, uint32_t mask, uint32_t epoch, CellIndex source, int target) {
  const uint64_t key = (uint64_t)epoch << 32 | (uint32_t)source;
  uint32_t at = source & mask;
  while (__builtin_expect((visits[at].key ^ key) - 1 < UINT32_MAX, 0))
    at = (at + 0x9e3779b1u) & mask;
  const uint64_t before = visits[at].targets & -(uint64_t)(visits[at].key == key);
  visits[at] = (Visit){key, before | (uint64_t)1 << target};
  return !(before >> target & 1);
}

static gslg_status grow(Search *search, Offset needed, gslg_error *error) {
  if (needed > MOST_PAIRS)
    return FAIL(GSLG_BAD_INPUT,
                "a few back-tracked cells cover more than %d others; use a shorter step, or a mesh "
                "graded more gently",
                MOST_PAIRS);
  Index capacity = MAX(search->capacity, 1024);
  while (capacity < needed)
    capacity *= 2;
  Pairs *pairs = &search->pairs;
  const size_t room = (size_t)capacity + SLACK;
  RESIZE(search->pool, search->source, room);
  RESIZE(search->pool, pairs->frame, room);
  RESIZE(search->pool, pairs->foot, room);
  RESIZE(search->pool, pairs->record, room);
  RESIZE(search->pool, pairs->live, room);
  RESIZE(search->pool, pairs->lead, room * MAX_CORNERS);
  RESIZE(search->pool, pairs->records, room * search->record_size);
  for (Index pair = 0; pair < (Index)room; pair++)
    pairs->record[pair] = pair * search->record_size;
  Visit *visits;
  CALLOCATE(search->pool, visits, 2 * (size_t)capacity);
  pool_release(search->pool, search->visits);
  search->visits = visits;
  search->visit_mask = 2 * capacity - 1;
  search->capacity = capacity;
  for (Index pair = 0; pair < pairs->end; pair++)
    visit(visits, search->visit_mask, search->epoch, search->source[pair],
          search_target(pairs->dimension, search, pair) % BATCH);
  return GSLG_OK;
}

static gslg_status make_room(Search *search, Index more, gslg_error *error) {
  const Offset needed = (Offset)search->pairs.end + more;
  return needed > search->capacity ? grow(search, needed, error) : GSLG_OK;
}

static gslg_status start(Search *search, gslg_error *error) {
  search->pairs.first = search->pairs.end = search->pairs.live_count = 0;
  TRY(make_room(search, BATCH, error));
  if (++search->epoch == 0) {
    memset(search->visits, 0, (search->visit_mask + (size_t)1) * sizeof(Visit));
    search->epoch = 1;
  }
  RESERVE(search->pool, search->feet, search->feet_capacity,
          BATCH * frame_size(search->pairs.dimension));
  return GSLG_OK;
}

/* Writes a pair at the end of the lists, without counting it. */
INLINE void write_pair(int dimension, const Search *search, Index pair, CellIndex source,
                       int target) {
  search->source[pair] = source;
  search->pairs.frame[pair] = source * frame_size(dimension);
  search->pairs.foot[pair] = target * frame_size(dimension);
}

INLINE void place_target(int dimension, Simplex feet, const double *shift, double *record) {
  UNROLL
  for (int c = 0; c <= dimension; c++)
    UNROLL
  for (int k = 0; k < dimension; k++)
    record[c * dimension + k] = shift ? feet.corner[c][k] - shift[k] : feet.corner[c][k];
  if (dimension == 2)
    record[6] = record[7] = 0;
}

static void measure(Search *search) {
  search->pairs.feet = search->feet;
  CHOOSE_KERNEL(search->space->team.kernel, pairs_measure)(&search->pairs);
  search->pairs.first = search->pairs.end;
}

typedef struct {
  double centre[BATCH][4];
  CellIndex cell[BATCH]; /* where each target's walk has got to; -1 outside the mesh */
  Index count, frame[BATCH + SLACK], point[BATCH + SLACK]; /* those still walking */
} Walk;

/* Each round moves every walker across the side that its point is furthest beyond. Walks start at
 * the target's own cell; those that are far from their points jump to a cell that the tree finds
 * for the first of them, so that a long step costs little more than a short one. */
INLINE void walk_to_centres(int dimension, const Search *search, Walk *walk) {
  const Space *space = search->space;
  double least[BATCH + SLACK], side[BATCH + SLACK];
  CellIndex anchor = -1;
  for (int round = 0; walk->count > 0; round++) {
    Walkers walkers = {dimension,   search->pairs.frames, walk->centre[0], walk->count,
                       walk->frame, walk->point,          least,           side};
    CHOOSE_KERNEL(space->team.kernel, walkers_weigh)(&walkers);
    Index walking = 0;
    for (Index w = 0; w < walkers.count; w++) {
      const int target = (int)((unsigned)walk->point[w] / 4);
      const CellIndex here = walk->cell[target];
      const CellIndex across =
          space->mesh->neighbours[(Offset)here * (dimension + 1) + (int)side[w]];
      bool onward = least[w] < -0x1p-30; /* not to and fro across a side that the point is on */
      CellIndex next = here ^ ((here ^ across) & -(CellIndex)onward);
      const bool far = round == 0 && least[w] < FAR;
      if (far && anchor >= 0) {
        next = anchor;
      } else if (far || next < 0 || round == LONGEST_WALK) {
        anchor = next = locator_find_inside(&space->locator, walk->centre[target]);
        onward = false;
      }
      walk->cell[target] = next;
      walk->frame[walking] = next * frame_size(dimension);
      walk->point[walking] = 4 * target;
      walking += onward;
    }
    walk->count = walking;
  }
}

INLINE void place_batch(int dimension, const Search *search, const double *feet, CellIndex first,
                        int count, uint64_t skipped, Walk *walk) {
  const Space *space = search->space;
  Index walking = 0;
  for (int target = 0; target < count; target++) {
    const Simplex simplex = simplex_at(
        dimension, space->mesh->cells + (Offset)(first + target) * (dimension + 1), feet);
    double *centre = walk->centre[target], *record = search->feet + target * frame_size(dimension);
    centre[2] = centre[3] = 0;
    simplex_centre(dimension, simplex, centre);
    if (space->boundary.periodic) {
      double shift[MAX_DIMENSION];
      boundary_wrap(&space->boundary, centre, shift);
      for (int k = 0; k < dimension; k++)
        centre[k] -= shift[k];
      place_target(dimension, simplex, shift, record);
    } else {
      place_target(dimension, simplex, NULL, record);
    }
    const bool wanted = !(skipped >> target & 1);
    walk->cell[target] = wanted ? first + target : -1;
    walk->frame[walking] = (first + target) * frame_size(dimension);
    walk->point[walking] = 4 * target;
    walking += wanted;
  }
  walk->count = walking;
}

/* Pairs each target with the cells across the sides that it meets, unless it is already. */
INLINE void follow_leads(int dimension, Search *result) {
  const Search search = *result;
  const CellIndex *neighbours = search.space->mesh->neighbours;
  Index end = search.pairs.end;
  for (Index i = 0; i < search.pairs.lead_count; i++) {
    const unsigned lead = search.pairs.lead[i];
    const CellIndex across =
        neighbours[(Offset)search.source[lead / 4] * (dimension + 1) + lead % 4];
    if (across < 0)
      continue;
    const int target = search_target(dimension, &search, (Index)(lead / 4));
    write_pair(dimension, &search, end, across, target);
    end += visit(search.visits, search.visit_mask, search.epoch, across, target);
  }
  result->pairs.end = end;
}

INLINE gslg_status flood(int dimension, Search *search, const double *feet, CellIndex first,
                         int count, uint64_t skipped, gslg_error *error) {
  Walk walk;
  TRY(start(search, error));
  place_batch(dimension, search, feet, first, count, skipped, &walk);
  walk_to_centres(dimension, search, &walk);
  Index seeds = 0;
  for (int target = 0; target < count; target++)
    if (walk.cell[target] >= 0) {
      write_pair(dimension, search, seeds++, walk.cell[target], target);
      visit(search->visits, search->visit_mask, search->epoch, walk.cell[target], target);
    }
  search->pairs.end = seeds;
  while (search->pairs.first < search->pairs.end) {
    measure(search);
    TRY(make_room(search, search->pairs.lead_count, error));
    follow_leads(dimension, search);
  }
  return GSLG_OK;
}

gslg_status search_flood(Search *search, const double *feet, CellIndex first, int count,
                         uint64_t skipped, gslg_error *error) {
  return search->pairs.dimension == 2 ? flood(2, search, feet, first, count, skipped, error)
                                      : flood(3, search, feet, first, count, skipped, error);
}

gslg_status search_tree(Search *search, const double *feet, CellIndex cell, gslg_error *error) {
  const Space *space = search->space;
  const int dimension = space->mesh->dimension;
  const Simplex simplex = simplex_at(dimension, mesh_cell(space->mesh, cell), feet);
  const Box box = box_around(dimension, MAX_CORNERS, simplex.corner);
  TRY(start(search, error));
  PeriodicQuery query;
  if (periodic_query(&space->boundary, &space->locator.cells, &box, &query) > MOST_COPIES)
    return FAIL(GSLG_BAD_INPUT,
                "the step stretches the cell near %s over more than %d periods; use a shorter one",
                mesh_phrase_cell(space->mesh, cell).text, MOST_COPIES);
  /* The cell counts as one target for each copy of the mesh that it reaches. */
  int target = -1;
  double shift[3] = {0};
  for (CellIndex source; (source = periodic_next(&query)) >= 0;) {
    if (target < 0 || distance(3, shift, query.shift) > 0) {
      memcpy(shift, query.shift, sizeof shift);
      target++;
      RESERVE(search->pool, search->feet, search->feet_capacity,
              (target + 1) * frame_size(dimension));
      place_target(dimension, simplex, shift, search->feet + target * frame_size(dimension));
    }
    TRY(make_room(search, 1, error));
    write_pair(dimension, search, search->pairs.end++, source, target);
  }
  if (search->pairs.end > 0)
    measure(search);
  return GSLG_OK;
}
