#include <float.h>

#include "base/text.h"
#include "expression.h"

enum { POINTS = 3001 };

typedef struct {
  double xyz[3][POINTS];
} Cloud;

/* Numbers of both signs and many sizes, among them all pairs of the special ones. */
static void scatter(Cloud *cloud) {
  static const double special[] = {0, -0.0, 1, -1, 2, 0.5, 1e15, INFINITY, -INFINITY, NAN};
  uint64_t seed = 7;
  for (int axis = 0; axis < 3; axis++)
    for (int p = 0; p < POINTS; p++)
      cloud->xyz[axis][p] = ldexp(2 * random_unit(&seed) - 1, p % 9 - 4);
  for (size_t k = 0; k < LENGTH(special) * LENGTH(special); k++) {
    cloud->xyz[0][29 * k] = special[k % LENGTH(special)];
    cloud->xyz[1][29 * k] = special[k / LENGTH(special)];
  }
}

static Streams part_of(const Cloud *cloud, int first, int count, double *values) {
  return (Streams){count,
                   {cloud->xyz[0] + first, cloud->xyz[1] + first, cloud->xyz[2] + first},
                   .results = values + first};
}

/* op(x, y, z). */
static NodeId applied(Graph *graph, Op op) {
  Node node = {.op = op};
  assert_ok(graph_start(graph, error));
  for (int k = 0; k < operations[op].arity; k++)
    node.operand[k] = graph_insert(graph, (Node){.op = (Op)(OP_X + k)});
  return graph_insert(graph, node);
}

static bool agree(double a, double b, double ulps) {
  return a == b || (isnan(a) && isnan(b)) ||
         (isfinite(b) && fabs(a - b) <= ulps * DBL_EPSILON * fabs(b));
}

static gslg_kernel kernel_after(gslg_kernel kernel) {
  do
    kernel++;
  while (kernel <= LAST_KERNEL && !kernel_runs_here(kernel));
  return kernel;
}

TEST(every_kernel_agrees_with_the_c_library) {
  static Cloud cloud;
  static double values[POINTS];
  scatter(&cloud);
  for (gslg_kernel kernel = GSLG_KERNEL_SCALAR; kernel <= LAST_KERNEL;
       kernel = kernel_after(kernel))
    for (int op = OP_NEGATE; op < OP_COUNT; op++) {
      SCRATCH_GRAPH(graph);
      const NodeId f = applied(&graph, (Op)op);
      evaluate(&graph, f, part_of(&cloud, 0, POINTS, values), (Team){1, kernel});
      for (int p = 0; p < POINTS; p++) {
        const double x = cloud.xyz[0][p], y = cloud.xyz[1][p];
        const double expected = operation_apply((Op)op, x, y, cloud.xyz[2][p]);
        if (!agree(values[p], expected, op <= OP_SQRT ? 0 : 4))
          stop_test("%s: operation %d of %g, %g is %.17g, not %.17g", gslg_kernel_name(kernel), op,
                    x, y, values[p], expected);
      }
    }
}

TEST(a_value_depends_on_neither_neighbours_nor_threads) {
  static Cloud cloud;
  static double together[POINTS], alone[POINTS];
  scatter(&cloud);
  for (gslg_kernel kernel = GSLG_KERNEL_SCALAR; kernel <= LAST_KERNEL;
       kernel = kernel_after(kernel))
    for (int op = OP_HYPOT; op < OP_COUNT; op++) {
      SCRATCH_GRAPH(graph);
      const NodeId f = applied(&graph, (Op)op);
      evaluate(&graph, f, part_of(&cloud, 0, POINTS, together), (Team){3, kernel});
      for (int p = 0; p < POINTS; p++) {
        evaluate(&graph, f, part_of(&cloud, p, 1, alone), (Team){1, kernel});
        assert_true(agree(together[p], alone[p], 0));
      }
    }
}

TEST(the_branch_not_taken_does_no_harm) {
  const double x[] = {-1, 0, 4};
  double values[3];
  for (gslg_kernel kernel = GSLG_KERNEL_SCALAR; kernel <= LAST_KERNEL;
       kernel = kernel_after(kernel)) {
    SCRATCH_GRAPH(graph);
    const NodeId f = parsed_into(&graph, "if(x > 0, 1/sqrt(x), 7) + (x > 0 && log(x) > 1)");
    evaluate(&graph, f, (Streams){3, {x, x, x}, .results = values}, (Team){1, kernel});
    assert_memory_equal(values, ((double[]){7, 7, 1.5}), sizeof values);
  }
}

TEST(slots_are_reused) {
  SCRATCH(scratch);
  SCRATCH_GRAPH(graph);
  const NodeId f = parsed_into(&graph, "1 + x*(2 + x*(3 + x*(4 + x*sin(t))))");
  Program program;
  assert_ok(program_compile(&(Task){&graph, 1, .results = &f}, &scratch, &program, error));
  assert_int_equal(program.slot_count, 2);
}

/* (x+1) + ... + (x+n), twice, so that all n terms are needed at once. */
TEST(a_program_may_outgrow_the_stack) {
  enum { TERMS = 600 };
  static char text[32 * TERMS];
  static double x[POINTS], values[POINTS];
  for (int k = 0, length = 0; k < 2 * TERMS; k++)
    length += text_format(text + length, sizeof text - length, "+(x+%d)", k % TERMS + 1);
  for (int p = 0; p < POINTS; p++)
    x[p] = p;
  SCRATCH_GRAPH(graph);
  const NodeId f = parsed_into(&graph, text);
  Team team;
  assert_ok(team_form(2, GSLG_KERNEL_AUTO, &team, error));
  evaluate(&graph, f, (Streams){POINTS, {x, x, x}, .results = values}, team);
  for (int p = 0; p < POINTS; p++)
    assert_near(values[p], TERMS * (2 * p + TERMS + 1), 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_kernel_agrees_with_the_c_library),
      cmocka_unit_test(a_value_depends_on_neither_neighbours_nor_threads),
      cmocka_unit_test(the_branch_not_taken_does_no_harm),
      cmocka_unit_test(slots_are_reused),
      cmocka_unit_test(a_program_may_outgrow_the_stack),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
