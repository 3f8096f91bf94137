/* A field's values as a file has them, at one time. */
#pragma once

#include "io/formats/dataset.h"

/* Rows of `components` values, NaN where the file has none. Arrays that are NULL are not gathered.
 */
typedef struct {
  int components;
  double *points;  /* by point */
  double *cells;   /* by cell of the mesh's dimension */
  double *faces;   /* by cell of one dimension less: the values of a solver's patches */
  double *corners; /* by node of a cell of the mesh's dimension */
} Raw;

/* The array of this name and residence, or NULL. */
const Array *raw_find_array(const Dataset *dataset, const char *name, Residence residence);

/* Refuses `name`, or the lack of one if it is NULL, and lists the fields that there are. */
gslg_status raw_refuse_name(const Dataset *dataset, const char *path, const char *name,
                            gslg_error *error);

/* The name of the file's only field, labels aside. */
gslg_status raw_only_name(const Dataset *dataset, const char *path, const char **name,
                          gslg_error *error);

/* Makes room for what lies at `residence`; `with_hints` adds the faces and points to the cells. */
gslg_status raw_allocate(Pool *pool, const Dataset *dataset, Residence residence, bool with_hints,
                         Raw *raw, gslg_error *error);

/* Fills the columns from `column` on with the arrays that are like `like` in name and components.
 * Of Gmsh's, takes only those at `*time`, unless that is NULL. */
gslg_status raw_gather(const Dataset *dataset, const Array *like, const double *time, int column,
                       Raw *raw, gslg_error *error);
