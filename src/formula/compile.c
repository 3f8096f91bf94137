#include "formula/program.h"

enum { UNSET = -1, STREAM_COST = 2 };

typedef struct {
  const Task *task;
  Program *program;
  /* By node. */
  bool *used, *given;
  Index *number;      /* of a kept array, a species or an input */
  Index *first_store; /* the first result that is this node, or UNSET */
  NodeId *last_user;
  Place *place;

  Index *next_store; /* by result: another that is the same node, or UNSET */
  Place *free_slots;
  Index free_count;
} Compiler;

static gslg_status allocate(Compiler *c, Pool *scratch, gslg_error *error) {
  const NodeId nodes = c->task->graph->count;
  CALLOCATE(scratch, c->used, nodes);
  CALLOCATE(scratch, c->given, nodes);
  CALLOCATE(scratch, c->number, nodes);
  ALLOCATE(scratch, c->first_store, nodes);
  ALLOCATE(scratch, c->last_user, nodes);
  CALLOCATE(scratch, c->place, nodes);
  ALLOCATE(scratch, c->next_store, c->task->result_count);
  ALLOCATE(scratch, c->free_slots, nodes);
  return GSLG_OK;
}

/* Finds which nodes are needed, and until when. */
static void analyse(Compiler *c) {
  const Task *task = c->task;
  for (int k = 0; k < task->kept_count; k++) {
    c->given[task->kept[k]] = true;
    c->number[task->kept[k]] = k;
  }
  graph_mark(task->graph, task->result_count, task->results, c->given, c->used);
  Index species = 0, inputs = 0;
  for (NodeId id = 0; id < task->graph->count; id++) {
    const Node *node = &task->graph->nodes[id];
    c->first_store[id] = UNSET;
    c->last_user[id] = id;
    if (node->op == OP_SPECIES)
      c->number[id] = species++;
    if (node_is_input(node) && !c->given[id])
      c->number[id] = inputs;
    inputs += node_is_input(node);
    if (c->used[id] && !c->given[id])
      for (int k = 0; k < operations[node->op].arity; k++)
        c->last_user[node->operand[k]] = id;
  }
  for (int k = 0; k < task->result_count; k++) {
    c->next_store[k] = c->first_store[task->results[k]];
    c->first_store[task->results[k]] = k;
  }
}

static void emit(Compiler *c, Instruction instruction, int cost) {
  c->program->instructions[c->program->instruction_count++] = instruction;
  c->program->cost += cost;
}

/* Frees the slot of node `id`, once, if `user` is the last to need it. */
static void release(Compiler *c, NodeId id, NodeId user) {
  if (c->last_user[id] != user || c->place[id] < 0)
    return;
  c->free_slots[c->free_count++] = c->place[id];
  c->last_user[id] = UNSET;
}

static Place compile_scalar(Compiler *c, NodeId id) {
  const Node *node = &c->task->graph->nodes[id];
  Scalar scalar = {.op = node->op, .value = node->op == OP_SIGNAL ? c->number[id] : node->value};
  for (int k = 0; k < operations[node->op].arity; k++)
    scalar.operand[k] = ~c->place[node->operand[k]];
  c->program->scalars[c->program->scalar_count] = scalar;
  return ~c->program->scalar_count++;
}

/* Operations work point by point, so a result may take the slot of one of its operands. */
static Place compile_block(Compiler *c, NodeId id) {
  const Node *node = &c->task->graph->nodes[id];
  const int arity = c->given[id] ? 0 : operations[node->op].arity;
  Instruction instruction = {.op = node->op, .number = c->number[id]};
  instruction.action = c->given[id] ? ACTION_RECALL : arity == 0 ? ACTION_LOAD : ACTION_COMPUTE;
  for (int k = 0; k < arity; k++) {
    instruction.operand[k] = c->place[node->operand[k]];
    release(c, node->operand[k], id);
  }
  instruction.slot = c->free_count > 0 ? c->free_slots[--c->free_count] : c->program->slot_count++;
  emit(c, instruction, arity == 0 ? STREAM_COST : operations[node->op].cost);
  return instruction.slot;
}

gslg_status program_compile(const Task *task, Pool *pool, Program *program, gslg_error *error) {
  SCRATCH(scratch);
  Compiler c = {.task = task, .program = program};
  const Graph *graph = task->graph;
  *program = (Program){0};
  ALLOCATE(pool, program->scalars, graph->count);
  ALLOCATE(pool, program->instructions, graph->count + task->result_count);
  TRY(allocate(&c, &scratch, error));
  analyse(&c);
  const int varying = ON_SPACE | ON_SPECIES | (task->time_per_point ? ON_TIME : 0);
  for (NodeId id = 0; id < graph->count; id++) {
    if (!c.used[id])
      continue;
    const Node *node = &graph->nodes[id];
    c.place[id] = node->depends & varying ? compile_block(&c, id) : compile_scalar(&c, id);
    for (Index k = c.first_store[id]; k != UNSET; k = c.next_store[k])
      emit(&c, (Instruction){ACTION_STORE, .number = k, .operand = {c.place[id]}}, STREAM_COST);
    release(&c, id, id);
  }
  return GSLG_OK;
}
