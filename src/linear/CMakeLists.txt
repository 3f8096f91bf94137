gslg_layer(linear
  SOURCES algebra.c cg.c coarsen.c linear.c multigrid.c sparse.c
  KERNELS product.c
  USES gslg_base gslg::cholmod)
