#include "fem/integral.h"

#include <omp.h>
#include <string.h>

#include "fem/pattern.h"
#include "mesh/simplex.h"

/* A chunk's sites and results stay in the caches. */
enum { CHUNK_NUMBERS = 1 << 17, OWNED_RUN = 64 };

typedef struct {
  const Integral *integral;
  Index first, count; /* members of the domain */
  int sites, results; /* of each */
  PointBuffer buffer;
  double *field, *factor, *species, *result;
  int *columns; /* of `species` */
} Chunk;

gslg_status integral_choose_rule(Pool *pool, Integral *integral, int degree, gslg_error *error) {
  const Element *element = &integral->space->element;
  for (int side = 0; side <= (integral->domain.on_faces ? element->dimension : 0); side++) {
    Stencil *stencil = &integral->stencil[side];
    if (integral->domain.on_faces)
      TRY(rule_build_on_side(pool, element->dimension, side, degree, &stencil->rule, error));
    else
      TRY(rule_build(pool, element->dimension, degree, &stencil->rule, error));
    ALLOCATE(pool, stencil->psi, stencil->rule.count * element->nodes);
    for (int q = 0; q < stencil->rule.count; q++)
      element_basis(element, stencil->rule.site[q].point, stencil->psi + q * element->nodes);
  }
  return GSLG_OK;
}

INLINE Index member_at(const Chunk *chunk, Offset i) {
  const Index *members = chunk->integral->domain.members;
  return members ? members[chunk->first + i] : (Index)(chunk->first + i);
}

INLINE CellIndex cell_at(const Chunk *chunk, Offset i) {
  const Integral *integral = chunk->integral;
  const Index member = member_at(chunk, i);
  return integral->domain.on_faces ? integral->space->mesh->faces[member].cell : member;
}

static Item item_at(const Chunk *chunk, Offset i) {
  const Integral *integral = chunk->integral;
  const Space *space = integral->space;
  const Index member = member_at(chunk, i);
  Item item = {.cell = cell_at(chunk, i), .stencil = integral->stencil};
  if (integral->domain.on_faces)
    item.stencil += space->mesh->faces[member].side;
  item.measure =
      integral->domain.on_faces ? space->boundary.faces[member].area : space->volume[member];
  if (integral->domain.scale)
    item.measure *= integral->domain.scale[member];
  if (integral->domain.site_scale)
    item.factor = integral->domain.site_scale + (Offset)integral->domain.row[member] * chunk->sites;
  if (integral->field)
    item.field = chunk->field + i * chunk->sites * integral->field->components;
  if (integral->factor)
    item.factor = chunk->factor + i * chunk->sites;
  return item;
}

static void place_sites(const Chunk *chunk, Offset i) {
  const Integral *integral = chunk->integral;
  const Space *space = integral->space;
  const Item item = item_at(chunk, i);
  const Simplex simplex = simplex_of_cell(space->mesh, item.cell);
  const int named = field_species_count(integral->field), n = space->element.nodes;
  for (int q = 0; q < chunk->sites; q++) {
    const Offset at = i * chunk->sites + q;
    double point[MAX_DIMENSION] = {0};
    simplex_point(space->mesh->dimension, simplex, item.stencil->rule.site[q].point, point);
    point_buffer_set(&chunk->buffer, at, space->mesh, point);
    for (int k = 0; k < named && integral->species; k++) {
      const double *phi = integral->species->data + integral->species->column[k];
      double sum = 0;
      for (int j = 0; j < n; j++)
        sum += item.stencil->psi[q * n + j] *
               phi[space_dofs(space, item.cell)[j] * integral->species->stride];
      chunk->species[at * named + k] = sum;
    }
  }
}

static gslg_status evaluate_with_species(const Chunk *chunk, Points points, gslg_error *error) {
  const Integral *integral = chunk->integral;
  const SpeciesValues species = {chunk->species, field_species_count(integral->field),
                                 chunk->columns};
  Sampler *sampler;
  TRY(sampler_create(integral->field, points, integral->space->team, &sampler, error));
  const gslg_status status =
      sampler_evaluate(sampler, integral->t, &species, (Values){chunk->field, 1}, error);
  sampler_destroy(sampler);
  return status;
}

static gslg_status hear_objections(const Chunk *chunk, Points points, gslg_error *error) {
  const Integral *integral = chunk->integral;
  for (Offset p = 0; p < points.count; p++) {
    const double *components = chunk->field + p * integral->field->components;
    const char *objection = integral->objection(integral, components);
    if (!objection)
      continue;
    const double xyz[3] = {points.coordinate[0][p], points.coordinate[1][p],
                           points.coordinate[2][p]};
    double point[MAX_DIMENSION];
    mesh_from_space(integral->space->mesh, xyz, point);
    return FAIL(GSLG_BAD_INPUT, "%s: at %s the value %s",
                field_label(integral->field, "a coefficient"),
                phrase_point(integral->space->mesh->dimension, point).text, objection);
  }
  return GSLG_OK;
}

static gslg_status evaluate(const Chunk *chunk, int threads, gslg_error *error) {
  const Integral *integral = chunk->integral;
  const Team team = integral->space->team;
#pragma omp parallel for num_threads(threads) schedule(static)
  for (Index i = 0; i < chunk->count; i++)
    place_sites(chunk, i);
  Points points = chunk->buffer.points;
  points.count = (Offset)chunk->count * chunk->sites;
  if (integral->species)
    TRY(evaluate_with_species(chunk, points, error));
  else
    TRY(field_evaluate(integral->field, points, integral->t, team,
                       (Values){chunk->field, integral->field->components}, error));
  if (integral->factor)
    TRY(field_evaluate(integral->factor, points, integral->t, team, (Values){chunk->factor, 1},
                       error));
  return integral->objection ? hear_objections(chunk, points, error) : GSLG_OK;
}

/* Runs of unknowns are dealt out by a hash, which takes no division. */
INLINE unsigned owner_of(DofIndex dof, unsigned threads) {
  return (uint64_t)((uint32_t)dof / OWNED_RUN * 0x9e3779b1u) * threads >> 32;
}

/* Each thread adds to the rows that it owns, going through the cells in order. */
INLINE void add_owned_rows(int n, const Chunk *chunk, unsigned thread, unsigned threads) {
  const Integral *integral = chunk->integral;
  for (Offset m = 0; m < chunk->count; m++) {
    const DofIndex *dofs = space_dofs(integral->space, cell_at(chunk, m));
    const double *result = chunk->result + m * chunk->results;
    for (int i = 0; i < n; i++) {
      if (owner_of(dofs[i], threads) != thread)
        continue;
      if (!integral->matrix)
        integral->vector.data[dofs[i] * integral->vector.stride] += result[i];
      else
        pattern_add(integral->matrix, dofs[i], n, dofs, result + i * n);
    }
  }
}

static void add_results(const Chunk *chunk, unsigned thread, unsigned threads) {
  WITH_NODES(chunk->integral->space->element.nodes, add_owned_rows, chunk, thread, threads);
}

static gslg_status run_chunk(const Chunk *chunk, gslg_error *error) {
  const Integral *integral = chunk->integral;
  const int threads =
      team_size(integral->space->team, (Offset)chunk->count * (chunk->results + chunk->sites));
  if (integral->field)
    TRY(evaluate(chunk, threads, error));
  double *results =
      integral->locals ? integral->locals + (Offset)chunk->first * chunk->results : chunk->result;
#pragma omp parallel num_threads(threads)
  {
#pragma omp for schedule(static)
    for (Offset i = 0; i < chunk->count; i++) {
      const Item item = item_at(chunk, i);
      integral->local(integral, &item, results + i * chunk->results);
    }
    if (!integral->locals)
      add_results(chunk, omp_get_thread_num(), omp_get_num_threads());
  }
  return GSLG_OK;
}

gslg_status integral_run(const Integral *integral, gslg_error *error) {
  SCRATCH(scratch);
  const int n = integral->space->element.nodes;
  const int named = integral->field ? field_species_count(integral->field) : 0;
  Chunk chunk = {.integral = integral,
                 .sites = integral->stencil[0].rule.count,
                 .results = integral->matrix ? n * n : n};
  const Index most = MIN(integral->domain.count, CHUNK_NUMBERS / MAX(chunk.sites, chunk.results));
  const Offset sites = (Offset)most * chunk.sites;
  TRY(point_buffer_allocate(&scratch, sites, &chunk.buffer, error));
  ALLOCATE(&scratch, chunk.field, sites * (integral->field ? integral->field->components : 0));
  ALLOCATE(&scratch, chunk.factor, integral->factor ? sites : 0);
  ALLOCATE(&scratch, chunk.species, sites * named);
  ALLOCATE(&scratch, chunk.columns, named);
  ALLOCATE(&scratch, chunk.result, (size_t)most * chunk.results);
  for (int k = 0; k < named; k++)
    chunk.columns[k] = k;
  for (; chunk.first < integral->domain.count; chunk.first += most) {
    chunk.count = MIN(most, integral->domain.count - chunk.first);
    TRY(run_chunk(&chunk, error));
  }
  return GSLG_OK;
}
