#include "formula/block.h"

#include <string.h>

#include "formula/lanes.h"

typedef struct {
  const Run *run;
  double *slots;
  Offset first;
  int points, vectors;
} Window;

/* Vector i is data[i & mask]. A scalar is one vector with a mask of 0, so one loop serves every mix
 * of scalars and slots. */
typedef struct {
  const Real *data;
  int mask;
} Operand;

INLINE double *slot_at(const Window *w, Place place) {
  return w->slots + (Offset)place * w->run->length;
}

INLINE Operand operand_at(const Window *w, Place place, Real *spare) {
  if (place >= 0)
    return (Operand){(const Real *)slot_at(w, place), ~0};
  *spare = real_splat(w->run->scalars[~place]);
  return (Operand){spare, 0};
}

INLINE void sweep(const Window *w, const Instruction *instruction, Op op, int arity) {
  Real spare[MAX_ARITY];
  const Operand a = operand_at(w, instruction->operand[0], &spare[0]);
  const Operand b = arity > 1 ? operand_at(w, instruction->operand[1], &spare[1]) : a;
  const Operand c = arity > 2 ? operand_at(w, instruction->operand[2], &spare[2]) : a;
  Real *result = (Real *)slot_at(w, instruction->slot);
  const int vectors = w->vectors;
  for (int i = 0; i < vectors; i++)
    result[i] = real_apply(op, a.data[i & a.mask], b.data[i & b.mask], c.data[i & c.mask]);
}

/* The common, cheap operations get loops of their own; the others choose anew for each vector. */
static void compute(const Window *w, const Instruction *instruction) {
  switch (instruction->op) {
  case OP_NEGATE: sweep(w, instruction, OP_NEGATE, 1); break;
  case OP_ADD: sweep(w, instruction, OP_ADD, 2); break;
  case OP_SUBTRACT: sweep(w, instruction, OP_SUBTRACT, 2); break;
  case OP_MULTIPLY: sweep(w, instruction, OP_MULTIPLY, 2); break;
  case OP_DIVIDE: sweep(w, instruction, OP_DIVIDE, 2); break;
  case OP_IF: sweep(w, instruction, OP_IF, 3); break;
  default: sweep(w, instruction, instruction->op, operations[instruction->op].arity);
  }
}

static void copy(int count, const double *from, Offset from_stride, double *to, Offset to_stride) {
  if (from_stride == 1 && to_stride == 1)
    memcpy(to, from, count * sizeof *to);
  else
    for (int i = 0; i < count; i++)
      to[i * to_stride] = from[i * from_stride];
}

/* The last point fills up the last vector, which then takes the same path as any other. */
static void fetch(const Window *w, const double *array, Offset stride, Place place) {
  double *slot = slot_at(w, place);
  copy(w->points, array + w->first * stride, stride, slot, 1);
  for (int i = w->points; i < w->vectors * LANES; i++)
    slot[i] = slot[i - 1];
}

static void load(const Window *w, const Instruction *instruction) {
  const Streams *s = w->run->streams;
  const Place slot = instruction->slot;
  if (instruction->op == OP_SPECIES)
    fetch(w, s->species + s->species_column[instruction->number], s->species_stride, slot);
  else if (op_is_input(instruction->op))
    fetch(w, s->inputs[instruction->number].data, s->inputs[instruction->number].stride, slot);
  else
    fetch(w, instruction->op == OP_T ? s->time : s->coordinate[instruction->op - OP_X], 1, slot);
}

static void recall(const Window *w, const Instruction *instruction) {
  const Streams *s = w->run->streams;
  fetch(w, s->kept + instruction->number * s->count, 1, instruction->slot);
}

static void store(const Window *w, const Instruction *instruction) {
  const Streams *s = w->run->streams;
  const Place place = instruction->operand[0];
  double *result = s->results + w->first * s->point_stride + instruction->number * s->result_stride;
  if (place >= 0)
    copy(w->points, slot_at(w, place), 1, result, s->point_stride);
  else
    copy(w->points, &w->run->scalars[~place], 0, result, s->point_stride);
}

void KERNEL(formula_block)(const Run *run, Offset first, double *slots) {
  const int points = (int)MIN(run->length, run->streams->count - first);
  Window w = {.run = run, .first = first, .points = points};
  w.slots = slots;
  w.vectors = (points + LANES - 1) / LANES;
  for (Index k = 0; k < run->program->instruction_count; k++) {
    const Instruction *instruction = &run->program->instructions[k];
    switch (instruction->action) {
    case ACTION_LOAD: load(&w, instruction); break;
    case ACTION_RECALL: recall(&w, instruction); break;
    case ACTION_COMPUTE: compute(&w, instruction); break;
    case ACTION_STORE: store(&w, instruction); break;
    }
  }
}
