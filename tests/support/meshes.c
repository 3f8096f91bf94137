#include "support/meshes.h"

#include "base/hash.h"
#include "mesh/groups.h"
#include "mesh/simplex.h"
#include "support/check.h"

/* Depends on the place in the grid up to whole periods. */
static void jitter(Recipe recipe, double *point) {
  uint64_t seed = recipe.seed;
  for (int k = 0; k < recipe.dimension; k++)
    seed = hash_word(seed, lround(point[k] * recipe.n) % recipe.n);
  for (int k = 0; k < recipe.dimension; k++) {
    const double shift = recipe.jitter * (2 * random_unit(&seed) - 1) / recipe.n;
    point[k] += point[k] > 0 && point[k] < 1 ? shift : 0;
  }
}

static int side_of_face(const Mesh *mesh, const double *grid, FaceIndex face) {
  for (int side = 0; side < 2 * mesh->dimension; side++) {
    bool on_side = true;
    for (int k = 0; k < mesh->dimension; k++)
      on_side &=
          grid[mesh->given_vertex[mesh_face_vertex(mesh, face, k)] * mesh->dimension + side / 2] ==
          side % 2;
    if (on_side)
      return side;
  }
  return 6;
}

static void name_groups(Mesh *mesh, const double *grid, const VertexIndex *cells) {
  static const char *const names[] = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax", "hole"};
  const int dimension = mesh->dimension;
  Index *members = test_malloc(sizeof(Index) * (mesh->cell_count + mesh->face_count));
  for (int side = 0; side < 7; side++) {
    Index count = 0;
    for (FaceIndex f = 0; f < mesh->face_count; f++)
      if (side_of_face(mesh, grid, f) == side)
        members[count++] = f;
    assert_ok(groups_add(mesh, &mesh->boundaries, side + 1, names[side], count, members, error));
  }
  for (int right = 0; right <= 1; right++) {
    Index count = 0;
    for (CellIndex cell = 0; cell < mesh->cell_count; cell++) {
      double centre[3] = {0};
      simplex_centre(dimension, simplex_at(dimension, cells + cell * (dimension + 1), grid),
                     centre);
      if ((centre[0] > 0.5) == right)
        members[count++] = cell;
    }
    assert_ok(
        gslg_mesh_add_region(mesh, right + 1, right ? "right" : "left", count, members, error));
  }
  test_free(members);
}

gslg_mesh *mesh_from_recipe(Recipe recipe) {
  const int dimension = recipe.dimension, corners = dimension + 1;
  Mesh *box, *mesh;
  assert_ok(
      gslg_mesh_create_shape(dimension == 2 ? GSLG_SQUARE : GSLG_CUBE, recipe.n, &box, error));
  double *points = test_malloc(sizeof(double) * box->vertex_count * dimension);
  VertexIndex *cells = test_malloc(sizeof(VertexIndex) * box->cell_count * corners);
  for (VertexIndex v = 0; v < box->vertex_count; v++) {
    double point[3] = {0};
    memcpy(point, mesh_vertex(box, v), dimension * sizeof(double));
    jitter(recipe, point);
    if (recipe.bend)
      recipe.bend(point);
    memcpy(points + v * dimension, point, dimension * sizeof(double));
  }
  CellIndex count = 0;
  uint64_t seed = recipe.seed;
  for (CellIndex cell = 0; cell < box->cell_count; cell++) {
    double centre[3] = {0.5, 0.5, 0.5};
    simplex_centre(dimension, simplex_of_cell(box, cell), centre);
    if (recipe.omit && recipe.omit(centre))
      continue;
    VertexIndex *own = cells + corners * count++;
    for (int c = 0; c < corners; c++) {
      const int other = (int)(random_unit(&seed) * (c + 1));
      own[c] = other < c ? own[other] : 0;
      own[other] = mesh_cell(box, cell)[c];
    }
  }
  assert_ok(gslg_mesh_create(dimension, box->vertex_count, points, count, cells, &mesh, error));
  name_groups(mesh, box->coordinates, cells);
  test_free(points);
  test_free(cells);
  gslg_mesh_destroy(box);
  return mesh;
}
