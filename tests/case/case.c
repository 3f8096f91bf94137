#include "support/check.h"

#include <stdio.h>

#include "case/case.h"
#include "case/limits.h"

#define MESH "mesh: {shape: square, n: 4}\n"
#define TIME "time: {end: 1, step: 0.25}\n"
#define SETS(...) ((const char *const[]){__VA_ARGS__, NULL})

static gslg_status parse(Case *spec, const char *text, const char *const *overrides,
                         gslg_error *error) {
  case_clear(spec);
  return case_parse(spec, "a.yaml", text, strlen(text), overrides, error);
}

/* A component of the term at (x, y) = (2, 3). */
static double value_of(const Term *term, int component) {
  double values[GSLG_MAX_COMPONENTS];
  assert_ok(gslg_field_evaluate(term->field, (const double[]){2, 3, 0}, 0, values, error));
  return values[component];
}

static void assert_refused(const char *text, const char *const *overrides, const char *words) {
  LOCAL_CASE(spec);
  assert_fails(parse(&spec, text, overrides, error), GSLG_BAD_INPUT, words);
}

TEST(a_mesh_and_a_time_are_enough) {
  LOCAL_CASE(spec);
  assert_ok(parse(&spec, MESH TIME, NULL, error));
  assert_int_equal(spec.options.degree, 1);
  assert_int_equal(spec.steps, 4);
  assert_null(spec.velocity);
  assert_int_equal(spec.species_count, 1);
  assert_string_equal(spec.species[0].name, "phi");
  assert_int_equal(spec.output.pictures, PICTURES_LAST);
}

TEST(every_choice_reaches_the_options) {
  LOCAL_CASE(spec);
  assert_ok(parse(&spec,
                  MESH TIME
                  "degree: 3\nsolver: cg\n"
                  "scheme: {integration: quadrature, start: l2, source: quadrature,\n"
                  "  cache: off, order: 2, feet: rk4, form: conservative, bounds: [0, 1]}",
                  NULL, error));
  const gslg_options *options = &spec.options;
  assert_int_equal(options->degree, 3);
  assert_int_equal(options->linear, GSLG_LINEAR_CG);
  assert_int_equal(options->integration, GSLG_INTEGRATION_QUADRATURE);
  assert_int_equal(options->start, GSLG_START_L2);
  assert_int_equal(options->source, GSLG_SOURCE_QUADRATURE);
  assert_int_equal(options->cache, GSLG_CACHE_OFF);
  assert_int_equal(options->order, 2);
  assert_int_equal(options->feet, GSLG_FEET_RK4);
  assert_int_equal(options->form, GSLG_FORM_CONSERVATIVE);
  assert_true(options->bounded && options->lower == 0 && options->upper == 1);
  assert_int_equal(options->expected_steps, 4);
}

TEST(steps_are_counted_as_in_the_paper) {
  LOCAL_CASE(spec);
  assert_ok(parse(&spec, MESH "time: {end: 2*pi, step: 0.025}", NULL, error));
  assert_int_equal(spec.steps, 251);
  assert_ok(parse(&spec, MESH "time: {end: 0.3, step: 0.1}", NULL, error));
  assert_int_equal(spec.steps, 3);
  assert_ok(parse(&spec, MESH "define: {m: 8}\ntime: {end: 2*pi, steps: m^2}", NULL, error));
  assert_near(spec.options.step, M_PI / 32, 0);
  assert_refused(MESH "time: {end: 1, step: 0.1, steps: 10}", NULL, "two of end, step and steps");
  assert_refused(MESH "time: {end: 1, step: -1}", NULL, "a.yaml:2:16: time.step: must be positive");
  assert_refused(MESH "time: {end: 1, steps: 2.5}", NULL, "whole number");
  assert_refused(MESH "time: {end: 1, step: 1e-300}", NULL, "use a longer step");
}

TEST(commas_inside_parentheses_do_not_split_a_formula) {
  LOCAL_CASE(spec);
  assert_ok(parse(&spec,
                  MESH TIME "velocity: [max(x, 0), if(!(x > y), - min(x,\n  y), !0)]\n"
                            "boundary: {all: {robin: {alpha: pow(x, y), value: atan2(0, 1)}}}",
                  NULL, error));
  assert_near(value_of(spec.velocity, 0), 2, 0);
  assert_near(value_of(spec.velocity, 1), -2, 0);
  assert_near(value_of(spec.species[0].boundaries[0].alpha, 0), 8, 1e-14);
  assert_refused(MESH TIME "velocity: [x, max(x, 0]", NULL, "a.yaml:3:15: velocity.1");
}

TEST(a_mistake_gets_its_place_and_its_cure) {
  assert_refused(MESH TIME "difusivity: 1", NULL,
                 "a.yaml:3:1: unknown key 'difusivity'; did you mean 'diffusivity'?");
  assert_refused(MESH TIME "scheme:\n  feet: rk", NULL,
                 "a.yaml:4:3: scheme.feet: unknown value 'rk'; did you mean 'rk4'?");
  assert_refused(MESH TIME "solver: gmres", NULL, "use auto, cholesky or cg");
  assert_refused(MESH TIME MESH, NULL, "a.yaml:3:1: the key 'mesh' is repeated from a.yaml:1:1");
  assert_refused(MESH TIME "Time: {}", NULL, "a.yaml:3:1: the key 'Time' is repeated");
  assert_refused(MESH, NULL, "the key 'time' is missing");
  assert_refused("", NULL, "the key 'mesh' is missing");
  assert_refused(MESH TIME "initial: sin(", NULL, "a.yaml:3:1: initial: ");
  assert_refused(MESH TIME "initial:", NULL, "found no value");
  assert_refused(MESH TIME "source: manufactured", NULL, "'exact'");
  assert_refused(MESH TIME "boundary: {all: {flux: 0, dirichlet: 0}}", NULL, "keep one");
  assert_refused(MESH TIME "output: {probes: [1, 2]}", NULL, "output.probes.0: expected a point");
  assert_refused(MESH TIME "diffusivity: [[1, 0], [0]]", NULL, "diffusivity.1: expected a row");
}

TEST(what_could_be_misread_is_refused) {
  assert_refused(MESH "time: {end: 1, step: 1,5}", NULL, "decimal point");
  assert_refused(MESH TIME "velocity: [0,5, 1]", NULL, "decimal point");
  assert_refused(MESH TIME "initial: ! x > 0", NULL, "put the formula in quotes");
  assert_refused(MESH TIME "---\ndegree: 2", NULL, "second document");
  assert_refused(MESH "time:\n\tend: 1\n    step: 1", NULL, "a.yaml:4:1: this line and the one");
  assert_refused("mesh: caf\xE9.msh\n" TIME, NULL, "UTF-8");
  assert_refused("mesh: {shape: square, n:4}\n" TIME, NULL, "space after the colon");
  assert_refused(MESH "degree:2\n" TIME, NULL, "space after the colon");
  assert_refused(MESH "degree = 2\n" TIME, NULL, "key: value");
}

static void assert_reads_as_clean(const char *bytes, size_t size) {
  LOCAL_CASE(spec);
  assert_ok(case_parse(&spec, "a.yaml", bytes, size, NULL, error));
  assert_int_equal(spec.mesh.shape, GSLG_DISK);
  assert_int_equal(spec.steps, 4);
  assert_near(value_of(spec.velocity, 0), -3, 0);
}

TEST(typed_variations_read_as_the_clean_file) {
  static const char *const texts[] = {
      "\xEF\xBB\xBFmesh: {shape: disk, n: 8}\r\nvelocity: [-y, x]\r\ntime: {end: 1, steps: 4}\r\n",
      "mesh:\r\tshape:\tdisk\r\tn: 8\rvelocity:\r\t- -y\r\t- x\rtime: {end: 1, steps: 4}\x1A",
      "MESH: {Shape: Disk, N: '8'}\nVelocity: [\u2212y, x]\ntime: {end: \"1\", steps: ' 4 '}",
      ("mesh:\n\u00A0\u00A0shape: \u201Cdisk\u201D\n  n: 8 # \xE9\nvelocity: [-y,x]\n" TIME
       "---\n"),
      ("{\"mesh\":{\"shape\":\"disk\",\"n\":8},\"velocity\":[\"-y\",0],\"exact\":null,\n"
       "\t\"time\":{\"end\":1.0,\"steps\":4}}")};
  for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
    assert_reads_as_clean(texts[i], strlen(texts[i]));
}

TEST(utf16_and_utf32_are_read_with_or_without_a_mark) {
  static const char text[] = "mesh: {shape: disk, n: 8}\nvelocity: [-y, x]\n" TIME;
  for (int width = 2; width <= 4; width += 2)
    for (int low = 0; low < width; low += width - 1) {
      unsigned char bytes[4 * sizeof text] = {0};
      bytes[low] = 0xFF;
      bytes[low == 0 ? 1 : low - 1] = 0xFE;
      for (size_t i = 0; text[i]; i++)
        bytes[(i + 1) * width + low] = (unsigned char)text[i];
      assert_reads_as_clean((const char *)bytes, width * sizeof text);
      assert_reads_as_clean((const char *)bytes + width, width * strlen(text));
    }
}

TEST(set_creates_replaces_indexes_and_removes) {
  LOCAL_CASE(spec);
  assert_ok(parse(&spec, "mesh: a.msh\n" TIME "define: {a: 1}\nvelocity: [a, 0]\nexact: 1",
                  SETS("mesh.shape=cube", "mesh.n=3", "scheme.order=2", "define.a=5",
                       "velocity.1=max(x, y)", "velocity[2]=7", "exact=null", "TIME.steps=10"),
                  error));
  assert_null(spec.mesh.file);
  assert_int_equal(spec.mesh.n[0], 3);
  assert_int_equal(spec.options.order, 2);
  for (int k = 0; k < 3; k++)
    assert_near(value_of(spec.velocity, k), ((const double[]){5, 3, 7})[k], 0);
  assert_null(spec.species[0].terms[GSLG_EXACT]);
  assert_near(spec.options.step, 0.1, 0);
  assert_ok(parse(&spec, MESH "time: {end: 1, steps: 2}", SETS("time.step=1/8"), error));
  assert_int_equal(spec.steps, 8);
}

TEST(a_mistake_in_set_names_the_argument) {
  assert_refused(MESH TIME, SETS("time.stpe=1"), "--set time.stpe=1: unknown key 'stpe'");
  assert_refused(MESH TIME, SETS("exat=null"), "did you mean 'exact'");
  assert_refused(MESH TIME, SETS("degree=9"), "--set degree=9: degree: expected a whole number");
  assert_refused(MESH TIME, SETS("degree"), "KEY.PATH=VALUE");
  assert_refused(MESH TIME, SETS("=1"), "no key");
  assert_refused(MESH TIME, SETS("velocity=[1, 2"), "--set velocity=[1, 2: not valid YAML");
  assert_refused(MESH TIME "velocity: [1, 2]", SETS("velocity.3=1"), "count from 0");
}

TEST(set_changes_one_use_of_an_alias) {
  LOCAL_CASE(spec);
  assert_ok(parse(&spec, MESH TIME "boundary: {xmin: &wall {flux: 1}, xmax: *wall}",
                  SETS("boundary.xmin.flux=2"), error));
  assert_near(value_of(spec.species[0].boundaries[0].value, 0), 2, 0);
  assert_near(value_of(spec.species[0].boundaries[1].value, 0), 1, 0);
}

TEST(top_level_terms_are_defaults_for_species) {
  LOCAL_CASE(spec);
  assert_ok(parse(&spec,
                  MESH TIME "define: {decay: 2*a}\ndiffusivity: {1: 4, ALL: [[1, 0], [0, 2]]}\n"
                            "species: {a: , b: {diffusivity: 3, source: decay}, U-238: {}}",
                  NULL, error));
  const CaseSpecies *species = spec.species;
  assert_int_equal(spec.species_count, 3);
  assert_int_equal(species[0].region_count, 1);
  assert_near(value_of(species[0].terms[GSLG_DIFFUSIVITY], 3), 2, 0);
  assert_int_equal(species[1].region_count, 0);
  assert_near(value_of(species[1].terms[GSLG_DIFFUSIVITY], 0), 3, 0);
  assert_ptr_equal(species[2].terms[GSLG_DIFFUSIVITY], species[0].terms[GSLG_DIFFUSIVITY]);
}

TEST(a_bound_may_be_open) {
  LOCAL_CASE(spec);
  assert_ok(parse(&spec, MESH TIME "scheme: {bounds: [0, null]}", NULL, error));
  assert_true(spec.options.lower == 0 && spec.options.upper == INFINITY);
  assert_ok(parse(&spec, MESH TIME "scheme: {bounds: [-.inf, 1]}", NULL, error));
  assert_true(spec.options.lower == -INFINITY && spec.options.upper == 1);
  assert_refused(MESH TIME "scheme: {bounds: [1, 0]}", NULL, "must be below");
}

TEST(nesting_and_aliases_are_limited) {
  char text[4096] = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1]\n";
  for (int i = 1; i < 20; i++)
    snprintf(text + strlen(text), 128, "a%d: &a%d [*a%d, *a%d, *a%d]\n", i, i, i - 1, i - 1, i - 1);
  assert_refused(text, NULL, "aliases written out");
  assert_refused("a: &a [*a]", NULL, "no finished value");
  memset(text, '[', CASE_MAX_DEPTH + 2);
  assert_refused(text, NULL, "nest at most 32 deep");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_mesh_and_a_time_are_enough),
      cmocka_unit_test(every_choice_reaches_the_options),
      cmocka_unit_test(steps_are_counted_as_in_the_paper),
      cmocka_unit_test(commas_inside_parentheses_do_not_split_a_formula),
      cmocka_unit_test(a_mistake_gets_its_place_and_its_cure),
      cmocka_unit_test(what_could_be_misread_is_refused),
      cmocka_unit_test(typed_variations_read_as_the_clean_file),
      cmocka_unit_test(utf16_and_utf32_are_read_with_or_without_a_mark),
      cmocka_unit_test(set_creates_replaces_indexes_and_removes),
      cmocka_unit_test(a_mistake_in_set_names_the_argument),
      cmocka_unit_test(set_changes_one_use_of_an_alias),
      cmocka_unit_test(top_level_terms_are_defaults_for_species),
      cmocka_unit_test(a_bound_may_be_open),
      cmocka_unit_test(nesting_and_aliases_are_limited)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
