#include "transport/oracle.h"

#include "fem/rule.h"
#include "mesh/simplex.h"
#include "support/check.h"

/* The barycentric coordinates of each corner, in the target and in the source. */
typedef struct {
  long double target[MAX_CORNERS][MAX_CORNERS], source[MAX_CORNERS][MAX_CORNERS];
  long double volume;
} Piece;

typedef struct {
  const Space *space;
  Rule rule;
  CellIndex target, source;
  const double *phi;
  double *rhs;
} Pair;

static void integrate(const Pair *pair, const Piece *piece) {
  const Element *element = &pair->space->element;
  for (int q = 0; q < pair->rule.count; q++) {
    Location source = {.cell = pair->source};
    double target[MAX_CORNERS] = {0}, psi[MAX_NODES];
    for (int v = 0; v <= element->dimension; v++)
      for (int c = 0; c <= element->dimension; c++) {
        target[c] += pair->rule.site[q].point[v] * (double)piece->target[v][c];
        source.weight[c] += pair->rule.site[q].point[v] * (double)piece->source[v][c];
      }
    element_basis(element, target, psi);
    const double value = (double)piece->volume * pair->rule.site[q].weight *
                         space_value(pair->space, &source, pair->phi, 1);
    for (int i = 0; i < element->nodes; i++)
      pair->rhs[space_dofs(pair->space, pair->target)[i]] += value * psi[i];
  }
}

/* The piece with corner `moved` taken to where `plane` cuts its edge to `kept`. */
static Piece shorten(const Piece *piece, int plane, int kept, int moved) {
  const long double part =
      piece->source[kept][plane] / (piece->source[kept][plane] - piece->source[moved][plane]);
  Piece half = *piece;
  half.volume *= part;
  for (int c = 0; c < MAX_CORNERS; c++) {
    half.target[moved][c] =
        piece->target[kept][c] + part * (piece->target[moved][c] - piece->target[kept][c]);
    half.source[moved][c] =
        piece->source[kept][c] + part * (piece->source[moved][c] - piece->source[kept][c]);
  }
  half.source[moved][plane] = 0;
  return half;
}

static void clip(const Pair *pair, const Piece *piece, int plane) {
  const int corners = pair->space->mesh->dimension + 1;
  if (plane == corners) {
    integrate(pair, piece);
    return;
  }
  int inside = -1, outside = -1;
  for (int v = 0; v < corners; v++) {
    inside = piece->source[v][plane] > 0 ? v : inside;
    outside = piece->source[v][plane] < 0 ? v : outside;
  }
  if (inside >= 0 && outside < 0)
    clip(pair, piece, plane + 1);
  if (inside >= 0 && outside >= 0) {
    const Piece halves[2] = {shorten(piece, plane, inside, outside),
                             shorten(piece, plane, outside, inside)};
    clip(pair, &halves[0], plane);
    clip(pair, &halves[1], plane);
  }
}

/* Twice or six times the signed volume. */
static long double determinant(int dimension, Simplex simplex) {
  long double e[3][3] = {{0}, {0}, {0, 0, 1}};
  for (int i = 0; i < dimension; i++)
    for (int k = 0; k < dimension; k++)
      e[i][k] = (long double)simplex.corner[i + 1][k] - simplex.corner[0][k];
  return e[0][0] * (e[1][1] * e[2][2] - e[1][2] * e[2][1]) -
         e[0][1] * (e[1][0] * e[2][2] - e[1][2] * e[2][0]) +
         e[0][2] * (e[1][0] * e[2][1] - e[1][1] * e[2][0]);
}

static void take_pair(const Pair *pair, const double *feet) {
  const Mesh *mesh = pair->space->mesh;
  const int dimension = mesh->dimension;
  const Simplex target = simplex_at(dimension, mesh_cell(mesh, pair->target), feet),
                source = simplex_of_cell(mesh, pair->source);
  const long double whole = determinant(dimension, source);
  Piece piece = {.volume = pair->space->volume[pair->target]};
  for (int c = 0; c <= dimension; c++) {
    bool reached = false;
    piece.target[c][c] = 1;
    for (int v = 0; v <= dimension; v++) { /* Cramer's rule */
      Simplex replaced = source;
      replaced.corner[c] = target.corner[v];
      piece.source[v][c] = determinant(dimension, replaced) / whole;
      reached |= piece.source[v][c] > 0;
    }
    if (!reached)
      return;
  }
  clip(pair, &piece, 0);
}

void oracle_apply(const Space *space, const double *feet, const double *phi, double *rhs) {
  SCRATCH(scratch);
  Pair pair = {.space = space, .phi = phi};
  pair.rhs = rhs;
  assert_ok(
      rule_build(&scratch, space->mesh->dimension, 2 * space->element.degree, &pair.rule, error));
  for (pair.target = 0; pair.target < space->mesh->cell_count; pair.target++)
    for (pair.source = 0; pair.source < space->mesh->cell_count; pair.source++)
      take_pair(&pair, feet);
}
