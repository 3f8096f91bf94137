# These run OpenFOAM and DOLFINx, which only scripts/test-solvers installs.
add_executable(solvers_host host.c)
gslg_compile_settings(solvers_host)
target_link_libraries(solvers_host PRIVATE gslg::gslg m)
set_target_properties(solvers_host PROPERTIES OUTPUT_NAME host)

set(configuration solvers)
foreach(name fenics guide openfoam)
  gslg_python_test(${name})
endforeach()
set_tests_properties(solvers/openfoam PROPERTIES TIMEOUT 3600)
