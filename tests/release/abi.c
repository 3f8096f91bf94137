/* The ABI of release 0.1 on 64-bit systems. Programs that were built against it hold these numbers,
 * so no line here may ever change. Each later release adds its own. */
#include <link.h>

#include "gslg/gslg.h"
#include "support/check.h"

#define SAME_TYPE(a, b) _Static_assert(__builtin_types_compatible_p(a, b), "a type has changed")
#define CONSTANTS(values) _Static_assert(values, "a constant has changed")
#define STRUCT(name, bytes) _Static_assert(sizeof(name) == (bytes), "a struct has changed its size")
#define MEMBER(name, member, type, offset)                                                         \
  SAME_TYPE(__typeof__(((name *)0)->member), type);                                                \
  _Static_assert(offsetof(name, member) == (offset), "a member has moved")
#define CALL(name, result, parameters) SAME_TYPE(__typeof__(name), result parameters)

STRUCT(gslg_field_info, 8);
MEMBER(gslg_field_info, components, int, 0);
MEMBER(gslg_field_info, steady, bool, 4);
MEMBER(gslg_field_info, uniform, bool, 5);

STRUCT(gslg_mesh_info, 136);
MEMBER(gslg_mesh_info, dimension, int, 0);
MEMBER(gslg_mesh_info, cells, int32_t, 4);
MEMBER(gslg_mesh_info, vertices, int32_t, 8);
MEMBER(gslg_mesh_info, boundary_faces, int32_t, 12);
MEMBER(gslg_mesh_info, boundaries, int, 16);
MEMBER(gslg_mesh_info, regions, int, 20);
MEMBER(gslg_mesh_info, axes, int[3], 24);
MEMBER(gslg_mesh_info, low, double[3], 40);
MEMBER(gslg_mesh_info, high, double[3], 64);
MEMBER(gslg_mesh_info, volume, double, 88);
MEMBER(gslg_mesh_info, shortest_edge, double, 96);
MEMBER(gslg_mesh_info, longest_edge, double, 104);
MEMBER(gslg_mesh_info, worst_quality, double, 112);
MEMBER(gslg_mesh_info, mean_quality, double, 120);
MEMBER(gslg_mesh_info, note, const char *, 128);

STRUCT(gslg_group, 24);
MEMBER(gslg_group, number, int, 0);
MEMBER(gslg_group, name, const char *, 8);
MEMBER(gslg_group, size, int32_t, 16);

STRUCT(gslg_options, 112);
MEMBER(gslg_options, step, double, 0);
MEMBER(gslg_options, degree, int, 8);
MEMBER(gslg_options, order, int, 12);
MEMBER(gslg_options, integration, gslg_integration, 16);
MEMBER(gslg_options, start, gslg_start, 20);
MEMBER(gslg_options, source, gslg_source, 24);
MEMBER(gslg_options, cache, gslg_cache, 28);
MEMBER(gslg_options, feet, gslg_feet, 32);
MEMBER(gslg_options, form, gslg_form, 36);
MEMBER(gslg_options, bounded, bool, 40);
MEMBER(gslg_options, lower, double, 48);
MEMBER(gslg_options, upper, double, 56);
MEMBER(gslg_options, linear, gslg_linear, 64);
MEMBER(gslg_options, kernel, gslg_kernel, 68);
MEMBER(gslg_options, threads, int, 72);
MEMBER(gslg_options, expected_steps, int64_t, 80);
MEMBER(gslg_options, open_ended, bool, 88);
MEMBER(gslg_options, memory_limit, size_t, 96);
MEMBER(gslg_options, look_ahead, bool, 104);

STRUCT(gslg_solver_info, 160);
MEMBER(gslg_solver_info, dimension, int, 0);
MEMBER(gslg_solver_info, degree, int, 4);
MEMBER(gslg_solver_info, species, int, 8);
MEMBER(gslg_solver_info, threads, int, 12);
MEMBER(gslg_solver_info, kernel, gslg_kernel, 16);
MEMBER(gslg_solver_info, linear, gslg_linear, 20);
MEMBER(gslg_solver_info, operator_stored, bool, 24);
MEMBER(gslg_solver_info, factors, int, 28);
MEMBER(gslg_solver_info, cells, int32_t, 32);
MEMBER(gslg_solver_info, dofs, int32_t, 36);
MEMBER(gslg_solver_info, nodes, int32_t, 40);
MEMBER(gslg_solver_info, nodes_per_cell, int, 44);
MEMBER(gslg_solver_info, steps, int64_t, 48);
MEMBER(gslg_solver_info, time, double, 56);
MEMBER(gslg_solver_info, courant, double, 64);
MEMBER(gslg_solver_info, pairs, int64_t, 72);
MEMBER(gslg_solver_info, iterations, int64_t, 80);
MEMBER(gslg_solver_info, seconds_setup, double, 88);
MEMBER(gslg_solver_info, seconds_transport, double, 96);
MEMBER(gslg_solver_info, seconds_source, double, 104);
MEMBER(gslg_solver_info, seconds_solve, double, 112);
MEMBER(gslg_solver_info, seconds_norms, double, 120);
MEMBER(gslg_solver_info, colouring_speedup, double[2], 128);
MEMBER(gslg_solver_info, solve_speedup, double[2], 144);

STRUCT(gslg_measures, 64);
MEMBER(gslg_measures, mass, double, 0);
MEMBER(gslg_measures, norm_l2, double, 8);
MEMBER(gslg_measures, min, double, 16);
MEMBER(gslg_measures, max, double, 24);
MEMBER(gslg_measures, mass_initial, double, 32);
MEMBER(gslg_measures, has_errors, bool, 40);
MEMBER(gslg_measures, error_l2, double, 48);
MEMBER(gslg_measures, error_h1, double, 56);

STRUCT(gslg_forecast, 40);
MEMBER(gslg_forecast, dofs, int32_t, 0);
MEMBER(gslg_forecast, linear, gslg_linear, 4);
MEMBER(gslg_forecast, operator_stored, bool, 8);
MEMBER(gslg_forecast, memory, size_t, 16);
MEMBER(gslg_forecast, courant, double, 24);
MEMBER(gslg_forecast, largest_step, double, 32);

STRUCT(gslg_error, 1024);
MEMBER(gslg_error, message, char[1024], 0);

CONSTANTS(GSLG_MAX_COMPONENTS == 9);
CONSTANTS(GSLG_MAX_THREADS == 1024);
CONSTANTS(GSLG_KERNEL_AUTO == 0 && GSLG_KERNEL_SCALAR == 1 && GSLG_KERNEL_AVX2 == 2 &&
          GSLG_KERNEL_AVX512 == 3);
CONSTANTS(GSLG_MAX_CELLS == 100000000);
CONSTANTS(GSLG_SQUARE == 0 && GSLG_DISK == 1 && GSLG_CUBE == 2);
CONSTANTS(GSLG_MAX_SPECIES == 256);
CONSTANTS(GSLG_DIFFUSIVITY == 0 && GSLG_REACTION == 1 && GSLG_SOURCE == 2 && GSLG_INITIAL == 3 &&
          GSLG_EXACT == 4);
CONSTANTS(GSLG_DIRICHLET == 0 && GSLG_FLUX == 1 && GSLG_ROBIN == 2);
CONSTANTS(GSLG_INTEGRATION_EXACT == 0 && GSLG_INTEGRATION_QUADRATURE == 1);
CONSTANTS(GSLG_START_INTERPOLATE == 0 && GSLG_START_POISSON == 1 && GSLG_START_L2 == 2);
CONSTANTS(GSLG_SOURCE_INTERPOLATE == 0 && GSLG_SOURCE_QUADRATURE == 1);
CONSTANTS(GSLG_CACHE_AUTO == 0 && GSLG_CACHE_OFF == 1);
CONSTANTS(GSLG_FEET_EULER == 0 && GSLG_FEET_RK4 == 1);
CONSTANTS(GSLG_FORM_ADVECTIVE == 0 && GSLG_FORM_CONSERVATIVE == 1);
CONSTANTS(GSLG_LINEAR_AUTO == 0 && GSLG_LINEAR_CHOLESKY == 1 && GSLG_LINEAR_CG == 2);
CONSTANTS(GSLG_OK == 0 && GSLG_BAD_INPUT == 1 && GSLG_FOLDED == 2 && GSLG_NO_MEMORY == 3 &&
          GSLG_WRITE_FAILED == 4 && GSLG_SOLVE_FAILED == 5);

CALL(gslg_scope_create, gslg_status, (gslg_scope **, gslg_error *));
CALL(gslg_scope_define, gslg_status, (gslg_scope *, const char *, const char *, gslg_error *));
CALL(gslg_scope_declare_species, gslg_status, (gslg_scope *, const char *, gslg_error *));
CALL(gslg_scope_evaluate, gslg_status, (const gslg_scope *, const char *, double *, gslg_error *));
CALL(gslg_scope_destroy, void, (gslg_scope *));
CALL(gslg_field_create_formula, gslg_status,
     (const gslg_scope *, int, const char *const *, gslg_field **, gslg_error *));
CALL(gslg_field_create_constant, gslg_status, (int, const double *, gslg_field **, gslg_error *));
CALL(gslg_field_create_callback, gslg_status,
     (int, gslg_callback, void *, bool, gslg_field **, gslg_error *));
CALL(gslg_field_read, gslg_status, (const char *, const char *, int, gslg_field **, gslg_error *));
CALL(gslg_field_set_label, gslg_status, (gslg_field *, const char *, gslg_error *));
CALL(gslg_field_get_info, gslg_status, (const gslg_field *, gslg_field_info *, gslg_error *));
CALL(gslg_field_evaluate, gslg_status,
     (const gslg_field *, const double *, double, double *, gslg_error *));
CALL(gslg_field_destroy, void, (gslg_field *));
CALL(gslg_kernel_name, const char *, (gslg_kernel));
CALL(gslg_threads_default, int, (void));
CALL(gslg_threads_pin, gslg_status, (int, gslg_error *));
CALL(gslg_memory_available, size_t, (void));
CALL(gslg_memory_bandwidth, gslg_status, (int, double *, gslg_error *));
CALL(gslg_mesh_create, gslg_status,
     (int, int32_t, const double *, int32_t, const int32_t *, gslg_mesh **, gslg_error *));
CALL(gslg_mesh_create_shape, gslg_status, (gslg_shape, int, gslg_mesh **, gslg_error *));
CALL(gslg_mesh_read, gslg_status, (const char *, int, gslg_mesh **, gslg_error *));
CALL(gslg_mesh_refine, gslg_status, (const gslg_mesh *, gslg_mesh **, gslg_error *));
CALL(gslg_mesh_add_boundary, gslg_status,
     (gslg_mesh *, int, const char *, int32_t, const int32_t *, gslg_error *));
CALL(gslg_mesh_add_region, gslg_status,
     (gslg_mesh *, int, const char *, int32_t, const int32_t *, gslg_error *));
CALL(gslg_mesh_get_info, gslg_status, (const gslg_mesh *, gslg_mesh_info *, gslg_error *));
CALL(gslg_mesh_get_boundary, gslg_status, (const gslg_mesh *, int, gslg_group *, gslg_error *));
CALL(gslg_mesh_get_region, gslg_status, (const gslg_mesh *, int, gslg_group *, gslg_error *));
CALL(gslg_mesh_get_vertices, gslg_status, (const gslg_mesh *, double *, gslg_error *));
CALL(gslg_mesh_destroy, void, (gslg_mesh *));
CALL(gslg_solver_write_vtu, gslg_status, (const gslg_solver *, const char *, gslg_error *));
CALL(gslg_collection_write, gslg_status,
     (const char *, size_t, const double *, const char *const *, gslg_error *));
CALL(gslg_solver_save, gslg_status, (const gslg_solver *, const char *, gslg_error *));
CALL(gslg_solver_restore, gslg_status, (gslg_solver *, const char *, gslg_error *));
CALL(gslg_file_replace, gslg_status, (const char *, const void *, size_t, bool, gslg_error *));
CALL(gslg_problem_create, gslg_status, (gslg_mesh *, gslg_problem **, gslg_error *));
CALL(gslg_problem_set_velocity, gslg_status, (gslg_problem *, gslg_field *, gslg_error *));
CALL(gslg_problem_set_periodic, gslg_status, (gslg_problem *, int, gslg_error *));
CALL(gslg_problem_add_species, gslg_status, (gslg_problem *, const char *, int *, gslg_error *));
CALL(gslg_problem_set_term, gslg_status,
     (gslg_problem *, int, gslg_term, gslg_field *, gslg_error *));
CALL(gslg_problem_set_region_diffusivity, gslg_status,
     (gslg_problem *, int, const char *, gslg_field *, gslg_error *));
CALL(gslg_problem_manufacture_source, gslg_status, (gslg_problem *, int, gslg_error *));
CALL(gslg_problem_set_boundary, gslg_status,
     (gslg_problem *, int, const char *, gslg_condition, gslg_field *, gslg_field *, gslg_error *));
CALL(gslg_problem_destroy, void, (gslg_problem *));
CALL(gslg_problem_check, gslg_status,
     (gslg_problem *, const gslg_options *, gslg_forecast *, gslg_error *));
CALL(gslg_solver_create, gslg_status,
     (gslg_problem *, const gslg_options *, gslg_solver **, gslg_error *));
CALL(gslg_solver_step, gslg_status, (gslg_solver *, gslg_error *));
CALL(gslg_solver_set_velocity, gslg_status, (gslg_solver *, const double *, gslg_error *));
CALL(gslg_solver_get_time, gslg_status, (const gslg_solver *, int64_t *, double *, gslg_error *));
CALL(gslg_solver_get_info, gslg_status, (const gslg_solver *, gslg_solver_info *, gslg_error *));
CALL(gslg_solver_get_nodes, gslg_status, (const gslg_solver *, double *, gslg_error *));
CALL(gslg_solver_get_cells, gslg_status, (const gslg_solver *, int32_t *, gslg_error *));
CALL(gslg_solver_get_values, gslg_status, (const gslg_solver *, int, double *, gslg_error *));
CALL(gslg_solver_set_values, gslg_status, (gslg_solver *, int, const double *, gslg_error *));
CALL(gslg_solver_measure, gslg_status, (const gslg_solver *, int, gslg_measures *, gslg_error *));
CALL(gslg_solver_probe, gslg_status,
     (const gslg_solver *, int, size_t, const double *, double *, gslg_error *));
CALL(gslg_solver_get_outflow, gslg_status, (const gslg_solver *, int, int, double *, gslg_error *));
CALL(gslg_solver_take_warning, const char *, (gslg_solver *));
CALL(gslg_solver_destroy, void, (gslg_solver *));
CALL(gslg_version, const char *, (void));
SAME_TYPE(gslg_callback, int (*)(void *, double, size_t, const double *, const double *,
                                 const double *, double *));

static int is_first_soname(struct dl_phdr_info *library, size_t size, void *context) {
  (void)size, (void)context;
  const char *name = strrchr(library->dlpi_name, '/');
  return name && strcmp(name, "/libgslg.so.0.1") == 0;
}

TEST(the_library_is_loaded_by_the_soname_of_the_first_release) {
  assert_non_null(gslg_version());
  assert_true(dl_iterate_phdr(is_first_soname, NULL));
}

/* A member that was added in what had been padding would leave the sizes as they were. */
#pragma GCC diagnostic error "-Wmissing-field-initializers"
TEST(the_options_have_no_new_member_and_zero_is_still_the_paper_s_scheme) {
  gslg_options options = {1, 0, 0, 0, 0, 0, 0, 0, 0, false, 0, 0, 0, 0, 0, 0, false, 0, false};
  assert_ok(gslg_options_set_preset(&options, GSLG_PRESET_PAPER, error));
  assert_true(options.feet == 0 && options.form == 0 && options.source == 0 && !options.bounded);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_library_is_loaded_by_the_soname_of_the_first_release),
      cmocka_unit_test(the_options_have_no_new_member_and_zero_is_still_the_paper_s_scheme),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
