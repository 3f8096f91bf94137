/* Preloaded into gslg, this keeps the threads' affinity masks as Linux would on the machine that
 * HWLOC_SYNTHETIC describes. At exit it lists those of the last team in masks.txt. */
#include <hwloc.h>
#include <omp.h>
#include <stdio.h>
#include <string.h>

#define EXPORTED __attribute__((visibility("default")))

enum { MOST_THREADS = 64, LIST_ROOM = 128 };

/* As hwloc's lists. A thread that has never been bound has the first thread's. */
static char first_mask[LIST_ROOM] = "0-";
static _Thread_local char own_mask[LIST_ROOM];

static const char *mask_of_this_thread(void) {
  return *own_mask ? own_mask : first_mask;
}

EXPORTED int hwloc_set_cpubind(hwloc_topology_t topology, hwloc_const_cpuset_t set, int flags) {
  (void)topology, (void)flags;
#pragma omp critical(masks)
  hwloc_bitmap_list_snprintf(omp_get_thread_num() == 0 ? first_mask : own_mask, LIST_ROOM, set);
  return 0;
}

EXPORTED int hwloc_get_cpubind(hwloc_topology_t topology, hwloc_cpuset_t set, int flags) {
#pragma omp critical(masks)
  hwloc_bitmap_list_sscanf(set, flags == HWLOC_CPUBIND_THREAD ? mask_of_this_thread() : "0-");
  return hwloc_bitmap_and(set, set, hwloc_topology_get_complete_cpuset(topology));
}

__attribute__((destructor)) static void write_masks(void) {
  static char masks[MOST_THREADS][LIST_ROOM];
  const int threads = omp_get_max_threads();
#pragma omp parallel num_threads(threads)
  snprintf(masks[omp_get_thread_num()], LIST_ROOM, "%s", mask_of_this_thread());
  FILE *file = fopen("masks.txt", "w");
  for (int thread = 0; file && thread < threads; thread++)
    fprintf(file, "%s\n", masks[thread]);
  if (file)
    fclose(file);
}
