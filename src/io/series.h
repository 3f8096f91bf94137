/* A field in a file: a mesh, and values at its vertices at one or more times. */
#pragma once

#include "io/formats/formats.h"
#include "io/read.h"

typedef struct {
  double time;
  const char *path;
  int step; /* among a Gmsh file's arrays */
} Frame;

/* Empty when zeroed. */
typedef struct {
  Pool pool;
  char *path;
  const char *name;
  int components;
  Index frame_count;
  Frame *frames; /* by ascending time */
  bool is_collection;

  Dataset dataset; /* of the first frame */
  Residence residence;
  Origin origin;
  TagMap cell_tags;
  Mesh *mesh;
} Series;

/* `name` may be NULL if the file has one field. The caller closes the series, after a failure too.
 */
gslg_status series_open(Series *series, const char *path, const char *name, Team team,
                        gslg_error *error);

/* Writes [vertex][component]. */
gslg_status series_read(const Series *series, Index index, double *values, gslg_error *error);

/* The frame before time t, and how far t is on the way to the next. */
gslg_status series_find(const Series *series, double t, Index *frame, double *part,
                        gslg_error *error);

void series_close(Series *series);
