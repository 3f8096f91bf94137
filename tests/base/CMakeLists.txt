foreach(name limits memory placement sort)
  gslg_test(${name} ${name}.c USES gslg_base)
endforeach()
