#include "base/placement.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/index.h"
#include "base/limits.h"
#include "base/visit.h"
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

#if HWLOC_API_VERSION >= 0x00020400
/* The speed of a kind of core, in any unit that all kinds share. hwloc lists the slowest first. */
static double speed_of_kind(hwloc_topology_t topology, int kind, hwloc_cpuset_t processors) {
  unsigned count = 0;
  struct hwloc_info_s *facts = NULL;
  hwloc_cpukinds_get_info(topology, kind, processors, NULL, &count, &facts, 0);
  double capacity = 0, frequency = 0;
  for (unsigned f = 0; f < count; f++) {
    if (strcmp(facts[f].name, "CoreType") == 0 && strcmp(facts[f].value, "IntelAtom") == 0)
      return 0;
    if (strcmp(facts[f].name, "LinuxCapacity") == 0)
      capacity = (double)strtol(facts[f].value, NULL, 10);
    if (strcmp(facts[f].name, "FrequencyMaxMHz") == 0)
      frequency = (double)strtol(facts[f].value, NULL, 10);
  }
  return capacity > 0 ? capacity : frequency > 0 ? frequency : kind + 1;
}

void placement_drop_slow_cores(hwloc_topology_t topology, hwloc_cpuset_t allowed) {
  const double fast_enough = 0.8; /* cores that differ only in their boost are kinds too */
  const int kinds = hwloc_cpukinds_get_nr(topology, 0);
  hwloc_cpuset_t processors = hwloc_bitmap_alloc();
  double best = 0;
  for (int kind = 0; processors && kind < kinds; kind++) {
    const double speed = speed_of_kind(topology, kind, processors);
    best = hwloc_bitmap_intersects(processors, allowed) ? fmax(best, speed) : best;
  }
  for (int kind = 0; processors && kind < kinds; kind++)
    if (speed_of_kind(topology, kind, processors) < fast_enough * best)
      hwloc_bitmap_andnot(allowed, allowed, processors);
  hwloc_bitmap_free(processors);
}
#else
void placement_drop_slow_cores(hwloc_topology_t topology, hwloc_cpuset_t allowed) {
  (void)topology, (void)allowed; /* This hwloc knows no kinds of cores. */
}
#endif

static void take_share(hwloc_topology_t topology, hwloc_const_cpuset_t usable, int thread,
                       int threads, hwloc_cpuset_t place) {
  const int cores = placement_count_cores(topology, usable);
  const int first = thread * cores / threads;
  const int end = MAX(first + 1, (thread + 1) * cores / threads);
  hwloc_bitmap_zero(place);
  hwloc_obj_t core = NULL;
  for (int index = 0; index < end && (core = next_core(topology, usable, core)); index++)
    if (index >= first)
      hwloc_bitmap_or(place, place, core->cpuset);
  hwloc_bitmap_and(place, place, usable);
}

/* A share rather than one core: small runs side by side then fill the machine. */
void placement_choose(hwloc_topology_t topology, hwloc_const_cpuset_t allowed, int thread,
                      int threads, hwloc_cpuset_t place) {
  hwloc_cpuset_t fast = hwloc_bitmap_dup(allowed);
  if (fast)
    placement_drop_slow_cores(topology, fast);
  const bool fits = fast && threads <= placement_count_cores(topology, fast);
  take_share(topology, fits ? fast : allowed, thread, threads, place);
  hwloc_bitmap_free(fast);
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

static int fast_cores(void) {
  Machine machine __attribute__((cleanup(machine_close))) = {0};
  if (!machine_open(&machine))
    return omp_get_num_procs();
  if (user_places_threads())
    allow_openmp_places(&machine);
  placement_drop_slow_cores(machine.topology, machine.allowed);
  return placement_count_cores(machine.topology, machine.allowed);
}

int gslg_threads_default(void) {
  VISIT(1);
  const double wanted = is_set("OMP_NUM_THREADS") ? omp_get_max_threads()
                                                  : fmin(fmin(fast_cores(), omp_get_max_threads()),
                                                         floor(limits_processors("")));
  return (int)fmax(1, fmin(wanted, MIN(omp_get_thread_limit(), GSLG_MAX_THREADS)));
}

/* The first thread is only taken to its place, and then set free. Threads that the runtime starts
 * later inherit its mask, and a run too small for a team has no other thread. A thread that cannot
 * be pinned still computes the same. */
static void pin_this_thread(const Machine *machine, int thread, int threads) {
  hwloc_cpuset_t place = hwloc_bitmap_alloc(), before = hwloc_bitmap_alloc();
  if (place && before && hwloc_get_cpubind(machine->topology, before, HWLOC_CPUBIND_THREAD) == 0) {
    placement_choose(machine->topology, machine->allowed, thread, threads, place);
    hwloc_set_cpubind(machine->topology, place, HWLOC_CPUBIND_THREAD);
    if (thread == 0)
      hwloc_set_cpubind(machine->topology, before, HWLOC_CPUBIND_THREAD);
  }
  hwloc_bitmap_free(place);
  hwloc_bitmap_free(before);
}

gslg_status gslg_threads_pin(int threads, gslg_error *error) {
  VISIT(threads);
  REQUIRE(threads >= 0 && threads <= GSLG_MAX_THREADS);
  threads = threads > 0 ? threads : gslg_threads_default();
  Machine machine __attribute__((cleanup(machine_close))) = {0};
  if (threads == 1 || user_places_threads() || !machine_open(&machine) ||
      threads > hwloc_bitmap_weight(machine.allowed))
    return GSLG_OK;
#pragma omp parallel num_threads(threads)
  pin_this_thread(&machine, omp_get_thread_num(), omp_get_num_threads());
  return GSLG_OK;
}
