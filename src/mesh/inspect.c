/* What a host can ask about a mesh. */
#include <string.h>

#include "mesh/simplex.h"

/* Adds one cell to the extremes and sums in `info`. */
static void survey(const Mesh *mesh, CellIndex cell, gslg_mesh_info *info) {
  const int dimension = mesh->dimension;
  const Simplex simplex = simplex_of_cell(mesh, cell);
  const double volume = simplex_volume(dimension, simplex);
  double squares = 0;
  for (int a = 1; a <= dimension; a++)
    for (int b = 0; b < a; b++) {
      const double length = distance(dimension, simplex.corner[a], simplex.corner[b]);
      info->shortest_edge = MIN(info->shortest_edge, length);
      info->longest_edge = MAX(info->longest_edge, length);
      squares += length * length;
    }
  const double quality =
      (dimension == 2 ? 4 * sqrt(3) * volume : 12 * cbrt(9 * volume * volume)) / squares;
  info->volume += volume;
  info->worst_quality = MIN(info->worst_quality, quality);
  info->mean_quality += quality / mesh->cell_count;
}

gslg_status gslg_mesh_get_info(const gslg_mesh *mesh, gslg_mesh_info *info, gslg_error *error) {
  REQUIRE(mesh && info);
  *info = (gslg_mesh_info){.dimension = mesh->dimension,
                           .cells = mesh->cell_count,
                           .vertices = mesh->given_vertex_count,
                           .boundary_faces = mesh->face_count,
                           .boundaries = mesh->boundaries.count,
                           .regions = mesh->regions.count,
                           .shortest_edge = INFINITY,
                           .worst_quality = 1,
                           .note = mesh->note ? mesh->note : ""};
  memcpy(info->axes, mesh->axes, sizeof info->axes);
  mesh_to_space(mesh, mesh->low, info->low);
  mesh_to_space(mesh, mesh->high, info->high);
  for (CellIndex cell = 0; cell < mesh->cell_count; cell++)
    survey(mesh, cell, info);
  return GSLG_OK;
}

static gslg_status describe(const GroupList *list, int index, gslg_group *group,
                            gslg_error *error) {
  if (index < 0 || index >= list->count)
    return FAIL(GSLG_BAD_INPUT, "there is no group %d: the mesh has %d", index, list->count);
  const Group *item = &list->items[index];
  *group = (gslg_group){item->number, item->name, item->size};
  return GSLG_OK;
}

gslg_status gslg_mesh_get_boundary(const gslg_mesh *mesh, int index, gslg_group *group,
                                   gslg_error *error) {
  REQUIRE(mesh && group);
  return describe(&mesh->boundaries, index, group, error);
}

gslg_status gslg_mesh_get_region(const gslg_mesh *mesh, int index, gslg_group *group,
                                 gslg_error *error) {
  REQUIRE(mesh && group);
  return describe(&mesh->regions, index, group, error);
}

gslg_status gslg_mesh_get_vertices(const gslg_mesh *mesh, double *xyz, gslg_error *error) {
  REQUIRE(mesh && xyz);
  memset(xyz, 0, 3 * sizeof *xyz * mesh->given_vertex_count);
  for (VertexIndex v = 0; v < mesh->vertex_count; v++)
    mesh_to_space(mesh, mesh_vertex(mesh, v), xyz + 3 * (Offset)mesh->given_vertex[v]);
  return GSLG_OK;
}
