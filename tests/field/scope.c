#include "base/text.h"
#include "formulas.h"

TEST(definitions_build_on_each_other_and_outlive_their_scope) {
  gslg_scope *scope = new_scope();
  double value;
  assert_ok(gslg_scope_define(scope, "nu", "1/4", error));
  assert_ok(gslg_scope_define(scope, "s", "1 + 4*nu*t", error));
  assert_ok(gslg_scope_evaluate(scope, "2*nu", &value, error));
  assert_near(value, 0.5, 0);
  assert_fails(gslg_scope_evaluate(scope, "s", &value, error), GSLG_BAD_INPUT, "depends on t");
  assert_fails(gslg_scope_evaluate(NULL, "1/0", &value, error), GSLG_BAD_INPUT, "not finite");
  assert_fails(gslg_scope_evaluate(scope, "Nu", &value, error), GSLG_BAD_INPUT, "mean 'nu'?");
  gslg_field *field = FIELD(scope, "x*s");
  gslg_scope_destroy(scope);
  assert_near(spend(field), 16, 0);
}

TEST(a_name_must_be_new_and_an_identifier) {
  gslg_scope *scope = new_scope();
  assert_ok(gslg_scope_define(scope, "a", "1", error));
  assert_fails(gslg_scope_define(scope, "a", "2", error), GSLG_BAD_INPUT, "already defined");
  assert_fails(gslg_scope_define(scope, "sin", "2", error), GSLG_BAD_INPUT, "reserved");
  assert_fails(gslg_scope_define(scope, "2a", "2", error), GSLG_BAD_INPUT, "cannot be a name");
  assert_fails(gslg_scope_define(scope, "b", "b", error), GSLG_BAD_INPUT, "unknown name 'b'");
  assert_fails(gslg_scope_declare_species(scope, "a", error), GSLG_BAD_INPUT, "already defined");
  assert_fails(gslg_scope_declare_species(scope, "t", error), GSLG_BAD_INPUT, "reserved");
  assert_ok(gslg_scope_declare_species(scope, "blue dye", error));
  assert_ok(gslg_scope_define(scope, "b", "a + x", error));
  assert_near(spend(FIELD(scope, "b")), 3, 0);
  gslg_scope_destroy(scope);
}

TEST(a_defined_name_wins_over_a_built_in_one_in_capitals) {
  gslg_scope *scope = new_scope();
  assert_ok(gslg_scope_define(scope, "T", "300", error));
  assert_ok(gslg_scope_define(scope, "a", "T + t + X", error));
  assert_near(spend(FIELD(scope, "a")), 309, 0);
  assert_fails(gslg_scope_define(scope, "X", "1", error), GSLG_BAD_INPUT, "used before");
  gslg_scope_destroy(scope);
}

TEST(definitions_that_double_at_each_level_stay_small) {
  gslg_scope *scope = new_scope();
  assert_ok(gslg_scope_define(scope, "a0", "x", error));
  for (int level = 1; level <= 5000; level++) {
    Phrase name, formula;
    text_format(name.text, sizeof name.text, "a%d", level);
    text_format(formula.text, sizeof formula.text, "hypot(a%d, a%d)", level - 1, level - 1);
    assert_ok(gslg_scope_define(scope, name.text, formula.text, error));
  }
  assert_near(spend(FIELD(scope, "a100^2")) / 0x1p102, 1, 1e-13);
  assert_near(spend(FIELD(scope, "min(a5000^2, 1)")), 1, 0);
  gslg_scope_destroy(scope);
}

TEST(a_scope_that_is_too_large_refuses_and_stays_usable) {
  static char text[90010];
  gslg_scope *scope = new_scope();
  for (size_t i = 1; i < 90001; i += 2)
    text[i] = '+', text[i + 1] = 'x';
  for (int k = 0; k < 4; k++) {
    text[0] = (char)('1' + k);
    assert_ok(gslg_scope_define(scope, (char[]){(char)('a' + k), 0}, text, error));
  }
  text[0] = '9';
  assert_fails(gslg_scope_define(scope, "f", text, error), GSLG_BAD_INPUT, "200000 operations");
  assert_near(spend(FIELD(scope, "d + y")), 90007, 0);
  gslg_scope_destroy(scope);
}

static uint64_t fingerprint_of(const char *nu, const char *formula) {
  gslg_scope *scope = new_scope();
  assert_ok(gslg_scope_define(scope, "nu", nu, error));
  gslg_field *field = FIELD(scope, formula);
  const uint64_t fingerprint = field->fingerprint;
  gslg_field_destroy(field);
  gslg_scope_destroy(scope);
  return fingerprint;
}

/* Checkpoints of earlier releases hold such numbers. */
TEST(a_fingerprint_follows_the_tokens_and_never_changes) {
  const uint64_t known = 0xc7ff305e59bb0203u;
  assert_true(fingerprint_of("0.01", "nu*sin(x)^2") == known);
  assert_true(fingerprint_of("1e-2", "nu * SIN( X )**2.0") == known);
  assert_true(fingerprint_of("0.02", "nu*sin(x)^2") != known);
  assert_true(fingerprint_of("0.01", "nu*sin(y)^2") != known);
}

TEST(a_mistake_names_its_component) {
  gslg_field *field;
  assert_fails(gslg_field_create_formula(NULL, 2, (const char *[]){"y", "2x"}, &field, error),
               GSLG_BAD_INPUT, "component 2: column 2");
  assert_null(field);
  assert_fails(gslg_field_create_formula(NULL, 0, (const char *[]){"y"}, &field, error),
               GSLG_BAD_INPUT, "1 to 9 components");
}

TEST(a_field_knows_what_it_depends_on) {
  static const struct {
    const char *formula;
    bool steady, uniform;
  } cases[] = {{"2*pi", true, true},    {"if(0, x*t, 1)", true, true}, {"z", true, false},
               {"sin(t)", false, true}, {"x*t", false, false},         {"A", false, false}};
  gslg_scope *scope = new_scope();
  assert_ok(gslg_scope_declare_species(scope, "A", error));
  for (size_t k = 0; k < LENGTH(cases); k++) {
    gslg_field *field = FIELD(scope, cases[k].formula);
    gslg_field_info info;
    assert_ok(gslg_field_get_info(field, &info, error));
    assert_true(info.steady == cases[k].steady && info.uniform == cases[k].uniform);
    gslg_field_destroy(field);
  }
  gslg_scope_destroy(scope);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(definitions_build_on_each_other_and_outlive_their_scope),
      cmocka_unit_test(a_name_must_be_new_and_an_identifier),
      cmocka_unit_test(a_defined_name_wins_over_a_built_in_one_in_capitals),
      cmocka_unit_test(definitions_that_double_at_each_level_stay_small),
      cmocka_unit_test(a_scope_that_is_too_large_refuses_and_stays_usable),
      cmocka_unit_test(a_fingerprint_follows_the_tokens_and_never_changes),
      cmocka_unit_test(a_mistake_names_its_component),
      cmocka_unit_test(a_field_knows_what_it_depends_on),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
