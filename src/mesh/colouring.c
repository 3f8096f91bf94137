#include "mesh/colouring.h"

#include <string.h>

#include "base/incidence.h"

enum { SMALLEST_PATCH = 128, PALETTE = 64 };

typedef struct {
  const Colouring *colouring;
  const Index *unknowns;
  int width, corners;
  uint64_t *worn; /* for each unknown, the colours of the patches at it */
} Painter;

/* Adds `colours` to the unknowns of a patch, and returns all that they wore before. */
static uint64_t paint(const Painter *painter, Index patch, uint64_t colours) {
  uint64_t before = 0;
  const Offset end = colouring_patch_start(painter->colouring, patch + 1);
  for (Offset cell = colouring_patch_start(painter->colouring, patch); cell < end; cell++)
    for (int c = 0; c < painter->corners; c++) {
      uint64_t *worn = &painter->worn[painter->unknowns[cell * painter->width + c]];
      before |= *worn;
      *worn |= colours;
    }
  return before;
}

/* Gives what patches it can one of PALETTE new colours, the least used that is free, so that
 * colours come out equal in size. Returns how many it used. */
static int colour_round(const Painter *painter, int first_colour, Index *colour_of) {
  Index load[PALETTE] = {0};
  int used = 0;
  for (Index patch = 0; patch < painter->colouring->patch_count; patch++) {
    if (colour_of[patch] >= 0)
      continue;
    const uint64_t taken = paint(painter, patch, 0);
    int best = used;
    for (int c = 0; c < used; c++)
      if (!(taken >> c & 1) && (best == used || load[c] < load[best]))
        best = c;
    if (best == PALETTE)
      continue;
    paint(painter, patch, (uint64_t)1 << best);
    colour_of[patch] = first_colour + best;
    load[best]++;
    used = MAX(used, best + 1);
  }
  return used;
}

gslg_status colouring_build(Pool *pool, const Mesh *mesh, const Index *unknowns, int width,
                            Index unknown_count, Colouring *colouring, gslg_error *error) {
  /* Large patches miss the caches less, and many keep more cores busy: both grow with the mesh. */
  CellIndex size = SMALLEST_PATCH;
  while (size * size < mesh->cell_count)
    size *= 2;
  const Index patches = (mesh->cell_count + size - 1) / size;
  *colouring =
      (Colouring){.cell_count = mesh->cell_count, .patch_size = size, .patch_count = patches};

  SCRATCH(scratch);
  Painter painter = {colouring, unknowns, width, mesh->dimension + 1, NULL};
  Index *colour_of;
  ALLOCATE(&scratch, painter.worn, unknown_count);
  ALLOCATE(&scratch, colour_of, patches);
  memset(colour_of, -1, patches * sizeof *colour_of);
  for (int used = PALETTE; used == PALETTE; colouring->colours += used) {
    memset(painter.worn, 0, unknown_count * sizeof *painter.worn);
    used = colour_round(&painter, colouring->colours, colour_of);
  }
  Incidence members;
  TRY(incidence_build(pool, patches, 1, colour_of, colouring->colours, &members, error));
  colouring->first = members.start;
  colouring->patch = members.row;
  return GSLG_OK;
}

double colouring_speedup(const Colouring *colouring, int cores) {
  Offset rounds = 0;
  for (int c = 0; c < colouring->colours; c++)
    rounds += (colouring->first[c + 1] - colouring->first[c] + cores - 1) / cores;
  return (double)colouring->patch_count / (double)rounds;
}

void colouring_run(const Colouring *colouring, int threads, PatchWork *work, const void *context) {
#pragma omp parallel num_threads(threads)
  for (int colour = 0; colour < colouring->colours; colour++) {
#pragma omp for schedule(static)
    for (Offset k = colouring->first[colour]; k < colouring->first[colour + 1]; k++)
      work(context, colouring_patch_start(colouring, colouring->patch[k]),
           colouring_patch_start(colouring, colouring->patch[k] + 1));
  }
}
