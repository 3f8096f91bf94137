#include <glob.h>

#include "io/meshing/origin.h"
#include "io/read.h"
#include "support/check.h"

#define SEEDS SOURCE_DIR "/tests/fuzz/seeds/"

static gslg_status parse(const char *bytes, size_t size, Mesh **mesh, gslg_error *error) {
  LOCAL_CONTENTS(contents);
  LOCAL_DATASET(dataset);
  LOCAL_ORIGIN(origin);
  *mesh = NULL;
  contents = (Contents){.name = "input", .bytes = bytes, .size = size};
  TRY(contents_decode(&contents, error));
  TRY(dataset_parse(&contents, &dataset, error));
  return dataset_make_mesh(&dataset, contents.name, (Meshing){{1, GSLG_KERNEL_SCALAR}}, &origin,
                           mesh, error);
}

static void expect_unit_square(const Mesh *mesh) {
  gslg_mesh_info info;
  assert_ok(gslg_mesh_get_info(mesh, &info, error));
  assert_near(info.volume, 1, 1e-15);
  assert_int_equal(info.boundary_faces, 4);
}

static void for_each_square(void (*check)(const Contents *)) {
  glob_t found;
  assert_int_equal(glob(SEEDS "{freefem,gmsh,medit,vtk_legacy,vtu,xdmf}/{square,two}*", GLOB_BRACE,
                        NULL, &found),
                   0);
  for (size_t k = 0; k < found.gl_pathc; k++) {
    LOCAL_CONTENTS(contents);
    assert_ok(contents_open(found.gl_pathv[k], &contents, error));
    check(&contents);
  }
  globfree(&found);
}

static void check_groups(const Contents *contents) {
  Mesh *mesh;
  assert_ok(parse(contents->bytes, contents->size, &mesh, error));
  expect_unit_square(mesh);
  assert_int_equal(mesh->boundaries.items[0].number, 1);
  assert_int_equal(mesh->boundaries.items[0].size, 1);
  assert_int_equal(mesh->regions.items[mesh->regions.count - 1].number, 7);
  if (strstr(contents->name, "gmsh/"))
    assert_string_equal(mesh->boundaries.items[0].name, "bottom edge");
  gslg_mesh_destroy(mesh);
}

TEST(every_format_gives_the_square_and_its_groups) {
  for_each_square(check_groups);
}

static void check_truncations(const Contents *contents) {
  for (size_t size = 0; size < contents->size; size++) {
    char *copy = malloc(size + !size); /* of the exact size, so that a sanitizer sees any overrun */
    Mesh *mesh;
    gslg_error refusal;
    const gslg_status status = parse(memcpy(copy, contents->bytes, size), size, &mesh, &refusal);
    free(copy);
    if (status == GSLG_OK)
      expect_unit_square(mesh);
    else
      assert_true(status == GSLG_BAD_INPUT && strncmp(refusal.message, "input", 5) == 0);
    gslg_mesh_destroy(mesh);
  }
}

TEST(a_file_cut_short_anywhere_is_refused_or_has_all_its_cells) {
  for_each_square(check_truncations);
}

static void check_windows_forms(const Contents *contents) {
  if (memchr(contents->bytes, 0, contents->size))
    return;
  for (int wide = 0; wide <= 1; wide++) {
    char *text = test_calloc(4 * contents->size + 4, 1);
    size_t size = stpcpy(text, wide ? "\xff\xfe" : "\xef\xbb\xbf") - text;
    for (size_t k = 0; k < contents->size; k++) {
      if (contents->bytes[k] == '\n')
        text[(size += 1 + wide) - 1 - wide] = '\r';
      text[(size += 1 + wide) - 1 - wide] = contents->bytes[k];
    }
    check_groups(&(Contents){.name = contents->name, .bytes = text, .size = size});
    test_free(text);
  }
}

TEST(a_byte_order_mark_crlf_and_utf_16_change_nothing) {
  for_each_square(check_windows_forms);
}

#define GMSH(nodes, elements)                                                                      \
  "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n" nodes "$EndNodes\n$Elements\n" elements         \
  "$EndElements\n"
#define CORNERS "4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n"

TEST(faults_are_named_with_their_line) {
  static const char *const cases[][2] = {
      {GMSH("1\n1 0,5 0 0\n", ""),
       "input:6: expected a number, but found '0,5'; numbers take a decimal point"},
      {GMSH("1\n1 0 nan 0\n", ""), "input:6: a number is not finite"},
      {GMSH("2\n1 0 0\n2 0 0 0\n", ""), "input:7: expected the end of the line"},
      {GMSH("2000000000\n", ""), "input:5: the count 2000000000 is more than"},
      {GMSH("2\n1 0 0 0\n1 1 0 0\n", "0\n"), "have the tag 1"},
      {GMSH(CORNERS, "1\n8 2 0 1 2 9\n"), "input:13: element 8 names node 9"},
      {GMSH(CORNERS, "1\n8 2 0 1 2 3\n9 2 0 1 3 4\n"), "input:14: expected $EndElements"},
      {GMSH(CORNERS, "1\n9 3 0 1 3 2 4\n"),
       "input: element 9: the quadrilateral at (0, 0, 0) is flat"},
      {GMSH(CORNERS, "1\n9 999 0 1 2 3 4\n"), "input:13: gslg does not know element type 999"},
      {GMSH(CORNERS, "1\n8 4 0 1 2 3 4\n"),
       "input: element 8: the cell near (0.5, 0.5, 0) is flat"},
      {GMSH(CORNERS, "1\n8 1 0 1 2\n"), "no triangles or tetrahedra"},
      {GMSH("4\n1 0 0 0\n2 1 0 1\n3 0 1 1\n4 1 1 0\n", "2\n8 2 0 1 2 3\n9 2 0 2 3 4\n"),
       "curved surface"},
      {"3 1 0\n0 0 0\n1 0 0\n0 1 0\n1 2 4 0\n", "input:5: there is no vertex 4"},
      {"MeshVersionFormatted 1\nDimension 2\nVertices 1\n0 0 0\n1 0 0\n",
       "input:5: expected a keyword"},
      {"<!DOCTYPE a [<!ENTITY b 'c'>]><VTKFile/>", "no document type"},
      {"<VTKFile type='UnstructuredGrid'><U><Piece NumberOfPoints='400000000' "
       "NumberOfCells='1'><Points><DataArray type='Int8'/></Points></Piece></U></VTKFile>",
       "more than a file of this size can hold"},
      {"<VTKFile type='ImageData'><I><Piece Extent='0 999 0 999 0 99'/></I></VTKFile>",
       "not one that a file of this size can hold"},
      {"MeshVersionFormatted 1\nDimension 3\nPolyhedra 1\n1 2 3 4 5 6\n",
       "does not read Medit's Polyhedra"},
      {"<!DOCTYPE Xdmf [<!ENTITY a SYSTEM 'other.xml'>]><Xdmf>&a;</Xdmf>",
       "fetches nothing outside"},
      {"<!DOCTYPE Xdmf [<!ENTITY a 'x'><!ENTITY b '&a;&a;'>]><Xdmf>&b;</Xdmf>",
       "nests no entities"},
      {"<Xdmf><Domain><xi:include href='other.xmf'/></Domain></Xdmf>", "fetches nothing"},
      {"<Xdmf><Domain><Grid GridType='Tree'><xi:include "
       "xpointer='element(/1/1/1)'/></Grid></Domain></Xdmf>",
       "include themselves"},
      {"<Xdmf><Domain><Grid><xi:include xpointer='xpointer(//Mesh)'/></Grid></Domain></Xdmf>",
       "refers to nothing"},
      {"<Xdmf><Domain><Grid><xi:include "
       "xpointer='xpointer(//Grid[last()])'/></Grid></Domain></Xdmf>",
       "cannot follow"},
      {"<Xdmf><Domain><Grid><Topology Type='Triangle'/><Geometry><DataItem "
       "Reference='//DataItem'/></Geometry></Grid></Domain></Xdmf>",
       "never reach an array"},
      {"{\"files\": [{\"name\": \"a.vtu\"}]}", "entry 1 of 'files' needs"},
      {"{\"files\":\n[", "input:2: the JSON is damaged"},
      {"CDF\1....num_el_blk", "the Exodus format; convert it with `meshio convert"},
      {"CDF\2....", "the NetCDF format"},
      {"MFEM mesh v1.0\n", "the MFEM format"},
      {"(0 \"Grid:\")\n(2 3)", "the Fluent format"},
      {"\x89HDF\r\n\x1a\n CGNSLibraryVersion", "the CGNS format"},
      {"\x89HDF\r\n\x1a\n", "give the .xdmf file"},
      {"solid part\n", "input:1: this does not start as"}};
  for (size_t k = 0; k < LENGTH(cases); k++) {
    Mesh *mesh;
    assert_fails(parse(cases[k][0], strlen(cases[k][0]), &mesh, error), GSLG_BAD_INPUT,
                 cases[k][1]);
  }
  Mesh *mesh;
  assert_fails(gslg_mesh_read(SEEDS, 1, &mesh, error), GSLG_BAD_INPUT, "is a folder");
}

TEST(a_mesh_in_another_plane_keeps_its_place) {
  static const char text[] = GMSH("3\n1 0 5 0\n2 2 5 0\n3 0 5 3\n", "1\n8 2 0 1 2 3\n");
  Mesh *mesh;
  gslg_mesh_info info;
  assert_ok(parse(text, strlen(text), &mesh, error));
  assert_ok(gslg_mesh_get_info(mesh, &info, error));
  assert_memory_equal(info.high, ((double[]){2, 5, 3}), sizeof info.high);
  assert_non_null(strstr(info.note, "plane y = 5"));
  gslg_mesh_destroy(mesh);
}

TEST(a_tilted_plane_keeps_its_points_in_space) {
  static const double corners[] = {1, 0, 0, 0, 2, 0, 0, 0, 3};
  static const char text[] = GMSH("3\n1 1 0 0\n2 0 2 0\n3 0 0 3\n", "1\n8 2 0 1 2 3\n");
  Mesh *mesh, *fine;
  gslg_mesh_info info;
  double xyz[9];
  assert_ok(parse(text, strlen(text), &mesh, error));
  assert_ok(gslg_mesh_get_vertices(mesh, xyz, error));
  for (int k = 0; k < 9; k++)
    assert_near(xyz[k], corners[k], 1e-14);
  assert_ok(gslg_mesh_refine(mesh, &fine, error));
  assert_ok(gslg_mesh_get_info(fine, &info, error));
  assert_near(info.volume, 3.5, 1e-14);
  for (int k = 0; k < 3; k++)
    assert_near(info.high[k], k + 1, 1e-14);
  gslg_mesh_destroy(fine);
  gslg_mesh_destroy(mesh);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_format_gives_the_square_and_its_groups),
      cmocka_unit_test(a_file_cut_short_anywhere_is_refused_or_has_all_its_cells),
      cmocka_unit_test(a_byte_order_mark_crlf_and_utf_16_change_nothing),
      cmocka_unit_test(faults_are_named_with_their_line),
      cmocka_unit_test(a_mesh_in_another_plane_keeps_its_place),
      cmocka_unit_test(a_tilted_plane_keeps_its_points_in_space),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
