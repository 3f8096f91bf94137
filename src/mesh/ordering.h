#pragma once

#include "mesh/mesh.h"

/* Fills the mesh's cells, vertices and their maps to and from the given ones: cells along a Hilbert
 * curve through their centres, vertices by first use. The mesh has its bounds already. */
gslg_status mesh_order(Mesh *mesh, const MeshArrays *given, Team team, gslg_error *error);
