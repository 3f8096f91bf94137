/* Files that the library writes. Each is replaced atomically: it is the old file or the new one. */
#ifndef GSLG_OUTPUT_H
#define GSLG_OUTPUT_H

#include "gslg/solver.h"

/* A binary VTU snapshot with one point field per species, on cells of the solver's degree. */
GSLG_API gslg_status gslg_solver_write_vtu(const gslg_solver *solver, const char *path,
                                           gslg_error *error);

/* A .pvd collection of snapshots, whose names are relative to it. */
GSLG_API gslg_status gslg_collection_write(const char *path, size_t count, const double *times,
                                           const char *const *snapshots, gslg_error *error);

/* A checkpoint of the solver's state. */
GSLG_API gslg_status gslg_solver_save(const gslg_solver *solver, const char *path,
                                      gslg_error *error);

/* Continues from a checkpoint. One that is damaged, or made with another mesh, physics or scheme,
 * is refused, and the solver is left as it was. */
GSLG_API gslg_status gslg_solver_restore(gslg_solver *solver, const char *path, gslg_error *error);

/* Any other file. If `durable`, it is on the disk when the call returns. */
GSLG_API gslg_status gslg_file_replace(const char *path, const void *data, size_t size,
                                       bool durable, gslg_error *error);

#endif
