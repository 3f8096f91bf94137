#include "linear/fixture.h"

static const int WIDTHS[] = {1, 2, 7, 8, 9, 24, GSLG_MAX_SPECIES};

TEST(products_follow_their_definition_for_every_width_and_kernel) {
  Model model = model_of((ModelShape){2, 2, 9, 100, 1, .dirichlet = true});
  for (size_t w = 0; w < LENGTH(WIDTHS); w++) {
    const int width = WIDTHS[w];
    const double *x = random_block(&model, width, w), *expected = product_of(&model, width, x);
    for (Team team = {2, GSLG_KERNEL_SCALAR}; team.kernel <= LAST_KERNEL; team.kernel++) {
      if (!kernel_runs_here(team.kernel))
        continue;
      double *y = random_block(&model, width, 99);
      sparse_multiply(&model.a, 3, width, x, y, team);
      sparse_multiply_add(&model.a, -2, width, x, y, team);
      assert_blocks_near(&model, width, y, expected, 1e-13);
    }
  }
  pool_clear(&model.pool);
}

TEST(a_row_sees_nothing_of_the_next) {
  Offset start[] = {0, 1, 1, 3, 4, 5, 6};
  Index column[] = {0, 1, 2, 3, 4, 5};
  double value[] = {2, NAN, 1, 1, 1, 1}, y[6];
  const double x[] = {3, 1, INFINITY, 4, 5, 6};
  sparse_multiply(&(Sparse){6, start, column, value}, 1, 1, x, y, team_of(1));
  assert_true(y[0] == 6 && y[1] == 0 && isnan(y[2]) && y[3] == 4 && y[4] == 5 && y[5] == 6);
}

/* For u = k x on the unit cube, the integral of 3 u^2 + 5 |grad u|^2 is 6 k^2. */
TEST(energies_are_the_integrals_that_the_matrix_stands_for) {
  Model model = model_of((ModelShape){3, 2, 5, 3, .stiffness = 5});
  for (size_t w = 0; w < LENGTH(WIDTHS); w++) {
    double *u = zero_block(&model, WIDTHS[w]), energy[GSLG_MAX_SPECIES];
    for (Index i = 0; i < model.a.rows * WIDTHS[w]; i++)
      u[i] = (1 + i % WIDTHS[w]) * model.coordinate[0][i / WIDTHS[w]];
    sparse_energy(&model.a, WIDTHS[w], u, energy, team_of(2));
    for (int k = 1; k <= WIDTHS[w]; k++)
      assert_near(energy[k - 1] / (k * k), 6, 1e-10);
  }
  pool_clear(&model.pool);
}

TEST(products_and_energies_are_the_same_on_any_team) {
  Model model = model_of((ModelShape){2, 1, 80, 1, .stiffness = 1});
  for (int width = 1; width <= 9; width += 8) {
    const double *x = random_block(&model, width, 1);
    double *y[2] = {zero_block(&model, width), zero_block(&model, width)}, energy[2][9];
    for (int run = 0; run < 2; run++) {
      sparse_multiply(&model.a, 0.3, width, x, y[run], team_of(1 + 6 * run));
      sparse_energy(&model.a, width, x, energy[run], team_of(1 + 6 * run));
    }
    assert_memory_equal(y[0], y[1], block_bytes(&model, width));
    assert_memory_equal(energy[0], energy[1], width * sizeof(double));
  }
  pool_clear(&model.pool);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(products_follow_their_definition_for_every_width_and_kernel),
      cmocka_unit_test(a_row_sees_nothing_of_the_next),
      cmocka_unit_test(energies_are_the_integrals_that_the_matrix_stands_for),
      cmocka_unit_test(products_and_energies_are_the_same_on_any_team),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
