#include "base/words.h"

#include "support/check.h"

static void expect_suggestion(const char *typed, const char *ending) {
  gslg_error error = {""};
  words_suggest(WORDS("nu", "velocity", "diffusivity"), typed, &error);
  assert_string_equal(error.message, ending);
}

TEST(only_the_case_of_letters_does_not_count) {
  assert_true(words_match("Inlet_2", 5, "INLET"));
  assert_false(words_match("inlet", 5, "inlets"));
  assert_false(words_match("inlets", 6, "inlet"));
  assert_false(words_match("a[", 2, "a{"));
  assert_int_equal(words_find(WORDS("x", "y"), "Y"), 1);
  assert_int_equal(words_find(WORDS("x", "y"), ""), -1);
}

TEST(a_word_is_guessed_if_one_letter_in_three_is_wrong) {
  expect_suggestion("Difusivty", "; did you mean 'diffusivity'?");
  expect_suggestion("veloc", "; did you mean 'velocity'?");
  expect_suggestion("un", "; did you mean 'nu'?");
  expect_suggestion("velo", "; use nu, velocity or diffusivity");
  expect_suggestion("n", "; use nu, velocity or diffusivity");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(only_the_case_of_letters_does_not_count),
      cmocka_unit_test(a_word_is_guessed_if_one_letter_in_three_is_wrong),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
