#include "linear/model.h"

#include <math.h>
#include <string.h>

#include "base/hash.h"

enum { MAX_DEGREE = 4, MAX_NODES = 20, TERMS = 8 * MAX_DEGREE + 1 };

/* Means over a simplex of psi_a psi_b, and of their derivatives by barycentric coordinates. */
typedef struct {
  int nodes, alpha[MAX_NODES][4];
  double mass[MAX_NODES][MAX_NODES], stiffness[MAX_NODES][MAX_NODES][4][4];
} Element;

typedef struct {
  Model *model;
  Element element;
  int side, room; /* lattice points along a side; places for entries in a row */
  Index *number;  /* by lattice point */
  int *length;    /* by row */
} Assembly;

typedef struct {
  double c[TERMS];
} Polynomial;

static Polynomial times(Polynomial p, Polynomial q) {
  Polynomial product = {{0}};
  for (int i = 0; i < TERMS; i++)
    for (int j = 0; p.c[i] != 0 && i + j < TERMS; j++)
      product.c[i + j] += p.c[i] * q.c[j];
  return product;
}

/* A basis function is the product over the corners of binomial(degree lambda, alpha). */
static Polynomial binomial(int degree, int alpha, bool differentiate) {
  Polynomial p = {{1}};
  for (int m = 0; m < alpha; m++)
    p = times(p, (Polynomial){{-m / (m + 1.0), degree / (m + 1.0)}});
  for (int k = 0; differentiate && k < TERMS; k++)
    p.c[k] = k < alpha ? (k + 1) * p.c[k + 1] : 0;
  return p;
}

/* The mean of prod lambda_c^k_c is d! prod k_c! / (d + sum k_c)!. Corner -1 differentiates none. */
static double mean(ModelShape shape, const int *a, int corner_a, const int *b, int corner_b) {
  Polynomial all = {{1}};
  for (int c = 0; c <= shape.dimension; c++) {
    Polynomial p = times(binomial(shape.degree, a[c], c == corner_a),
                         binomial(shape.degree, b[c], c == corner_b));
    for (int k = 0; k <= 2 * shape.degree; k++)
      p.c[k] *= tgamma(k + 1);
    all = times(all, p);
  }
  double sum = 0;
  for (int k = 0; k <= 2 * shape.degree; k++)
    sum += all.c[k] * tgamma(shape.dimension + 1) / tgamma(shape.dimension + k + 1);
  return sum;
}

static void make_element(ModelShape shape, Element *e) {
  const int p = shape.degree, corners = shape.dimension + 1;
  for (int k = 0; k <= (corners == 4 ? p : 0); k++)
    for (int j = 0; j + k <= p; j++)
      for (int i = 0; i + j + k <= p; i++)
        memcpy(e->alpha[e->nodes++], (int[4]){p - i - j - k, i, j, k}, sizeof(int[4]));
  for (int a = 0; a < e->nodes; a++)
    for (int b = 0; b < e->nodes; b++) {
      e->mass[a][b] = mean(shape, e->alpha[a], -1, e->alpha[b], -1);
      for (int i = 0; i < corners; i++)
        for (int j = 0; j < corners; j++)
          e->stiffness[a][b][i][j] = mean(shape, e->alpha[a], i, e->alpha[b], j);
    }
}

static Offset lattice_point(const Assembly *s, const int at[3]) {
  return ((Offset)at[2] * s->side + at[1]) * s->side + at[0];
}

static void number_box(const Assembly *s, const int corner[3], int size) {
  if (MAX(corner[0], MAX(corner[1], corner[2])) >= s->side)
    return;
  if (size == 1)
    s->number[lattice_point(s, corner)] = s->model->a.rows++;
  for (int child = 0, half = size / 2; half > 0 && child < 1 << s->model->shape.dimension; child++)
    number_box(s,
               (int[3]){corner[0] + child % 2 * half, corner[1] + child / 2 % 2 * half,
                        corner[2] + child / 4 * half},
               half);
}

/* Uniform on [0, 1), and fixed for each vertex and `use`. */
static double noise(const int vertex[3], int use) {
  uint64_t hash = use;
  for (int k = 0; k < 6; k++)
    hash = hash_word(hash, vertex[k % 3]);
  return (double)(hash >> 11) * 0x1p-53;
}

static double position(ModelShape shape, const int vertex[3], int d) {
  const bool inside = vertex[d] > 0 && vertex[d] < shape.n;
  const double even = (vertex[d] + (inside ? 0.3 * (noise(vertex, d) - 0.5) : 0)) / shape.n;
  return shape.grading > 1 ? (pow(shape.grading, even) - 1) / (shape.grading - 1) : even;
}

/* Writes the gradients of the barycentric coordinates, and returns the volume. */
static double measure_simplex(int dimension, double x[4][3], double gradient[4][3]) {
  double edge[3][3] = {{0}, {0}, {0, 0, 1}}, determinant = 0;
  for (int c = 0; c < dimension; c++)
    for (int d = 0; d < dimension; d++)
      edge[c][d] = x[c + 1][d] - x[0][d];
  for (int c = 0; c < 3; c++)
    for (int d = 0; d < 3; d++) {
      const double *u = edge[(c + 1) % 3], *v = edge[(c + 2) % 3];
      gradient[c + 1][d] = u[(d + 1) % 3] * v[(d + 2) % 3] - u[(d + 2) % 3] * v[(d + 1) % 3];
      determinant += c == 0 ? edge[0][d] * gradient[1][d] : 0;
    }
  for (int d = 0; d < 3; d++) {
    gradient[0][d] = 0;
    for (int c = 1; c <= dimension; c++)
      gradient[0][d] -= gradient[c][d] /= determinant;
  }
  return fabs(determinant) / (dimension == 2 ? 2 : 6);
}

static void add_entry(const Assembly *s, Index i, Index j, double value) {
  Index *column = s->model->a.column + (Offset)i * s->room;
  double *entry = s->model->a.value + (Offset)i * s->room;
  int at = 0;
  while (at < s->length[i] && column[at] < j)
    at++;
  if (at == s->length[i] || column[at] != j) {
    memmove(column + at + 1, column + at, (s->length[i] - at) * sizeof *column);
    memmove(entry + at + 1, entry + at, (s->length[i]++ - at) * sizeof *entry);
    column[at] = j;
    entry[at] = 0;
  }
  entry[at] += value;
}

/* Places one node of a simplex, and returns its number. */
static Index place_node(const Assembly *s, const int *alpha, int vertex[4][3], double x[4][3],
                        bool *fixed) {
  const ModelShape shape = s->model->shape;
  int at[3] = {0};
  double point[3] = {0};
  *fixed = false;
  for (int d = 0; d < shape.dimension; d++) {
    for (int c = 0; c <= shape.dimension; c++) {
      at[d] += alpha[c] * vertex[c][d];
      point[d] += alpha[c] * x[c][d] / shape.degree;
    }
    *fixed |= shape.dirichlet && (at[d] == 0 || at[d] == s->side - 1);
  }
  const Index node = s->number[lattice_point(s, at)];
  for (int d = 0; d < shape.dimension; d++)
    s->model->coordinate[d][node] = point[d];
  return node;
}

static void add_simplex(const Assembly *s, int vertex[4][3]) {
  const ModelShape shape = s->model->shape;
  const Element *e = &s->element;
  double x[4][3] = {{0}}, g[4][3];
  for (int c = 0; c <= shape.dimension; c++)
    for (int d = 0; d < shape.dimension; d++)
      x[c][d] = position(shape, vertex[c], d);
  const double volume = measure_simplex(shape.dimension, x, g);
  Index node[MAX_NODES];
  bool fixed[MAX_NODES];
  for (int a = 0; a < e->nodes; a++)
    node[a] = place_node(s, e->alpha[a], vertex, x, &fixed[a]);
  for (int a = 0; a < e->nodes; a++)
    for (int b = 0; b <= a; b++) {
      double value = shape.mass * e->mass[a][b];
      for (int i = 0; i <= shape.dimension; i++)
        for (int j = 0; j <= shape.dimension; j++)
          value += shape.stiffness * e->stiffness[a][b][i][j] *
                   (g[i][0] * g[j][0] + g[i][1] * g[j][1] + g[i][2] * g[j][2]);
      if (a != b && (fixed[a] || fixed[b]))
        continue;
      add_entry(s, node[a], node[b], volume * value);
      if (a != b)
        add_entry(s, node[b], node[a], volume * value);
    }
}

/* Each simplex is a path along the box's edges to the opposite corner. Squares take either
 * diagonal, at random. */
static void add_box(const Assembly *s, const int box[3]) {
  static const int PATHS[6][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1}, {2, 0, 1}, {1, 2, 0}, {2, 1, 0}};
  const int dimension = s->model->shape.dimension;
  const bool mirrored = dimension == 2 && noise(box, 3) < 0.5;
  for (int path = 0; path < (dimension == 2 ? 2 : 6); path++) {
    int vertex[4][3] = {{box[0] + mirrored, box[1], box[2]}};
    for (int c = 0; c < MIN(dimension, 3); c++) {
      memcpy(vertex[c + 1], vertex[c], sizeof vertex[c]);
      vertex[c + 1][PATHS[path][c]] += mirrored && PATHS[path][c] == 0 ? -1 : 1;
    }
    add_simplex(s, vertex);
  }
}

static void close_gaps(const Assembly *s) {
  const Sparse *a = &s->model->a;
  a->start[0] = 0;
  for (Index i = 0; i < a->rows; i++) {
    a->start[i + 1] = a->start[i] + s->length[i];
    memmove(a->column + a->start[i], a->column + (Offset)i * s->room, s->length[i] * sizeof(Index));
    memmove(a->value + a->start[i], a->value + (Offset)i * s->room, s->length[i] * sizeof(double));
  }
}

gslg_status model_make(ModelShape shape, Model *model, gslg_error *error) {
  *model = (Model){.shape = shape};
  Assembly s = {model, .side = shape.n * shape.degree + 1};
  s.room = (int)lround(pow(2 * shape.degree + 1, shape.dimension));
  const Offset rows = llround(pow(s.side, shape.dimension));
  SCRATCH(scratch);
  ALLOCATE(&scratch, s.number, rows);
  CALLOCATE(&scratch, s.length, rows);
  ALLOCATE(&model->pool, model->a.start, rows + 1);
  ALLOCATE(&model->pool, model->a.column, rows * s.room);
  ALLOCATE(&model->pool, model->a.value, rows * s.room);
  for (int d = 0; d < shape.dimension; d++)
    ALLOCATE(&model->pool, model->coordinate[d], rows);
  make_element(shape, &s.element);
  number_box(&s, (int[3]){0}, 1 << 20);
  for (int k = 0; k < (shape.dimension == 3 ? shape.n : 1); k++)
    for (int j = 0; j < shape.n; j++)
      for (int i = 0; i < shape.n; i++)
        add_box(&s, (int[3]){i, j, k});
  close_gaps(&s);
  return GSLG_OK;
}

LinearRequest model_request(const Model *model, gslg_linear method, Team team) {
  return (LinearRequest){
      .method = method,
      .dimension = model->shape.dimension,
      .width = 1,
      .solves = 1000,
      .memory = INFINITY,
      .coordinate = {model->coordinate[0], model->coordinate[1], model->coordinate[2]},
      .team = team};
}
