gslg_layer(transport
  SOURCES composite.c exact.c exposed.c feet.c flow.c folding.c operator.c quadrature.c search.c spill.c sweep.c
          track.c
  KERNELS kernels/carry.c kernels/fan.c kernels/flood.c kernels/integrate.c kernels/moments.c
          kernels/split.c
  USES gslg_fem)
