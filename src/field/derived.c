#include "field/derived.h"

#include "base/hash.h"
#include "field/formula.h"
#include "formula/algebra.h"

/* An equation's terms as nodes of one graph, along the equation's own axes. */
typedef struct {
  NodeId phi, capacity, reaction, velocity[3], diffusivity[3][3];
} Terms;

static gslg_status check_term(const gslg_field *field, const char *role, bool fits,
                              gslg_error *error) {
  if (!field_is_formula(field))
    return FAIL(GSLG_BAD_INPUT, "%s must be a formula, and name no field, to be differentiated",
                role);
  if (field_species_count(field) > 0)
    return FAIL(GSLG_BAD_INPUT, "'%s' is a species, and only a source may use one",
                field_species_name(field, 0));
  if (!fits)
    return FAIL(GSLG_BAD_INPUT, "%s cannot have %d components", role, field->components);
  return GSLG_OK;
}

/* Adds a field's components to `graph`. `fits` says whether it has a right number of them. */
static gslg_status import_term(Graph *graph, const gslg_field *field, const char *role, bool fits,
                               NodeId *roots, gslg_error *error) {
  TRY(field_locate(field, check_term(field, role, fits, error), error));
  const Formula *formula = field->state;
  return graph_import(graph, &formula->graph, field->components, formula->roots, roots, error);
}

static gslg_status import_scalar(Graph *graph, const gslg_field *field, const char *role,
                                 NodeId *root, gslg_error *error) {
  return field ? import_term(graph, field, role, field->components == 1, root, error) : GSLG_OK;
}

/* Where the equation's axis i is among `size` components: its own axes, or x, y and z. */
static int component_of(const Equation *equation, int size, int i) {
  return size == equation->dimension ? i : equation->axes[i];
}

static gslg_status import_velocity(Graph *graph, const Equation *equation, Terms *terms,
                                   gslg_error *error) {
  if (!equation->velocity)
    return GSLG_OK;
  const int size = equation->velocity->components;
  NodeId roots[GSLG_MAX_COMPONENTS];
  TRY(import_term(graph, equation->velocity, "the velocity",
                  size == equation->dimension || size == 3, roots, error));
  for (int i = 0; i < equation->dimension; i++)
    terms->velocity[i] = roots[component_of(equation, size, i)];
  return GSLG_OK;
}

static gslg_status import_diffusivity(Graph *graph, const Equation *equation, Terms *terms,
                                      gslg_error *error) {
  if (!equation->diffusivity)
    return GSLG_OK;
  const int components = equation->diffusivity->components;
  const int size = components == 9 ? 3 : equation->dimension;
  NodeId roots[GSLG_MAX_COMPONENTS];
  TRY(import_term(graph, equation->diffusivity, "the diffusivity",
                  components == 1 || components == size * size, roots, error));
  for (int i = 0; i < equation->dimension; i++)
    for (int j = 0; j < equation->dimension; j++)
      if (components > 1)
        terms->diffusivity[i][j] =
            roots[component_of(equation, size, i) * size + component_of(equation, size, j)];
      else if (i == j)
        terms->diffusivity[i][j] = roots[0];
  return GSLG_OK;
}

static Op coordinate(int axis) {
  return (Op)(OP_X + axis);
}

static gslg_status add_dispersion(Graph *g, const Equation *equation, Terms *terms,
                                  gslg_error *error) {
  NodeId lengths[2] = {ZERO, ZERO}, square = ZERO;
  for (int k = 0; k < 2; k++)
    TRY(import_scalar(g, equation->dispersivity[k], "a dispersivity", &lengths[k], error));
  for (int i = 0; i < equation->dimension; i++)
    square = plus(g, square, times(g, terms->velocity[i], terms->velocity[i]));
  if (square == ZERO || (!equation->dispersivity[0] && !equation->dispersivity[1]))
    return GSLG_OK;
  const NodeId speed = unary(g, OP_SQRT, plus(g, square, graph_constant(g, 1e-200)));
  const NodeId along = over(g, minus(g, lengths[0], lengths[1]), speed);
  for (int i = 0; i < equation->dimension; i++) {
    NodeId *row = terms->diffusivity[i];
    row[i] = plus(g, row[i], times(g, lengths[1], speed));
    for (int j = 0; j < equation->dimension; j++)
      row[j] = plus(g, row[j], times(g, along, times(g, terms->velocity[i], terms->velocity[j])));
  }
  return GSLG_OK;
}

/* f = capacity dphi/dt + r phi + u.grad phi + div(flux), with flux = -nu grad phi. In the
 * conservative form, u phi joins the flux instead, and the capacity goes under the derivative. */
static gslg_status residual(Graph *g, const Equation *equation, const Terms *terms, NodeId *f,
                            gslg_error *error) {
  NodeId gradient[3], derivative;
  for (int i = 0; i < equation->dimension; i++)
    TRY(algebra_differentiate(g, terms->phi, coordinate(equation->axes[i]), &gradient[i], error));
  const bool inside = equation->capacity && equation->conservative;
  TRY(algebra_differentiate(g, inside ? times(g, terms->capacity, terms->phi) : terms->phi, OP_T,
                            &derivative, error));
  if (equation->capacity && !inside)
    derivative = times(g, terms->capacity, derivative);
  *f = plus(g, derivative, times(g, terms->reaction, terms->phi));
  for (int i = 0; i < equation->dimension; i++) {
    NodeId flux = ZERO;
    if (equation->conservative)
      flux = times(g, terms->velocity[i], terms->phi);
    else
      *f = plus(g, *f, times(g, terms->velocity[i], gradient[i]));
    for (int j = 0; j < equation->dimension; j++)
      flux = minus(g, flux, times(g, terms->diffusivity[i][j], gradient[j]));
    TRY(algebra_differentiate(g, flux, coordinate(equation->axes[i]), &derivative, error));
    *f = plus(g, *f, derivative);
    if (equation->revolved && i == equation->radial) { /* flux / r, and its limit on the axis */
      const NodeId radius = variable(g, coordinate(equation->axes[i]));
      *f = plus(g, *f, algebra_apply(g, OP_IF, radius, over(g, flux, radius), derivative));
    }
  }
  return GSLG_OK;
}

static uint64_t fingerprint_of(const Equation *equation, const gslg_field *exact) {
  const gslg_field *inputs[] = {exact, equation->velocity, equation->diffusivity,
                                equation->reaction};
  uint64_t hash = hash_word(hash_text(0, "manufactured"), equation->conservative);
  for (int i = 0; i < equation->dimension; i++)
    hash = hash_word(hash, (uint64_t)equation->axes[i]);
  for (size_t k = 0; k < LENGTH(inputs); k++)
    hash = hash_word(hash, inputs[k] ? inputs[k]->fingerprint : 0);
  const gslg_field *others[] = {equation->capacity, equation->dispersivity[0],
                                equation->dispersivity[1]};
  for (size_t k = 0; k < LENGTH(others); k++)
    hash = others[k] ? hash_word(hash_word(hash, k), others[k]->fingerprint) : hash;
  return equation->revolved ? hash_word(hash, (uint64_t)equation->radial) : hash;
}

gslg_status field_create_manufactured(const Equation *equation, const gslg_field *exact,
                                      gslg_field **source, gslg_error *error) {
  *source = NULL;
  SCRATCH_GRAPH(graph);
  Terms terms = {0};
  NodeId f;
  TRY(graph_start(&graph, error));
  TRY(import_scalar(&graph, exact, "the exact solution", &terms.phi, error));
  TRY(import_scalar(&graph, equation->reaction, "the reaction", &terms.reaction, error));
  TRY(import_velocity(&graph, equation, &terms, error));
  TRY(import_diffusivity(&graph, equation, &terms, error));
  TRY(import_scalar(&graph, equation->capacity, "the capacity", &terms.capacity, error));
  TRY(add_dispersion(&graph, equation, &terms, error));
  TRY(field_locate(exact, residual(&graph, equation, &terms, &f, error), error));
  return field_create_from_graph(&graph, NULL, 1, &f, fingerprint_of(equation, exact), source,
                                 error);
}
