gslg_layer(linear
  SOURCES algebra.c cg.c coarsen.c dissection.c factor.c forecast.c linear.c minimum_fill.c
          multigrid.c pack.c piece.c schedule.c separator.c sparse.c supernodal.c
  KERNELS product.c sweep.c
  USES gslg_base gslg::cholmod)
