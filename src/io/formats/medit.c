/* Medit's .mesh, and its binary form .meshb: sections, each a keyword, a count and records. */
#include "io/formats/formats.h"

typedef struct {
  const char *keyword;
  int code; /* in binary files */
  CellKind kind;
  int nodes; /* 0 for cells that we cannot read */
} Section;

enum { DIMENSION = 3, VERTICES = 4, END = 54, ONLY_IN_TEXT = INT32_MIN };

static const Section SECTIONS[] = {{"Dimension", DIMENSION},
                                   {"Vertices", VERTICES},
                                   {"End", END},
                                   {"Edges", 5, CELL_LINE, 2},
                                   {"EdgesP2", 25, CELL_LINE, 3},
                                   {"EdgesP3", 92, CELL_LINE, 4},
                                   {"EdgesP4", 93, CELL_LINE, 5},
                                   {"Triangles", 6, CELL_TRIANGLE, 3},
                                   {"TrianglesP2", 24, CELL_TRIANGLE, 6},
                                   {"TrianglesP3", 90, CELL_TRIANGLE, 10},
                                   {"TrianglesP4", 91, CELL_TRIANGLE, 15},
                                   {"Quadrilaterals", 7, CELL_QUADRILATERAL, 4},
                                   {"QuadrilateralsQ2", 27, CELL_QUADRILATERAL, 9},
                                   {"QuadrilateralsQ3", 88, CELL_QUADRILATERAL, 16},
                                   {"QuadrilateralsQ4", 89, CELL_QUADRILATERAL, 25},
                                   {"Tetrahedra", 8, CELL_TETRAHEDRON, 4},
                                   {"TetrahedraP2", 30, CELL_TETRAHEDRON, 10},
                                   {"TetrahedraP3", 96, CELL_TETRAHEDRON, 20},
                                   {"TetrahedraP4", 97, CELL_TETRAHEDRON, 35},
                                   {"Pyramids", 49, CELL_PYRAMID, 5},
                                   {"PyramidsP2", 87, CELL_PYRAMID, 14},
                                   {"PyramidsP3", 100, CELL_PYRAMID, 30},
                                   {"PyramidsP4", 101, CELL_PYRAMID, 55},
                                   {"Prisms", 9, CELL_PRISM, 6},
                                   {"Pentahedra", 9, CELL_PRISM, 6},
                                   {"PrismsP2", 86, CELL_PRISM, 18},
                                   {"PrismsP3", 102, CELL_PRISM, 40},
                                   {"PrismsP4", 103, CELL_PRISM, 75},
                                   {"Hexahedra", 10, CELL_HEXAHEDRON, 8},
                                   {"HexahedraQ2", 33, CELL_HEXAHEDRON, 27},
                                   {"HexahedraQ3", 98, CELL_HEXAHEDRON, 64},
                                   {"HexahedraQ4", 99, CELL_HEXAHEDRON, 125},
                                   {"Polygons", 47, CELL_POLYGON, 0},
                                   {"Polyhedra", 46, CELL_POLYHEDRON, 0},
                                   {"PolyhedraHeaders", ONLY_IN_TEXT, CELL_POLYHEDRON, 0},
                                   {"BoundaryPolygonHeaders", ONLY_IN_TEXT, CELL_POLYGON, 0}};

typedef struct {
  Scanner scanner;
  Dataset *dataset;
  int coordinates;
  int real_size, integer_size, position_size;
} Reader;

static bool is_binary(const Contents *contents) {
  return contents->size >= 8 && (memcmp(contents->bytes, "\1\0\0\0", 4) == 0 ||
                                 memcmp(contents->bytes, "\0\0\0\1", 4) == 0);
}

static void skip_comments(Scanner *scanner) {
  while (!scanner->binary && !scan_at_end(scanner) && *scanner->at == '#')
    scan_line(scanner);
}

bool medit_recognise(const Contents *contents) {
  Scanner scanner = scanner_on(contents, NULL);
  skip_comments(&scanner);
  return is_binary(contents) || word_is(scan_word(&scanner), "MeshVersionFormatted");
}

static gslg_status read_vertices(Reader *reader, Index count, gslg_error *error) {
  Scanner *scanner = &reader->scanner;
  if (reader->coordinates != 2 && reader->coordinates != 3)
    return scan_fail(scanner, "Dimension 2 or 3 must come before the vertices");
  double *point;
  TRY(dataset_add_points(reader->dataset, count, &point, error));
  for (Index v = 0; v < count && ok(scanner); v++) {
    skip_comments(scanner);
    for (int k = 0; k < 3; k++)
      *point++ = k < reader->coordinates ? scan_real(scanner, reader->real_size) : 0;
    scan_integer(scanner, reader->integer_size);
  }
  return scanner->status;
}

static gslg_status read_cells(Reader *reader, const Section *section, Index count,
                              gslg_error *error) {
  Scanner *scanner = &reader->scanner;
  Dataset *dataset = reader->dataset;
  const int dimension = cell_traits[section->kind].dimension;
  if (section->nodes == 0 && count > 0)
    return scan_fail(scanner, "gslg does not read Medit's %s; save the mesh as a .vtu file",
                     section->keyword);
  TRY(dataset_reserve(dataset, dimension, count, (Offset)count * (dimension + 1), error));
  Index nodes[MOST_NODES];
  for (Index i = 0; i < count && ok(scanner); i++) {
    skip_comments(scanner);
    for (int node = 0; node < section->nodes; node++) {
      const Index vertex = scan_int(scanner, reader->integer_size);
      if (vertex < 1 || vertex > dataset->point_count)
        return scan_fail(scanner, "there is no vertex %d: they are 1 to %d", vertex,
                         dataset->point_count);
      nodes[node] = vertex - 1;
    }
    TRY(dataset_add_cell(dataset, (Cell){section->kind, section->nodes, nodes}, i + 1, error));
    TRY(dataset_label(dataset, dimension, &dataset->cells[dimension].labels,
                      scan_int(scanner, reader->integer_size), 1, error));
  }
  return scanner->status;
}

static bool starts_keyword(Word word) {
  return word.length > 0 && (unsigned)((*word.text | 0x20) - 'a') < 26;
}

/* Gmsh writes some cells of higher order under the keyword of the linear ones. */
static const Section *as_written(const Scanner *scanner, const Section *section, Index count) {
  if (scanner->binary || cell_is_simplex(section->kind))
    return section;
  Scanner ahead = *scanner;
  Offset words = 0;
  for (skip_comments(&ahead); !scan_at_end(&ahead) && !starts_keyword(scan_word(&ahead)); words++)
    skip_comments(&ahead);
  for (const Section *other = section; other < SECTIONS + LENGTH(SECTIONS); other++)
    if (other->kind == section->kind && words == (Offset)count * (other->nodes + 1))
      return other;
  return section;
}

static gslg_status read_section(Reader *reader, const Section *section, gslg_error *error) {
  Scanner *scanner = &reader->scanner;
  skip_comments(scanner);
  if (section->code == DIMENSION) {
    reader->coordinates = scan_int(scanner, 4);
    return scanner->status;
  }
  const Index count = scan_count(scanner, reader->integer_size, 6);
  return section->code == VERTICES
             ? read_vertices(reader, count, error)
             : read_cells(reader, as_written(scanner, section, count), count, error);
}

static gslg_status read_text(Reader *reader, gslg_error *error) {
  Scanner *scanner = &reader->scanner;
  for (bool skipping = false; skip_comments(scanner), !scan_at_end(scanner);) {
    const Word word = scan_word(scanner);
    if (!starts_keyword(word) && !skipping)
      return scan_fail(scanner,
                       "expected a keyword, but found '%.*s'; the count before is too small, or a "
                       "record has a value too many",
                       MIN(word.length, 40), word.text);
    skipping = true;
    for (size_t s = 0; starts_keyword(word) && s < LENGTH(SECTIONS); s++) {
      if (!word_is(word, SECTIONS[s].keyword))
        continue;
      if (SECTIONS[s].code == END)
        return scanner->status;
      TRY(read_section(reader, &SECTIONS[s], error));
      skipping = false;
    }
  }
  return scanner->status;
}

static gslg_status read_binary(Reader *reader, gslg_error *error) {
  Scanner *scanner = &reader->scanner;
  const char *start = scanner->at;
  scanner->binary = scanner->in_bytes = true;
  scanner->swapped = scan_integer(scanner, 4) != 1;
  const int version = scan_int(scanner, 4);
  if (version < 1 || version > 4)
    return scan_fail(scanner, "binary Medit files have versions 1 to 4, not %d", version);
  reader->real_size = version == 1 ? 4 : 8;
  reader->position_size = version < 3 ? 4 : 8;
  reader->integer_size = version < 4 ? 4 : 8;
  for (int code; (code = scan_int(scanner, 4)) != END && ok(scanner);) {
    const int64_t next = scan_integer(scanner, reader->position_size);
    size_t s = 0;
    while (s < LENGTH(SECTIONS) && SECTIONS[s].code != code)
      s++;
    if (s < LENGTH(SECTIONS))
      TRY(read_section(reader, &SECTIONS[s], error));
    else if (next >= scanner->at - start && next <= scanner->end - start)
      scanner->at = start + next;
    else
      scan_fail(scanner, "a section of kind %d does not lead on to the next; the file is damaged",
                code);
  }
  return scanner->status;
}

gslg_status medit_parse(const Contents *contents, Dataset *dataset, gslg_error *error) {
  Reader reader = {scanner_on(contents, error), dataset, 0, 8, 4, 4};
  return (is_binary(contents) ? read_binary : read_text)(&reader, error);
}
