/* The key `wells`. */
#pragma once

#include "case/model.h"

/* After the species. */
gslg_status wells_read(Case *spec, gslg_error *error);

/* Once the model's problem has its species. */
gslg_status wells_add(const Model *model, gslg_error *error);
