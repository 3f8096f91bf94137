#include "formula/algebra.h"
#include "expression.h"
#include "formula/hoist.h"

static bool same_node(const char *first, const char *second) {
  SCRATCH_GRAPH(graph);
  const NodeId root = parsed_into(&graph, first);
  Parsed parsed;
  assert_ok(formula_parse(&graph, NULL, second, &parsed, error));
  return parsed.meaning.node == root;
}

TEST(equal_expressions_are_one_node) {
  assert_true(same_node("sin(x*y) + 2*3", "6 + sin(y*x)"));
  assert_true(same_node("--(1*x/1 + 0)^1", "if(2 > 1, x, y)"));
  assert_true(same_node("x^4/2", "0.5*((x*x)*(x*x))"));
}

TEST(nothing_that_could_change_a_value_is_simplified) {
  assert_false(same_node("0*log(x)", "0"));
  assert_false(same_node("x/x", "1"));
  assert_false(same_node("sqrt(x)^2", "x"));
  assert_false(same_node("x/3", "x*(1/3)"));
  assert_false(same_node("(x + 1e20) - 1e20", "x"));
}

/* Central, of fourth order. */
static double difference_quotient(const Graph *graph, NodeId f, const double point[4], int axis) {
  static const double weights[] = {1, -8, 0, 8, -1};
  const double h = 2e-4;
  double sum = 0, moved[4];
  memcpy(moved, point, sizeof moved);
  for (int k = 0; k < 5; k++) {
    moved[axis] = point[axis] + (k - 2) * h;
    sum += weights[k] * value_at(graph, f, moved);
  }
  return sum / (12 * h);
}

TEST(derivatives_match_difference_quotients) {
  static const char *const formulas[] = {
      "x^2*y^3 - z/t", "x^-3 + x^21", "y^x + y^2.5",   "pow(y, z*t)", "sin(x*y)*cos(t)",
      "tan(x + z)",    "asin(x*y)",   "acos(x*t)",     "atan(x/y)",   "atan2(y, x)",
      "sinh(x*z)",     "cosh(x - t)", "tanh(x*y)",     "exp(-x*t)",   "log(y + z)",
      "sqrt(y*t)",     "hypot(x, y)", "abs(x)*abs(y)", "erf(x*y)",    "erfc(z*t)",
      "min(x*x, y)",   "max(x*x, y)", "floor(9*y)*x",  "(x < y)*z",   "if(x > 0, sqrt(x), x*y)"};
  const double point[4] = {-0.7, 0.4, 0.3, 0.9};
  for (size_t k = 0; k < LENGTH(formulas); k++)
    for (int axis = 0; axis < 4; axis++) {
      SCRATCH_GRAPH(graph);
      NodeId f = parsed_into(&graph, formulas[k]), derivative;
      assert_ok(algebra_differentiate(&graph, f, (Op)(OP_X + axis), &derivative, error));
      assert_near(value_at(&graph, derivative, point), difference_quotient(&graph, f, point, axis),
                  1e-9);
    }
}

TEST(a_squared_radius_is_smooth_at_the_centre) {
  static const char *const formulas[] = {"exp(-hypot(x, y)^2)", "exp(-sqrt(x^2 + y^2)^2)"};
  for (size_t k = 0; k < LENGTH(formulas); k++) {
    SCRATCH_GRAPH(graph);
    NodeId f = parsed_into(&graph, formulas[k]);
    assert_ok(algebra_differentiate(&graph, f, OP_X, &f, error));
    assert_ok(algebra_differentiate(&graph, f, OP_X, &f, error));
    assert_near(value_at(&graph, f, (double[4]){0}), -2, 0);
  }
}

TEST(separating_variables_keeps_the_value) {
  static const char *const formulas[] = {
      "2*cos(t)*sin(x) - y*cos(t)/3 - (-t)*x*t + z", "-(x*t + y*sin(t))*(2*z*t) - t",
      "(x*t + y)*(z*t - 1) + exp(x*t*y)", "x*t + x*t^2 + y*t^3 + z*t^4 + x*t^5 + y*t^6 + z*t^7"};
  uint64_t seed = 1;
  for (size_t k = 0; k < LENGTH(formulas); k++) {
    SCRATCH_GRAPH(graph);
    NodeId f = parsed_into(&graph, formulas[k]), separated = f;
    assert_ok(algebra_separate(&graph, 1, &separated, error));
    for (int trial = 0; trial < 20; trial++) {
      double point[4];
      for (int axis = 0; axis < 4; axis++)
        point[axis] = 2 * random_unit(&seed) - 1;
      assert_near(value_at(&graph, separated, point), value_at(&graph, f, point), 4e-15);
    }
  }
}

TEST(separating_variables_keeps_exact_differences) {
  SCRATCH_GRAPH(graph);
  NodeId f = parsed_into(&graph, "sin(y)*(x - t)");
  assert_ok(algebra_separate(&graph, 1, &f, error));
  assert_near(value_at(&graph, f, (double[]){1e9 + 0.25, 1, 0, 1e9}), sin(1) / 4, 0);
}

static int arrays_kept_for(const char *formula) {
  SCRATCH_GRAPH(graph);
  NodeId f = parsed_into(&graph, formula), kept[4];
  int count;
  assert_ok(algebra_separate(&graph, 1, &f, error));
  assert_ok(hoist_choose(&graph, 1, &f, LENGTH(kept), kept, &count, error));
  return count;
}

TEST(few_arrays_are_kept) {
  assert_int_equal(arrays_kept_for("(2*x + y)*t"), 0);
  assert_int_equal(arrays_kept_for("exp(t + sin(x)^2) + exp(t - 3*sin(x))"), 1);
  assert_int_equal(arrays_kept_for("2*cos(t)*sin(x)*sin(y) - cos(x)*cos(t)*3 + sin(t)*exp(y)"), 2);
  assert_int_equal(arrays_kept_for("max(t, sin(x), sin(y), cos(x), cos(y), exp(x), exp(y))"), 4);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(equal_expressions_are_one_node),
      cmocka_unit_test(nothing_that_could_change_a_value_is_simplified),
      cmocka_unit_test(derivatives_match_difference_quotients),
      cmocka_unit_test(a_squared_radius_is_smooth_at_the_centre),
      cmocka_unit_test(separating_variables_keeps_the_value),
      cmocka_unit_test(separating_variables_keeps_exact_differences),
      cmocka_unit_test(few_arrays_are_kept),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
