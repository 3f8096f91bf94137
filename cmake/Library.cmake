# libgslg, shared and static, from the objects of all layers. Both export the public API only.
get_property(objects GLOBAL PROPERTY GSLG_OBJECTS)
set(public_headers $<BUILD_INTERFACE:${gslg_SOURCE_DIR}/include>
                   $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set(GSLG_PRIVATE_LIBRARIES umfpack cholmod suitesparseconfig lapack blas hwloc expat sleef jansson lz4 lzma
                           yaml z dl pthread m)
set(dependencies gslg::cholmod PkgConfig::GSLG_HWLOC PkgConfig::GSLG_EXPAT PkgConfig::GSLG_SLEEF
                 PkgConfig::GSLG_LISTS_AND_PACKING PkgConfig::GSLG_YAML ZLIB::ZLIB OpenMP::OpenMP_C
                 Threads::Threads ${CMAKE_DL_LIBS} m)

add_library(gslg SHARED ${objects})
add_library(gslg::gslg ALIAS gslg)
gslg_compile_settings(gslg)
target_include_directories(gslg PUBLIC ${public_headers})
target_link_libraries(gslg PRIVATE ${dependencies})
target_link_options(gslg PRIVATE LINKER:--version-script=${CMAKE_CURRENT_LIST_DIR}/exports.map)
# The soname is that of the first release for good: later ones only add functions.
set_target_properties(gslg PROPERTIES LINKER_LANGUAGE C VERSION ${PROJECT_VERSION} SOVERSION 0.1)

# An archive has no export list. Joining the objects into one lets our own symbols be made local,
# so that they cannot collide with a host's.
set(joined ${CMAKE_CURRENT_BINARY_DIR}/gslg.o)
add_custom_command(OUTPUT ${joined}
  COMMAND ${CMAKE_LINKER} -r -d -o ${joined} ${objects}
  COMMAND ${CMAKE_OBJCOPY} --wildcard --keep-global-symbol=gslg_* ${joined}
  DEPENDS gslg ${objects} COMMAND_EXPAND_LISTS VERBATIM)
add_library(gslg_static STATIC ${joined})
add_library(gslg::gslg_static ALIAS gslg_static)
target_include_directories(gslg_static PUBLIC ${public_headers})
target_link_libraries(gslg_static INTERFACE "$<BUILD_INTERFACE:${dependencies}>")
foreach(library IN LISTS GSLG_PRIVATE_LIBRARIES)
  target_link_libraries(gslg_static INTERFACE $<INSTALL_INTERFACE:-l${library}>)
endforeach()
target_link_options(gslg_static INTERFACE $<INSTALL_INTERFACE:-fopenmp>)
set_target_properties(gslg_static PROPERTIES LINKER_LANGUAGE C OUTPUT_NAME gslg)
add_dependencies(gslg gslg_case)
