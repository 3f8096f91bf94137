#include "linear/cg.h"
#include "linear/fixture.h"

static LinearRequest request_for(const Model *model) {
  return model_request(model, GSLG_LINEAR_CG, team_of(1));
}

static int64_t iterations_for(ModelShape shape, double tolerance) {
  Model model = model_of(shape);
  const LinearFacts facts = assert_solves(&model, request_for(&model), tolerance);
  pool_clear(&model.pool);
  return facts.iterations;
}

/* The scaled P1 mass matrix has condition number at most 4 on any triangles (Wathen), so the error
 * falls threefold per iteration. */
TEST(the_mass_matrix_takes_few_iterations_however_graded) {
  assert_in_range(iterations_for((ModelShape){2, 1, 60, 1, .grading = 1e5}, 1e-13), 1, 32);
}

TEST(iterations_stay_bounded_under_refinement_when_diffusion_dominates) {
  for (int degree = 1; degree <= 4; degree++)
    for (int n = 100 / degree; n <= 200 / degree; n *= 2)
      assert_in_range(iterations_for((ModelShape){2, degree, n, 0, 1, .dirichlet = true}, 1e-11), 1,
                      15 + 6 * degree);
  assert_in_range(iterations_for((ModelShape){3, 1, 40, 1, .stiffness = 1}, 1e-9), 1, 25);
}

/* Its condition number is near 1e11, so b - Ax can never reach the tolerance. */
TEST(an_ill_conditioned_system_is_solved_as_far_as_round_off_allows) {
  assert_in_range(iterations_for((ModelShape){2, 1, 100, 1, .stiffness = 1e6}, 1e-5), 1, 40);
}

TEST(each_vector_converges_at_its_own_scale_from_any_guess) {
  const double scale[] = {1, 0, 1e-290, 1e290, 1, 1}, guess[] = {0, 1, 1, 1, NAN, 1e200};
  enum { WIDTH = LENGTH(scale) };
  for (int stiffness = 0; stiffness <= 1; stiffness++) {
    Model model = model_of((ModelShape){2, 1, 70, 1, stiffness, .dirichlet = true});
    double *exact = random_block(&model, WIDTH, 1), *x = zero_block(&model, WIDTH);
    for (Index i = 0; i < model.a.rows * WIDTH; i++) {
      exact[i] *= scale[i % WIDTH];
      x[i] = guess[i % WIDTH];
    }
    LinearRequest request = request_for(&model);
    request.width = WIDTH;
    assert_ok(try_solve(&model, request, product_of(&model, WIDTH, exact), x, NULL, error));
    for (Index i = 0; i < model.a.rows * WIDTH; i++)
      assert_near(x[i], exact[i], 1e-12 * scale[i % WIDTH]);
    pool_clear(&model.pool);
  }
}

TEST(a_good_guess_saves_iterations) {
  Model model = model_of((ModelShape){2, 2, 20, .mass = 1});
  double *x = random_block(&model, 1, 1);
  const double *b = product_of(&model, 1, x);
  LinearFacts facts;
  assert_ok(try_solve(&model, request_for(&model), b, x, &facts, error));
  assert_int_equal(facts.iterations, 0);
  x[100] += 1e-10;
  assert_ok(try_solve(&model, request_for(&model), b, x, &facts, error));
  assert_in_range(facts.iterations, 1, 12);
  pool_clear(&model.pool);
}

TEST(a_solve_does_not_depend_on_earlier_ones_even_failed) {
  Model model = model_of((ModelShape){2, 1, 30, 1, .stiffness = 1});
  double *b = random_block(&model, 1, 1), *bad = random_block(&model, 1, 2);
  bad[7] = INFINITY;
  for (Preconditioning by = BY_DIAGONAL; by <= BY_SSOR; by++) {
    double *first = zero_block(&model, 1), *again = zero_block(&model, 1);
    int64_t iterations = 0;
    Cg *cg;
    assert_ok(cg_create(&model.a, 1, by, team_of(1), &cg, error));
    assert_ok(cg_solve(cg, b, 0, first, &iterations, error));
    assert_fails(cg_solve(cg, bad, 0, zero_block(&model, 1), &iterations, error), GSLG_SOLVE_FAILED,
                 "not finite");
    assert_ok(cg_solve(cg, b, 0, again, &iterations, error));
    assert_memory_equal(first, again, block_bytes(&model, 1));
    cg_destroy(cg);
  }
  pool_clear(&model.pool);
}

/* Solves for `exact` from zero, and returns the iterations. */
static int64_t solve_by(Preconditioning by, Model *model, int width, Team team, const double *exact,
                        double *x) {
  int64_t iterations = 0;
  Cg *cg;
  assert_ok(cg_create(&model->a, width, by, team, &cg, error));
  assert_ok(cg_solve(cg, product_of(model, width, exact), 0, x, &iterations, error));
  cg_destroy(cg);
  assert_blocks_near(model, width, x, exact, 1e-12);
  return iterations;
}

TEST(ssor_halves_the_iterations_on_tetrahedra_of_high_degree) {
  for (int degree = 2; degree <= 3; degree++) {
    Model model = model_of((ModelShape){3, degree, 12 / degree, 1, .dirichlet = true});
    const double *exact = random_block(&model, 1, 1);
    assert_true(2 * solve_by(BY_SSOR, &model, 1, team_of(1), exact, zero_block(&model, 1)) <
                solve_by(BY_DIAGONAL, &model, 1, team_of(1), exact, zero_block(&model, 1)));
    pool_clear(&model.pool);
  }
}

TEST(ssor_gives_the_same_bits_on_any_team_for_every_kernel_and_width) {
  Model model = model_of((ModelShape){3, 2, 6, 1, 1e-3, .dirichlet = true});
  for (gslg_kernel kernel = GSLG_KERNEL_SCALAR; kernel <= LAST_KERNEL; kernel++)
    for (int width = 1; width <= 11 && kernel_runs_here(kernel); width += 10) {
      const double *exact = random_block(&model, width, 1);
      double *x[2] = {zero_block(&model, width), zero_block(&model, width)};
      solve_by(BY_SSOR, &model, width, (Team){1, kernel}, exact, x[0]);
      solve_by(BY_SSOR, &model, width, (Team){3, kernel}, exact, x[1]);
      assert_memory_equal(x[0], x[1], block_bytes(&model, width));
    }
  pool_clear(&model.pool);
}

TEST(ssor_copes_with_more_coupled_rows_than_it_has_colours) {
  enum { ROWS = 100 };
  static Offset start[ROWS + 1];
  static Index column[ROWS * ROWS];
  static double value[ROWS * ROWS];
  for (Index i = 0, e = 0; i < ROWS; start[++i] = e)
    for (Index j = 0; j < ROWS; j++, e++) {
      column[e] = j;
      value[e] = pow(0.5, abs(i - j));
    }
  Model model = {.a = {ROWS, start, column, value}};
  solve_by(BY_SSOR, &model, 1, team_of(1), random_block(&model, 1, 1), zero_block(&model, 1));
  pool_clear(&model.pool);
}

/* On a chain, news travels one row per iteration of the diagonal preconditioner. */
TEST(no_convergence_is_an_error) {
  enum { ROWS = 5100 };
  static Offset start[ROWS + 1];
  static Index column[3 * ROWS];
  static double value[3 * ROWS], b[ROWS] = {1}, x[ROWS];
  for (Index i = 0, e = 0; i < ROWS; start[++i] = e)
    for (Index j = MAX(i - 1, 0); j <= MIN(i + 1, ROWS - 1); j++, e++) {
      column[e] = j;
      value[e] = i == j ? 2 : -1;
    }
  const Sparse chain = {ROWS, start, column, value};
  int64_t iterations = 0;
  Cg *cg;
  assert_ok(cg_create(&chain, 1, BY_DIAGONAL, team_of(1), &cg, error));
  assert_fails(cg_solve(cg, b, 0, x, &iterations, error), GSLG_SOLVE_FAILED,
               "use solver: cholesky");
  cg_destroy(cg);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_mass_matrix_takes_few_iterations_however_graded),
      cmocka_unit_test(iterations_stay_bounded_under_refinement_when_diffusion_dominates),
      cmocka_unit_test(an_ill_conditioned_system_is_solved_as_far_as_round_off_allows),
      cmocka_unit_test(each_vector_converges_at_its_own_scale_from_any_guess),
      cmocka_unit_test(a_good_guess_saves_iterations),
      cmocka_unit_test(a_solve_does_not_depend_on_earlier_ones_even_failed),
      cmocka_unit_test(ssor_halves_the_iterations_on_tetrahedra_of_high_degree),
      cmocka_unit_test(ssor_gives_the_same_bits_on_any_team_for_every_kernel_and_width),
      cmocka_unit_test(ssor_copes_with_more_coupled_rows_than_it_has_colours),
      cmocka_unit_test(no_convergence_is_an_error),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
