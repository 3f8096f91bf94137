/* Numbers the parts that cells share. An edge and a Lagrange node are each a multiset of a
 * cell's corners: node (2, 1, 0) of a cubic triangle takes corner 0 twice and corner 1 once. */
#pragma once

#include "mesh/mesh.h"

/* How often a part takes each corner; at most four in all. */
typedef uint8_t Part[MAX_CORNERS];

/* Writes number[cell * count + p] for each of a cell's `count` parts. Equal parts get one number;
 * numbers ascend with a part's lowest vertex, and so follow the mesh's ordering. */
gslg_status parts_number(const Mesh *mesh, int count, const Part *parts, Team team, Index *number,
                         Index *total, gslg_error *error);
