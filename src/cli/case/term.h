/* The ways in which a case gives a field. The case owns every Term; a NULL node gives none. */
#pragma once

#include "case/case.h"

/* A formula, or {file, field}. */
gslg_status term_read_scalar(Case *spec, const Node *node, Term **term, gslg_error *error);

/* A list of two or three formulas, or {file, field}. */
gslg_status term_read_vector(Case *spec, const Node *node, Term **term, gslg_error *error);

/* As a scalar, or a list of two or three rows of formulas. */
gslg_status term_read_tensor(Case *spec, const Node *node, Term **term, gslg_error *error);
