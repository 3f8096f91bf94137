#include "fem/nodes.h"

#include <string.h>

#include "base/sort.h"

/* The given vertices of a node, ascending; returns whether they are all one. */
static bool spell(const Space *space, NodeIndex node, VertexIndex word[MAX_DEGREE]) {
  const Element *element = &space->element;
  const VertexIndex *vertices = mesh_cell(space->mesh, space->home[node] / element->nodes);
  const int local = space->home[node] % element->nodes;
  memset(word, 0, MAX_DEGREE * sizeof *word);
  for (int c = 0, length = 0; c <= element->dimension; c++)
    for (int times = 0; times < element->lattice[local][c]; times++)
      word[length++] = space->mesh->given_vertex[vertices[c]];
  sort_indices(element->degree, word);
  return local <= element->dimension;
}

/* Sorts `nodes` stably by two letters of their words. */
static gslg_status sort_by_letters(const Space *space, int first, Index count, NodeIndex *nodes,
                                   gslg_error *error) {
  SCRATCH(scratch);
  uint64_t *keys;
  Index *order;
  ALLOCATE(&scratch, keys, count);
  ALLOCATE(&scratch, order, count);
#pragma omp parallel for num_threads(team_size(space->team, count)) schedule(static)
  for (Index i = 0; i < count; i++) {
    VertexIndex word[MAX_DEGREE];
    spell(space, nodes[i], word);
    keys[i] = (uint64_t)word[first] * space->mesh->given_vertex_count + word[first + 1];
  }
  TRY(sort_by_key(count, keys, order, space->team, error));
#pragma omp parallel for num_threads(team_size(space->team, count)) schedule(static)
  for (Index i = 0; i < count; i++)
    order[i] = nodes[order[i]];
  memcpy(nodes, order, count * sizeof *nodes);
  return GSLG_OK;
}

gslg_status node_order_build(Pool *pool, const Space *space, NodeOrder *order, gslg_error *error) {
  SCRATCH(scratch);
  NodeIndex *others, count = 0;
  ALLOCATE(pool, order->given, space->node_count);
  ALLOCATE(&scratch, others, space->node_count - space->mesh->vertex_count);
#pragma omp parallel for num_threads(team_size(space->team, space->node_count)) schedule(static)
  for (NodeIndex node = 0; node < space->node_count; node++) {
    VertexIndex word[MAX_DEGREE];
    order->given[node] = spell(space, node, word) ? word[0] : -1;
  }
  for (NodeIndex node = 0; node < space->node_count; node++)
    if (order->given[node] < 0)
      others[count++] = node;
  if (space->element.degree > 2)
    TRY(sort_by_letters(space, 2, count, others, error));
  TRY(sort_by_letters(space, 0, count, others, error));
  order->count = space->mesh->given_vertex_count;
  for (Index i = 0; i < count; i++)
    order->given[others[i]] = order->count++;
  return GSLG_OK;
}

void node_order_export(const Space *space, const NodeOrder *order, const double *phi, Offset stride,
                       double *values) {
  if (order->count > space->node_count)
    memset(values, 0, order->count * sizeof *values);
#pragma omp parallel for num_threads(team_size(space->team, space->node_count)) schedule(static)
  for (NodeIndex node = 0; node < space->node_count; node++)
    values[order->given[node]] = phi[space_dof_of_node(space, node) * stride];
}

void node_order_import(const Space *space, const NodeOrder *order, const double *values,
                       double *phi, Offset stride) {
  for (NodeIndex node = space->node_count - 1; node >= 0; node--)
    phi[space_dof_of_node(space, node) * stride] = values[order->given[node]];
}
