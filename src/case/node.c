#include "case/node.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "case/limits.h"

gslg_status node_create(Pool *pool, NodeKind kind, Place place, Node **node, gslg_error *error) {
  CALLOCATE(pool, *node, 1);
  **node = (Node){.kind = kind, .text = "", .place = place};
  return GSLG_OK;
}

static void link_last(Node *parent, Node *child) {
  *(parent->last ? &parent->last->next : &parent->first) = child;
  parent->last = child;
  parent->count++;
  child->parent = parent;
  child->next = NULL;
}

gslg_status node_append(Node *parent, Node *child, gslg_error *error) {
  if (parent->count == CASE_MAX_ENTRIES)
    return REFUSE_AT(child->place, "a list or map may hold at most %d entries", CASE_MAX_ENTRIES);
  link_last(parent, child);
  return GSLG_OK;
}

/* Makes the chain from `first`, without `left_out`, the children of `parent`. */
static void adopt(Node *parent, Node *first, const Node *left_out) {
  parent->first = parent->last = NULL;
  parent->count = 0;
  for (Node *child = first, *next; child; child = next) {
    next = child->next;
    if (child != left_out)
      link_last(parent, child);
  }
}

void node_remove(Node *child) {
  adopt(child->parent, child->parent->first, child);
}

void node_assign(Node *node, const Node *donor) {
  node->kind = donor->kind;
  node->text = donor->text;
  node->place = donor->place;
  adopt(node, donor->first, NULL);
}

const Node *node_find(const Node *map, const char *key) {
  FOR_CHILDREN (child, map)
    if (child->key && strcasecmp(child->key, key) == 0)
      return child->kind == NODE_NULL ? NULL : child;
  return NULL;
}

Label place_label(Place place) {
  Label label;
  if (place.line == 0)
    snprintf(label.text, sizeof label.text, "%.400s", place.origin);
  else
    snprintf(label.text, sizeof label.text, "%.400s:%d:%d", place.origin, place.line, place.column);
  return label;
}

static int position(const Node *node) {
  int index = 0;
  for (const Node *sibling = node->parent->first; sibling != node; sibling = sibling->next)
    index++;
  return index;
}

static void append_path(Label *label, const Node *node) {
  if (!node->parent)
    return;
  append_path(label, node->parent);
  const char *separator = node->parent->parent ? "." : ": ";
  const size_t used = strlen(label->text), room = sizeof label->text - used;
  if (node->key)
    snprintf(label->text + used, room, "%s%.64s", separator, node->key);
  else
    snprintf(label->text + used, room, "%s%d", separator, position(node));
}

Label node_label(const Node *node) {
  Label label = place_label(node->place);
  append_path(&label, node);
  return label;
}

void node_blame(const Node *node, gslg_error *error) {
  const size_t length = strlen(node->place.origin);
  if (strncmp(error->message, node->place.origin, length) != 0 || error->message[length] != ':')
    error_locate(error, GSLG_BAD_INPUT, "%s", node_label(node).text);
}
