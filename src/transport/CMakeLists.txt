gslg_layer(transport
  SOURCES tracks/feet.c tracks/flow.c tracks/folding.c tracks/track.c
          composite.c exact.c exposed.c operator.c quadrature.c search.c spill.c sweep.c
  KERNELS kernels/carry.c kernels/fan.c kernels/flood.c kernels/integrate.c kernels/moments.c
          kernels/split.c
  USES gslg_fem)
