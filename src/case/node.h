/* The tree of a case file, each value with the place where the user wrote it. */
#pragma once

#include "base/memory.h"

/* Line 0 stands for the command line, and `origin` is then the argument. */
typedef struct {
  const char *origin;
  int line, column;
} Place;

/* NODE_BLANK is a key with nothing after it; NODE_NULL is the word. */
typedef enum { NODE_BLANK, NODE_NULL, NODE_SCALAR, NODE_LIST, NODE_MAP } NodeKind;

typedef struct Node {
  NodeKind kind;
  const char *key;  /* NULL outside a map */
  const char *text; /* "" unless a scalar */
  Place place;      /* of the key, if there is one */
  int count;        /* of children */
  struct Node *parent, *first, *last, *next;
} Node;

/* `node` may be NULL. */
#define FOR_CHILDREN(child, node)                                                                  \
  for (const Node *(child) = (node) ? (node)->first : NULL; (child); (child) = (child)->next)

gslg_status node_create(Pool *pool, NodeKind kind, Place place, Node **node, gslg_error *error);
gslg_status node_append(Node *parent, Node *child, gslg_error *error);
void node_remove(Node *child);

/* Makes `node` hold what `donor` held, at the donor's place. */
void node_assign(Node *node, const Node *donor);

/* The entry under `key` in any letter case; NULL if it is absent or null, or if `map` is NULL. */
const Node *node_find(const Node *map, const char *key);

typedef struct {
  char text[640];
} Label;

/* "hill.yaml:7:3". */
Label place_label(Place place);

/* "hill.yaml:7:3: time.step". */
Label node_label(const Node *node);

/* Both give GSLG_BAD_INPUT, with the label before the message. */
#define REFUSE(node, ...) REFUSE_WITH(node_label(node), __VA_ARGS__)
#define REFUSE_AT(place, ...) REFUSE_WITH(place_label(place), __VA_ARGS__)
#define REFUSE_WITH(label, ...)                                                                    \
  (error_write(error, __VA_ARGS__), error_locate(error, GSLG_BAD_INPUT, "%s", (label).text),       \
   GSLG_BAD_INPUT)

/* As TRY, for a call into the library on behalf of `node`. */
#define TRY_AT(node, call)                                                                         \
  do {                                                                                             \
    const gslg_status answer = (call);                                                             \
    if (answer != GSLG_OK) {                                                                       \
      node_blame(node, error);                                                                     \
      return answer;                                                                               \
    }                                                                                              \
  } while (0)

/* Puts the node's label before a message that does not start with a place in the same origin. */
void node_blame(const Node *node, gslg_error *error);
