# An interpreter without a sanitizer's runtime cannot load a library that has one.
if(GSLG_SANITIZE)
  return()
endif()

foreach(name arrays conduct results)
  gslg_python_test(${name})
endforeach()

set(configuration install)
gslg_python_test(install)
set(configuration solvers)
gslg_python_test(coupling)
