#include "transport/composite.h"

#include "fem/matrices.h"
#include "fem/pattern.h"
#include "support/check.h"
#include "support/meshes.h"
#include "transport/oracle.h"
#include "transport/tracks/folding.h"

/* A mesh, a space, a map X and a random function. */
typedef struct {
  Pool pool;
  Mesh *mesh;
  Space space;
  Feet feet;
  Sparse mass;
  int *role;
  double *phi, *result, *expected;
  Spill spill;
  int64_t pairs;
} Bench;

static gslg_status furnish(Bench *b, int degree, bool periodic, gslg_error *error) {
  const Team team = {1, GSLG_KERNEL_SCALAR};
  TRY(space_build(&b->pool, b->mesh, degree, (bool[]){periodic, periodic, periodic}, team,
                  &b->space, error));
  TRY(pattern_build(&b->pool, &b->space, &b->mass, error));
  TRY(pattern_copy(&b->pool, &b->mass, 0, team, &b->mass, error));
  TRY(matrix_add_mass(&b->space, domain_of_cells(&b->space), (MassTerm){0}, &b->mass, error));
  feet_init(&b->feet, &b->pool, &b->space, GSLG_FEET_RK4, 0, NULL);
  b->feet.legs = 1;
  ALLOCATE(&b->pool, b->feet.stops, b->mesh->vertex_count * b->mesh->dimension);
  CALLOCATE(&b->pool, b->role, b->mesh->face_count);
  ALLOCATE(&b->pool, b->phi, b->space.dof_count);
  CALLOCATE(&b->pool, b->result, b->space.dof_count);
  CALLOCATE(&b->pool, b->expected, b->space.dof_count);
  uint64_t seed = 7;
  for (DofIndex i = 0; i < b->space.dof_count; i++)
    b->phi[i] = 2 * random_unit(&seed) - 1;
  return GSLG_OK;
}

static void open_bench(Bench *b, Recipe recipe, int degree, bool periodic) {
  *b = (Bench){.mesh = mesh_from_recipe(recipe)};
  assert_ok(furnish(b, degree, periodic, error));
}

static void close_bench(Bench *b) {
  pool_clear(&b->spill.pool);
  pool_clear(&b->pool);
  gslg_mesh_destroy(b->mesh);
}

/* X(x) = x - shift - swirl (a smooth field that vanishes on the boundary), relative to the bounds.
 */
static void set_map(Bench *b, const double shift[3], double swirl) {
  const Mesh *mesh = b->mesh;
  for (VertexIndex v = 0; v < mesh->vertex_count; v++) {
    double unit[3] = {0}, bubble = swirl;
    for (int k = 0; k < mesh->dimension; k++) {
      unit[k] = (mesh_vertex(mesh, v)[k] - mesh->low[k]) / (mesh->high[k] - mesh->low[k]);
      bubble *= 4 * unit[k] * (1 - unit[k]);
    }
    for (int k = 0; k < mesh->dimension; k++)
      b->feet.stops[v * mesh->dimension + k] =
          mesh_vertex(mesh, v)[k] -
          (shift[k] + bubble * cos(k + 2 * unit[(k + 1) % 2])) * (mesh->high[k] - mesh->low[k]);
  }
  assert_int_equal(folding_find(&b->feet, false).cell, -1);
}

static const double NO_SHIFT[3] = {0};

static void apply(Bench *b, Team team, bool stored) {
  SCRATCH(scratch);
  Composite *composite;
  Sparse matrix;
  const Map map = {&b->feet, NULL};
  b->space.team = team;
  memset(b->result, 0, b->space.dof_count * sizeof(double));
  assert_ok(
      composite_create(&b->space, (CompositeSettings){1, false, b->role, NULL}, &composite, error));
  if (stored) {
    assert_ok(composite_store(composite, map, &scratch, &matrix, &b->spill, error));
    sparse_multiply(&matrix, 1, 1, b->phi, b->result, team);
  } else {
    assert_ok(composite_apply(composite, map, b->phi, 1, b->result, &b->spill, error));
  }
  b->pairs = composite_pairs(composite);
  composite_destroy(composite);
}

/* Each entry is judged against the size of its own basis function. */
static void expect_of_every_kernel(Bench *b, double tolerance) {
  for (gslg_kernel kernel = GSLG_KERNEL_SCALAR; kernel <= LAST_KERNEL; kernel++)
    for (int stored = 0; stored <= 1 && kernel_runs_here(kernel); stored++) {
      apply(b, (Team){1, kernel}, stored);
      for (DofIndex i = 0; i < b->space.dof_count; i++) {
        double size = 0;
        for (Offset e = b->mass.start[i]; e < b->mass.start[i + 1]; e++)
          size += fabs(b->mass.value[e]);
        assert_near(b->result[i], b->expected[i], tolerance * size);
      }
    }
}

static void expect_mass_times_phi(Bench *b, double tolerance) {
  sparse_multiply(&b->mass, 1, 1, b->phi, b->expected, b->space.team);
  expect_of_every_kernel(b, tolerance);
}

static void expect_brute_force(Bench *b, double tolerance) {
  oracle_apply(&b->space, b->feet.stops, b->phi, b->expected);
  expect_of_every_kernel(b, tolerance);
}

static void expect_constant_kept(Bench *b, double tolerance) {
  for (DofIndex i = 0; i < b->space.dof_count; i++)
    b->phi[i] = 1;
  expect_mass_times_phi(b, tolerance);
}

#define FOR_EACH_ELEMENT(highest)                                                                  \
  for (int dimension = 2; dimension <= 3; dimension++)                                             \
    for (int degree = 1; degree <= MIN(highest, 6 - dimension); degree++)

static Recipe small(int dimension) {
  return (Recipe){dimension, dimension == 2 ? 9 : 3, 0.2, 11, NULL, NULL};
}

TEST(pieces_of_a_cell_add_up_to_it) {
  FOR_EACH_ELEMENT (1)
    for (uint64_t seed = 1; seed <= (SANITIZED ? 1 : 4); seed++) {
      Bench b;
      open_bench(&b, (Recipe){dimension, dimension == 2 ? 30 : 7, 0.2, seed, NULL, NULL}, degree,
                 false);
      set_map(&b, NO_SHIFT, 0.03 * (double)seed);
      expect_constant_kept(&b, 1e-13);
      assert_int_equal(b.spill.size.samples, 0);
      close_bench(&b);
    }
}

/* A cell that does not add up is done again, with more pairs; splitting, at degree 3, leaves none.
 * The maps include those that lay planes of sources on sides of targets. */
TEST(fans_and_cones_leave_no_ordinary_cell_to_be_done_again) {
  static const double shifts[][3] = {{0}, {0.1, 0, 0}, {0.1, 0.1, 0}, {0.13, -0.07, 0.05}};
  for (int dimension = 2; dimension <= 3; dimension++)
    for (size_t s = 0; s < LENGTH(shifts); s++) {
      int64_t pairs[3];
      for (int degree = 1; degree <= 3; degree++) {
        Bench b;
        Team team;
        open_bench(&b, (Recipe){dimension, 12 - 3 * dimension, s == 3 ? 0.2 : 0, s, NULL, NULL},
                   degree, false);
        set_map(&b, shifts[s], s == 3 ? 0.1 : 0);
        assert_ok(team_form(1, GSLG_KERNEL_AUTO, &team, error));
        apply(&b, team, false);
        pairs[degree - 1] = b.pairs;
        close_bench(&b);
      }
      assert_int_equal(pairs[0], pairs[2]);
      assert_int_equal(pairs[1], pairs[2]);
    }
}

TEST(every_kernel_and_the_stored_operator_agree_with_brute_force) {
  FOR_EACH_ELEMENT (4) {
    Bench b;
    open_bench(&b, small(dimension), degree, false);
    set_map(&b, (double[]){0.13, -0.07, 0.05}, 0.1);
    expect_brute_force(&b, 1e-13);
    close_bench(&b);
  }
}

static bool in_comb(const double *centre) {
  return centre[1] > 0.25 && (int)(centre[0] * 4) % 2 == 1;
}

static void grade(double *point) {
  for (int k = 0; k < 3; k++)
    point[k] = expm1(7 * point[k]) / expm1(7);
}

TEST(search_misses_nothing_on_non_convex_and_graded_meshes) {
  FOR_EACH_ELEMENT (1)
    for (uint64_t seed = 1; seed <= (SANITIZED ? 2 : 6); seed++) {
      const bool graded = seed % 2;
      uint64_t random = seed;
      const double shift[3] = {0.6 * random_unit(&random), 0.4 * random_unit(&random),
                               0.1 * (double)(seed % 3)};
      Bench b;
      open_bench(&b,
                 (Recipe){dimension, dimension == 2 ? 16 : 4, graded ? 0 : 0.2, seed,
                          graded ? NULL : in_comb, graded ? grade : NULL},
                 degree, false);
      b.space.boundary.convex = true; /* brute force knows nothing of obstacles */
      set_map(&b, shift, 0.05);
      expect_brute_force(&b, 1e-12);
      close_bench(&b);
    }
}

TEST(zero_velocity_gives_the_mass_matrix) {
  FOR_EACH_ELEMENT (4) {
    Bench b;
    open_bench(&b, small(dimension), degree, false);
    set_map(&b, NO_SHIFT, 0);
    expect_mass_times_phi(&b, 1e-13);
    close_bench(&b);
  }
}

TEST(speeds_of_1e_15_on_structured_meshes_lose_nothing) {
  static const double shifts[][3] = {
      {1e-15, 0, 0}, {1e-15, 1e-15, 1e-15}, {-1e-15, 2e-16, 1e-17}, {1e-300, 0, 0}};
  FOR_EACH_ELEMENT (2)
    for (size_t s = 0; s < LENGTH(shifts); s++) {
      Bench b;
      open_bench(&b, (Recipe){dimension, dimension == 2 ? 10 : 3, 0, s, NULL, NULL}, degree, false);
      set_map(&b, shifts[s], 0);
      expect_mass_times_phi(&b, 2e-13);
      close_bench(&b);
    }
}

/* The unknown that lies `shift` behind another, on a periodic grid of `n` places a side. */
static DofIndex behind(const Space *space, DofIndex dof, const double shift[3], int n) {
  for (DofIndex other = 0;; other++) {
    bool same = true;
    for (int k = 0; k < 3; k++)
      same &=
          k == space->mesh->dimension || lround(n * (space->points.coordinate[k][dof] - shift[k] -
                                                     space->points.coordinate[k][other])) %
                                                 n ==
                                             0;
    if (same)
      return other;
  }
}

TEST(whole_cell_shifts_on_structured_meshes_lose_nothing) {
  static const int cells[][3] = {{1, 0, 0}, {1, 1, 1}, {-2, 3, 0}, {17, -11, 6}};
  FOR_EACH_ELEMENT (2)
    for (size_t s = 0; s < LENGTH(cells); s++) {
      const int n = dimension == 2 ? 10 : 3;
      const double shift[3] = {(double)cells[s][0] / n, (double)cells[s][1] / n,
                               (double)cells[s][2] / n};
      Bench b;
      open_bench(&b, (Recipe){dimension, n, 0, s, NULL, NULL}, degree, true);
      set_map(&b, shift, 0);
      for (DofIndex i = 0; i < b.space.dof_count; i++)
        b.result[i] = b.phi[behind(&b.space, i, shift, n * degree)];
      sparse_multiply(&b.mass, 1, 1, b.result, b.expected, b.space.team);
      expect_of_every_kernel(&b, 1e-13);
      close_bench(&b);
    }
}

/* Squeezes one layer of cells to a millionth of its height. */
static void pinch(double *point) {
  point[1] -= fmin(fmax(point[1] - 0.5, 0), 0.25) * (1 - 1e-6);
}

TEST(slivers_are_as_exact_as_their_coordinates_allow) {
  FOR_EACH_ELEMENT (2) {
    Bench b;
    open_bench(&b, (Recipe){dimension, 4, 0, 3, NULL, pinch}, degree, false);
    set_map(&b, (double[]){0.11, 0.07, -0.05}, 0);
    expect_brute_force(&b, 1e-9);
    close_bench(&b);
  }
}

TEST(a_courant_number_of_50_loses_nothing) {
  FOR_EACH_ELEMENT (2) {
    const int n = dimension == 2 ? 64 : 6;
    Bench b;
    open_bench(&b, (Recipe){dimension, n, 0.2, 5, NULL, NULL}, degree, true);
    set_map(&b, (double[]){50.3 / n, -21.7 / n, 9.1 / n}, 0.05);
    assert_true(folding_courant(b.feet.space, feet_ends(&b.feet)) > 50);
    expect_constant_kept(&b, 2e-13);
    close_bench(&b);
  }
}

static void move_far(double *point) {
  for (int k = 0; k < 3; k++)
    point[k] += 1e6;
}

TEST(coordinates_near_1e6_cost_only_their_own_rounding) {
  FOR_EACH_ELEMENT (2) {
    Recipe recipe = small(dimension);
    recipe.bend = move_far;
    Bench b;
    open_bench(&b, recipe, degree, false);
    set_map(&b, (double[]){0.13, -0.07, 0.05}, 0.1);
    expect_brute_force(&b, 1e-13);
    close_bench(&b);
  }
}

TEST(the_term_is_the_same_to_the_bit_on_any_number_of_threads) {
  static const int threads[] = {1, 2, 3, 64};
  FOR_EACH_ELEMENT (2)
    for (int stored = 0; stored <= 1; stored++) {
      Bench b;
      Team team;
      open_bench(&b, (Recipe){dimension, dimension == 2 ? 48 : 8, 0.2, 9, in_comb, NULL}, degree,
                 false);
      set_map(&b, (double[]){0.03, -0.02, 0.01}, 0.1);
      for (size_t t = 0; t < LENGTH(threads); t++) {
        assert_ok(team_form(threads[t], GSLG_KERNEL_AUTO, &team, error));
        apply(&b, team, stored);
        for (Offset k = 0; k < (Offset)b.spill.size.samples * b.space.element.nodes; k++)
          b.result[0] = b.result[0] / 2 + b.spill.weights[k]; /* so that their order counts too */
        if (t == 0)
          memcpy(b.expected, b.result, b.space.dof_count * sizeof(double));
        assert_memory_equal(b.result, b.expected, b.space.dof_count * sizeof(double));
      }
      close_bench(&b);
    }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(pieces_of_a_cell_add_up_to_it),
      cmocka_unit_test(fans_and_cones_leave_no_ordinary_cell_to_be_done_again),
      cmocka_unit_test(every_kernel_and_the_stored_operator_agree_with_brute_force),
      cmocka_unit_test(search_misses_nothing_on_non_convex_and_graded_meshes),
      cmocka_unit_test(zero_velocity_gives_the_mass_matrix),
      cmocka_unit_test(speeds_of_1e_15_on_structured_meshes_lose_nothing),
      cmocka_unit_test(whole_cell_shifts_on_structured_meshes_lose_nothing),
      cmocka_unit_test(slivers_are_as_exact_as_their_coordinates_allow),
      cmocka_unit_test(a_courant_number_of_50_loses_nothing),
      cmocka_unit_test(coordinates_near_1e6_cost_only_their_own_rounding),
      cmocka_unit_test(the_term_is_the_same_to_the_bit_on_any_number_of_threads),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
