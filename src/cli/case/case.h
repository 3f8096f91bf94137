/* A case file, read and checked as far as that can be done without opening another file. */
#pragma once

#include "case/node.h"
#include "gslg/gslg.h"

/* A field of the case. Species that take a default share its Term. */
typedef struct Term {
  const Node *node;
  gslg_field *field;  /* NULL until read, if it is in a file */
  const Node *file;   /* NULL for formulas */
  const char *name;   /* within the file, or NULL */
  struct Term *older; /* chains all terms of the case */
} Term;

typedef struct {
  const Node *node; /* its key names the region */
  Term *value;
} RegionTerm;

typedef struct {
  const Node *node; /* its key names the boundary */
  gslg_condition kind;
  Term *value, *alpha;
} BoundaryTerm;

typedef struct {
  const Node *node;
  double coordinates[3]; /* as many as the node has children */
} CasePoint;

typedef struct {
  CasePoint at;
  Term *rate;
} DischargeTerm;

typedef struct {
  const char *name;
  const Node *node;
  Term *terms[GSLG_EXACT + 1]; /* by gslg_term; NULL if not given */
  const Node *manufactured;    /* the source, if it is to be derived */
  RegionTerm *regions;
  BoundaryTerm *boundaries;
  DischargeTerm *discharges;
  int region_count, boundary_count, discharge_count;
} CaseSpecies;

typedef enum { PICTURES_LAST, PICTURES_ALL, PICTURES_NONE } Pictures;

typedef struct {
  int64_t every;      /* steps between snapshots; 0 for none */
  bool checkpointed;  /* a checkpoint ends the run */
  int64_t checkpoint; /* steps between checkpoints; 0 for none on the way */
  Pictures pictures;
  CasePoint *probes;
  int probe_count;
} CaseOutput;

typedef struct {
  const Node *node;
  const Node *file; /* NULL for a built-in shape */
  gslg_shape shape;
  int n;
} CaseMesh;

typedef struct {
  Arena arena;
  const char *path;
  const Node *root;
  gslg_scope *scope;
  Term *terms;

  CaseMesh mesh;
  Term *velocity;          /* NULL for rest */
  const Node *periodic[3]; /* by axis; NULL if not joined */
  CaseSpecies *species;
  int species_count;
  bool named_species; /* the file has the key `species` */
  gslg_preset preset;
  gslg_options options;
  int64_t steps;
  CaseOutput output;
} Case;

/* A case that is cleared on every return. */
#define LOCAL_CASE(name) Case name __attribute__((cleanup(case_clear))) = {0}

/* Both fill a zeroed case, which must be cleared even after a failure. `overrides` is NULL or a
 * list of KEY.PATH=VALUE that ends with NULL. */
gslg_status case_read(Case *spec, const char *path, const char *const *overrides,
                      gslg_error *error);
gslg_status case_parse(Case *spec, const char *path, const char *bytes, size_t size,
                       const char *const *overrides, gslg_error *error);

void case_clear(Case *spec);
