#include "transport/tracks/walls.h"

#include "mesh/simplex.h"

enum { MOST_COPIES = 1 << 16 };

/* A track through an edge between two faces must hit at least one of them. */
static const double OVERLAP = 0x1p-26;

/* How near the rim of a face a track grazes it, in barycentric terms. */
static const double RIM = 0x1p-10;

gslg_status walls_focus(Walls *walls, const Boundary *boundary, Box box, const double *place,
                        gslg_error *error) {
  walls->boundary = boundary;
  walls->box = box_widened(box, boundary->blur);
  walls->count = 0;
  if (!boundary->has_walls)
    return GSLG_OK;
  PeriodicQuery query;
  if (periodic_query(boundary, &boundary->tree, &walls->box, &query) > MOST_COPIES)
    return FAIL(GSLG_BAD_INPUT,
                "the track from %s passes the walls of more than %d periodic copies of the mesh; "
                "use a shorter step",
                phrase_point(boundary->mesh->dimension, place).text, MOST_COPIES);
  for (FaceIndex face; walls->count <= NEARBY_WALLS && (face = periodic_next(&query)) >= 0;)
    if (boundary->faces[face].partner < 0 && walls->count++ < NEARBY_WALLS)
      walls->wall[walls->count - 1] =
          (Wall){face, {query.shift[0], query.shift[1], query.shift[2]}};
  return GSLG_OK;
}

/* Whether the hit on a wall's plane lies in its face. Finds out if it grazes. */
INLINE bool lies_in_face(const Boundary *boundary, const double a[3], const double b[3], Hit *hit) {
  const Mesh *mesh = boundary->mesh;
  const Wall *wall = &hit->wall;
  const FaceShape *plane = &boundary->faces[wall->face];
  double point[3], weight[MAX_CORNERS];
  for (int k = 0; k < 3; k++)
    point[k] = a[k] + hit->part * (b[k] - a[k]) - wall->shift[k];
  const double reach = (1 + RIM) * plane->reach + 8 * boundary->blur;
  if (distance_squared(3, point, plane->corner) > reach * reach)
    return false;
  const BoundaryFace face = mesh->faces[wall->face];
  const Simplex simplex = simplex_of_cell(mesh, face.cell);
  const Shape shape = mesh->dimension == 2 ? simplex_shape(2, simplex) : simplex_shape(3, simplex);
  simplex_weights(mesh->dimension, simplex, &shape, point, weight);
  for (int c = 0; c <= mesh->dimension; c++) {
    const double *gradient = shape.gradient[c];
    if (c != face.side &&
        weight[c] <
            -OVERLAP - boundary->blur * (fabs(gradient[0]) + fabs(gradient[1]) + fabs(gradient[2])))
      return false;
    hit->grazes |= c != face.side && weight[c] < RIM;
  }
  return true;
}

static void try_wall(const Boundary *boundary, const Wall *wall, const double a[3],
                     const double b[3], Hit *first) {
  const double from = wall_depth(boundary, wall, a), to = wall_depth(boundary, wall, b);
  if (from > boundary->blur || to <= boundary->blur)
    return;
  Hit hit = {*wall, MAX(0, -from) / (to - from), false};
  if (hit.part < first->part && lies_in_face(boundary, a, b, &hit))
    *first = hit;
}

static bool box_holds(const Box *box, const double point[3]) {
  bool holds = true;
  for (int k = 0; k < 3; k++)
    holds &= box->low[k] <= point[k] && point[k] <= box->high[k];
  return holds;
}

Hit walls_first_exit(const Walls *walls, const double a[3], const double b[3]) {
  const Boundary *boundary = walls->boundary;
  Hit first = {.part = 2};
  if (walls->count <= NEARBY_WALLS && box_holds(&walls->box, a) && box_holds(&walls->box, b)) {
    for (int w = 0; w < walls->count; w++)
      try_wall(boundary, &walls->wall[w], a, b, &first);
    return first;
  }
  const Box box = box_widened(box_around(3, 2, (const double *[]){a, b}), boundary->blur);
  PeriodicQuery query;
  periodic_query(boundary, &boundary->tree, &box, &query);
  for (FaceIndex face; (face = periodic_next(&query)) >= 0;)
    if (boundary->faces[face].partner < 0)
      try_wall(boundary, &(Wall){face, {query.shift[0], query.shift[1], query.shift[2]}}, a, b,
               &first);
  return first;
}

void walls_wrap(const Space *space, double inset[3], double end[3]) {
  double shift[MAX_DIMENSION] = {0};
  boundary_wrap(&space->boundary, inset, shift);
  for (int k = 0; k < space->mesh->dimension; k++) {
    inset[k] -= shift[k];
    end[k] -= shift[k];
  }
}

Location walls_place_end(const Mesh *mesh, Location inset, const double end[3]) {
  Location exact = inset;
  simplex_weigh_in_cell(mesh, inset.cell, end, exact.weight);
  for (int c = 0; c <= mesh->dimension; c++)
    if (exact.weight[c] < -0x1p-10)
      return inset;
  return exact;
}

Location walls_place_on_face(const Mesh *mesh, FaceIndex face, const double *point) {
  Location place = {.cell = mesh->faces[face].cell};
  simplex_weigh_in_cell(mesh, place.cell, point, place.weight);
  double sum = 0;
  for (int c = 0; c < MAX_CORNERS; c++)
    sum += place.weight[c] = c == mesh->faces[face].side ? 0 : MAX(place.weight[c], 0);
  for (int c = 0; c < MAX_CORNERS; c++)
    place.weight[c] = sum > 0 ? place.weight[c] / sum : c == mesh->faces[face].side;
  return place;
}
