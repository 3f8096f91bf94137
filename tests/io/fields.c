#include "gslg/field.h"
#include "support/check.h"

#define SEEDS SOURCE_DIR "/tests/fuzz/seeds/"

static double value_in(const char *path, const char *name, double x, double y, double t) {
  gslg_field *field;
  double value;
  assert_ok(gslg_field_read(path, name, 1, &field, error));
  assert_ok(gslg_field_evaluate(field, (double[]){x, y, 0}, t, &value, error));
  gslg_field_destroy(field);
  return value;
}

/* U is x + 2 y. */
TEST(point_data_are_linear_on_each_cell_in_every_format) {
  static const char *const files[] = {
      SEEDS "vtu/two-pieces.vtu",        SEEDS "vtu/square-zlib.vtu",
      SEEDS "vtu/square-raw.vtu",        SEEDS "vtk_legacy/square-4.2.vtk",
      SEEDS "vtk_legacy/square-5.1.vtk", SEEDS "vtk_legacy/square-5.1-binary.vtk"};
  for (size_t k = 0; k < sizeof files / sizeof files[0]; k++) {
    assert_near(value_in(files[k], "U", 0.2, 0.7, 0), 1.6, 1e-15);
    assert_near(value_in(files[k], NULL, 1.01, 0.5, 9), 2, 1e-15);
  }
}

TEST(a_gmsh_series_is_linear_in_time) {
  assert_near(value_in(SEEDS "gmsh/square-2.2.msh", "U", 0.2, 0.7, 0.5), 1.6 + 2.5, 1e-14);
}

TEST(cell_data_are_averaged_to_the_vertices) {
  assert_near(value_in(SEEDS "gmsh/square-2.2.msh", "by cell", 1, 1, 0), 6, 1e-15);
  assert_near(value_in(SEEDS "gmsh/square-2.2.msh", "by cell", 1, 0, 0), 4, 1e-15);
  assert_near(value_in(SEEDS "vtu/two-pieces.vtu", "Label", 0, 0, 0), 3.5, 1e-15);
}

TEST(names_places_and_times_that_the_file_lacks_are_refused) {
  gslg_field *field;
  double value;
  assert_fails(gslg_field_read(SEEDS "gmsh/square-2.2.msh", "u", 1, &field, error), GSLG_BAD_INPUT,
               "no field 'u'; it has 'U', 'by cell'");
  assert_fails(gslg_field_read(SEEDS "gmsh/square-2.2.msh", NULL, 1, &field, error), GSLG_BAD_INPUT,
               "name the field");
  assert_fails(gslg_field_read(SEEDS "pvd/series.pvd", NULL, 1, &field, error), GSLG_BAD_INPUT,
               "a & b.vtu: cannot open it");
  assert_ok(gslg_field_read(SEEDS "gmsh/square-2.2.msh", "U", 1, &field, error));
  assert_fails(gslg_field_evaluate(field, (double[]){0, 0, 0}, 2.1, &value, error), GSLG_BAD_INPUT,
               "times go from 0 to 2");
  assert_fails(gslg_field_evaluate(field, (double[]){2, 0, 0}, 1, &value, error), GSLG_BAD_INPUT,
               "does not reach the point (2, 0, 0)");
  gslg_field_destroy(field);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(point_data_are_linear_on_each_cell_in_every_format),
      cmocka_unit_test(a_gmsh_series_is_linear_in_time),
      cmocka_unit_test(cell_data_are_averaged_to_the_vertices),
      cmocka_unit_test(names_places_and_times_that_the_file_lacks_are_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
