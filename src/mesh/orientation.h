#pragma once

#include "mesh/mesh.h"

/* Makes every cell's volume positive. If a cell is flat, `culprit` is that cell. */
gslg_status mesh_orient(Mesh *mesh, Team team, CellIndex *culprit, gslg_error *error);
