/* What the output calls the parts of a model. */
#pragma once

#include "case/model.h"

/* A boundary's name, or its number if it has none, as a text in the pool. */
gslg_status boundary_name(Pool *pool, const Model *model, int index, const char **name,
                          gslg_error *error);

/* NULL if the case names no species. */
static inline const char *species_name(const Case *spec, int index) {
  return spec->named_species ? spec->species[index].name : NULL;
}
