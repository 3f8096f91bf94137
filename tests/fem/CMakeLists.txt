foreach(name element space)
  gslg_test(${name} ${name}.c USES test_support)
endforeach()
