/* Legacy VTK, to version 5.1: unstructured grids, as text or big-endian binary. */
#include "io/formats/formats.h"
#include "io/formats/vtk_cells.h"

static const char SIGNATURE[] = "# vtk DataFile Version";

typedef struct {
  Scanner scanner;
  Dataset *dataset;
  Pool *scratch;
  bool binary;
  VtkPiece piece;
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

static NumberType scan_type(Scanner *scanner) {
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
               {"double", {FLOATING, 8}}};
  const Word word = scan_word(scanner);
  for (size_t k = 0; k < LENGTH(types); k++)
    if (word_is(word, types[k].name))
      return types[k].type;
  scan_fail(scanner, "'%.*s' is not a type of number; save the file without that array",
            MIN(word.length, 40), word.text);
  return (NumberType){SIGNED, 4};
}

static void skip_metadata(Scanner *scanner) {
  Scanner ahead = *scanner;
  if (!word_is(scan_word(&ahead), "METADATA"))
    return;
  *scanner = ahead;
  scan_line(scanner);
  while (scan_line(scanner).length > 0)
    continue;
}

/* The numbers that follow a heading, into `values`, or past them if that is NULL. */
static gslg_status read_into(Reader *reader, NumberType type, size_t count, double *values) {
  Scanner *scanner = &reader->scanner;
  if (reader->binary)
    scan_end_of_line(scanner);
  scanner->binary = reader->binary;
  scan_numbers(scanner, type, count, values);
  scanner->binary = false;
  skip_metadata(scanner);
  return scanner->status;
}

static gslg_status read_new(Reader *reader, Pool *pool, NumberType type, size_t count,
                            double **values, gslg_error *error) {
  if (count > (size_t)(reader->scanner.end - reader->scanner.at) / (reader->binary ? type.size : 2))
    return scan_fail(
        &reader->scanner,
        "%zu numbers are more than the rest of the file can hold; it is damaged or cut short",
        count);
  ALLOCATE(pool, *values, count);
  return read_into(reader, type, count, *values);
}

static gslg_status read_points(Reader *reader, gslg_error *error) {
  double *points;
  reader->piece.first_point = reader->dataset->point_count;
  reader->piece.point_count = scan_count(&reader->scanner, 4, 3);
  const NumberType type = scan_type(&reader->scanner);
  TRY(dataset_add_points(reader->dataset, reader->piece.point_count, &points, error));
  return read_into(reader, type, 3 * (size_t)reader->piece.point_count, points);
}

/* Before version 5, each cell's points follow their count. */
static gslg_status separate_counts(Reader *reader, Offset size, double *list, gslg_error *error) {
  VtkPiece *piece = &reader->piece;
  double *ends;
  ALLOCATE(reader->scratch, ends, piece->cell_count);
  Offset from = 0, to = 0;
  for (Index cell = 0; cell < piece->cell_count; cell++) {
    if (from >= size || !(list[from] >= 0 && list[from] < (double)(size - from)))
      return scan_fail(&reader->scanner,
                       "the list of cells ends within cell %d; its counts are wrong", cell);
    for (Offset left = (Offset)list[from++]; left > 0; left--)
      list[to++] = list[from++];
    ends[cell] = (double)to;
  }
  piece->ends = ends;
  piece->connections = list;
  piece->connection_count = to;
  return from == size ? GSLG_OK
                      : scan_fail(&reader->scanner, "the list of cells is longer than its %d cells",
                                  piece->cell_count);
}

static gslg_status read_cells(Reader *reader, gslg_error *error) {
  Scanner *scanner = &reader->scanner;
  VtkPiece *piece = &reader->piece;
  const Index count = scan_count(scanner, 4, 2), size = scan_count(scanner, 4, 2);
  double *list = NULL, *offsets = NULL;
  Scanner ahead = *scanner;
  reader->cells_at = scanner->at;
  if (!word_is(scan_word(&ahead), "OFFSETS")) {
    piece->cell_count = count;
    TRY(read_new(reader, reader->scratch, (NumberType){SIGNED, 4}, size, &list, error));
    return list ? separate_counts(reader, size, list, error) : scanner->status;
  }
  *scanner = ahead;
  TRY(read_new(reader, reader->scratch, scan_type(scanner), count, &offsets, error));
  scan_expect(scanner, "CONNECTIVITY");
  TRY(read_new(reader, reader->scratch, scan_type(scanner), size, &list, error));
  *piece = (VtkPiece){piece->first_point, piece->point_count, 0,   MAX(count - 1, 0), size, list,
                      offsets + 1,        piece->types,       NULL};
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

static gslg_status read_array(Reader *reader, Word name, int components, Index tuples,
                              NumberType type, gslg_error *error) {
  Dataset *dataset = reader->dataset;
  const size_t count = (size_t)components * tuples;
  if (reader->owner == OF_GRID || tuples != tuples_of_owner(reader))
    return read_into(reader, type, count, NULL);
  Array array = {.components = components,
                 .residence = reader->owner == OF_POINTS ? AT_POINTS : AT_CELLS,
                 .entries = tuples};
  TRY(word_copy(&dataset->pool, name, &array.name, error));
  unescape(array.name);
  const int rank = reader->owner == OF_CELLS && components == 1 ? vtk_label_rank(array.name) : 0;
  if (rank > reader->label_rank || vtk_is_wanted(dataset, array.name))
    TRY(read_new(reader, &dataset->pool, type, count, &array.values, error));
  else
    TRY(read_into(reader, type, count, NULL));
  if (rank > reader->label_rank) {
    reader->label_rank = rank;
    reader->piece.labels = array.values;
  }
  array.is_label = rank > 0;
  return dataset_add_array(dataset, array, error);
}

static gslg_status read_field(Reader *reader, gslg_error *error) {
  Scanner *scanner = &reader->scanner;
  scan_word(scanner);
  for (Index left = scan_count(scanner, 4, 8); left > 0 && ok(scanner); left--) {
    const Word name = scan_word(scanner);
    if (word_is(name, "NULL_ARRAY"))
      continue;
    const int components = scan_count(scanner, 4, 1);
    const Index tuples = scan_count(scanner, 4, 1);
    TRY(read_array(reader, name, components, tuples, scan_type(scanner), error));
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
      return read_array(reader, name, plain[k].components, tuples, scan_type(scanner), error);
  if (word_is(keyword, "SCALARS")) {
    const NumberType type = scan_type(scanner);
    const int components = scan_words_in_line(scanner) == 1 ? scan_count(scanner, 4, 1) : 1;
    Scanner ahead = *scanner;
    if (word_is(scan_word(&ahead), "LOOKUP_TABLE") && scan_word(&ahead).length > 0)
      *scanner = ahead;
    return read_array(reader, name, components, tuples, type, error);
  }
  if (word_is(keyword, "LOOKUP_TABLE"))
    return read_into(reader, colour, 4 * (size_t)scan_count(scanner, 4, 4), NULL);
  if (word_is(keyword, "COLOR_SCALARS"))
    return read_into(reader, colour, (size_t)tuples * scan_count(scanner, 4, 1), NULL);
  if (word_is(keyword, "TEXTURE_COORDINATES")) {
    const size_t count = (size_t)tuples * scan_count(scanner, 4, 1);
    return read_into(reader, scan_type(scanner), count, NULL);
  }
  *scanner = at_keyword;
  return scan_fail(scanner,
                   "expected a keyword, but found '%.*s'; the count before may be too small",
                   MIN(keyword.length, 40), keyword.text);
}

static gslg_status read_section(Reader *reader, Word keyword, gslg_error *error) {
  Scanner *scanner = &reader->scanner;
  const bool grid = word_is(keyword, "POINTS") || word_is(keyword, "CELLS");
  if (grid && reader->owner != OF_GRID)
    return scan_fail(scanner, "the points and cells must come before their data");
  if (grid)
    return (word_is(keyword, "POINTS") ? read_points : read_cells)(reader, error);
  if (word_is(keyword, "CELL_TYPES")) {
    double *types = NULL;
    reader->type_count = scan_count(scanner, 4, 2);
    TRY(read_new(reader, reader->scratch, (NumberType){SIGNED, 4}, reader->type_count, &types,
                 error));
    reader->piece.types = types;
    return GSLG_OK;
  }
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

gslg_status vtk_legacy_parse(const Contents *contents, Dataset *dataset, gslg_error *error) {
  SCRATCH(scratch);
  Reader reader = {.scanner = scanner_on(contents, error), .dataset = dataset, .scratch = &scratch};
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
  if (!word_is(kind, "UNSTRUCTURED_GRID"))
    return scan_fail(
        scanner, "the dataset is %.*s; save it as an UNSTRUCTURED_GRID of triangles or tetrahedra",
        MIN(kind.length, 40), kind.text);
  while (!scan_at_end(scanner))
    TRY(read_section(&reader, scan_word(scanner), error));
  if (!reader.cells_at || reader.type_count != reader.piece.cell_count)
    return scan_fail(scanner, "the file has %d CELLS and %d CELL_TYPES", reader.piece.cell_count,
                     reader.type_count);
  scanner->at = reader.cells_at;
  return vtk_add_cells(scanner, dataset, &reader.piece, error);
}
