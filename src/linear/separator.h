/* Smallest vertex separators near a given cut of a matrix's graph. */
#pragma once

#include "linear/sparse.h"

typedef enum { LEFT = 0, RIGHT = 1, SEPARATOR = 2 } Side;

/* What the search knows about one vertex. */
typedef struct {
  Index upstream;        /* where its unit of flow comes from */
  uint32_t came_from[2]; /* the search's step before its entry, and before its exit */
  int8_t depth;          /* its layer of the band, rising towards the sinks */
  bool in_band, is_sink;
} Visit;

/* A set of vertices whose other neighbours all lie in separators. Threads may work on distinct
 * parts at once. */
typedef struct {
  const Sparse *graph;
  uint8_t *side; /* by vertex of the graph */
  Visit *visit;  /* the same; at first none is in the band */
  Index size;
  Index *vertex;
  Index *band;     /* room for `size` */
  uint32_t *queue; /* room for twice `size` */
} Part;

/* On entry the part's vertices are LEFT or RIGHT, some of each. On return no edge joins the two
 * sides, and neither is the whole part. */
void separator_find(const Part *part);
