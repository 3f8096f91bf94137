foreach(name colouring locator mesh)
  gslg_test(${name} ${name}.c USES test_support)
endforeach()
