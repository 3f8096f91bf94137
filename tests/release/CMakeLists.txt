gslg_test(abi abi.c USES gslg::gslg)

# The release's own host program. abi.c shows that today's headers give it the same code.
add_executable(release_host 0.1/coupling.c)
gslg_compile_settings(release_host)
target_link_libraries(release_host PRIVATE gslg::gslg m)
add_test(NAME release/host COMMAND release_host)
set_tests_properties(release/host PROPERTIES TIMEOUT 600
  PASS_REGULAR_EXPRESSION "^mass kept: 1\\.000000000000. tracer at \\(0\\.5, 0\\.75\\): 0\\.98\n$"
  ENVIRONMENT "LSAN_OPTIONS=suppressions=${gslg_SOURCE_DIR}/tests/support/leaks.txt:print_suppressions=0")

if(GSLG_BUILD_COMMAND)
  gslg_python_test(results)
endif()
