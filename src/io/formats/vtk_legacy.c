/* Legacy VTK, to version 5.1: grids of every type, as text or big-endian binary. */
#include "io/formats/formats.h"
#include "io/formats/lattice.h"

static const char SIGNATURE[] = "# vtk DataFile Version";

typedef enum { UNSTRUCTURED, POLYGONAL, CURVILINEAR, RECTILINEAR, IMAGE, GRID_TYPES } GridType;

/* Types of array that hold no numbers, as sizes of a NumberType. */
enum { BITS = -1, STRINGS = -2, VARIANTS = -3 };

typedef struct {
  Scanner scanner;
  Dataset *dataset;
  Pool *scratch;
  bool binary;
  GridType type;
  VtkPiece piece;
  VtkUnstructured grid;
  VtkLists sections[VTK_SECTIONS];
  Lattice lattice;
  const char *cells_at;
  Index type_count;
  int label_rank;
  enum { OF_GRID, OF_POINTS, OF_CELLS } owner; /* of the arrays that follow */
} Reader;

bool vtk_legacy_recognise(const Contents *contents) {
  Scanner scanner = scanner_on(contents, NULL);
  scan_at_end(&scanner);
  const Word line = scan_line(&scanner);
  return word_is((Word){line.text, MIN(line.length, (int)strlen(SIGNATURE))}, SIGNATURE);
}

static NumberType scan_any_type(Scanner *scanner) {
  static const struct {
    const char *name;
    NumberType type;
  } types[] = {{"char", {SIGNED, 1}},
               {"signed_char", {SIGNED, 1}},
               {"unsigned_char", {UNSIGNED, 1}},
               {"short", {SIGNED, 2}},
               {"unsigned_short", {UNSIGNED, 2}},
               {"int", {SIGNED, 4}},
               {"unsigned_int", {UNSIGNED, 4}},
               {"long", {SIGNED, 8}},
               {"unsigned_long", {UNSIGNED, 8}},
               {"vtkIdType", {SIGNED, 4}},
               {"vtktypeint8", {SIGNED, 1}},
               {"vtktypeuint8", {UNSIGNED, 1}},
               {"vtktypeint16", {SIGNED, 2}},
               {"vtktypeuint16", {UNSIGNED, 2}},
               {"vtktypeint32", {SIGNED, 4}},
               {"vtktypeuint32", {UNSIGNED, 4}},
               {"vtktypeint64", {SIGNED, 8}},
               {"vtktypeuint64", {UNSIGNED, 8}},
               {"float", {FLOATING, 4}},
               {"double", {FLOATING, 8}},
               {"bit", {UNSIGNED, BITS}},
               {"string", {UNSIGNED, STRINGS}},
               {"utf8_string", {UNSIGNED, STRINGS}},
               {"variant", {UNSIGNED, VARIANTS}}};
  const Word word = scan_word(scanner);
  for (size_t k = 0; k < LENGTH(types); k++)
    if (word_is(word, types[k].name))
      return types[k].type;
  scan_fail(scanner, "'%.*s' is not a type of number; save the file without that array",
            MIN(word.length, 40), word.text);
  return (NumberType){SIGNED, 4};
}

static NumberType scan_type(Scanner *scanner) {
  const NumberType type = scan_any_type(scanner);
  if (type.size > 0)
    return type;
  scan_fail(scanner, "the grid must be given in numbers");
  return (NumberType){SIGNED, 4};
}

/* An empty line ends it; but a component without a name has an empty line too. */
static void skip_metadata(Scanner *scanner, int components) {
  Scanner ahead = *scanner;
  if (!word_is(scan_word(&ahead), "METADATA"))
    return;
  *scanner = ahead;
  scan_line(scanner);
  for (Word line; (line = scan_line(scanner)).length > 0;)
    for (int k = 0;
         word_is(line, "COMPONENT_NAMES") && k < components && scanner->at < scanner->end; k++)
      scan_line(scanner);
}

/* The first two bits of a binary string say whether its length takes 8, 4, 2 or 1 bytes. */
static void skip_binary_string(Scanner *scanner) {
  const NumberType byte = {UNSIGNED, 1};
  double value;
  scan_numbers(scanner, byte, 1, &value);
  uint64_t length = (int)value & 0x3f;
  for (int more = (8 >> ((int)value >> 6)) - 1; more > 0; more--) {
    scan_numbers(scanner, byte, 1, &value);
    length = length << 8 | (uint64_t)value;
  }
  scan_numbers(scanner, byte, length, NULL);
}

static void skip_other(Scanner *scanner, int type, size_t count) {
  if (type == BITS) {
    scan_numbers(scanner, (NumberType){UNSIGNED, 1}, scanner->binary ? (count + 7) / 8 : count,
                 NULL);
    return;
  }
  if (!scanner->binary)
    scan_line(scanner);
  for (size_t k = 0; k < count && ok(scanner); k++)
    if (scanner->at == scanner->end)
      scan_fail(scanner, "the file ends within an array of strings; it is cut short");
    else if (scanner->binary && type == STRINGS)
      skip_binary_string(scanner);
    else
      scan_line(scanner);
}

/* The numbers that follow a heading, into `values`, or past them if that is NULL. */
static gslg_status read_into(Reader *reader, NumberType type, size_t tuples, int components,
                             double *values) {
  Scanner *scanner = &reader->scanner;
  if (reader->binary)
    scan_end_of_line(scanner);
  scanner->binary = reader->binary;
  if (type.size > 0)
    scan_numbers(scanner, type, tuples * components, values);
  else
    skip_other(scanner, type.size, tuples * components);
  scanner->binary = false;
  skip_metadata(scanner, components);
  return scanner->status;
}

static gslg_status read_new(Reader *reader, NumberType type, size_t tuples, int components,
                            double **values, gslg_error *error) {
  const size_t count = tuples * components;
  TRY(reader->scanner.status);
  if (count > (size_t)(reader->scanner.end - reader->scanner.at) / (reader->binary ? type.size : 2))
    return scan_fail(&reader->scanner,
                     "%zu numbers are more than the rest of the file can hold; it is damaged or "
                     "cut short",
                     count),
           GSLG_BAD_INPUT;
  ALLOCATE(reader->scratch, *values, count);
  return read_into(reader, type, tuples, components, *values);
}

static gslg_status read_points(Reader *reader, gslg_error *error) {
  double *points;
  const Index count = scan_count(&reader->scanner, 4, 3);
  const NumberType type = scan_type(&reader->scanner);
  reader->piece.first_point = reader->dataset->point_count;
  if (reader->type < CURVILINEAR)
    reader->piece.point_count = count;
  TRY(dataset_add_points(reader->dataset, count, &points, error));
  return read_into(reader, type, count, 3, points);
}

/* Before version 5, each cell's points follow their count. */
static gslg_status separate_counts(Reader *reader, double *list, VtkLists *lists,
                                   gslg_error *error) {
  double *ends;
  ALLOCATE(reader->scratch, ends, lists->count);
  const Offset size = lists->size;
  Offset from = 0, to = 0;
  for (Index cell = 0; cell < lists->count; cell++) {
    if (from >= size || !(list[from] >= 0 && list[from] < (double)(size - from)))
      return scan_fail(&reader->scanner,
                       "the list of cells ends within cell %d; its counts are wrong", cell);
    for (Offset left = (Offset)list[from++]; left > 0; left--)
      list[to++] = list[from++];
    ends[cell] = (double)to;
  }
  *lists = (VtkLists){lists->count, to, list, ends};
  return from == size ? GSLG_OK
                      : scan_fail(&reader->scanner, "the list of cells is longer than its %d cells",
                                  lists->count);
}

static gslg_status read_lists(Reader *reader, VtkLists *lists, gslg_error *error) {
  Scanner *scanner = &reader->scanner;
  const Index count = scan_count(scanner, 4, 2), size = scan_count(scanner, 4, 2);
  double *list = NULL, *offsets = NULL;
  Scanner ahead = *scanner;
  reader->cells_at = scanner->at;
  if (!word_is(scan_word(&ahead), "OFFSETS")) {
    *lists = (VtkLists){count, size};
    TRY(read_new(reader, (NumberType){SIGNED, 4}, size, 1, &list, error));
    return separate_counts(reader, list, lists, error);
  }
  *scanner = ahead;
  TRY(read_new(reader, scan_type(scanner), count, 1, &offsets, error));
  scan_expect(scanner, "CONNECTIVITY");
  TRY(read_new(reader, scan_type(scanner), size, 1, &list, error));
  *lists = (VtkLists){MAX(count - 1, 0), size, list, offsets + 1};
  return GSLG_OK;
}

static gslg_status read_cells(Reader *reader, VtkLists *lists, gslg_error *error) {
  reader->piece.cell_count -= lists->count;
  TRY(read_lists(reader, lists, error));
  if (lists->count > INT32_MAX - reader->piece.cell_count)
    return scan_fail(&reader->scanner, "the file has too many cells");
  reader->piece.cell_count += lists->count;
  return GSLG_OK;
}

static gslg_status read_types(Reader *reader, gslg_error *error) {
  double *types = NULL;
  reader->type_count = scan_count(&reader->scanner, 4, 2);
  TRY(read_new(reader, (NumberType){SIGNED, 4}, reader->type_count, 1, &types, error));
  reader->grid.types = types;
  return GSLG_OK;
}

static gslg_status read_triple(Scanner *scanner, double triple[3]) {
  for (int k = 0; k < 3; k++)
    triple[k] = scan_real(scanner, 8);
  return scanner->status;
}

static gslg_status read_dimensions(Reader *reader) {
  double size[3];
  if (reader->cells_at)
    return scan_fail(&reader->scanner, "the DIMENSIONS are given twice");
  reader->cells_at = reader->scanner.at;
  TRY(read_triple(&reader->scanner, size));
  return lattice_measure(&reader->scanner, size, reader->scanner.contents->size, reader->dataset,
                         &reader->lattice, &reader->piece);
}

static gslg_status read_coordinates(Reader *reader, int axis, gslg_error *error) {
  Scanner *scanner = &reader->scanner;
  double *coordinates = NULL;
  const Index count = scan_count(scanner, 4, 1);
  if (count != reader->lattice.size[axis] || count == 0)
    return scan_fail(scanner, "there are %d coordinates, but the DIMENSIONS before them give %d",
                     count, reader->lattice.size[axis]);
  TRY(read_new(reader, scan_type(scanner), count, 1, &coordinates, error));
  reader->lattice.coordinates[axis] = coordinates;
  return GSLG_OK;
}

static int position_of(Word word, int count, const char *const *words) {
  while (count-- > 0 && !word_is(word, words[count]))
    continue;
  return count;
}

/* Reads a section of the grid, if the keyword opens one. */
static gslg_status read_grid(Reader *reader, Word keyword, bool *known, gslg_error *error) {
  static const char *const sections[] = {"VERTICES", "LINES", "POLYGONS", "TRIANGLE_STRIPS"};
  static const char *const axes[] = {"X_COORDINATES", "Y_COORDINATES", "Z_COORDINATES"};
  const GridType type = reader->type;
  const int section = position_of(keyword, VTK_SECTIONS, sections),
            axis = position_of(keyword, 3, axes);
  Scanner *scanner = &reader->scanner;
  *known = true;
  if (type <= CURVILINEAR && word_is(keyword, "POINTS"))
    return read_points(reader, error);
  if (type == UNSTRUCTURED && word_is(keyword, "CELLS"))
    return read_cells(reader, &reader->grid.cells, error);
  if (type == POLYGONAL && section >= 0)
    return read_cells(reader, &reader->sections[section], error);
  if (type >= CURVILINEAR && word_is(keyword, "DIMENSIONS"))
    return read_dimensions(reader);
  if (type == RECTILINEAR && axis >= 0)
    return read_coordinates(reader, axis, error);
  if (type == IMAGE && word_is(keyword, "ORIGIN"))
    return read_triple(scanner, reader->lattice.origin);
  if (type == IMAGE && (word_is(keyword, "SPACING") || word_is(keyword, "ASPECT_RATIO")))
    return read_triple(scanner, reader->lattice.spacing);
  for (int row = 0; type == IMAGE && word_is(keyword, "DIRECTION") && row < 3; row++)
    TRY(read_triple(scanner, reader->lattice.direction + 3 * row));
  *known = type == IMAGE && word_is(keyword, "DIRECTION");
  return GSLG_OK;
}

static int hex_digit(char c) {
  return c >= '0' && c <= '9'               ? c - '0'
         : (unsigned)((c | 0x20) - 'a') < 6 ? (c | 0x20) - 'a' + 10
                                            : -1;
}

/* Names have their spaces and other odd bytes written as %20. */
static void unescape(char *name) {
  char *to = name;
  for (const char *from = name; *from; from++) {
    const bool escaped = *from == '%' && hex_digit(from[1]) >= 0 && hex_digit(from[2]) >= 0;
    *to++ = escaped ? (char)(16 * hex_digit(from[1]) + hex_digit(from[2])) : *from;
    from += escaped ? 2 : 0;
  }
  *to = '\0';
}

static Index tuples_of_owner(const Reader *reader) {
  return reader->owner == OF_POINTS ? reader->piece.point_count : reader->piece.cell_count;
}

/* Keeps what labels or hides cells. */
static void note_role(Reader *reader, const char *name, const double *values) {
  VtkPiece *piece = &reader->piece;
  if (reader->owner == OF_POINTS) {
    piece->point_ghosts = strcmp(name, "vtkGhostType") == 0 ? values : piece->point_ghosts;
  } else if (vtk_marks_ghosts(name)) {
    piece->ghosts = values;
    piece->ghosts_are_levels = strcmp(name, "vtkGhostLevels") == 0;
  } else if (vtk_label_rank(name) > reader->label_rank) {
    reader->label_rank = vtk_label_rank(name);
    piece->labels = values;
  }
}

static gslg_status read_array(Reader *reader, Word word, int components, Index tuples,
                              NumberType type, gslg_error *error) {
  Dataset *dataset = reader->dataset;
  if (reader->owner == OF_GRID || tuples != tuples_of_owner(reader) || type.size < 0)
    return read_into(reader, type, tuples, components, NULL);
  const Residence residence = reader->owner == OF_POINTS ? AT_POINTS : AT_CELLS;
  const Offset first =
      residence == AT_POINTS ? reader->piece.first_point : reader->piece.first_cell;
  char *name;
  Array *array;
  double *values = NULL;
  TRY(word_copy(reader->scratch, word, &name, error));
  unescape(name);
  TRY(dataset_list_array(dataset, name, vtk_describe_array(name, residence, components),
                         &reader->scanner, &array, error));
  const bool wanted =
      dataset_wants(dataset, name) && array->components == components && array->entries <= first;
  if (!wanted && !array->incidental)
    return read_into(reader, type, tuples, components, NULL);
  TRY(read_new(reader, type, tuples, components, &values, error));
  if (components == 1)
    note_role(reader, name, values);
  return wanted ? dataset_fill_array(dataset, array, first, tuples, values, error) : GSLG_OK;
}

static gslg_status read_field(Reader *reader, gslg_error *error) {
  Scanner *scanner = &reader->scanner;
  scan_word(scanner);
  for (Index left = scan_count(scanner, 4, 8); left > 0 && ok(scanner); left--) {
    const Word name = scan_word(scanner);
    if (word_is(name, "NULL_ARRAY"))
      continue;
    const int components = scan_count(scanner, 4, 1);
    const Index tuples = scan_int(scanner, 4); /* bits take less than a byte each */
    if (tuples < 0)
      return scan_fail(scanner, "an array cannot have %d entries", tuples);
    TRY(read_array(reader, name, components, tuples, scan_any_type(scanner), error));
  }
  return scanner->status;
}

static gslg_status read_attribute(Reader *reader, Word keyword, gslg_error *error) {
  static const struct {
    const char *keyword;
    int components;
  } plain[] = {{"VECTORS", 3},    {"NORMALS", 3},      {"TENSORS", 9},   {"TENSORS6", 6},
               {"GLOBAL_IDS", 1}, {"PEDIGREE_IDS", 1}, {"EDGE_FLAGS", 1}};
  Scanner *scanner = &reader->scanner;
  const NumberType colour = reader->binary ? (NumberType){UNSIGNED, 1} : (NumberType){FLOATING, 4};
  const Index tuples = tuples_of_owner(reader);
  const Scanner at_keyword = *scanner;
  const Word name = scan_word(scanner);
  for (size_t k = 0; k < LENGTH(plain); k++)
    if (word_is(keyword, plain[k].keyword))
      return read_array(reader, name, plain[k].components, tuples, scan_any_type(scanner), error);
  if (word_is(keyword, "SCALARS")) {
    const NumberType type = scan_any_type(scanner);
    const int components = scan_words_in_line(scanner) == 1 ? scan_count(scanner, 4, 1) : 1;
    Scanner ahead = *scanner;
    if (word_is(scan_word(&ahead), "LOOKUP_TABLE") && scan_word(&ahead).length > 0)
      *scanner = ahead;
    return read_array(reader, name, components, tuples, type, error);
  }
  if (word_is(keyword, "LOOKUP_TABLE"))
    return read_into(reader, colour, scan_count(scanner, 4, 4), 4, NULL);
  if (word_is(keyword, "COLOR_SCALARS"))
    return read_into(reader, colour, tuples, scan_count(scanner, 4, 1), NULL);
  if (word_is(keyword, "TEXTURE_COORDINATES")) {
    const int components = scan_count(scanner, 4, 1);
    return read_into(reader, scan_type(scanner), tuples, components, NULL);
  }
  *scanner = at_keyword;
  return scan_fail(scanner,
                   "expected a keyword, but found '%.*s'; the count before may be too small",
                   MIN(keyword.length, 40), keyword.text);
}

static gslg_status read_section(Reader *reader, Word keyword, gslg_error *error) {
  Scanner *scanner = &reader->scanner;
  bool known = false;
  if (reader->owner == OF_GRID)
    TRY(read_grid(reader, keyword, &known, error));
  else if (word_is(keyword, "POINTS") || word_is(keyword, "CELLS"))
    return scan_fail(scanner, "the points and cells must come before their data");
  if (known)
    return GSLG_OK;
  if (word_is(keyword, "CELL_TYPES"))
    return read_types(reader, error);
  if (word_is(keyword, "POINT_DATA") || word_is(keyword, "CELL_DATA")) {
    reader->owner = word_is(keyword, "POINT_DATA") ? OF_POINTS : OF_CELLS;
    const int count = scan_int(scanner, 4);
    return count == tuples_of_owner(reader)
               ? scanner->status
               : scan_fail(scanner, "the data are for %d items, but the grid has %d", count,
                           tuples_of_owner(reader));
  }
  return word_is(keyword, "FIELD") ? read_field(reader, error)
                                   : read_attribute(reader, keyword, error);
}

static gslg_status add_lattice(Reader *reader, gslg_error *error) {
  Scanner *scanner = &reader->scanner;
  Dataset *dataset = reader->dataset;
  const Lattice *lattice = &reader->lattice;
  for (int k = 0; reader->type == RECTILINEAR && k < 3; k++)
    if (!lattice->coordinates[k])
      return scan_fail(scanner, "the file has no %c_COORDINATES", 'X' + k);
  if (reader->type != CURVILINEAR)
    TRY(lattice_add_points(lattice, dataset, error));
  if (dataset->point_count - reader->piece.first_point != reader->piece.point_count)
    return scan_fail(scanner, "the DIMENSIONS give %d points, but the file has %d",
                     reader->piece.point_count, dataset->point_count - reader->piece.first_point);
  dataset->may_pinch |= reader->type == CURVILINEAR;
  return vtk_add_lattice(scanner, dataset, &reader->piece, lattice->size, error);
}

static gslg_status add_cells(Reader *reader, gslg_error *error) {
  Scanner *scanner = &reader->scanner;
  if (reader->type == UNSTRUCTURED &&
      (!reader->cells_at || reader->type_count != reader->piece.cell_count))
    return scan_fail(scanner, "the file has %d CELLS and %d CELL_TYPES", reader->piece.cell_count,
                     reader->type_count);
  if (!reader->cells_at)
    return scan_fail(scanner, "the file has no %s",
                     reader->type == POLYGONAL ? "cells" : "DIMENSIONS");
  scanner->at = reader->cells_at;
  if (reader->type == UNSTRUCTURED)
    return vtk_add_cells(scanner, reader->dataset, &reader->piece, &reader->grid, error);
  if (reader->type == POLYGONAL)
    return vtk_add_polygons(scanner, reader->dataset, &reader->piece, reader->sections, error);
  return add_lattice(reader, error);
}

gslg_status vtk_legacy_parse(const Contents *contents, Dataset *dataset, gslg_error *error) {
  static const char *const types[GRID_TYPES] = {"UNSTRUCTURED_GRID", "POLYDATA", "STRUCTURED_GRID",
                                                "RECTILINEAR_GRID", "STRUCTURED_POINTS"};
  SCRATCH(scratch);
  Reader reader = {.scanner = scanner_on(contents, error),
                   .dataset = dataset,
                   .scratch = &scratch,
                   .piece = {.first_point = dataset->point_count, .first_cell = dataset->tag_count},
                   .lattice = UNIT_LATTICE};
  Scanner *scanner = &reader.scanner;
  scan_at_end(scanner);
  scan_line(scanner);
  scan_at_end(scanner);
  if (scan_words_in_line(scanner) != 1 ||
      !(word_is(scan_peek(scanner), "ASCII") || word_is(scan_peek(scanner), "BINARY")))
    scan_line(scanner); /* the title */
  reader.binary = scanner->in_bytes = word_is(scan_peek(scanner), "BINARY");
  scanner->swapped = !machine_is_big_endian();
  scan_expect(scanner, reader.binary ? "BINARY" : "ASCII");
  scan_expect(scanner, "DATASET");
  const Word kind = scan_word(scanner);
  const int type = position_of(kind, GRID_TYPES, types);
  if (type < 0)
    return scan_fail(scanner,
                     "the dataset is %.*s, which is no grid; save it as an UNSTRUCTURED_GRID",
                     MIN(kind.length, 40), kind.text);
  reader.type = (GridType)type;
  while (!scan_at_end(scanner))
    TRY(read_section(&reader, scan_word(scanner), error));
  return add_cells(&reader, error);
}
