/* Threads that a host did not ask for, and forks. The tests run in this order. */
#include <dirent.h>
#include <omp.h>
#include <sys/wait.h>
#include <unistd.h>

#include "hosts/study.h"

enum { PATIENCE = 300 };

static int count_threads(void) {
  DIR *tasks = opendir("/proc/self/task");
  int count = 0;
  assert_non_null(tasks);
  for (const struct dirent *task; (task = readdir(tasks));)
    count += task->d_name[0] != '.';
  closedir(tasks);
  return count;
}

static void assert_child_gets(double norm) {
  int status = -1;
  const pid_t child = fork();
  if (child == 0) {
    alarm(PATIENCE);
    _exit(run_study(2, NULL) != norm);
  }
  assert_int_equal(waitpid(child, &status, 0), child);
  assert_int_equal(status, 0);
}

TEST(a_host_that_asks_for_one_thread_gets_no_team_and_can_fork) {
  const int before = count_threads();
  gslg_mesh *mesh, *fine;
  gslg_mesh_info info;
  assert_ok(gslg_mesh_create_shape(GSLG_SQUARE, 72, &mesh, error));
  assert_ok(gslg_mesh_refine(mesh, &fine, error));
  assert_ok(gslg_mesh_get_info(fine, &info, error));
  gslg_mesh_destroy(mesh);
  gslg_mesh_destroy(fine);
  const double norm = run_study(1, NULL);
  run_study(1, (const char *[]){"scheme=auto", NULL});
  run_study(1, (const char *[]){"time=steady", NULL});
  assert_int_equal(count_threads(), before);
  assert_child_gets(norm);
}

TEST(a_host_that_has_released_its_team_can_fork) {
  const int before = count_threads();
  const double norm = run_study(2, NULL);
  assert_true(count_threads() > before);
  assert_ok(gslg_threads_release(error));
  assert_child_gets(norm);
  assert_true(run_study(2, NULL) == norm);
}

TEST(the_default_heeds_the_host_s_own_openmp_setting) {
  omp_set_num_threads(1);
  assert_int_equal(gslg_threads_default(), 1);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_host_that_asks_for_one_thread_gets_no_team_and_can_fork),
      cmocka_unit_test(a_host_that_has_released_its_team_can_fork),
      cmocka_unit_test(the_default_heeds_the_host_s_own_openmp_setting),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
