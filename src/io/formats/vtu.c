/* VTK's XML unstructured grids. Pieces are read one after the other into one dataset. */
#include "gslg/mesh.h"
#include "io/formats/formats.h"
#include "io/formats/vtk_cells.h"
#include "io/formats/vtu_array.h"

enum { MOST_ARRAYS = 4096 };

typedef struct {
  VtuArrays arrays;
  Dataset *dataset;
  Offset cells_so_far;
  Index capacity[MOST_ARRAYS]; /* in tuples, of each array's values */
} Reader;

bool vtu_recognise(const Contents *contents) {
  return xml_mentions(contents, "<VTKFile");
}

static const XmlElement *parent_of(const Xml *xml, const XmlElement *element) {
  return element->parent < 0 ? element : &xml->elements[element->parent];
}

/* The next DataArray after `after` that is in a section of this piece, or NULL. */
static const XmlElement *next_array(const Xml *xml, const XmlElement *piece,
                                    const XmlElement *after, const char *section) {
  for (const XmlElement *element = after + 1;
       element < xml->elements + xml->count && parent_of(xml, element) >= piece; element++)
    if (xml_is(element, "DataArray") && xml_is(parent_of(xml, element), section))
      return element;
  return NULL;
}

static gslg_status read_named(Reader *reader, const XmlElement *piece, const char *section,
                              const char *name, size_t count, Pool *pool, const double **values,
                              gslg_error *error) {
  const Xml *xml = reader->arrays.xml;
  const XmlElement *element = piece;
  while ((element = next_array(xml, piece, element, section)) && name &&
         strcmp(xml_attribute(element, "Name", ""), name) != 0)
    continue;
  Scanner scanner = xml_scanner_at(xml, piece, error);
  if (!element)
    return scan_fail(&scanner, "the piece has no array of %s", name ? name : section),
           GSLG_BAD_INPUT;
  double *read = NULL;
  const gslg_status status = vtu_array_read(&reader->arrays, element, count, pool, &read, error);
  *values = read;
  return status;
}

static Index scan_attribute_count(Scanner *scanner, const XmlElement *element, const char *name,
                                  const char *fallback) {
  const double count = xml_number(scanner, element, name, fallback);
  if (count >= 0 && count <= 5.0 * GSLG_MAX_CELLS && count == (Index)count)
    return (Index)count;
  scan_fail(scanner, "%s is %g, which is not a count that gslg can take", name, count);
  return 0;
}

/* Appends a piece's values to the dataset's array of that name. An array that some piece lacks
 * stays short, and is refused if it is used. */
static gslg_status read_field(Reader *reader, const XmlElement *element, Residence residence,
                              Offset first, Index count, gslg_error *error) {
  SCRATCH(scratch);
  Dataset *dataset = reader->dataset;
  Scanner scanner = xml_scanner_at(reader->arrays.xml, element, error);
  const char *name = xml_attribute(element, "Name", "");
  const Index components = scan_attribute_count(&scanner, element, "NumberOfComponents", "1");
  Index a = 0;
  while (a < dataset->array_count &&
         (dataset->arrays[a].residence != residence || strcmp(dataset->arrays[a].name, name) != 0))
    a++;
  if (a == MOST_ARRAYS)
    return scan_fail(&scanner, "the file has more than %d arrays", MOST_ARRAYS);
  if (a == dataset->array_count) {
    Array added = {.components = components,
                   .residence = residence,
                   .is_label = residence == AT_CELLS && vtk_label_rank(name) > 0};
    TRY(pool_copy_text(&dataset->pool, name, &added.name, error));
    TRY(dataset_add_array(dataset, added, error));
  }
  Array *array = &dataset->arrays[a];
  if (!ok(&scanner) || !vtk_is_wanted(dataset, name) || array->entries != first ||
      array->components != components)
    return scanner.status;
  double *values = NULL;
  TRY(vtu_array_read(&reader->arrays, element, (size_t)count * components, &scratch, &values,
                     error));
  if (first + count > reader->capacity[a]) {
    reader->capacity[a] = (Index)MIN(2 * first + count, INT32_MAX);
    RESIZE(&dataset->pool, array->values, (size_t)reader->capacity[a] * components);
  }
  memcpy(array->values + first * components, values, sizeof(double) * count * components);
  array->entries += count;
  return GSLG_OK;
}

static gslg_status read_data(Reader *reader, const XmlElement *piece, Pool *pool, VtkPiece *cells,
                             gslg_error *error) {
  const Xml *xml = reader->arrays.xml;
  const char *labels = NULL;
  for (const XmlElement *element = piece;
       reader->dataset->wants_fields && (element = next_array(xml, piece, element, "PointData"));)
    TRY(read_field(reader, element, AT_POINTS, cells->first_point, cells->point_count, error));
  for (const XmlElement *element = piece;
       (element = next_array(xml, piece, element, "CellData"));) {
    const char *name = xml_attribute(element, "Name", "");
    if (vtk_label_rank(name) > (labels ? vtk_label_rank(labels) : 0) &&
        strcmp(xml_attribute(element, "NumberOfComponents", "1"), "1") == 0)
      labels = name;
    if (reader->dataset->wants_fields)
      TRY(read_field(reader, element, AT_CELLS, cells->first_cell, cells->cell_count, error));
  }
  return labels ? read_named(reader, piece, "CellData", labels, cells->cell_count, pool,
                             &cells->labels, error)
                : GSLG_OK;
}

static gslg_status read_piece(Reader *reader, const XmlElement *piece, gslg_error *error) {
  SCRATCH(scratch);
  Scanner scanner = xml_scanner_at(reader->arrays.xml, piece, error);
  VtkPiece cells = {.first_point = reader->dataset->point_count,
                    .first_cell = reader->cells_so_far};
  cells.point_count = scan_attribute_count(&scanner, piece, "NumberOfPoints", "");
  cells.cell_count = scan_attribute_count(&scanner, piece, "NumberOfCells", "");
  if (!ok(&scanner) || cells.cell_count == 0 || cells.point_count == 0)
    return scanner.status;
  const XmlElement *places = next_array(reader->arrays.xml, piece, piece, "Points");
  const bool flat = places && strcmp(xml_attribute(places, "NumberOfComponents", "3"), "2") == 0;
  const double *coordinates = NULL;
  double *points;
  TRY(read_named(reader, piece, "Points", NULL, (3 - flat) * (size_t)cells.point_count, &scratch,
                 &coordinates, error));
  TRY(dataset_add_points(reader->dataset, cells.point_count, &points, error));
  for (Offset k = 0; k < 3 * (Offset)cells.point_count; k++)
    points[k] = flat && k % 3 == 2 ? 0 : *coordinates++;
  TRY(read_named(reader, piece, "Cells", "offsets", cells.cell_count, &scratch, &cells.ends,
                 error));
  TRY(read_named(reader, piece, "Cells", "types", cells.cell_count, &scratch, &cells.types, error));
  const double connections = cells.ends[cells.cell_count - 1];
  if (!(connections >= 0 && connections < 1e12))
    return scan_fail(&scanner, "the last of the cells' offsets is %g; the file is damaged",
                     connections);
  cells.connection_count = (Offset)connections;
  TRY(read_named(reader, piece, "Cells", "connectivity", cells.connection_count, &scratch,
                 &cells.connections, error));
  TRY(read_data(reader, piece, &scratch, &cells, error));
  reader->dataset->may_repeat = reader->cells_so_far > 0;
  reader->cells_so_far += cells.cell_count;
  return vtk_add_cells(&scanner, reader->dataset, &cells, error);
}

gslg_status vtu_parse(const Contents *contents, Dataset *dataset, gslg_error *error) {
  SCRATCH(scratch);
  Xml xml;
  Reader reader = {.dataset = dataset};
  TRY(xml_parse(contents, &scratch, &xml, error));
  const char *type = xml_attribute(xml.elements, "type", "");
  Scanner scanner = xml_scanner_at(&xml, xml.elements, error);
  if (strcmp(type, "UnstructuredGrid") != 0)
    return scan_fail(&scanner,
                     "the file is of VTK's type '%.40s'; give one .vtu file, an UnstructuredGrid",
                     type);
  TRY(vtu_arrays_open(&xml, dataset->threads, &reader.arrays, error));
  for (Index e = 0; e < xml.count; e++)
    if (xml_is(&xml.elements[e], "Piece") && xml.elements[e].parent >= 0 &&
        xml.elements[xml.elements[e].parent].parent == 0)
      TRY(read_piece(&reader, &xml.elements[e], error));
  return GSLG_OK;
}
