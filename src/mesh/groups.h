/* Boundaries and regions. */
#pragma once

#include "mesh/mesh.h"

/* Adds our own faces or cells to the group of this number, which is made if it is new. */
gslg_status groups_add(Mesh *mesh, GroupList *list, int number, const char *name, Index count,
                       const Index *members, gslg_error *error);

/* The boundary face with these given vertices, or -1. */
gslg_status groups_find_face(Mesh *mesh, const VertexIndex *given, FaceIndex *face,
                             gslg_error *error);

/* The group with this name or, failing that, this number, or this name in another letter case. The
 * message calls a group a `kind`, and lists those that there are. */
gslg_status groups_find(const GroupList *list, const char *kind, const char *name, int *index,
                        gslg_error *error);

/* "'inlet'" or "3". */
Phrase group_phrase(const Group *group);
