gslg_layer(io
  SOURCES atomic_file.c checkpoint.c checkpoint_file.c dataset_mesh.c dataset_values.c file_field.c
          read.c series.c snapshot.c fields/cache.c
          formats/contents.c formats/dataset.c formats/decimal.c formats/freefem.c formats/gmsh.c
          formats/gmsh_data.c formats/gmsh_elements.c formats/medit.c formats/pvd.c
          formats/scanner.c formats/tags.c formats/vtk_cells.c formats/vtk_legacy.c formats/vtu.c
          formats/vtu_array.c formats/xml.c
  USES gslg_scheme PkgConfig::GSLG_EXPAT ZLIB::ZLIB)
