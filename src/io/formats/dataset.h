/* What every reader makes of a file: points, simplices, their labels, and the fields on them. */
#pragma once

#include "io/formats/scanner.h"
#include "io/formats/tags.h"

enum { MOST_LABELS = 20000 };

/* Consecutive simplices with one label. */
typedef struct {
  int label;
  Index first, count;
} Run;

typedef struct {
  Index count, capacity;
  Run *items;
} Runs;

/* The simplices of one dimension. */
typedef struct {
  Index count, capacity;
  Index *corners; /* indices of points */
  int64_t *tags;  /* the file's own numbers */
  Runs labels;    /* which may overlap */
  Runs entities;  /* Gmsh's; they stand in if there are no labels */
} Simplices;

typedef struct {
  int dimension, label;
  char *name;
} LabelName;

typedef enum { AT_POINTS, AT_CELLS, AT_CELL_CORNERS } Residence;

typedef struct {
  char *name;
  int components;
  Residence residence;
  bool is_label; /* of cells, and so not the field that a user means without naming it */
  double time;
  /* VTK: by point, or by the cells' tags; NULL unless the array was asked for. */
  double *values;
  /* Gmsh: its step in a series, where its entries start in the file, and how many there are. */
  int step;
  size_t offset;
  Index entries;
} Array;

/* Empty when zeroed, but for what is asked. */
typedef struct {
  Pool pool;
  int threads; /* that may unpack its data; 0 counts as 1 */
  bool wants_fields;
  const char *wanted; /* the name of the field, or NULL for any */

  Index point_count, point_capacity;
  double *points; /* x, y and z */
  Simplices simplices[4];
  bool high_order[4];
  bool may_repeat;            /* points and cells, as where pieces meet */
  int foreign_dimension;      /* the highest of cells that are no simplices, or 0 */
  gslg_error foreign_refusal; /* for one of those */
  Index name_count, name_capacity;
  LabelName *names;
  Index array_count, array_capacity;
  Array *arrays;

  bool is_gmsh, binary, swapped;
  TagMap point_tags;
} Dataset;

#define LOCAL_DATASET(name) Dataset name __attribute__((cleanup(dataset_clear))) = {0}

/* Makes room for `count` more points, counts them, and returns the first. */
gslg_status dataset_add_points(Dataset *dataset, Index count, double **points, gslg_error *error);

/* Makes room for `count` more simplices, without counting them. */
gslg_status dataset_reserve(Dataset *dataset, int dimension, Index count, gslg_error *error);

/* Adds one for which there is room. Points have no place here, and are passed over. */
static inline void dataset_add_simplex(Dataset *dataset, int dimension, const Index *corners,
                                       int64_t tag) {
  Simplices *simplices = &dataset->simplices[dimension];
  if (dimension == 0)
    return;
  for (int c = 0; c <= dimension; c++)
    simplices->corners[(Offset)simplices->count * (dimension + 1) + c] = corners[c];
  simplices->tags[simplices->count++] = tag;
}

/* Labels the last `count` simplices of a dimension; `runs` are its labels or its entities. */
gslg_status dataset_label(Dataset *dataset, int dimension, Runs *runs, int label, Index count,
                          gslg_error *error);

/* Notes a cell that is no simplex at the scanner's place. It is refused if it is of the mesh's own
 * dimension. */
void dataset_note_foreign(Dataset *dataset, const Scanner *scanner, int dimension,
                          const char *kind);

gslg_status dataset_add_array(Dataset *dataset, Array array, gslg_error *error);

/* The dimension of the mesh: the highest that has simplices. */
int dataset_dimension(const Dataset *dataset);

void dataset_clear(Dataset *dataset);
