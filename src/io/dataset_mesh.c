/* From a dataset to a mesh: its corners, its plane, and its groups. */
#include <float.h>

#include "base/hash.h"
#include "base/sort.h"
#include "io/read.h"

/* A mesh is plane if it is thinner than this part of its width: single precision is enough. */
static const double PLANE = 1e-6;

/* Sets first[i] to the first of the rows, of `size` bytes each, that equals row i. */
static gslg_status find_repeats(Index count, size_t size, const void *rows, Index *first,
                                gslg_error *error) {
  SCRATCH(scratch);
  size_t places = 16;
  while (places < 2 * (size_t)count)
    places *= 2;
  Index *table;
  ALLOCATE(&scratch, table, places);
  memset(table, -1, places * sizeof *table);
  for (Index i = 0; i < count; i++) {
    const char *row = (const char *)rows + i * size;
    uint64_t hash = 0;
    for (size_t at = 0; at < size; at += sizeof(uint32_t)) {
      uint32_t word;
      memcpy(&word, row + at, sizeof word);
      hash = hash_word(hash, word);
    }
    while (table[hash %= places] >= 0 &&
           memcmp((const char *)rows + table[hash] * size, row, size) != 0)
      hash++;
    first[i] = table[hash] = table[hash] < 0 ? i : table[hash];
  }
  return GSLG_OK;
}

typedef struct {
  Dataset *dataset;
  Origin *origin;
  int dimension, axes[3];
  double level;
  MeshArrays arrays;
  Index *simplex_of_cell;
} Draft;

static gslg_status number_vertices(Draft *draft, gslg_error *error) {
  SCRATCH(scratch);
  Dataset *dataset = draft->dataset;
  const Simplices *cells = &dataset->simplices[draft->dimension];
  Index *first = NULL, *vertex;
  if (dataset->may_repeat) {
    ALLOCATE(&scratch, first, dataset->point_count);
    for (Offset k = 0; k < 3 * (Offset)dataset->point_count; k++)
      dataset->points[k] += 0.0; /* no negative zeros */
    TRY(find_repeats(dataset->point_count, 3 * sizeof(double), dataset->points, first, error));
  }
  CALLOCATE(&dataset->pool, vertex, dataset->point_count);
  for (Offset k = 0; k < (Offset)cells->count * (draft->dimension + 1); k++)
    vertex[first ? first[cells->corners[k]] : cells->corners[k]] = true;
  for (Index p = 0; p < dataset->point_count; p++)
    vertex[p] = first && first[p] != p ? vertex[first[p]]
                : vertex[p]            ? draft->arrays.vertex_count++
                                       : -1;
  draft->origin->vertex_of_point = vertex;
  return GSLG_OK;
}

static gslg_status find_plane(Draft *draft, gslg_error *error) {
  const Dataset *dataset = draft->dataset;
  Box box = box_at(3, dataset->points + 3 * (Offset)dataset->simplices[2].corners[0]);
  for (Index p = 0; p < dataset->point_count; p++)
    if (draft->origin->vertex_of_point[p] >= 0)
      box_include(&box, 3, dataset->points + 3 * (Offset)p);
  int across = 2;
  for (int k = 1; k >= 0; k--)
    across = box.high[k] - box.low[k] < box.high[across] - box.low[across] ? k : across;
  if (box.high[across] - box.low[across] >
      PLANE * box_width(&box) + 8 * DBL_EPSILON * fabs(box.low[across]))
    return FAIL(
        GSLG_BAD_INPUT,
        "the triangles form a curved or tilted surface, from %s to %s, and there are no "
        "tetrahedra; gslg takes volumes, and plane meshes "
        "at a constant x, y or z. If this bounds a volume, mesh that and give it a physical group",
        phrase_point(3, box.low).text, phrase_point(3, box.high).text);
  memcpy(draft->axes, (int[]){across == 0, across == 2 ? 1 : 2, across}, sizeof draft->axes);
  draft->level = box.low[across] + (box.high[across] - box.low[across]) / 2;
  return GSLG_OK;
}

static gslg_status place_vertices(Pool *pool, Draft *draft, gslg_error *error) {
  const Dataset *dataset = draft->dataset;
  double *coordinates;
  ALLOCATE(pool, coordinates, (size_t)draft->arrays.vertex_count * draft->dimension);
  for (Offset p = 0; p < dataset->point_count; p++)
    for (int k = 0; draft->origin->vertex_of_point[p] >= 0 && k < draft->dimension; k++)
      coordinates[(Offset)draft->origin->vertex_of_point[p] * draft->dimension + k] =
          dataset->points[3 * p + draft->axes[k]];
  draft->arrays.coordinates = coordinates;
  return GSLG_OK;
}

/* Some formats write a cell once for each group or piece that it is in. */
static gslg_status list_cells(Pool *pool, Draft *draft, gslg_error *error) {
  const Simplices *simplices = &draft->dataset->simplices[draft->dimension];
  const Offset corners = draft->dimension + 1;
  const bool may_repeat = draft->dataset->may_repeat || simplices->labels.count > 1;
  VertexIndex *cells = simplices->corners, *sorted;
  CellIndex *cell, count = 0;
  ALLOCATE(&draft->dataset->pool, cell, simplices->count);
  ALLOCATE(pool, draft->simplex_of_cell, simplices->count);
  for (Offset k = 0; k < simplices->count * corners; k++)
    cells[k] = draft->origin->vertex_of_point[cells[k]];
  if (may_repeat) {
    ALLOCATE(pool, sorted, simplices->count * corners);
    memcpy(sorted, cells, simplices->count * corners * sizeof *cells);
    for (Offset s = 0; s < simplices->count; s++)
      sort_indices(corners, sorted + s * corners);
    TRY(find_repeats(simplices->count, corners * sizeof *cells, sorted, cell, error));
    pool_release(pool, sorted);
  }
  for (Index s = 0; s < simplices->count; s++) {
    if (may_repeat && cell[s] != s) {
      cell[s] = cell[cell[s]];
      continue;
    }
    for (int c = 0; count < s && c < corners; c++)
      cells[count * corners + c] = cells[s * corners + c];
    draft->simplex_of_cell[count] = s;
    cell[s] = count++;
  }
  draft->origin->cell_of_simplex = cell;
  draft->arrays.cell_count = count;
  draft->arrays.cells = cells;
  return GSLG_OK;
}

static const char *name_of(const Dataset *dataset, int dimension, int label) {
  for (Index n = 0; n < dataset->name_count; n++)
    if (dataset->names[n].label == label &&
        (dataset->names[n].dimension == dimension || dataset->names[n].dimension < 0))
      return dataset->names[n].name;
  return NULL;
}

/* Adds the group of the runs order[0] to order[count - 1]. */
static gslg_status add_group(const Draft *draft, int dimension, const Run *runs, const Index *order,
                             Index count, Mesh *mesh, gslg_error *error) {
  SCRATCH(scratch);
  const Simplices *simplices = &draft->dataset->simplices[dimension];
  const bool of_cells = dimension == draft->dimension;
  const int label = runs[order[0]].label, width = of_cells ? 1 : dimension + 1;
  Offset total = 0;
  for (Index r = 0; r < count; r++)
    total += runs[order[r]].count;
  if (total > INT32_MAX / width)
    return FAIL(GSLG_BAD_INPUT, "group %d has too many members", label);
  Index *members, size = 0;
  ALLOCATE(&scratch, members, total * width);
  for (Index r = 0; r < count; r++)
    for (Offset s = runs[order[r]].first; s < runs[order[r]].first + runs[order[r]].count; s++) {
      bool in_mesh = true;
      for (int c = 0; c < width; c++) {
        members[size * width + c] =
            of_cells ? draft->origin->cell_of_simplex[s]
                     : draft->origin->vertex_of_point[simplices->corners[s * width + c]];
        in_mesh &= members[size * width + c] >= 0;
      }
      size += in_mesh;
    }
  return (of_cells ? gslg_mesh_add_region : gslg_mesh_add_boundary)(
      mesh, label, name_of(draft->dataset, dimension, label), size, members, error);
}

static gslg_status add_groups(const Draft *draft, int dimension, Mesh *mesh, gslg_error *error) {
  SCRATCH(scratch);
  const Dataset *dataset = draft->dataset;
  const bool labelled = dataset->simplices[draft->dimension].labels.count +
                            dataset->simplices[draft->dimension - 1].labels.count >
                        0;
  const Runs *runs =
      labelled ? &dataset->simplices[dimension].labels : &dataset->simplices[dimension].entities;
  uint64_t *keys;
  Index *order;
  ALLOCATE(&scratch, keys, runs->count);
  ALLOCATE(&scratch, order, runs->count);
  for (Index r = 0; r < runs->count; r++)
    keys[r] = (int64_t)runs->items[r].label - INT32_MIN;
  TRY(sort_by_key(runs->count, keys, order, (Team){1, GSLG_KERNEL_SCALAR}, error));
  for (Index first = 0, end = 0, groups = 1; first < runs->count; first = end, groups++) {
    if (groups > MOST_LABELS || dataset->name_count > MOST_LABELS)
      return FAIL(GSLG_BAD_INPUT, "the mesh has more than %d groups of one dimension", MOST_LABELS);
    while (end < runs->count && runs->items[order[end]].label == runs->items[order[first]].label)
      end++;
    TRY(add_group(draft, dimension, runs->items, order + first, end - first, mesh, error));
  }
  return GSLG_OK;
}

static gslg_status finish(const Draft *draft, Mesh *mesh, gslg_error *error) {
  memcpy(mesh->axes, draft->axes, sizeof mesh->axes);
  mesh->level = draft->level;
  TRY(add_groups(draft, draft->dimension - 1, mesh, error));
  TRY(add_groups(draft, draft->dimension, mesh, error));
  char plane[160] = "", note[320];
  const bool curved = draft->dataset->high_order[draft->dimension];
  if (draft->axes[2] != 2 || draft->level != 0)
    text_format(plane, sizeof plane,
                "the mesh lies in the plane %c = %g, so its coordinates and a velocity's two "
                "components are %c and %c",
                'x' + draft->axes[2], draft->level, 'x' + draft->axes[0], 'x' + draft->axes[1]);
  text_format(note, sizeof note, "%s%s%s",
              curved ? "the cells are of higher order, and only their corners are used" : "",
              curved && *plane ? "; " : "", plane);
  return *note ? pool_copy_text(&mesh->pool, note, &mesh->note, error) : GSLG_OK;
}

static gslg_status make(Draft *draft, Team team, Mesh **mesh, gslg_error *error) {
  SCRATCH(scratch);
  if (draft->dimension < 2)
    return FAIL(GSLG_BAD_INPUT, "the file has no triangles or tetrahedra%s",
                draft->dataset->is_gmsh ? "; once there are physical groups, Gmsh saves only "
                                          "those, so the surface or volume needs one too"
                                        : "");
  TRY(number_vertices(draft, error));
  if (draft->dimension == 2)
    TRY(find_plane(draft, error));
  TRY(place_vertices(&scratch, draft, error));
  TRY(list_cells(&scratch, draft, error));
  CellIndex culprit = -1;
  MeshArrays arrays = draft->arrays;
  arrays.culprit = &culprit;
  const gslg_status status = mesh_create(&arrays, team, mesh, error);
  if (culprit >= 0)
    return error_locate(error, status, "element %lld",
                        (long long)draft->dataset->simplices[draft->dimension]
                            .tags[draft->simplex_of_cell[culprit]]);
  TRY(status);
  return mesh_keep_if(finish(draft, *mesh, error), mesh);
}

gslg_status dataset_make_mesh(Dataset *dataset, const char *name, Team team, Origin *origin,
                              Mesh **mesh, gslg_error *error) {
  const int dimension = dataset_dimension(dataset);
  *mesh = NULL;
  if (dataset->foreign_dimension >= MAX(dimension, 2))
    return FAIL(GSLG_BAD_INPUT, "%s", dataset->foreign_refusal.message);
  Draft draft = {dataset, origin, dimension, {0, 1, 2}, 0, {.dimension = dimension}, NULL};
  return error_locate(error, make(&draft, team, mesh, error), "%s", name);
}
