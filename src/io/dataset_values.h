/* From a dataset's arrays to values at the vertices of its mesh. */
#pragma once

#include "io/read.h"

/* The first array with the wanted name or, if none is wanted, that of the file's only field. */
gslg_status dataset_choose_array(const Dataset *dataset, const char *path, const Array **array,
                                 gslg_error *error);

/* Values as a file has them: [point][component], [cell's tag][component], or
 * [simplex][corner][component]. */
typedef struct {
  Residence residence;
  int components;
  const double *values;
} RawValues;

/* Writes [vertex][component]. Cell data are averaged by volume. Every vertex must get a finite
 * value. `dataset` is the one that the mesh was made from. */
gslg_status dataset_values_at_vertices(const Dataset *dataset, const Origin *origin,
                                       const Mesh *mesh, RawValues raw, double *values,
                                       gslg_error *error);
