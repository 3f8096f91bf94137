gslg_layer(linear
  SOURCES algebra.c cg.c cholesky.c coarsen.c dissection.c factor.c forecast.c front.c linear.c lu.c
          minimum_fill.c multigrid.c pack.c schedule.c separator.c sparse.c ssor.c subtree.c
          tree.c triangles.c
  KERNELS product.c slices.c sweep.c
  USES gslg_base gslg::cholmod)
