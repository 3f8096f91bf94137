/* Fields that are the same everywhere and always. */
#include "base/hash.h"
#include "base/visit.h"
#include "field/formula.h"

gslg_status gslg_field_create_constant(int components, const double *values, gslg_field **field,
                                       gslg_error *error) {
  VISIT(1);
  REQUIRE(field);
  *field = NULL;
  REQUIRE(values);
  TRY(field_check_components(components, error));
  SCRATCH_GRAPH(graph);
  TRY(graph_start(&graph, error));
  NodeId roots[GSLG_MAX_COMPONENTS];
  uint64_t fingerprint = hash_text(0, "constant");
  for (int c = 0; c < components; c++) {
    if (!isfinite(values[c]))
      return FAIL(GSLG_BAD_INPUT, "component %d of the constant is not finite", c + 1);
    roots[c] = graph_constant(&graph, values[c]);
    fingerprint = hash_number(fingerprint, values[c]);
  }
  return field_create_from_graph(&graph, NULL, components, roots, fingerprint, field, error);
}
