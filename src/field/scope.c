/* Scopes, and the formulas that are read in them. */
#include "base/hash.h"
#include "base/visit.h"
#include "field/formula.h"
#include "formula/parser.h"
#include "formula/spelling.h"

struct gslg_scope {
  Pool pool;
  Graph graph;
  Names names;
  size_t field_count, field_capacity;
  NamedField *fields;   /* each holds a reference */
  uint64_t capitalised; /* as in Parsed, for all definitions so far */
};

gslg_status gslg_scope_create(gslg_scope **scope, gslg_error *error) {
  VISIT(1);
  REQUIRE(scope);
  *scope = NULL;
  gslg_scope *created;
  CREATE(created);
  const gslg_status status = graph_start(&created->graph, error);
  if (status == GSLG_OK)
    *scope = created;
  else
    gslg_scope_destroy(created);
  return status;
}

void gslg_scope_destroy(gslg_scope *scope) {
  if (!scope)
    return;
  for (size_t k = 0; k < scope->field_count; k++)
    gslg_field_destroy(scope->fields[k].field);
  graph_clear(&scope->graph);
  pool_clear(&scope->pool);
}

static gslg_status check_unused(const gslg_scope *scope, const char *name, uint64_t capitalised,
                                gslg_error *error) {
  const Name *earlier = names_find(&scope->names, name, strlen(name));
  if (earlier)
    return FAIL(GSLG_BAD_INPUT, "'%s' is already defined; choose another name", name);
  Op op;
  if (!operation_find(name, strlen(name), &op))
    return GSLG_OK;
  if (strcmp(name, operations[op].name) == 0)
    return FAIL(GSLG_BAD_INPUT, "'%s' is reserved in formulas; choose another name", name);
  /* Otherwise a T that is used above its definition would silently be the time. */
  if (capitalised >> op & 1)
    return FAIL(GSLG_BAD_INPUT,
                "'%s' is used before it is defined, and was read as '%s'; define it first", name,
                operations[op].name);
  return GSLG_OK;
}

static gslg_status define(gslg_scope *scope, const char *name, const char *formula,
                          gslg_error *error) {
  Parsed parsed;
  TRY(formula_parse(&scope->graph, &scope->names, formula, &parsed, error));
  TRY(check_unused(scope, name, scope->capitalised | parsed.capitalised, error));
  TRY(names_add(&scope->names, &scope->pool, name, parsed.meaning, error));
  scope->capitalised |= parsed.capitalised;
  return GSLG_OK;
}

static gslg_status declare(gslg_scope *scope, const char *name, gslg_error *error) {
  TRY(check_unused(scope, name, scope->capitalised, error));
  const Node node = {.op = OP_SPECIES, .value = (double)scope->names.count};
  const Meaning meaning = {graph_insert(&scope->graph, node),
                           hash_text(hash_text(0, "species"), name)};
  TRY(graph_check(&scope->graph, error));
  return names_add(&scope->names, &scope->pool, name, meaning, error);
}

static gslg_status define_field(gslg_scope *scope, const char *name, NamedField named,
                                gslg_error *error) {
  TRY(check_unused(scope, name, scope->capitalised, error));
  RESERVE(&scope->pool, scope->fields, scope->field_capacity, scope->field_count + 1);
  const Node node = {.op = named.field->steady    ? OP_FIELD
                           : named.field->uniform ? OP_SIGNAL
                                                  : OP_SERIES,
                     .value = (double)scope->field_count};
  const Meaning meaning = {
      graph_insert(&scope->graph, node),
      hash_word(hash_text(named.field->fingerprint, "field"), named.component)};
  TRY(graph_check(&scope->graph, error));
  TRY(names_add(&scope->names, &scope->pool, name, meaning, error));
  field_retain(named.field);
  scope->fields[scope->field_count++] = named;
  return GSLG_OK;
}

/* A call that fails leaves the scope as it was, with its first `nodes` nodes. */
static gslg_status settle(gslg_scope *scope, NodeId nodes, gslg_status status) {
  if (status != GSLG_OK)
    graph_rewind(&scope->graph, nodes);
  return status;
}

static gslg_status check_spelling(const char *name, gslg_error *error) {
  const size_t length = spelling_name_length(name);
  if (length == 0 || length > MAX_NAME_LENGTH || name[length] != '\0')
    return FAIL(GSLG_BAD_INPUT,
                "'%.*s' cannot be a name; use up to %d ASCII letters, digits and '_', and do not "
                "start with a digit",
                MAX_NAME_LENGTH, name, MAX_NAME_LENGTH);
  return GSLG_OK;
}

gslg_status gslg_scope_define_field(gslg_scope *scope, const char *name, gslg_field *field,
                                    int component, gslg_error *error) {
  VISIT(1);
  REQUIRE(scope && name && field);
  TRY(check_spelling(name, error));
  if (component < 0 || component >= field->components)
    return FAIL(GSLG_BAD_INPUT, "the field has no such component; it has %d", field->components);
  if (field_species_count(field) > 0)
    return FAIL(GSLG_BAD_INPUT, "a field that names a species cannot be given a name");
  const NodeId nodes = scope->graph.count;
  return settle(scope, nodes, define_field(scope, name, (NamedField){field, component}, error));
}

gslg_status gslg_scope_define(gslg_scope *scope, const char *name, const char *formula,
                              gslg_error *error) {
  VISIT(1);
  REQUIRE(scope && name && formula);
  TRY(check_spelling(name, error));
  const NodeId nodes = scope->graph.count;
  return settle(scope, nodes, define(scope, name, formula, error));
}

gslg_status gslg_scope_declare_species(gslg_scope *scope, const char *name, gslg_error *error) {
  VISIT(1);
  REQUIRE(scope && name);
  const NodeId nodes = scope->graph.count;
  return settle(scope, nodes, declare(scope, name, error));
}

/* Formulas are read into a copy of the scope's graph, so that threads may share the scope. */
static gslg_status open_graph(const gslg_scope *scope, Graph *graph, gslg_error *error) {
  return scope ? graph_copy(graph, &scope->graph, error) : graph_start(graph, error);
}

static const Names *names_in(const gslg_scope *scope) {
  return scope ? &scope->names : NULL;
}

gslg_status gslg_scope_evaluate(const gslg_scope *scope, const char *formula, double *value,
                                gslg_error *error) {
  VISIT(1);
  REQUIRE(formula && value);
  SCRATCH_GRAPH(graph);
  Parsed parsed;
  TRY(open_graph(scope, &graph, error));
  TRY(formula_parse(&graph, names_in(scope), formula, &parsed, error));
  const Node *node = &graph.nodes[parsed.meaning.node];
  if (node->depends)
    return FAIL(GSLG_BAD_INPUT, "a constant is needed, but the formula depends on %s",
                node->depends & ON_SPACE  ? "x, y or z"
                : node->depends & ON_TIME ? "t"
                                          : "a species");
  if (!isfinite(node->value))
    return FAIL(GSLG_BAD_INPUT, "the value is not finite (%s)",
                isnan(node->value) ? "NaN" : "infinite");
  *value = node->value;
  return GSLG_OK;
}

gslg_status gslg_field_create_formula(const gslg_scope *scope, int components,
                                      const char *const *formulas, gslg_field **field,
                                      gslg_error *error) {
  VISIT(1);
  REQUIRE(field);
  *field = NULL;
  REQUIRE(formulas);
  TRY(field_check_components(components, error));
  SCRATCH_GRAPH(graph);
  TRY(open_graph(scope, &graph, error));
  NodeId roots[GSLG_MAX_COMPONENTS];
  uint64_t fingerprint = hash_text(0, "formula");
  for (int c = 0; c < components; c++) {
    REQUIRE(formulas[c]);
    Parsed parsed;
    const gslg_status status = formula_parse(&graph, names_in(scope), formulas[c], &parsed, error);
    TRY(components > 1 ? error_locate(error, status, "component %d", c + 1) : status);
    roots[c] = parsed.meaning.node;
    fingerprint = hash_word(fingerprint, parsed.meaning.fingerprint);
  }
  return field_create_from_graph(&graph, scope ? &(Meanings){&scope->names, scope->fields} : NULL,
                                 components, roots, fingerprint, field, error);
}
