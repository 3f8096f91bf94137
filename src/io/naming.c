/* Boundaries and regions that a condition or a surface file names. */
#include <strings.h>

#include "base/visit.h"
#include "field/field.h"
#include "io/meshing/faces.h"
#include "io/read.h"
#include "mesh/groups.h"
#include "mesh/simplex.h"

/* A new group takes the number after the highest. */
static gslg_status add_named(Mesh *mesh, GroupList *list, const char *name, Index count,
                             const Index *members, gslg_error *error) {
  const char *kind = list == &mesh->regions ? "region" : "boundary";
  const int highest = list->count > 0 ? MAX(list->items[list->count - 1].number, 0) : 0;
  int known;
  if (!*name || strcasecmp(name, "all") == 0 || highest == INT32_MAX)
    return FAIL(GSLG_BAD_INPUT, "a new %s cannot be called '%s'; choose another name", kind, name);
  if (groups_find(list, kind, name, &known, NULL) == GSLG_OK)
    return FAIL(GSLG_BAD_INPUT,
                "the mesh has a %s '%s' already; use it as it is, or choose another name", kind,
                name);
  return groups_add(mesh, list, highest + 1, name, count, members, error);
}

static gslg_status refuse_none(const Mesh *mesh, bool of_faces, gslg_error *error) {
  gslg_mesh_info info;
  TRY(gslg_mesh_get_info(mesh, &info, error));
  return FAIL(GSLG_BAD_INPUT,
              "the condition holds at the centre of no %s; the mesh spans (%.9g, %.9g, %.9g) to "
              "(%.9g, %.9g, %.9g)",
              of_faces ? "boundary face" : "cell", info.low[0], info.low[1], info.low[2],
              info.high[0], info.high[1], info.high[2]);
}

static gslg_status add_where(Mesh *mesh, GroupList *list, const char *name,
                             const gslg_field *condition, gslg_error *error) {
  SCRATCH(scratch);
  const bool of_faces = list == &mesh->boundaries;
  const Offset count = of_faces ? mesh->face_count : mesh->cell_count;
  if (condition->components != 1 || !condition->steady)
    return FAIL(GSLG_BAD_INPUT, "the condition must be one formula of x, y and z, such as x < 0.5");
  double *coordinate, *holds;
  Index *members, size = 0;
  ALLOCATE(&scratch, coordinate, 3 * count);
  ALLOCATE(&scratch, holds, count);
  ALLOCATE(&scratch, members, count);
  for (Index i = 0; i < count; i++) {
    double centre[3] = {0}, xyz[3];
    if (of_faces)
      mesh_face_centre(mesh, i, centre);
    else
      simplex_centre(mesh->dimension, simplex_of_cell(mesh, i), centre);
    mesh_to_space(mesh, centre, xyz);
    for (int k = 0; k < 3; k++)
      coordinate[k * count + i] = xyz[k];
  }
  TRY(field_evaluate(condition,
                     (Points){count, {coordinate, coordinate + count, coordinate + 2 * count}}, 0,
                     mesh->team, (Values){holds, 1}, error));
  for (Index i = 0; i < count; i++)
    if (holds[i] != 0)
      members[size++] = i;
  return size == 0 ? refuse_none(mesh, of_faces, error)
                   : add_named(mesh, list, name, size, members, error);
}

gslg_status gslg_mesh_add_boundary_where(gslg_mesh *mesh, const char *name,
                                         const gslg_field *condition, gslg_error *error) {
  VISIT(mesh_threads(mesh));
  REQUIRE(mesh && name && condition);
  return add_where(mesh, &mesh->boundaries, name, condition, error);
}

gslg_status gslg_mesh_add_region_where(gslg_mesh *mesh, const char *name,
                                       const gslg_field *condition, gslg_error *error) {
  VISIT(mesh_threads(mesh));
  REQUIRE(mesh && name && condition);
  return add_where(mesh, &mesh->regions, name, condition, error);
}

/* Copies the cells that have this label. */
static gslg_status keep_labelled(const CellList *cells, int label, Dataset *kept,
                                 gslg_error *error) {
  for (Index r = 0; r < cells->labels.count; r++) {
    const Run run = cells->labels.items[r];
    for (Index i = run.first; run.label == label && i < run.first + run.count; i++)
      TRY(dataset_add_cell(kept, cell_at(cells, i), i, error));
  }
  return GSLG_OK;
}

gslg_status gslg_mesh_add_boundary_from_file(gslg_mesh *mesh, const char *name, const char *path,
                                             const int *label, gslg_error *error) {
  VISIT(mesh_threads(mesh));
  REQUIRE(mesh && name && path);
  LOCAL_DATASET(dataset);
  LOCAL_DATASET(chosen);
  Boundary outline;
  Cover cover;
  TRY(dataset_read(path, &dataset, error));
  /* The faces of a layer are polygons, although its mesh is plane. */
  const int dimension = mesh->dimension - (mesh->thickness == 0 || dataset.cells[2].count == 0);
  const CellList *cells = &dataset.cells[dimension];
  if (label) {
    TRY(keep_labelled(cells, *label, &chosen, error));
    cells = &chosen.cells[dimension];
  }
  if (cells->count == 0)
    return FAIL(GSLG_BAD_INPUT, "%s: the file has no %s%s", path,
                dimension == 1 ? "lines" : "polygons", label ? " with that label" : "");
  TRY(boundary_outline(&dataset.pool, mesh, mesh->team, &outline, error));
  TRY(error_locate(error,
                   faces_cover(&dataset.pool, mesh, &outline, &dataset, cells, NULL, &cover, error),
                   "%s", path));
  const Offset count = cover.start[cells->count];
  if (count == 0 || count > INT32_MAX / 2)
    return FAIL(
        GSLG_BAD_INPUT,
        "%s: its faces cover no boundary face of the mesh; is it in the same place and units?",
        path);
  if (cover.strays > 0)
    TRY(mesh_remark(mesh, &mesh->warning, error, "%d of the %d faces of %s cover no boundary face",
                    cover.strays, cells->count, path));
  return add_named(mesh, &mesh->boundaries, name, (Index)count, cover.face, error);
}
