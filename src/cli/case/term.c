#include "case/term.h"

#include "case/value.h"

typedef struct {
  int count;
  const Node *nodes[GSLG_MAX_COMPONENTS];
  const char *texts[GSLG_MAX_COMPONENTS];
} Formulas;

static gslg_status add_term(Case *spec, const Node *node, Term **term, gslg_error *error) {
  NEW(&spec->arena, *term, 1);
  **term = (Term){.node = node, .older = spec->terms};
  spec->terms = *term;
  return GSLG_OK;
}

static gslg_status add_formula(Formulas *formulas, const Node *node, gslg_error *error) {
  formulas->nodes[formulas->count] = node;
  return value_text(node, "a number or formula", &formulas->texts[formulas->count++], error);
}

/* Compiles the components one by one, so that the message has the place of the one at fault. */
static gslg_status check_components(const Case *spec, const Formulas *formulas, gslg_error *error) {
  for (int i = 0; i < formulas->count; i++) {
    gslg_field *field;
    TRY_AT(formulas->nodes[i],
           gslg_field_create_formula(spec->scope, 1, &formulas->texts[i], &field, error));
    gslg_field_destroy(field);
  }
  return GSLG_OK;
}

static gslg_status compile(Case *spec, const Node *node, const Formulas *formulas, Term **term,
                           gslg_error *error) {
  if (formulas->count > 1)
    TRY(check_components(spec, formulas, error));
  TRY(add_term(spec, node, term, error));
  TRY_AT(node, gslg_field_create_formula(spec->scope, formulas->count, formulas->texts,
                                         &(*term)->field, error));
  return gslg_field_set_label((*term)->field, node_label(node).text, error);
}

static gslg_status read_file_term(Case *spec, const Node *node, Term **term, gslg_error *error) {
  TRY(value_expect_keys(node, WORDS("file", "field"), "{file: flow.vtu, field: U}", error));
  TRY(add_term(spec, node, term, error));
  TRY(value_require(node, "file", "flow.vtu", &(*term)->file, error));
  const char *path;
  TRY(value_text((*term)->file, "the path of a file", &path, error));
  return value_text(node_find(node, "field"), "the name of a field", &(*term)->name, error);
}

gslg_status term_read_scalar(Case *spec, const Node *node, Term **term, gslg_error *error) {
  if (!node)
    return GSLG_OK;
  if (node->kind == NODE_MAP)
    return read_file_term(spec, node, term, error);
  Formulas formulas = {0};
  TRY(add_formula(&formulas, node, error));
  return compile(spec, node, &formulas, term, error);
}

gslg_status term_read_vector(Case *spec, const Node *node, Term **term, gslg_error *error) {
  if (!node)
    return GSLG_OK;
  if (node->kind == NODE_MAP)
    return read_file_term(spec, node, term, error);
  TRY(value_expect_list(node, "[-y, x], or {file: flow.vtu, field: U}", error));
  Formulas formulas = {0};
  FOR_CHILDREN (component, node)
    if (formulas.count < GSLG_MAX_COMPONENTS)
      TRY(add_formula(&formulas, component, error));
  if (node->count == 2 || node->count == 3)
    return compile(spec, node, &formulas, term, error);
  /* A parenthesis left open splits a formula, and is the better thing to report. */
  TRY(check_components(spec, &formulas, error));
  return REFUSE(node, "expected 2 or 3 components, such as [-y, x], but found %d", node->count);
}

gslg_status term_read_tensor(Case *spec, const Node *node, Term **term, gslg_error *error) {
  static const char example[] = "[[1, 0], [0, 2]]";
  if (!node || node->kind != NODE_LIST)
    return term_read_scalar(spec, node, term, error);
  if (node->count != 2 && node->count != 3)
    return REFUSE(node, "a matrix has 2 or 3 rows, such as %s, not %d", example, node->count);
  Formulas formulas = {0};
  FOR_CHILDREN (row, node) {
    if (row->kind != NODE_LIST || row->count != node->count)
      return REFUSE(row, "expected a row of %d entries, as in the matrix %s", node->count, example);
    FOR_CHILDREN (entry, row)
      TRY(add_formula(&formulas, entry, error));
  }
  return compile(spec, node, &formulas, term, error);
}
