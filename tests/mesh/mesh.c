#include "mesh/boundary.h"
#include "mesh/simplex.h"
#include "support/check.h"
#include "support/meshes.h"

static gslg_mesh_info info_of(const gslg_mesh *mesh) {
  gslg_mesh_info info;
  assert_ok(gslg_mesh_get_info(mesh, &info, error));
  return info;
}

TEST(built_in_shapes_have_their_measures) {
  for (int n = 3; n < 200; n += 1 + n / 8) {
    gslg_mesh *disk;
    assert_ok(gslg_mesh_create_shape(GSLG_DISK, n, &disk, error));
    assert_int_equal(info_of(disk).boundary_faces, n);
    assert_near(info_of(disk).volume, n * sin(2 * M_PI / n) / 2, 1e-13);
    assert_true(info_of(disk).worst_quality > 0.59);
    gslg_mesh_destroy(disk);
  }
  gslg_mesh *cube;
  gslg_group side;
  assert_ok(gslg_mesh_create_shape(GSLG_CUBE, 3, &cube, error));
  assert_ok(gslg_mesh_get_boundary(cube, 5, &side, error));
  assert_int_equal(info_of(cube).cells, 162);
  assert_near(info_of(cube).volume, 1, 1e-14);
  assert_string_equal(side.name, "zmax");
  assert_int_equal(side.size, 18);
  gslg_mesh_destroy(cube);
}

TEST(a_box_has_its_corners_and_named_sides) {
  const double from[] = {-0.1, 2, 0.3}, to[] = {0.7, 2.1, 5};
  const int n[] = {7, 3, 2};
  for (int dimension = 2; dimension <= 3; dimension++) {
    gslg_mesh *box;
    assert_ok(gslg_mesh_create_box(dimension, from, to, n, &box, error));
    const gslg_mesh_info info = info_of(box);
    assert_int_equal(info.cells, dimension == 2 ? 42 : 252);
    assert_near(info.volume, dimension == 2 ? 0.08 : 0.376, 1e-14);
    assert_memory_equal(info.high, to, dimension * sizeof *to);
    for (int s = 0; s < 2 * dimension; s++) {
      gslg_group side;
      assert_ok(gslg_mesh_get_boundary(box, s, &side, error));
      assert_int_equal(side.size, (dimension == 2 ? 21 : 84) / n[s / 2]);
    }
    gslg_mesh_destroy(box);
    assert_fails(gslg_mesh_create_box(dimension, to, from, n, &box, error), GSLG_BAD_INPUT,
                 "along x the box goes from 0.7 to -0.1");
  }
}

/* Whether `other` has all of a cell's vertices but the one opposite `side`. */
static bool shares_side(const Mesh *mesh, CellIndex cell, int side, CellIndex other) {
  int shared = 0;
  for (int k = 0; k < mesh->dimension; k++)
    for (int c = 0; c <= mesh->dimension; c++)
      shared += mesh_cell(mesh, cell)[side_corner(side, k)] == mesh_cell(mesh, other)[c];
  return other != cell && shared == mesh->dimension;
}

TEST(neighbours_are_those_that_brute_force_finds) {
  for (int dimension = 2; dimension <= 3; dimension++) {
    gslg_mesh *mesh = mesh_from_recipe((Recipe){dimension, 5, 0.2, 7, NULL, NULL});
    for (CellIndex cell = 0; cell < mesh->cell_count; cell++)
      for (int side = 0; side <= dimension; side++) {
        CellIndex across = mesh->cell_count - 1;
        while (across >= 0 && !shares_side(mesh, cell, side, across))
          across--;
        assert_int_equal(MAX(-1, mesh_neighbours(mesh, cell)[side]), across);
      }
    gslg_mesh_destroy(mesh);
  }
}

TEST(consecutive_cells_lie_close_together) {
  for (int dimension = 2; dimension <= 3; dimension++) {
    gslg_mesh *mesh = mesh_from_recipe((Recipe){dimension, 16, 0, 1, NULL, NULL});
    double centre[2][3] = {{0}};
    for (CellIndex cell = 0; cell < mesh->cell_count; cell++) {
      simplex_centre(dimension, simplex_of_cell(mesh, cell), centre[cell % 2]);
      assert_true(cell == 0 || distance(3, centre[0], centre[1]) < 2.0 / 16);
    }
    gslg_mesh_destroy(mesh);
  }
}

TEST(refining_keeps_the_volume_and_hands_on_the_groups) {
  for (int dimension = 2; dimension <= 3; dimension++) {
    gslg_mesh *coarse = mesh_from_recipe((Recipe){dimension, 4, 0.2, 1, NULL, NULL}), *fine;
    assert_ok(gslg_mesh_refine(coarse, &fine, error));
    assert_int_equal(fine->vertex_count, dimension == 2 ? 81 : 729);
    assert_near(info_of(fine).volume, 1, 1e-13);
    assert_int_equal(fine->regions.items[0].size, coarse->regions.items[0].size << dimension);
    const Group *top = &fine->boundaries.items[3];
    assert_int_equal(top->size, dimension == 2 ? 8 : 128);
    for (Index m = 0; m < top->size * dimension; m++)
      assert_near(
          mesh_vertex(fine, mesh_face_vertex(fine, top->members[m / dimension], m % dimension))[1],
          1, 0);
    gslg_mesh_destroy(coarse);
    gslg_mesh_destroy(fine);
  }
}

TEST(broken_meshes_are_refused_with_the_cause) {
  static const double points[][2] = {{0, 0},     {1, 0}, {0, 1},   {1, 1},
                                     {0.1, 0.9}, {2, 2}, {NAN, 0}, {0.2, 0.2}};
  static const struct {
    int32_t count, cells[3][3];
    const char *words;
  } cases[] = {{1, {{0, 1, 8}}, "names vertex 8"},
               {1, {{0, 1, 6}}, "must be finite"},
               {2, {{0, 1, 2}, {1, 2, 4}}, "cells[1]: the cell near (0.366667, 0.633333) is flat"},
               {1, {{0, 1, 1}}, "is flat"},
               {2, {{0, 1, 2}, {2, 1, 0}}, "repeated"},
               {2, {{0, 1, 2}, {1, 2, 7}}, "folded"},
               {3, {{0, 1, 2}, {1, 2, 3}, {1, 2, 5}}, "not manifold"},
               {0, {{0}}, "no triangles"}};
  for (size_t k = 0; k < LENGTH(cases); k++) {
    gslg_mesh *mesh;
    assert_fails(gslg_mesh_create(2, LENGTH(points), (const double *)points, cases[k].count,
                                  (const int32_t *)cases[k].cells, &mesh, error),
                 GSLG_BAD_INPUT, cases[k].words);
    assert_null(mesh);
  }
}

static void skew_right_side(double *point) {
  point[1] += 0.2 * point[0] * point[1] * (1 - point[1]);
}

TEST(periodic_sides_must_match) {
  SCRATCH(pool);
  Boundary boundary;
  gslg_mesh *mesh = mesh_from_recipe((Recipe){2, 4, 0.2, 1, NULL, skew_right_side});
  const Team team = {1, GSLG_KERNEL_SCALAR};
  assert_ok(boundary_build(&pool, mesh, (bool[]){false, true, false}, team, &boundary, error));
  assert_fails(boundary_build(&pool, mesh, (bool[]){true, false, false}, team, &boundary, error),
               GSLG_BAD_INPUT, "no match on the opposite side");
  gslg_mesh_destroy(mesh);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(built_in_shapes_have_their_measures),
      cmocka_unit_test(a_box_has_its_corners_and_named_sides),
      cmocka_unit_test(neighbours_are_those_that_brute_force_finds),
      cmocka_unit_test(consecutive_cells_lie_close_together),
      cmocka_unit_test(refining_keeps_the_volume_and_hands_on_the_groups),
      cmocka_unit_test(broken_meshes_are_refused_with_the_cause),
      cmocka_unit_test(periodic_sides_must_match),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
