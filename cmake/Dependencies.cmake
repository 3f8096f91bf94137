# The libraries that libgslg links, each as an imported target.
find_package(PkgConfig REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(GSLG_HWLOC REQUIRED IMPORTED_TARGET hwloc>=2.0)
pkg_check_modules(GSLG_EXPAT REQUIRED IMPORTED_TARGET expat)
pkg_check_modules(GSLG_SLEEF REQUIRED IMPORTED_TARGET sleef)
pkg_check_modules(GSLG_YAML REQUIRED IMPORTED_TARGET yaml-0.1)
pkg_check_modules(GSLG_LISTS_AND_PACKING REQUIRED IMPORTED_TARGET jansson liblz4 liblzma)

# Names that come and go. Distributions backport them, so version numbers would not tell.
include(CheckLibraryExists)
check_library_exists("${GSLG_EXPAT_LINK_LIBRARIES}" XML_GetCurrentByteCount64 "" GSLG_EXPAT_HAS_64)
if(GSLG_EXPAT_HAS_64)
  target_compile_definitions(PkgConfig::GSLG_EXPAT INTERFACE EXPAT_HAS_64_BIT_PLACES)
endif()
if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  set(finz_sine Sleef_finz_sind2_u10advsimd)
else()
  set(finz_sine Sleef_finz_sind4_u10avx2)
endif()
check_library_exists("${GSLG_SLEEF_LINK_LIBRARIES}" ${finz_sine} "" GSLG_SLEEF_HAS_FINZ)
if(NOT GSLG_SLEEF_HAS_FINZ)
  target_compile_definitions(PkgConfig::GSLG_SLEEF INTERFACE SLEEF_LACKS_FINZ)
endif()

# HDF5 is not linked, but loaded by this name when a file needs it.
pkg_search_module(GSLG_HDF5 REQUIRED hdf5-serial>=1.10 hdf5>=1.10)
list(GET GSLG_HDF5_LINK_LIBRARIES 0 hdf5_library)
file(REAL_PATH ${hdf5_library} hdf5_library)
cmake_path(GET hdf5_library PARENT_PATH GSLG_HDF5_FOLDER)
cmake_path(GET hdf5_library FILENAME GSLG_HDF5_SONAME)
string(REGEX REPLACE "(\\.so\\.[0-9]+).*" "\\1" GSLG_HDF5_SONAME ${GSLG_HDF5_SONAME})

# SuiteSparse has CMake and pkg-config files only from version 7.
find_path(GSLG_CHOLMOD_INCLUDE_DIR cholmod.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(GSLG_CHOLMOD_LIBRARY cholmod REQUIRED)
find_library(GSLG_UMFPACK_LIBRARY umfpack REQUIRED)
find_library(GSLG_SUITESPARSE_CONFIG_LIBRARY suitesparseconfig REQUIRED)
find_library(GSLG_LAPACK_LIBRARY NAMES lapack openblas REQUIRED)
find_library(GSLG_BLAS_LIBRARY NAMES blas openblas REQUIRED)
if(NOT TARGET gslg::cholmod)
  add_library(gslg::cholmod INTERFACE IMPORTED)
  target_include_directories(gslg::cholmod INTERFACE ${GSLG_CHOLMOD_INCLUDE_DIR})
  target_link_libraries(gslg::cholmod INTERFACE ${GSLG_UMFPACK_LIBRARY} ${GSLG_CHOLMOD_LIBRARY}
                                                ${GSLG_SUITESPARSE_CONFIG_LIBRARY}
                                                ${GSLG_LAPACK_LIBRARY} ${GSLG_BLAS_LIBRARY})
endif()
