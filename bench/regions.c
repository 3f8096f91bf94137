/* Preloaded into gslg, this notes when GCC's OpenMP runtime is in a region of several threads, and
 * at exit writes those intervals to regions.txt. The rest of the time is serial. */
#include <dlfcn.h>
#include <omp.h>
#include <stdio.h>

#define EXPORTED __attribute__((visibility("default")))

enum { MOST_REGIONS = 1 << 20 };

static double intervals[MOST_REGIONS][2];
static int count;

static void note(unsigned threads, double began) {
  if (threads == 1 || omp_in_parallel() || count == MOST_REGIONS)
    return;
  intervals[count][0] = began;
  intervals[count++][1] = omp_get_wtime();
}

typedef void Body(void *);
typedef void Region(Body *, void *, unsigned, unsigned);

EXPORTED Region GOMP_parallel;

void GOMP_parallel(Body *body, void *data, unsigned threads, unsigned flags) {
  static Region *real;
  real = real ? real : (Region *)dlsym(RTLD_NEXT, __func__);
  const double began = omp_get_wtime();
  real(body, data, threads, flags);
  note(threads, began);
}

__attribute__((destructor)) static void write_intervals(void) {
  FILE *file = fopen("regions.txt", "w");
  for (int k = 0; file && k < count; k++)
    fprintf(file, "%.9f %.9f\n", intervals[k][0], intervals[k][1]);
  if (file)
    fclose(file);
}
