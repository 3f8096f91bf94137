#include "mesh/boundary.h"

#include "mesh/simplex.h"

/* Periodic faces match if their corners are closer than this part of their size. */
static const double MATCH = 1e-3;

static Box box_of_face(const void *context, FaceIndex face) {
  const Mesh *mesh = context;
  Box box = box_at(mesh->dimension, mesh_vertex(mesh, mesh_face_vertex(mesh, face, 0)));
  for (int k = 1; k < mesh->dimension; k++)
    box_include(&box, mesh->dimension, mesh_vertex(mesh, mesh_face_vertex(mesh, face, k)));
  return box;
}

static FaceShape shape_of_face(const Mesh *mesh, FaceIndex face) {
  const Shape shape = simplex_shape(mesh->dimension, simplex_of_cell(mesh, mesh->faces[face].cell));
  const double *inward = shape.gradient[mesh->faces[face].side];
  const double length = sqrt(dot(3, inward, inward));
  const Box corner = box_at(mesh->dimension, mesh_vertex(mesh, mesh_face_vertex(mesh, face, 0)));
  double reach = 0;
  for (int k = 1; k < mesh->dimension; k++)
    reach = fmax(reach, distance(mesh->dimension, corner.low,
                                 mesh_vertex(mesh, mesh_face_vertex(mesh, face, k))));
  return (FaceShape){.corner = {corner.low[0], corner.low[1], corner.low[2]},
                     .normal = {-inward[0] / length, -inward[1] / length, -inward[2] / length},
                     .area = mesh->dimension * shape.volume * length,
                     .reach = reach,
                     .partner = -1};
}

static bool is_behind(const Boundary *boundary, FaceIndex face, FaceIndex other, double slack) {
  const Mesh *mesh = boundary->mesh;
  const FaceShape *shape = &boundary->faces[face];
  bool behind = dot(3, shape->normal, boundary->faces[other].normal) > -0.99; /* not a slit */
  for (int c = 0; c < mesh->dimension; c++) {
    double depth = 0;
    for (int k = 0; k < mesh->dimension; k++)
      depth += shape->normal[k] *
               (mesh_vertex(mesh, mesh_face_vertex(mesh, other, c))[k] - shape->corner[k]);
    behind &= depth <= slack;
  }
  return behind;
}

/* Finds a face's bend, and returns whether the boundary is convex there. */
static bool compare_with_neighbours(const Boundary *boundary, FaceIndex face) {
  const Box box = box_of_face(boundary->mesh, face);
  BvhQuery query;
  bvh_query(&boundary->tree, &box, &query);
  double least = 1;
  bool convex = true;
  for (FaceIndex other; (other = bvh_next(&query)) >= 0;) {
    const double cosine = dot(3, boundary->faces[face].normal, boundary->faces[other].normal);
    least = cosine > GENTLE_BEND ? MIN(least, cosine) : least;
    convex = convex && is_behind(boundary, face, other, 1e-9 * box_width(&box) + boundary->blur);
  }
  boundary->faces[face].bend = sqrt(1 - least * least);
  return convex;
}

/* Tells one convex body from several: a point in one of those is in front of a face of another. */
static bool faces_away_from(const Boundary *boundary, FaceIndex face, const double point[3]) {
  const FaceShape *shape = &boundary->faces[face];
  return dot(3, shape->normal, point) < dot(3, shape->normal, shape->corner);
}

/* -1 or 1 if the face lies on the low or the high side of the bounds along the axis, else 0. */
static int side_along(const Mesh *mesh, FaceIndex face, int axis, double slack) {
  const Box box = box_of_face(mesh, face);
  slack *= box_width(&box);
  return (box.low[axis] >= mesh->high[axis] - slack) - (box.high[axis] <= mesh->low[axis] + slack);
}

static bool faces_match(const Mesh *mesh, FaceIndex a, FaceIndex b, int axis, double slack) {
  int matched = 0;
  for (int i = 0; i < mesh->dimension; i++)
    for (int j = 0; j < mesh->dimension; j++) {
      const double *p = mesh_vertex(mesh, mesh_face_vertex(mesh, a, i));
      const double *q = mesh_vertex(mesh, mesh_face_vertex(mesh, b, j));
      bool same = true;
      for (int k = 0; k < mesh->dimension; k++)
        same &= k == axis || fabs(p[k] - q[k]) <= slack;
      matched |= same << i;
    }
  return matched + 1 == 1 << mesh->dimension;
}

static FaceIndex find_partner(const Boundary *boundary, FaceIndex face, int axis, int side) {
  const Mesh *mesh = boundary->mesh;
  Box box = box_of_face(mesh, face);
  const double size =
      mesh->dimension == 2 ? box_width(&box) : boundary->faces[face].area / box_width(&box);
  box.low[axis] = box.high[axis] = side < 0 ? mesh->high[axis] : mesh->low[axis];
  box = box_widened(box, MATCH * size);
  BvhQuery query;
  bvh_query(&boundary->tree, &box, &query);
  for (FaceIndex other; (other = bvh_next(&query)) >= 0;)
    if (boundary->faces[other].normal[axis] * side < -GENTLE_BEND &&
        faces_match(mesh, face, other, axis, MATCH * size))
      return other;
  return -1;
}

static gslg_status join_sides(Boundary *boundary, int axis, gslg_error *error) {
  const Mesh *mesh = boundary->mesh;
  const char name = (char)('x' + mesh->axes[axis]);
  if (mesh->tilted)
    return FAIL(GSLG_BAD_INPUT, "a mesh in a tilted plane cannot be periodic along %c", name);
  bool any = false;
  for (FaceIndex f = 0; f < mesh->face_count; f++) {
    const int side = side_along(mesh, f, axis, MATCH);
    if (side == 0 || boundary->faces[f].normal[axis] * side < GENTLE_BEND)
      continue;
    any = true;
    if ((boundary->faces[f].partner = find_partner(boundary, f, axis, side)) < 0)
      return FAIL(GSLG_BAD_INPUT,
                  "periodic in %c: the boundary face near %s has no match on the opposite side; "
                  "mesh the two sides alike (in Gmsh, with Periodic)",
                  name, mesh_phrase_cell(mesh, mesh->faces[f].cell).text);
  }
  if (!any)
    return FAIL(GSLG_BAD_INPUT,
                "periodic in %c: the mesh has no flat sides at its least and greatest %c", name,
                name);
  boundary->period[axis] = mesh->high[axis] - mesh->low[axis];
  boundary->periodic = true;
  return GSLG_OK;
}

gslg_status boundary_outline(Pool *pool, const Mesh *mesh, Team team, Boundary *boundary,
                             gslg_error *error) {
  *boundary = (Boundary){.mesh = mesh, .blur = mesh_blur(mesh)};
  ALLOCATE(pool, boundary->faces, mesh->face_count);
  for (FaceIndex f = 0; f < mesh->face_count; f++)
    boundary->faces[f] = shape_of_face(mesh, f);
  return bvh_build(pool, mesh->face_count, box_of_face, mesh, mesh_bounds(mesh), team,
                   &boundary->tree, error);
}

double boundary_least_height(const Boundary *boundary, FaceIndex face) {
  const Mesh *mesh = boundary->mesh;
  const FaceShape *shape = &boundary->faces[face];
  const double *apex =
      mesh_vertex(mesh, mesh_cell(mesh, mesh->faces[face].cell)[mesh->faces[face].side]);
  const double depth = dot(mesh->dimension, shape->normal, shape->corner) -
                       dot(mesh->dimension, shape->normal, apex);
  return fmin(fabs(depth), mesh->dimension == 2 ? shape->area : shape->area / shape->reach);
}

gslg_status boundary_build(Pool *pool, const Mesh *mesh, const bool periodic[MAX_DIMENSION],
                           Team team, Boundary *boundary, gslg_error *error) {
  TRY(boundary_outline(pool, mesh, team, boundary, error));
  bool is_box = true, convex = true;
  double inside[3] = {0};
  simplex_centre(mesh->dimension, simplex_of_cell(mesh, 0), inside);
  for (FaceIndex f = 0; f < mesh->face_count; f++) {
    bool on_box = false;
    for (int k = 0; k < mesh->dimension; k++)
      on_box |= side_along(mesh, f, k, 0x1p-40) != 0;
    is_box &= on_box;
  }
#pragma omp parallel for num_threads(team_size(team, mesh->face_count)) schedule(static) reduction(& : convex)
  for (FaceIndex f = 0; f < mesh->face_count; f++)
    convex &= compare_with_neighbours(boundary, f) && faces_away_from(boundary, f, inside);
  for (int k = 0; k < mesh->dimension; k++)
    if (periodic[k])
      TRY(join_sides(boundary, k, error));
  for (FaceIndex f = 0; f < mesh->face_count; f++)
    boundary->has_walls |= boundary->faces[f].partner < 0;
  boundary->convex = convex && (is_box || !boundary->periodic);
  return GSLG_OK;
}

static double copy_at(const Boundary *boundary, int axis, double x) {
  const double period = boundary->period[axis];
  return period > 0 ? floor((x - boundary->mesh->low[axis]) / period) : 0;
}

void boundary_wrap(const Boundary *boundary, const double *point, double *shift) {
  for (int k = 0; k < boundary->mesh->dimension; k++)
    shift[k] = copy_at(boundary, k, point[k]) * boundary->period[k];
}

static void query_copy(PeriodicQuery *query, const Bvh *tree) {
  Box box = query->box;
  for (int k = 0; k < 3; k++) {
    query->shift[k] = query->copy[k] * query->boundary->period[k];
    box.low[k] -= query->shift[k];
    box.high[k] -= query->shift[k];
  }
  bvh_query(tree, &box, &query->query);
}

double periodic_query(const Boundary *boundary, const Bvh *tree, const Box *box,
                      PeriodicQuery *query) {
  double copies = 1;
  query->boundary = boundary;
  query->box = *box;
  for (int k = 0; k < 3; k++) {
    query->copy[k] = query->first[k] = copy_at(boundary, k, box->low[k]);
    query->last[k] = copy_at(boundary, k, box->high[k]);
    copies *= query->last[k] - query->first[k] + 1;
  }
  query_copy(query, tree);
  return copies;
}

Index periodic_next(PeriodicQuery *query) {
  for (;;) {
    const Index item = bvh_next(&query->query);
    if (item >= 0)
      return item;
    int k = 0;
    for (; k < 3 && query->copy[k] == query->last[k]; k++)
      query->copy[k] = query->first[k];
    if (k == 3)
      return -1;
    query->copy[k]++;
    query_copy(query, query->query.bvh);
  }
}
