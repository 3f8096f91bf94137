/* Gmsh's sections of data. A time series may be far larger than memory, so they are only noted when
 * the file is parsed, and read when they are needed. */
#include "gslg/field.h"
#include "io/formats/gmsh.h"

/* With `values` NULL, only passes over the entries. */
static gslg_status read_entries(Scanner *scanner, const Dataset *dataset, const Array *array,
                                const TagMap *cells, double *values, Offset stride) {
  const NumberType real = {FLOATING, 8};
  const CellList *list = &dataset->cells[dataset_dimension(dataset)];
  const Offset components = array->components;
  const bool by_node = array->residence == AT_CELL_CORNERS;
  for (Index e = 0; e < array->entries && ok(scanner); e++) {
    const int64_t tag = scan_integer(scanner, 4);
    const Offset nodes = by_node ? scan_count(scanner, 4, 2) : 1;
    const Index at =
        values ? tag_map_find(array->residence == AT_POINTS ? &dataset->point_tags : cells, tag)
               : -1;
    const Offset kept = at < 0 ? 0 : by_node ? MIN(nodes, cell_at(list, at).count) : 1;
    double *to = at < 0 ? NULL : values + (by_node ? list->start[at] : at) * stride;
    for (Offset k = 0; k < kept; k++)
      scan_numbers(scanner, real, components, to + k * stride);
    scan_numbers(scanner, real, (nodes - kept) * components, NULL);
    scan_end_of_line(scanner);
  }
  return scanner->status;
}

/* Returns the name. */
static Word read_heading(Scanner *scanner, Array *array) {
  Word name = {"", 0};
  for (Index k = 0, count = scan_count(scanner, 4, 2); k < count && !scan_at_end(scanner); k++) {
    const Word text = gmsh_scan_name(scanner);
    name = k == 0 ? text : name;
  }
  const Index reals = scan_count(scanner, 4, 2);
  array->time = reals > 0 ? scan_real(scanner, 8) : 0;
  scan_numbers(scanner, (NumberType){FLOATING, 8}, MAX(reals - 1, 0), NULL);
  const Index integers = scan_count(scanner, 4, 2);
  array->step = scan_int(scanner, 4);
  array->components = scan_int(scanner, 4);
  array->entries = scan_count(scanner, 4, 4);
  scan_numbers(scanner, (NumberType){SIGNED, 4}, MAX(integers - 3, 0), NULL);
  if (integers < 3 || array->components < 1 || array->components > GSLG_MAX_COMPONENTS)
    scan_fail(scanner,
              "a section of data must give its step, 1 to %d components, and its number of entries",
              GSLG_MAX_COMPONENTS);
  return name;
}

gslg_status gmsh_note_array(Gmsh *gmsh, Residence residence, bool *passed, gslg_error *error) {
  Array array = {.residence = residence};
  /* Data that nobody asked for must not stand in the way of the mesh. */
  Scanner aside = gmsh->scanner;
  aside.error = NULL;
  *passed = gmsh->dataset->request.field;
  Scanner *scanner = *passed ? &gmsh->scanner : &aside;
  const Word name = read_heading(scanner, &array);
  if (*passed) {
    gmsh_begin_numbers(gmsh);
    array.offset = scanner->at - scanner->contents->bytes;
    TRY(read_entries(scanner, gmsh->dataset, &array, NULL, NULL, 0));
  }
  if (!ok(scanner))
    return GSLG_OK;
  TRY(word_copy(&gmsh->dataset->pool, name, &array.name, error));
  return dataset_add_array(gmsh->dataset, array, error);
}

gslg_status gmsh_read_array(const Contents *contents, const Dataset *dataset, const Array *array,
                            const TagMap *cells, double *values, Offset stride, gslg_error *error) {
  Scanner scanner = scanner_on(contents, error);
  scanner.binary = scanner.in_bytes = dataset->binary;
  scanner.swapped = dataset->swapped;
  scanner.at += MIN(array->offset, contents->size);
  return read_entries(&scanner, dataset, array, cells, values, stride);
}
