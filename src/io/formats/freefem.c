/* FreeFEM's .msh: three counts, then a line for each vertex, cell and boundary face, each ending in
 * a label. */
#include "io/formats/formats.h"

bool freefem_recognise(const Contents *contents) {
  Scanner scanner = scanner_on(contents, NULL);
  scan_at_end(&scanner);
  const bool three = scan_words_in_line(&scanner) == 3;
  for (int k = 0; k < 3; k++)
    scan_integer(&scanner, 4);
  return three && ok(&scanner);
}

static gslg_status read_simplices(Scanner *scanner, Dataset *dataset, int dimension, Index count,
                                  gslg_error *error) {
  static const CellKind kinds[] = {CELL_POINT, CELL_LINE, CELL_TRIANGLE, CELL_TETRAHEDRON};
  TRY(dataset_reserve(dataset, dimension, count, (Offset)count * (dimension + 1), error));
  for (Index i = 0; i < count && ok(scanner); i++) {
    Index corners[4] = {0};
    for (int c = 0; c <= dimension; c++) {
      corners[c] = scan_int(scanner, 4) - 1;
      if (corners[c] < 0 || corners[c] >= dataset->point_count)
        return scan_fail(scanner, "there is no vertex %d: they are 1 to %d", corners[c] + 1,
                         dataset->point_count);
    }
    TRY(dataset_add_cell(dataset, (Cell){kinds[dimension], dimension + 1, corners}, i + 1, error));
    TRY(dataset_label(dataset, dimension, &dataset->cells[dimension].labels, scan_int(scanner, 4),
                      1, error));
    scan_end_of_line(scanner);
  }
  return scanner->status;
}

gslg_status freefem_parse(const Contents *contents, Dataset *dataset, gslg_error *error) {
  Scanner scanner = scanner_on(contents, error);
  const Index vertices = scan_count(&scanner, 4, 6), cells = scan_count(&scanner, 4, 7),
              faces = scan_count(&scanner, 4, 5);
  scan_at_end(&scanner);
  const int coordinates = scan_words_in_line(&scanner) == 4 ? 3 : 2;
  double *point;
  TRY(dataset_add_points(dataset, vertices, &point, error));
  for (Index v = 0; v < vertices && ok(&scanner); v++) {
    for (int k = 0; k < 3; k++)
      *point++ = k < coordinates ? scan_real(&scanner, 8) : 0;
    scan_integer(&scanner, 4);
    scan_end_of_line(&scanner);
  }
  scan_at_end(&scanner);
  const int dimension = coordinates == 3 && scan_words_in_line(&scanner) == 5 ? 3 : 2;
  TRY(read_simplices(&scanner, dataset, dimension, cells, error));
  TRY(read_simplices(&scanner, dataset, dimension - 1, faces, error));
  if (!scan_at_end(&scanner))
    scan_fail(&scanner, "there is more than the counts on the first line announce");
  return scanner.status;
}
