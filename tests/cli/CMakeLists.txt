foreach(name case colour decimal)
  gslg_test(${name} ${name}.c USES gslg_cli)
endforeach()

foreach(name estimates inputs outputs restarts tools)
  gslg_python_test(${name})
endforeach()
