#include "base/placement.h"

#include <omp.h>
#include <sched.h>

#include "gslg/machine.h"
#include "support/check.h"

/* Two sockets, each a NUMA node of 8 cores with 2 hardware threads: processors 2c and 2c + 1. */
static hwloc_topology_t two_sockets(void) {
  hwloc_topology_t topology;
  assert_int_equal(hwloc_topology_init(&topology), 0);
  assert_int_equal(hwloc_topology_set_synthetic(topology, "package:2 [numa] core:8 pu:2"), 0);
  assert_int_equal(hwloc_topology_load(topology), 0);
  return topology;
}

/* Checks that threads share no core, go in order and leave none out, and counts those that start on
 * the first socket. */
static int threads_on_first_socket(const char *allowed_list, int cores, int threads) {
  hwloc_topology_t topology = two_sockets();
  hwloc_cpuset_t allowed = hwloc_bitmap_alloc(), place = hwloc_bitmap_alloc(),
                 taken = hwloc_bitmap_alloc();
  hwloc_bitmap_list_sscanf(allowed, allowed_list);
  assert_int_equal(placement_count_cores(topology, allowed), cores);
  int count = 0, last_core = -1;
  for (int thread = 0; thread < threads; thread++) {
    placement_choose(topology, allowed, thread, threads, place);
    assert_true(!hwloc_bitmap_iszero(place) && hwloc_bitmap_isincluded(place, allowed));
    assert_true(hwloc_bitmap_first(place) / 2 > last_core || threads > cores);
    assert_true(threads % 2 || hwloc_bitmap_first(place) / 16 == hwloc_bitmap_last(place) / 16);
    hwloc_bitmap_or(taken, taken, place);
    last_core = hwloc_bitmap_last(place) / 2;
    count += hwloc_bitmap_first(place) < 16;
  }
  assert_true(hwloc_bitmap_isequal(taken, allowed));
  hwloc_bitmap_free(taken);
  hwloc_bitmap_free(allowed);
  hwloc_bitmap_free(place);
  hwloc_topology_destroy(topology);
  return count;
}

TEST(threads_are_spread_evenly_over_two_sockets) {
  for (int threads = 1; threads <= 32; threads++)
    assert_int_equal(threads_on_first_socket("0-31", 16, threads), (threads + 1) / 2);
}

TEST(an_affinity_mask_decides_the_cores_and_the_shares) {
  assert_int_equal(threads_on_first_socket("0-11,16,18", 8, 8), 6);
  assert_int_equal(threads_on_first_socket("0-11,16,18", 8, 4), 3);
  assert_int_equal(threads_on_first_socket("20-23", 2, 2), 0);
}

#if HWLOC_API_VERSION >= 0x00020400
/* The processors of a team, where the first socket's cores have one value of a fact and the
 * second's another. */
static void expect_team_on(const char *fact, const char *first, const char *second,
                           const char *allowed_list, int threads, const char *expected) {
  hwloc_topology_t topology = two_sockets();
  hwloc_cpuset_t allowed = hwloc_bitmap_alloc(), place = hwloc_bitmap_alloc(),
                 taken = hwloc_bitmap_alloc();
  for (int socket = 0; socket < 2; socket++) {
    struct hwloc_info_s info = {(char *)fact, (char *)(socket ? second : first)};
    hwloc_bitmap_list_sscanf(place, socket ? "16-31" : "0-15");
    assert_int_equal(hwloc_cpukinds_register(topology, place, socket, 1, &info, 0), 0);
  }
  hwloc_bitmap_list_sscanf(allowed, allowed_list);
  for (int thread = 0; thread < threads; thread++) {
    placement_choose(topology, allowed, thread, threads, place);
    hwloc_bitmap_or(taken, taken, place);
  }
  char list[64];
  hwloc_bitmap_list_snprintf(list, sizeof list, taken);
  assert_string_equal(list, expected);
  hwloc_bitmap_free(allowed);
  hwloc_bitmap_free(place);
  hwloc_bitmap_free(taken);
  hwloc_topology_destroy(topology);
}
#else
#define expect_team_on(...) skip()
#endif

TEST(efficiency_cores_are_used_only_when_the_others_are_too_few) {
  expect_team_on("CoreType", "IntelAtom", "IntelCore", "0-31", 8, "16-31");
  expect_team_on("CoreType", "IntelAtom", "IntelCore", "0-31", 9, "0-31");
  expect_team_on("CoreType", "IntelAtom", "IntelCore", "0-7", 2, "0-7");
  expect_team_on("LinuxCapacity", "446", "1024", "0-31", 2, "16-31");
  expect_team_on("FrequencyMaxMHz", "3300", "5100", "0-31", 2, "16-31");
  expect_team_on("FrequencyMaxMHz", "4900", "5100", "0-31", 2, "0-31");
}

TEST(the_default_is_one_thread_in_a_mask_of_one_processor) {
  if (getenv("OMP_NUM_THREADS") || getenv("OMP_PROC_BIND") || getenv("OMP_PLACES"))
    skip();
  cpu_set_t before, one;
  assert_int_equal(sched_getaffinity(0, sizeof before, &before), 0);
  CPU_ZERO(&one);
  CPU_SET(sched_getcpu(), &one);
  assert_int_equal(sched_setaffinity(0, sizeof one, &one), 0);
  assert_int_equal(gslg_threads_default(), 1);
  assert_int_equal(sched_setaffinity(0, sizeof before, &before), 0);
}

static int processors_of_thread(int thread) {
  int count = 0;
#pragma omp parallel num_threads(2) reduction(+ : count)
  {
    cpu_set_t mask;
    if (omp_get_thread_num() == thread && sched_getaffinity(0, sizeof mask, &mask) == 0)
      count = CPU_COUNT(&mask);
  }
  return count;
}

TEST(pinning_narrows_all_masks_but_the_first_unless_the_user_places_threads) {
  if (gslg_threads_default() < 2 || getenv("OMP_PLACES") || getenv("OMP_NUM_THREADS"))
    skip();
  const int all = processors_of_thread(0);
  setenv("OMP_PROC_BIND", "false", 1);
  assert_ok(gslg_threads_pin(2, error));
  assert_int_equal(processors_of_thread(1), all);
  unsetenv("OMP_PROC_BIND");
  assert_ok(gslg_threads_pin(2, error));
  assert_int_equal(processors_of_thread(0), all);
  assert_true(processors_of_thread(1) < all);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(threads_are_spread_evenly_over_two_sockets),
      cmocka_unit_test(an_affinity_mask_decides_the_cores_and_the_shares),
      cmocka_unit_test(the_default_is_one_thread_in_a_mask_of_one_processor),
      cmocka_unit_test(efficiency_cores_are_used_only_when_the_others_are_too_few),
      cmocka_unit_test(pinning_narrows_all_masks_but_the_first_unless_the_user_places_threads),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
