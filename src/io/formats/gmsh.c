/* Gmsh's MSH, versions 1, 2, 4.0 and 4.1: its sections, entities and nodes. */
#include "io/formats/gmsh.h"

#include <stdlib.h>

bool gmsh_recognise(const Contents *contents) {
  Scanner scanner = scanner_on(contents, NULL);
  return !scan_at_end(&scanner) && *scanner.at == '$';
}

static void read_format(Gmsh *gmsh) {
  Scanner *scanner = &gmsh->scanner;
  const double version = scan_real(scanner, 8);
  gmsh->dataset->binary = scan_int(scanner, 4) != 0;
  const int size = scan_int(scanner, 4);
  gmsh->version = version >= 2 && version < 3 ? 20 : version == 4 ? 40 : version == 4.1 ? 41 : 0;
  if (gmsh->version == 0)
    scan_fail(scanner, "this is MSH version %g; save the mesh as version 2.2 or 4.1", version);
  if (gmsh->dataset->binary && size != 8 && (size != 4 || gmsh->version < 41))
    scan_fail(scanner, "binary numbers of %d bytes are not supported", size);
  gmsh->size_bytes = gmsh->version == 41 && size == 4 ? 4 : 8;
  gmsh->tag_bytes = gmsh->version == 41 ? gmsh->size_bytes : 4;
  if (!gmsh->dataset->binary)
    return;
  gmsh_begin_numbers(gmsh);
  scanner->in_bytes = true;
  scanner->swapped = false;
  const int64_t one = scan_integer(scanner, 4);
  if (one != 1 && one != 1 << 24)
    scan_fail(scanner,
              "the mark of the byte order is damaged; was the binary file copied as text?");
  gmsh->dataset->swapped = scanner->swapped = one != 1;
}

Word gmsh_scan_name(Scanner *scanner) {
  const Word line = scan_line(scanner);
  const bool quoted = line.length >= 2 && line.text[0] == '"' && line.text[line.length - 1] == '"';
  return quoted ? (Word){line.text + 1, line.length - 2} : line;
}

static gslg_status read_names(Gmsh *gmsh, gslg_error *error) {
  Scanner *scanner = &gmsh->scanner;
  Dataset *dataset = gmsh->dataset;
  for (Index left = scan_count(scanner, 4, 4); left > 0 && ok(scanner); left--) {
    LabelName name = {.dimension = -1, .label = scan_int(scanner, 4)};
    if (!scan_at_end(scanner) && *scanner->at != '"') { /* version 2.0 gives no dimension */
      name.dimension = name.label;
      name.label = abs(scan_int(scanner, 4));
    }
    TRY(word_copy(&dataset->pool, gmsh_scan_name(scanner), &name.name, error));
    TRY(dataset_add_name(dataset, name, error));
  }
  return GSLG_OK;
}

static void skip_counted_tags(Gmsh *gmsh, int per_item) {
  const size_t count = scan_count(&gmsh->scanner, gmsh->size_bytes, 2);
  scan_numbers(&gmsh->scanner, (NumberType){SIGNED, 4}, count * per_item, NULL);
}

static gslg_status read_entity(Gmsh *gmsh, int dimension, bool partitioned, gslg_error *error) {
  Scanner *scanner = &gmsh->scanner;
  Pool *pool = &gmsh->dataset->pool;
  const int tag = scan_int(scanner, 4);
  /* Where partitions meet there are entities with the groups of a parent of another dimension. */
  const bool own_groups = !partitioned || scan_int(scanner, 4) == dimension;
  if (partitioned) {
    scan_integer(scanner, 4);
    skip_counted_tags(gmsh, 1);
  }
  scan_numbers(scanner, (NumberType){FLOATING, 8}, dimension == 0 && gmsh->version == 41 ? 3 : 6,
               NULL);
  const Index groups = scan_count(scanner, gmsh->size_bytes, 2);
  RESERVE(pool, gmsh->physicals, gmsh->physical_capacity, (size_t)gmsh->physical_count + groups);
  RESERVE(pool, gmsh->entities, gmsh->entity_capacity, gmsh->entity_count + 1);
  RESERVE(pool, gmsh->entity_keys, gmsh->key_capacity, gmsh->entity_count + 1);
  gmsh->entity_keys[gmsh->entity_count] = gmsh_entity_key(dimension, tag);
  gmsh->entities[gmsh->entity_count++] = (Entity){gmsh->physical_count, own_groups ? groups : 0};
  for (Index g = 0; g < groups; g++)
    gmsh->physicals[gmsh->physical_count++] = abs(scan_int(scanner, 4));
  if (dimension > 0)
    skip_counted_tags(gmsh, 1);
  return scanner->status;
}

static gslg_status read_entities(Gmsh *gmsh, bool partitioned, gslg_error *error) {
  gmsh_begin_numbers(gmsh);
  if (partitioned) {
    scan_integer(&gmsh->scanner, gmsh->size_bytes);
    skip_counted_tags(gmsh, 2);
  }
  Index counts[4];
  for (int dimension = 0; dimension < 4; dimension++)
    counts[dimension] = scan_count(&gmsh->scanner, gmsh->size_bytes, 8);
  for (int dimension = 0; dimension < 4; dimension++)
    for (Index e = 0; e < counts[dimension]; e++)
      TRY(read_entity(gmsh, dimension, partitioned, error));
  return GSLG_OK;
}

/* `parameters` numbers follow each node's place; -1 stands for version 2's parametric nodes, which
 * each say how many. */
static gslg_status read_node_block(Gmsh *gmsh, Index count, int parameters, gslg_error *error) {
  Scanner *scanner = &gmsh->scanner;
  const Index first = gmsh->dataset->point_count;
  double *point;
  TRY(dataset_add_points(gmsh->dataset, count, &point, error));
  RESERVE(&gmsh->dataset->pool, gmsh->point_tags, gmsh->point_tag_capacity,
          (size_t)first + count + 1);
  for (Index n = 0; gmsh->version == 41 && n < count; n++)
    gmsh->point_tags[first + n] = scan_integer(scanner, gmsh->tag_bytes);
  for (Index n = 0; n < count && ok(scanner); n++) {
    if (gmsh->version < 41)
      gmsh->point_tags[first + n] = scan_integer(scanner, 4);
    for (int k = 0; k < 3; k++)
      *point++ = scan_real(scanner, 8);
    int extra = parameters;
    if (parameters < 0) {
      extra = scan_int(scanner, 4);
      scan_integer(scanner, 4);
      extra = extra == 1 || extra == 2 ? extra : 0;
    }
    scan_numbers(scanner, (NumberType){FLOATING, 8}, extra, NULL);
    scan_end_of_line(scanner);
  }
  return scanner->status;
}

static gslg_status read_nodes(Gmsh *gmsh, bool parametric, gslg_error *error) {
  Scanner *scanner = &gmsh->scanner;
  if (gmsh->has_elements)
    return scan_fail(scanner, "there are more nodes after the elements; the file holds two meshes");
  if (gmsh->version <= 20) {
    const Index count = scan_count(scanner, 4, 8);
    gmsh_begin_numbers(gmsh);
    return read_node_block(gmsh, count, parametric ? -1 : 0, error);
  }
  gmsh_begin_numbers(gmsh);
  Index blocks = scan_count(scanner, gmsh->size_bytes, 8);
  const Index total = scan_count(scanner, gmsh->size_bytes, 8), before = gmsh->dataset->point_count;
  scan_numbers(scanner, (NumberType){UNSIGNED, gmsh->size_bytes}, gmsh->version == 41 ? 2 : 0,
               NULL);
  for (; blocks > 0; blocks--) {
    const int a = scan_int(scanner, 4), b = scan_int(scanner, 4),
              dimension = gmsh->version == 41 ? a : b;
    const bool has_parameters = scan_int(scanner, 4) != 0;
    TRY(read_node_block(gmsh, scan_count(scanner, gmsh->size_bytes, 8),
                        has_parameters ? dimension & 3 : 0, error));
  }
  if (gmsh->dataset->point_count - before != total)
    scan_fail(scanner, "the section announces %d nodes, but has %d", total,
              gmsh->dataset->point_count - before);
  return scanner->status;
}

static gslg_status read_section(Gmsh *gmsh, Word name, bool *known, gslg_error *error) {
  *known = true;
  if (word_is(name, "MeshFormat"))
    return read_format(gmsh), GSLG_OK;
  if (word_is(name, "PhysicalNames"))
    return read_names(gmsh, error);
  if (gmsh->version >= 40 && (word_is(name, "Entities") || word_is(name, "PartitionedEntities")))
    return read_entities(gmsh, !word_is(name, "Entities"), error);
  if (word_is(name, "Nodes") || word_is(name, "NOD") || word_is(name, "ParametricNodes"))
    return read_nodes(gmsh, word_is(name, "ParametricNodes"), error);
  if (word_is(name, "Elements") || word_is(name, "ELM"))
    return gmsh_read_elements(gmsh, error);
  static const char *const data[] = {"NodeData", "ElementData", "ElementNodeData"};
  for (Residence residence = AT_POINTS; residence <= AT_CELL_CORNERS; residence++)
    if (word_is(name, data[residence]))
      return gmsh_note_array(gmsh, residence, known, error);
  *known = false;
  return GSLG_OK;
}

gslg_status gmsh_parse(const Contents *contents, Dataset *dataset, gslg_error *error) {
  Gmsh gmsh = {.scanner = scanner_on(contents, error),
               .dataset = dataset,
               .version = 10,
               .size_bytes = 8,
               .tag_bytes = 4};
  Scanner *scanner = &gmsh.scanner;
  char *path;
  TRY(pool_copy_text(&dataset->pool, contents->name, &path, error));
  dataset->gmsh_path = path;
  while (!scan_at_end(scanner)) {
    if (*scanner->at != '$') { /* Gmsh passes over text between sections too */
      scan_line(scanner);
      continue;
    }
    const Word word = scan_word(scanner), name = {word.text + 1, MIN(word.length - 1, 64)};
    char end[80] = "$End";
    memcpy(end + 4, name.text, name.length);
    bool known;
    TRY(read_section(&gmsh, name, &known, error));
    scanner->binary = false;
    if (!known && ok(scanner)) {
      const char *found = memmem(scanner->at, scanner->end - scanner->at, end, strlen(end));
      scanner->at = found ? found : scanner->end;
    }
    scan_expect(scanner, end);
  }
  return scanner->status;
}
