#include "field/formula.h"

#include "field/derived.h"
#include "formula/algebra.h"
#include "formula/hoist.h"

/* A sampler keeps up to FEW_ARRAYS however many points it has, and more while they are small. */
enum { FEW_ARRAYS = 8, MOST_ARRAYS = 256, SMALL_VALUES = 8 << 20 };

/* What a sampler has worked out, and the program that finishes the job. */
typedef struct {
  double *kept;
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
  ALLOCATE(&sampler->pool, hoisted->kept, rest->kept_count * streams.count);
  streams.results = hoisted->kept;
  streams.point_stride = 1;
  streams.result_stride = streams.count;
  return program_run(&program, &streams, sampler->team, error);
}

static gslg_status prepare(Sampler *sampler, gslg_error *error) {
  if (sampler->once)
    return GSLG_OK;
  const int most = (int)MIN(MAX(SMALL_VALUES / sampler->points.count, FEW_ARRAYS), MOST_ARRAYS);
  NodeId kept[MOST_ARRAYS];
  Task rest = whole_task(sampler->field);
  rest.kept = kept;
  rest.time_per_point = sampler->points.time != NULL;
  TRY(hoist_choose(rest.graph, rest.result_count, rest.results, most, kept, &rest.kept_count,
                   error));
  if (rest.kept_count == 0)
    return GSLG_OK;
  Hoisted *hoisted;
  ALLOCATE(&sampler->pool, hoisted, 1);
  sampler->prepared = hoisted;
  TRY(program_compile(&rest, &sampler->pool, &hoisted->rest, error));
  return compute_kept(sampler, &rest, hoisted, error);
}

static gslg_status sample(const Sampler *sampler, double t, const SpeciesValues *species,
                          Values values, gslg_error *error) {
  const Formula *formula = sampler->field->state;
  const Hoisted *hoisted = sampler->prepared;
  if (formula->species_count > 0 && !species) {
    error_write(error, "'%s' is a species, and only a source may use one", formula->species[0]);
    return field_locate(sampler->field, GSLG_BAD_INPUT, error);
  }
  Streams streams = streams_at(&sampler->points);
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
  return program_run(hoisted ? &hoisted->rest : whole, &streams, sampler->team, error);
}

static void release(gslg_field *field) {
  Formula *formula = field->state;
  if (formula)
    graph_clear(&formula->graph);
}

static const FieldKind formula_kind = {prepare, sample, release};

bool field_is_formula(const gslg_field *field) {
  return field->kind == &formula_kind;
}

int field_species_count(const gslg_field *field) {
  return field_is_formula(field) ? ((const Formula *)field->state)->species_count : 0;
}

const char *field_species_name(const gslg_field *field, int k) {
  return ((const Formula *)field->state)->species[k];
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

static gslg_status list_species(gslg_field *field, const Names *names, gslg_error *error) {
  Formula *formula = field->state;
  size_t capacity = 0;
  for (NodeId id = 0; names && id < formula->graph.count; id++) {
    const Node *node = &formula->graph.nodes[id];
    if (node->op != OP_SPECIES)
      continue;
    RESERVE(&field->pool, formula->species, capacity, formula->species_count + 1);
    TRY(pool_copy_text(&field->pool, names->all[(size_t)node->value]->text,
                       &formula->species[formula->species_count++], error));
  }
  return GSLG_OK;
}

static gslg_status build(gslg_field *field, const Graph *graph, const Names *names,
                         const NodeId *roots, gslg_error *error) {
  TRY(adopt(field, graph, roots, error));
  TRY(list_species(field, names, error));
  Formula *formula = field->state;
  int depends = 0;
  for (int c = 0; c < field->components; c++)
    depends |= formula->graph.nodes[formula->roots[c]].depends;
  field->steady = !(depends & (ON_TIME | ON_SPECIES));
  field->uniform = !(depends & (ON_SPACE | ON_SPECIES));
  Task task = whole_task(field);
  TRY(program_compile(&task, &field->pool, &formula->at_one_time, error));
  task.time_per_point = true;
  return program_compile(&task, &field->pool, &formula->at_many_times, error);
}

gslg_status field_create_from_graph(const Graph *graph, const Names *names, int components,
                                    const NodeId *roots, uint64_t fingerprint, gslg_field **field,
                                    gslg_error *error) {
  TRY(graph_check(graph, error));
  TRY(field_create(&formula_kind, components, field, error));
  (*field)->fingerprint = fingerprint;
  return field_deliver(build(*field, graph, names, roots, error), field);
}
