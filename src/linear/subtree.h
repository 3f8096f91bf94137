/* A leaf of the tree, by CHOLMOD. With D the leaf's columns and B its rows, CHOLMOD factorises the
 * part of A over both. That gives the columns of L, and a last block for which
 * L_BB L_BB^T - A_BB = -L_BD L_BD^T is the leaf's update. */
#pragma once

#include "linear/front.h"
#include "linear/pack.h"

/* The entries in some columns of L, and the operations that find them. */
typedef struct {
  double entries, flops;
} Fill;

gslg_status subtree_count(const Tree *tree, const Node *leaf, Fill *fill, gslg_error *error);

/* Gives the columns of L to a packer that has begun the leaf's piece, and makes its update. */
gslg_status subtree_factorise(const Tree *tree, const Node *leaf, Packer *packer, Front *update,
                              gslg_error *error);
