/* The built-in meshes. */
#include "base/visit.h"
#include "mesh/groups.h"
#include "mesh/simplex.h"

typedef struct {
  int dimension;
  VertexIndex vertex_count;
  double *coordinates;
  CellIndex cell_count;
  VertexIndex *cells;
} Draft;

/* A box, with the number of cells along each axis. */
typedef struct {
  const double *from, *to;
  const int *n;
} Grid;

static Phrase phrase_size(int count, const int *n) {
  Phrase phrase;
  if (n[0] == n[count / 2] && n[0] == n[count - 1])
    text_format(phrase.text, sizeof phrase.text, "%d", n[0]);
  else if (count == 2)
    text_format(phrase.text, sizeof phrase.text, "[%d, %d]", n[0], n[1]);
  else
    text_format(phrase.text, sizeof phrase.text, "[%d, %d, %d]", n[0], n[1], n[2]);
  return phrase;
}

/* `n` is the size that was asked for, as the user would write it. */
static gslg_status allocate_draft(Pool *pool, Phrase n, double vertices, double cells, Draft *draft,
                                  gslg_error *error) {
  if (cells > GSLG_MAX_CELLS)
    return FAIL(GSLG_BAD_INPUT, "n = %s gives %.3g cells; the limit is %d", n.text, cells,
                GSLG_MAX_CELLS);
  /* The mesh alone takes about this much while it is being made. */
  const double bytes = 110 * cells, available = (double)gslg_memory_available();
  if (bytes > available)
    return FAIL(
        GSLG_NO_MEMORY,
        "n = %s gives %.3g cells, which need %s of memory, and %s is available; use a smaller n",
        n.text, cells, phrase_bytes(bytes).text, phrase_bytes(available).text);
  ALLOCATE(pool, draft->coordinates, (size_t)vertices * draft->dimension);
  ALLOCATE(pool, draft->cells, (size_t)cells * (draft->dimension + 1));
  return GSLG_OK;
}

/* Kuhn's cells: each is a path along the axes from a box's lowest corner to its highest. All boxes
 * are cut alike, so opposite sides match and can be periodic. */
static gslg_status draft_box(Pool *pool, Grid grid, Draft *draft, gslg_error *error) {
  static const int paths[6][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};
  const int dimension = draft->dimension, per_box = dimension == 2 ? 2 : 6;
  const int *n = grid.n;
  double vertices = 1, cells = per_box;
  for (int k = 0; k < dimension; k++) {
    vertices *= n[k] + 1.0;
    cells *= n[k];
  }
  TRY(allocate_draft(pool, phrase_size(dimension, n), vertices, cells, draft, error));
  const VertexIndex stride[3] = {1, n[0] + 1, (n[0] + 1) * (n[1] + 1)};
  draft->vertex_count = (VertexIndex)vertices;
  VertexIndex *corner = draft->cells;
  for (VertexIndex v = 0; v < draft->vertex_count; v++) {
    bool opens_box = true;
    for (int k = 0; k < dimension; k++) {
      const int i = v / stride[k] % (n[k] + 1);
      draft->coordinates[(Offset)v * dimension + k] =
          i == n[k] ? grid.to[k] : grid.from[k] + (grid.to[k] - grid.from[k]) * i / n[k];
      opens_box &= i < n[k];
    }
    for (int p = 0; opens_box && p < per_box; p++, draft->cell_count++) {
      *corner++ = v;
      for (int k = 0; k < dimension; k++, corner++)
        *corner = corner[-1] + stride[paths[p][k]];
    }
  }
  return GSLG_OK;
}

typedef struct {
  VertexIndex first, count;
  CellIndex first_cell; /* of the band inside it */
} Ring;

static VertexIndex edges_of(Ring ring) {
  return ring.count > 1 ? ring.count : 0;
}

/* `k` may have gone round once. */
static VertexIndex vertex_on(Ring ring, Offset k) {
  return ring.first + (VertexIndex)(k < ring.count ? k : 0);
}

/* Fills the band between two rings, always taking the shorter of the two next diagonals. */
static void join_rings(const Draft *draft, Ring inner, Ring outer) {
  VertexIndex *cell = draft->cells + 3 * (Offset)outer.first_cell;
  for (Offset i = 0, o = 0; i < edges_of(inner) || o < outer.count; cell += 3) {
    cell[0] = vertex_on(inner, i);
    cell[1] = vertex_on(outer, o);
    if (i == edges_of(inner) ||
        (o < outer.count && (2 * o + 1) * inner.count <= (2 * i + 1) * outer.count))
      cell[2] = vertex_on(outer, ++o);
    else
      cell[2] = vertex_on(inner, ++i);
  }
}

/* Rings, spaced by the height of an equilateral triangle on a boundary segment. */
static gslg_status draft_disk(Pool *pool, int n, Team team, Draft *draft, gslg_error *error) {
  const double last = fmax(1, round(n / (M_PI * sqrt(3))));
  const double most_vertices = (n + 2.0) * (last + 1) / 2;
  Ring *rings;
  TRY(allocate_draft(pool, phrase_size(1, &n), most_vertices, 2 * most_vertices, draft, error));
  ALLOCATE(pool, rings, (size_t)last + 1);
  for (int r = 0; r <= (int)last; r++) {
    rings[r] =
        (Ring){draft->vertex_count, (VertexIndex)fmax(1, round(n * (r / last))), draft->cell_count};
    draft->vertex_count += rings[r].count;
    draft->cell_count += r > 0 ? edges_of(rings[r - 1]) + rings[r].count : 0;
  }
#pragma omp parallel for num_threads(team_size(team, draft->vertex_count)) schedule(dynamic, 16)
  for (int r = 0; r <= (int)last; r++) {
    for (VertexIndex i = 0; i < rings[r].count; i++) {
      double *point = draft->coordinates + 2 * ((Offset)rings[r].first + i);
      point[0] = r / last * cos(2 * M_PI * i / rings[r].count);
      point[1] = r / last * sin(2 * M_PI * i / rings[r].count);
    }
    if (r > 0)
      join_rings(draft, rings[r - 1], rings[r]);
  }
  return GSLG_OK;
}

static bool lies_on_side(const Mesh *mesh, FaceIndex face, int side) {
  const double level = (side % 2 ? mesh->high : mesh->low)[side / 2];
  for (int k = 0; k < mesh->dimension; k++)
    if (mesh_vertex(mesh, mesh_face_vertex(mesh, face, k))[side / 2] != level)
      return false;
  return true;
}

static gslg_status name_sides(Mesh *mesh, bool disk, gslg_error *error) {
  static const char *const names[] = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};
  SCRATCH(scratch);
  FaceIndex *members;
  ALLOCATE(&scratch, members, mesh->face_count);
  for (int side = 0; side < (disk ? 1 : mesh->dimension == 2 ? 4 : 6); side++) {
    FaceIndex count = 0;
    for (FaceIndex f = 0; f < mesh->face_count; f++)
      if (disk || lies_on_side(mesh, f, side))
        members[count++] = f;
    TRY(groups_add(mesh, &mesh->boundaries, side + 1, disk ? "circle" : names[side], count, members,
                   error));
  }
  return GSLG_OK;
}

static gslg_status finish(const Draft *draft, bool disk, int threads, Mesh **mesh,
                          gslg_error *error) {
  TRY(gslg_mesh_create_with(draft->dimension, draft->vertex_count, draft->coordinates,
                            draft->cell_count, draft->cells, threads, mesh, error));
  return mesh_keep_if(name_sides(*mesh, disk, error), mesh);
}

gslg_status gslg_mesh_create_box_with(int dimension, const double *from, const double *to,
                                      const int *n, int threads, gslg_mesh **mesh,
                                      gslg_error *error) {
  VISIT(threads);
  REQUIRE(from && to && n && mesh);
  *mesh = NULL;
  if (dimension != 2 && dimension != 3)
    return FAIL(GSLG_BAD_INPUT, "a box has dimension 2 or 3, not %d", dimension);
  for (int k = 0; k < dimension; k++) {
    if (!(from[k] < to[k] && isfinite(to[k] - from[k])))
      return FAIL(GSLG_BAD_INPUT,
                  "along %c the box goes from %g to %g; 'from' must be below 'to', and both finite",
                  'x' + k, from[k], to[k]);
    if (n[k] < 1)
      return FAIL(GSLG_BAD_INPUT, "n is %d along %c; a box needs at least 1", n[k], 'x' + k);
  }
  SCRATCH(scratch);
  Draft draft = {.dimension = dimension};
  TRY(draft_box(&scratch, (Grid){from, to, n}, &draft, error));
  return finish(&draft, false, threads, mesh, error);
}

gslg_status gslg_mesh_create_shape_with(gslg_shape shape, int n, int threads, gslg_mesh **mesh,
                                        gslg_error *error) {
  VISIT(threads);
  REQUIRE(mesh && (unsigned)shape <= GSLG_CUBE);
  *mesh = NULL;
  const int fewest = shape == GSLG_DISK ? 3 : 1;
  if (n < fewest)
    return FAIL(GSLG_BAD_INPUT, "n is %d; this shape needs at least %d", n, fewest);
  if (shape != GSLG_DISK)
    return gslg_mesh_create_box_with(shape == GSLG_CUBE ? 3 : 2, (const double[]){0, 0, 0},
                                     (const double[]){1, 1, 1}, (const int[]){n, n, n}, threads,
                                     mesh, error);
  SCRATCH(scratch);
  Draft draft = {.dimension = 2};
  Team team;
  TRY(team_form(threads, GSLG_KERNEL_SCALAR, &team, error));
  TRY(draft_disk(&scratch, n, team, &draft, error));
  return finish(&draft, true, threads, mesh, error);
}

gslg_status gslg_mesh_create_box(int dimension, const double *from, const double *to, const int *n,
                                 gslg_mesh **mesh, gslg_error *error) {
  return gslg_mesh_create_box_with(dimension, from, to, n, 1, mesh, error);
}

gslg_status gslg_mesh_create_shape(gslg_shape shape, int n, gslg_mesh **mesh, gslg_error *error) {
  return gslg_mesh_create_shape_with(shape, n, 1, mesh, error);
}
