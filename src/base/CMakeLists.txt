gslg_layer(base
  SOURCES bandwidth.c clock.c error.c incidence.c kernel.c limits.c memory.c placement.c sort.c team.c
          text.c version.c decimal_read.c decimal_write.c serial_blas.c unicode.c visit.c words.c
  USES OpenMP::OpenMP_C Threads::Threads PkgConfig::GSLG_HWLOC m)
set_source_files_properties(version.c PROPERTIES COMPILE_DEFINITIONS VERSION="${PROJECT_VERSION}")
