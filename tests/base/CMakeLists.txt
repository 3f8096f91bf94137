foreach(name decimal_read decimal_write incidence limits memory placement sort words)
  gslg_test(${name} ${name}.c USES gslg_base)
endforeach()

# A sanitizer's runtime has to come before any preloaded library.
if(GSLG_BUILD_COMMAND)
  add_library(test_affinity MODULE affinity.c)
  gslg_compile_settings(test_affinity)
  target_link_libraries(test_affinity PRIVATE OpenMP::OpenMP_C PkgConfig::GSLG_HWLOC)
  if(NOT GSLG_SANITIZE)
    gslg_python_test(pinning pinning.py $<TARGET_FILE:test_affinity>)
  endif()
endif()
