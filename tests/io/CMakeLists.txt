foreach(name cache checkpoint decimal fields meshes)
  gslg_test(${name} ${name}.c USES gslg_io test_support)
endforeach()

gslg_test(allocations allocations.c USES gslg_io test_support)
target_link_options(test_io_allocations PRIVATE LINKER:--wrap=malloc,--wrap=calloc,--wrap=free)

if(GSLG_BUILD_COMMAND)
  gslg_python_test(peers)
  gslg_python_test(public_meshes)
endif()
