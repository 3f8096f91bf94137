/* The names that a user has given to formulas and species. */
#pragma once

#include "formula/graph.h"

enum { MAX_NAMES = 10000, NAME_BUCKETS = 512 };

/* What a piece of text stands for. */
typedef struct {
  NodeId node;
  uint64_t fingerprint; /* of its tokens, so that simplifications may change between releases */
} Meaning;

typedef struct Name {
  char *text;
  Meaning meaning;
  struct Name *next; /* in the same bucket */
} Name;

/* Empty when zeroed. A name's number is its place in `all`; a species node holds that number. */
typedef struct {
  Name **all;
  size_t count, capacity;
  Name *buckets[NAME_BUCKETS];
} Names;

/* The name spelt exactly as the `length` bytes at `text`, or NULL. */
const Name *names_find(const Names *names, const char *text, size_t length);

/* Copies `text`, which must be new, into `pool`. */
gslg_status names_add(Names *names, Pool *pool, const char *text, Meaning meaning,
                      gslg_error *error);
