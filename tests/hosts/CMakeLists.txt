foreach(name floating_point teams)
  gslg_test(${name} ${name}.c USES gslg::gslg OpenMP::OpenMP_C m)
endforeach()

gslg_test(blas blas.c USES gslg_case)
target_link_options(test_hosts_blas PRIVATE LINKER:--wrap=dpotrf_,--wrap=umfpack_dl_numeric)
set_target_properties(test_hosts_blas PROPERTIES C_VISIBILITY_PRESET default)

if(GSLG_BUILD_COMMAND)
  gslg_python_test(headers)
  if(NOT GSLG_SANITIZE)
    gslg_python_test(fortran)
  endif()
endif()
