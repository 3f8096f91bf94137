/* XDMF's Topology and Geometry, as VTK's cells and points. */
#include <math.h>

#include "io/formats/lattice.h"
#include "io/formats/xdmf.h"

typedef struct {
  const char *name, *short_name;
  int code;  /* in a Mixed topology */
  int type;  /* VTK's */
  int nodes; /* 0 if the file says how many */
} Type;

enum { POLYHEDRON = 42 };

static const Type TYPES[] = {{"Polyvertex", "", 1, 2, 0},
                             {"Polyline", "", 2, 4, 0},
                             {"Polygon", "", 3, 7, 0},
                             {"Triangle", "", 4, 5, 3},
                             {"Quadrilateral", "", 5, 9, 4},
                             {"Tetrahedron", "", 6, 10, 4},
                             {"Pyramid", "", 7, 14, 5},
                             {"Wedge", "", 8, 13, 6},
                             {"Hexahedron", "", 9, 12, 8},
                             {"Polyhedron", "", 16, POLYHEDRON, 0},
                             {"Edge_3", "", 34, 21, 3},
                             {"Quadrilateral_9", "Quad_9", 35, 28, 9},
                             {"Triangle_6", "Tri_6", 36, 22, 6},
                             {"Quadrilateral_8", "Quad_8", 37, 23, 8},
                             {"Tetrahedron_10", "Tet_10", 38, 24, 10},
                             {"Pyramid_13", "", 39, 27, 13},
                             {"Wedge_15", "", 40, 26, 15},
                             {"Wedge_18", "", 41, 32, 18},
                             {"Hexahedron_20", "Hex_20", 48, 25, 20},
                             {"Hexahedron_24", "Hex_24", 49, 33, 24},
                             {"Hexahedron_27", "Hex_27", 50, 29, 27},
                             {"Hexahedron_64", "Hex_64", 51, 72, 64},
                             {"Hexahedron_125", "Hex_125", 52, 72, 125}};

static const Type *type_named(const char *name) {
  for (const Type *type = TYPES; *name && type < TYPES + LENGTH(TYPES); type++)
    if (xdmf_is(name, type->name) || xdmf_is(name, type->short_name))
      return type;
  return NULL;
}

static const Type *type_coded(double code) {
  for (const Type *type = TYPES; type < TYPES + LENGTH(TYPES); type++)
    if (type->code == code)
      return type;
  return NULL;
}

static bool is_count(double value, double most) {
  return value >= 1 && value <= most && value == floor(value);
}

/* The numbers that a polyhedron takes, of the `left` in `list`; or 0. */
static double polyhedron_length(const double *list, size_t left) {
  if (left == 0 || !is_count(list[0], (double)left))
    return 0;
  size_t at = 1;
  for (size_t face = 0; face < (size_t)list[0]; face++, at += 1 + (size_t)list[at])
    if (at >= left || !is_count(list[at], (double)(left - at)))
      return 0;
  return (double)at;
}

/* Takes the codes and counts out of `list`. `type` is NULL for a Mixed topology. */
static gslg_status separate_cells(Scanner *scanner, const Type *type, double nodes, Numbers list,
                                  Pool *pool, VtkUnstructured *grid, gslg_error *error) {
  double *ends, *types, *values = list.values;
  const size_t most = list.count / (type && nodes >= 1 ? (size_t)nodes : 2) + 1;
  ALLOCATE(pool, ends, most);
  ALLOCATE(pool, types, most);
  Index count = 0;
  size_t to = 0;
  for (size_t from = 0; from < list.count; count++) {
    const Type *own = type ? type : type_coded(values[from++]);
    if (!own)
      return scan_fail(scanner, "cell %d is of XDMF type %g, which gslg does not know", count,
                       values[from - 1]);
    const double length = own->type == POLYHEDRON
                              ? polyhedron_length(values + from, list.count - from)
                          : type              ? nodes
                          : own->nodes        ? own->nodes
                          : from < list.count ? values[from++]
                                              : 0;
    if (!is_count(length, (double)(list.count - from)) || count == INT32_MAX)
      return scan_fail(
          scanner, "the topology ends within cell %d; it is damaged, or its type is wrong", count);
    memmove(values + to, values + from, (size_t)length * sizeof *values);
    from += (size_t)length;
    ends[count] = (double)(to += (size_t)length);
    types[count] = own->type;
  }
  *grid = (VtkUnstructured){.cells = {count, (Offset)to, values, ends}, .types = types};
  return GSLG_OK;
}

static gslg_status read_cells(Xdmf *xdmf, const XmlElement *topology, const char *name, Pool *pool,
                              XdmfGrid *grid, gslg_error *error) {
  Scanner scanner = xml_scanner_at(&xdmf->xml, topology, error);
  const Type *type = type_named(name);
  if (!type && !xdmf_is(name, "Mixed"))
    return scan_fail(&scanner, "gslg does not know the TopologyType '%.40s'", name);
  const double nodes = !type || type->type == POLYHEDRON ? 0
                       : type->nodes                     ? type->nodes
                                     : xml_number(&scanner, topology, "NodesPerElement",
                                                  type->code == 1 ? "1" : "2"),
               base = xml_number(&scanner, topology, "BaseOffset", "0"),
               announced = xml_number(&scanner, topology, "NumberOfElements", "-1");
  if (nodes != 0 && !is_count(nodes, MOST_NODES))
    scan_fail(&scanner, "a cell cannot have %g nodes", nodes);
  if (*xml_attribute(topology, "Order", "") || (base != 0 && nodes == 0))
    scan_fail(&scanner, "gslg does not apply a topology's Order, or a BaseOffset to mixed cells");
  TRY(scanner.status);
  Numbers list;
  TRY(xdmf_read_item(xdmf, topology, 0, pool, &list, error));
  for (size_t k = 0; base != 0 && k < list.count; k++)
    list.values[k] -= base;
  TRY(separate_cells(&scanner, type, nodes, list, pool, &grid->cells, error));
  grid->piece.cell_count = grid->cells.cells.count;
  if (type && announced >= 0 && announced != grid->piece.cell_count)
    scan_fail(&scanner, "the topology announces %g cells, but has %d", announced,
              grid->piece.cell_count);
  return scanner.status;
}

/* Coordinates side by side in one array, or each in its own. */
static gslg_status read_points(Xdmf *xdmf, const XmlElement *geometry, const char *name, Pool *pool,
                               VtkPiece *piece, gslg_error *error) {
  const bool apart = xdmf_is(name, "X_Y") || xdmf_is(name, "X_Y_Z");
  const int axes = xdmf_is(name, "XY") || xdmf_is(name, "X_Y") ? 2 : 3, stride = apart ? 1 : axes;
  if (!apart && !xdmf_is(name, "XY") && !xdmf_is(name, "XYZ"))
    return XDMF_FAIL(xdmf, geometry, "the GeometryType '%.40s' does not fit this topology", name);
  Numbers items[3] = {0};
  for (int k = 0; k < (apart ? axes : 1); k++) {
    TRY(xdmf_read_item(xdmf, geometry, k, pool, &items[k], error));
    if (items[k].count != items[0].count || items[k].count % stride != 0 ||
        items[k].count > INT32_MAX)
      return XDMF_FAIL(xdmf, geometry, "%zu coordinates do not fit the type %s", items[k].count,
                       name);
  }
  double *points;
  piece->point_count = (Index)(items[0].count / stride);
  TRY(dataset_add_points(xdmf->dataset, piece->point_count, &points, error));
  for (Offset p = 0; p < piece->point_count; p++)
    for (int k = 0; k < 3; k++)
      *points++ = k >= axes ? 0 : apart ? items[k].values[p] : items[0].values[p * stride + k];
  return GSLG_OK;
}

static gslg_status read_axes(Xdmf *xdmf, const XmlElement *geometry, const char *name, int axes,
                             Pool *pool, Lattice *lattice, gslg_error *error) {
  const bool even = xdmf_is(name, "ORIGIN_DXDY") || xdmf_is(name, "ORIGIN_DXDYDZ");
  for (int k = 0; k < (even ? 2 : axes); k++) {
    Numbers item;
    TRY(xdmf_read_item(xdmf, geometry, k, pool, &item, error));
    if (item.count != (size_t)(even ? axes : lattice->size[k]))
      return XDMF_FAIL(xdmf, geometry, "its %zu numbers do not fit the topology's Dimensions",
                       item.count);
    if (!even)
      lattice->coordinates[k] = item.values;
    for (int axis = 0; even && axis < axes; axis++)
      (k == 0 ? lattice->origin : lattice->spacing)[axis] = item.values[axes - 1 - axis];
  }
  return GSLG_OK;
}

/* The Dimensions, an origin and a spacing all have the slowest axis first, which is z. */
static gslg_status read_structured(Xdmf *xdmf, const XmlElement *topology,
                                   const XmlElement *geometry, Pool *pool, XdmfGrid *grid,
                                   gslg_error *error) {
  Scanner scanner = xml_scanner_at(&xdmf->xml, topology, error);
  double given[3], size[3] = {1, 1, 1};
  const char *attribute =
      xml_attribute(topology, "Dimensions", NULL) ? "Dimensions" : "NumberOfElements";
  const int axes = xml_numbers(&scanner, topology, attribute, "", 3, given);
  for (int k = 0; k < axes; k++)
    size[k] = given[axes - 1 - k];
  Lattice lattice = UNIT_LATTICE;
  VtkPiece counts = {0};
  TRY(lattice_measure(&scanner, size, xdmf->bytes, xdmf->dataset, &lattice, &counts));
  xdmf->bytes = 0;
  memcpy(grid->size, lattice.size, sizeof grid->size);
  grid->piece.cell_count = counts.cell_count;
  const char *name = geometry ? xdmf_type(geometry, "GeometryType", "XYZ") : "";
  if (geometry && ((*name | 0x20) == 'o' || (*name | 0x20) == 'v')) {
    TRY(read_axes(xdmf, geometry, name, axes, pool, &lattice, error));
    grid->piece.point_count = counts.point_count;
    return lattice_add_points(&lattice, xdmf->dataset, error);
  }
  xdmf->dataset->may_pinch = true;
  if (geometry)
    TRY(read_points(xdmf, geometry, name, pool, &grid->piece, error));
  if (grid->piece.point_count != counts.point_count)
    scan_fail(&scanner, "the Dimensions give %d points, but the geometry has %d",
              counts.point_count, grid->piece.point_count);
  return scanner.status;
}

gslg_status xdmf_read_grid(Xdmf *xdmf, const XmlElement *topology, const XmlElement *geometry,
                           Pool *pool, XdmfGrid *grid, gslg_error *error) {
  const char *name = xdmf_type(topology, "TopologyType", "");
  if (*name == '2' || *name == '3')
    return read_structured(xdmf, topology, geometry, pool, grid, error);
  if (geometry)
    TRY(read_points(xdmf, geometry, xdmf_type(geometry, "GeometryType", "XYZ"), pool, &grid->piece,
                    error));
  return read_cells(xdmf, topology, name, pool, grid, error);
}
