/* The parsers. Each has a test by which its files are told from their first bytes. */
#pragma once

#include "io/formats/dataset.h"

bool gmsh_recognise(const Contents *contents);
gslg_status gmsh_parse(const Contents *contents, Dataset *dataset, gslg_error *error);

/* Reads the entries of a Gmsh array, which were only noted, into `values`: [point][component], or
 * [cell][corner][component] with the cells found through `cells`. */
gslg_status gmsh_read_array(const Contents *contents, const Dataset *dataset, const Array *array,
                            const TagMap *cells, double *values, gslg_error *error);

bool freefem_recognise(const Contents *contents);
gslg_status freefem_parse(const Contents *contents, Dataset *dataset, gslg_error *error);

bool medit_recognise(const Contents *contents);
gslg_status medit_parse(const Contents *contents, Dataset *dataset, gslg_error *error);

bool vtk_legacy_recognise(const Contents *contents);
gslg_status vtk_legacy_parse(const Contents *contents, Dataset *dataset, gslg_error *error);

bool vtu_recognise(const Contents *contents);
gslg_status vtu_parse(const Contents *contents, Dataset *dataset, gslg_error *error);

typedef struct {
  double time;
  char *path; /* as the collection has it, but from the working directory */
} CollectionEntry;

bool pvd_recognise(const Contents *contents);
gslg_status pvd_parse(const Contents *contents, Pool *pool, Index *count, CollectionEntry **entries,
                      gslg_error *error);
