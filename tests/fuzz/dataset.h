/* What the targets for mesh formats do with their input: all that a run would. */
#pragma once

#include "io/dataset_values.h"
#include "io/formats/formats.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline gslg_status use_first_array(const Contents *contents, const Dataset *dataset,
                                          const Origin *origin, const Mesh *mesh,
                                          gslg_error *error) {
  SCRATCH(scratch);
  const Array *array;
  TRY(dataset_choose_array(dataset, contents->name, &array, error));
  RawValues raw = {array->residence, array->components, array->values};
  double *values;
  if (dataset->is_gmsh) {
    const Simplices *cells = &dataset->simplices[mesh->dimension];
    TagMap tags;
    Index repeated;
    CALLOCATE(&scratch, values,
              (size_t)array->components * (dataset->point_count + MAX_CORNERS * cells->count));
    TRY(tag_map_build(&scratch, cells->count, cells->tags, &tags, &repeated, error));
    TRY(gmsh_read_array(contents, dataset, array, &tags, values, error));
    raw = (RawValues){array->residence == AT_POINTS ? AT_POINTS : AT_CELL_CORNERS,
                      array->components, values};
  }
  ALLOCATE(&scratch, values, (size_t)array->components * mesh->vertex_count);
  return dataset_values_at_vertices(dataset, origin, mesh, raw, values, error);
}

static inline int fuzz_dataset(gslg_status (*parse)(const Contents *, Dataset *, gslg_error *),
                               const uint8_t *data, size_t size) {
  LOCAL_CONTENTS(contents);
  LOCAL_DATASET(dataset);
  gslg_error error;
  Origin origin;
  Mesh *mesh = NULL;
  contents = (Contents){.name = "input", .bytes = (const char *)data, .size = size};
  dataset.wants_fields = true;
  dataset.wanted = size % 2 ? "U" : NULL;
  if (contents_decode(&contents, &error) == GSLG_OK &&
      parse(&contents, &dataset, &error) == GSLG_OK &&
      dataset_make_mesh(&dataset, contents.name, (Team){1, GSLG_KERNEL_SCALAR}, &origin, &mesh,
                        &error) == GSLG_OK)
    use_first_array(&contents, &dataset, &origin, mesh, &error);
  gslg_mesh_destroy(mesh);
  return 0;
}
