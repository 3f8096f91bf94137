#include "io/read.h"

#include "io/formats/formats.h"

gslg_status dataset_parse(const Contents *contents, Dataset *dataset, gslg_error *error) {
  static const struct {
    bool (*recognise)(const Contents *);
    gslg_status (*parse)(const Contents *, Dataset *, gslg_error *);
  } formats[] = {{gmsh_recognise, gmsh_parse},
                 {vtk_legacy_recognise, vtk_legacy_parse},
                 {vtu_recognise, vtu_parse},
                 {medit_recognise, medit_parse},
                 {freefem_recognise, freefem_parse}};
  for (size_t f = 0; f < LENGTH(formats); f++)
    if (formats[f].recognise(contents))
      return formats[f].parse(contents, dataset, error);
  Scanner scanner = scanner_on(contents, error);
  if (contents->size >= 2 && memcmp(contents->bytes, "\x1f\x8b", 2) == 0)
    return scan_fail(&scanner, "the file is compressed with gzip; unpack it first");
  return scan_fail(&scanner,
                   "this does not start as a Gmsh, FreeFEM, Medit, legacy VTK or VTU file does");
}

gslg_status dataset_read(const char *path, Dataset *dataset, gslg_error *error) {
  LOCAL_CONTENTS(contents);
  TRY(contents_open(path, &contents, error));
  TRY(contents_decode(&contents, error));
  return dataset_parse(&contents, dataset, error);
}

gslg_status gslg_mesh_read(const char *path, int threads, gslg_mesh **mesh, gslg_error *error) {
  REQUIRE(path && mesh);
  *mesh = NULL;
  LOCAL_DATASET(dataset);
  Team team;
  Origin origin;
  TRY(team_form(threads, GSLG_KERNEL_SCALAR, &team, error));
  dataset.threads = team.threads;
  TRY(dataset_read(path, &dataset, error));
  return dataset_make_mesh(&dataset, path, team, &origin, mesh, error);
}
