#include "io/fields/cache.h"

#include "support/check.h"

enum { FRAMES = 40, SIZE = 64 };

/* Frame f is all f, and frame 13 is damaged. */
static gslg_status read_counting(void *reads, Index frame, double *values, gslg_error *error) {
  ++*(int *)reads;
  for (int k = 0; k < SIZE; k++)
    values[k] = frame;
  return frame == 13 ? FAIL(GSLG_BAD_INPUT, "damaged") : GSLG_OK;
}

TEST(frames_within_the_budget_are_read_once) {
  FrameCache cache;
  int reads = 0;
  const double *values;
  assert_ok(cache_open(&cache, FRAMES, SIZE, 10 * SIZE * 8, read_counting, &reads, error));
  for (int visit = 0; visit < 50; visit++) {
    assert_ok(cache_take(&cache, visit % 10, &values, error));
    cache_give_back(&cache, visit % 10);
  }
  assert_int_equal(reads, 10);
  assert_fails(cache_take(&cache, 13, &values, error), GSLG_BAD_INPUT, "damaged");
  assert_fails(cache_take(&cache, 13, &values, error), GSLG_BAD_INPUT, "damaged");
  cache_close(&cache);
}

TEST(a_frame_in_use_outlasts_what_other_threads_read) {
  FrameCache cache;
  int reads = 0, wrong = 0;
  assert_ok(cache_open(&cache, FRAMES, SIZE, 0, read_counting, &reads, error));
#pragma omp parallel for num_threads(4) schedule(static, 1) reduction(+ : wrong)
  for (int visit = 0; visit < 2000; visit++) {
    const Index frames[2] = {14 + visit % 26, visit % 13};
    const double *values[2];
    for (int k = 0; k < 2; k++)
      wrong += cache_take(&cache, frames[k], &values[k], NULL) != GSLG_OK;
    for (int k = 0; k < 2; k++) {
      wrong += values[k][visit % SIZE] != frames[k];
      cache_give_back(&cache, frames[k]);
    }
  }
  assert_int_equal(wrong, 0);
  assert_true(cache.kept <= 8);
  cache_close(&cache);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(frames_within_the_budget_are_read_once),
      cmocka_unit_test(a_frame_in_use_outlasts_what_other_threads_read),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
