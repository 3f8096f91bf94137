#include "case/document.h"

#include <ctype.h>
#include <string.h>

#include <yaml.h>

#include "base/words.h"
#include "case/limits.h"
#include "case/typing.h"

typedef struct Anchor {
  const char *name;
  const Node *node;
  struct Anchor *older;
} Anchor;

typedef struct {
  Pool *pool;
  Place start;
  const char *text;
  yaml_parser_t yaml;
  yaml_event_t event; /* the first that has not been used */
  size_t used_up_to;  /* in characters */
  Anchor *anchors;
  int anchor_count, values;
  size_t text_bytes;
} Parser;

static gslg_status parse_node(Parser *parser, int depth, Node **node, gslg_error *error);

static Place place_of(const Parser *parser, yaml_mark_t mark) {
  if (parser->start.line == 0)
    return parser->start;
  return (Place){parser->start.origin, (int)mark.line + 1, (int)mark.column + 1};
}

static Place here(const Parser *parser) {
  return place_of(parser, parser->event.start_mark);
}

/* The cure for the slips that people make most, judged from the first word of a line. */
static const char *cure_for_line(const char *text, size_t line) {
  for (; line > 0 && *text; text++)
    line -= *text == '\n';
  text += strspn(text, " ");
  text += strcspn(text, ":= \n");
  if (text[0] == ':' && !strchr(" \n", text[1]))
    return "put a space after the colon";
  return text[strspn(text, " ")] == '=' ? "write 'key: value', with a colon" : NULL;
}

static gslg_status refuse_syntax(const Parser *parser, gslg_error *error) {
  const yaml_parser_t *yaml = &parser->yaml;
  if (yaml->error == YAML_MEMORY_ERROR || !yaml->problem)
    return FAIL(GSLG_NO_MEMORY, "out of memory");
  const size_t line = yaml->problem_mark.line;
  const size_t earlier = yaml->context ? yaml->context_mark.line : line - (line > 0);
  const char *cure = cure_for_line(parser->text, earlier);
  if (!cure)
    cure = cure_for_line(parser->text, line);
  error_write(error, "not valid YAML: %s", yaml->problem);
  if (yaml->context && parser->start.line > 0)
    error_extend(error, " %s from line %zu", yaml->context, earlier + 1);
  error_extend(error, "; %s", cure ? cure : "check the indentation, brackets and quotes");
  error_locate(error, GSLG_BAD_INPUT, "%s", place_label(place_of(parser, yaml->problem_mark)).text);
  return GSLG_BAD_INPUT;
}

static gslg_status advance(Parser *parser, gslg_error *error) {
  parser->used_up_to = parser->event.end_mark.index;
  yaml_event_delete(&parser->event);
  return yaml_parser_parse(&parser->yaml, &parser->event) ? GSLG_OK : refuse_syntax(parser, error);
}

static gslg_status count_value(Parser *parser, int depth, size_t bytes, gslg_error *error) {
  if (depth > CASE_MAX_DEPTH)
    return REFUSE_AT(here(parser), "lists and maps may nest at most %d deep", CASE_MAX_DEPTH);
  parser->text_bytes += bytes;
  if (++parser->values > CASE_MAX_VALUES || parser->text_bytes > CASE_MAX_TEXT)
    return REFUSE_AT(here(parser),
                     "with its aliases written out, a case may hold at most %d values and %d MiB",
                     CASE_MAX_VALUES, CASE_MAX_TEXT >> 20);
  return GSLG_OK;
}

static gslg_status copy_node(Parser *parser, const Node *original, int depth, Node **copy,
                             gslg_error *error) {
  const size_t bytes = strlen(original->text) + (original->key ? strlen(original->key) : 0);
  TRY(count_value(parser, depth, bytes, error));
  TRY(node_create(parser->pool, original->kind, original->place, copy, error));
  (*copy)->text = original->text;
  FOR_CHILDREN (child, original) {
    Node *twin;
    TRY(copy_node(parser, child, depth + 1, &twin, error));
    twin->key = child->key;
    TRY(node_append(*copy, twin, error));
  }
  return GSLG_OK;
}

static gslg_status parse_alias(Parser *parser, int depth, Node **node, gslg_error *error) {
  const char *name = (const char *)parser->event.data.alias.anchor;
  const Anchor *anchor = parser->anchors;
  while (anchor && strcmp(anchor->name, name) != 0)
    anchor = anchor->older;
  if (!anchor || !anchor->node)
    return REFUSE_AT(here(parser), "the alias *%.60s follows no finished value marked &%.60s", name,
                     name);
  TRY(copy_node(parser, anchor->node, depth, node, error));
  (*node)->place = here(parser);
  return GSLG_OK;
}

/* Takes in what may stand before a value. `*anchor` stays NULL if there is none. */
static gslg_status parse_properties(Parser *parser, const yaml_char_t *name, const yaml_char_t *tag,
                                    Anchor **anchor, gslg_error *error) {
  static const char standard[] = "tag:yaml.org,2002:";
  if (tag && strncmp((const char *)tag, standard, strlen(standard)) != 0)
    return REFUSE_AT(here(parser), "YAML reads a leading '!' as a tag; put the formula in quotes");
  if (!name)
    return GSLG_OK;
  if (++parser->anchor_count > CASE_MAX_ANCHORS)
    return REFUSE_AT(here(parser), "a case may hold at most %d anchors", CASE_MAX_ANCHORS);
  CALLOCATE(parser->pool, *anchor, 1);
  ALLOCATE_TEXT(parser->pool, (*anchor)->name, "%s", (const char *)name);
  (*anchor)->older = parser->anchors;
  parser->anchors = *anchor;
  return GSLG_OK;
}

static gslg_status parse_scalar(Parser *parser, Node *node, gslg_error *error) {
  const yaml_event_t *event = &parser->event;
  TRY(typing_restore(parser->pool, node->place, (const char *)event->data.scalar.value,
                     event->data.scalar.length, &node->text, error));
  const bool plain = event->data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
  if (!node->text[0])
    node->kind = NODE_BLANK;
  else if (plain && words_find(WORDS("null", "~"), node->text) >= 0)
    node->kind = NODE_NULL;
  return GSLG_OK;
}

static bool ends_in_digit(const Node *node) {
  return node && node->text[0] && isdigit((unsigned char)node->text[strlen(node->text) - 1]);
}

/* [0,5, 1] may be two numbers or three; [0,5,1] and [0, 5, 1] leave no doubt. */
static gslg_status parse_list(Parser *parser, int depth, Node *list, gslg_error *error) {
  const Node *before_bare_comma = NULL;
  bool spaced = false;
  TRY(advance(parser, error));
  while (parser->event.type != YAML_SEQUENCE_END_EVENT) {
    const bool bare = parser->event.start_mark.index == parser->used_up_to + 1;
    Node *item;
    TRY(parse_node(parser, depth + 1, &item, error));
    spaced |= list->last && !bare;
    if (bare && ends_in_digit(list->last) && item->text[0] &&
        !item->text[strspn(item->text, "0123456789eE+-")] && isdigit((unsigned char)item->text[0]))
      before_bare_comma = list->last;
    TRY(node_append(list, item, error));
  }
  if (before_bare_comma && spaced)
    return REFUSE_AT(before_bare_comma->place,
                     "'%.40s,%.40s' may be one number or two; write a decimal point, or a space "
                     "after the comma",
                     before_bare_comma->text, before_bare_comma->next->text);
  return GSLG_OK;
}

static gslg_status check_entry(const Node *map, const Node *entry, gslg_error *error) {
  if (entry->kind == NODE_BLANK && strchr(entry->key, ':'))
    return REFUSE_AT(entry->place, "'%.60s' needs a space after the colon", entry->key);
  if (entry->kind == NODE_BLANK && isdigit((unsigned char)entry->key[0]) &&
      ends_in_digit(map->last))
    return REFUSE_AT(map->last->place,
                     "'%.40s,%.40s' is split at the comma; write numbers with a decimal point and "
                     "no comma",
                     map->last->text, entry->key);
  FOR_CHILDREN (earlier, map)
    if (strcmp(earlier->key, entry->key) == 0)
      return REFUSE_AT(entry->place, "the key '%.60s' is repeated from %s; keep one", entry->key,
                       place_label(earlier->place).text);
  return GSLG_OK;
}

static gslg_status parse_map(Parser *parser, int depth, Node *map, gslg_error *error) {
  TRY(advance(parser, error));
  while (parser->event.type != YAML_MAPPING_END_EVENT) {
    Node *key, *entry;
    TRY(parse_node(parser, depth + 1, &key, error));
    if (!key->text[0])
      return REFUSE_AT(key->place, "a key must be a name");
    TRY(parse_node(parser, depth + 1, &entry, error));
    entry->key = key->text;
    entry->place = key->place;
    TRY(check_entry(map, entry, error));
    TRY(node_append(map, entry, error));
  }
  return GSLG_OK;
}

static gslg_status parse_value(Parser *parser, int depth, Node *node, gslg_error *error) {
  const yaml_event_t *event = &parser->event;
  Anchor *anchor = NULL;
  if (event->type == YAML_SEQUENCE_START_EVENT) {
    node->kind = NODE_LIST;
    TRY(parse_properties(parser, event->data.sequence_start.anchor, event->data.sequence_start.tag,
                         &anchor, error));
    TRY(parse_list(parser, depth, node, error));
  } else if (event->type == YAML_MAPPING_START_EVENT) {
    node->kind = NODE_MAP;
    TRY(parse_properties(parser, event->data.mapping_start.anchor, event->data.mapping_start.tag,
                         &anchor, error));
    TRY(parse_map(parser, depth, node, error));
  } else {
    TRY(parse_properties(parser, event->data.scalar.anchor, event->data.scalar.tag, &anchor,
                         error));
    TRY(parse_scalar(parser, node, error));
  }
  if (anchor)
    anchor->node = node;
  return GSLG_OK;
}

static gslg_status parse_node(Parser *parser, int depth, Node **node, gslg_error *error) {
  const yaml_event_t *event = &parser->event;
  if (event->type == YAML_ALIAS_EVENT) {
    TRY(parse_alias(parser, depth, node, error));
  } else {
    const size_t bytes = event->type == YAML_SCALAR_EVENT ? event->data.scalar.length : 0;
    TRY(count_value(parser, depth, bytes, error));
    TRY(node_create(parser->pool, NODE_SCALAR, here(parser), node, error));
    TRY(parse_value(parser, depth, *node, error));
  }
  return advance(parser, error);
}

static gslg_status parse_stream(Parser *parser, Node **root, gslg_error *error) {
  TRY(node_create(parser->pool, NODE_BLANK, parser->start, root, error));
  TRY(advance(parser, error));
  TRY(advance(parser, error));
  while (parser->event.type == YAML_DOCUMENT_START_EVENT) {
    Node *document;
    TRY(advance(parser, error));
    TRY(parse_node(parser, 0, &document, error));
    if (document->kind != NODE_BLANK && (*root)->kind != NODE_BLANK)
      return REFUSE_AT(document->place, "a second document starts here; remove the '---' above");
    if (document->kind != NODE_BLANK)
      *root = document;
    TRY(advance(parser, error));
  }
  return GSLG_OK;
}

gslg_status document_parse(Pool *pool, Place start, const char *bytes, size_t size, Node **root,
                           gslg_error *error) {
  if (size > CASE_MAX_BYTES)
    return FAIL(GSLG_BAD_INPUT, "%.400s: too large; a case file may hold at most %d MiB",
                start.origin, CASE_MAX_BYTES >> 20);
  SCRATCH(scratch);
  char *text;
  TRY(typing_clean(&scratch, start, bytes, size, &text, error));
  Parser parser = {.pool = pool, .start = start, .text = text};
  if (!yaml_parser_initialize(&parser.yaml))
    return FAIL(GSLG_NO_MEMORY, "out of memory");
  yaml_parser_set_input_string(&parser.yaml, (const unsigned char *)text, strlen(text));
  const gslg_status status = parse_stream(&parser, root, error);
  yaml_event_delete(&parser.event);
  yaml_parser_delete(&parser.yaml);
  return status;
}
