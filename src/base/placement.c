#include "base/placement.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/index.h"
#include "base/limits.h"
#include "gslg/machine.h"

static hwloc_obj_t next_core(hwloc_topology_t topology, hwloc_const_cpuset_t allowed,
                             hwloc_obj_t previous) {
  const int depth = hwloc_get_type_or_below_depth(topology, HWLOC_OBJ_CORE);
  return hwloc_get_next_obj_covering_cpuset_by_depth(topology, allowed, depth, previous);
}

int placement_count_cores(hwloc_topology_t topology, hwloc_const_cpuset_t allowed) {
  int cores = 0;
  for (hwloc_obj_t core = NULL; (core = next_core(topology, allowed, core));)
    cores++;
  return cores;
}

/* A share rather than one core: two runs that each take half the machine then do not collide. */
void placement_choose(hwloc_topology_t topology, hwloc_const_cpuset_t allowed, int thread,
                      int threads, hwloc_cpuset_t place) {
  const int cores = placement_count_cores(topology, allowed);
  const int first = thread * cores / threads;
  const int end = MAX(first + 1, (thread + 1) * cores / threads);
  hwloc_bitmap_zero(place);
  hwloc_obj_t core = NULL, home = NULL;
  for (int index = 0; index < end && (core = next_core(topology, allowed, core)); index++) {
    home = index == first ? core : home;
    if (home && hwloc_bitmap_isequal(core->nodeset, home->nodeset))
      hwloc_bitmap_or(place, place, core->cpuset);
  }
  hwloc_bitmap_and(place, place, allowed);
}

typedef struct {
  hwloc_topology_t topology;
  hwloc_cpuset_t allowed;
} Machine;

static void machine_close(Machine *machine) {
  hwloc_bitmap_free(machine->allowed);
  if (machine->topology)
    hwloc_topology_destroy(machine->topology);
}

static bool machine_open(Machine *machine) {
  machine->allowed = hwloc_bitmap_alloc();
  if (!machine->allowed || hwloc_topology_init(&machine->topology) != 0 ||
      hwloc_topology_load(machine->topology) != 0)
    return false;
  if (hwloc_get_cpubind(machine->topology, machine->allowed, HWLOC_CPUBIND_PROCESS) != 0)
    hwloc_bitmap_copy(machine->allowed, hwloc_topology_get_allowed_cpuset(machine->topology));
  return true;
}

static bool is_set(const char *variable) {
  const char *value = getenv(variable);
  return value && *value;
}

static bool user_places_threads(void) {
  return is_set("OMP_PROC_BIND") || is_set("OMP_PLACES") || is_set("GOMP_CPU_AFFINITY");
}

/* An OpenMP runtime that binds has already narrowed this thread's mask to the first place, so the
 * places, not the mask, tell what the user allows. */
static void allow_openmp_places(Machine *machine) {
  int processors[GSLG_MAX_THREADS];
  for (int place = 0; place < omp_get_num_places(); place++) {
    const int count = omp_get_place_num_procs(place);
    if (count > GSLG_MAX_THREADS)
      continue;
    omp_get_place_proc_ids(place, processors);
    for (int p = 0; p < count; p++)
      hwloc_bitmap_set(machine->allowed, processors[p]);
  }
}

static int allowed_cores(void) {
  Machine machine __attribute__((cleanup(machine_close))) = {0};
  if (!machine_open(&machine))
    return omp_get_num_procs();
  if (user_places_threads())
    allow_openmp_places(&machine);
  return placement_count_cores(machine.topology, machine.allowed);
}

int gslg_threads_default(void) {
  const double wanted = is_set("OMP_NUM_THREADS")
                            ? omp_get_max_threads()
                            : fmin(allowed_cores(), floor(limits_processors("")));
  return (int)fmax(1, fmin(wanted, MIN(omp_get_thread_limit(), GSLG_MAX_THREADS)));
}

gslg_status gslg_threads_pin(int threads, gslg_error *error) {
  REQUIRE(threads >= 0 && threads <= GSLG_MAX_THREADS);
  threads = threads > 0 ? threads : gslg_threads_default();
  Machine machine __attribute__((cleanup(machine_close))) = {0};
  if (user_places_threads() || !machine_open(&machine) ||
      threads > hwloc_bitmap_weight(machine.allowed))
    return GSLG_OK;
#pragma omp parallel num_threads(threads)
  {
    hwloc_cpuset_t place = hwloc_bitmap_alloc();
    if (place) { /* A thread that cannot be pinned still computes the same. */
      placement_choose(machine.topology, machine.allowed, omp_get_thread_num(),
                       omp_get_num_threads(), place);
      hwloc_set_cpubind(machine.topology, place, HWLOC_CPUBIND_THREAD);
    }
    hwloc_bitmap_free(place);
  }
  return GSLG_OK;
}
