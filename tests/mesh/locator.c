#include "mesh/locator.h"

#include "mesh/simplex.h"
#include "support/check.h"
#include "support/meshes.h"

static bool in_corner(const double *centre) {
  return centre[0] > 0.5 && centre[1] > 0.5;
}

static Location follow(const Locator *locator, CellIndex hint, const double point[3]) {
  Location found;
  const Quarry quarry = {1, {{point[0], point[1], point[2]}}};
  locator_follow(locator, GSLG_KERNEL_SCALAR, &quarry, &hint, &found);
  return found;
}

TEST(a_point_is_found_in_its_cell_or_at_the_nearest_wall) {
  for (int dimension = 2; dimension <= 3; dimension++) {
    SCRATCH(pool);
    Locator locator;
    uint64_t seed = 3;
    gslg_mesh *mesh = mesh_from_recipe((Recipe){dimension, 10, 0, 1, in_corner, NULL});
    assert_ok(locator_build(&pool, mesh, (Team){1, GSLG_KERNEL_SCALAR}, &locator, error));
    for (int trial = 0; trial < 2000; trial++) {
      const double point[3] = {0.51 * random_unit(&seed), random_unit(&seed), random_unit(&seed)};
      const Location location = trial % 3 == 0   ? locator_find(&locator, point)
                                : trial % 3 == 1 ? locator_find_near(&locator, 0, point)
                                                 : follow(&locator, trial % 400 - 5, point);
      const double gap = in_corner(point) ? fmin(point[0], point[1]) - 0.5 : 0;
      double place[3] = {0};
      simplex_point(dimension, simplex_of_cell(mesh, location.cell), location.weight, place);
      assert_near(distance(dimension, place, point), location.distance, 1e-14);
      assert_near(location.distance, gap, 1e-14);
      assert_int_equal(locator_find_inside(&locator, point) < 0, gap > 0);
    }
    gslg_mesh_destroy(mesh);
  }
}

TEST(a_point_outside_a_box_is_found_at_the_nearest_side_edge_or_corner) {
  for (int dimension = 2; dimension <= 3; dimension++) {
    SCRATCH(pool);
    Locator locator;
    uint64_t seed = 5;
    gslg_mesh *mesh = mesh_from_recipe((Recipe){dimension, 4, 0, 1, NULL, NULL});
    assert_ok(locator_build(&pool, mesh, (Team){1, GSLG_KERNEL_SCALAR}, &locator, error));
    for (int trial = 0; trial < 2000; trial++) {
      double point[3] = {0}, nearest[3] = {0}, place[3] = {0};
      for (int k = 0; k < dimension; k++) {
        point[k] = 1.6 * random_unit(&seed) - 0.3;
        nearest[k] = fmin(fmax(point[k], 0), 1);
      }
      const Location location =
          trial % 2 ? locator_find(&locator, point) : follow(&locator, trial % 30, point);
      simplex_point(dimension, simplex_of_cell(mesh, location.cell), location.weight, place);
      assert_near(distance(dimension, place, nearest), 0, 1e-7);
      assert_near(location.distance, distance(dimension, point, nearest), 1e-14);
    }
    gslg_mesh_destroy(mesh);
  }
}

/* The hints are right, wrong or no cells at all, and some walks are too long, or meet the corner.
 */
TEST(every_kernel_follows_a_crowd_of_points_from_any_hints) {
  for (int dimension = 2; dimension <= 3; dimension++) {
    SCRATCH(pool);
    Locator locator;
    uint64_t seed = 7;
    gslg_mesh *mesh = mesh_from_recipe((Recipe){dimension, 20, 0, 1, in_corner, NULL});
    assert_ok(locator_build(&pool, mesh, (Team){1, GSLG_KERNEL_SCALAR}, &locator, error));
    for (gslg_kernel kernel = GSLG_KERNEL_SCALAR; kernel <= LAST_KERNEL; kernel++) {
      Quarry quarry = {QUARRY_SIZE - 3};
      CellIndex hints[QUARRY_SIZE];
      Location found[QUARRY_SIZE];
      for (int p = 0; p < quarry.count; p++) {
        hints[p] = (CellIndex)((1.4 * random_unit(&seed) - 0.2) * mesh->cell_count);
        for (int k = 0; k < dimension; k++)
          quarry.point[p][k] = (k == 0 ? 0.51 : 1) * random_unit(&seed);
      }
      for (int round = 0; round < 2 && kernel_runs_here(kernel); round++) {
        locator_follow(&locator, kernel, &quarry, hints, found);
        for (int p = 0; p < quarry.count; p++) {
          const double *point = quarry.point[p];
          double place[3] = {0};
          simplex_point(dimension, simplex_of_cell(mesh, found[p].cell), found[p].weight, place);
          assert_near(distance(dimension, place, point),
                      in_corner(point) ? fmin(point[0], point[1]) - 0.5 : 0, 1e-14);
          assert_int_equal(hints[p], found[p].cell);
        }
      }
    }
    gslg_mesh_destroy(mesh);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_point_is_found_in_its_cell_or_at_the_nearest_wall),
      cmocka_unit_test(a_point_outside_a_box_is_found_at_the_nearest_side_edge_or_corner),
      cmocka_unit_test(every_kernel_follows_a_crowd_of_points_from_any_hints),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
