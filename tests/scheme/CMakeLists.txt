foreach(name advice backflow boundaries bounds conservation convergence exactness host refusals species threads)
  gslg_test(${name} ${name}.c USES test_support)
endforeach()
