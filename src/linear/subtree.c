#include "linear/subtree.h"

#include <cholmod.h>

#include "linear/dissection.h"

/* The fixed cost of a panel, in bytes that could be streamed in that time. */
enum { PANEL_COST = 32 };

/* The columns of L_BB that are multiplied at once; each group skips the zeros above it. */
enum { GROUP = 48 };

/* Up to this many columns make one supernode, whatever zeros that stores. */
enum { SUPERNODE = 64 };

typedef struct {
  Pool pool;
  const Node *leaf;
  cholmod_common common;
  cholmod_sparse lower; /* of A, by the leaf's members */
  cholmod_factor *l;
} Subtree;

static void subtree_clear(Subtree *s) {
  cholmod_free_factor(&s->l, &s->common);
  cholmod_finish(&s->common);
  pool_clear(&s->pool);
}

static void subtree_init(Subtree *s, const Node *leaf) {
  *s = (Subtree){.leaf = leaf};
  cholmod_start(&s->common);
  s->common.print = 0;
  s->common.useGPU = 0;
  s->common.supernodal = CHOLMOD_SUPERNODAL;
  s->common.nmethods = 1;
  s->common.method[0].ordering = CHOLMOD_NATURAL;
  s->common.postorder = false;
  s->common.quick_return_if_not_posdef = true;
  s->common.nrelax[0] = s->common.nrelax[1] = s->common.nrelax[2] = SUPERNODE;
}

/* Each supernode costs CHOLMOD several calls of the BLAS and of OpenMP, whereas the zeros in a wide
 * one never leave the cache. But it only joins a column to its parent. So, if `chains` is set, each
 * column of a cluster is coupled to the next, by a zero if need be; and so is each of the rows. */
static gslg_status extract(const Tree *tree, bool chains, Subtree *s, gslg_error *error) {
  const Sparse *a = tree->a;
  const Node *leaf = s->leaf;
  const Index size = node_size(leaf);
  Offset room = size;
  for (Index j = 0; j < size; j++)
    room += sparse_row_length(a, tree->order[node_place(leaf, j)]);
  int *start, *row, count = 0;
  double *value;
  ALLOCATE(&s->pool, start, size + 1);
  ALLOCATE(&s->pool, row, room);
  ALLOCATE(&s->pool, value, room);
  for (Index j = 0; j < size; j++) {
    const Index own = node_place(leaf, j), unknown = tree->order[own];
    bool chained =
        !chains || j + 1 == size || (j < leaf->columns && tree->span[own + 1] != IN_CLUSTER);
    start[j] = count;
    for (Offset e = a->start[unknown]; e < a->start[unknown + 1]; e++) {
      const Index place = tree->place[a->column[e]];
      row[count] = place < own ? -1 : node_member(leaf, place);
      value[count] = a->value[e];
      chained |= row[count] == j + 1;
      count += row[count] >= 0;
    }
    if (!chained) {
      row[count] = j + 1;
      value[count++] = 0;
    }
  }
  start[size] = count;
  s->lower = (cholmod_sparse){size,
                              size,
                              count,
                              start,
                              row,
                              .x = value,
                              .stype = -1,
                              .itype = CHOLMOD_INT,
                              .xtype = CHOLMOD_REAL,
                              .dtype = CHOLMOD_DOUBLE,
                              .packed = true};
  return GSLG_OK;
}

/* CHOLMOD's calls return true for a matrix that is not positive definite; `status` tells. */
static gslg_status judge(const Subtree *s, bool succeeded, gslg_error *error) {
  if (s->common.status == CHOLMOD_NOT_POSDEF)
    return FAIL(GSLG_BAD_INPUT, NOT_POSITIVE_DEFINITE);
  if (succeeded && s->common.status >= CHOLMOD_OK)
    return GSLG_OK;
  /* Its arguments are valid, so CHOLMOD_INVALID too can only follow a failed allocation. */
  return FAIL(GSLG_NO_MEMORY, "out of memory in the Cholesky factorisation; use solver: cg");
}

static gslg_status analyse(const Tree *tree, bool chains, Subtree *s, gslg_error *error) {
  TRY(extract(tree, chains, s, error));
  s->l = cholmod_analyze(&s->lower, &s->common);
  return judge(s, s->l && s->l->is_super, error);
}

gslg_status subtree_count(const Tree *tree, const Node *leaf, Fill *fill, gslg_error *error) {
  Subtree s __attribute__((cleanup(subtree_clear)));
  subtree_init(&s, leaf);
  TRY(analyse(tree, false, &s, error));
  *fill = (Fill){.flops = s.common.fl};
  for (Index j = 0; j < leaf->columns; j++)
    fill->entries += ((const int *)s.l->ColCount)[j];
  return GSLG_OK;
}

/* Adjacent columns of L that are stored with one list of rows, which starts with their own. */
typedef struct {
  Index columns, rows;
  const Index *member; /* of each row */
  Dense matrix;
} Supernode;

static Supernode supernode_of(const cholmod_factor *l, size_t k) {
  const int *column = l->super, *row = l->pi, *value = l->px;
  const int rows = row[k + 1] - row[k];
  return (Supernode){column[k + 1] - column[k],
                     rows,
                     (const int *)l->s + row[k],
                     {(double *)l->x + value[k], rows}};
}

/* The entries of column j below its diagonal that are not zero. */
static Offset count_below(const Supernode *node, Index j) {
  const double *value = dense_from(node->matrix, 0, j).value;
  double count = 0; /* of the entries' type, so that the loop is vectorised */
#pragma omp simd reduction(+ : count)
  for (Index r = j + 1; r < node->rows; r++)
    count += value[r] != 0 ? 1.0 : 0.0;
  return (Offset)count;
}

/* Where a panel from column j ends. The next column joins it if it is the parent of the last, so
 * that its rows include theirs, and if the zeros that they gain cost less than a panel of its own.
 */
static Index end_panel(const Supernode *node, Index j, Index columns) {
  Index end = j + 1;
  for (Offset last = -1; end < MIN(columns, j + PANEL_WIDTH); end++) {
    if (*dense_from(node->matrix, end, end - 1).value == 0)
      break;
    const Offset shared = (last < 0 ? count_below(node, j) : last) - 1;
    last = count_below(node, end);
    if ((end - j) * (last - shared) * (Offset)sizeof(double) >
        shared * (Offset)sizeof(Index) + PANEL_COST)
      break;
  }
  return end;
}

/* The leaf's columns go to the packer, and the others into L_BB. */
static gslg_status take_supernode(const Supernode *node, const Node *leaf, Packer *packer,
                                  Dense last, gslg_error *error) {
  const Index own = MIN(node->columns, leaf->columns - node->member[0]);
  Index j = 0;
  for (Index end; j < own; j = end) {
    end = end_panel(node, j, own);
    const Strip strip = {end - j,
                         node->rows - end,
                         node->member + j,
                         node->member + end,
                         dense_from(node->matrix, j, j),
                         dense_from(node->matrix, end, j)};
    TRY(packer_add(packer, &strip, error));
  }
  for (; j < node->columns; j++)
    for (Index r = j; r < node->rows; r++)
      *dense_from(last, node->member[r] - leaf->columns, node->member[j] - leaf->columns).value =
          *dense_from(node->matrix, r, j).value;
  return GSLG_OK;
}

static void form_update(const Subtree *s, Dense last, const Band *update) {
  const Node *leaf = s->leaf;
  const int *start = s->lower.p, *row = s->lower.i;
  for (Index j = leaf->columns; j < node_size(leaf); j++)
    for (int e = start[j]; e < start[j + 1]; e++)
      *band_from(update, row[e], j).value = -((const double *)s->lower.x)[e];
  for (Index j = 0; j < leaf->rows; j += GROUP)
    blas_add_square(leaf->rows - j, MIN(GROUP, leaf->rows - j), 1, dense_from(last, j, j),
                    dense_from(update->matrix, j, j));
}

gslg_status subtree_factorise(const Tree *tree, const Node *leaf, Packer *packer, Front *update,
                              gslg_error *error) {
  Subtree s __attribute__((cleanup(subtree_clear)));
  subtree_init(&s, leaf);
  TRY(analyse(tree, true, &s, error));
  TRY(judge(&s, cholmod_factorize(&s.lower, s.l, &s.common), error));
  Dense last = {.stride = leaf->rows};
  CALLOCATE(&s.pool, last.value, (Offset)leaf->rows * leaf->rows);
  for (size_t k = 0; k < s.l->nsuper; k++) {
    const Supernode node = supernode_of(s.l, k);
    TRY(take_supernode(&node, leaf, packer, last, error));
  }
  TRY(front_start_update(leaf, update, error));
  form_update(&s, last, update->band);
  return GSLG_OK;
}
