/* Gmsh's elements, and the groups that they are in. */
#include <stdlib.h>

#include "io/formats/gmsh.h"

enum { MOST_GROUPS_OF_AN_ENTITY = 64 };

typedef struct {
  CellKind kind;
  int nodes;
} Type;

static const Type TYPES[] = {[15] = {CELL_POINT, 1},
                             [1] = {CELL_LINE, 2},
                             [8] = {CELL_LINE, 3},
                             [26] = {CELL_LINE, 4},
                             [27] = {CELL_LINE, 5},
                             [28] = {CELL_LINE, 6},
                             [62] = {CELL_LINE, 7},
                             [63] = {CELL_LINE, 8},
                             [64] = {CELL_LINE, 9},
                             [65] = {CELL_LINE, 10},
                             [66] = {CELL_LINE, 11},
                             [2] = {CELL_TRIANGLE, 3},
                             [9] = {CELL_TRIANGLE, 6},
                             [20] = {CELL_TRIANGLE, 9},
                             [21] = {CELL_TRIANGLE, 10},
                             [22] = {CELL_TRIANGLE, 12},
                             [23] = {CELL_TRIANGLE, 15},
                             [24] = {CELL_TRIANGLE, 15},
                             [25] = {CELL_TRIANGLE, 21},
                             [42] = {CELL_TRIANGLE, 28},
                             [43] = {CELL_TRIANGLE, 36},
                             [44] = {CELL_TRIANGLE, 45},
                             [45] = {CELL_TRIANGLE, 55},
                             [46] = {CELL_TRIANGLE, 66},
                             [52] = {CELL_TRIANGLE, 18},
                             [53] = {CELL_TRIANGLE, 21},
                             [54] = {CELL_TRIANGLE, 24},
                             [55] = {CELL_TRIANGLE, 27},
                             [56] = {CELL_TRIANGLE, 30},
                             [3] = {CELL_QUADRILATERAL, 4},
                             [10] = {CELL_QUADRILATERAL, 9},
                             [16] = {CELL_QUADRILATERAL, 8},
                             [36] = {CELL_QUADRILATERAL, 16},
                             [37] = {CELL_QUADRILATERAL, 25},
                             [38] = {CELL_QUADRILATERAL, 36},
                             [39] = {CELL_QUADRILATERAL, 12},
                             [40] = {CELL_QUADRILATERAL, 16},
                             [41] = {CELL_QUADRILATERAL, 20},
                             [47] = {CELL_QUADRILATERAL, 49},
                             [48] = {CELL_QUADRILATERAL, 64},
                             [49] = {CELL_QUADRILATERAL, 81},
                             [50] = {CELL_QUADRILATERAL, 100},
                             [51] = {CELL_QUADRILATERAL, 121},
                             [4] = {CELL_TETRAHEDRON, 4},
                             [11] = {CELL_TETRAHEDRON, 10},
                             [29] = {CELL_TETRAHEDRON, 20},
                             [30] = {CELL_TETRAHEDRON, 35},
                             [31] = {CELL_TETRAHEDRON, 56},
                             [32] = {CELL_TETRAHEDRON, 22},
                             [33] = {CELL_TETRAHEDRON, 28},
                             [137] = {CELL_TETRAHEDRON, 16},
                             [71] = {CELL_TETRAHEDRON, 84},
                             [72] = {CELL_TETRAHEDRON, 120},
                             [73] = {CELL_TETRAHEDRON, 165},
                             [74] = {CELL_TETRAHEDRON, 220},
                             [75] = {CELL_TETRAHEDRON, 286},
                             [7] = {CELL_PYRAMID, 5},
                             [14] = {CELL_PYRAMID, 14},
                             [19] = {CELL_PYRAMID, 13},
                             [118] = {CELL_PYRAMID, 30},
                             [119] = {CELL_PYRAMID, 55},
                             [120] = {CELL_PYRAMID, 91},
                             [6] = {CELL_PRISM, 6},
                             [13] = {CELL_PRISM, 18},
                             [18] = {CELL_PRISM, 15},
                             [90] = {CELL_PRISM, 40},
                             [91] = {CELL_PRISM, 75},
                             [106] = {CELL_PRISM, 126},
                             [5] = {CELL_HEXAHEDRON, 8},
                             [12] = {CELL_HEXAHEDRON, 27},
                             [17] = {CELL_HEXAHEDRON, 20},
                             [92] = {CELL_HEXAHEDRON, 64},
                             [93] = {CELL_HEXAHEDRON, 125},
                             [94] = {CELL_HEXAHEDRON, 216},
                             [95] = {CELL_HEXAHEDRON, 343}};

static Type take_type(Gmsh *gmsh, int number) {
  const Type type = number > 0 && number < (int)LENGTH(TYPES) ? TYPES[number] : (Type){0};
  if (type.nodes == 0)
    scan_fail(&gmsh->scanner, "gslg does not know element type %d; save the mesh at order 1 or 2",
              number);
  return type;
}

static gslg_status read_nodes(Gmsh *gmsh, Type type, int64_t tag, gslg_error *error) {
  Scanner *scanner = &gmsh->scanner;
  const int kept =
      type.kind == CELL_POINT ? 0 : dataset_kept_nodes(gmsh->dataset, type.kind, type.nodes);
  /* Gmsh and VTK differ in the last two edges of a quadratic tetrahedron. */
  const bool crossed = type.kind == CELL_TETRAHEDRON && type.nodes == 10;
  Index nodes[MOST_NODES];
  for (int node = 0; node < type.nodes; node++) {
    const int64_t point = scan_integer(scanner, gmsh->tag_bytes);
    if (node < kept && (nodes[node ^ (crossed && node >= 8)] =
                            tag_map_find(&gmsh->dataset->point_tags, point)) < 0)
      return scan_fail(scanner, "element %lld names node %lld, which the file does not have",
                       (long long)tag, (long long)point);
  }
  scan_end_of_line(scanner);
  TRY(scanner->status);
  return dataset_add_cell(gmsh->dataset, (Cell){type.kind, type.nodes, nodes}, tag, error);
}

/* The rest of an element of version 1 or 2: its physical group, its entity, other tags, its nodes.
 */
static gslg_status read_tagged(Gmsh *gmsh, Type type, int64_t tag, Index tag_count,
                               gslg_error *error) {
  Dataset *dataset = gmsh->dataset;
  const int dimension = cell_traits[type.kind].dimension;
  CellList *cells = &dataset->cells[dimension];
  int tags[2] = {0};
  for (Index t = 0; t < tag_count && ok(&gmsh->scanner); t++) {
    const int value = scan_int(&gmsh->scanner, 4);
    if (t < 2)
      tags[t] = abs(value);
  }
  TRY(read_nodes(gmsh, type, tag, error));
  if (tags[0] > 0)
    return dataset_label(dataset, dimension, &cells->labels, tags[0], 1, error);
  return tags[1] > 0 ? dataset_label(dataset, dimension, &cells->entities, tags[1], 1, error)
                     : GSLG_OK;
}

static gslg_status read_old_elements(Gmsh *gmsh, gslg_error *error) {
  Scanner *scanner = &gmsh->scanner;
  Index left = scan_count(scanner, 4, 8);
  gmsh_begin_numbers(gmsh);
  for (; left > 0 && !scanner->binary; left--) {
    const int64_t tag = scan_integer(scanner, 4);
    const Type type = take_type(gmsh, scan_int(scanner, 4));
    TRY(read_tagged(gmsh, type, tag, gmsh->version == 10 ? 3 : scan_count(scanner, 4, 2), error));
  }
  while (left > 0 && ok(scanner)) {
    const int number = scan_int(scanner, 4);
    const Index count = scan_count(scanner, 4, 8), tag_count = scan_count(scanner, 4, 4);
    const Type type = take_type(gmsh, number);
    if (count > left)
      return scan_fail(scanner, "there are more elements than the section announces");
    left -= count;
    for (Index e = 0; e < count; e++)
      TRY(read_tagged(gmsh, type, scan_integer(scanner, 4), tag_count, error));
  }
  return scanner->status;
}

static gslg_status read_block(Gmsh *gmsh, const TagMap *entities, Offset *total,
                              gslg_error *error) {
  Scanner *scanner = &gmsh->scanner;
  Dataset *dataset = gmsh->dataset;
  const int a = scan_int(scanner, 4), b = scan_int(scanner, 4), number = scan_int(scanner, 4);
  const int entity_tag = gmsh->version == 41 ? b : a;
  const Index count = scan_count(scanner, gmsh->size_bytes, 4);
  const Type type = take_type(gmsh, number);
  const int dimension = cell_traits[type.kind].dimension;
  CellList *cells = &dataset->cells[dimension];
  TRY(dataset_reserve(dataset, dimension, count, (Offset)count * (dimension + 1), error));
  for (Index e = 0; e < count; e++)
    TRY(read_nodes(gmsh, type, scan_integer(scanner, gmsh->tag_bytes), error));
  *total += count;
  const Index found = tag_map_find(entities, gmsh_entity_key(dimension, entity_tag));
  const Entity entity = found < 0 ? (Entity){0, 0} : gmsh->entities[found];
  if (entity.count > MOST_GROUPS_OF_AN_ENTITY)
    return scan_fail(scanner, "entity %d is in %d physical groups; the limit is %d", entity_tag,
                     entity.count, MOST_GROUPS_OF_AN_ENTITY);
  for (Index g = 0; g < entity.count; g++)
    TRY(dataset_label(dataset, dimension, &cells->labels, gmsh->physicals[entity.first + g], count,
                      error));
  return entity_tag > 0
             ? dataset_label(dataset, dimension, &cells->entities, entity_tag, count, error)
             : scanner->status;
}

gslg_status gmsh_read_elements(Gmsh *gmsh, gslg_error *error) {
  SCRATCH(scratch);
  Scanner *scanner = &gmsh->scanner;
  Dataset *dataset = gmsh->dataset;
  Index repeated;
  if (gmsh->has_elements)
    return scan_fail(scanner, "there is a second section of elements; the file holds two meshes");
  gmsh->has_elements = true;
  TRY(tag_map_build(&dataset->pool, dataset->point_count, gmsh->point_tags, &dataset->point_tags,
                    &repeated, error));
  if (repeated >= 0)
    return scan_fail(scanner, "two of the nodes before this place have the tag %lld",
                     (long long)gmsh->point_tags[repeated]);
  if (gmsh->version <= 20)
    return read_old_elements(gmsh, error);
  TagMap entities;
  TRY(tag_map_build(&scratch, gmsh->entity_count, gmsh->entity_keys, &entities, &repeated, error));
  gmsh_begin_numbers(gmsh);
  Index blocks = scan_count(scanner, gmsh->size_bytes, 8);
  const Index announced = scan_count(scanner, gmsh->size_bytes, 4);
  scan_numbers(scanner, (NumberType){UNSIGNED, gmsh->size_bytes}, gmsh->version == 41 ? 2 : 0,
               NULL);
  Offset total = 0;
  for (; blocks > 0 && ok(scanner); blocks--)
    TRY(read_block(gmsh, &entities, &total, error));
  if (total != announced)
    scan_fail(scanner, "the section announces %d elements, but has %lld", announced,
              (long long)total);
  return scanner->status;
}
