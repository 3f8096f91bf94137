gslg_layer(field
  SOURCES callback.c constant.c derived.c field.c formula.c playback.c sampler.c scope.c
  USES gslg_formula)
