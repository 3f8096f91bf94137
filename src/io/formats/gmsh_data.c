/* Gmsh's sections of data. A time series may be far larger than memory, so they are only noted when
 * the file is parsed, and read when they are needed. */
#include "gslg/field.h"
#include "io/formats/gmsh.h"

/* With `values` NULL, only passes over the entries. */
static gslg_status read_entries(Scanner *scanner, const Dataset *dataset, const Array *array,
                                const TagMap *cells, double *values) {
  const NumberType real = {FLOATING, 8};
  const Offset components = array->components, corners = dataset_dimension(dataset) + 1;
  for (Index e = 0; e < array->entries && ok(scanner); e++) {
    const int64_t tag = scan_integer(scanner, 4);
    const Offset nodes = array->residence == AT_CELL_CORNERS ? scan_count(scanner, 4, 2) : 1;
    const Index at =
        values ? tag_map_find(array->residence == AT_POINTS ? &dataset->point_tags : cells, tag)
               : -1;
    const Offset kept = at < 0 ? 0 : MIN(nodes, corners);
    double *to =
        at < 0 ? NULL : values + at * components * (array->residence == AT_POINTS ? 1 : corners);
    scan_numbers(scanner, real, kept * components, to);
    scan_numbers(scanner, real, (nodes - kept) * components, NULL);
    for (Offset k = components; to && array->residence == AT_CELLS && k < corners * components; k++)
      to[k] = to[k - components];
    scan_end_of_line(scanner);
  }
  return scanner->status;
}

gslg_status gmsh_note_array(Gmsh *gmsh, Residence residence, gslg_error *error) {
  Scanner *scanner = &gmsh->scanner;
  Array array = {.residence = residence};
  Word name = {"", 0};
  for (Index k = 0, count = scan_count(scanner, 4, 2); k < count && !scan_at_end(scanner); k++) {
    const Word text = gmsh_scan_name(scanner);
    name = k == 0 ? text : name;
  }
  const Index reals = scan_count(scanner, 4, 2);
  array.time = reals > 0 ? scan_real(scanner, 8) : 0;
  scan_numbers(scanner, (NumberType){FLOATING, 8}, MAX(reals - 1, 0), NULL);
  const Index integers = scan_count(scanner, 4, 2);
  array.step = scan_int(scanner, 4);
  array.components = scan_int(scanner, 4);
  array.entries = scan_count(scanner, 4, 4);
  scan_numbers(scanner, (NumberType){SIGNED, 4}, MAX(integers - 3, 0), NULL);
  if (integers < 3 || array.components < 1 || array.components > GSLG_MAX_COMPONENTS)
    return scan_fail(
        scanner,
        "a section of data must give its step, 1 to %d components, and its number of entries",
        GSLG_MAX_COMPONENTS);
  gmsh_begin_numbers(gmsh);
  array.offset = scanner->at - scanner->contents->bytes;
  TRY(read_entries(scanner, gmsh->dataset, &array, NULL, NULL));
  TRY(word_copy(&gmsh->dataset->pool, name, &array.name, error));
  return dataset_add_array(gmsh->dataset, array, error);
}

gslg_status gmsh_read_array(const Contents *contents, const Dataset *dataset, const Array *array,
                            const TagMap *cells, double *values, gslg_error *error) {
  Scanner scanner = scanner_on(contents, error);
  scanner.binary = scanner.in_bytes = dataset->binary;
  scanner.swapped = dataset->swapped;
  scanner.at += MIN(array->offset, contents->size);
  return read_entries(&scanner, dataset, array, cells, values);
}
