#include "mesh/colouring.h"

#include "support/check.h"
#include "support/meshes.h"

static Colouring expect_proper_colouring(Pool *pool, const Mesh *mesh) {
  Colouring colouring;
  const int corners = mesh->dimension + 1;
  assert_ok(
      colouring_build(pool, mesh, mesh->cells, corners, mesh->vertex_count, &colouring, error));
  assert_int_equal(colouring.first[colouring.colours], colouring.patch_count);
  Index *owner = test_malloc(mesh->vertex_count * sizeof *owner);
  for (int colour = 0; colour < colouring.colours; colour++) {
    memset(owner, -1, mesh->vertex_count * sizeof *owner);
    for (Offset k = colouring.first[colour]; k < colouring.first[colour + 1]; k++) {
      const Index patch = colouring.patch[k];
      for (Index at = colouring_patch_start(&colouring, patch) * corners;
           at < colouring_patch_start(&colouring, patch + 1) * corners; at++) {
        assert_true(owner[mesh->cells[at]] < 0 || owner[mesh->cells[at]] == patch);
        owner[mesh->cells[at]] = patch;
      }
    }
  }
  test_free(owner);
  return colouring;
}

TEST(patches_of_one_colour_share_no_vertex) {
  for (int dimension = 2; dimension <= 3; dimension++) {
    SCRATCH(pool);
    gslg_mesh *mesh =
        mesh_from_recipe((Recipe){dimension, dimension == 2 ? 100 : 17, 0.2, 1, NULL, NULL});
    assert_true(expect_proper_colouring(&pool, mesh).colours < 32);
    gslg_mesh_destroy(mesh);
  }
}

TEST(a_vertex_shared_by_every_patch_gives_each_its_own_colour) {
  enum { FAN = 20000 };
  static double points[FAN + 1][2];
  static int32_t cells[FAN][3];
  for (int i = 0; i < FAN; i++) {
    points[i][0] = cos(2 * M_PI * i / FAN);
    points[i][1] = sin(2 * M_PI * i / FAN);
    memcpy(cells[i], (int32_t[]){FAN, i, (i + 1) % FAN}, sizeof cells[i]);
  }
  SCRATCH(pool);
  gslg_mesh *mesh;
  assert_ok(gslg_mesh_create(2, FAN + 1, (double *)points, FAN, (int32_t *)cells, &mesh, error));
  const Colouring colouring = expect_proper_colouring(&pool, mesh);
  assert_int_equal(colouring.colours, colouring.patch_count);
  assert_near(colouring_speedup(&colouring, 16), 1, 0);
  gslg_mesh_destroy(mesh);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(patches_of_one_colour_share_no_vertex),
      cmocka_unit_test(a_vertex_shared_by_every_patch_gives_each_its_own_colour),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
