/* From a dataset's labels to the boundaries and regions of its mesh. */
#pragma once

#include "io/meshing/origin.h"

gslg_status labels_add_groups(const Dataset *dataset, const Origin *origin, Mesh *mesh,
                              gslg_error *error);

/* Sets `labelled` for the boundary faces that the file's author has marked. */
void labels_mark_faces(const Dataset *dataset, const Origin *origin, bool *labelled);
