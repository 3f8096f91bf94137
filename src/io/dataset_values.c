#include "io/dataset_values.h"

#include "gslg/field.h"
#include "mesh/simplex.h"

static gslg_status refuse_choice(const Dataset *dataset, const char *path, gslg_error *error) {
  char names[512] = "none";
  size_t length = 0;
  for (Index a = 0; a < MIN(dataset->array_count, 256) && length < sizeof names; a++) {
    bool listed = false;
    for (Index before = 0; before < a; before++)
      listed |= strcmp(dataset->arrays[before].name, dataset->arrays[a].name) == 0;
    if (!listed)
      length += text_format(names + length, sizeof names - length, "%s'%s'", length ? ", " : "",
                            dataset->arrays[a].name);
  }
  if (dataset->wanted)
    return FAIL(GSLG_BAD_INPUT, "%s: there is no field '%s'; it has %s", path, dataset->wanted,
                names);
  return FAIL(GSLG_BAD_INPUT, "%s: name the field to use; it has %s", path, names);
}

gslg_status dataset_choose_array(const Dataset *dataset, const char *path, const Array **array,
                                 gslg_error *error) {
  const Array *chosen = NULL;
  for (Index a = 0; a < dataset->array_count; a++) {
    const Array *other = &dataset->arrays[a];
    if (dataset->wanted ? strcmp(other->name, dataset->wanted) != 0 : other->is_label)
      continue;
    if (chosen && strcmp(chosen->name, other->name) != 0)
      return refuse_choice(dataset, path, error), GSLG_BAD_INPUT;
    if (!chosen || (chosen->residence != AT_POINTS && other->residence == AT_POINTS))
      chosen = other;
  }
  if (!chosen)
    return refuse_choice(dataset, path, error), GSLG_BAD_INPUT;
  if (chosen->components < 1 || chosen->components > GSLG_MAX_COMPONENTS)
    return FAIL(GSLG_BAD_INPUT, "%s: field '%s' has %d components; it may have 1 to %d", path,
                chosen->name, chosen->components, GSLG_MAX_COMPONENTS);
  const Simplices *cells = &dataset->simplices[dataset_dimension(dataset)];
  const int64_t needed = chosen->residence == AT_POINTS ? dataset->point_count
                         : cells->count > 0 ? cells->tags[cells->count - 1] + !dataset->is_gmsh
                                            : 0;
  if (!dataset->is_gmsh && (!chosen->values || chosen->entries < needed))
    return FAIL(GSLG_BAD_INPUT, "%s: field '%s' is missing from a piece of the grid", path,
                chosen->name);
  *array = chosen;
  return GSLG_OK;
}

static gslg_status average_cells(const Dataset *dataset, const Origin *origin, const Mesh *mesh,
                                 RawValues raw, double *values, gslg_error *error) {
  SCRATCH(scratch);
  const Simplices *simplices = &dataset->simplices[mesh->dimension];
  const Offset corners = mesh->dimension + 1, components = raw.components;
  double *volume;
  bool *counted;
  CALLOCATE(&scratch, volume, mesh->vertex_count);
  CALLOCATE(&scratch, counted, mesh->cell_count);
  memset(values, 0, sizeof *values * mesh->vertex_count * components);
  for (Offset s = 0; s < simplices->count; s++) {
    const CellIndex given = origin->cell_of_simplex[s];
    const double *own =
        raw.values + components * (raw.residence == AT_CELLS ? simplices->tags[s] : s * corners);
    if (counted[given] || (raw.residence != AT_CELLS && isnan(*own)))
      continue;
    counted[given] = true;
    const double weight =
        simplex_volume(mesh->dimension, simplex_of_cell(mesh, mesh->cell_of_given[given]));
    for (int c = 0; c < corners; c++, own += raw.residence == AT_CELLS ? 0 : components) {
      const Offset vertex = mesh->vertex_of_given[simplices->corners[given * corners + c]];
      volume[vertex] += weight;
      for (int k = 0; k < components; k++)
        values[vertex * components + k] += weight * own[k];
    }
  }
  for (Offset i = 0; i < mesh->vertex_count * components; i++)
    values[i] = volume[i / components] > 0 ? values[i] / volume[i / components] : NAN;
  return GSLG_OK;
}

gslg_status dataset_values_at_vertices(const Dataset *dataset, const Origin *origin,
                                       const Mesh *mesh, RawValues raw, double *values,
                                       gslg_error *error) {
  const Offset components = raw.components;
  if (raw.residence != AT_POINTS)
    TRY(average_cells(dataset, origin, mesh, raw, values, error));
  for (Offset p = 0; raw.residence == AT_POINTS && p < dataset->point_count; p++)
    for (int k = 0; origin->vertex_of_point[p] >= 0 && k < components; k++)
      values[mesh->vertex_of_given[origin->vertex_of_point[p]] * components + k] =
          raw.values[p * components + k];
  for (Offset i = 0; i < mesh->vertex_count * components; i++)
    if (!isfinite(values[i]))
      return FAIL(
          GSLG_BAD_INPUT, "its value at %s is missing or not finite",
          phrase_point(mesh->dimension, mesh_vertex(mesh, (VertexIndex)(i / components))).text);
  return GSLG_OK;
}
