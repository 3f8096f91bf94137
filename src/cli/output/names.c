#include "output/names.h"

gslg_status boundary_name(Pool *pool, const Model *model, int index, const char **name,
                          gslg_error *error) {
  gslg_group boundary;
  TRY(gslg_mesh_get_boundary(model->mesh, index, &boundary, error));
  if (boundary.name[0])
    ALLOCATE_TEXT(pool, *name, "%s", boundary.name);
  else
    ALLOCATE_TEXT(pool, *name, "%d", boundary.number);
  return GSLG_OK;
}
