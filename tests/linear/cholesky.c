#include "linear/cholesky.h"

#include <cholmod.h>
#include <omp.h>

#include "linear/fixture.h"

static LinearRequest request_for(const Model *model) {
  return model_request(model, GSLG_LINEAR_CHOLESKY, team_of(2));
}

static Analysis analyse(Model *model) {
  Analysis analysis;
  assert_ok(
      cholesky_analyse(&model->a, request_for(model).coordinate, team_of(2), &analysis, error));
  return analysis;
}

/* By CHOLMOD's count: in this order or, without one, in that of its minimum degree. */
static double fill_of(Model *model, const Index *order) {
  const Sparse *a = &model->a;
  int64_t *row = pool_take(&model->pool, NULL, a->start[a->rows], sizeof *row, false, NULL);
  for (Offset e = 0; e < a->start[a->rows]; e++)
    row[e] = a->column[e];
  cholmod_sparse pattern = {a->rows,  a->rows,    a->start[a->rows],     a->start,
                            .i = row, .stype = 1, .itype = CHOLMOD_LONG, .packed = true};
  cholmod_common common;
  cholmod_l_start(&common);
  common.nmethods = 1;
  common.method[0].ordering = order ? CHOLMOD_GIVEN : CHOLMOD_AMD;
  int64_t *given = (int64_t *)zero_block(model, 1);
  for (Index j = 0; order && j < a->rows; j++)
    given[j] = order[j];
  cholmod_factor *l = cholmod_l_analyze_p(&pattern, given, NULL, 0, &common);
  const double fill = common.lnz;
  cholmod_l_free_factor(&l, &common);
  cholmod_l_finish(&common);
  return fill;
}

TEST(dissection_fills_less_than_minimum_degree) {
  const ModelShape shapes[] = {
      {2, 2, 100, .mass = 1}, {2, 2, 100, 1, .grading = 1000}, {3, 1, 22, 1, .dirichlet = true}};
  for (size_t s = 0; s < LENGTH(shapes); s++) {
    Model model = model_of(shapes[s]);
    Analysis analysis = analyse(&model);
    const double fill = fill_of(&model, analysis.tree.order);
    assert_true(fill < fill_of(&model, NULL));
    assert_near(analysis.fill.entries, fill, 0.1 * fill);
    tree_clear(&analysis.tree);
    pool_clear(&model.pool);
  }
}

TEST(coordinates_are_only_a_hint) {
  Model model = model_of((ModelShape){2, 1, 50, 100, 1, .dirichlet = true});
  const double *hints[] = {NULL, zero_block(&model, 1), random_block(&model, 1, 5)};
  for (size_t h = 0; h < LENGTH(hints); h++) {
    LinearRequest request = request_for(&model);
    request.coordinate[0] = request.coordinate[1] = hints[h];
    assert_solves(&model, request, 1e-12);
  }
  pool_clear(&model.pool);
}

/* The mesh is large enough in 3D for its separators to be cut into tiles. */
TEST(every_kernel_solves_blocks_of_any_width) {
  Model model = model_of((ModelShape){3, 1, 18, 100, 1, .dirichlet = true});
  LinearRequest request = request_for(&model);
  const int widths[] = {1, 3, 8, 17};
  for (gslg_kernel kernel = GSLG_KERNEL_SCALAR; kernel <= LAST_KERNEL; kernel++)
    for (size_t w = 0; w < LENGTH(widths) && kernel_runs_here(kernel); w++) {
      request.team.kernel = kernel;
      request.width = widths[w];
      assert_solves(&model, request, 1e-13);
    }
  pool_clear(&model.pool);
}

TEST(leaving_out_negligible_entries_changes_only_round_off) {
  for (int grading = 1; grading <= 1000; grading *= 1000) {
    Model model = model_of((ModelShape){2, 1, 200, 1, .grading = grading});
    const double *exact = random_block(&model, 1, 1), *b = product_of(&model, 1, exact);
    double *x[2] = {zero_block(&model, 1), zero_block(&model, 1)}, bytes[2];
    Analysis analysis = analyse(&model);
    for (int run = 0; run < 2; run++) {
      Factor *factor;
      assert_ok(cholesky_factorise(&analysis, 1, run * PACK_NEGLIGIBLE, &factor, error));
      factor_solve(factor, b, x[run]);
      bytes[run] = factor_bytes(factor);
      factor_destroy(factor);
    }
    assert_true(bytes[1] < 0.9 * bytes[0]);
    assert_blocks_near(&model, 1, x[1], x[0], 2e-15);
    assert_blocks_near(&model, 1, x[1], exact, 1e-14);
    tree_clear(&analysis.tree);
    pool_clear(&model.pool);
  }
}

TEST(the_schedule_has_work_for_many_cores) {
  Model model = model_of((ModelShape){2, 1, 300, 1000, 1, .dirichlet = true});
  const LinearFacts facts = assert_solves(&model, request_for(&model), 1e-12);
  assert_true(facts.speedup[0] > 8 && facts.speedup[0] <= 16);
  assert_true(facts.speedup[1] > facts.speedup[0] && facts.speedup[1] <= 64);
  pool_clear(&model.pool);
}

TEST(the_hosts_settings_survive_a_factorisation) {
  Model model = model_of((ModelShape){2, 1, 10, .mass = 1});
  const int threads = omp_get_max_threads(), levels = omp_get_max_active_levels();
  omp_set_num_threads(3);
  assert_solves(&model, request_for(&model), 1e-14);
  assert_int_equal(omp_get_max_threads(), 3);
  assert_int_equal(omp_get_max_active_levels(), levels);
  volatile double smallest_normal = 0x1p-1022;
  assert_true(smallest_normal / 3 > 0);
  omp_set_num_threads(threads);
  pool_clear(&model.pool);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(dissection_fills_less_than_minimum_degree),
      cmocka_unit_test(coordinates_are_only_a_hint),
      cmocka_unit_test(every_kernel_solves_blocks_of_any_width),
      cmocka_unit_test(leaving_out_negligible_entries_changes_only_round_off),
      cmocka_unit_test(the_schedule_has_work_for_many_cores),
      cmocka_unit_test(the_hosts_settings_survive_a_factorisation),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
