/* A host with traps on, as OpenFOAM is and gfortran -ffpe-trap makes, and another rounding. */
#include <fenv.h>
#include <omp.h>

#include "hosts/study.h"

enum { TRAPS = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW, THREADS = 2 };

static void be_strict(void) {
  feclearexcept(FE_ALL_EXCEPT);
  fesetround(FE_UPWARD);
  if (feenableexcept(TRAPS) < 0) /* most ARM processors */
    skip();
}

static bool is_as_left(void) {
  return fegetexcept() == TRAPS && fegetround() == FE_UPWARD && !fetestexcept(FE_ALL_EXCEPT);
}

static int relax(void **state) {
  (void)state;
  fesetenv(FE_DFL_ENV);
  return gslg_threads_release(NULL);
}

/* Leaves the default environment, in which cmocka can go on. */
static void assert_team_is_as_left(void) {
  bool kept = is_as_left();
#pragma omp parallel num_threads(THREADS) reduction(&& : kept)
  kept = kept && fegetexcept() == TRAPS && fegetround() == FE_UPWARD;
  fesetenv(FE_DFL_ENV);
  assert_true(kept);
}

TEST(the_host_gets_the_same_bits_and_its_state_back_on_every_thread) {
  const char *const *const variants[] = {NULL,
                                         (const char *[]){"scheme=auto",
                                                          "boundary.xmin={inflow: 1}",
                                                          "output.probes=[[0.5, 0.5]]", NULL},
                                         (const char *[]){"time=steady", NULL}};
  for (int k = 0; k < 3; k++) {
    const double plain = run_study(1, variants[k]);
    be_strict();
    const double alone = run_study(1, variants[k]);
    assert_true(is_as_left());
    const double with_new_team = run_study(THREADS, variants[k]);
    assert_team_is_as_left();
    be_strict();
    const double with_host_team = run_study(THREADS, variants[k]);
    assert_team_is_as_left();
    assert_true(alone == plain && with_new_team == plain && with_host_team == plain);
    relax(NULL);
  }
}

TEST(files_and_refusals_raise_nothing) {
  static const char file[] = SOURCE_DIR "/examples/flows/pipe.vtk";
  gslg_mesh *mesh, *box;
  gslg_field *field;
  gslg_mesh_info info;
  double values[3];
  be_strict();
  assert_true(gslg_threads_default() > 0 && gslg_memory_available() > 0);
  assert_ok(gslg_field_read(file, "U", THREADS, &field, error));
  assert_ok(gslg_mesh_read_with(file, field, 0, THREADS, &mesh, error));
  assert_ok(gslg_mesh_get_info(mesh, &info, error));
  assert_fails(gslg_field_evaluate(field, (double[]){1e300, 0, 0}, 0, values, error),
               GSLG_BAD_INPUT, "");
  assert_fails(
      gslg_mesh_create_box(2, (double[]){NAN, 0}, (double[]){1, 1}, (int[]){1, 1}, &box, error),
      GSLG_BAD_INPUT, "finite");
  gslg_scope_evaluate(NULL, "1/0 - exp(1000)", values, NULL);
  gslg_mesh_destroy(mesh);
  gslg_field_destroy(field);
  assert_team_is_as_left();
}

TEST(a_plain_host_keeps_its_flags_and_gets_no_others) {
  feclearexcept(FE_ALL_EXCEPT);
  feraiseexcept(FE_DIVBYZERO);
  run_study(1, (const char *[]){"mesh.n=4", NULL});
  assert_true(fetestexcept(FE_ALL_EXCEPT) == FE_DIVBYZERO);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test_teardown(the_host_gets_the_same_bits_and_its_state_back_on_every_thread,
                                relax),
      cmocka_unit_test_teardown(files_and_refusals_raise_nothing, relax),
      cmocka_unit_test(a_plain_host_keeps_its_flags_and_gets_no_others),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
