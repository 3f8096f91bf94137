/* The plane in which a file's cells lie, or that they fill in a single layer. */
#pragma once

#include "io/formats/dataset.h"
#include "mesh/mesh.h"

/* Of the points for which `vertex` is not negative. Refuses a curved surface. */
gslg_status plane_of_surface(const Dataset *dataset, const VertexIndex *vertex, Embedding *plane,
                             gslg_error *error);

/* Whether the solids are several straight prisms, of any base, between two planes across one axis.
 * If so, sets `plane` to the middle, with its thickness. */
bool plane_of_layer(const Dataset *dataset, Embedding *plane);

/* Joins the two ends of each edge across the layer, in a forest as sets_join takes it. */
void layer_join_sides(const Dataset *dataset, const Embedding *plane, Index *parent);

/* A prism's base, with its corners in `nodes`. */
Cell layer_base(const Dataset *dataset, const Embedding *plane, Cell prism,
                Index nodes[MOST_NODES]);
