#include "case/scheme.h"

#include <math.h>
#include <strings.h>

#include "case/value.h"

const char *const scheme_presets[] = {"paper", "auto", NULL};
const char *const scheme_sources[] = {"interpolate", "quadrature", "tracks", NULL};
const char *const scheme_feet[] = {"euler", "rk4", "curved", NULL};
const char *const scheme_forms[] = {"advective", "conservative", "incompressible", "auto", NULL};

/* `*bound` comes as the infinity that leaves this end open. */
static gslg_status read_bound(const Case *spec, const Node *node, double *bound,
                              gslg_error *error) {
  if (node->kind == NODE_NULL)
    return GSLG_OK;
  const char *word = node->text + (node->text[0] == '-' || node->text[0] == '+');
  if (words_find(WORDS(".inf", "inf", "infinity"), word) < 0)
    return value_number(spec->scope, node, bound, error);
  *bound = node->text[0] == '-' ? -INFINITY : INFINITY;
  return GSLG_OK;
}

/* Here null is a value: it turns the preset's bounds off. */
static gslg_status read_bounds(Case *spec, const Node *scheme, gslg_error *error) {
  FOR_CHILDREN (entry, scheme)
    spec->options.bounded &= strcasecmp(entry->key, "bounds") != 0;
  const Node *node = node_find(scheme, "bounds");
  if (node && strcasecmp(node->text, "auto") == 0) {
    spec->options.bounded = true;
    spec->options.lower = spec->options.upper = NAN;
    return GSLG_OK;
  }
  TRY(value_expect_list(node, "[0, 1]", error));
  if (!node || node->kind != NODE_LIST)
    return GSLG_OK;
  if (node->count != 2)
    return REFUSE(node, "expected a lower and an upper bound, such as [0, 1] or [0, null]");
  double lower = -INFINITY, upper = INFINITY;
  TRY(read_bound(spec, node->first, &lower, error));
  TRY(read_bound(spec, node->last, &upper, error));
  if (!(lower < upper))
    return REFUSE(node, "the lower bound %g must be below the upper bound %g", lower, upper);
  spec->options.bounded = true;
  spec->options.lower = lower;
  spec->options.upper = upper;
  return GSLG_OK;
}

static gslg_status read_preset(Case *spec, const Node *node, gslg_error *error) {
  int preset = GSLG_PRESET_PAPER;
  TRY(value_choice(node, scheme_presets, &preset, error));
  spec->preset = (gslg_preset)preset;
  return gslg_options_set_preset(&spec->options, spec->preset, error);
}

/* The words stand in the order of the member's enumeration. */
#define READ_CHOICE(member, words)                                                                 \
  do {                                                                                             \
    int choice = (int)spec->options.member;                                                        \
    TRY(value_choice(node_find(node, #member), words, &choice, error));                            \
    spec->options.member = choice;                                                                 \
  } while (0)

gslg_status scheme_read(Case *spec, const Node *node, gslg_error *error) {
  if (node && node->kind == NODE_SCALAR)
    return read_preset(spec, node, error);
  TRY(value_expect_keys(
      node,
      WORDS("preset", "integration", "start", "source", "cache", "order", "feet", "form", "bounds"),
      "{order: 2}", error));
  TRY(read_preset(spec, node_find(node, "preset"), error));
  READ_CHOICE(integration, WORDS("exact", "quadrature"));
  READ_CHOICE(start, WORDS("interpolate", "poisson", "l2"));
  READ_CHOICE(source, scheme_sources);
  READ_CHOICE(feet, scheme_feet);
  READ_CHOICE(form, scheme_forms);
  /* Programs that rewrite YAML turn the word off into false. */
  const Node *cache = node_find(node, "cache");
  if (cache && words_find(WORDS("false", "no"), cache->text) >= 0)
    spec->options.cache = GSLG_CACHE_OFF;
  else
    READ_CHOICE(cache, WORDS("auto", "off"));
  int64_t order = spec->options.order;
  TRY(value_integer(spec->scope, node_find(node, "order"), 1, 2, &order, error));
  spec->options.order = (int)order;
  return read_bounds(spec, node, error);
}
