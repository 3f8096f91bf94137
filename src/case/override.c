#include "case/override.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "case/document.h"
#include "case/limits.h"

static bool is_section(const Node *node, const char *key) {
  return node->parent && !node->parent->parent && node->key && strcasecmp(node->key, key) == 0;
}

/* The keys of these maps are the user's own names, which may differ in letter case alone. */
static bool holds_names(const Node *map) {
  return is_section(map, "define") || is_section(map, "species");
}

/* Null is a value here: the open end. */
static bool is_interval(const Node *list) {
  return list->key && strcasecmp(list->key, "bounds") == 0;
}

static Node *find_entry(const Node *map, const char *key) {
  Node *alike = NULL;
  for (Node *entry = map->first; entry; entry = entry->next) {
    if (strcmp(entry->key, key) == 0)
      return entry;
    if (!holds_names(map) && strcasecmp(entry->key, key) == 0)
      alike = entry;
  }
  return alike;
}

/* `*item` is NULL for the position just after the end. */
static gslg_status find_item(const Node *list, const char *position, Place place, Node **item,
                             gslg_error *error) {
  char *end;
  long index = strtol(position, &end, 10);
  if (*end || index < 0 || index > list->count)
    return REFUSE_AT(place, "'%.60s' is no position in a list of %d; count from 0", position,
                     list->count);
  for (*item = list->first; *item && index > 0; index--)
    *item = (*item)->next;
  return GSLG_OK;
}

/* `scheme: auto` is short for {preset: auto}, and stays so when a key is set beside it. */
static gslg_status open_as_map(Pool *pool, Place place, Node *node, gslg_error *error) {
  const Node before = *node;
  node_assign(node, &(Node){.kind = NODE_MAP, .text = "", .place = place});
  if (before.kind != NODE_SCALAR || !is_section(node, "scheme"))
    return GSLG_OK;
  Node *preset;
  TRY(node_create(pool, NODE_SCALAR, before.place, &preset, error));
  preset->key = "preset";
  preset->text = before.text;
  return node_append(node, preset, error);
}

/* Moves from `*node` to its child `key`, which is made if it is not there. */
static gslg_status descend(Pool *pool, const char *key, Place place, Node **node, bool *made,
                           gslg_error *error) {
  Node *parent = *node;
  if (parent->kind != NODE_LIST && parent->kind != NODE_MAP)
    TRY(open_as_map(pool, place, parent, error));
  if (parent->kind == NODE_LIST)
    TRY(find_item(parent, key, place, node, error));
  else
    *node = find_entry(parent, key);
  *made = !*node;
  if (*node)
    return GSLG_OK;
  TRY(node_create(pool, NODE_NULL, place, node, error));
  (*node)->key = parent->kind == NODE_MAP ? key : NULL;
  return node_append(parent, *node, error);
}

/* Given the end, the step and the number of steps each fix the other. */
static void displace_rival(const Node *node) {
  if (!node->key || !is_section(node->parent, "time") || !node_find(node->parent, "end"))
    return;
  Node *rival = strcasecmp(node->key, "step") == 0    ? find_entry(node->parent, "steps")
                : strcasecmp(node->key, "steps") == 0 ? find_entry(node->parent, "step")
                                                      : NULL;
  if (rival)
    node_remove(rival);
}

static gslg_status store(Node *target, bool made, const Node *value, gslg_error *error) {
  if (value->kind != NODE_NULL) {
    node_assign(target, value);
    displace_rival(target);
  } else if (made && holds_names(target->parent)) {
    return REFUSE_AT(value->place, "there is no '%.60s' to remove", target->key);
  } else if (holds_names(target->parent) || (!target->key && !is_interval(target->parent))) {
    node_remove(target);
  } else {
    /* Null reads as absent, and a misspelt key is still found out. */
    node_assign(target, value);
  }
  return GSLG_OK;
}

gslg_status override_apply(Pool *pool, Node *root, const char *assignment, gslg_error *error) {
  static const char separators[] = ".[]";
  Place place = {0};
  ALLOCATE_TEXT(pool, place.origin, "--set %.200s", assignment);
  char *path, *rest;
  ALLOCATE_TEXT(pool, path, "%s", assignment);
  char *text = strchr(path, '=');
  if (!text)
    return REFUSE_AT(place, "expected KEY.PATH=VALUE, such as time.step=0.01");
  for (char *end = text; end > path && end[-1] == ' '; end--)
    end[-1] = '\0';
  *text++ = '\0';

  Node *value, *target = root;
  TRY(document_parse(pool, place, text, strlen(text), &value, error));
  if (value->kind == NODE_BLANK)
    return REFUSE_AT(place, "no value follows the '='; null removes a key");
  bool made = false;
  int depth = 0;
  for (char *key = strtok_r(path, separators, &rest); key;
       key = strtok_r(NULL, separators, &rest)) {
    if (++depth > CASE_MAX_DEPTH)
      return REFUSE_AT(place, "lists and maps may nest at most %d deep", CASE_MAX_DEPTH);
    TRY(descend(pool, key, place, &target, &made, error));
  }
  if (target == root)
    return REFUSE_AT(place, "no key stands before the '='");
  return store(target, made, value, error);
}
