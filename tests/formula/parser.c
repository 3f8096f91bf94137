#include <locale.h>

#include "expression.h"
#include "formula/lexer.h"

/* At x = 2, y = 3, z = 5, t = 7. */
static double value_of(const char *formula) {
  SCRATCH_GRAPH(graph);
  const NodeId root = parsed_into(&graph, formula);
  return value_at(&graph, root, (double[]){2, 3, 5, 7});
}

static gslg_status parse(const char *formula, gslg_error *error) {
  SCRATCH_GRAPH(graph);
  Parsed parsed;
  TRY(graph_start(&graph, error));
  return formula_parse(&graph, NULL, formula, &parsed, error);
}

TEST(operators_bind_as_in_mathematics) {
  static const struct {
    const char *formula;
    double value;
  } cases[] = {{"x + y*z", 17},
               {"t - y - x", 2},
               {"12/x/y", 2},
               {"-x^2", -4},
               {"x^y^2", 512},
               {"x**y**2", 512},
               {"x^-2*y", 0.75},
               {"(-x)^y", -8},
               {"x - -y + +z", 10},
               {"x + 1 >= y", 1},
               {"x > y", 0},
               {"x < y && y > z", 0},
               {"1 || x && 0", 1},
               {"!x + 1", 1},
               {"x != y && z == 5", 1},
               {"x <= 2", 1},
               {"if(x > y, z, t)", 7},
               {"max(x, z, y)", 5},
               {"min(t,z,x,y)", 2},
               {".5 + 1. + 25E-2", 1.75},
               {"x^0 + 4^.5", 3}};
  for (size_t k = 0; k < LENGTH(cases); k++)
    if (value_of(cases[k].formula) != cases[k].value)
      stop_test("%s is %g", cases[k].formula, value_of(cases[k].formula));
}

TEST(case_and_typography_do_not_matter) {
  assert_near(value_of("X*COS(Pi) + Sqrt(T + 2)"), 1, 0);
  assert_near(value_of("\u2212x\u00a0\u2212\u202f25e\u22122\r\n\t"), -2.25, 0);
}

TEST(numbers_are_read_alike_in_a_comma_locale) {
  if (!setlocale(LC_ALL, "de_DE.UTF-8") && !setlocale(LC_ALL, "fr_FR.UTF-8"))
    skip();
  const double value = value_of("1.5*x");
  setlocale(LC_ALL, "C");
  assert_near(value, 3, 0);
}

TEST(mistakes_get_a_column_a_cause_and_a_cure) {
  static const char *const cases[][2] = {
      {" ", "the formula is empty"},
      {"2x", "column 2 of '2x': an operator is missing before 'x'; write * to multiply"},
      {"0x10", "missing before 'x10'"},
      {"x (1)", "missing before '('"},
      {"x and y", "write && for 'and'"},
      {"0,5*x", "column 2 of '0,5*x': unexpected ','; write decimals with a point"},
      {"sin(0,5)", "write decimals with a point"},
      {"max(x, 0,5)", "or put a space after the comma"},
      {"1.2.3", "column 4 of '1.2.3': unexpected '.'"},
      {"1e999", "too large"},
      {"\u2212x + sqr(y)", "column 6 of '-x + sqr(y)': unknown name 'sqr'; did you mean 'sqrt'?"},
      {"ln(x)", "did you mean 'log'?"},
      {"sin x", "'sin' is a function"},
      {"atan2(x)", "'atan2' takes 2 arguments, not 1"},
      {"if(x, y, z, t)", "'if' takes 3 arguments, not 4"},
      {"x*(y + (z)", "column 3 of 'x*(y + (z)': this '(' is never closed"},
      {"x)", "has no '('"},
      {"x +", "a value is missing at the end"},
      {"x + * y", "a value is missing before '*'"},
      {"0 < x < 1", "cannot be chained"},
      {"x = 1", "write =="},
      {"2*\u03c0", "column 3 of '2*?': unexpected character U+03C0; write pi"},
      {"x\xe9", "not UTF-8"}};
  for (size_t k = 0; k < LENGTH(cases); k++)
    assert_fails(parse(cases[k][0], error), GSLG_BAD_INPUT, cases[k][1]);
}

TEST(nesting_is_limited) {
  char text[2 * MAX_NESTING + 4] = "";
  memset(text, '(', MAX_NESTING + 1);
  text[MAX_NESTING + 1] = 'x';
  memset(text + MAX_NESTING + 2, ')', MAX_NESTING);
  assert_near(value_of(text + 1), 2, 0);
  assert_fails(parse(text, error), GSLG_BAD_INPUT, "nested more than 200 deep");
}

TEST(length_is_limited) {
  static char text[MAX_FORMULA_BYTES + 2];
  for (int i = 0; i < MAX_FORMULA_BYTES; i++)
    text[i] = i % 2 ? 'x' : '+';
  assert_near(value_of(text), MAX_FORMULA_BYTES, 0);
  text[MAX_FORMULA_BYTES] = ' ';
  assert_fails(parse(text, error), GSLG_BAD_INPUT, "longer than 100000 bytes");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(operators_bind_as_in_mathematics),
      cmocka_unit_test(case_and_typography_do_not_matter),
      cmocka_unit_test(numbers_are_read_alike_in_a_comma_locale),
      cmocka_unit_test(mistakes_get_a_column_a_cause_and_a_cure),
      cmocka_unit_test(nesting_is_limited),
      cmocka_unit_test(length_is_limited),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
