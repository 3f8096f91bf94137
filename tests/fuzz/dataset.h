/* What the targets for mesh formats do with their input: all that a run would. */
#pragma once

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/text.h"
#include "gslg/mesh.h"
#include "io/formats/formats.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline void use_field(const char *path, const char *name, unsigned options,
                             const double xyz[3]) {
  gslg_field *field;
  double values[GSLG_MAX_COMPONENTS];
  if (gslg_field_read_with(path, 1, &name, options, 1, &field, NULL) != GSLG_OK)
    return;
  gslg_field_evaluate(field, xyz, 0.5, values, NULL);
  gslg_field_destroy(field);
}

static inline void use_file(const char *path, size_t choice) {
  gslg_mesh *mesh;
  gslg_mesh_info info;
  gslg_mesh_source source;
  const unsigned options = choice % 4 == 0 ? GSLG_READ_SOLID | GSLG_READ_POINT_DATA : 0;
  if (gslg_mesh_read_with(path, NULL, options, 1, &mesh, NULL) != GSLG_OK)
    return;
  gslg_mesh_add_boundary_from_file(mesh, "itself", path, NULL, NULL);
  if (gslg_mesh_get_info(mesh, &info, NULL) == GSLG_OK &&
      gslg_mesh_get_source(mesh, &source, NULL) == GSLG_OK)
    for (int k = 0; k < MIN(source.field_count, 3); k++)
      use_field(path, source.fields[k].name, options, info.low);
  gslg_mesh_destroy(mesh);
}

/* Inputs of other formats are kept out of the corpus. */
static inline int fuzz_dataset(bool (*recognise)(const Contents *), const uint8_t *data,
                               size_t size) {
  LOCAL_CONTENTS(contents);
  contents = (Contents){.name = "input", .bytes = (const char *)data, .size = size};
  if (size == 0 || contents_decode(&contents, NULL) != GSLG_OK || !recognise(&contents))
    return -1;
  char path[64];
  const int file = memfd_create("input", 0);
  if (file < 0 || write(file, data, size) != (ssize_t)size)
    abort();
  text_format(path, sizeof path, "/proc/self/fd/%d", file);
  use_file(path, size);
  close(file);
  return 0;
}
