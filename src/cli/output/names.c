#include "output/names.h"

gslg_status boundary_name(Arena *arena, const Model *model, int index, const char **name,
                          gslg_error *error) {
  gslg_group boundary;
  TRY(gslg_mesh_get_boundary(model->mesh, index, &boundary, error));
  if (boundary.name[0])
    NEW_TEXT(arena, *name, "%s", boundary.name);
  else
    NEW_TEXT(arena, *name, "%d", boundary.number);
  return GSLG_OK;
}
