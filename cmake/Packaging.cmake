# What `cmake --install` lays out, and the .deb that `cpack` makes of it.
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gslg)
install(TARGETS gslg gslg_static EXPORT gslg)
install(DIRECTORY include/gslg TYPE INCLUDE)
# As source, because a compiled module suits one compiler only.
install(FILES fortran/gslg.f90 DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/gslg)
install(EXPORT gslg NAMESPACE gslg:: FILE gslgConfig.cmake DESTINATION ${package_dir})
# A program written for one release works with every later one.
write_basic_package_version_file(gslgConfigVersion.cmake COMPATIBILITY AnyNewerVersion)

file(RELATIVE_PATH prefix_from_pc ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
list(JOIN GSLG_PRIVATE_LIBRARIES " -l" private_libraries)
configure_file(cmake/gslg.pc.in gslg.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/gslgConfigVersion.cmake DESTINATION ${package_dir})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/gslg.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(GSLG_BUILD_COMMAND)
  install(TARGETS gslg_command)
  install(FILES docs/gslg.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES README.md TYPE DOC)
  install(DIRECTORY docs TYPE DOC PATTERN gslg.1 EXCLUDE)
  install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/gslg PATTERN *-out EXCLUDE)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The gslg maintainers")
  set(CPACK_PACKAGE_DESCRIPTION "A command and a C library that carry heat, pollutants and tracers through
known flows, on meshes of triangles and tetrahedra.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # None is linked by name: the BLAS comes through CHOLMOD, pictures need a font, and HDF5 is loaded.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libopenblas0-openmp | libopenblas0, fonts-dejavu-core")
  execute_process(COMMAND dpkg-query --search ${GSLG_HDF5_FOLDER}/${GSLG_HDF5_SONAME}
                  OUTPUT_VARIABLE hdf5_owner ERROR_QUIET)
  if(hdf5_owner MATCHES "^([^:]+):")
    string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", ${CMAKE_MATCH_1}")
  endif()
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gmsh, paraview")
  include(CPack)
endif()
