#include "linear/fixture.h"

static const gslg_linear METHODS[] = {GSLG_LINEAR_CHOLESKY, GSLG_LINEAR_CG};

TEST(both_methods_solve_for_every_element) {
  for (int dimension = 2; dimension <= 3; dimension++)
    for (int degree = 1; degree <= 6 - dimension; degree++)
      for (int kind = 0; kind < 3; kind++) {
        const int n = kind == 2 ? 1 : (dimension == 2 ? 48 : 12) / degree;
        Model model = model_of(
            (ModelShape){dimension, degree, n, kind != 1, kind > 0, .dirichlet = kind > 0});
        for (size_t m = 0; m < LENGTH(METHODS); m++) {
          const LinearRequest request = model_request(&model, METHODS[m], team_of(1));
          assert_int_equal(assert_solves(&model, request, 1e-11).method, METHODS[m]);
        }
        pool_clear(&model.pool);
      }
}

TEST(one_unknown_is_a_system_too) {
  Model model = {.shape.dimension = 2, .a = {1, (Offset[]){0, 1}, (Index[]){0}, (double[]){4}}};
  for (gslg_linear method = GSLG_LINEAR_AUTO; method <= GSLG_LINEAR_CG; method++)
    assert_solves(&model, model_request(&model, method, team_of(2)), 1e-16);
  pool_clear(&model.pool);
}

/* The last has fronts large enough to share, and calls for SSOR. */
static const ModelShape THREADED[] = {
    {2, 1, 90, 1, 1, .dirichlet = true}, {3, 1, 17, .mass = 1}, {3, 2, 11, .mass = 1}};

TEST(solutions_are_the_same_to_the_bit_on_any_team) {
  const int threads[] = {1, 2, 3, 64};
  for (size_t s = 0; s < LENGTH(THREADED); s++) {
    Model model = model_of(THREADED[s]);
    const double *b = random_block(&model, 1, 1);
    for (size_t m = 0; m < LENGTH(METHODS); m++) {
      double *x[LENGTH(threads)];
      for (size_t t = 0; t < LENGTH(threads); t++) {
        x[t] = zero_block(&model, 1);
        const LinearRequest request = model_request(&model, METHODS[m], team_of(threads[t]));
        assert_ok(try_solve(&model, request, b, x[t], NULL, error));
        assert_memory_equal(x[t], x[0], block_bytes(&model, 1));
      }
    }
    pool_clear(&model.pool);
  }
}

/* Inside the host's parallel region, each also gets fewer threads than it asks for. */
TEST(two_solvers_run_at_once) {
  Model model = model_of(THREADED[0]);
  const double *exact = random_block(&model, 1, 1), *b = product_of(&model, 1, exact);
  for (size_t m = 0; m < LENGTH(METHODS); m++) {
    const LinearRequest request = model_request(&model, METHODS[m], team_of(3));
    double *x[2] = {zero_block(&model, 1), zero_block(&model, 1)};
    gslg_status status[2];
#pragma omp parallel for num_threads(2)
    for (int k = 0; k < 2; k++)
      status[k] = try_solve(&model, request, b, x[k], NULL, NULL);
    for (int k = 0; k < 2; k++) {
      assert_int_equal(status[k], GSLG_OK);
      assert_blocks_near(&model, 1, x[k], exact, 1e-12);
    }
  }
  pool_clear(&model.pool);
}

TEST(a_matrix_that_is_not_positive_definite_is_refused) {
  const struct {
    double mass;
    gslg_status by_cg;
  } cases[] = {{-1e6, GSLG_BAD_INPUT}, {NAN, GSLG_BAD_INPUT}, {-100, GSLG_SOLVE_FAILED}};
  for (size_t c = 0; c < LENGTH(cases); c++) {
    Model model = model_of((ModelShape){2, 1, 20, cases[c].mass, .stiffness = 1});
    for (size_t m = 0; m < LENGTH(METHODS); m++)
      assert_fails(try_solve(&model, model_request(&model, METHODS[m], team_of(1)),
                             random_block(&model, 1, 1), zero_block(&model, 1), NULL, error),
                   METHODS[m] == GSLG_LINEAR_CG ? cases[c].by_cg : GSLG_BAD_INPUT,
                   "not positive definite");
    pool_clear(&model.pool);
  }
}

static LinearFacts plan(const Model *model, gslg_linear method, double solves, double memory) {
  LinearRequest request = model_request(model, method, team_of(2));
  request.solves = solves;
  request.memory = memory;
  Linear *linear;
  assert_ok(linear_plan(&model->a, &request, &linear, error));
  const LinearFacts facts = linear_facts(linear);
  linear_destroy(linear);
  assert_true(facts.kept_bytes <= facts.peak_bytes && facts.peak_bytes <= memory);
  return facts;
}

TEST(auto_factorises_when_that_pays_and_fits) {
  Model plane = model_of((ModelShape){2, 1, 100, 1, .stiffness = 1e-8});
  const LinearFacts many = plan(&plane, GSLG_LINEAR_AUTO, 1000, INFINITY);
  assert_int_equal(many.method, GSLG_LINEAR_CHOLESKY);
  assert_int_equal(plan(&plane, GSLG_LINEAR_AUTO, 1, INFINITY).method, GSLG_LINEAR_CG);
  assert_int_equal(plan(&plane, GSLG_LINEAR_AUTO, 1000, 0.99 * many.peak_bytes).method,
                   GSLG_LINEAR_CG);
  pool_clear(&plane.pool);
  Model solid = model_of((ModelShape){3, 1, 30, 1, .stiffness = 1e-8});
  assert_int_equal(plan(&solid, GSLG_LINEAR_AUTO, 20, INFINITY).method, GSLG_LINEAR_CG);
  pool_clear(&solid.pool);
}

TEST(a_refusal_for_memory_says_what_would_fit) {
  Model model = model_of((ModelShape){2, 1, 100, .mass = 1});
  LinearRequest request = model_request(&model, GSLG_LINEAR_CHOLESKY, team_of(1));
  Linear *linear;
  request.memory = 0.99 * plan(&model, GSLG_LINEAR_CHOLESKY, 1, INFINITY).peak_bytes;
  assert_fails(linear_plan(&model.a, &request, &linear, error), GSLG_NO_MEMORY, "use solver: cg");
  request.method = GSLG_LINEAR_AUTO;
  request.memory = plan(&model, GSLG_LINEAR_CG, 1, INFINITY).peak_bytes / 2;
  assert_fails(linear_plan(&model.a, &request, &linear, error), GSLG_NO_MEMORY,
               "use about 5100 unknowns");
  pool_clear(&model.pool);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(both_methods_solve_for_every_element),
      cmocka_unit_test(one_unknown_is_a_system_too),
      cmocka_unit_test(solutions_are_the_same_to_the_bit_on_any_team),
      cmocka_unit_test(two_solvers_run_at_once),
      cmocka_unit_test(a_matrix_that_is_not_positive_definite_is_refused),
      cmocka_unit_test(auto_factorises_when_that_pays_and_fits),
      cmocka_unit_test(a_refusal_for_memory_says_what_would_fit),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
