#include "case/point.h"

#include "case/value.h"

gslg_status point_read(const Case *spec, const Node *node, const char *example, CasePoint *point,
                       gslg_error *error) {
  if (node->kind != NODE_LIST || node->count < 2 || node->count > 3)
    return REFUSE(node, "expected a point with 2 or 3 coordinates, %s", example);
  point->node = node;
  double *coordinate = point->coordinates;
  FOR_CHILDREN (entry, node)
    TRY(value_number(spec->scope, entry, coordinate++, error));
  return GSLG_OK;
}

gslg_status point_in_space(const gslg_mesh_info *info, const CasePoint *point, double xyz[3],
                           gslg_error *error) {
  const int count = point->node->count;
  if (count < info->dimension)
    return REFUSE(point->node, "a point in a 3D mesh needs 3 coordinates");
  if (count < 3 && info->low[info->axes[2]] != info->high[info->axes[2]])
    return REFUSE(point->node, "a point in a tilted plane needs 3 coordinates");
  for (int k = 0; k < 3; k++)
    xyz[k] = info->low[k];
  for (int k = 0; k < count; k++)
    xyz[count == 3 ? k : info->axes[k]] = point->coordinates[k];
  return GSLG_OK;
}
