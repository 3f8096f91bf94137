#include "linear/triangles.h"

/* A block of b rows serves a matrix of up to ENTRIES_PER_AREA b^2 entries. Rows that find no colour
 * in the palette get the last one, and a slice each. */
enum { SMALLEST_SHIFT = 8, ENTRIES_PER_AREA = 8, PALETTE = 64, LAST = PALETTE - 1 };

typedef struct {
  const Sparse *a;
  double w;
  Triangles *t;
  Index *block_colour;
  uint8_t *colour;  /* of each row within its block */
  Index *length[2]; /* of each row in each triangle */
  Index *sorted[2]; /* each block's rows, by colour and then by that length */
} Splitter;

/* Each block takes the first colour that no earlier neighbour has. */
static gslg_status colour_blocks(Pool *pool, const Splitter *s, gslg_error *error) {
  SCRATCH(scratch);
  const Sparse *a = s->a;
  Triangles *t = s->t;
  Index *barred; /* for each colour, one more than the last block that could not have it */
  CALLOCATE(&scratch, barred, t->blocks);
  for (Index b = 0; b < t->blocks; b++) {
    const Chunk block = triangles_block(t, b);
    for (Index i = block.first; i < block.end; i++)
      for (Offset e = a->start[i]; a->column[e] < block.first; e++)
        barred[s->block_colour[a->column[e] >> t->shift]] = b + 1;
    for (s->block_colour[b] = 0; barred[s->block_colour[b]] == b + 1;)
      s->block_colour[b]++;
    t->colours = MAX(t->colours, s->block_colour[b] + 1);
  }
  return incidence_build(pool, t->blocks, 1, s->block_colour, t->colours, &t->of_colour, error);
}

/* The same for the rows of a block. Returns its number of slices. */
static Index colour_rows(const Splitter *s, Chunk block) {
  const Sparse *a = s->a;
  Index count[PALETTE] = {0}, slices = 0;
  for (Index i = block.first; i < block.end; i++) {
    uint64_t taken = 0;
    for (Offset e = a->start[i]; a->column[e] < i; e++)
      if (a->column[e] >= block.first)
        taken |= (uint64_t)1 << s->colour[a->column[e]];
    s->colour[i] = __builtin_ctzll(~taken | (uint64_t)1 << LAST);
    slices += count[s->colour[i]]++ % SLICE == 0 || s->colour[i] == LAST;
  }
  return slices;
}

static int64_t rank_of(const Splitter *s, Index i) {
  return ((int64_t)s->block_colour[i >> s->t->shift] * PALETTE + s->colour[i]) << 31 | i;
}

/* A counting sort. Rows of the last colour keep their order, which is that of their ranks. */
static void sort_rows(const Splitter *s, Chunk block, int side) {
  enum { LENGTHS = 64 };
  Index next[PALETTE * LENGTHS + 1] = {block.first};
  for (int pass = 0; pass < 2; pass++) {
    for (Index i = block.first; i < block.end; i++) {
      const int key = s->colour[i] * LENGTHS +
                      (s->colour[i] == LAST ? 0 : MIN(s->length[side][i], LENGTHS - 1));
      if (pass == 0)
        next[key + 1]++;
      else
        s->sorted[side][next[key]++] = i;
    }
    for (int key = 0; pass == 0 && key < PALETTE * LENGTHS; key++)
      next[key + 1] += next[key];
  }
}

/* Leaves each slice's length in the next one's start. */
static void cut_slices(const Splitter *s, Chunk block, int side) {
  const Slices *part = &s->t->part[side];
  const Offset *range = s->t->first_slice + block.number;
  const Index *row = s->sorted[side] + block.first, *end = s->sorted[side] + block.end;
  for (Offset k = 0; row < end; k++, row++) {
    const Offset slice = side == LOWER ? range[0] + k : range[1] - 1 - k;
    part->start[slice + 1] = 0;
    for (int r = 0; r < SLICE; r++) {
      row +=
          r > 0 && row + 1 < end && s->colour[row[1]] == s->colour[*row] && s->colour[*row] != LAST;
      part->unknown[slice][r] = *row;
      part->start[slice + 1] = MAX(part->start[slice + 1], s->length[side][*row]);
    }
  }
}

static void lay_out_block(const Splitter *s, Chunk block) {
  const Sparse *a = s->a;
  for (Index i = block.first; i < block.end; i++) {
    const int64_t own = rank_of(s, i);
    Index before = 0;
    for (Offset e = a->start[i]; e < a->start[i + 1]; e++)
      before += rank_of(s, a->column[e]) < own;
    s->length[LOWER][i] = before;
    s->length[UPPER][i] = (Index)sparse_row_length(a, i) - 1 - before;
    s->t->diagonal[i] = sparse_diagonal(a, i) / s->w;
  }
  for (int side = LOWER; side <= UPPER; side++) {
    sort_rows(s, block, side);
    cut_slices(s, block, side);
  }
}

static void fill_row(const Splitter *s, int side, Offset slice, int r) {
  const Sparse *a = s->a;
  const Slices *part = &s->t->part[side];
  const Index i = part->unknown[slice][r];
  const int64_t own = rank_of(s, i), sign = side == LOWER ? 1 : -1;
  Offset at = part->start[slice];
  for (Offset e = a->start[i], end = at + s->length[side][i]; at < end; e++) {
    part->column[at][r] = a->column[e];
    part->value[at][r] = a->value[e] / s->t->diagonal[i];
    at += sign * (own - rank_of(s, a->column[e])) > 0;
  }
  for (; at < part->start[slice + 1]; at++) {
    part->column[at][r] = i;
    part->value[at][r] = 0;
  }
}

static gslg_status lay_out(Pool *pool, const Splitter *s, int threads, gslg_error *error) {
  Triangles *t = s->t;
  ALLOCATE(pool, t->first_slice, t->blocks + 1);
#pragma omp parallel for num_threads(threads) schedule(static)
  for (Index b = 0; b < t->blocks; b++)
    t->first_slice[b + 1] = colour_rows(s, triangles_block(t, b));
  accumulate(t->blocks, t->first_slice);
  const Offset slices = t->first_slice[t->blocks];
  for (Slices *part = t->part; part <= t->part + UPPER; part++) {
    ALLOCATE(pool, part->unknown, slices);
    ALLOCATE(pool, part->start, slices + 1);
  }
#pragma omp parallel for num_threads(threads) schedule(static)
  for (Index b = 0; b < t->blocks; b++)
    lay_out_block(s, triangles_block(t, b));
  for (Slices *part = t->part; part <= t->part + UPPER; part++) {
    accumulate(slices, part->start);
    ALLOCATE(pool, part->column, part->start[slices]);
    ALLOCATE(pool, part->value, part->start[slices]);
  }
  return GSLG_OK;
}

gslg_status triangles_split(Pool *pool, const Sparse *a, double w, int threads, Triangles *t,
                            gslg_error *error) {
  SCRATCH(scratch);
  *t = (Triangles){a->rows, SMALLEST_SHIFT};
  /* Large blocks fill their slices better, and many keep more cores busy. Longer rows need more
   * colours, and so larger blocks. */
  while ((Offset)ENTRIES_PER_AREA << 2 * t->shift < a->start[a->rows])
    t->shift++;
  t->blocks = ((a->rows - 1) >> t->shift) + 1;
  Splitter s = {a, w, t};
  ALLOCATE(pool, t->diagonal, a->rows);
  ALLOCATE(&scratch, s.block_colour, t->blocks);
  ALLOCATE(&scratch, s.colour, a->rows);
  for (int side = LOWER; side <= UPPER; side++) {
    ALLOCATE(&scratch, s.length[side], a->rows);
    ALLOCATE(&scratch, s.sorted[side], a->rows);
  }
  TRY(colour_blocks(pool, &s, error));
  TRY(lay_out(pool, &s, threads, error));
#pragma omp parallel for num_threads(threads) schedule(static)
  for (Index b = 0; b < t->blocks; b++)
    for (int side = LOWER; side <= UPPER; side++)
      for (Offset row = t->first_slice[b] * SLICE; row < t->first_slice[b + 1] * SLICE; row++)
        fill_row(&s, side, row / SLICE, (int)(row % SLICE));
  return GSLG_OK;
}
