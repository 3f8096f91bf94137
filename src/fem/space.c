#include "fem/space.h"

#include "base/sort.h"
#include "mesh/simplex.h"

gslg_status point_buffer_allocate(Pool *pool, Offset count, PointBuffer *buffer,
                                  gslg_error *error) {
  *buffer = (PointBuffer){.points.count = count};
  for (int k = 0; k < 3; k++) {
    ALLOCATE(pool, buffer->coordinate[k], count);
    buffer->points.coordinate[k] = buffer->coordinate[k];
  }
  return GSLG_OK;
}

void space_place_node(const Space *space, CellIndex cell, int node, double *point) {
  double weight[MAX_CORNERS];
  element_node(&space->element, node, weight);
  simplex_point(space->mesh->dimension, simplex_of_cell(space->mesh, cell), weight, point);
}

Phrase space_phrase_dof(const Space *space, DofIndex dof) {
  double point[MAX_DIMENSION];
  for (int k = 0; k < MAX_DIMENSION; k++)
    point[k] = space->points.coordinate[space->mesh->axes[k]][dof];
  return phrase_point(space->mesh->dimension, point);
}

double space_value(const Space *space, const Location *location, const double *phi, Offset stride) {
  double psi[MAX_NODES], value = 0;
  element_basis(&space->element, location->weight, psi);
  const DofIndex *dofs = space_dofs(space, location->cell);
  for (int i = 0; i < space->element.nodes; i++)
    value += psi[i] * phi[dofs[i] * stride];
  return value;
}

static gslg_status number_nodes(Pool *pool, Space *space, gslg_error *error) {
  const Mesh *mesh = space->mesh;
  const Index places = mesh->cell_count * space->element.nodes;
  space->nodes = mesh->cells;
  space->node_count = mesh->vertex_count;
  if (space->element.degree > 1) {
    NodeIndex *nodes;
    CALLOCATE(pool, nodes, places);
    TRY(parts_number(mesh, space->element.nodes, space->element.lattice, space->team, nodes,
                     &space->node_count, error));
    space->nodes = nodes;
  }
  ALLOCATE(pool, space->home, space->node_count);
  for (Index place = places - 1; place >= 0; place--)
    space->home[space->nodes[place]] = place;
  space->dofs = space->nodes;
  space->dof_count = space->node_count;
  return GSLG_OK;
}

/* Joins each node of a periodic face to the one straight across from it. */
static void join_face(const Space *space, FaceIndex f, NodeIndex *parent) {
  const Element *element = &space->element;
  const FaceShape *shape = &space->boundary.faces[f];
  const BoundaryFace here = space->mesh->faces[f], there = space->mesh->faces[shape->partner];
  for (int i = 0; i < element->nodes; i++) {
    if (element->lattice[i][here.side] > 0)
      continue;
    double p[3] = {0}, q[3] = {0}, least = INFINITY;
    int nearest = 0;
    space_place_node(space, here.cell, i, p);
    for (int j = 0; j < element->nodes; j++) {
      space_place_node(space, there.cell, j, q);
      double gap = 0;
      for (int k = 0; k < 3; k++)
        gap += fabs(shape->normal[k]) < 0.5 ? fabs(p[k] - q[k]) : 0;
      if (element->lattice[j][there.side] == 0 && gap < least) {
        least = gap;
        nearest = j;
      }
    }
    sets_join(parent, space->nodes[here.cell * element->nodes + i],
              space->nodes[there.cell * element->nodes + nearest]);
  }
}

static gslg_status join_periodic_nodes(Pool *pool, Space *space, gslg_error *error) {
  SCRATCH(scratch);
  const Index places = space->mesh->cell_count * space->element.nodes;
  NodeIndex *parent;
  DofIndex *dof_of_node, *dofs;
  ALLOCATE(&scratch, parent, space->node_count);
  ALLOCATE(&scratch, dof_of_node, space->node_count);
  CALLOCATE(pool, dofs, places);
  for (NodeIndex node = 0; node < space->node_count; node++)
    parent[node] = node;
  for (FaceIndex f = 0; f < space->mesh->face_count; f++)
    if (space->boundary.faces[f].partner > f)
      join_face(space, f, parent);
  space->dof_count = 0;
  for (NodeIndex node = 0; node < space->node_count; node++) {
    const NodeIndex root = sets_find(parent, node);
    dof_of_node[node] = root == node ? space->dof_count++ : dof_of_node[root];
  }
  for (Index place = 0; place < places; place++)
    dofs[place] = dof_of_node[space->nodes[place]];
  space->dofs = dofs;
  return GSLG_OK;
}

/* An unknown on periodic sides is placed at its copy with the least coordinates. */
static bool stands_for_its_dof(const Space *space, const double *point) {
  for (int k = 0; k < space->mesh->dimension; k++)
    if (space->boundary.period[k] > 0 && point[k] > space->mesh->high[k] - space->boundary.blur)
      return false;
  return true;
}

static gslg_status place_dofs(Pool *pool, Space *space, gslg_error *error) {
  PointBuffer buffer;
  TRY(point_buffer_allocate(pool, space->dof_count, &buffer, error));
  space->points = buffer.points;
  const int n = space->element.nodes;
  const bool shared = space->boundary.periodic;
  for (int pass = 0; pass <= shared; pass++) {
#pragma omp parallel for num_threads(shared ? 1 : team_size(space->team, space->node_count))
    for (NodeIndex node = 0; node < space->node_count; node++) {
      double point[MAX_DIMENSION] = {0};
      space_place_node(space, space->home[node] / n, space->home[node] % n, point);
      if (pass == 0 || stands_for_its_dof(space, point))
        point_buffer_set(&buffer, space_dof_of_node(space, node), space->mesh, point);
    }
  }
  return GSLG_OK;
}

gslg_status space_build(Pool *pool, const Mesh *mesh, int degree,
                        const bool periodic[MAX_DIMENSION], Team team, Space *space,
                        gslg_error *error) {
  space->mesh = mesh;
  space->team = team;
  TRY(element_init(&space->element, mesh->dimension, degree, error));
  TRY(boundary_build(pool, mesh, periodic, team, &space->boundary, error));
  TRY(locator_build(pool, mesh, team, &space->locator, error));
  TRY(number_nodes(pool, space, error));
  if (space->boundary.periodic)
    TRY(join_periodic_nodes(pool, space, error));
  TRY(place_dofs(pool, space, error));
  ALLOCATE(pool, space->volume, mesh->cell_count);
#pragma omp parallel for num_threads(team_size(team, mesh->cell_count)) schedule(static)
  for (CellIndex cell = 0; cell < mesh->cell_count; cell++)
    space->volume[cell] = simplex_volume(mesh->dimension, simplex_of_cell(mesh, cell));
  return colouring_build(pool, mesh, space->dofs, space->element.nodes, space->dof_count,
                         &space->colouring, error);
}
