/* What a host can ask about a mesh. */
#include <string.h>

#include "base/visit.h"
#include "mesh/simplex.h"

enum { SLICES = 256 };

typedef struct {
  double volume, quality, worst;
  double shortest, longest; /* squared */
} Survey;

INLINE Survey survey_cells(int dimension, const Mesh *mesh, Offset first, Offset end) {
  Survey survey = {.worst = 1, .shortest = INFINITY};
  for (Offset cell = first; cell < end; cell++) {
    const Simplex simplex =
        simplex_at(dimension, mesh_cell(mesh, (CellIndex)cell), mesh->coordinates);
    const double volume = simplex_volume(dimension, simplex);
    double squares = 0;
    UNROLLED_FOR (int a = 1; a <= dimension; a++)
      UNROLLED_FOR (int b = 0; b < a; b++) {
        const double square = distance_squared(dimension, simplex.corner[a], simplex.corner[b]);
        survey.shortest = MIN(survey.shortest, square);
        survey.longest = MAX(survey.longest, square);
        squares += square;
      }
    const double quality =
        (dimension == 2 ? 4 * sqrt(3) * volume : 12 * cbrt(9 * volume * volume)) / squares;
    survey.volume += volume;
    survey.quality += quality;
    survey.worst = MIN(survey.worst, quality);
  }
  return survey;
}

static void survey_mesh(const Mesh *mesh, gslg_mesh_info *info) {
  Survey slices[SLICES];
#pragma omp parallel for num_threads(team_size(mesh->team, mesh->cell_count)) schedule(static)
  for (Offset s = 0; s < SLICES; s++) {
    const Offset first = mesh->cell_count * s / SLICES, end = mesh->cell_count * (s + 1) / SLICES;
    slices[s] = mesh->dimension == 2 ? survey_cells(2, mesh, first, end)
                                     : survey_cells(3, mesh, first, end);
  }
  for (const Survey *slice = slices; slice < slices + SLICES; slice++) {
    info->volume += slice->volume;
    info->mean_quality += slice->quality;
    info->worst_quality = fmin(info->worst_quality, slice->worst);
    info->shortest_edge = fmin(info->shortest_edge, sqrt(slice->shortest));
    info->longest_edge = fmax(info->longest_edge, sqrt(slice->longest));
  }
  info->mean_quality /= mesh->cell_count;
}

gslg_status gslg_mesh_get_info(const gslg_mesh *mesh, gslg_mesh_info *info, gslg_error *error) {
  VISIT(mesh_threads(mesh));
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
  for (VertexIndex v = 0; mesh->tilted && v < mesh->vertex_count; v++) {
    double xyz[3];
    mesh_to_space(mesh, mesh_vertex(mesh, v), xyz);
    for (int k = 0; k < 3; k++) {
      info->low[k] = v == 0 ? xyz[k] : fmin(info->low[k], xyz[k]);
      info->high[k] = v == 0 ? xyz[k] : fmax(info->high[k], xyz[k]);
    }
  }
  survey_mesh(mesh, info);
  return GSLG_OK;
}

gslg_status gslg_mesh_get_source(const gslg_mesh *mesh, gslg_mesh_source *source,
                                 gslg_error *error) {
  VISIT(mesh_threads(mesh));
  REQUIRE(mesh && source);
  *source = (gslg_mesh_source){.warning = mesh->warning ? mesh->warning : "",
                               .thickness = mesh->thickness,
                               .tilted = mesh->tilted,
                               .field_count = mesh->stored_count,
                               .fields = mesh->stored,
                               .time_count = mesh->time_count,
                               .times = mesh->times};
  if (mesh->tilted) {
    memcpy(source->normal, mesh->basis[2], sizeof source->normal);
    source->level = mesh->level;
  }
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
  VISIT(mesh_threads(mesh));
  REQUIRE(mesh && xyz);
  memset(xyz, 0, 3 * sizeof *xyz * mesh->given_vertex_count);
  for (VertexIndex v = 0; v < mesh->vertex_count; v++)
    mesh_to_space(mesh, mesh_vertex(mesh, v), xyz + 3 * (Offset)mesh->given_vertex[v]);
  return GSLG_OK;
}
