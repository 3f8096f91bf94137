/* From text as people type and save it to the UTF-8 that libyaml reads. Every visible character
 * keeps its line and column. */
#pragma once

#include "case/node.h"

/* `start` is the place of the first byte. The pool owns `clean`. Commas between parentheses are
 * disguised, so that YAML does not split [max(x, 0), y] inside the formula. */
gslg_status typing_clean(Pool *pool, Place start, const char *bytes, size_t size, char **clean,
                         gslg_error *error);

/* A scalar of the cleaned text, with its commas back and without the blanks or typographic
 * quotation marks around it. The pool owns `text`. */
gslg_status typing_restore(Pool *pool, Place place, const char *scalar, size_t size,
                           const char **text, gslg_error *error);
