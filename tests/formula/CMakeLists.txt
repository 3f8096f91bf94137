foreach(name parser algebra program)
  gslg_test(${name} ${name}.c USES gslg_formula)
endforeach()
