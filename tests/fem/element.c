#include "fem/element.h"

#include "fem/rule.h"
#include "support/check.h"

/* The mean of a product of powers of barycentric coordinates is d! a! b! c! / (d + a + b + c)!. */
TEST(rules_are_exact_to_their_degree) {
  for (int dimension = 1; dimension <= 3; dimension++)
    for (int degree = 1; degree <= 14; degree++) {
      SCRATCH(pool);
      Rule rule;
      assert_ok(rule_build(&pool, dimension, degree, &rule, error));
      for (int a = 0; a <= degree; a++)
        for (int b = 0; a + b <= degree; b++) {
          const int c = dimension > 1 ? degree - a - b : 0;
          double mean = 0;
          for (int q = 0; q < rule.count; q++)
            mean += rule.site[q].weight * pow(rule.site[q].point[0], a) *
                    pow(rule.site[q].point[dimension], b) * pow(rule.site[q].point[1], c);
          assert_near(mean * tgamma(dimension + a + b + c + 1) /
                          (tgamma(dimension + 1) * tgamma(a + 1) * tgamma(b + 1) * tgamma(c + 1)),
                      1, 1e-13);
        }
      assert_true(degree != 5 || rule.count == (2 << dimension) - 1);
    }
}

TEST(each_basis_function_is_one_at_its_node_and_zero_at_the_others) {
  static Element element;
  for (int dimension = 2; dimension <= 3; dimension++)
    for (int degree = 1; degree <= 6 - dimension; degree++) {
      assert_ok(element_init(&element, dimension, degree, error));
      for (int node = 0; node < element.nodes; node++) {
        double point[MAX_CORNERS], psi[MAX_NODES];
        element_node(&element, node, point);
        element_basis(&element, point, psi);
        for (int i = 0; i < element.nodes; i++)
          assert_near(psi[i], i == node, 1e-15);
      }
    }
}

TEST(quadratic_elements_have_their_known_integrals) {
  static Element element;
  assert_ok(element_init(&element, 2, 2, error));
  assert_near(element.weight[0], 0, 0);
  assert_near(element.mass[0], 6.0 / 180, 0);
  assert_near(element.mass[4], -4.0 / 180, 0);
  assert_near(element.stiffness[0][0][3 * 6 + 3], 8.0 / 3, 0);
  assert_ok(element_init(&element, 3, 2, error));
  assert_near(element.weight[0], -1.0 / 20, 0);
  assert_near(element.weight[9], 1.0 / 5, 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(rules_are_exact_to_their_degree),
      cmocka_unit_test(each_basis_function_is_one_at_its_node_and_zero_at_the_others),
      cmocka_unit_test(quadratic_elements_have_their_known_integrals),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
