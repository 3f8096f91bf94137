add_library(linear_model STATIC model.c)
gslg_compile_settings(linear_model)
target_include_directories(linear_model PUBLIC ${gslg_SOURCE_DIR}/tests)
target_link_libraries(linear_model PUBLIC gslg_linear)

foreach(name sparse cholesky cg linear allocation)
  gslg_test(${name} ${name}.c USES linear_model)
endforeach()
target_link_options(test_linear_allocation PRIVATE LINKER:--wrap=pool_take)
