#pragma once

#include "mesh/mesh.h"

/* Finds the neighbours of oriented cells, and the boundary faces. On refusal, `culprit` is
 * the cell at fault. */
gslg_status mesh_connect(Mesh *mesh, Team team, CellIndex *culprit, gslg_error *error);
