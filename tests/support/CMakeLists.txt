add_library(test_support STATIC meshes.c runs.c)
gslg_compile_settings(test_support)
target_include_directories(test_support PRIVATE ${gslg_SOURCE_DIR}/tests)
target_link_libraries(test_support PUBLIC gslg_scheme PkgConfig::CMOCKA)
