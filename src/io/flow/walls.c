#include "io/flow/walls.h"

#include "mesh/simplex.h"

/* The cells tend to a wall's velocity if the guess on it keeps less than this part of their gap. */
static const double RESOLVED = 0.35;

enum { SMOOTHINGS = 3 };

static const SideFlow *wall_of(const Volumes *volumes, const SideFlow *flows, const Term *term) {
  const Index s = term->row - volumes->volume_count;
  return s >= 0 && !flows[s].open ? &flows[s] : NULL;
}

static const double *normal_of(const Volumes *volumes, const Term *term) {
  return volumes->sides[term->row - volumes->volume_count].normal;
}

/* Adds `sign` times the projection on a direction. */
static void add_direction(Freedom *freedom, double sign, const Vector direction) {
  const double square = dot(3, direction, direction);
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3 && square > 0; j++)
      freedom->matrix[i][j] += sign * direction[i] * direction[j] / square;
}

/* The walls at a vertex form sheets. Each has the normal that lets nothing through it in all. */
static Freedom find_freedom(const Volumes *volumes, const SideFlow *flows, VertexIndex vertex) {
  const int dimension = volumes->mesh->dimension;
  const double *leader[MAX_DIMENSION];
  Vector sheet[MAX_DIMENSION] = {{0}}, along;
  int sheets = 0;
  FOR_TERMS_AT_VERTEX (term, volumes, vertex) {
    if (!wall_of(volumes, flows, term))
      continue;
    int s = 0;
    while (s < sheets && dot(3, leader[s], normal_of(volumes, term)) <= GENTLE_BEND)
      s++;
    if (s == dimension - 1)
      return (Freedom){0};
    if (s == sheets)
      leader[sheets++] = normal_of(volumes, term);
    for (int k = 0; k < 3; k++)
      sheet[s][k] += volumes->rows[term->row].size * term->flux[k];
  }
  Freedom freedom = {0};
  if (sheets == 2) {
    cross(sheet[0], sheet[1], along);
    /* The two sides of a thin plate leave no edge to tell by their normals. */
    if (dot(3, along, along) > 1e-4 * dot(3, sheet[0], sheet[0]) * dot(3, sheet[1], sheet[1]))
      add_direction(&freedom, 1, along);
    return freedom;
  }
  for (int k = 0; k < dimension; k++)
    freedom.matrix[k][k] = 1;
  add_direction(&freedom, -1, sheet[0]);
  return freedom;
}

static bool is_given(const SideFlow *wall) {
  return wall && wall->known;
}

/* For each side: positive if the guess slips along it. */
static void weigh_slip(const Volumes *volumes, const SideFlow *flows, const double *given,
                       const double *u, double *slip) {
  for (Index s = 0; s < volumes->side_count; s++) {
    Vector guess;
    volumes_mean(volumes, volumes->volume_count + s, u, guess);
    slip[s] = 0;
    for (int k = 0; k < 3; k++) {
      const double gap = given[3 * (Offset)volumes->sides[s].volume + k] - flows[s].velocity[k];
      slip[s] += gap * (guess[k] - flows[s].velocity[k] - RESOLVED * gap);
    }
  }
}

/* Averages it over the walls, so that the choice does not follow the noise of single cells. */
static void spread_slip(const Volumes *volumes, const SideFlow *flows, double *slip,
                        double *at_vertices) {
  for (VertexIndex v = 0; v < volumes->mesh->vertex_count; v++) {
    double sum = 0, count = 0;
    FOR_TERMS_AT_VERTEX (term, volumes, v)
      if (is_given(wall_of(volumes, flows, term))) {
        sum += slip[term->row - volumes->volume_count];
        count++;
      }
    at_vertices[v] = count > 0 ? sum / count : 0;
  }
  for (Index s = 0; s < volumes->side_count; s++) {
    slip[s] = 0;
    FOR_TERMS_OF_ROW (term, volumes, volumes->volume_count + s)
      slip[s] += term->mean * at_vertices[term->vertex];
  }
}

/* False if the file gives no wall here. The rim of an opening is left free to carry its flux. */
static bool take_wall_velocity(const Volumes *volumes, const SideFlow *flows, VertexIndex vertex,
                               Vector u) {
  Vector sum = {0};
  double total = 0;
  FOR_TERMS_AT_VERTEX (term, volumes, vertex) {
    const SideFlow *wall = wall_of(volumes, flows, term);
    if (!wall && term->row >= volumes->volume_count)
      return false;
    if (!is_given(wall))
      continue;
    total += volumes_nearness(volumes, term);
    for (int k = 0; k < 3; k++)
      sum[k] += volumes_nearness(volumes, term) * wall->velocity[k];
  }
  for (int k = 0; k < 3 && total > 0; k++)
    u[k] = sum[k] / total;
  return total > 0;
}

gslg_status walls_constrain(const Volumes *volumes, const SideFlow *flows, const double *given,
                            double *u, Freedom *freedoms, gslg_error *error) {
  SCRATCH(scratch);
  double *slip, *at_vertices;
  ALLOCATE(&scratch, slip, volumes->side_count);
  ALLOCATE(&scratch, at_vertices, volumes->mesh->vertex_count);
  weigh_slip(volumes, flows, given, u, slip);
  for (int k = 0; k < SMOOTHINGS; k++)
    spread_slip(volumes, flows, slip, at_vertices);
  for (VertexIndex v = 0; v < volumes->mesh->vertex_count; v++) {
    const bool held =
        at_vertices[v] <= 0 && take_wall_velocity(volumes, flows, v, u + 3 * (Offset)v);
    freedoms[v] = find_freedom(volumes, flows, v);
    freedom_apply(&freedoms[v], u + 3 * (Offset)v);
    if (held)
      freedoms[v] = (Freedom){0};
  }
  return GSLG_OK;
}
