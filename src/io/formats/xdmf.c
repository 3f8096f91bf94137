/* XDMF, versions 2 and 3: a tree of grids, of which those of one time are read as pieces. */
#include "io/formats/xdmf.h"

#include <math.h>

enum { DEEPEST_GRID = 16, MOST_VISITS = 50000000, FREE_NUMBERS = 1 << 20 };

/* A grid that has cells of its own. */
typedef struct {
  const XmlElement *element;
  double time; /* NaN if it holds at all times */
  Index tree;  /* the grid of the Domain that it is in */
} Leaf;

typedef struct {
  Xdmf xdmf;
  Index count, capacity;
  Leaf *leaves;
  bool *taken;                /* by element: topologies that have been read */
  const XmlElement *geometry; /* the last that was read, and its points */
  Index first_point, point_count;
} Reader;

bool xdmf_recognise(const Contents *contents) {
  return xml_mentions(contents, "<Xdmf");
}

/* The times that a grid gives: its own, or one for each of its `count` members. */
static gslg_status read_times(Xdmf *xdmf, const XmlElement *grid, Index count, Pool *pool,
                              double *own, Numbers *list, gslg_error *error) {
  const XmlElement *time = xml_child(&xdmf->xml, grid, "Time");
  if (!time)
    return GSLG_OK;
  Scanner scanner = xml_scanner_at(&xdmf->xml, time, error);
  if (xml_attribute(time, "Value", NULL)) {
    *own = xml_number(&scanner, time, "Value", "");
    return scanner.status;
  }
  TRY(xdmf_read_item(xdmf, time, 0, pool, list, error));
  if (xdmf_is(xdmf_type(time, "TimeType", ""), "HyperSlab") && list->count == 3) {
    const double start = list->values[0], stride = list->values[1];
    ALLOCATE(pool, list->values, list->count = count);
    for (Index k = 0; k < count; k++)
      list->values[k] = start + k * stride;
  }
  bool sound = list->count >= (size_t)MAX(count, 1);
  for (size_t k = 0; k < list->count; k++)
    sound &= isfinite(list->values[k]);
  if (!sound)
    return XDMF_FAIL(xdmf, time, "the Time needs a finite value for each grid");
  *own = list->values[0];
  return GSLG_OK;
}

static gslg_status find_leaves(Reader *reader, Leaf grid, int depth, gslg_error *error) {
  SCRATCH(scratch);
  Xdmf *xdmf = &reader->xdmf;
  const char *type = xdmf_type(grid.element, "GridType", "Uniform");
  const bool branches = depth == 0 || xdmf_is(type, "Collection") || xdmf_is(type, "Tree");
  XmlSelection members = {0};
  Numbers times = {0};
  if (depth > DEEPEST_GRID || reader->count > xdmf->xml.count)
    return XDMF_FAIL(xdmf, grid.element, "the grids nest too deeply, or include themselves");
  if (branches)
    TRY(xdmf_children(xdmf, grid.element, "Grid", &scratch, &members, error));
  TRY(read_times(xdmf, grid.element, members.count, &scratch, &grid.time, &times, error));
  if (!branches && xdmf_is(type, "Uniform")) {
    RESERVE(xdmf->pool, reader->leaves, reader->capacity, reader->count + 1);
    reader->leaves[reader->count++] = grid;
  }
  const bool temporal = xdmf_is(xml_attribute(grid.element, "CollectionType", ""), "Temporal");
  for (Index k = 0; k < members.count; k++) {
    const double time = !temporal ? grid.time : times.count > 0 ? times.values[k] : k;
    TRY(find_leaves(reader,
                    (Leaf){&xdmf->xml.elements[members.items[k]], time, depth ? grid.tree : k},
                    depth + 1, error));
  }
  return GSLG_OK;
}

/* False for an attribute that is neither at the points nor in the cells. */
static bool find_residence(const XmlElement *attribute, Residence *residence) {
  const char *centre = xml_attribute(attribute, "Center", "Node");
  *residence = xdmf_is(centre, "Cell") ? AT_CELLS : AT_POINTS;
  return *residence == AT_CELLS || xdmf_is(centre, "Node");
}

/* As far as can be told without reading it. */
static int guess_components(const Xml *xml, const XmlElement *attribute) {
  const XmlElement *item = xml_child(xml, attribute, "DataItem");
  const char *type = xdmf_type(attribute, "AttributeType", "");
  const char *last = item ? strrchr(xml_attribute(item, "Dimensions", ""), ' ') : NULL;
  if (last && last[1] >= '1' && last[1] <= '9' && !last[2] && !xdmf_is(type, "Scalar"))
    return last[1] - '0';
  return xdmf_is(type, "Vector") ? 3 : 1;
}

static gslg_status list_attribute(Xdmf *xdmf, const XmlElement *attribute, Residence residence,
                                  Array **array, gslg_error *error) {
  const char *name = xml_attribute(attribute, "Name", "");
  Scanner scanner = xml_scanner_at(&xdmf->xml, attribute, error);
  return dataset_list_array(
      xdmf->dataset, name,
      vtk_describe_array(name, residence, guess_components(&xdmf->xml, attribute)), &scanner, array,
      error);
}

/* Lists the fields of a leaf, and says whether it has the one that is wanted. */
static gslg_status list_attributes(Xdmf *xdmf, const XmlElement *leaf, bool *has,
                                   gslg_error *error) {
  *has = false;
  FOR_XML_CHILDREN (attribute, &xdmf->xml, leaf) {
    Residence residence;
    Array *array;
    xdmf->budget--;
    if (!xml_is(attribute, "Attribute"))
      continue;
    const bool wanted = dataset_wants(xdmf->dataset, xml_attribute(attribute, "Name", ""));
    if (wanted && xdmf_is(xml_attribute(attribute, "ItemType", ""), "FiniteElementFunction"))
      return XDMF_FAIL(xdmf, attribute,
                       "this field is one of FEniCS's checkpoints; save it with XDMFFile.write, "
                       "not write_checkpoint");
    if (!find_residence(attribute, &residence))
      continue;
    TRY(list_attribute(xdmf, attribute, residence, &array, error));
    *has |= wanted;
  }
  return xdmf->budget > 0 ? GSLG_OK
                          : XDMF_FAIL(xdmf, leaf, "the file's references take too long to follow");
}

/* FEniCS saves the tags of faces and cells as a grid with one attribute, of any name. */
static int label_rank(const Xml *xml, const XmlElement *attribute, bool only, bool shares_points) {
  const XmlElement *item = xml_child(xml, attribute, "DataItem");
  const bool whole =
      item && strstr(xml_attribute(item, "NumberType", xml_attribute(item, "DataType", "")), "Int");
  return vtk_label_rank(xml_attribute(attribute, "Name", "")) + (only && (whole || shares_points));
}

static gslg_status read_attribute(Xdmf *xdmf, const XmlElement *attribute, Offset count, Pool *pool,
                                  Numbers *numbers, gslg_error *error) {
  TRY(xdmf_read_item(xdmf, attribute, 0, pool, numbers, error));
  if (numbers->count == 0 || numbers->count % count != 0 || numbers->count / count > INT32_MAX)
    return XDMF_FAIL(xdmf, attribute,
                     "'%.60s' has %zu numbers, which do not fit the grid's %lld points or cells",
                     xml_attribute(attribute, "Name", ""), numbers->count, (long long)count);
  return GSLG_OK;
}

static gslg_status read_attributes(Xdmf *xdmf, const Leaf *leaf, bool shares_points, Pool *pool,
                                   VtkPiece *piece, gslg_error *error) {
  XmlSelection attributes;
  TRY(xdmf_children(xdmf, leaf->element, "Attribute", pool, &attributes, error));
  for (Index k = 0, best = 0; k < attributes.count; k++) {
    const XmlElement *attribute = &xdmf->xml.elements[attributes.items[k]];
    const char *name = xml_attribute(attribute, "Name", "");
    Residence residence;
    if (!find_residence(attribute, &residence))
      continue;
    const bool in_cells = residence == AT_CELLS, wanted = dataset_wants(xdmf->dataset, name),
               hides = in_cells && strcmp(name, "vtkGhostType") == 0;
    const int rank = in_cells
                         ? label_rank(&xdmf->xml, attribute,
                                      attributes.count == 1 && isnan(leaf->time), shares_points)
                         : 0;
    if (!wanted && !hides && rank <= best)
      continue;
    const Offset count = in_cells ? piece->cell_count : piece->point_count;
    Numbers numbers;
    Array *array;
    TRY(read_attribute(xdmf, attribute, count, pool, &numbers, error));
    TRY(list_attribute(xdmf, attribute, residence, &array, error));
    const int components = (int)(numbers.count / count);
    if (components == 1 && (hides || rank > best)) {
      *(hides ? &piece->ghosts : &piece->labels) = numbers.values;
      best = hides ? best : rank;
      array->incidental = true;
    }
    array->components = array->values ? array->components : components;
    if (wanted && array->components == components)
      TRY(dataset_fill_array(xdmf->dataset, array,
                             in_cells ? piece->first_cell : piece->first_point, count,
                             numbers.values, error));
  }
  return GSLG_OK;
}

static gslg_status find_part(Xdmf *xdmf, const Leaf *leaf, const char *name, Pool *pool,
                             const XmlElement **part, gslg_error *error) {
  XmlSelection found;
  TRY(xdmf_children(xdmf, leaf->element, name, pool, &found, error));
  if (found.count == 0)
    return XDMF_FAIL(xdmf, leaf->element, "the Grid has no %s", name);
  *part = &xdmf->xml.elements[found.items[0]];
  const char *reference = xml_attribute(*part, "Reference", "");
  if (!*reference)
    return GSLG_OK;
  Scanner scanner = xml_scanner_at(&xdmf->xml, *part, error);
  TRY(xpath_select(&xdmf->xml, xdmf_is(reference, "XML") ? xml_short_text(*part) : reference,
                   &scanner, &xdmf->budget, pool, &found, error));
  *part = &xdmf->xml.elements[found.items[0]];
  return GSLG_OK;
}

static gslg_status read_leaf(Reader *reader, const Leaf *leaf, gslg_error *error) {
  SCRATCH(scratch);
  Xdmf *xdmf = &reader->xdmf;
  Dataset *dataset = xdmf->dataset;
  const XmlElement *topology, *geometry;
  TRY(find_part(xdmf, leaf, "Topology", &scratch, &topology, error));
  TRY(find_part(xdmf, leaf, "Geometry", &scratch, &geometry, error));
  const bool shares_points = geometry == reader->geometry;
  if (shares_points && reader->taken[topology - xdmf->xml.elements])
    return GSLG_OK;
  reader->taken[topology - xdmf->xml.elements] = true;
  XdmfGrid grid = {
      .piece = {.first_point = shares_points ? reader->first_point : dataset->point_count,
                .point_count = shares_points ? reader->point_count : 0,
                .first_cell = dataset->tag_count}};
  TRY(xdmf_read_grid(xdmf, topology, shares_points ? NULL : geometry, &scratch, &grid, error));
  dataset->may_repeat |= reader->geometry && !shares_points;
  dataset->cells_may_repeat |= shares_points;
  reader->geometry = geometry;
  reader->first_point = grid.piece.first_point;
  reader->point_count = grid.piece.point_count;
  if (grid.piece.cell_count == 0 || grid.piece.point_count == 0)
    return GSLG_OK;
  TRY(read_attributes(xdmf, leaf, shares_points, &scratch, &grid.piece, error));
  Scanner scanner = xml_scanner_at(&xdmf->xml, topology, error);
  return grid.size[0] ? vtk_add_lattice(&scanner, dataset, &grid.piece, grid.size, error)
                      : vtk_add_cells(&scanner, dataset, &grid.piece, &grid.cells, error);
}

/* Keeps the leaves that have the wanted field, if any has, and lists their times. */
static gslg_status choose_leaves(Reader *reader, gslg_error *error) {
  Dataset *dataset = reader->xdmf.dataset;
  Index kept = 0;
  for (Index k = 0; k < reader->count; k++) {
    bool has;
    TRY(list_attributes(&reader->xdmf, reader->leaves[k].element, &has, error));
    if (has)
      reader->leaves[kept++] = reader->leaves[k];
  }
  reader->count = kept > 0 ? kept : reader->count;
  ALLOCATE(&dataset->pool, dataset->times, reader->count);
  dataset->time_count = 0;
  for (Index k = 0; k < reader->count; k++)
    if (!isnan(reader->leaves[k].time))
      dataset->times[dataset->time_count++] = reader->leaves[k].time;
  dataset_sort_times(dataset);
  return GSLG_OK;
}

/* Each field's series may have a copy of the mesh; the first tree's is enough. */
static gslg_status read_leaves(Reader *reader, gslg_error *error) {
  const Dataset *dataset = reader->xdmf.dataset;
  const Leaf *leaves = reader->leaves;
  const Index tree = dataset->request.field ? -1 : leaves[0].tree;
  double time = INFINITY;
  for (Index k = 0; k < reader->count; k++)
    time = tree < 0 || leaves[k].tree == tree ? fmin(time, leaves[k].time) : time;
  time = dataset->request.time ? *dataset->request.time : time;
  CALLOCATE(reader->xdmf.pool, reader->taken, reader->xdmf.xml.count);
  for (Index k = 0; k < reader->count; k++)
    if (isnan(leaves[k].time) || (leaves[k].time == time && (tree < 0 || leaves[k].tree == tree)))
      TRY(read_leaf(reader, &leaves[k], error));
  return GSLG_OK;
}

gslg_status xdmf_parse(const Contents *contents, Dataset *dataset, gslg_error *error) {
  SCRATCH(pool);
  Reader reader = {{&pool, .dataset = dataset, .budget = MOST_VISITS,
                    .allowance = contents->size + FREE_NUMBERS, .bytes = contents->size}};
  Xdmf *xdmf = &reader.xdmf;
  const Xml *xml = &xdmf->xml;
  TRY(xml_parse_typed(contents, &pool, &xdmf->xml, error));
  for (const XmlElement *element = xml->elements; element < xml->elements + xml->count; element++)
    if (xml_is_include(element) && *xml_attribute(element, "href", ""))
      return XDMF_FAIL(
          xdmf, element,
          "gslg fetches nothing that XInclude names outside the file, such as '%.100s'; "
          "put it in place, as `xmllint --xinclude` does",
          xml_attribute(element, "href", ""));
  const XmlElement *domain = xml_child(xml, xml->elements, "Domain");
  if (domain)
    TRY(find_leaves(&reader, (Leaf){domain, NAN, 0}, 0, error));
  if (reader.count == 0)
    return XDMF_FAIL(xdmf, xml->elements, "the file has no Domain with a Grid");
  TRY(choose_leaves(&reader, error));
  return read_leaves(&reader, error);
}
