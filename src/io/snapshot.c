/* Writes VTU snapshots, with raw appended data, and the .pvd collections that list them. */
#include "base/decimal.h"
#include "base/unicode.h"
#include "base/visit.h"
#include "gslg/output.h"
#include "io/atomic_file.h"
#include "io/formats/scanner.h"
#include "scheme/solver.h"

/* As the value of an attribute. What XML does not allow becomes the replacement character. */
static void write_escaped(AtomicFile *file, const char *text) {
  for (const char *const end = text + strlen(text); text < end;) {
    const char *start = text;
    const uint32_t code = unicode_decode(&text, end);
    if (strchr("<>&\"\t\n\r", *start))
      atomic_file_print(file, "&#%d;", *start);
    else if (code < ' ' || (code >= UNICODE_INVALID && code <= 0xFFFF))
      atomic_file_print(file, "&#%d;", UNICODE_INVALID);
    else
      atomic_file_write(file, start, text - start);
  }
}

static void write_opening(AtomicFile *file, const char *type) {
  atomic_file_print(file,
                    "<?xml version=\"1.0\"?>\n<VTKFile type=\"%s\" version=\"1.0\" "
                    "byte_order=\"%sEndian\" header_type=\"UInt64\">\n<%s>\n",
                    type, machine_is_big_endian() ? "Big" : "Little", type);
}

static void declare_array(AtomicFile *file, const char *type, const char *name, int components,
                          uint64_t size, uint64_t *offset) {
  atomic_file_print(file, "<DataArray type=\"%s\" Name=\"", type);
  write_escaped(file, name);
  if (components > 1)
    atomic_file_print(file, "\" NumberOfComponents=\"%d", components);
  atomic_file_print(file, "\" format=\"appended\" offset=\"%llu\"/>\n",
                    (unsigned long long)*offset);
  *offset += sizeof size + size;
}

static void append_array(AtomicFile *file, const void *data, uint64_t size) {
  atomic_file_write(file, &size, sizeof size);
  atomic_file_write(file, data, size);
}

/* NULL unless snapshots are to hold it. */
static const gslg_field *shown_velocity(const Solver *solver) {
  const gslg_field *velocity = solver->problem->velocity;
  return velocity && velocity->snapshot_name ? velocity : NULL;
}

static void write_header(AtomicFile *file, const Solver *solver) {
  const uint64_t nodes = solver->order.count, cells = solver->problem->mesh->cell_count;
  uint64_t offset = 0;
  write_opening(file, "UnstructuredGrid");
  atomic_file_print(file,
                    "<Piece NumberOfPoints=\"%d\" NumberOfCells=\"%d\">\n<PointData Scalars=\"",
                    (int)nodes, (int)cells);
  write_escaped(file, solver_species_name(solver, 0));
  atomic_file_print(file, "\">\n");
  for (int s = 0; s < solver->setting.width; s++)
    declare_array(file, "Float64", solver_species_name(solver, s), 1, 8 * nodes, &offset);
  if (shown_velocity(solver))
    declare_array(file, "Float64", shown_velocity(solver)->snapshot_name, 3, 24 * nodes, &offset);
  atomic_file_print(file, "</PointData>\n<Points>\n");
  declare_array(file, "Float64", "Points", 3, 24 * nodes, &offset);
  atomic_file_print(file, "</Points>\n<Cells>\n");
  declare_array(file, "Int32", "connectivity", 1, 4 * cells * solver->setting.space.element.nodes,
                &offset);
  declare_array(file, "Int32", "offsets", 1, 4 * cells, &offset);
  declare_array(file, "UInt8", "types", 1, cells, &offset);
  atomic_file_print(file,
                    "</Cells>\n</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_");
}

/* As the solver takes it: without a part across a plane mesh. */
static gslg_status append_velocity(AtomicFile *file, const Solver *solver, const double *xyz,
                                   gslg_error *error) {
  SCRATCH(scratch);
  const gslg_field *velocity = shown_velocity(solver);
  const Mesh *mesh = solver->problem->mesh;
  const Offset count = solver->order.count;
  double *coordinate, *u, t;
  int64_t steps;
  ALLOCATE(&scratch, coordinate, 3 * count);
  ALLOCATE(&scratch, u, 3 * count);
  for (Offset k = 0; k < 3 * count; k++)
    coordinate[k % 3 * count + k / 3] = xyz[k];
  TRY(gslg_solver_get_time(solver, &steps, &t, error));
  TRY(field_evaluate_astray(
      velocity, (Points){count, {coordinate, coordinate + count, coordinate + 2 * count}}, t,
      solver->setting.space.team, (Values){u, 3}, error));
  for (double *own = u; own < u + 3 * count; own += 3) {
    double along[MAX_DIMENSION] = {own[0], own[1]};
    if (velocity->components == 3)
      mesh_from_space(mesh, own, along);
    mesh_vector_to_space(mesh, along, own);
  }
  append_array(file, u, 3 * count * sizeof *u);
  return GSLG_OK;
}

static gslg_status append_nodes(AtomicFile *file, const Solver *solver, gslg_error *error) {
  SCRATCH(scratch);
  const size_t nodes = solver->order.count;
  double *values;
  ALLOCATE(&scratch, values, 3 * nodes);
  for (int s = 0; s < solver->setting.width; s++) {
    TRY(gslg_solver_get_values(solver, s, values, error));
    append_array(file, values, nodes * sizeof *values);
  }
  TRY(gslg_solver_get_nodes(solver, values, error));
  if (shown_velocity(solver))
    TRY(append_velocity(file, solver, values, error));
  append_array(file, values, 3 * nodes * sizeof *values);
  return GSLG_OK;
}

static gslg_status append_cells(AtomicFile *file, const Solver *solver, gslg_error *error) {
  /* Linear, quadratic and Lagrange cells: the first two kinds are read more widely. */
  static const uint8_t types[2][3] = {{5, 22, 69}, {10, 24, 71}};
  SCRATCH(scratch);
  const Element *element = &solver->setting.space.element;
  const size_t cells = solver->problem->mesh->cell_count;
  int32_t *list;
  ALLOCATE(&scratch, list, cells * element->nodes);
  TRY(gslg_solver_get_cells(solver, list, error));
  append_array(file, list, cells * element->nodes * sizeof *list);
  for (size_t cell = 0; cell < cells; cell++)
    list[cell] = (int32_t)((cell + 1) * element->nodes);
  append_array(file, list, cells * sizeof *list);
  append_array(
      file, memset(list, types[element->dimension - 2][MIN(element->degree, 3) - 1], cells), cells);
  return GSLG_OK;
}

gslg_status gslg_solver_write_vtu(const gslg_solver *solver, const char *path, gslg_error *error) {
  VISIT(solver_threads(solver));
  REQUIRE(solver && path);
  LOCAL_ATOMIC_FILE(file);
  for (int s = 0; shown_velocity(solver) && s < solver->setting.width; s++)
    if (strcmp(solver_species_name(solver, s), shown_velocity(solver)->snapshot_name) == 0)
      return FAIL(
          GSLG_BAD_INPUT,
          "a snapshot cannot hold both the velocity and a species as '%s'; rename the species",
          solver_species_name(solver, s));
  TRY(atomic_file_open(&file, path, error));
  write_header(&file, solver);
  TRY(append_nodes(&file, solver, error));
  TRY(append_cells(&file, solver, error));
  atomic_file_print(&file, "\n</AppendedData>\n</VTKFile>\n");
  return atomic_file_commit(&file, false, error);
}

gslg_status gslg_collection_write(const char *path, size_t count, const double *times,
                                  const char *const *snapshots, gslg_error *error) {
  VISIT(1);
  REQUIRE(path && (count == 0 || (times && snapshots)));
  LOCAL_ATOMIC_FILE(file);
  TRY(atomic_file_open(&file, path, error));
  write_opening(&file, "Collection");
  for (size_t k = 0; k < count; k++) {
    atomic_file_print(&file, "<DataSet timestep=\"%s\" file=\"", decimal_of(times[k]).text);
    write_escaped(&file, snapshots[k]);
    atomic_file_print(&file, "\"/>\n");
  }
  atomic_file_print(&file, "</Collection>\n</VTKFile>\n");
  return atomic_file_commit(&file, false, error);
}
