/* Cases through the public calls. */
#include "gslg/gslg.h"

#include <stdio.h>

#include "support/check.h"

#define TIME "time: {end: 1, step: 0.25}\n"

static void remember(void *context, const char *text) {
  snprintf(context, sizeof(gslg_error), "%s", text);
}

static gslg_case *parse(const char *text) {
  gslg_case *made;
  assert_ok(gslg_case_parse("a.yaml", text, NULL, 1, NULL, NULL, &made, error));
  return made;
}

TEST(a_case_file_runs_to_its_summary) {
  gslg_case *hill;
  int64_t steps;
  const char *json;
  assert_ok(gslg_case_read(
      SOURCE_DIR "/examples/rotating-hill.yaml",
      (const char *[]){"mesh={shape: disk, n: 16}", "time={step: 0.1, steps: 3}", NULL}, 1, NULL,
      NULL, &hill, error));
  assert_ok(gslg_case_get_options(hill, NULL, &steps, error));
  for (int64_t step = 0; step < steps; step++)
    assert_ok(gslg_case_step(hill, error));
  assert_ok(gslg_case_summarise(hill, &json, error));
  assert_non_null(strstr(json, "\"finished\": true"));
  assert_non_null(strstr(json, "\"steps\": 3,"));
  assert_string_equal(gslg_case_species_name(hill, 0), "phi");
  assert_null(gslg_case_species_name(hill, 1));
  gslg_case_destroy(hill);
}

TEST(a_host_gives_the_mesh_and_a_field_that_names_a_region) {
  gslg_case *square =
      parse("mesh: {from_host: true}\ndefine: {k: {from_host: rock}}\n"
            "regions: {hard: k > 2}\ncapacity: {hard: 5, all: 1}\ninitial: 1\n" TIME);
  gslg_mesh *given;
  const gslg_mesh *mesh;
  gslg_field *rock;
  gslg_solver *solver;
  gslg_measures measures;
  assert_ok(gslg_mesh_create(2, 4, (const double[]){0, 0, 1, 0, 0, 1, 3, 1}, 2,
                             (const int32_t[]){1, 3, 2, 0, 1, 2}, &given, error));
  assert_ok(gslg_case_give_mesh(square, given, error));
  assert_ok(gslg_case_get_mesh(square, &mesh, error));
  assert_ok(gslg_field_create_on_mesh(mesh, 1, true, (const double[]){1, 3}, &rock, error));
  assert_fails(gslg_case_set_field(square, "sand", rock, error), GSLG_BAD_INPUT, "no term is");
  assert_ok(gslg_case_set_field(square, "rock", rock, error));
  assert_ok(gslg_case_get_solver(square, &solver, error));
  assert_fails(gslg_case_set_field(square, "rock", rock, error), GSLG_BAD_INPUT, "before the");
  gslg_field_destroy(rock);
  assert_ok(gslg_solver_measure(solver, 0, &measures, error));
  assert_near(measures.mass, 1 * 1.5 + 5 * 0.5, 1e-13);
  gslg_case_destroy(square);
}

TEST(what_the_host_does_not_give_is_refused_at_its_place) {
  const char *const texts[] = {"mesh: {from_host: true}\n" TIME,
                               "mesh: {shape: square, n: 2}\nsource: {from_host: f}\n" TIME};
  const char *const words[] = {"a.yaml:1:1: mesh: the host program has given no mesh",
                               "a.yaml:2:1: source: the host program has given no field 'f'"};
  for (int k = 0; k < 2; k++) {
    gslg_case *lacking = parse(texts[k]);
    assert_fails(gslg_case_step(lacking, error), GSLG_BAD_INPUT, words[k]);
    assert_fails(gslg_case_step(lacking, error), GSLG_BAD_INPUT, "the set-up has failed");
    gslg_case_destroy(lacking);
  }
}

TEST(warnings_go_to_the_listener_and_messages_may_go_unheard) {
  gslg_case *made;
  gslg_error heard = {""};
  assert_ok(gslg_case_parse("a.yaml", "mesh: no.msh\ntime: {end: 1, step: 2}", NULL, 1, remember,
                            heard.message, &made, error));
  assert_string_equal(heard.message,
                      "warning: a.yaml:2:1: time: not one whole step fits before the end");
  assert_int_equal(gslg_case_step(made, NULL), GSLG_BAD_INPUT);
  gslg_case_destroy(made);
  assert_int_equal(gslg_case_parse("a.yaml", "source: 1 +", NULL, 1, NULL, NULL, &made, NULL),
                   GSLG_BAD_INPUT);
  assert_null(made);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_case_file_runs_to_its_summary),
      cmocka_unit_test(a_host_gives_the_mesh_and_a_field_that_names_a_region),
      cmocka_unit_test(what_the_host_does_not_give_is_refused_at_its_place),
      cmocka_unit_test(warnings_go_to_the_listener_and_messages_may_go_unheard),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
