/* Greedy elimination on bit sets. Eliminating a vertex joins its d neighbours to one another; if c
 * of them are known to be joined already, the fill is at most (d (d - 1) - c (c - 1)) / 2. */
#include "linear/minimum_fill.h"

#include <limits.h>

#include "base/hash.h"

/* Neighbours beyond the first MEMBERS are overlooked, which costs only some fill. */
enum { WORDS = 8, MEMBERS = 64 * WORDS, TABLE_SIZE = 2 * MEMBERS };

typedef struct {
  uint64_t word[WORDS];
} Set;

/* The members are the vertices to order, and then their other neighbours. */
typedef struct {
  int size, members, words;
  Index vertex[MEMBERS];
  int16_t table[TABLE_SIZE]; /* by hash of the vertex: 1 + its number as a member, or 0 */
  Set neighbours[MINIMUM_FILL_SIZE];
  int fill[MINIMUM_FILL_SIZE]; /* INT_MAX once eliminated */
} Elimination;

/* The number of `vertex` as a member, made if need be; -1 if there is no room. */
static int member(Elimination *e, Index vertex) {
  size_t at = (hash_word(0, vertex) >> 32) % TABLE_SIZE;
  while (e->table[at] && e->vertex[e->table[at] - 1] != vertex)
    at = (at + 1) % TABLE_SIZE;
  if (!e->table[at] && e->members < MEMBERS) {
    e->vertex[e->members++] = vertex;
    e->table[at] = e->members;
  }
  return e->table[at] - 1;
}

static void set_remove(Set *set, int m) {
  set->word[m / 64] &= ~((uint64_t)1 << m % 64);
}

static int degree(const Elimination *e, int m) {
  int count = 0;
  for (int w = 0; w < e->words; w++)
    count += __builtin_popcountll(e->neighbours[m].word[w]);
  return count;
}

static void estimate_fill(Elimination *e, int m, int joined) {
  const int d = degree(e, m);
  e->fill[m] = d * (d - 1) - joined * (joined - 1);
}

static void load_graph(Elimination *e, const Sparse *graph, const Index *vertex) {
  for (int m = 0; m < e->size; m++)
    member(e, vertex[m]);
  for (int m = 0; m < e->size; m++)
    for (Offset at = graph->start[vertex[m]]; at < graph->start[vertex[m] + 1]; at++) {
      const int other = member(e, graph->column[at]);
      if (other >= 0 && other != m)
        e->neighbours[m].word[other / 64] |= (uint64_t)1 << other % 64;
    }
  e->words = (e->members + 63) / 64;
  for (int m = 0; m < e->size; m++)
    estimate_fill(e, m, 0);
}

/* The pivot keeps its neighbours, which are the rows of its column of L. */
static void eliminate(Elimination *e, int pivot) {
  const Set clique = e->neighbours[pivot];
  const int joined = degree(e, pivot) - 1;
  e->fill[pivot] = INT_MAX;
  for (int w = 0; 64 * w < e->size; w++)
    for (uint64_t bits = clique.word[w]; bits; bits &= bits - 1) {
      const int m = 64 * w + __builtin_ctzll(bits);
      if (m >= e->size)
        break;
      for (int k = 0; k < WORDS; k++)
        e->neighbours[m].word[k] |= clique.word[k];
      set_remove(&e->neighbours[m], m);
      set_remove(&e->neighbours[m], pivot);
      estimate_fill(e, m, joined);
    }
}

/* The first of a member's rows to be eliminated; `size` if none is among those to order. */
static int parent_of(const Elimination *e, int m, const int *turn) {
  int first = e->size;
  for (int w = 0; 64 * w < e->size; w++)
    for (uint64_t bits = e->neighbours[m].word[w]; bits; bits &= bits - 1) {
      const int other = 64 * w + __builtin_ctzll(bits);
      if (other >= e->size)
        break;
      first = MIN(first, turn[other]);
    }
  return first;
}

/* Lists the pivots so that each subtree of their elimination tree is a run, with its root last.
 * That changes no fill, and makes neighbours of columns with like rows. */
static void write_postorder(const Elimination *e, const int *pivot, Index *vertex) {
  int turn[MINIMUM_FILL_SIZE] = {0}, parent[MINIMUM_FILL_SIZE] = {0};
  int below[MINIMUM_FILL_SIZE + 1] = {0}, end[MINIMUM_FILL_SIZE + 1] = {0};
  for (int k = 0; k < e->size; k++)
    turn[pivot[k]] = k;
  for (int k = 0; k < e->size; k++) {
    parent[k] = parent_of(e, pivot[k], turn);
    below[parent[k]] += below[k] + 1;
  }
  end[e->size] = e->size; /* of the room that is left for each one's children */
  for (int k = e->size - 1; k >= 0; k--) {
    end[k] = end[parent[k]] - 1;
    end[parent[k]] -= below[k] + 1;
    vertex[end[k]] = e->vertex[pivot[k]];
  }
}

void minimum_fill_order(const Sparse *graph, Index size, Index *vertex) {
  Elimination e = {.size = size};
  int pivot[MINIMUM_FILL_SIZE] = {0};
  load_graph(&e, graph, vertex);
  for (int k = 0; k < size; k++) {
    int least = INT_MAX;
    for (int m = 0; m < size; m++)
      if (e.fill[m] < least)
        least = e.fill[pivot[k] = m];
    eliminate(&e, pivot[k]);
  }
  write_postorder(&e, pivot, vertex);
}
