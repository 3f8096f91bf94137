gslg_layer(mesh
  SOURCES boundary.c bvh.c colouring.c groups.c inspect.c locator.c mesh.c ordering.c orientation.c parts.c
          refine.c seams.c shapes.c topology.c
  KERNELS pursuit.c
  USES gslg_base)
