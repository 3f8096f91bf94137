/* How many threads to run, and where. */
#pragma once

#include <hwloc.h>

/* The physical cores of `topology` that have a processor in `allowed`. */
int placement_count_cores(hwloc_topology_t topology, hwloc_const_cpuset_t allowed);

/* Writes the processors of one thread of `threads` into `place`: its even share of the allowed
 * cores, within one NUMA node. Neighbouring threads, which work on neighbouring data, get
 * neighbouring cores, and every NUMA node gets threads in proportion to its cores. */
void placement_choose(hwloc_topology_t topology, hwloc_const_cpuset_t allowed, int thread,
                      int threads, hwloc_cpuset_t place);
