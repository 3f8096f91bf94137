/* Gmsh's elements, and the groups that they are in. */
#include <stdlib.h>

#include "io/formats/gmsh.h"

enum { MOST_GROUPS_OF_AN_ENTITY = 64 };

typedef struct {
  int dimension, nodes;
  const char *foreign; /* what it is, if it is no simplex */
} Type;

static const char QUAD[] = "quadrilateral", HEX[] = "hexahedron", PRISM[] = "prism",
                  PYRAMID[] = "pyramid";

static const Type TYPES[] = {[15] = {0, 1},          [1] = {1, 2},          [8] = {1, 3},
                             [26] = {1, 4},          [27] = {1, 5},         [28] = {1, 6},
                             [62] = {1, 7},          [63] = {1, 8},         [64] = {1, 9},
                             [65] = {1, 10},         [66] = {1, 11},        [2] = {2, 3},
                             [9] = {2, 6},           [20] = {2, 9},         [21] = {2, 10},
                             [22] = {2, 12},         [23] = {2, 15},        [24] = {2, 15},
                             [25] = {2, 21},         [42] = {2, 28},        [43] = {2, 36},
                             [44] = {2, 45},         [45] = {2, 55},        [46] = {2, 66},
                             [52] = {2, 18},         [53] = {2, 21},        [54] = {2, 24},
                             [55] = {2, 27},         [56] = {2, 30},        [4] = {3, 4},
                             [11] = {3, 10},         [29] = {3, 20},        [30] = {3, 35},
                             [31] = {3, 56},         [32] = {3, 22},        [33] = {3, 28},
                             [137] = {3, 16},        [71] = {3, 84},        [72] = {3, 120},
                             [73] = {3, 165},        [74] = {3, 220},       [75] = {3, 286},
                             [3] = {2, 4, QUAD},     [10] = {2, 9, QUAD},   [16] = {2, 8, QUAD},
                             [36] = {2, 16, QUAD},   [37] = {2, 25, QUAD},  [5] = {3, 8, HEX},
                             [12] = {3, 27, HEX},    [17] = {3, 20, HEX},   [92] = {3, 64, HEX},
                             [93] = {3, 125, HEX},   [6] = {3, 6, PRISM},   [13] = {3, 18, PRISM},
                             [18] = {3, 15, PRISM},  [7] = {3, 5, PYRAMID}, [14] = {3, 14, PYRAMID},
                             [19] = {3, 13, PYRAMID}};

/* Cells that we do not keep come back as of dimension 0. */
static Type take_type(Gmsh *gmsh, int number, Index count) {
  Type type = number > 0 && number < (int)LENGTH(TYPES) ? TYPES[number] : (Type){0};
  if (type.nodes == 0)
    scan_fail(
        &gmsh->scanner,
        "element type %d is not a triangle, a tetrahedron, or any type that gslg can pass over",
        number);
  if (type.foreign && count > 0)
    dataset_note_foreign(gmsh->dataset, &gmsh->scanner, type.dimension, type.foreign);
  type.dimension = type.foreign ? 0 : type.dimension;
  gmsh->dataset->high_order[type.dimension] |= count > 0 && type.nodes > type.dimension + 1;
  return type;
}

static gslg_status read_corners(Gmsh *gmsh, Type type, int64_t tag) {
  Scanner *scanner = &gmsh->scanner;
  Index corners[4] = {0};
  for (int node = 0; node < type.nodes; node++) {
    const int64_t point = scan_integer(scanner, gmsh->tag_bytes);
    if (node <= type.dimension && type.dimension > 0 &&
        (corners[node] = tag_map_find(&gmsh->dataset->point_tags, point)) < 0)
      return scan_fail(scanner, "element %lld names node %lld, which the file does not have",
                       (long long)tag, (long long)point);
  }
  scan_end_of_line(scanner);
  dataset_add_simplex(gmsh->dataset, type.dimension, corners, tag);
  return scanner->status;
}

/* The rest of an element of version 1 or 2: its physical group, its entity, other tags, its nodes.
 */
static gslg_status read_tagged(Gmsh *gmsh, Type type, int64_t tag, Index tag_count,
                               gslg_error *error) {
  Dataset *dataset = gmsh->dataset;
  Simplices *simplices = &dataset->simplices[type.dimension];
  int tags[2] = {0};
  for (Index t = 0; t < tag_count && ok(&gmsh->scanner); t++) {
    const int value = scan_int(&gmsh->scanner, 4);
    if (t < 2)
      tags[t] = abs(value);
  }
  TRY(dataset_reserve(dataset, type.dimension, 1, error));
  TRY(read_corners(gmsh, type, tag));
  if (tags[0] > 0)
    return dataset_label(dataset, type.dimension, &simplices->labels, tags[0], 1, error);
  return tags[1] > 0
             ? dataset_label(dataset, type.dimension, &simplices->entities, tags[1], 1, error)
             : GSLG_OK;
}

static gslg_status read_old_elements(Gmsh *gmsh, gslg_error *error) {
  Scanner *scanner = &gmsh->scanner;
  Index left = scan_count(scanner, 4, 8);
  gmsh_begin_numbers(gmsh);
  for (; left > 0 && !scanner->binary; left--) {
    const int64_t tag = scan_integer(scanner, 4);
    const Type type = take_type(gmsh, scan_int(scanner, 4), 1);
    TRY(read_tagged(gmsh, type, tag, gmsh->version == 10 ? 3 : scan_count(scanner, 4, 2), error));
  }
  while (left > 0 && ok(scanner)) {
    const int number = scan_int(scanner, 4);
    const Index count = scan_count(scanner, 4, 8), tag_count = scan_count(scanner, 4, 4);
    const Type type = take_type(gmsh, number, count);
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
  const Type type = take_type(gmsh, number, count);
  Simplices *simplices = &dataset->simplices[type.dimension];
  TRY(dataset_reserve(dataset, type.dimension, count, error));
  for (Index e = 0; e < count; e++)
    TRY(read_corners(gmsh, type, scan_integer(scanner, gmsh->tag_bytes)));
  *total += count;
  const Index found = tag_map_find(entities, gmsh_entity_key(type.dimension, entity_tag));
  const Entity entity = found < 0 ? (Entity){0, 0} : gmsh->entities[found];
  if (entity.count > MOST_GROUPS_OF_AN_ENTITY)
    return scan_fail(scanner, "entity %d is in %d physical groups; the limit is %d", entity_tag,
                     entity.count, MOST_GROUPS_OF_AN_ENTITY);
  for (Index g = 0; g < entity.count; g++)
    TRY(dataset_label(dataset, type.dimension, &simplices->labels,
                      gmsh->physicals[entity.first + g], count, error));
  return entity_tag > 0 ? dataset_label(dataset, type.dimension, &simplices->entities, entity_tag,
                                        count, error)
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
