/* VTK's XML grids: .vtu, .vtp, .vts, .vtr and .vti. Pieces are read one after the other into one
 * dataset. */
#include "gslg/mesh.h"
#include "io/formats/formats.h"
#include "io/formats/lattice.h"
#include "io/formats/vtu_array.h"

typedef struct {
  VtuArrays arrays;
  Dataset *dataset;
  const XmlElement *grid;
  size_t piece_bytes; /* of the file, until a structured piece has claimed them */
  /* The piece that is being read. */
  const XmlElement *element;
  Scanner scanner;
  Pool *scratch;
  VtkPiece piece;
} Reader;

bool vtu_recognise(const Contents *contents) {
  return xml_mentions(contents, "<VTKFile");
}

/* The first array with this name, or with any if it is NULL, in a section of the piece. */
static const XmlElement *find_array(const Reader *reader, const char *section, const char *name) {
  const Xml *xml = reader->arrays.xml;
  const XmlElement *parent = xml_child(xml, reader->element, section);
  FOR_XML_CHILDREN (child, xml, parent)
    if (xml_is(child, "DataArray") &&
        (!name || strcmp(xml_attribute(child, "Name", ""), name) == 0))
      return child;
  return NULL;
}

static gslg_status read_array(Reader *reader, const XmlElement *element, size_t count,
                              const double **values, gslg_error *error) {
  double *read = NULL;
  const gslg_status status =
      vtu_array_read(&reader->arrays, element, count, reader->scratch, &read, error);
  *values = read;
  return status;
}

static gslg_status read_named(Reader *reader, const char *section, const char *name, size_t count,
                              const double **values, gslg_error *error) {
  const XmlElement *element = find_array(reader, section, name);
  if (!element)
    return scan_fail(&reader->scanner, "the piece has no array of %s", name ? name : section),
           GSLG_BAD_INPUT;
  return read_array(reader, element, count, values, error);
}

static Index scan_attribute_count(Scanner *scanner, const XmlElement *element, const char *name,
                                  const char *fallback) {
  const double count = xml_number(scanner, element, name, fallback);
  if (count >= 0 && count <= 5.0 * GSLG_MAX_CELLS && count == (Index)count)
    return (Index)count;
  scan_fail(scanner, "%s is %g, which is not a count that gslg can take", name, count);
  return 0;
}

/* Lists an array and, if it is wanted, adds the piece's values to it. */
static gslg_status read_field(Reader *reader, const XmlElement *element, Residence residence,
                              gslg_error *error) {
  const VtkPiece *piece = &reader->piece;
  Scanner scanner = xml_scanner_at(reader->arrays.xml, element, error);
  const char *name = xml_attribute(element, "Name", "");
  const bool wanted = dataset_wants(reader->dataset, name);
  Scanner lenient = xml_scanner_at(reader->arrays.xml, element, NULL);
  lenient.at = lenient.contents->bytes; /* so that a fault costs no count of the lines before it */
  const Index components =
      scan_attribute_count(wanted ? &scanner : &lenient, element, "NumberOfComponents", "1");
  Array *array;
  TRY(dataset_list_array(reader->dataset, name, vtk_describe_array(name, residence, components),
                         &scanner, &array, error));
  const Offset first = residence == AT_POINTS ? piece->first_point : piece->first_cell,
               count = residence == AT_POINTS ? piece->point_count : piece->cell_count;
  if (!wanted || !ok(&scanner) || array->components != components || array->entries > first)
    return scanner.status;
  const double *values;
  TRY(read_array(reader, element, count * components, &values, error));
  return dataset_fill_array(reader->dataset, array, first, count, values, error);
}

static gslg_status read_data(Reader *reader, gslg_error *error) {
  static const char *const sections[] = {[AT_POINTS] = "PointData", [AT_CELLS] = "CellData"};
  const Xml *xml = reader->arrays.xml;
  VtkPiece *piece = &reader->piece;
  const XmlElement *labels = NULL, *ghosts = NULL;
  int rank = 0;
  for (Residence residence = AT_POINTS; residence <= AT_CELLS; residence++) {
    const XmlElement *section = xml_child(xml, reader->element, sections[residence]);
    FOR_XML_CHILDREN (element, xml, section) {
      if (!xml_is(element, "DataArray"))
        continue;
      TRY(read_field(reader, element, residence, error));
      const char *name = xml_attribute(element, "Name", "");
      if (residence != AT_CELLS ||
          strcmp(xml_attribute(element, "NumberOfComponents", "1"), "1") != 0)
        continue;
      ghosts = vtk_marks_ghosts(name) ? element : ghosts;
      labels = vtk_label_rank(name) > rank ? element : labels;
      rank = MAX(rank, vtk_label_rank(name));
    }
  }
  if (labels)
    TRY(read_array(reader, labels, piece->cell_count, &piece->labels, error));
  if (!ghosts)
    return GSLG_OK;
  piece->ghosts_are_levels = strcmp(xml_attribute(ghosts, "Name", ""), "vtkGhostLevels") == 0;
  return read_array(reader, ghosts, piece->cell_count, &piece->ghosts, error);
}

static gslg_status read_points(Reader *reader, gslg_error *error) {
  const Index count = reader->piece.point_count;
  const XmlElement *places = find_array(reader, "Points", NULL);
  const bool flat = places && strcmp(xml_attribute(places, "NumberOfComponents", "3"), "2") == 0;
  const double *coordinates;
  double *points;
  TRY(read_named(reader, "Points", NULL, (3 - flat) * (size_t)count, &coordinates, error));
  TRY(dataset_add_points(reader->dataset, count, &points, error));
  for (Offset k = 0; k < 3 * (Offset)count; k++)
    points[k] = flat && k % 3 == 2 ? 0 : *coordinates++;
  return GSLG_OK;
}

/* The largest of `count` offsets or indices; a cell that is no polyhedron has -1 among those. */
static gslg_status find_largest(Reader *reader, Offset count, const double *values,
                                Offset *largest) {
  double most = 0;
  for (Offset k = 0; k < count; k++)
    most = values[k] <= most ? most : values[k];
  if (!(most < 1e12))
    return scan_fail(&reader->scanner, "an offset of the cells is %g; the file is damaged", most),
           GSLG_BAD_INPUT;
  *largest = (Offset)most;
  return GSLG_OK;
}

static gslg_status read_lists(Reader *reader, const char *section, const char *ends,
                              const char *entries, Index count, VtkLists *lists,
                              gslg_error *error) {
  lists->count = count;
  TRY(read_named(reader, section, ends, count, &lists->ends, error));
  TRY(find_largest(reader, count, lists->ends, &lists->size));
  return read_named(reader, section, entries, lists->size, &lists->entries, error);
}

/* From version 2.3 of the format on, faces are listed once, and polyhedra name them. */
static gslg_status read_polyhedra(Reader *reader, VtkUnstructured *grid, gslg_error *error) {
  const Index cells = reader->piece.cell_count;
  if (!find_array(reader, "Cells", "polyhedron_offsets"))
    return read_lists(reader, "Cells", "faceoffsets", "faces", cells, &grid->polyhedra, error);
  Offset last_face;
  TRY(read_lists(reader, "Cells", "polyhedron_offsets", "polyhedron_to_faces", cells,
                 &grid->polyhedra, error));
  TRY(find_largest(reader, grid->polyhedra.size, grid->polyhedra.entries, &last_face));
  return read_lists(reader, "Cells", "face_offsets", "face_connectivity",
                    (Index)MIN(last_face + 1, INT32_MAX), &grid->faces, error);
}

static gslg_status read_unstructured(Reader *reader, gslg_error *error) {
  enum { POLYHEDRON = 42 };
  VtkPiece *piece = &reader->piece;
  VtkUnstructured grid = {0};
  piece->point_count =
      scan_attribute_count(&reader->scanner, reader->element, "NumberOfPoints", "");
  piece->cell_count = scan_attribute_count(&reader->scanner, reader->element, "NumberOfCells", "");
  if (!ok(&reader->scanner) || piece->cell_count == 0 || piece->point_count == 0)
    return reader->scanner.status;
  TRY(read_points(reader, error));
  TRY(read_lists(reader, "Cells", "offsets", "connectivity", piece->cell_count, &grid.cells,
                 error));
  TRY(read_named(reader, "Cells", "types", piece->cell_count, &grid.types, error));
  bool faced = false;
  for (Index cell = 0; cell < piece->cell_count; cell++)
    faced |= grid.types[cell] == POLYHEDRON;
  if (faced)
    TRY(read_polyhedra(reader, &grid, error));
  TRY(read_data(reader, error));
  return vtk_add_cells(&reader->scanner, reader->dataset, piece, &grid, error);
}

static gslg_status read_polygonal(Reader *reader, gslg_error *error) {
  static const char *const names[VTK_SECTIONS][2] = {{"Verts", "NumberOfVerts"},
                                                     {"Lines", "NumberOfLines"},
                                                     {"Polys", "NumberOfPolys"},
                                                     {"Strips", "NumberOfStrips"}};
  VtkPiece *piece = &reader->piece;
  VtkLists sections[VTK_SECTIONS] = {0};
  piece->point_count =
      scan_attribute_count(&reader->scanner, reader->element, "NumberOfPoints", "");
  for (int s = 0; s < VTK_SECTIONS; s++) {
    const Index count = scan_attribute_count(&reader->scanner, reader->element, names[s][1], "0");
    if (count > 0 && ok(&reader->scanner))
      TRY(read_lists(reader, names[s][0], "offsets", "connectivity", count, &sections[s], error));
    piece->cell_count += count;
  }
  if (!ok(&reader->scanner) || piece->cell_count == 0 || piece->point_count == 0)
    return reader->scanner.status;
  TRY(read_points(reader, error));
  TRY(read_data(reader, error));
  return vtk_add_polygons(&reader->scanner, reader->dataset, piece, sections, error);
}

static void read_exactly(Reader *reader, const XmlElement *element, const char *name,
                         const char *fallback, int count, double *values) {
  if (xml_numbers(&reader->scanner, element, name, fallback, count, values) != count)
    scan_fail(&reader->scanner, "%s needs %d numbers as its %s", element->strings[0], count, name);
}

static gslg_status read_coordinates(Reader *reader, Lattice *lattice, gslg_error *error) {
  const Xml *xml = reader->arrays.xml;
  const XmlElement *section = xml_child(xml, reader->element, "Coordinates");
  int axis = 0;
  FOR_XML_CHILDREN (element, xml, section)
    if (xml_is(element, "DataArray") && axis < 3) {
      TRY(read_array(reader, element, lattice->size[axis], &lattice->coordinates[axis], error));
      axis++;
    }
  return axis == 3 ? GSLG_OK
                   : scan_fail(&reader->scanner, "the piece needs three arrays of Coordinates");
}

static gslg_status place_lattice(Reader *reader, Lattice *lattice, gslg_error *error) {
  if (xml_is(reader->grid, "StructuredGrid")) {
    reader->dataset->may_pinch = true;
    return read_points(reader, error);
  }
  if (xml_is(reader->grid, "RectilinearGrid")) {
    TRY(read_coordinates(reader, lattice, error));
  } else {
    read_exactly(reader, reader->grid, "Origin", "0 0 0", 3, lattice->origin);
    read_exactly(reader, reader->grid, "Spacing", "1 1 1", 3, lattice->spacing);
    read_exactly(reader, reader->grid, "Direction", "1 0 0 0 1 0 0 0 1", 9, lattice->direction);
    TRY(reader->scanner.status);
  }
  return lattice_add_points(lattice, reader->dataset, error);
}

static gslg_status read_structured(Reader *reader, gslg_error *error) {
  VtkPiece *piece = &reader->piece;
  Lattice lattice = UNIT_LATTICE;
  double extent[6] = {0}, size[3];
  read_exactly(reader, reader->element, "Extent", "", 6, extent);
  for (int k = 0; k < 3; k++) {
    lattice.first[k] = extent[2 * k];
    size[k] = extent[2 * k + 1] - extent[2 * k] + 1;
  }
  if (size[0] == 0 || size[1] == 0 || size[2] == 0)
    return reader->scanner.status;
  TRY(lattice_measure(&reader->scanner, size, reader->piece_bytes, reader->dataset, &lattice,
                      piece));
  reader->piece_bytes = 0;
  TRY(place_lattice(reader, &lattice, error));
  TRY(read_data(reader, error));
  const XmlElement *ghosts = find_array(reader, "PointData", "vtkGhostType");
  if (ghosts)
    TRY(read_array(reader, ghosts, piece->point_count, &piece->point_ghosts, error));
  return vtk_add_lattice(&reader->scanner, reader->dataset, piece, lattice.size, error);
}

typedef gslg_status PieceReader(Reader *reader, gslg_error *error);

static PieceReader *reader_of(const char *type) {
  if (strcmp(type, "UnstructuredGrid") == 0)
    return read_unstructured;
  if (strcmp(type, "PolyData") == 0)
    return read_polygonal;
  const bool structured = strcmp(type, "StructuredGrid") == 0 ||
                          strcmp(type, "RectilinearGrid") == 0 || strcmp(type, "ImageData") == 0;
  return structured ? read_structured : NULL;
}

gslg_status vtu_parse(const Contents *contents, Dataset *dataset, gslg_error *error) {
  SCRATCH(pool);
  Xml xml;
  Reader reader = {.dataset = dataset, .piece_bytes = contents->size};
  TRY(xml_parse(contents, &pool, &xml, error));
  const char *type = xml_attribute(xml.elements, "type", "");
  PieceReader *read_piece = reader_of(type);
  Scanner scanner = xml_scanner_at(&xml, xml.elements, error);
  if (!read_piece)
    return scan_fail(&scanner,
                     "gslg does not read VTK's type '%.40s'; in ParaView, apply Merge Blocks and "
                     "save the result as .vtu",
                     type);
  vtu_arrays_open(&xml, dataset->request.threads, &reader.arrays);
  const Offset first_tag = dataset->tag_count;
  for (const XmlElement *element = xml.elements; element < xml.elements + xml.count; element++) {
    if (!xml_is(element, "Piece") || element->parent < 0 ||
        xml.elements[element->parent].parent != 0)
      continue;
    SCRATCH(scratch);
    reader.grid = &xml.elements[element->parent];
    reader.element = element;
    reader.scanner = xml_scanner_at(&xml, element, error);
    reader.scratch = &scratch;
    reader.piece =
        (VtkPiece){.first_point = dataset->point_count, .first_cell = dataset->tag_count};
    TRY(read_piece(&reader, error));
    dataset->may_repeat |= reader.piece.cell_count > 0 && reader.piece.first_cell > first_tag;
  }
  return GSLG_OK;
}
