foreach(name case interface)
  gslg_test(${name} ${name}.c USES gslg_case)
endforeach()
