#include "field/formula.h"

#include "field/derived.h"
#include "formula/algebra.h"
#include "formula/hoist.h"

/* A sampler keeps up to FEW_ARRAYS however many points it has, and more while they are small. */
enum { FEW_ARRAYS = 8, MOST_ARRAYS = 256, SMALL_VALUES = 8 << 20 };

/* A field that the formula names, at the sampler's points. */
typedef struct {
  Sampler *sampler; /* NULL if an earlier input has the same field */
  double *values;
} Supply;

/* What a sampler has worked out, and the program that finishes the job. */
typedef struct {
  Supply *supplies; /* by input */
  Input *inputs;
  double *kept; /* NULL if nothing is hoisted */
  Program rest;
} Hoisted;

static Task whole_task(const gslg_field *field) {
  const Formula *formula = field->state;
  return (Task){&formula->graph, .result_count = field->components, .results = formula->roots};
}

static Streams streams_at(const Points *points) {
  return (Streams){
      .count = points->count,
      .coordinate = {points->coordinate[0], points->coordinate[1], points->coordinate[2]},
      .time = points->time};
}

/* Computes the nodes that `rest` takes as given. */
static gslg_status compute_kept(Sampler *sampler, const Task *rest, Hoisted *hoisted,
                                gslg_error *error) {
  SCRATCH(scratch);
  const Task task = {rest->graph, .result_count = rest->kept_count, .results = rest->kept};
  Program program;
  TRY(program_compile(&task, &scratch, &program, error));
  Streams streams = streams_at(&sampler->points);
  streams.inputs = hoisted->inputs;
  ALLOCATE(&sampler->pool, hoisted->kept, rest->kept_count * streams.count);
  streams.results = hoisted->kept;
  streams.point_stride = 1;
  streams.result_stride = streams.count;
  return program_run(&program, &streams, sampler->team, error);
}

static gslg_status fill(const Supply *supply, double t, gslg_error *error) {
  return sampler_evaluate(supply->sampler, t, NULL,
                          (Values){supply->values, supply->sampler->field->components}, error);
}

/* A steady field is sampled now. Hints are cells of one mesh, so only one field gets them. */
static gslg_status bind_inputs(Sampler *sampler, Hoisted *hoisted, gslg_error *error) {
  const Formula *formula = sampler->field->state;
  Points points = sampler->points;
  CALLOCATE(&sampler->pool, hoisted->supplies, formula->input_count);
  ALLOCATE(&sampler->pool, hoisted->inputs, formula->input_count);
  for (int k = 0; k < formula->input_count; k++) {
    const gslg_field *field = formula->inputs[k].field;
    int first = 0;
    while (formula->inputs[first].field != field)
      first++;
    Supply *supply = &hoisted->supplies[first];
    if (first == k) {
      ALLOCATE(&sampler->pool, supply->values, points.count * field->components);
      TRY(sampler_add_part(sampler, field, points, &supply->sampler, error));
      if (field->steady)
        TRY(fill(supply, 0, error));
      points.hint = field->confined ? NULL : points.hint;
    }
    hoisted->inputs[k] = (Input){supply->values + formula->inputs[k].component, field->components};
  }
  return GSLG_OK;
}

static gslg_status hoist(Sampler *sampler, Hoisted *hoisted, gslg_error *error) {
  const int most = (int)MIN(MAX(SMALL_VALUES / sampler->points.count, FEW_ARRAYS), MOST_ARRAYS);
  NodeId kept[MOST_ARRAYS];
  Task rest = whole_task(sampler->field);
  rest.kept = kept;
  rest.time_per_point = sampler->points.time != NULL;
  TRY(hoist_choose(rest.graph, rest.result_count, rest.results, most, kept, &rest.kept_count,
                   error));
  if (rest.kept_count == 0)
    return GSLG_OK;
  TRY(program_compile(&rest, &sampler->pool, &hoisted->rest, error));
  return compute_kept(sampler, &rest, hoisted, error);
}

static gslg_status prepare(Sampler *sampler, gslg_error *error) {
  const Formula *formula = sampler->field->state;
  if (sampler->once && formula->input_count == 0)
    return GSLG_OK;
  Hoisted *hoisted;
  CALLOCATE(&sampler->pool, hoisted, 1);
  sampler->prepared = hoisted;
  if (formula->input_count > 0)
    TRY(bind_inputs(sampler, hoisted, error));
  return sampler->once ? GSLG_OK : hoist(sampler, hoisted, error);
}

static gslg_status sample(const Sampler *sampler, double t, const SpeciesValues *species,
                          Values values, gslg_error *error) {
  const Formula *formula = sampler->field->state;
  const Hoisted *hoisted = sampler->prepared;
  if (sampler->field->species_count > 0 && !species) {
    error_write(error, "'%s' is a species, and only a source may use one",
                sampler->field->species[0]);
    return field_locate(sampler->field, GSLG_BAD_INPUT, error);
  }
  for (int k = 0; hoisted && k < formula->input_count; k++)
    if (hoisted->supplies[k].sampler && !formula->inputs[k].field->steady)
      TRY(fill(&hoisted->supplies[k], t, error));
  Streams streams = streams_at(&sampler->points);
  streams.inputs = hoisted ? hoisted->inputs : NULL;
  streams.t = t;
  streams.kept = hoisted ? hoisted->kept : NULL;
  streams.results = values.data;
  streams.point_stride = values.stride;
  streams.result_stride = 1;
  if (species) {
    streams.species = species->data;
    streams.species_stride = species->stride;
    streams.species_column = species->column;
  }
  const Program *whole = streams.time ? &formula->at_many_times : &formula->at_one_time;
  return program_run(streams.kept ? &hoisted->rest : whole, &streams, sampler->team, error);
}

static void release(gslg_field *field) {
  Formula *formula = field->state;
  if (!formula)
    return;
  graph_clear(&formula->graph);
  for (int k = 0; k < formula->input_count; k++)
    gslg_field_destroy(formula->inputs[k].field);
}

static gslg_status differentiate(const gslg_field *field, int k, gslg_field **slope,
                                 gslg_error *error);

static const FieldKind formula_kind = {prepare, sample, release, differentiate};

bool field_is_formula(const gslg_field *field) {
  return field->kind == &formula_kind && ((const Formula *)field->state)->input_count == 0;
}

static gslg_status adopt(gslg_field *field, const Graph *graph, const NodeId *roots,
                         gslg_error *error) {
  Formula *formula;
  CALLOCATE(&field->pool, formula, 1);
  field->state = formula;
  SCRATCH_GRAPH(draft);
  TRY(graph_start(&draft, error));
  TRY(graph_import(&draft, graph, field->components, roots, formula->roots, error));
  TRY(algebra_separate(&draft, field->components, formula->roots, error));
  TRY(graph_start(&formula->graph, error));
  return graph_import(&formula->graph, &draft, field->components, formula->roots, formula->roots,
                      error);
}

/* Where the leaves of a graph get their meanings: from a scope, or else from the formula that it
 * was derived from. */
typedef struct {
  const Meanings *meanings;
  const gslg_field *parent;
} Origin;

/* The number of a leaf among those of its sort in a formula that has it. */
static int rank_in(const gslg_field *field, const Node *leaf) {
  int rank = 0;
  for (const Node *node = ((const Formula *)field->state)->graph.nodes;
       node->op != leaf->op || node->value != leaf->value; node++)
    rank += leaf->op == OP_SPECIES ? node->op == OP_SPECIES : node_is_input(node);
  return rank;
}

static gslg_status list_leaves(gslg_field *field, Origin origin, gslg_error *error) {
  Formula *formula = field->state;
  size_t capacity = 0;
  for (NodeId id = 0; (origin.meanings || origin.parent) && id < formula->graph.count; id++) {
    const Node *node = &formula->graph.nodes[id];
    int number;
    if (node->op == OP_SPECIES)
      TRY(field_name_species(field,
                             origin.parent
                                 ? field_species_name(origin.parent, rank_in(origin.parent, node))
                                 : origin.meanings->names->all[(size_t)node->value]->text,
                             &number, error));
    if (!node_is_input(node))
      continue;
    const NamedField input =
        origin.parent
            ? ((const Formula *)origin.parent->state)->inputs[rank_in(origin.parent, node)]
            : origin.meanings->fields[(size_t)node->value];
    RESERVE(&field->pool, formula->inputs, capacity, formula->input_count + 1);
    formula->inputs[formula->input_count++] = input;
    field_retain(input.field);
    field->confined |= input.field->confined;
    field->serial |= input.field->serial;
    field->note = field->note ? field->note : input.field->note;
  }
  return GSLG_OK;
}

static gslg_status build(gslg_field *field, const Graph *graph, Origin origin, const NodeId *roots,
                         gslg_error *error) {
  TRY(adopt(field, graph, roots, error));
  TRY(list_leaves(field, origin, error));
  Formula *formula = field->state;
  int depends = 0;
  for (int c = 0; c < field->components; c++)
    depends |= formula->graph.nodes[formula->roots[c]].depends;
  field->steady = !(depends & (ON_TIME | ON_SPECIES));
  field->names_time = depends & ON_TIME;
  field->uniform = !(depends & (ON_SPACE | ON_SPECIES));
  bool is_affine;
  TRY(algebra_is_affine(&formula->graph, formula->roots[0], &is_affine, error));
  field->is_nonlinear = !is_affine;
  Task task = whole_task(field);
  TRY(program_compile(&task, &field->pool, &formula->at_one_time, error));
  task.time_per_point = true;
  return program_compile(&task, &field->pool, &formula->at_many_times, error);
}

static gslg_status differentiate(const gslg_field *field, int k, gslg_field **slope,
                                 gslg_error *error) {
  const Formula *formula = field->state;
  SCRATCH_GRAPH(graph);
  NodeId leaf = 0, root;
  TRY(graph_copy(&graph, &formula->graph, error));
  while (graph.nodes[leaf].op != OP_SPECIES || rank_in(field, &graph.nodes[leaf]) != k)
    leaf++;
  TRY(algebra_differentiate_along(&graph, formula->roots[0], leaf, &root, error));
  TRY(field_create(&formula_kind, 1, slope, error));
  return field_deliver(build(*slope, &graph, (Origin){.parent = field}, &root, error), slope);
}

gslg_status field_create_from_graph(const Graph *graph, const Meanings *meanings, int components,
                                    const NodeId *roots, uint64_t fingerprint, gslg_field **field,
                                    gslg_error *error) {
  TRY(graph_check(graph, error));
  TRY(field_create(&formula_kind, components, field, error));
  (*field)->fingerprint = fingerprint;
  return field_deliver(build(*field, graph, (Origin){meanings}, roots, error), field);
}
