foreach(name scope sampler derived)
  gslg_test(${name} ${name}.c USES gslg_field)
endforeach()
