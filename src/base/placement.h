/* How many threads to run, and where. */
#pragma once

#include <hwloc.h>

/* The physical cores of `topology` that have a processor in `allowed`. */
int placement_count_cores(hwloc_topology_t topology, hwloc_const_cpuset_t allowed);

/* Takes efficiency cores out of `allowed`, unless it has no others. Loops are shared evenly, so one
 * slow thread holds up the team. */
void placement_drop_slow_cores(hwloc_topology_t topology, hwloc_cpuset_t allowed);

/* Writes the processors of one thread of `threads` into `place`: its even share of the fast cores
 * or, if those are too few, of all that are allowed. Neighbouring threads, which work on
 * neighbouring data, get neighbouring cores, and every NUMA node gets threads in proportion. */
void placement_choose(hwloc_topology_t topology, hwloc_const_cpuset_t allowed, int thread,
                      int threads, hwloc_cpuset_t place);
