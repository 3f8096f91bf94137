#include "base/placement.h"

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

/* Checks that threads share no core and go in order, and counts those on the first socket. */
static int threads_on_first_socket(const char *allowed_list, int cores, int threads) {
  hwloc_topology_t topology = two_sockets();
  hwloc_cpuset_t allowed = hwloc_bitmap_alloc(), place = hwloc_bitmap_alloc();
  hwloc_bitmap_list_sscanf(allowed, allowed_list);
  assert_int_equal(placement_count_cores(topology, allowed), cores);
  int count = 0, last_core = -1;
  for (int thread = 0; thread < threads; thread++) {
    placement_choose(topology, allowed, thread, threads, place);
    assert_true(!hwloc_bitmap_iszero(place) && hwloc_bitmap_isincluded(place, allowed));
    assert_true(hwloc_bitmap_first(place) / 2 > last_core || threads > cores);
    assert_true(threads == 1 || hwloc_bitmap_first(place) / 16 == hwloc_bitmap_last(place) / 16);
    last_core = hwloc_bitmap_last(place) / 2;
    count += last_core < 8;
  }
  hwloc_bitmap_free(allowed);
  hwloc_bitmap_free(place);
  hwloc_topology_destroy(topology);
  return count;
}

TEST(threads_are_spread_evenly_over_two_sockets) {
  for (int threads = 2; threads <= 32; threads++)
    assert_int_equal(threads_on_first_socket("0-31", 16, threads), (threads + 1) / 2);
}

TEST(an_affinity_mask_decides_the_cores_and_the_shares) {
  assert_int_equal(threads_on_first_socket("0-11,16,18", 8, 8), 6);
  assert_int_equal(threads_on_first_socket("0-11,16,18", 8, 4), 3);
  assert_int_equal(threads_on_first_socket("20-23", 2, 2), 0);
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

TEST(pinning_narrows_the_mask_unless_the_user_places_threads) {
  cpu_set_t before, after;
  assert_int_equal(sched_getaffinity(0, sizeof before, &before), 0);
  setenv("OMP_PROC_BIND", "false", 1);
  assert_ok(gslg_threads_pin(2, error));
  assert_int_equal(sched_getaffinity(0, sizeof after, &after), 0);
  assert_true(CPU_EQUAL(&before, &after));
  unsetenv("OMP_PROC_BIND");
  if (gslg_threads_default() < 2 || getenv("OMP_PLACES") || getenv("OMP_NUM_THREADS"))
    skip();
  assert_ok(gslg_threads_pin(2, error));
  assert_int_equal(sched_getaffinity(0, sizeof after, &after), 0);
  assert_true(CPU_COUNT(&after) < CPU_COUNT(&before));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(threads_are_spread_evenly_over_two_sockets),
      cmocka_unit_test(an_affinity_mask_decides_the_cores_and_the_shares),
      cmocka_unit_test(the_default_is_one_thread_in_a_mask_of_one_processor),
      cmocka_unit_test(pinning_narrows_the_mask_unless_the_user_places_threads),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
