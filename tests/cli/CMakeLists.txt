foreach(name case colour decimal)
  gslg_test(${name} ${name}.c USES gslg_cli)
endforeach()

# The system's Python comes first: the distribution's VTK is installed for that one.
find_program(GSLG_PYTHON python3 HINTS /usr/bin REQUIRED)

foreach(name inputs outputs restarts tools)
  add_test(NAME cli/${name} COMMAND ${GSLG_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/${name}.py)
  set_tests_properties(cli/${name} PROPERTIES TIMEOUT 600 ENVIRONMENT
    "GSLG=$<TARGET_FILE:gslg_command>;GSLG_SANITIZE=${GSLG_SANITIZE};PYTHONPATH=${gslg_SOURCE_DIR}/tests")
endforeach()
